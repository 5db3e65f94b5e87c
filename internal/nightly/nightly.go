// Package nightly answers the question that the holder of a listed option faces after each
// close: exercise tonight, or hold until the next close, with the same choice then? It knows closes
// and settlement days, and so belongs to the market layer.
//
// The option is Bermudan, with a date at every close. Variance passes on a trading clock, while
// interest and the yield accrue between the days on which the stock settles. With φ = +1 for a
// call and −1 for a put, and a strike of 1, what holding is worth beyond exercising at close i is
//
//	gᵢ(S) = e^(−rΔ) E[max(gᵢ₊₁(S′), 0)] + φ [1 − e^(−rΔ) − S + (S − D)⁺ e^(−qΔ)],   gₙ(S) = −φ (S − 1)
//
// where Δ is the time between the two settlements, D is that night's dividend, and S′ is lognormal
// about (S − D)⁺ e^((r−q)Δ). The expectations are sums over a lattice in ln S.
package nightly

import (
	"math"

	"snell/functions/american"
	"snell/functions/calendar"
	"snell/functions/option"
)

// Close is the end of one trading day, on two clocks. Only differences count.
type Close struct {
	Ticks   int // of variance; they rise from each close to the next
	Settles int // the calendar day on which stock bought at this close is paid for
}

// Drop is a dividend, by which the spot falls between Closes[Night] and the next.
type Drop struct {
	Night  int
	Amount float64
}

// Problem is an option that can be exercised at each of some closes.
type Problem struct {
	Type        option.Type
	Strike      float64
	Rate, Yield float64
	// Variance is that of ln S from the first close to the last.
	Variance float64
	// Closes runs from tonight to expiry, and has at least two.
	Closes []Close
	// Drops are in order, with at most one a night.
	Drops []Drop
}

func (p *Problem) nights() int { return len(p.Closes) - 1 }

// years returns the time over which interest accrues between two closes.
func (p *Problem) years(from, to int) float64 {
	return float64(p.Closes[to].Settles-p.Closes[from].Settles) / calendar.DaysPerYear
}

func (p *Problem) ticks(from, to int) float64 {
	return float64(p.Closes[to].Ticks - p.Closes[from].Ticks)
}

// Gain returns what exercising tonight at this spot pays, less the value of holding.
func (p *Problem) Gain(spot float64) float64 {
	l := newLattice(p)
	defer l.release()
	x := math.Log(spot / p.Strike)
	l.solve(x, x)
	return -p.Strike * l.holding(x)
}

// MayGain reports whether Gain can be positive at this spot, given what Boundary returned.
func (p *Problem) MayGain(spot, boundary float64) bool {
	paid := 0.0
	for _, d := range p.Drops {
		paid += d.Amount
	}
	beyond := boundary > 0 && p.Type.Sign()*(spot-boundary) >= 0
	return beyond || spot <= paid
}

// Boundary returns the spot nearest the strike at which exercise tonight pays as much as
// holding, or 0 if it pays less at every spot above the sum of the dividends.
//
// The value of holding is convex in the spot, so the gain is concave and is positive on one
// interval. A window of the lattice is moved until it holds that interval's nearer end.
func (p *Problem) Boundary() float64 {
	near, far := p.limits()
	if near >= far {
		return 0
	}
	l := newLattice(p)
	defer l.release()
	// y is the distance into the money, φ ln S.
	sign, width := p.Type.Sign(), 2*l.unit
	if len(p.Drops) > 0 {
		width += math.Sqrt(p.Variance) / 2 // the guess leaves the dividends out
	}
	centre := min(max(p.guess(l.unit), near), far)
	from, to := centre-width, centre+width
	for tries, widest := 0, 16*width; tries < 60; tries++ {
		l.solve(min(sign*from, sign*to), max(sign*from, sign*to))
		y, verdict := l.crossing(sign)
		width = min(2*width, widest)
		switch {
		case verdict == found:
			return p.Strike * math.Exp(sign*y)
		case verdict == nearer && from > near-l.step:
			from, to = from-width, from+2*l.step
		case verdict == further && y < far:
			from, to = y-2*l.step, y+width
		default:
			return 0
		}
	}
	return 0
}

// guess returns the distance into the money of the continuous boundary without dividends, moved
// towards the strike by −ζ(½)/√(2π) of a day's deviation, as a barrier that is watched once a day
// is (Broadie, Glasserman and Kou, "A continuity correction for discrete barrier options", 1997).
func (p *Problem) guess(daily float64) float64 {
	if p.Type == option.Call && len(p.Drops) > 0 && p.Drops[0].Night == 0 {
		return math.Sqrt(p.Variance) / 2
	}
	region, err := american.Region(p.continuous(0))
	if err != nil || region.Empty() {
		return 0
	}
	return p.Type.Sign()*math.Log(region.Edge(p.Type)) - 0.5826*daily
}

// continuous returns the American option with a strike and a life of 1 that has the variance,
// interest and yield of the nights from one close to expiry.
func (p *Problem) continuous(from int) (option.Contract, option.Market) {
	n := p.nights()
	years := p.years(from, n)
	return option.Contract{Type: p.Type, Strike: 1, Expiry: 1},
		option.Market{Rate: p.Rate * years, Yield: p.Yield * years, Vol: math.Sqrt(p.variance() * p.ticks(from, n) / p.ticks(0, n))}
}

// variance is Variance, kept to a vol of about 0.01% or more so that the lattice has a step.
func (p *Problem) variance() float64 { return max(p.Variance, 4e-11*float64(p.nights())) }

// limits returns the distances into the money between which alone exercise can pay. It must beat
// holding until any one later close and exercising then, which is worth a straight line in the spot.
// The closes that bind are the next, the last, and those after a dividend.
func (p *Problem) limits() (near, far float64) {
	const reach = 1e6 // a boundary at a million times the strike is none
	low, high, sign := 1/reach, 1.0, p.Type.Sign()
	if p.Type == option.Call {
		low, high = 1, reach
	}
	beat := func(close int) {
		// The gain over that plan is at most a + b·S.
		years := p.years(0, close)
		a, b := sign*math.Expm1(-p.Rate*years), -sign*math.Expm1(-p.Yield*years)
		for _, d := range p.Drops {
			if d.Night < close {
				a += sign * d.Amount / p.Strike * math.Exp(-p.Rate*p.years(0, d.Night)-p.Yield*p.years(d.Night, close))
			}
		}
		switch {
		case b > 0:
			low = max(low, -a/b)
		case b < 0:
			high = min(high, -a/b)
		case a <= 0:
			high = 0
		}
	}
	beat(1)
	for _, d := range p.Drops {
		beat(d.Night + 1)
	}
	beat(p.nights())
	switch {
	case low >= high:
		return 0, 0
	case p.Type == option.Call:
		return math.Log(low), math.Log(high)
	}
	return -math.Log(high), -math.Log(low)
}
