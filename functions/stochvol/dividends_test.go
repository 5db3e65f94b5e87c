package stochvol

import (
	"fmt"
	"math"
	"testing"

	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/reference"
)

func TestDividendReferences(t *testing.T) {
	rows := reference.Load(t, "heston_cash_dividends.csv")
	for _, r := range rows[:reference.Tries(len(rows))] {
		m, c, market := fromRow(r)
		o := m.plainOption(c, market)
		o.Dividends = r.Dividends()
		near(t, "with dividends "+r["dividends"], must(o.Price(t.Context())), r.Number("price"), promise/2+r.Tolerance())
	}
}

// steady returns the option under a variance that stays at its vol.
func steady(o vanilla.Option) *Option {
	return &Option{o, &Model{V0: o.Vol * o.Vol, Kappa: 1, Theta: o.Vol * o.Vol}}
}

func TestDividendsWithNoVolOfVol(t *testing.T) {
	slow(t)
	for _, dividends := range [][]option.Dividend{
		{{Time: 0.5, Amount: 3}},                          // on the expiry date
		{{Time: 1e-3, Amount: 2}, {Time: 0.3, Amount: 2}}, // in nine hours
		{{Time: 0.2, Amount: 45}},
		{{Time: 0.2, Amount: 95}}, // often more than the stock is worth
	} {
		for _, kind := range []option.Type{option.Put, option.Call} {
			for _, style := range []option.Style{option.American, option.European} {
				o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: 95, Expiry: 0.5},
					Market: option.Market{Spot: 100, Rate: 0.04, Yield: 0.01, Vol: 0.3}, Style: style, Dividends: dividends}
				near(t, fmt.Sprint(style, kind, dividends), must(steady(o).Price(t.Context())), must(o.Price()), promise)
			}
		}
	}
}

func TestBoundaryWithDividends(t *testing.T) {
	slow(t)
	for kind, yield := range map[option.Type]float64{option.Put: 0, option.Call: 0.09} {
		o := vanilla.Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1},
			Market: option.Market{Spot: 100, Rate: 0.06, Yield: yield, Vol: 0.25}, Dividends: []option.Dividend{{Time: 0.6, Amount: 2}}}
		edge := must(o.Region()).Edge(kind)
		near(t, kind.String(), must(steady(o).Boundary(t.Context(), 0)), edge, 0.01*edge*o.Vol*math.Sqrt(o.Expiry))
	}
}

func TestBoundaryOnTheEveOfAnExDate(t *testing.T) {
	slow(t)
	const day = 1.0 / 365
	for _, years := range []float64{day, 0.1, 0.5} {
		o := vanilla.Option{Contract: option.Contract{Type: option.Call, Strike: 100, Expiry: years},
			Market: option.Market{Spot: 100, Rate: 0.03, Vol: 0.25}, Dividends: []option.Dividend{{Time: day, Amount: 2}}}
		edge := must(o.RegionToday(day)).Lower
		near(t, "call", must(steady(o).Boundary(t.Context(), day)), edge, 0.01*edge*o.Vol*math.Sqrt(years))
	}
}
