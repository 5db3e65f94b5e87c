package templates

import (
	"errors"
	"io"
	"math"

	"snell/functions/american"
	"snell/functions/calendar"
	"snell/functions/option"
)

// today is the examples' valuation date, 2026-01-16. It is fixed so that they never expire.
const today calendar.Date = 46038

// exampleMarket is the market of the simulated quotes.
var exampleMarket = option.Market{Spot: 100, Rate: 0.045, Yield: 0.015}

// quote is a simulated contract.
type quote struct {
	option.Contract
	expires  calendar.Date
	bid, ask float64
}

// smile is a skew that flattens with time, as an equity's does.
func smile(c option.Contract) float64 {
	x := math.Log(c.Strike/exampleMarket.Spot) / math.Pow(c.Expiry, 0.4)
	return 0.22 + 0.02*math.Sqrt(c.Expiry) - 0.14*x + 0.16*x*x/(1+math.Abs(x))
}

// simulate quotes calls and puts around the prices that a model gives, in whole cents.
func simulate(days []int, strikes []float64, price func(option.Contract) (float64, error)) (quotes []quote, err error) {
	for _, d := range days {
		for _, kind := range []option.Type{option.Call, option.Put} {
			for _, strike := range strikes {
				c := option.Contract{Type: kind, Strike: strike, Expiry: float64(d) / calendar.DaysPerYear}
				mid, priceErr := price(c)
				half := 0.01 + 0.004*mid
				q := quote{c, today + calendar.Date(d), max(math.Round(100*(mid-half)), 0) / 100, math.Round(100*(mid+half)) / 100}
				quotes, err = append(quotes, q), errors.Join(err, priceErr)
			}
		}
	}
	return quotes, err
}

func smilePrice(c option.Contract) (float64, error) {
	m := exampleMarket
	m.Vol = smile(c)
	return american.Price(c, m)
}

func ladder(from, to, step float64) (strikes []float64) {
	for k := from; k <= to; k += step {
		strikes = append(strikes, k)
	}
	return strikes
}

// Demo writes a chain as a desk might keep one, for snell fill to work on.
func Demo(w io.Writer) error {
	b := newBuilder()
	defer b.Close()
	b.sheet("Chain", "Example option chain", "The quotes are simulated.", 12, 12, 10, 10, 10)
	for i, fact := range []struct {
		label  string
		value  float64
		format string
	}{{"Spot", exampleMarket.Spot, money}, {"Date", float64(today), isoDate}, {"Rate", exampleMarket.Rate, percent}, {"Yield", exampleMarket.Yield, percent}} {
		b.put(at("A", 3+i), look{}, fact.label)
		b.put(at("B", 3+i), look{input, fact.format}, fact.value)
	}
	const top = 8
	b.put(at("A", top), look{role: header}, "Type", "Expiry", "Strike", "Bid", "Ask")
	quotes, err := simulate([]int{35, 91, 182, 364}, ladder(80, 125, 5), smilePrice)
	for i, q := range quotes {
		b.put(at("A", top+1+i), look{role: result}, q.Type.String())
		b.put(at("B", top+1+i), look{result, isoDate}, float64(q.expires))
		b.put(at("C", top+1+i), look{result, money}, q.Strike, q.bid, q.ask)
	}
	b.freeze(top)
	return errors.Join(err, b.err, b.Write(w))
}
