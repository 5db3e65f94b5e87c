package european

import (
	"math"
	"testing"

	"pgregory.net/rapid"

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

// From a day to thirty years, and out to prices of 1e-200 in the wings.
func TestImpliedVolAtTheExtremes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := option.Market{Spot: 100, Rate: 0.03, Yield: 0.03, Vol: rapid.Float64Range(0.01, 1.5).Draw(t, "vol")}
		years, deviations := rapid.Float64Range(1.0/365, 30).Draw(t, "years"), rapid.Float64Range(-25, 25).Draw(t, "deviations")
		c := option.Contract{Type: option.Type(math.Copysign(1, deviations)), Strike: 100 * math.Exp(deviations*m.Vol*math.Sqrt(years)), Expiry: years}
		if c.Strike > 1e20 || c.Strike < 1e-16 {
			return
		}
		if vol, err := ImpliedVol(c, m, Price(c, m)); err != nil || !(math.Abs(vol/m.Vol-1) < 1e-9) { // the wings' cancellation costs six digits
			t.Fatalf("got %v: %v", vol, err)
		}
	})
}

func TestPricesThatHaveNoVol(t *testing.T) {
	m := option.Market{Spot: 100, Rate: 0.05, Yield: 0.02}
	call, put := option.Contract{Type: option.Call, Strike: 90, Expiry: 0.5}, option.Contract{Type: option.Put, Strike: 90, Expiry: 0.5}
	stock, cash := 100*math.Exp(-0.01), 90*math.Exp(-0.025)
	for i, pair := range [][2]float64{{Range(call, m).Floor, stock - cash}, {Range(call, m).Ceiling, stock}, {Range(put, m).Floor, 0}, {Range(put, m).Ceiling, cash}, {Range(put, m).Scale, stock}} {
		Near(t, i, pair[0], pair[1], 1e-13)
	}
	m.Vol = option.MaxVol
	Near(t, "the largest vol", Must(ImpliedVol(call, m, Price(call, m))), 6, 1e-9)
	for _, price := range []float64{stock - cash - 0.01, Price(call, m) + 0.01, stock} {
		if vol, err := ImpliedVol(call, m, price); err == nil {
			t.Errorf("%v has a vol of %v", price, vol)
		}
	}
	put.Strike, put.Expiry = 110, 0
	if got := Greeks(put, m); got != (option.Greeks{Price: 10, Delta: -1}) {
		t.Errorf("at expiry the Greeks are %+v", got)
	}
}
