package market

import (
	"math"

	"snell/functions/root"
)

// fitClock returns the clock on which the variances at the money lie most smoothly.
//
// It chooses the lump that each earnings report is worth, and whether reports that have only a
// date come after its close. It keeps the trading days unless calendar days are far smoother,
// as they are for what trades every day, and for prices that a model made.
func fitClock(trading clock, events, times, variances []float64) clock {
	best, least := withEvents(trading, events, false, times, variances)
	// A rival has to win clearly, since the evidence is often a single pair of expiries.
	if late, rough := withEvents(trading, events, true, times, variances); rough < least/2 {
		best, least = late, rough
	}
	if trading.days != nil && len(times) > 1 {
		plain := fitClock(clock{phase: trading.phase}, events, times, variances)
		if plain.roughness(times, variances) < min(least/10, 1e-4) {
			return plain
		}
	}
	return best
}

// withEvents returns a clock with the best lump, and its roughness. With one expiry, or none
// beyond a report, nothing tells the lump from the other days, and it is 0.
func withEvents(c clock, events []float64, late bool, times, variances []float64) (clock, float64) {
	// From a day in which a report adds a tenth, to one that outweighs two years.
	const smallest, largest, steps = 0.1, 500.0, 24
	c.events = c.schedule(events, late)
	without := c.roughness(times, variances)
	if len(c.events) == 0 || len(times) < 2 || c.events[0] > times[len(times)-1] {
		return c, without
	}
	score := func(logLump float64) float64 {
		c.lump = math.Exp(logLump)
		return -c.roughness(times, variances)
	}
	step := math.Log(largest/smallest) / steps
	best, bestScore := 0.0, math.Inf(-1)
	for i := range steps + 1 {
		x := math.Log(smallest) + float64(i)*step
		if s := score(x); s > bestScore {
			best, bestScore = x, s
		}
	}
	rough := -score(root.Summit(score, best-step, best+step, 1e-4))
	if rough >= without {
		c.lump = 0
		return c, without
	}
	return c, rough
}

// roughness sums the squared slopes of ln v against ln t, and their squared changes, each weighted by
// its span; v is the variance to t for each day of the clock. A step between expiries, which is
// what a report leaves, costs far more than a steady slope, which most term structures have.
func (c *clock) roughness(times, variances []float64) (sum float64) {
	const stiffness = 10 // an order of magnitude, so that the slopes decide only among few expiries
	var lastSlope, lastSpan float64
	for i := 1; i < len(times); i++ {
		span := max(math.Log(times[i]/times[i-1]), 0.02) // nearer expiries differ mostly by noise
		slope := math.Log(variances[i]/c.at(times[i])*c.at(times[i-1])/variances[i-1]) / span
		sum += slope * slope * span
		if i > 1 {
			sum += stiffness * (slope - lastSlope) * (slope - lastSlope) / (1/span + 1/lastSpan)
		}
		lastSlope, lastSpan = slope, span
	}
	return sum
}
