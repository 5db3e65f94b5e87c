package marks

import (
	"math"
	"sort"

	"snell/functions/option"
	"snell/internal/market"
)

// Step is a fall of the forward between two expiries that is not the dividends given for that time.
type Step struct {
	// From and To are the expiries, in years. From is 0 if To is the first.
	From, To float64
	// Given is the sum of those dividends, and Implied what the quotes put in its place.
	Given, Implied float64
}

const (
	// leastStep, as a share of the spot, is a small quarterly dividend. Below it, prices hardly move.
	leastStep = 0.0015
	// yieldSwing is how far the yield of a span may lie from the running yield, by a rate that is
	// off or a borrow cost that changes.
	yieldSwing = 0.01
	// dividendSwing is the share by which the market may fairly expect more than the one given.
	dividendSwing = 0.25
	// leastSeen is the least share of a dividend that the next expiry shows. It can be about half,
	// since the calls are exercised before the drop; later expiries show the rest.
	leastSeen = 0.4
	// stepHorizon is the years within which a step is looked for. Later dividends are anyone's guess.
	stepHorizon = 0.5
)

// Steps returns the first step where dividends were given, and the first where none were. Either
// is nil if the quotes bear out what was given. An implied yield hides both: it keeps the forwards
// right, but not the early exercise, and so not the deep options.
func (g *Group) Steps() (denied, missing *Step) {
	if g.carry == nil {
		return nil, nil
	}
	m, legs := g.Market, g.bareLegs()
	running, from := runningYield(legs), leg{noise: max(g.carry.spot, forwardNoise)}
	paid, unseen := 0, 0.0 // the dividends so far, and how much of them later expiries have yet to show
	for _, to := range legs {
		s := Step{From: from.years, To: to.years}
		for _, d := range m.Option(option.Contract{Expiry: to.years}, option.European).Dividends[paid:] {
			s.Given, paid = s.Given+d.Amount, paid+1
		}
		span := to.settled - from.settled
		s.Implied = max(-m.Spot*math.Expm1(from.yield*from.settled+running*span-to.yield*to.settled), 0)
		doubt := m.Spot * (from.noise + to.noise + (yieldSwing+math.Abs(running))*span)
		over := s.Implied-doubt > (1+dividendSwing)*s.Given+unseen
		under := s.Implied+doubt < leastSeen*s.Given
		switch {
		case !over && !under || math.Abs(s.Implied-s.Given) < leastStep*m.Spot:
		case s.Given > 0 && denied == nil:
			denied = &s
		case s.Given == 0 && missing == nil && denied == nil:
			missing = &s
		}
		from, unseen = to, max(unseen+s.Given-s.Implied, 0)
	}
	return denied, missing
}

// bareLegs returns the expiries within stepHorizon with the yields that they would imply if no
// dividends were given. Beside a wrong dividend, a yield can be anything or nothing.
func (g *Group) bareLegs() (legs []leg) {
	for i, t := range g.Market.Terms {
		if t.Years > stepHorizon {
			break
		}
		if len(g.Market.Option(option.Contract{Expiry: t.Years}, option.European).Dividends) > 0 {
			t = g.Market.Implied(i, false)
		}
		if t.Pairs > 0 {
			legs = append(legs, g.leg(t))
		}
	}
	return legs
}

// DeniedYield returns the last expiry within stepHorizon, or else the first, as its calls and puts
// have it. It reports whether the yield was given, and puts the forward far from theirs.
func (g *Group) DeniedYield() (market.Term, bool) {
	// A yield that stands for cash dividends misses the forward by up to one of them.
	const largestDividend = 0.015
	m := g.Market
	if g.First().ImplyYield || g.First().Future || m.Contradicted || len(m.Terms) == 0 {
		return market.Term{}, false
	}
	last := max(sort.Search(len(m.Terms), func(i int) bool { return m.Terms[i].Years > stepHorizon })-1, 0)
	t := m.Implied(last, true)
	return t, t.Pairs > 1 && math.Abs(math.Log(t.Forward/m.Terms[last].Forward)) > largestDividend+3*t.Noise
}
