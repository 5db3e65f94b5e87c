package lsm

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/fastmath"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/payoff"
)

// portfolio is cash, shares, calls and digitals that pay at expiry what a payoff on one
// lognormal asset does, or nearly. Its value has a formula, so it is a control variate for any
// typed payoff, and if it matches exactly it is the European value.
type portfolio struct {
	cash, shares float64
	legs         []leg
	exact        bool
	// curved is the European value by quadrature, where the match is not exact only because the payoff is curved.
	curved float64
	// levels are the spots, nearest first, at which the payoff jumps or has a kink that may point up.
	levels []float64

	asset Asset
	rate  float64
}

// leg is calls and digitals at one strike.
type leg struct{ strike, calls, digitals float64 }

const (
	// scanPoints are tried for changes of sign, and to see whether the match is exact.
	scanPoints = 1024
	// mostLegs and mostLevels bound the work of the controls.
	mostLegs   = 24
	mostLevels = 4
)

// replicate finds the portfolio. For a payoff on the path, it matches the paths that go
// straight from today's spot.
func replicate(c *Contract, shape payoff.Shape) *portfolio {
	a, expiry := c.Assets[0], c.left(-1)
	p := &portfolio{asset: a, rate: c.Rate}
	ending := func(f func(*payoff.State) float64) func(float64) float64 {
		return func(s float64) float64 {
			return f(&payoff.State{Spots: []float64{s}, Time: expiry, Average: (a.Spot + s) / 2, High: max(a.Spot, s), Low: min(a.Spot, s)})
		}
	}
	raw := ending(c.Payoff.Value)
	pays := func(s float64) float64 {
		if x := raw(s); x > 0 && x < largestReward {
			return x
		}
		return 0
	}

	// The scan reaches 9 deviations, and 10% for the sake of a short life. Dividends can take
	// the spot anywhere below that.
	spread, drift := a.Vol*math.Sqrt(expiry), (c.Rate-a.Yield)*expiry
	final := func(z float64) float64 { return a.Spot * math.Exp(drift+spread*(z-spread/2)) }
	high := math.Abs(drift) + spread*(9+spread) + 0.1
	low := -high
	if len(c.Dividends) > 0 {
		low -= 5
	}
	points := make([]float64, scanPoints)
	for i := range points {
		points[i] = a.Spot * math.Exp(low+(high-low)*float64(i)/(scanPoints-1))
	}
	var knots []float64
	for _, s := range shape.Switches {
		for _, surface := range s.Surfaces {
			found := roots(ending(surface.Height), points)
			knots = append(knots, found...)
			if !s.Convex && surface.Assets != nil {
				p.levels = append(p.levels, found...)
			}
		}
	}
	p.levels = nearest(p.levels, a.Spot, mostLevels)
	for _, knot := range knots {
		points = append(points, knot*(1-apart), knot*(1+apart))
	}
	slices.Sort(points)
	knots = append(knots, roots(raw, points)...)

	p.match(pays, nearest(knots, a.Spot, mostLegs), points)
	if !p.exact { // a curve is matched by chords, over the spots that matter
		for z := -2.5; z <= 3.5+2*spread; z += 0.7 {
			knots = append(knots, final(z))
		}
		p.match(pays, nearest(knots, a.Spot, mostLegs), points)
		if !c.Payoff.Running() && len(c.Dividends) == 0 {
			var breaks []float64
			for z := -9.0; z < 9+3*spread; z += 0.25 {
				breaks = append(breaks, z)
			}
			for _, s := range knots {
				breaks = append(breaks, math.Log(s/final(0))/spread)
			}
			p.curved = math.Exp(-c.Rate*expiry) * gauss.Integrate(func(z float64) float64 { return pays(final(z)) * normal.PDF(z) }, -9, 9+3*spread, breaks...)
		}
	}
	p.exact = p.exact && !c.Payoff.Running() && !slices.ContainsFunc(points, func(s float64) bool { return !(raw(s) < largestReward) })
	return p
}

// apart is the relative distance within which two knots are one.
const apart = 1e-9

// nearest returns at most n distinct levels, nearest the spot first.
func nearest(levels []float64, spot float64, n int) []float64 {
	levels = slices.CompactFunc(slices.Sorted(slices.Values(levels)), func(a, b float64) bool { return math.Abs(a-b) < 4*apart*a })
	slices.SortStableFunc(levels, func(a, b float64) int { return cmp.Compare(math.Abs(math.Log(a/spot)), math.Abs(math.Log(b/spot))) })
	return levels[:min(len(levels), n)]
}

// match sets the holdings so that they pay a straight line between each knot and the next, and
// checks them at the points.
func (p *portfolio) match(pays func(float64) float64, knots, points []float64) {
	slices.Sort(knots)
	if len(knots) == 0 {
		knots = []float64{p.asset.Spot}
	}
	ends := slices.Concat([]float64{knots[0] / 1.5}, knots, []float64{knots[len(knots)-1] * 1.5})
	p.legs = nil
	var cash, shares float64
	for i, from := range ends[:len(ends)-1] {
		a, b := from*(1+apart), ends[i+1]*(1-apart)
		slope := (pays(b) - pays(a)) / (b - a)
		constant := pays(a) - slope*a
		if i == 0 {
			p.cash, p.shares = constant, slope
		} else {
			p.legs = append(p.legs, leg{from, slope - shares, constant - cash + (slope-shares)*from})
		}
		cash, shares = constant, slope
	}
	size := 0.0
	for _, end := range ends {
		size = max(size, pays(end), pays(end*(1+apart)))
	}
	p.exact = !slices.ContainsFunc(points, func(s float64) bool {
		onKnot := slices.ContainsFunc(knots, func(k float64) bool { return math.Abs(s-k) < 8*apart*k })
		return !onKnot && math.Abs(p.value(s, 0, 0)-pays(s)) > 1e-9*(size*max(1, s/p.asset.Spot)+pays(s))
	})
}

// value returns the Black-Scholes value of the holdings with so many years left, if they pay on
// the final spot less shift.
func (p *portfolio) value(spot, left, shift float64) float64 {
	forward, spread := spot*fastmath.Exp((p.rate-p.asset.Yield)*left), p.asset.Vol*math.Sqrt(left)
	sum := p.cash + p.shares*(forward-shift)
	for _, l := range p.legs {
		strike := l.strike + shift
		if spread > 0 {
			d := fastmath.Log(forward/strike)/spread - spread/2
			sum += l.calls*forward*normal.CDF(d+spread) + (l.digitals-l.calls*strike)*normal.CDF(d)
		} else if forward > strike {
			sum += l.calls*(forward-strike) + l.digitals
		}
	}
	return sum * fastmath.Exp(-p.rate*left)
}
