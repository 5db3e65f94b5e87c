// Package tree is the binomial tree of Cox, Ross and Rubinstein, as vendors run it.
// It is here to reconcile with them; its error falls only like 1/steps.
// It is in the engines layer.
package tree

import (
	"fmt"
	"math"

	"snell/functions/internal/refusal"
	"snell/functions/option"
)

// Price returns the value of an American option on a tree with u = exp(σ√Δt),
// d = 1/u and p = (exp((r − q)Δt) − d)/(u − d).
//
// Dividends, which lie in (0, Expiry], are escrowed as in Harvey and Whaley's method
// that Broadie, Detemple, Ghysels and Torrès (1996b) use: the tree carries the spot
// less their present value, and those still to come are added back for exercise.
func Price(c option.Contract, m option.Market, dividends []option.Dividend, steps int) (float64, error) {
	if c.Expiry == 0 {
		return c.Payoff(m.Spot), nil
	}
	dt := c.Expiry / float64(steps)
	toCome := func(step int) (value float64) {
		for _, d := range dividends {
			// A dividend on a step's own time, give or take rounding, has been paid.
			if wait := d.Time - float64(step)*dt; wait > 1e-9*dt || step == 0 {
				value += d.Amount * math.Exp(-m.Rate*wait)
			}
		}
		return value
	}
	risky := m.Spot - toCome(0)
	if risky <= 0 {
		return 0, fmt.Errorf("dividends are worth %.6g today, which is not below the spot of %.6g, so %w", toCome(0), m.Spot, refusal.ErrEscrow)
	}
	jump := m.Vol * math.Sqrt(dt)
	p := (math.Expm1((m.Rate-m.Yield)*dt) - math.Expm1(-jump)) / (2 * math.Sinh(jump))
	if !(0 <= p && p <= 1) {
		least := math.Ceil(c.Expiry * math.Pow((m.Rate-m.Yield)/m.Vol, 2))
		return 0, fmt.Errorf("steps is %d, too few for a vol of %g at this rate and yield: the tree needs at least %g, or its probabilities are negative", steps, m.Vol, least)
	}

	spots := make([]float64, 2*steps+1)
	for i := range spots {
		spots[i] = risky * math.Exp(min(float64(i-steps)*jump, 500)) // capped far beyond any weight, short of overflow
	}
	values := make([]float64, steps+1)
	for j := range values {
		values[j] = c.Payoff(spots[2*j])
	}
	up, down := p*math.Exp(-m.Rate*dt), (1-p)*math.Exp(-m.Rate*dt)
	sign := c.Type.Sign()
	for step := steps - 1; step >= 0; step-- {
		strike := c.Strike - toCome(step)
		for j := 0; j <= step; j++ {
			value := down*values[j] + up*values[j+1]
			if exercise := sign * (spots[steps-step+2*j] - strike); exercise > value {
				value = exercise
			} else if value < 1e-250 {
				value = 0 // subnormal numbers are a hundred times slower
			}
			values[j] = value
		}
	}
	return values[0], nil
}
