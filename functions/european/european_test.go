package european

import (
	"math"
	"testing"

	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	. "snell/internal/reference"
)

// The price is checked against the payoff's integral, and each Greek against differences of prices.
func TestPriceGreeksAndVol(t *testing.T) {
	dice := NewDice(1)
	for range 100 {
		c, m := dice.Desk()
		g, sd := Greeks(c, m), m.Vol*math.Sqrt(c.Expiry)
		mean := math.Log(m.Spot) + (m.Rate-m.Yield)*c.Expiry - sd*sd/2
		integral := gauss.Integrate(func(z float64) float64 { return normal.PDF(z) * c.Payoff(math.Exp(mean+sd*z)) },
			-10, 12, append(gauss.Around(0, 1), (math.Log(c.Strike)-mean)/sd)...)
		size := max(m.Spot, c.Strike)
		Near(t, m, g.Price, math.Exp(-m.Rate*c.Expiry)*integral, 1e-9*size)
		Near(t, m, Must(ImpliedVol(c, m, g.Price)), m.Vol, 1e-9)

		// Steps of 1e-4 of each input's scale leave errors near 1e-8 of the price's.
		check := func(slope float64, input *float64, scale float64, f func() float64) {
			base := *input
			*input = base + 1e-4*scale
			up := f()
			*input = base - 1e-4*scale
			down := f()
			*input = base
			Near(t, m, slope*scale, (up-down)/2e-4, 1e-6*max(math.Abs(up), math.Abs(slope*scale)))
		}
		price := func() float64 { return Price(c, m) }
		check(g.Delta, &m.Spot, m.Spot*sd, price)
		check(g.Gamma, &m.Spot, m.Spot*sd, func() float64 { return Greeks(c, m).Delta })
		check(-g.Theta, &c.Expiry, c.Expiry, price)
		check(g.Vega, &m.Vol, m.Vol, price)
		check(g.Rho, &m.Rate, sd/c.Expiry, price)
		check(g.YieldRho, &m.Yield, sd/c.Expiry, price)
	}
	if got := Price(option.Contract{Type: option.Put, Strike: 100}, option.Market{Spot: 90, Vol: 0.2}); got != 10 {
		t.Errorf("at expiry the price is %v", got)
	}
}
