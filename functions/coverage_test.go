package functions

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"snell/functions/gauss"
	"snell/functions/normal"
	. "snell/internal/reference"
)

// family is a kind of simulation, and a contract of it whose value is known by another method.
type family struct {
	name  string
	args  []any // LSMREPORT's, up to correlation
	model string
	cash  any // dividends
	exact float64
}

// untouched is the chance that a spot of 100 stays below a level for t years.
func untouched(level, drift, vol, t float64) float64 {
	b, m, s := math.Log(level/100), drift-vol*vol/2, vol*math.Sqrt(t)
	return normal.CDF((b-m*t)/s) - math.Exp(2*m*b/(vol*vol))*normal.CDF((-b-m*t)/s)
}

// oneTouch is the value of 10 paid on a touch within a year, at a rate of 5%, from the chance of none so far.
func oneTouch(none func(t float64) float64) float64 {
	later := gauss.Integrate(func(t float64) float64 { return math.Exp(-0.05*t) * none(t) }, 0, 1, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3)
	return 10 * (1 - math.Exp(-0.05)*none(1) - 0.05*later)
}

func families(t testing.TB) []family {
	year := func(payoff string, spot, yield, vol any, rest ...any) []any {
		return append([]any{payoff, spot, 100, 1, 0.05, yield, vol}, append(rest, nil, nil)[:2]...)
	}
	two, quarterly := []any{100, 100}, [][]any{{0.2, 2}, {0.45, 2}, {0.7, 2}, {0.95, 2}}
	// The geometric mean of two assets of vol 0.3 and correlation 0.5 is lognormal, with these.
	meanVol := 0.3 * math.Sqrt(0.75)
	meanYield := (0.09 - meanVol*meanVol) / 2
	const heston = "v0=0.04; kappa=2; theta=0.06; volofvol=0.6; rho=-0.7"
	const wild = "v0=0.04; kappa=0.5; theta=0.04; volofvol=2.5; rho=-0.9"
	return []family{
		{name: "Bermudan put", args: year("put", 100, 0, 0.3, 12), exact: value(t, "BERMPRICE", "put", 100, 100, 1, 0.05, 0, 0.3, 12)},
		{name: "typed call", args: year("MAX(S-K,0)", 100, 0, 1.1, 12), exact: value(t, "EUROPRICE", "call", 100, 100, 1, 0.05, 0, 1.1)},
		{name: "typed pair of calls", args: year("MAX(S-K,0)+MAX(S-130,0)", 100, 0, 1.1, 12),
			exact: value(t, "EUROPRICE", "call", 100, 100, 1, 0.05, 0, 1.1) + value(t, "EUROPRICE", "call", 100, 130, 1, 0.05, 0, 1.1)},
		// The square of a lognormal spot is lognormal, at twice the vol.
		{name: "power call", args: year("S^2/100-K", 100, 0.12, 0.3, 12), exact: value(t, "BERMPRICE", "call", 100, 100, 1, 0.05, 2*0.12-0.05-0.09, 0.6, 12)},
		{name: "square", args: year("S^2/100", 100, 0, 1, 12), exact: 100 * math.Exp(0.05+1)},
		{name: "Bermudan with dividends", args: year("put", 100, 0, 0.3, 10), cash: quarterly, exact: value(t, "BERMPRICE", "put", 100, 100, 1, 0.05, 0, 0.3, 10, quarterly)},
		{name: "geometric basket", args: year("K-SQRT(S1*S2)", two, 0, 0.3, 9, 0.5), exact: value(t, "BERMPRICE", "put", 100, 100, 1, 0.05, meanYield, meanVol, 9)},
		{name: "max-call", args: []any{"maxcall", two, 100, 3, 0.05, 0.1, 0.2, 9, nil}, exact: Load(t, "published_max_call.csv")[1].Number("check_price")},

		{name: "put", args: year("put", 100, 0, 0.3), exact: value(t, "AMERPUT", 100, 100, 1, 0.05, 0, 0.3)},
		{name: "put near its boundary", args: year("put", 82, 0, 0.2), exact: value(t, "AMERPUT", 82, 100, 1, 0.05, 0, 0.2)},
		{name: "put with dividends", args: year("put", 100, 0, 0.3), cash: quarterly, exact: value(t, "AMERPUT", 100, 100, 1, 0.05, 0, 0.3, quarterly)},
		{name: "call with dividends", args: year("call", 100, 0, 0.3), cash: quarterly, exact: value(t, "AMERCALL", 100, 100, 1, 0.05, 0, 0.3, quarterly)},
		{name: "window of time", args: year("IF(T<=0.37,K-S,0)", 100, 0, 0.3), exact: value(t, "AMERPUT", 100, 100, 0.37, 0.05, 0, 0.3)},
		{name: "cap", args: year("MAX(MIN(S,110)-K,0)", 100, 0, 0.3), exact: value(t, "CAPPEDCALL", 100, 100, 110, 1, 0.05, 0, 0.3)},
		{name: "growing cap", args: year("MIN(S,125*EXP(0.03*T))-K", 100, 0.06, 0.3), exact: value(t, "CAPPEDCALL", 100, 100, 125, 1, 0.05, 0.06, 0.3, 0.03)},
		{name: "digital", args: year("IF(S>=150,10,0)", 100, 0, 0.3), exact: oneTouch(func(t float64) float64 { return untouched(150, 0.05, 0.3, t) })},
		{name: "digital on equality", args: year("10*(S=150)", 100, 0, 0.3), exact: oneTouch(func(t float64) float64 { return untouched(150, 0.05, 0.3, t) })},
		{name: "knock-out with dividends", args: year("IF(SMIN>90,S-K,0)", 100, 0, 0.3), cash: quarterly,
			exact: value(t, "AMERBARRIER", "call", "down-out", 100, 100, 90, 1, 0.05, 0, 0.3, nil, nil, quarterly)},
		{name: "knock-out", args: year("IF(SMAX<120,S-K,0)", 100, 0, 0.3), exact: value(t, "AMERBARRIER", "call", "up-out", 100, 100, 120, 1, 0.05, 0, 0.3)},
		{name: "knock-out close by", args: year("IF(SMIN>98,S-K,0)", 100, 0.06, 0.3), exact: value(t, "AMERBARRIER", "call", "down-out", 100, 100, 98, 1, 0.05, 0.06, 0.3)},
		{name: "knock-out far away", args: year("IF(SMAX<400,K-S,0)", 100, 0, 0.3), exact: value(t, "AMERPUT", 100, 100, 1, 0.05, 0, 0.3)},
		{name: "knock-in", args: year("(SMIN<=85)*(K-S)", 100, 0, 0.3), exact: value(t, "AMERBARRIER", "put", "down-in", 100, 100, 85, 1, 0.05, 0, 0.3)},
		{name: "lookback", args: year("lookbackput", 100, 0, 0.3), exact: value(t, "AMERLOOKBACK", "put", 100, 100, 100, 1, 0.05, 0, 0.3)},
		{name: "floating lookback", args: year("SMAX-S", 100, 0, 0.3), exact: value(t, "AMERLOOKBACK", "put", 100, "floating", 100, 1, 0.05, 0, 0.3)},
		{name: "cap on two assets", args: year("MIN(SQRT(S1*S2),115)-K", two, 0, 0.3, nil, 0.5), exact: value(t, "CAPPEDCALL", 100, 100, 115, 1, 0.05, meanYield, meanVol)},
		{name: "digital on the best of two", args: year("10*(MAX(S1,S2)>=130)", two, 0, []any{0.2, 0.3}),
			exact: oneTouch(func(t float64) float64 { return untouched(130, 0.05, 0.2, t) * untouched(130, 0.05, 0.3, t) })},
		{name: "knock-out on a basket", args: year("IF(SMAX<120,AVERAGE(S1,S2)-K,0)", two, 0, 0.3, nil, 1),
			exact: value(t, "AMERBARRIER", "call", "up-out", 100, 100, 120, 1, 0.05, 0, 0.3)},
		// This is exercised only where the spots are equal. The value is from a binomial lattice with nodes
		// there, whose 200, 400 and 800 steps agree within 0.002.
		{name: "call on the worst of two", args: year("MIN(S1,S2)-K", two, 0.08, 0.3), exact: 4.008},
		// An exchange of one asset for another is a call on their ratio.
		{name: "exchange", args: []any{"spread", two, 0, 1, 0.05, []any{0.08, 0.02}, 0.3, nil, 0.5}, exact: value(t, "AMERCALL", 100, 100, 1, 0.02, 0.08, 0.3)},
		{name: "Heston", args: year("put", 100, 0, 0.2), model: heston, exact: value(t, "SVPRICE", "put", 100, 100, 1, 0.05, 0, heston)},
		// A call with no dividends is European, so this is Heston's formula.
		{name: "wild Heston", args: year("call", 100, 0, 0.2, 1), model: wild, exact: value(t, "SVPRICE", "call", 100, 100, 1, 0.05, 0, wild)},
	}
}

func (f family) report(t testing.TB, options string) map[string]float64 {
	return figures(t, "LSMREPORT", slices.Concat(f.args, []any{options + ";" + f.model, nil, f.cash})...)
}

// TestStatedErrorsCoverTheTruth runs each family on several seeds. An ordinary run has few paths,
// which tries the errors harder, since the rule is then poor. SNELL_LONG=1 runs many more seeds.
func TestStatedErrorsCoverTheTruth(t *testing.T) {
	Lengthy(t)
	seeds, options := Effort(1, 20), Effort("paths=1500; outer=10; inner=4", "paths=3000; outer=20; inner=8")
	var runs, within, above float64
	for i, f := range families(t) {
		t.Run(f.name, func(t *testing.T) {
			var misses, errors float64
			for seed := range seeds {
				r := f.report(t, fmt.Sprintf("%s; seed=%d", options, 100*i+seed))
				// The other method is good to 1e-5 of the spot.
				miss, stated := math.Abs(r["value"]-f.exact), r["stderr"]+1e-3
				misses, errors = misses+miss*miss, errors+stated*stated
				runs++
				if miss < 2*stated {
					within++
				}
				if r["upper"]+2*r["upper stderr"]+1e-3 > f.exact {
					above++
				}
				if miss > 6*stated || r["value"] < r["european"] {
					t.Errorf("seed %d: the truth is %v, but got %v", seed, f.exact, r)
				}
			}
			ratio := math.Sqrt(misses / errors)
			t.Logf("the errors are %.2f times those stated", ratio)
			if Long() && ratio > 1.6 { // 20 honest ones give under 1.55, but for a chance of 1 in 2,000
				t.Fail()
			}
		})
	}
	t.Logf("of %v runs, %.1f%% are within two errors, and upper is within two of its own or above in %.1f%%", runs, 100*within/runs, 100*above/runs)
	// Honest errors hold 95% and 97.7%; allow three standard deviations of the count, and 3% for the errors' own noise.
	slack := 0.03 + 3*math.Sqrt(0.05*0.95/runs)
	if within/runs < 0.95-slack || above/runs < 0.977-slack {
		t.Fail()
	}
}

// TestDefaultsAreWithinOnePercent takes over a minute, so it is left to the long run.
func TestDefaultsAreWithinOnePercent(t *testing.T) {
	if !Long() {
		t.Skip("set SNELL_LONG=1")
	}
	for _, f := range families(t) {
		got := value(t, "LSMVALUE", slices.Concat(f.args, []any{f.model, nil, f.cash})...)
		t.Logf("%-28s %8.4f %8.4f %+.2f%%", f.name, got, f.exact, 100*(got/f.exact-1))
		Near(t, f.name, got, f.exact, f.exact/100)
	}
}
