package rollback

import (
	"math"
	"testing"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/option"
	"snell/internal/reference"
)

func flat(c option.Contract, m option.Market, dividends ...option.Dividend) *Problem {
	return &Problem{Contract: c, Periods: []Period{{End: c.Expiry, Rate: m.Rate, Yield: m.Yield, Vol: m.Vol}}, Dividends: dividends}
}

// The formula and the table share nothing with the grid. The allowance is the 0.1% that a desk can see.
func TestGreeksMatchTheFormulaAndTheTable(t *testing.T) {
	m := option.Market{Spot: 104, Rate: 0.05, Yield: 0.07, Vol: 0.3}
	for _, kind := range []option.Type{option.Call, option.Put} {
		c := option.Contract{Type: kind, Strike: 100, Expiry: 0.75}
		for style, want := range map[option.Style]option.Greeks{option.European: european.Greeks(c, m), option.American: reference.Must(american.Greeks(c, m))} {
			p := flat(c, m)
			p.Style = style
			got := Greeks(p, m.Spot, Standard, option.AllBumps)
			for name, pair := range map[string][2]float64{
				"price": {got.Price, want.Price}, "delta": {got.Delta, want.Delta}, "gamma": {got.Gamma, want.Gamma}, "theta": {got.Theta, want.Theta},
				"vega": {got.Vega, want.Vega}, "rho": {got.Rho, want.Rho}, "yield rho": {got.YieldRho, want.YieldRho},
			} {
				reference.Near(t, []any{style, kind, name}, pair[0], pair[1], 1e-3*math.Abs(pair[1]))
			}
		}
	}
}

// A call that is locked out until a dividend at expiry is the European call on a higher strike.
func TestLockout(t *testing.T) {
	c, m := option.Contract{Type: option.Call, Strike: 100, Expiry: 0.1}, option.Market{Spot: 130, Rate: 0.02, Yield: 0.1, Vol: 0.2}
	p := flat(c, m, option.Dividend{Time: 0.1, Amount: 2})
	p.Lockout = 0.1
	c.Strike += 2
	reference.Near(t, "the price", Price(p, m.Spot, Standard), european.Price(c, m), 2e-6*m.Spot)
}

// The far edge is where K − S = (K + D)e^(−rτ) − Se^(−qτ), and the low one where K − S = Ke^(−rτ).
// Both move too fast for the mesh to see their layers, so they are good to a step and a half of the
// coarse mesh, which is at most 1% of the spot.
func TestRegionInTwoParts(t *testing.T) {
	c, m := option.Contract{Type: option.Put, Strike: 100, Expiry: 0.25}, option.Market{Rate: 0.05, Yield: -0.02, Vol: 0.15}
	p := flat(c, m, option.Dividend{Time: 0.1, Amount: 0.6})
	main, far, low := Region(p, Standard), (100.6*math.Exp(-0.005)-100)/math.Expm1(0.002), -100*math.Expm1(-0.005)
	reference.Near(t, "the far edge", main.Lower, far, 0.015*far)
	reference.Near(t, "the low part", RegionBelow(p, main.Lower, Standard).Upper, low, 0.01*low)
	for spot, exercised := range map[float64]bool{0.3: true, 20: false, 80: true, main.Upper * 0.995: true, main.Upper * 1.005: false} {
		if got := Price(p, spot, Standard) == c.Payoff(spot); got != exercised {
			t.Errorf("at %v exercise is %v, in the region %v", spot, got, main)
		}
	}
}
