package workbook

import (
	"os"
	"testing"

	"snell/functions"
	"snell/functions/cell"
	"snell/functions/option"
	. "snell/internal/reference"
)

// A tidy table is itself a range of quotes.
func TestSurfaceHasNoArbitrageOnRealChains(t *testing.T) {
	for _, name := range []string{"cboe-delayed-spy.csv", "cboe-delayed-2019-aapl.dat", "ivolatility-aapl.csv", "thinkorswim-aig.csv"} {
		g := Must(ReadRange(t.Context(), fillBytes(t, Must(os.ReadFile(Shared(t, "chains/"+name))), "--tidy", "--rate=0.02"), ""))
		spot := number(t, g.At(1, 9))
		var strikes, expiries []any
		for i := range 200 {
			strikes = append(strikes, spot*(0.8+0.0018*float64(i)))
		}
		for years := 0.004; years < 0.095; years *= 1.07 {
			expiries = append(expiries, years)
		}
		for _, kind := range []option.Type{option.Call, option.Put} {
			p := functions.Named("NPPRICE").Call(t.Context(), g, cell.Of(kind.String()), cell.Of(spot), cell.Of(strikes), cell.Of([][]any{expiries}),
				cell.Grid{}, cell.Grid{}, cell.Grid{}, cell.Of("spot=given"))
			at := func(i, j int) float64 { return number(t, p.At(i, j)) }
			for k := range (p.Rows - 2) * (p.Cols - 1) {
				i, j, rounding := k/(p.Cols-1)+1, k%(p.Cols-1), 1e-11*spot
				if at(i, j) < kind.Sign()*(spot-strikes[i].(float64)) || kind.Sign()*(at(i+1, j)-at(i, j)) > rounding ||
					at(i-1, j)+at(i+1, j) < 2*at(i, j)-rounding || at(i, j+1) < at(i, j)-rounding || t.Failed() {
					t.Fatalf("%s: %vs have an arbitrage at strike %v, expiry %v", name, kind, strikes[i], expiries[j])
				}
			}
			if p.Rows != len(strikes) {
				number(t, p.Cells[0])
			}
		}
	}
}
