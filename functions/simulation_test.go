package functions

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

func TestLongstaffSchwartzPuts(t *testing.T) {
	for i, row := range Load(t, "published_longstaff_schwartz.csv") {
		c, m := row.Option()
		if i%4 == 0 || !testing.Short() {
			Near(t, row, value(t, "LSMVALUE", "put", m.Spot, c.Strike, c.Expiry, m.Rate, m.Yield, m.Vol, row.Number("dates")), row.Number("check_price"), 0.005)
		}
	}
}

func TestMaxCallsAreBracketed(t *testing.T) {
	for i, row := range Load(t, "published_max_call.csv") {
		if i%3 != 1 || testing.Short() && i > 1 {
			continue // the study in docs/simulation.md runs all nine
		}
		spots := slices.Repeat([]any{row.Number("spot")}, int(row.Number("assets")))
		r := figures(t, "LSMREPORT", "maxcall", spots, 100, 3, 0.05, 0.1, 0.2, 9)
		if r["stderr"] > 0.03 || r["value"] < row.Number("low")-3*r["stderr"] || r["value"] > row.Number("high")+3*r["stderr"] || r["upper"] < r["value"] || r["upper"] > 1.015*r["value"] {
			t.Errorf("%v: %v", row, r)
		}
	}
}

// A poor rule must widen the bracket, and the truth stay inside it: the bound is not decoration.
func TestUpperBoundExposesAPoorRule(t *testing.T) {
	r := figures(t, "LSMREPORT", "put", 40, 45, 3, math.Log(1.07), 0, 0.3, 12, nil, "degree=1; knots=1; paths=50000")
	const truth = 7.940431
	if r["value"]+3*r["stderr"] > truth || r["upper"]+3*r["upper stderr"] < truth {
		t.Errorf("%v", r)
	}
}

func TestContinuousExerciseAndDelta(t *testing.T) {
	Lengthy(t)
	r, want := figures(t, "LSMREPORT", "put", 36, 40, 1, 0.06, 0, 0.2), run(t, "AMERGREEKS", "put", 36, 40, 1, 0.06, 0, 0.2).Cells
	// Four standard errors, and 0.002 for the rule's own shortfall.
	Near(t, "value", r["value"], numberIn(t, want[0]), 4*r["stderr"]+0.002)
	Near(t, "delta", r["delta"], numberIn(t, want[1]), 4*r["delta stderr"]+0.002)
	Near(t, "exercised today", value(t, "LSMVALUE", "put", 20, 40, 1, 0.06, 0, 0.2, nil, nil, "paths=2000"), 20, 0)
	lookback := figures(t, "LSMREPORT", "lookbackcall", 100, 95, 1, 0.08, 0.05, 0.3, nil, nil, "paths=30000; outer=10; inner=2")
	Near(t, "a lookback against the grid", lookback["value"], value(t, "AMERLOOKBACK", "call", 100, 95, 100, 1, 0.08, 0.05, 0.3), 4*lookback["stderr"]+0.03)
}

// With one date the payoffs are European, so the formulas used as controls can be checked
// against plain simulation of the same payoff written as a formula.
func TestNamesFormulasAndControlsAgree(t *testing.T) {
	// The formula is disguised, and given another strike, so that no control is the named payoff.
	disguise := func(formula string) string {
		return strings.NewReplacer("K", "100", "k", "100").Replace(formula) + "+0*T"
	}
	for _, c := range []struct {
		name, formula string
		spots, rho    any
	}{
		{"maxcall", "MAX(S1:S3)-K", []any{100, 90, 110}, nil}, {"minput", "=max(k-MIN(S1,S2,S3),0)", []any{100, 90, 110}, nil},
		{"maxcall", "IF(S1>S2,S1,S2)-K", []any{100, 95}, 0.6}, {"minput", "K-MIN(S1,S2)", []any{100, 95}, [][]any{{1, -0.5}, {-0.5, 1}}},
		{"basketput", "K-AVERAGE(S1,S2)", []any{100, 95}, 1}, {"spread", "S1-S2-K*100%", []any{200, 95}, 0.3},
	} {
		vols := []any{0.2, 0.35, 0.25}[:len(c.spots.([]any))]
		named, written := figures(t, "LSMREPORT", c.name, c.spots, 100, 2, 0.05, 0.02, vols, 1, c.rho, "paths=50000"), figures(t, "LSMREPORT", disguise(c.formula), c.spots, 80, 2, 0.05, 0.02, vols, 1, c.rho, "paths=50000; seed=2")
		Near(t, c, named["value"], written["value"], 4*math.Hypot(named["stderr"], written["stderr"]))
	}
	// The geometric mean of an Asian's dates is lognormal, and the arithmetic one is never below it.
	asian := figures(t, "LSMREPORT", "asian", 100, 100, 1, 0, 0, 0.2, 2, nil, "paths=50000")
	geometric := value(t, "EUROPRICE", "call", 100, 100, 1, 0, 0.04*(0.75-0.625)/2, 0.2*math.Sqrt(0.625))
	if asian["european"] < geometric || asian["european"] > geometric+0.3 || asian["value"] < asian["european"] {
		t.Errorf("%v beside %v", asian, geometric)
	}
}

// Carriere's put has the value 7.940431. With 4,000 paths each estimate has a deviation near 0.1,
// so the mean of 100 is good to 0.03, beside a bias of 0.01; and honest 95% intervals hold the
// mean between 88 and 100 times in 100, but for a chance of 1 in 500.
func TestEstimatorsAndTheirErrors(t *testing.T) {
	Lengthy(t)
	for _, options := range []string{"estimator=rule; method=spline; degree=2", "estimator=iteration; method=spline; degree=2", "estimator=unbiased; method=spline; degree=2",
		"estimator=rule; method=local; degree=2", "method=laguerre; training=4000", "training=4000"} {
		var values, errors []float64
		mean := 0.0
		for seed := range 100 {
			r := figures(t, "LSMREPORT", "put", 40, 45, 3, math.Log(1.07), 0, 0.3, 12, nil, fmt.Sprintf("%s; paths=4000; outer=10; inner=1; seed=%d", options, seed))
			values, errors, mean = append(values, r["value"]), append(errors, r["stderr"]), mean+r["value"]/100
		}
		Near(t, options, mean, 7.940431, 0.04)
		covered := 0
		for i := range values {
			if math.Abs(values[i]-mean) < 1.96*errors[i] {
				covered++
			}
		}
		if covered < 88 {
			t.Errorf("%s: %d of 100 intervals hold the mean", options, covered)
		}
	}
}

func TestSimulationEdges(t *testing.T) {
	Lengthy(t)
	Near(t, "no path in the money", value(t, "LSMVALUE", "K-S", 100, 1, 1, 0.05, 0, 0.1, 20, nil, "paths=1000"), 0, 0)
	Near(t, "a handful in the money", value(t, "LSMVALUE", "put", 100, 60, 1, 0.05, 0, 0.2, 20, nil, "paths=5000"), value(t, "BERMPRICE", "put", 100, 60, 1, 0.05, 0, 0.2, 20), 0.005)
	// 300 dates of 40,000 paths do not fit in the snapshots, so stretches are simulated again.
	Near(t, "checkpoints", value(t, "LSMVALUE", "put", 36, 40, 1, 0.06, 0, 0.2, 300, nil, "paths=20000; training=40000"), value(t, "BERMPRICE", "put", 36, 40, 1, 0.06, 0, 0.2, 300), 0.01)
	rule := run(t, "LSMBOUNDARY", "put", 36, 40, 1, 0.06, 0, 0.2, 50)
	// Exercise on dates begins about 0.58σ√Δt, or 0.55, nearer the strike than continuous exercise.
	Near(t, "the rule", numberIn(t, rule.At(25, 2)), value(t, "EXBOUNDARY", "put", 40, 0.5, 0.06, 0, 0.2)+0.55, 0.2)

	for want, args := range map[string][]any{
		`character 9, after "MAX(K-S,"`: {"MAX(K-S,*2)", 100, 100, 1, 0, 0, 0.2},
		"not S3, at character 4":        {"S1+S3", []any{100, 100}, 100, 1, 0, 0, 0.2},
		"or one of call, put":           {"straddle", 100, 100, 1, 0, 0, 0.2},
		"on one asset":                  {"put", []any{100, 90}, 100, 1, 0, 0, 0.2},
		"not positive semi-definite":    {"maxcall", []any{100, 100, 100}, 100, 1, 0, 0, 0.2, 4, -0.9},
		"the limit is 1.5e+09":          {"put", 100, 100, 1, 0, 0, 0.2, 10000, nil, "paths=1000000"},
		`unknown name "path"`:           {"put", 100, 100, 1, 0, 0, 0.2, 4, nil, "path=1000"},
		"not a number on some paths":    {"LN(S-K)", 100, 100, 1, 0, 0, 0.2, 4},
	} {
		refuses(t, run(t, "LSMVALUE", args...).Cells[0], "#VALUE!", want)
	}
}

func TestOwnPaths(t *testing.T) {
	Lengthy(t)
	dice := NewDice(1)
	var states, rewards cell.Grid
	for range 20_000 {
		var spots, noise, pays []cell.Value
		for spot := 40.0; len(spots) < 12; {
			spot *= math.Exp(math.Log(1.07)/4 - 0.09/8 + 0.15*dice.NormFloat64())
			spots, noise, pays = append(spots, cell.Number(spot)), append(noise, cell.Number(dice.Float64())), append(pays, cell.Number(45-spot))
		}
		states.Append(append(spots, noise...)...)
		rewards.Append(pays...)
	}
	// Carriere's put again, with a second state variable that means nothing.
	r := figures(t, "LSMPATHS", states, rewards, math.Pow(1.07, -0.25))
	Near(t, "value", r["value"], 7.940431, 3*r["stderr"]+0.03)
	if r["state variables"] != 2 || r["foresight"] < r["value"] || r["european"] > r["value"] {
		t.Errorf("%v", r)
	}
}
