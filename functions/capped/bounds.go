package capped

import (
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/root"
)

// Bounds bracket an American option's value without its boundary being known.
type Bounds struct {
	// Lower is the value of the best policy of exercising at one fixed level.
	Lower float64
	// Upper is the premium formula on the boundary that follows from those policies.
	Upper float64
	// Boundary is that boundary today. It lies between the strike and the true one, and
	// is 0 if early exercise never pays.
	Boundary float64
}

// BoundsOf returns Broadie and Detemple's bounds, the "BD algorithm" of the papers of
// 1996. They use neither the boundary table nor its solver.
func BoundsOf(contract option.Contract, m option.Market) (Bounds, error) {
	c := Call{Market: m, Strike: contract.Strike, Expiry: contract.Expiry}
	if contract.Type == option.Put { // by symmetry
		c.Spot, c.Strike, c.Rate, c.Yield = c.Strike, c.Spot, c.Yield, c.Rate
	}
	held := max(european.Price(contract, m), contract.Payoff(m.Spot))
	switch {
	case c.Expiry == 0:
		return Bounds{held, held, contract.Strike}, nil
	case c.Yield < 0 && c.Rate < c.Yield:
		return Bounds{}, option.NoValue("the bounds need a single exercise boundary, and at this negative rate and yield there are two")
	case c.Yield <= 0 && c.Rate >= c.Yield:
		return Bounds{Lower: held, Upper: held}, nil
	case c.Vol*math.Sqrt(c.Expiry) < 1e-6:
		return Bounds{}, option.NoValuef("vol is %g, too small for the bounds; vol × √years must be at least 1e-6", c.Vol)
	}

	b := Bounds{Boundary: c.pastingCap(c.Expiry)}
	value := func(logCap float64) float64 {
		c.Cap = math.Exp(logCap)
		return c.Automatic()
	}
	b.Lower = max(held, value(root.Summit(value, math.Log(max(c.Spot, c.leastCap())), math.Log(max(c.Spot, b.Boundary))+c.Vol*math.Sqrt(c.Expiry), 1e-7)))
	b.Upper = max(b.Lower, american.PriceOver(c.uncapped(c.Expiry), c.Market, c.pastingCap))
	if contract.Type == option.Put {
		b.Boundary = contract.Strike * c.Strike / b.Boundary
	}
	return b, nil
}

// leastCap is the boundary at expiry.
func (c Call) leastCap() float64 {
	if c.Yield > 0 {
		return c.Strike * max(1, c.Rate/c.Yield)
	}
	return c.Strike
}

// pastingCap returns L*, the cap that is the best one for a spot that stands on it, with
// so many years left: there the automatically exercised call has a delta of 1.
//
// That delta is 1 when what is lost by finishing out of the money, just inside the cap,
// equals what waiting costs. With m = r − q − σ²/2, s = σ√t, y = ln(L/K) and f² = m² + 2rσ²,
//
//	(K e^(−rt) G(m) − L e^(−qt) G(m + σ²)) / t = L·H(m + σ², q) − K·H(m, r),
//	G(m) = s φ((y + mt)/s) − mt N(−(y + mt)/s),
//	H(m, ρ) = f (N(ft/s) − ½) − m/2 + m e^(−ρt) N(−mt/s).
func (c Call) pastingCap(t float64) float64 {
	variance, s := c.Vol*c.Vol, c.Vol*math.Sqrt(t)
	m := c.Rate - c.Yield - variance/2
	f := math.Sqrt((m+variance)*(m+variance) + 2*c.Yield*variance)
	cost := func(m, rho float64) float64 {
		if math.Abs(rho*t) < 1e-5 { // the first term of the series, where the formula would cancel
			x := m * t / s
			if math.Abs(x) < 1e-4 {
				return rho * s * (2*normal.PeakDensity - x/2)
			}
			return rho * s * (math.Erf(x/math.Sqrt2)/(2*x) + normal.PDF(x) - x*normal.CDF(-x))
		}
		return f*math.Erf(f*t/s/math.Sqrt2)/2 - m/2 + m*math.Exp(-rho*t)*normal.CDF(-m*t/s)
	}
	stockCost, cashCost := cost(m+variance, c.Yield), cost(m, c.Rate)
	excess := func(y float64) float64 {
		loss := func(m float64) float64 { return s*normal.PDF((y+m*t)/s) - m*t*normal.CDF(-(y+m*t)/s) }
		lost := (math.Exp(-c.Rate*t)*loss(m) - math.Exp(y-c.Yield*t)*loss(m+variance)) / t
		waiting := math.Exp(y)*stockCost - cashCost
		return (lost - waiting) / (math.Abs(lost) + math.Abs(waiting) + 1e-300) // in [−1, 1], which suits regula falsi
	}
	low := math.Log(c.leastCap() / c.Strike)
	high := low + s
	for excess(high) > 0 && high < 600 {
		low, high = high, high+2*(high-low)
	}
	if excess(low) <= 0 {
		return c.Strike * math.Exp(low)
	}
	return c.Strike * math.Exp(root.Between(excess, low, high, excess(low), excess(high)))
}
