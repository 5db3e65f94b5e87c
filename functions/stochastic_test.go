package functions_test

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"snell/functions"
	"snell/functions/cell"
	"snell/internal/reference"
)

// desk calls functions for the tests of the stochastic models.
type desk struct{ testing.TB }

func (d desk) call(name string, args ...any) cell.Grid {
	grids := make([]cell.Grid, len(args))
	for i, arg := range args {
		if g, ok := arg.(cell.Grid); ok {
			grids[i] = g
		} else {
			grids[i] = cell.Of(arg)
		}
	}
	return functions.Named(name).Call(d.Context(), grids...)
}

func (d desk) float(v cell.Value) float64 {
	d.Helper()
	x, ok := v.Float()
	if !ok {
		_, message := v.Failure()
		d.Fatalf("got %v, want a number: %s", v, message)
	}
	return x
}

func (d desk) number(name string, args ...any) float64 {
	d.Helper()
	return d.float(d.call(name, args...).Cells[0])
}

func (d desk) entry(report cell.Grid, name string) cell.Value {
	for r := range report.Rows {
		if report.Cols == 2 && report.At(r, 0).String() == name {
			return report.At(r, 1)
		}
	}
	return report.Cells[0]
}

func (d desk) figure(report cell.Grid, name string) float64 {
	d.Helper()
	return d.float(d.entry(report, name))
}

func (d desk) near(what string, got, want, tolerance float64) {
	d.Helper()
	d.Logf("%s: %.6g, off by %.1e", what, got, got-want)
	if !(math.Abs(got-want) <= tolerance) {
		d.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func slowDesk(t *testing.T) desk {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	return desk{t}
}

const equityModel = "v0=0.04; kappa=2; theta=0.06; volofvol=0.6; rho=-0.7"

// fittedRule is what a regressed exercise rule and Euler's steps may lose, for a strike of 100.
const fittedRule = 0.02

func TestSimulationMeetsTheStochasticGrid(t *testing.T) {
	d := slowDesk(t)
	for _, model := range []string{equityModel, "model=logvariance; v0=0.04; kappa=2; theta=0.05; volofvol=2; rho=-0.6"} {
		r := d.call("LSMREPORT", "put", 100, 105, 0.5, 0.06, 0.01, 0.2, nil, nil, model+"; paths=40000; outer=10; inner=20")
		price := d.number("SVPRICE", "put", 100, 105, 0.5, 0.06, 0.01, model)
		d.near(model, d.figure(r, "value"), price, 3*d.figure(r, "stderr")+fittedRule)
		if upper := d.figure(r, "upper") + 3*d.figure(r, "upper stderr"); upper < price {
			t.Errorf("%s: the upper bound %g is below the price %g", model, upper, price)
		}
	}
}

func TestRandomYield(t *testing.T) {
	d := slowDesk(t)
	// A yield that drifts with no noise, under a constant vol, is a term structure.
	curves := [][]any{{"time", "rate", "yield", "vol"}}
	for k := 1.0; k <= 50; k++ {
		years := k / 100
		curves = append(curves, []any{years, 0.03, 0.12 - 0.1*-math.Expm1(-4*years)/(4*years), 0.2})
	}
	d.near("drifting yield", d.number("SVPRICE", "call", 105, 100, 0.5, 0.03, 0.02, "v0=0.04; kappa=1; theta=0.04; volofvol=0; rho=0; yieldkappa=4; yieldtheta=0.12"),
		d.number("TERMPRICE", "call", 105, 100, 0.5, curves), 2e-3) // the grid's accuracy

	// With a Gaussian yield and a constant vol, ln S is normal (Gibson and Schwartz's model), so
	// the European value is Black and Scholes's with another variance and forward.
	const vol, kappa, sigma, rho, years = 0.2, 1.5, 0.15, 0.6, 1.0
	b1, b2 := -math.Expm1(-kappa*years)/kappa, -math.Expm1(-2*kappa*years)/(2*kappa)
	own, cross := sigma*sigma/(kappa*kappa)*(years-2*b1+b2), -2*rho*vol*sigma/kappa*(years-b1)
	r := d.call("LSMREPORT", "call", 100, 100, years, 0.03, 0.04, vol, 8, nil,
		fmt.Sprintf("yieldkappa=%g; yieldvol=%g; yieldrho=%g; paths=20000; outer=20; inner=20", kappa, sigma, rho))
	d.near("European value", d.figure(r, "european"), d.number("EUROPRICE", "call", 100, 100, years, 0.03, 0.04-(own+cross)/2/years,
		math.Sqrt(vol*vol+(own+cross)/years)), 3*d.figure(r, "european stderr")+fittedRule/2)
	if value := d.figure(r, "value"); value < d.figure(r, "european") || value > d.figure(r, "upper") {
		t.Errorf("the value %g is not between the European value and the upper bound", value)
	}
}

// Theorem 1.5.13 of Broadie and Detemple: with no dividends, and whatever the vol does, a capped call
// is exercised when the spot reaches the cap and not before. A payoff of 0 below the cap forbids any other
// rule, so it must be worth as much.
func TestCappedCallIsExercisedAtTheCap(t *testing.T) {
	d := slowDesk(t)
	gain := func(yield float64, dates int) float64 {
		value := func(payoff string) float64 {
			return d.number("LSMVALUE", payoff, 100, 100, 0.5, 0.05, yield, 0.2, dates, nil, equityModel+"; paths=10000; training=8000")
		}
		return value("MAX(MIN(S,115)-K,0)") - value("IF(S>=115,115-K,IF(T>0.499,MAX(S-K,0),0))")
	}
	// On dates, the spot may fall back from just under the cap before the next, so freedom gains a little.
	// That falls at least as the root of the step. Both values are on the same paths, whose noise is about 0.02.
	coarse := gain(0, 6)
	d.near("the gain from exercising below the cap", gain(0, 96), 0, coarse/4+0.04)
	if kept := gain(0.25, 96); kept < coarse/4+0.04 {
		t.Errorf("with a high yield the gain is only %g, so this test could not tell the difference", kept)
	}
}

func TestHestonFitRecoversItsParameters(t *testing.T) {
	d := slowDesk(t)
	table := [][]any{{"type", "spot", "strike", "years", "market", "rate", "yield"}}
	for _, years := range []float64{0.1, 0.5, 1.5} {
		for _, z := range []float64{-1.6, -0.8, -0.2, 0.4, 0.9} {
			kind, strike := map[bool]string{true: "put", false: "call"}[z < 0], 100*math.Exp(0.2*z*math.Sqrt(years))
			table = append(table, []any{kind, 100, strike, years, d.number("SVPRICE", kind, 100, strike, years, 0.06, 0.04, equityModel), 0.06, 0.04})
		}
	}
	r := d.call("SVFIT", table)
	// The prices are good to 2e-5 of the strike, or 0.01 of a vol point; kappa is the least well determined.
	for name, want := range map[string]float64{"v0": 0.04, "kappa": 2, "theta": 0.06, "volofvol": 0.6, "rho": -0.7} {
		d.near(name, d.figure(r, name), want, 0.01*math.Abs(want))
	}
	d.near("rmse", d.figure(r, "rmse"), 0, 0.01)
	d.near("a price from the report", d.number("SVPRICE", "put", 100, 110, 1, 0.06, 0.04, r), d.number("SVPRICE", "put", 100, 110, 1, 0.06, 0.04, equityModel), 0.01)
	if stuck := d.entry(r, "on a bound").String(); stuck != "none" {
		t.Errorf("on a bound: %s", stuck)
	}
}

func TestHestonFitNamesAParameterOnItsBound(t *testing.T) {
	d := desk{t}
	table := [][]any{{"type", "spot", "strike", "years", "market", "yield"}}
	for strike := 85.0; strike <= 115; strike += 5 { // a frown, which no vol of vol can make
		vol := 0.25 - 0.1*math.Log(strike/100) - math.Pow(math.Log(strike/100), 2)
		table = append(table, []any{"call", 100, strike, 0.5, d.number("AMERCALL", 100, strike, 0.5, 0.03, 0, vol), 0})
	}
	if stuck := d.entry(d.call("SVFIT", table, "rate=0.03"), "on a bound").String(); !strings.Contains(stuck, "rho") {
		t.Errorf("on a bound: %s, want rho", stuck)
	}
}

// spyDay returns one day of the SPY panel.
func spyDay(t testing.TB) (table cell.Grid) {
	file, err := os.Open(reference.Shared(t, "panels/spy-2026-07-22-to-08-11.csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	table.Append(cell.Texts("date", "expiry", "type", "strike", "bid", "ask", "spot")...)
	for _, line := range lines {
		var row []cell.Value
		for _, name := range []string{"session_date", "expiry", "right", "strike", "bid", "ask", "underlying_close"} {
			row = append(row, cell.Parse(line[slices.Index(lines[0], name)]))
		}
		if line[0] == "2026-07-28" {
			table.Append(row...)
		}
	}
	return table
}

func TestHestonFitsSPY(t *testing.T) {
	d := slowDesk(t)
	r := d.call("SVFIT", spyDay(t), "rate=0.037")
	t.Log(r.Cells)
	// An index's skew needs a strongly negative correlation, and Heston is known to miss its short end by about a vol point.
	if rho, rmse := d.figure(r, "rho"), d.figure(r, "rmse"); rho > -0.5 || rmse > 1.5 || d.figure(r, "quotes") < 100 {
		t.Errorf("got %v", r.Cells)
	}
}

func BenchmarkSVFIT(b *testing.B) {
	d, table := desk{b}, spyDay(b)
	for b.Loop() {
		d.figure(d.call("SVFIT", table, fmt.Sprint("rate=0.037; maxdays=", 9000+rand.Float64())), "rmse") // new options, so that nothing is cached
	}
}

func TestImpliedYieldRecoversTheBorrowCost(t *testing.T) {
	d := desk{t}
	for _, dividends := range []any{nil, [][]any{{0.2, 1.5}, {0.7, 1.5}}} {
		table := [][]any{{"type", "spot", "strike", "years", "market"}, {"call", 100, 100, 2, 15}}
		for _, years := range []float64{0.25, 1} {
			for strike := 90.0; strike <= 110; strike += 5 {
				for _, kind := range []string{"call", "put"} {
					table = append(table, []any{kind, 100, strike, years, d.number("AMERPRICE", kind, 100, strike, years, 0.07, 0.012, 0.25-(strike-100)/500, dividends)})
				}
			}
		}
		got := d.call("IMPLIEDYIELD", table, 0.07, dividends)
		// Newton's method stops within 1e-7 of yield × years. European parity would be off by 0.5%.
		d.near("yield at 3 months", d.float(got.At(1, 3)), 0.012, 1e-5)
		d.near("yield at a year", d.float(got.At(2, 3)), 0.012, 1e-5)
		parity := d.number("EUROPRICE", "call", 100, 100, 1, 0.07, 0.012, 0.2, dividends) - d.number("EUROPRICE", "put", 100, 100, 1, 0.07, 0.012, 0.2, dividends)
		d.near("forward", d.float(got.At(2, 2)), 100+parity*math.Exp(0.07), 2e-3)
		if code, _ := got.At(3, 3).Failure(); code != cell.NoValue {
			t.Errorf("an expiry with a call alone has the yield %v", got.At(3, 3))
		}
	}
}

func TestStochasticMessages(t *testing.T) {
	d := desk{t}
	calls := [][]any{{"type", "spot", "strike", "years", "market"}, {"call", 100, 100, 1, 9}}
	for want, got := range map[string]cell.Grid{
		"model must give v0":    d.call("SVPRICE", "put", 100, 100, 1, 0.05, 0),
		"has no rho":            d.call("SVPRICE", "put", 100, 100, 1, 0.05, 0, "v0=0.04; kappa=1; theta=0.04; volofvol=0.5"),
		`unknown name "sigma"`:  d.call("SVPRICE", "put", 100, 100, 1, 0.05, 0, equityModel+"; sigma=1"),
		"never exercised early": d.call("SVBOUNDARY", "call", 100, 1, 0.05, 0, 0.2, equityModel),
		"it may be later":       d.call("SVBOUNDARY", "call", 100, 1, 0.05, 0, 0.2, equityModel+"; yieldvol=0.02"),
		"no rate column":        d.call("IMPLIEDYIELD", calls),
		"no yield column":       d.call("SVFIT", calls, "rate=0.03"),
	} {
		if _, message := got.Cells[0].Failure(); !strings.Contains(message, want) {
			t.Errorf("got %v %q, want %q", got.Cells[0], message, want)
		}
	}
}
