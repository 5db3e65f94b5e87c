// Package capped values calls whose payoff is capped, min(S, L·e^(gt)) − K, and the bounds on an
// ordinary American option that follow from them (Broadie and Detemple, section 1.5). It is in the
// engines layer. A constant cap has closed forms in the first passage to it; one that moves, or a
// stock with cash dividends, is solved on the mesh of package strip.
package capped

import (
	"cmp"
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/option"
	"snell/functions/passage"
	"snell/functions/root"
	"snell/functions/vanilla"
)

// Call is a capped call. Cap is today's, and grows at the rate Growth, which may be negative.
type Call struct {
	option.Market
	Strike, Expiry float64
	Cap, Growth    float64
}

func (c Call) capAt(t float64) float64 { return c.Cap * math.Exp(c.Growth*t) }

func (c Call) payoff(spot, t float64) float64 { return max(min(spot, c.capAt(t))-c.Strike, 0) }

func (c Call) uncapped(expiry float64) option.Contract {
	return option.Contract{Type: option.Call, Strike: c.Strike, Expiry: expiry}
}

// alive returns the call with its life cut at the time when a falling cap meets the strike.
func (c Call) alive() Call {
	if c.Growth < 0 {
		c.Expiry = min(c.Expiry, max(math.Log(c.Strike/c.Cap)/c.Growth, 0))
	}
	return c
}

// walk is the spot's logarithm, seen from the cap.
func (c Call) walk() passage.Walk {
	return passage.Walk{Level: math.Log(c.Cap / c.Spot), Drift: c.Rate - c.Yield - c.Growth - c.Vol*c.Vol/2, Vol: max(c.Vol, 1e-7)}
}

// European returns the value with exercise at expiry alone: a call spread (1.5.12).
func (c Call) European() float64 {
	upper := c.uncapped(c.Expiry)
	upper.Strike = max(c.capAt(c.Expiry), c.Strike)
	return max(european.Price(c.uncapped(c.Expiry), c.Market)-european.Price(upper, c.Market), 0)
}

// Automatic returns the value if it is exercised when the spot first reaches the cap,
// or else at expiry (1.5.11).
func (c Call) Automatic() float64 {
	c = c.alive()
	if c.Spot >= c.Cap || c.Expiry == 0 {
		return c.payoff(c.Spot, 0)
	}
	w, t := c.walk(), c.Expiry
	asShare := w
	asShare.Drift += w.Vol * w.Vol
	from := math.Log(c.Strike/c.Spot) - c.Growth*t
	held := c.Spot*math.Exp(-c.Yield*t)*asShare.Survives(t, from) - c.Strike*math.Exp(-c.Rate*t)*w.Survives(t, from)
	return max(c.atCap(t)+held, 0)
}

// atCap is the value of what is paid on reaching the cap by the time t.
func (c Call) atCap(t float64) float64 {
	w := c.walk()
	return c.Cap*w.Discounted(c.Rate-c.Growth, t) - c.Strike*w.Discounted(c.Rate, t)
}

// American returns the value with exercise at any time.
func (c Call) American() (float64, error) {
	c = c.alive()
	switch {
	case c.Expiry == 0:
		return c.payoff(c.Spot, 0), nil
	case c.Growth == 0 && c.Rate >= 0:
		return c.constantCap()
	}
	return c.onGrid()
}

// critical returns the uncapped call's critical spot with so many years left, or +Inf.
func (c Call) critical(left float64) (float64, error) {
	region, err := american.Region(c.uncapped(left), c.Market)
	if region.Empty() {
		return math.Inf(1), err
	}
	return region.Lower, err
}

// constantCap is Theorem 1.5.3. The boundary is min(L, B): the holder exercises at the
// cap until the time t* at which B falls below it, and from then holds an ordinary call.
func (c Call) constantCap() (price float64, err error) {
	excess := func(rootLeft float64) float64 {
		b, failure := c.critical(rootLeft * rootLeft)
		err = cmp.Or(err, failure)
		return math.Log(b / c.Cap)
	}
	atExpiry, today := excess(0), excess(math.Sqrt(c.Expiry))
	switch {
	case c.Spot >= c.Cap || atExpiry >= 0: // Corollary 1.5.5
		return c.Automatic(), err
	case today <= 0:
		return american.Price(c.uncapped(c.Expiry), c.Market)
	}
	left := min(math.Pow(root.Between(excess, 0, math.Sqrt(c.Expiry), atExpiry, today), 2), c.Expiry*(1-1e-12))
	w, t := c.walk(), c.Expiry-left
	mean, spread := w.Drift*t, w.Vol*math.Sqrt(t)
	breaks := append(gauss.Around(mean, spread), gauss.Around(math.Log(c.Strike/c.Spot), w.Vol*math.Sqrt(left))...)
	held := gauss.Integrate(func(x float64) float64 {
		m := c.Market
		m.Spot *= math.Exp(x)
		value, failure := american.Price(c.uncapped(left), m)
		err = cmp.Or(err, failure)
		return w.Density(t, x) * value
	}, mean-9*spread, w.Level, append(breaks, w.Level-spread, w.Level-spread/8)...)
	return max(c.atCap(t)+math.Exp(-c.Rate*t)*held, c.payoff(c.Spot, 0)), err
}

// vanilla is the call without its cap.
func (c Call) vanilla() *vanilla.Option {
	return &vanilla.Option{Contract: c.uncapped(c.Expiry), Market: c.Market}
}
