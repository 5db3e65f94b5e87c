package capped

import (
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/option"
	. "snell/internal/reference"
)

// gridPromise is the accuracy with cash dividends, for a strike of 100.
const gridPromise = 3e-4

// throughOneDividend values the policy of exercising at the cap up to an ex-date, and of then
// holding what atExDate says, by the closed forms for first passage and one integral.
func throughOneDividend(c Call, time float64, atExDate func(spot float64) float64) float64 {
	w := c.walk()
	var breaks []float64
	for x := -1.5; x < w.Level; x += 0.005 { // so fine that the kinks need not be found
		breaks = append(breaks, x)
	}
	return c.atCap(time) + math.Exp(-c.Rate*time)*gauss.Integrate(func(x float64) float64 {
		return w.Density(time, x) * atExDate(c.Spot*math.Exp(x+c.Growth*time))
	}, -1.5, w.Level, breaks...)
}

func TestOneDividendAgainstClosedForms(t *testing.T) {
	for _, d := range []option.Dividend{{Time: 0.3, Amount: 0.4}, {Time: 0.9, Amount: 4}, {Time: 1, Amount: 2}} {
		c := Call{Market: option.Market{Spot: 104, Rate: 0.04, Vol: 0.25}, Strike: 100, Expiry: 1, Cap: 125}
		after := func(spot float64) float64 {
			later := c.later(d.Time)
			later.Spot = spot - d.Amount
			return later.Automatic()
		}
		// With no yield and a constant cap, the holder exercises on the cap or just before the drop.
		want := throughOneDividend(c, d.Time, func(spot float64) float64 { return max(after(spot), spot-c.Strike) })
		Near(t, []any{"american", d}, Must(c.AmericanWith([]option.Dividend{d})), want, gridPromise)
		for _, c.Growth = range []float64{0, 0.08, -0.1} {
			Near(t, []any{"automatic", d, c.Growth}, Must(c.AutomaticWith([]option.Dividend{d})), throughOneDividend(c, d.Time, after), gridPromise)
		}
	}
}

func TestTinyDividendsChangeNothing(t *testing.T) {
	tiny := []option.Dividend{{Time: 0.01, Amount: 1e-9}, {Time: 0.4, Amount: 1e-9}}
	rows := Load(t, "american_capped.csv")
	for _, row := range rows[:Tries(len(rows))] {
		c := Call{Market: option.Market{Spot: row.Number("spot"), Rate: row.Number("rate"), Yield: row.Number("yield"), Vol: row.Number("vol")},
			Strike: row.Number("strike"), Expiry: row.Number("years"), Cap: row.Number("cap"), Growth: row.Number("cap_growth")}
		Near(t, row, Must(c.AmericanWith(tiny)), row.Number("price"), row.Tolerance()+gridPromise)
	}
}

// A dividend at expiry raises both strikes of the call spread.
func TestEuropeanWithADividendAtExpiry(t *testing.T) {
	c := Call{Market: option.Market{Spot: 104, Rate: 0.04, Vol: 0.25}, Strike: 100, Expiry: 1, Cap: 125}
	call := func(strike float64) float64 {
		return european.Price(option.Contract{Type: option.Call, Strike: strike, Expiry: 1}, c.Market)
	}
	Near(t, "spread", Must(c.EuropeanWith([]option.Dividend{{Time: 1, Amount: 3}})), call(103)-call(128), gridPromise)
}
