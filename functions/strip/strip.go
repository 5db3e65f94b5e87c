// Package strip drives the grid engine on a mesh that is tied to a level, such as a
// barrier or a cap, and so cannot move with the forward. With the level always on a
// node, prices are smooth as it moves. It is in the numerics layer.
//
// A [Frame] sees the spot from the level, as y = S·e^(−gt) for a level that grows at the rate g.
// In money of the expiry date, a value then solves
//
//	u_τ = ½σ²y²·u_yy + (r − q − g)y·u_y,
//
// which a [Roller] steps back by package grid's TR-BDF2 scheme. The drift is differenced centrally,
// so the mesh is refined as it grows beside the vol, and refused beyond a limit.
//
// [Frame.Price] does the whole job for a [Claim] on a stock with cash dividends. It cuts the life
// at the ex-dates, at each of which V(S) = V(S − D), and extrapolates from two meshes.
package strip

import (
	"math"

	"snell/functions/grid"
	"snell/functions/option"
)

// Frame is a market and a life, seen from a level that grows at a steady rate.
type Frame struct {
	option.Market
	Expiry, Growth float64
}

func (f Frame) drift() float64 { return f.Rate - f.Yield - f.Growth }

// Spread is the standard deviation of the logarithm of the spot at expiry.
func (f Frame) Spread() float64 { return f.Vol * math.Sqrt(f.Expiry) }

// steepness is the drift over the life, in standard deviations.
func (f Frame) steepness() float64 { return math.Abs(f.drift()) * f.Expiry / f.Spread() }

// Reach is the distance, in the logarithm, that the spot covers with a chance below 1e-8: 5.7
// standard deviations, beyond the drift of the spot and the σ²/2 by which its logarithm lags.
func (f Frame) Reach() float64 { return f.Spread() * (5.7 + f.steepness() + f.Spread()/2) }

// maxSteepness is where the cost of resolving the drift becomes unreasonable.
const maxSteepness = 12

// The spreads that a mesh can hold. Below the least, nodes would differ by little more than
// rounding; at the most, they already span a factor of e¹⁰⁰.
const (
	leastSpread = 1e-7
	mostSpread  = 6
)

// Resolution returns the coarse mesh's step and number of time steps, given how many
// of each an ordinary contract needs: nodes per standard deviation, and steps.
func (f Frame) Resolution(nodes, steps float64) (step float64, count int, err error) {
	if f.steepness() > maxSteepness || f.Spread() < leastSpread {
		return 0, 0, option.NoValuef("vol is %g, too small to be resolved beside this drift and expiry; it must be at least %.2g",
			f.Vol, 1.05*max(f.Vol*f.steepness()/maxSteepness, leastSpread/math.Sqrt(f.Expiry)))
	}
	if f.Spread() > mostSpread {
		return 0, 0, option.NoValuef("vol is %g, too large to be resolved over this expiry; vol × √years must be at most %d", f.Vol, mostSpread)
	}
	// The error of central differences grows with the drift, and falls with the square of the step.
	// A spread above 2 counts as 2, since the payoff bends on a scale of 1 in the logarithm.
	finer := math.Sqrt(max(1, f.steepness()))
	return min(f.Spread(), 2) / nodes / finer, int(steps * finer), nil
}

// Roller carries values from expiry back to today. They are in money of the expiry date.
type Roller struct {
	grid.Stepper
	Frame
}

// Roll steps u back over the life in steps that start small, since a boundary and a
// level both leave the payoff like the square root of time. bounds gives the conditions
// with so many years left. visit, if set, sees the values after every stage.
func (r *Roller) Roll(u []float64, meshStep float64, steps int, bounds func(left float64) grid.Bounds, visit func([]float64)) {
	variance := r.Vol * r.Vol
	r.Operator, r.CellTime = grid.NewOperator(meshStep, variance, r.drift()), grid.CellTime(meshStep, variance, r.Expiry)
	r.Restart()
	for j, from := 1, 0.0; j <= steps; j++ {
		share := float64(j) / float64(steps)
		dt := r.Expiry*share*share - from
		inner := bounds(from + grid.Inner*dt)
		r.Step(u, dt, inner, bounds(from+dt))
		if visit != nil {
			visit(r.Stage())
			visit(u)
		}
		from += dt
	}
}

// Exercise returns the bounds for an exercise value of slope·spot + constant, with so
// many years left, on a Shape that holds the nodes' spots as of today.
func (f Frame) Exercise(slope, constant, left float64) grid.Bounds {
	interest := math.Exp(f.Rate * left)
	b := grid.Bounds{Scale: slope * interest * math.Exp(f.Growth*(f.Expiry-left)), Shift: constant * interest}
	b.GainScale, b.GainShift = f.Yield*b.Scale, f.Rate*b.Shift
	return b
}

// Discount turns a value in money of the expiry date into today's.
func (f Frame) Discount() float64 { return math.Exp(-f.Rate * f.Expiry) }
