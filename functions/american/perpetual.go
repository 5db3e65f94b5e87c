package american

import (
	"math"

	"snell/functions/option"
)

// Perpetual returns the value and exercise region of an option that never expires
// (Broadie and Detemple, Corollary 1.4.6); c.Expiry is ignored. The put with strike 1 is
//
//	P = (1 − B)(S/B)^−β,   B = β/(1 + β),
//
// with β from [boundary.Put.PerpetualExponent]. Where β = 0, as for a call on a stock
// with no yield, waiting is always better: the region is empty and the value is the
// limit, the whole spot or strike.
//
// With a negative rate (for a call, a negative yield) the equation for β has two
// positive roots or none. With two, the put is exercised between their two
// boundaries and held on either side; with none, its value is unbounded.
func Perpetual(c option.Contract, m option.Market) (price float64, region option.Region, err error) {
	c.Expiry = 1
	var p put
	p.mirror(c, m, math.Log(m.Spot/c.Strike))
	beta := p.PerpetualExponent()
	switch {
	case p.A < 0 && !(beta > 0):
		return 0, region, option.NoValue("the perpetual option's value is unbounded at this negative rate or yield: waiting longer is always worth more")
	case !(beta > 0):
		return p.unit, region, nil
	}

	logEdge := -math.Log1p(1 / beta)
	region = beyond(c, logEdge)
	held := p.logSpot > logEdge
	if p.A < 0 {
		lesser := -2 * p.A / (p.V * p.V * beta) // from the product of the roots
		logFar := -math.Log1p(1 / lesser)
		far := beyond(c, logFar).Edge(c.Type)
		region = option.Region{Lower: min(far, region.Edge(c.Type)), Upper: max(far, region.Edge(c.Type))}
		if p.logSpot < logFar {
			beta, logEdge, held = lesser, logFar, true
		}
	}
	price = c.Payoff(m.Spot)
	if held {
		price = max(price, p.unit/(1+beta)*math.Exp(-beta*(p.logSpot-logEdge)))
	}
	return price, region, nil
}
