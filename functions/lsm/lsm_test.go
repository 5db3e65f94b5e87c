package lsm

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/passage"
	"snell/functions/payoff"
	"snell/functions/regress"
	. "snell/internal/reference"
)

var asset = Asset{Spot: 100, Yield: 0.02, Vol: 0.3}

// contract has a strike of 100 and a rate of 5%, and so many dates in a year.
func contract(text string, dates int, assets ...Asset) *Contract {
	c := &Contract{Payoff: Must(payoff.Parse(text, 100, len(assets))), Assets: assets, Rate: 0.05}
	for j := range dates {
		c.Dates = append(c.Dates, float64(j+1)/float64(dates))
	}
	return c
}

func TestBermudansAgainstQuadrature(t *testing.T) {
	rows := Load(t, "bermudan.csv")
	for _, row := range rows[:Tries(len(rows))] {
		o, m := row.Option()
		c := contract(o.Type.String(), int(row.Number("dates")), Asset{m.Spot, m.Yield, m.Vol})
		c.Payoff, c.Rate = Must(payoff.Parse(o.Type.String(), o.Strike, 1)), m.Rate
		for j := range c.Dates {
			c.Dates[j] *= o.Expiry
		}
		r := Must(Value(t.Context(), c, Settings{Paths: 5000, Training: 3000, Seed: 1}, ValueOnly))
		// A rule from so few paths may lose the promised 2e-4 of the spot.
		Near(t, row, r.Value, row.Number("price"), 4*r.Error+2e-4*m.Spot)
	}
}

// The best or worst of several is found by integrating its distribution finely, given the factor
// that the assets share. The vols pass through every size of quadrature rule.
func TestEuropeanExtremes(t *testing.T) {
	for vol := 0.2; vol < 0.6; vol += Effort(0.01, 0.002) {
		for _, kind := range []string{"maxcall", "minput"} {
			c := contract(kind, 1, Asset{100, 0.1, 0.2}, Asset{90, 0, 0.2}, Asset{110, 0.03, vol})
			Near(t, []any{kind, vol}, exactEuropean(c)([]float64{100, 90, 110}, 1), extreme(c, 0, 0), 1e-4)
		}
	}
	for _, rho := range []float64{0.3, 0.9} {
		for _, kind := range []string{"maxcall", "minput"} {
			c := contract(kind, 1, Asset{100, 0.1, 0.2}, Asset{90, 0, 0.35})
			c.Factor = []float64{1, 0, rho, math.Sqrt(1 - rho*rho)}
			want := gauss.Integrate(func(z float64) float64 { return normal.PDF(z) * extreme(c, rho, z) }, -8, 8, -4, -2, -1, 0, 1, 2, 4)
			Near(t, []any{kind, rho}, exactEuropean(c)([]float64{100, 90}, 1), want, 1e-4)
		}
	}
}

func extreme(c *Contract, rho, shared float64) float64 {
	sign := 1 - 2*float64(c.Payoff.Kind%2)
	var breaks []float64
	for y := 0.0; y < 5; y += 0.15 {
		breaks = append(breaks, y)
	}
	return math.Exp(-c.Rate) * gauss.Integrate(func(y float64) float64 {
		level, none := 100*math.Exp(sign*y), 1.0
		for _, a := range c.Assets {
			z := (math.Log(level/a.Spot) - c.Rate + a.Yield + a.Vol*a.Vol/2) / a.Vol
			none *= normal.CDF(sign * (z - math.Sqrt(rho)*shared) / math.Sqrt(1-rho))
		}
		return level * (1 - none)
	}, 0, 5, breaks...)
}

func TestEuropeanValueOfAFormula(t *testing.T) {
	vanilla := func(kind option.Type, strike float64) float64 {
		return european.Price(option.Contract{Type: kind, Strike: strike, Expiry: 1}, option.Market{Spot: 100, Rate: 0.05, Yield: 0.02, Vol: 0.3})
	}
	digital := func(level float64) float64 { return math.Exp(-0.05) * normal.CDF((math.Log(100/level)+0.03-0.045)/0.3) }
	for text, want := range map[string]float64{
		"MIN(S,110)-K":          vanilla(option.Call, 100) - vanilla(option.Call, 110),
		"ABS(S-K)":              vanilla(option.Call, 100) + vanilla(option.Put, 100),
		"K*EXP(0.1*T)-S":        vanilla(option.Put, 100*math.Exp(0.1)),
		"IF(S>120,S-K,0)":       vanilla(option.Call, 120) + 20*digital(120),
		"1E6*(ABS(S-123)<0.01)": 1e6 * (digital(122.99) - digital(123.01)),
		"S^2":                   1e4 * math.Exp(-0.05+2*0.03+0.09),
		"LN(S/K)":               math.Exp(-0.05) * (0.3*normal.PDF(-0.05) - 0.015*normal.CDF(-0.05)),
	} {
		r := Must(Value(t.Context(), contract(text, 3, asset), Settings{Paths: 200}, ValueOnly))
		Near(t, text, r.European.Value/want, 1, 1e-8)
		if r.Value < r.European.Value {
			t.Errorf("%s: %v is below the European value", text, r.Value)
		}
	}
}

// Every control must keep its mean, or it would bias the value without showing in the error.
func TestControlsAreMartingales(t *testing.T) {
	dividends := []option.Dividend{{Time: 0.3, Amount: 6}, {Time: 1, Amount: 4}}
	for _, c := range []struct {
		text      string
		assets    int
		dividends []option.Dividend
	}{
		{"put", 1, dividends}, {"IF(AND(SMIN>85,SMAX<125),S-90,0)", 1, dividends}, {"MIN(S1,S2)-K", 2, nil}, {"spread", 2, nil}, {"basketput", 3, nil},
	} {
		terms := contract(c.text, 2, []Asset{asset, {95, 0.06, 0.2}, {110, 0, 0.4}}[:c.assets]...)
		terms.Dividends = c.dividends
		w := newWorld(*terms, onDates(terms), true)
		k := w.walker()
		today := k.controls(nil, w.initial, -1)
		ends := make([][]float64, len(today))
		for range Tries(20_000) {
			state := slices.Clone(w.initial)
			for date := range w.Dates {
				k.advance(state, date)
			}
			for j, x := range k.controls(nil, state, len(w.Dates)-1) {
				ends[j] = append(ends[j], x)
			}
		}
		for j := range today {
			mean := meanOf(ends[j])
			Near(t, []any{c.text, j}, mean.Value, today[j], 4*mean.Error)
		}
	}
}

// One step of a whole year must still find each touch, and its time, with the right law.
func TestTouchesInOneStep(t *testing.T) {
	for _, c := range []struct {
		text       string
		assets     int
		level      float64
		drift, vol float64
	}{
		{"S>=120", 1, 1.2, -0.015, 0.3}, {"SMIN>90", 1, 0.9, -0.015, 0.3}, {"S>=110*EXP(0.2*T)", 1, 1.1, -0.215, 0.3},
		{"S1>=1.3*S2", 2, 1.3, 0, 0.3 * math.Sqrt(0.8)},
	} {
		terms := contract(c.text, 1, []Asset{asset, asset}[:c.assets]...)
		if c.assets == 2 {
			terms.Factor = []float64{1, 0, 0.6, 0.8}
		}
		w := newWorld(*terms, onDates(terms), true)
		k, touched, early := w.walker(), []float64{}, []float64{}
		for range Tries(20_000) {
			state := slices.Clone(w.initial)
			k.advance(state, 0)
			pays := k.offered(state, false)
			touched, early = append(touched, pays), append(early, pays*math.Exp(-3*min(state[w.touch+touchTime], 1)))
			if c.text == "SMIN>90" && (pays > 0) != (state[w.running+2] <= 90) {
				t.Fatalf("a touch pays %v, and the minimum is %v", pays, state[w.running+2])
			}
		}
		walk := passage.Walk{Level: math.Log(c.level), Drift: c.drift, Vol: c.vol}
		Near(t, c.text, meanOf(touched).Value, walk.Discounted(0, 1), 4*meanOf(touched).Error)
		Near(t, c.text, meanOf(early).Value, walk.Discounted(3, 1), 4*meanOf(early).Error)
	}
}

func TestMomentsOfContinuousExercise(t *testing.T) {
	c := contract("IF(T<0.7,K-S,0)", 0, asset)
	c.Dividends = []option.Dividend{{Time: 0.3, Amount: 1}, {Time: 2, Amount: 2}}
	moments := throughout(c, 2, graded)
	for i, m := range moments[1:] {
		before := moments[i]
		if m.time < before.time || (m.time == before.time) != (m.drop > 0) || before.minor && (m.minor || m.drop > 0) || m.time-before.time > 2*1.34/ContinuousDates {
			t.Errorf("%+v follows %+v", m, before)
		}
	}
	for _, want := range []moment{{time: 0.3}, {time: 0.3, drop: 1}, {time: 0.7}, {time: 2}, {time: 2, drop: 2}} {
		want.exercise = true
		if !slices.Contains(moments, want) {
			t.Errorf("there is no %+v", want)
		}
	}
}

// With no vol the path is known: 100, less 10 at half a year, growing at 5% − 2%.
func TestDividendsOnAKnownPath(t *testing.T) {
	half := 100*math.Exp(0.015) - 10
	end := half * math.Exp(0.015)
	for _, c := range []struct {
		text       string
		continuous bool
		want       float64
	}{
		{"put", false, (100 - half) * math.Exp(-0.025)}, {"put", true, (100 - half) * math.Exp(-0.025)},
		{"call", false, 0}, {"call", true, (half + 10 - 100) * math.Exp(-0.025)},
		{"(T>0.9)*AVG", false, (half + end) / 2 * math.Exp(-0.05)}, {"lookbackput", true, (100 - half) * math.Exp(-0.025)},
	} {
		terms, s := contract(c.text, 2, Asset{100, 0.02, 1e-8}), Settings{Paths: 100}
		terms.Dividends = []option.Dividend{{Time: 0.5, Amount: 10}}
		r := Must(Value(t.Context(), terms, s, ValueOnly))
		if c.continuous {
			r = Must(ValueContinuous(t.Context(), *terms, 1, s, ValueOnly))
		}
		Near(t, c, r.Value, c.want, 1e-5)
	}
	two := contract("maxcall", 2, asset, asset)
	two.Dividends = []option.Dividend{{Time: 0.5, Amount: 10}}
	if _, err := Value(t.Context(), two, Settings{}, ValueOnly); !errors.Is(err, ErrDividends) {
		t.Errorf("two assets with dividends gave %v", err)
	}
}

func TestAFormulaDoesAsWellAsItsName(t *testing.T) {
	s := Settings{Paths: 1000, Seed: 1}
	named := Must(ValueContinuous(t.Context(), *contract("put", 0, asset), 1, s, ValueOnly))
	typed := Must(ValueContinuous(t.Context(), *contract("100*IF(S<K,K-S,0)", 0, asset), 1, s, ValueOnly))
	Near(t, "value", typed.Value, 100*named.Value, 1e-6)
	Near(t, "error", typed.Error, 100*named.Error, 1e-6)
}

func TestTheNumberOfCoresDoesNotShow(t *testing.T) {
	Lengthy(t)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results [2]*Result
	for i := range results {
		runtime.GOMAXPROCS(1 + 3*i)
		results[i] = Must(ValueContinuous(t.Context(), *contract("MIN(S,110)-K", 0, asset), 1, Settings{Paths: 1100, Training: 1100, Outer: 10, Inner: 2}, Everything))
	}
	if a, b := results[0], results[1]; a.Estimate != b.Estimate || a.Upper != b.Upper || a.Deltas[0] != b.Deltas[0] {
		t.Errorf("%+v, then %+v", a, b)
	}
}

func TestALongFormulaCountsAsWork(t *testing.T) {
	s := Settings{Paths: 1_000_000}
	for text, refused := range map[string]bool{"S1-S2*T": false, strings.Repeat("SUM(S1:S2)^T+", 70) + "1": true} {
		c := contract(text, 50, asset, asset)
		if _, err := newWorld(*c, onDates(c), false).complete(s, ValueOnly); (err != nil) != refused {
			t.Errorf("%.20s: got %v", text, err)
		}
	}
}

// These are the eight paths of Longstaff and Schwartz's first example, whose put is worth 0.1144.
func TestScenariosOfThePaper(t *testing.T) {
	spots := []float64{1.09, 1.08, 1.34, 1.16, 1.26, 1.54, 1.22, 1.07, 1.03, 0.93, 0.97, 0.92, 1.11, 1.56, 1.52, 0.76, 0.77, 0.90, 0.92, 0.84, 1.01, 0.88, 1.22, 1.34}
	s := &Scenarios{Paths: 8, Dates: 3, States: [][]float64{spots}}
	for i, spot := range spots {
		s.Rewards, s.Discounts = append(s.Rewards, 1.1-spot), append(s.Discounts, math.Exp(-0.06*float64(i%3+1)))
	}
	o := Must(s.Value(t.Context(), Settings{}.Spec, Fresh))
	Near(t, "value", o.Value, 0.1144, 5e-5)
	Near(t, "European", o.European.Value, 0.0564, 5e-5)
}

// About one path in 10,000 ends above 300, so the control matches every path that is drawn. The
// values are from a fine grid in the spot.
func TestErrorCoversExerciseOnRarePaths(t *testing.T) {
	r := Must(Value(t.Context(), contract("IF(S>300,1000,0)", 4, asset), Settings{Paths: 40_000, Outer: 10, Inner: 1, Seed: 1}, Everything))
	Near(t, "European", r.European.Value, 0.0978, 1e-4)
	Near(t, "value", r.Value, 0.1020, 2*r.Error)
	Near(t, "upper", r.Upper.Value, 0.1020, 2*r.Upper.Error)
	if r.Error > r.Value/2 {
		t.Errorf("the error is %v", r.Error)
	}
	if once := Must(Value(t.Context(), contract("IF(S>300,1000,0)", 1, asset), Settings{Paths: 40_000}, ValueOnly)); once.Error > 1e-6 {
		t.Errorf("with one date the value is a formula, but its error is %v", once.Error)
	}
}

func TestAPayoffWithNoMeanToSampleIsRefused(t *testing.T) {
	for text, refused := range map[string]bool{
		"EXP(S1/20)": true, "EXP(S2)": true, "(K/S1)^17": true, "(S1*S2/K^2)^9": true, "(S1/S2)^17": true, "(SMAX/K)^17": true,
		"(S1/K)^16": false, "MIN(EXP(S1/20),1000)": false, "IF(S1>1000,1E9,1)": false, "MAX(S1-1200,0)": false, "-EXP(S1)": false,
	} {
		if _, err := Value(t.Context(), contract(text, 1, asset, asset), Settings{Paths: 100}, ValueOnly); errors.Is(err, errSteep) != refused {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

// The second control stands for a barrier that no path has reached: it has lost nearly the same on
// each, and the rest of its loss follows the payment. Least squares alone would give 101.
func TestAControlThatRestsOnRarePathsIsLeftOut(t *testing.T) {
	dice, equations := NewDice(1), regress.NewNormal(3)
	for range 1000 {
		surprise, noise := dice.NormFloat64(), dice.NormFloat64()
		equations.Add([]regress.Entry{{Value: 1}, {Index: 1, Value: surprise}, {Index: 2, Value: 1e-8*noise - 1e-6}}, 1+2*surprise+noise, 1)
	}
	fit, leverage := fitControls(equations, 1)
	Near(t, "mean", fit[0], 1, 4/math.Sqrt(1000))
	Near(t, "multiple", fit[1], 2, 4/math.Sqrt(1000))
	Near(t, "leverage", 1000*leverage, 1, 16.0/1000)
}
