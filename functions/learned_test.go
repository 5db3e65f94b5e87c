package functions

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"snell/functions/cell"
	"snell/functions/learn"
	"snell/functions/option"
	"snell/functions/vanilla"
	. "snell/internal/reference"
)

func header(names ...string) (g cell.Grid) {
	g.Append(cell.Texts(names...)...)
	return g
}

func add(g *cell.Grid, row ...any) { g.Append(cell.Of(row).Cells...) }

func modelPrice(kind option.Type, spot, strike, years, vol float64) float64 {
	return Must((&vanilla.Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: years}, Market: option.Market{Spot: spot, Rate: 0.05, Yield: 0.02, Vol: vol}}).Price())
}

func flatQuotes() cell.Grid {
	g := header("type", "spot", "strike", "years", "market", "rate", "yield")
	for days := 30.0; days <= 360; days += 15 {
		for strike := 70.0; strike <= 130; strike++ {
			for _, kind := range []option.Type{option.Call, option.Put} {
				add(&g, kind.String(), 100, strike, days/365, modelPrice(kind, 100, strike, days/365, 0.25), 0.05, 0.02)
			}
		}
	}
	return g
}

// The tolerances are each method's bias on this mesh of quotes, which is what tells them apart. The
// vega is 25, so a vol is allowed a twentieth of the price's; a delta, that of a price one unit away.
func TestEveryMethodLearnsTheModel(t *testing.T) {
	g := flatQuotes()
	for i, tolerance := range []float64{0.002, 0.03, 0.01, 0.005, 0.05} {
		args := []any{g, "put", 200, 207, 0.44, nil, nil, nil, "method=" + learn.MethodNames[i]}
		Near(t, args[8], value(t, "NPPRICE", args...)/2, modelPrice(option.Put, 100, 103.5, 0.44, 0.25), tolerance)
		Near(t, args[8], value(t, "NPDELTA", args...), value(t, "AMERGREEKS", "put", 200, 207, 0.44, 0.05, 0.02, 0.25, nil, nil, "delta"), 0.002+tolerance)
		Near(t, args[8], value(t, "NPVOL", args...), 0.25, tolerance/20)
		refuses(t, run(t, "NPPRICE", g, "put", 100, 300, 0.5, nil, nil, nil, args[8]).Cells[0], "#N/A", "covers 0.769231 to 1.42857")
	}
	Near(t, "at another rate", value(t, "NPPRICE", g, "put", 100, 100, 0.5, 0.07), value(t, "AMERPUT", 100, 100, 0.5, 0.07, 0.02, 0.25), 0.002)
	refuses(t, run(t, "NPPRICE", g, "put", 100, 100, 0.5, nil, nil, 0.3, "method=kernel").Cells[0], "does not depend on vol")
	h := figures(t, "NPHEDGE", g, "put", 100, 100, 0.5, 0.05, 0.02, 0.25)
	// Hedging once a day, n times, leaves about √(π/4n)·σ·vega·√(2/π) = 0.44; early exercise a little less.
	// A kappa of 1e-4 is a delta that is off by 0.01.
	if h["kappa"] > 1e-4 || math.Abs(h["xi"]-h["model xi"]) > 0.01 || h["model xi"] < 0.3 || h["model xi"] > 0.5 {
		t.Errorf("%v", h)
	}
}

// The quotes were made at a spot of 100, but are given with 100.3.
func TestASpotFromAnotherMoment(t *testing.T) {
	g := flatQuotes()
	for row := 1; row < g.Rows; row++ {
		g.Cells[row*g.Cols+1] = cell.Number(100.3)
	}
	Near(t, "the spot found", 100.3*figures(t, "NPREPORT", g)["implied spot/spot"], 100, 0.01)
	Near(t, "a put that is exercised", value(t, "NPPRICE", g, "put", 100.3, 129, 0.1), 29, 0.01)
	refuses(t, run(t, "NPPRICE", g, "put", 100, 100, 0.5, nil, nil, 0.001).Cells[0], "#N/A", "vol is 0.001, far outside")
}

func TestTablesAsTheyAreSaved(t *testing.T) {
	titled := append([][]any{{"SPY quotes", nil, nil, nil, nil, nil}}, exampleQuotes...)
	Near(t, "a title", value(t, "NPPRICE", titled, "put", 100, 101, 0.25), value(t, "NPPRICE", exampleQuotes, "put", 100, 101, 0.25), 0)
	download := [][]any{{"Close", "Adj Close", "Date"}, {1, 102, "2026-01-16"}, {2, 99, "2026-01-15"}, {3, 101, "2026-01-14"}, {4, 100, "2026-01-13"}}
	Near(t, "a download", figures(t, "GBMFIT", download)["vol"], figures(t, "GBMFIT", []any{100, 101, 99, 102})["vol"], 0)
}

func TestDirtyQuotesAreCounted(t *testing.T) {
	g := header("Type", "Spot", "Strike", "Years", "Bid", "Ask", "Last")
	for _, row := range [][]any{{90, 1, 0, 0.1, 1}, {91, 1, 2, 1, 1}, {92, 1, "--", "--", 1}, {150, 1, 40, 41, 40}, {93, 0, 1, 2, 1}, {"x", 1, 1, 2, 1}, {94, 1, 95, 96, 1}} {
		add(&g, append([]any{"put", 100}, row...)...)
	}
	refuses(t, run(t, "NPREPORT", g).Cells[0], "0 usable quotes, but at least 5 are needed", `strike is "x"`)
	for _, strike := range []float64{95, 95, 97, 99, 101, 103, 105} {
		price := modelPrice(option.Put, 100, strike, 1, 0.2)
		add(&g, "put", 100, strike, 1, price-0.05, price+0.05, nil)
	}
	r := figures(t, "NPREPORT", g)
	for name, want := range map[string]float64{"quotes": 6, "dropped: zero bid": 1, "dropped: crossed": 1, "dropped: stale": 2, "dropped: expired": 1,
		"dropped: unreadable": 1, "dropped: above the upper bound": 1, "dropped: duplicate": 1, "inside in sample": 1} {
		Near(t, name, r[name], want, 0)
	}
}

// Holders exercise within 1% of the model's boundary, and vols move it by 3% more. A window holds a few
// hundred of the 3,000, so a fit errs by about 0.002, and is allowed two and a half times that.
func TestBoundaryFromSimulatedHolders(t *testing.T) {
	dice := NewDice(2)
	g := header("type", "spot", "strike", "years", "vol", "count")
	boundary := func(years, vol float64) float64 { return value(t, "EXBOUNDARY", "call", 1, years, 0.04, 0.06, vol) }
	for range 3000 {
		years, vol := float64(5+dice.IntN(115))/365, dice.Between(0.15, 0.25)
		add(&g, "call", 100*boundary(years, vol)*dice.Between(0.99, 1.01), 100, years, vol, 1+dice.IntN(50))
	}
	for _, years := range []float64{0.05, 0.15, 0.28} {
		Near(t, years, value(t, "NPBOUNDARY", g, "call", years), boundary(years, 0.2), 0.005)
		Near(t, years, value(t, "NPBOUNDARY", g, "call", years, nil, 0.23), boundary(years, 0.23), 0.005)
	}
	refuses(t, run(t, "NPBOUNDARY", g, "call", 2).Cells[0], "#N/A", "covers")
	refuses(t, run(t, "NPBOUNDARY", g, "put", 0.1).Cells[0], "at least 4")
	Near(t, "vol matters to holders", figures(t, "NPTEST", g, "vol")["p-value"], 0, 0.01)
}

// At a true size of 5%, 200 trials reject from 2 to 20 times but for a chance of 1 in 500.
func TestExclusionSizeAndPower(t *testing.T) {
	Lengthy(t)
	rejections := func(trials int, sensitivity float64) (n int) {
		for trial := range trials {
			dice, g := NewDice(uint64(trial)), header("type", "spot", "strike", "years", "vol", "market")
			for range 150 {
				strike, years, vol := dice.Between(92, 108), dice.Between(0.1, 0.5), dice.Between(0.15, 0.25)
				add(&g, "call", 100, strike, years, vol, modelPrice(option.Call, 100, strike, years, 0.2+sensitivity*(vol-0.2))+0.3*dice.Between(-1, 1))
			}
			if figures(t, "NPTEST", g, "vol", "draws=99")["p-value"] <= 0.05 {
				n++
			}
		}
		return n
	}
	size, power := rejections(200, 0), rejections(50, 0.5)
	t.Logf("size %d of 200, power %d of 50", size, power)
	if size < 2 || size > 20 || power < 48 {
		t.Fail()
	}
}

func TestFiltersMatchArch(t *testing.T) {
	all := Read(t, Shared(t, "reference/sp500_daily.csv"))
	closes := func(row Row) (g cell.Grid) {
		for _, day := range slices.Backward(all) { // newest first, as many vendors give them
			if row["first_date"] <= day["date"] && day["date"] <= row["last_date"] {
				add(&g, day["date"], day.Number("close"))
			}
		}
		return g
	}
	for _, row := range Load(t, "ewma.csv") {
		Near(t, row, value(t, "EWMAVOL", closes(row)), row.Number("next_vol_annual"), row.Number("tol_relative"))
	}
	for _, row := range Load(t, "egarch.csv") {
		r := figures(t, "EGARCHFIT", closes(row), "start="+map[string]string{"weighted_75": "weighted", "sample_variance": "sample"}[row["start_rule"]])
		for _, name := range []string{"mu", "omega", "alpha", "gamma", "beta"} {
			Near(t, name, r[name], row.Number(name), row.Number("tol_parameters"))
			if !(r[name+" stderr"] > 0 && r[name+" stderr"] < 0.1) {
				t.Errorf("%s has a standard error of %v", name, r[name+" stderr"])
			}
		}
		Near(t, row, r["log-likelihood"], row.Number("log_likelihood"), row.Number("tol_log_likelihood"))
	}
}

// Honest 95% bands hold the true price from 180 to 198 times in 200, but for a chance of 1 in 500.
func TestBandsCoverTheTruth(t *testing.T) {
	Lengthy(t)
	truth, covered := value(t, "AMERPUT", 100, 100, 1, 0.05, 0, 0.2), 0
	for trial := range 200 {
		dice, closes := NewDice(uint64(trial)), []float64{100}
		for i := range 250 {
			closes = append(closes, closes[i]*math.Exp(0.2/math.Sqrt(252)*dice.NormFloat64()))
		}
		if band := run(t, "GBMBAND", closes, "price", "put", 100, 100, 1, 0.05, 0, fmt.Sprint("draws=2000; seed=", trial)).Cells; numberIn(t, band[1]) < truth && truth < numberIn(t, band[2]) {
			covered++
		}
		// The two estimates differ only in dividing by n or n − 1.
		Near(t, "HISTVOL", numberIn(t, run(t, "HISTVOL", closes, 250).Cells[250]), figures(t, "GBMFIT", closes)["vol"]*math.Sqrt(250.0/249), 1e-12)
	}
	if covered < 180 || covered > 198 {
		t.Errorf("%d of 200 bands hold the truth", covered)
	}
	Near(t, "ATMVOL", numberIn(t, run(t, "ATMVOL", flatQuotes()).At(1, 1)), 0.25, 1e-6)
}
