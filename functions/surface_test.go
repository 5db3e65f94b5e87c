package functions

import (
	"math"
	"testing"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/vanilla"
	. "snell/internal/reference"
)

// stock is a model market, quoted on Wednesday 4 March 2026. It goes ex by 1.5 on the 20th day,
// and a report on the 27th moves it by 6%.
type stock struct{ style option.Style }

const quotedOn = 46085.0

var (
	stockDividends = [][]any{{quotedOn + 20, 1.5}}
	stockEvents    = []any{quotedOn + 27}
)

// option returns a contract as it stands some days after the quotes.
func (s stock) option(kind option.Type, spot, strike float64, after, days int) *vanilla.Option {
	variance := 0.0
	for day := after + 1; day <= days; day++ {
		variance += 2e-4 * []float64{1, 1, 1, 0.15, 0.15, 1, 1}[day%7]
		if day == 27 {
			variance += 0.06 * 0.06
		}
	}
	years := float64(days-after) / calendar.DaysPerYear
	o := &vanilla.Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: years}, Style: s.style,
		Market: option.Market{Spot: spot, Rate: 0.05, Vol: math.Sqrt(variance / years)}}
	if after < 20 && days >= 20 {
		o.Dividends = []option.Dividend{{Time: float64(20-after) / calendar.DaysPerYear, Amount: 1.5}}
	}
	return o
}

func (s stock) quotes() cell.Grid {
	g := header("type", "spot", "strike", "date", "expiry", "market", "rate", "style")
	for _, days := range []int{9, 16, 44, 72} {
		for strike := 85.0; strike <= 115; strike += 2.5 {
			for _, kind := range []option.Type{option.Call, option.Put} {
				add(&g, kind.String(), 100, strike, quotedOn, quotedOn+float64(days), Must(s.option(kind, 100, strike, 0, days).Price()), 0.05, s.style.String())
			}
		}
	}
	return g
}

func (s stock) args(g cell.Grid, kind option.Type, spot float64, strike, expiry any, after int) []any {
	return []any{g, kind.String(), spot, strike, expiry, nil, nil, nil, "calendar=weekdays", quotedOn + float64(after), stockDividends, stockEvents}
}

func TestSurfaceWithADividendAndAReport(t *testing.T) {
	for _, s := range []stock{{option.American}, {option.European}} {
		g := s.quotes()
		Near(t, "move", figures(t, "NPREPORT", g, "calendar=weekdays", stockDividends, stockEvents)["implied earnings move"], 0.06, 1e-4)
		for _, kind := range []option.Type{option.Call, option.Put} {
			for _, c := range []struct {
				spot, strike float64
				after, days  int
			}{{100, 101, 0, 19}, {100, 96, 0, 20}, {100, 99, 0, 26}, {100, 99, 0, 27}, {100, 109, 0, 58}, {106, 101, 0, 44}, {100, 99, 21, 30}} {
				o := s.option(kind, c.spot, c.strike, c.after, c.days)
				args := s.args(g, kind, c.spot, c.strike, quotedOn+float64(c.days), c.after)
				// Half a cent: the lattice's rows are good to 1e-4 of a price, and their dividends to 4e-5 of the spot.
				Near(t, []any{s, kind, c}, value(t, "NPPRICE", args...), Must(o.Price()), 0.005)
				Near(t, []any{s, kind, c}, value(t, "NPVOL", args...), o.Vol, 0.001)
				// Dividends that grew with the spot would cost 0.007.
				Near(t, []any{s, kind, c}, value(t, "NPDELTA", args...), Must(o.Greeks(0)).Delta, 0.002)
			}
		}
	}
	g := stock{}.quotes()
	refuses(t, run(t, "NPPRICE", stock{}.args(g, option.Put, 100, 100, quotedOn+30, -2)...).Cells[0], "asof must lie between")
	refuses(t, run(t, "NPREPORT", g, "method=kernel", stockDividends).Cells[0], "takes no dividends")
}

func TestSurfaceWithADividendHasNoArbitrage(t *testing.T) {
	var strikes, expiries []any
	for i := range 120 {
		strikes = append(strikes, 85+0.25*float64(i))
	}
	for day := range 80 {
		expiries = append(expiries, quotedOn+3+float64(day))
	}
	const spot, rounding = 101, 1e-10
	for _, kind := range []option.Type{option.Call, option.Put} {
		p := run(t, "NPPRICE", stock{}.args(stock{}.quotes(), kind, spot, strikes, [][]any{expiries}, 0)...)
		at := func(i, j int) float64 { return numberIn(t, p.At(i, j)) }
		for i := 2; i < len(strikes)-1; i++ {
			for j := range len(expiries) - 1 {
				if at(i, j) < kind.Sign()*(spot-strikes[i].(float64)) || kind.Sign()*(at(i+1, j)-at(i, j)) > rounding ||
					at(i-1, j)+at(i+1, j) < 2*at(i, j)-rounding || at(i, j+1) < at(i, j)-rounding || t.Failed() {
					t.Fatalf("%vs have an arbitrage at strike %v, expiry %v", kind, strikes[i], expiries[j])
				}
			}
		}
	}
}

func TestEuropeanPricesKeepParity(t *testing.T) {
	s := stock{option.European}
	price := func(kind option.Type) float64 {
		return value(t, "NPPRICE", s.args(s.quotes(), kind, 100, 113.3, quotedOn+50, 0)...)
	}
	want := 100 - 1.5*math.Exp(-0.05*20/365) - 113.3*math.Exp(-0.05*50/365)
	Near(t, "call less put", price(option.Call)-price(option.Put), want, 2e-4) // the implied yield's error, 2e-6 of the spot
}

// The first expiry's smile is steep and short, so that carried on it would pass the second's quotes.
func TestAWingDoesNotLiftALaterExpiry(t *testing.T) {
	g := header("type", "spot", "strike", "years", "market", "rate", "yield")
	for strike := 94.0; strike <= 104; strike++ {
		add(&g, "put", 100, strike, 0.1, modelPrice(option.Put, 100, strike, 0.1, 0.2+0.003*math.Pow(max(100-strike, 0), 2)/3), 0.05, 0.02)
	}
	for strike := 76.0; strike <= 104; strike += 2 {
		add(&g, "put", 100, strike, 0.15, modelPrice(option.Put, 100, strike, 0.15, 0.22), 0.05, 0.02)
	}
	for _, strike := range []float64{80, 84, 88} {
		Near(t, strike, value(t, "NPPRICE", g, "put", 100, strike, 0.15), modelPrice(option.Put, 100, strike, 0.15, 0.22), 0.002) // the lattice's own error
	}
}

func TestARangeOfRatesIsEachRateAlone(t *testing.T) {
	var bare [][]any
	for _, row := range exampleQuotes {
		bare = append(bare, row[:len(row)-1])
	}
	rates := []any{0.04, 0.01, 0.04, 0.07}
	for _, quotes := range [][][]any{exampleQuotes, bare} {
		all := run(t, "NPPRICE", quotes, "put", 100, []any{98, 102.5}, 0.25, [][]any{rates})
		for j, rate := range rates {
			Near(t, rate, numberIn(t, all.At(1, j)), value(t, "NPPRICE", quotes, "put", 100, 102.5, 0.25, rate), 0)
		}
	}
}

func TestForecastFeedsAPrice(t *testing.T) {
	for until, dividends := range map[string]any{"2026-06-30": [][]any{{"2026-03-20", 0.55}, {"2026-06-18", 0.55}}, "2026-02-01": nil} {
		price := func(dividends any) float64 {
			return value(t, "AMERPUT", 50, 50, until, 0.04, 0, 0.2, dividends, "2026-01-05")
		}
		Near(t, until, price(run(t, "DIVFORECAST", examplePayout, until, "2026-01-05")), price(dividends), 0)
	}
	refuses(t, run(t, "DIVFORECAST", examplePayout, "2028-01-01", "2027-01-05").Cells[0], "#N/A", "2025-12-19")
	refuses(t, run(t, "DIVFORECAST", examplePayout[:1], "2026-06-30").Cells[0], "at least two")
	refuses(t, run(t, "DIVFORECAST", examplePayout, "2999-01-01").Cells[0], "until is")
}
