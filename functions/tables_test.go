package functions

import (
	"math"
	"slices"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
	"snell/internal/table"
)

// ofUnderlying returns the example quotes for an underlying, with their prices scaled, under a column more.
func ofUnderlying(underlying string, scale float64) (rows [][]any) {
	for _, row := range exampleQuotes[1:] {
		row = slices.Clone(row)
		row[4] = row[4].(float64) * scale
		rows = append(rows, append(row, underlying))
	}
	return rows
}

var namedHeader = [][]any{append(slices.Clone(exampleQuotes[0]), "underlying")}

func TestAnUnderlyingIsPicked(t *testing.T) {
	both := slices.Concat(namedHeader, ofUnderlying("AAA", 1), ofUnderlying("BBB", 1.5))
	refuses(t, run(t, "ATMVOL", both).Cells[0], "AAA, BBB", "underlying=")
	refuses(t, run(t, "ATMVOL", both, "underlying=CCC").Cells[0], "no rows for the underlying CCC")
	for underlying, scale := range map[string]float64{"AAA": 1, "bbb": 1.5} {
		alone := slices.Concat(namedHeader, ofUnderlying("X", scale))
		Near(t, underlying, value(t, "NPPRICE", both, "put", 100, 101, 0.25, nil, nil, nil, "underlying="+underlying), value(t, "NPPRICE", alone, "put", 100, 101, 0.25), 0)
	}
	dividends := [][]any{{"ticker", "ex-date", "amount"}, {"AAA", 0.1, 1}, {"BBB", 0.1, 5}}
	got, want := run(t, "IMPLIEDYIELD", both, nil, dividends, nil, "underlying=AAA"), run(t, "IMPLIEDYIELD", exampleQuotes, nil, [][]any{{0.1, 1}})
	Near(t, "its own dividend", numberIn(t, got.At(1, 3)), numberIn(t, want.At(1, 3)), 0)
	refuses(t, run(t, "AMERCALL", 100, 100, 1, 0, 0, 0.2, dividends).Cells[0], "AAA, BBB")
	refuses(t, run(t, "AMERCALL", 100, 100, 1, 0, 0, 0.2, [][]any{{0, 1}}).Cells[0], "blank or 0")
}

func TestDroppedRowsAreTold(t *testing.T) {
	bad := [][]any{{"put", 100, "abc", 0.25, 1, 0.04, "A"}}
	refuses(t, run(t, "ATMVOL", slices.Concat(namedHeader, ofUnderlying("A", 1), bad)).Cells[0], "1 unreadable row of 7 (row 8)", `strike is "abc"`)

	var heard []string
	few := slices.Concat(namedHeader, bad, slices.Repeat(ofUnderlying("A", 1), 4), ofUnderlying("A1", 3)[:1])
	got := Named("ATMVOL").Call(table.Listen(t.Context(), func(line string) { heard = append(heard, line) }), cell.Of(few))
	Near(t, "the rest", numberIn(t, got.At(1, 1)), numberIn(t, run(t, "ATMVOL", exampleQuotes).At(1, 1)), 0)
	for _, want := range []string{"1 of 26 rows as unreadable (row 2)", "18 of 26 rows as duplicate", "1 of 26 rows as adjusted"} {
		if !strings.Contains(strings.Join(heard, "\n"), want) {
			t.Errorf("heard %q, want %q", heard, want)
		}
	}
}

// European prices, of which the puts in the money are below their exercise value, give back their vol.
func TestFunctionsObeyStyle(t *testing.T) {
	g := header("type", "spot", "strike", "years", "rate", "yield", "market")
	for strike := 80.0; strike <= 130; strike += 5 {
		for _, kind := range []string{"call", "put"} {
			add(&g, kind, 100, strike, 1, 0.08, 0, value(t, "EUROPRICE", kind, 100, strike, 1, 0.08, 0, 0.2))
		}
	}
	const options = "style=european"
	Near(t, "ATMVOL", numberIn(t, run(t, "ATMVOL", g, options).At(1, 1)), 0.2, 1e-8)
	Near(t, "IMPLIEDYIELD", numberIn(t, run(t, "IMPLIEDYIELD", g, nil, nil, nil, options).At(1, 3)), 0, 1e-6) // its solver's tolerance
	Near(t, "NPVOL", value(t, "NPVOL", g, "put", 100, 127, 1, nil, nil, nil, options), 0.2, 1e-3)             // a tenth of a point, for the smoothing
	if !testing.Short() {
		Near(t, "SVFIT's error, in points", figures(t, "SVFIT", g, options)["rmse"], 0, 0.1) // as American, the puts are a point off
	}
}

func TestClosesAreAnnualisedByTheirSpacing(t *testing.T) {
	prices := []any{100, 102, 99, 103, 101}
	var weekly [][]any
	for i, price := range prices {
		weekly = append(weekly, []any{46090 + 7*i, price})
	}
	daily, got := figures(t, "GBMFIT", prices), figures(t, "GBMFIT", weekly)
	Near(t, "vol", got["vol"], daily["vol"]*math.Sqrt(52.0/252), 1e-15)
	Near(t, "drift", got["drift"], 52*math.Log(1.01)/4+got["vol"]*got["vol"]/2, 1e-14)
	Near(t, "periods", figures(t, "GBMFIT", weekly, "periods=252")["vol"], daily["vol"], 0)
	Near(t, "EWMAVOL", numberIn(t, run(t, "EWMAVOL", weekly).Cells[1]), math.Log(1.02)*math.Sqrt(52), 1e-15)

	weekly[4][1] = 50
	refuses(t, run(t, "HISTVOL", weekly, 2).Cells[0], "2026-04-06", "split")
	Near(t, "accepted", numberIn(t, run(t, "HISTVOL", weekly, 2, "jumps=accept").Cells[4]), (math.Log(103.0/99)-math.Log(50.0/103))*math.Sqrt(26), 1e-14)
}
