// Package lookback values American lookback options whose extreme is watched
// continuously (Lai and Wong, section II.B). It is in the engines layer.
//
// The problem in the spot and its extreme is solved as a ladder of grids in the spot alone, one for
// each value of the extreme, on two meshes that are extrapolated.
package lookback

import (
	"fmt"
	"math"

	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/strip"
	"snell/functions/vanilla"
)

// Option is a lookback. With a fixed strike, a call pays the maximum less the strike, and
// a put the strike less the minimum. With a floating one, which is a Strike of 0, a call
// pays the spot less the minimum, and a put the maximum less the spot.
type Option struct {
	option.Contract
	option.Market
	// Extreme is that maximum or minimum so far.
	Extreme float64
}

// direction is +1 if the extreme is a maximum, and −1 if it is a minimum.
func (o Option) direction() float64 {
	if o.Strike == 0 {
		return -o.Type.Sign()
	}
	return o.Type.Sign()
}

// payoff returns the exercise value for an extreme, as slope·spot + constant.
func (o Option) payoff(extreme float64) (slope, constant float64) {
	if o.Strike == 0 {
		return o.Type.Sign(), -o.Type.Sign() * extreme
	}
	return 0, o.Type.Sign() * (extreme - o.Strike)
}

// Price returns the option's value.
func (o Option) Price() (float64, error) {
	direction := o.direction()
	if direction*(o.Extreme-o.Spot) < 0 {
		kind, side := "maximum", "at least"
		if direction < 0 {
			kind, side = "minimum", "at most"
		}
		return 0, fmt.Errorf("extreme is %.10g, but for this option it is the %s so far, so it must be %s the spot, %.10g", o.Extreme, kind, side, o.Spot)
	}
	if o.Strike > 0 && direction*(o.Strike-o.Extreme) > 0 {
		o.Extreme = o.Strike // an extreme short of the strike earns nothing
	}
	slope, constant := o.payoff(o.Extreme)
	now, frame := slope*o.Spot+constant, strip.Frame{Market: o.Market, Expiry: o.Expiry}
	far := o.Expiry == 0 || math.Abs(math.Log(o.Extreme/o.Spot)) > frame.Reach()
	switch {
	case far && o.Strike > 0: // the extreme will stand
		return now * max(1, frame.Discount()), nil
	case far:
		o.Strike = o.Extreme
		return (&vanilla.Option{Contract: o.Contract, Market: o.Market}).Price()
	}
	// So many nodes to a standard deviation, and steps, leave 2e-6 of the spot once extrapolated.
	step, steps, err := frame.Resolution(16, 22)
	if err != nil {
		return 0, err
	}
	// The extreme's exponential needs nodes of its own when the spread is wide.
	step = min(step, 0.04*max(1, frame.Spread()/2))
	return max(grid.Extrapolate(o.climb(frame, step, steps), o.climb(frame, step/2, 2*steps)), now), nil
}

// level holds the weights that give f(0) from f(h), f(2h), … where f′(0) = 0: the one-sided
// difference of fourth order. One of second order would leave a term in h³, which extrapolation misses.
var level = [...]float64{48.0 / 25, -36.0 / 25, 16.0 / 25, -3.0 / 25}

// climb solves a ladder of one-dimensional problems, one for each value of the extreme,
// from the farthest that can be reached down to today's. Each rung ends where the spot
// equals its extreme. There the value does not depend on the extreme, so it is
// extrapolated from the rungs beyond, by the weights in level.
func (o Option) climb(frame strip.Frame, step float64, steps int) float64 {
	rungs := int(frame.Reach()/step) + len(level)
	r := strip.Roller{Frame: frame, Stepper: grid.Stepper{TwoSided: min(o.Rate, o.Yield) < 0}}
	// An edge is a rung's values at the nodes just inside its extreme, at every stage.
	type edge [][len(level)]float64
	var beyond [len(level)]edge
	var line grid.Line
	step *= o.direction()
	for rung := rungs; rung >= 0; rung-- {
		n := rungs
		if rung == 0 {
			n += int(math.Log(o.Extreme/o.Spot) / step)
		}
		mesh := grid.Mesh{Origin: math.Log(o.Extreme) + float64(rung-n)*step, Step: step, N: n + 1}
		line = grid.NewLine(mesh, line.Spots, line.Values[:0])
		slope, constant := o.payoff(line.Spots[n])
		for _, s := range line.Spots {
			line.Values = append(line.Values, slope*s+constant)
		}
		u, stage := line.Values, 0
		var own edge
		r.Shape = line.Spots
		r.Roll(u, step, steps, func(left float64) grid.Bounds {
			b := frame.Exercise(slope, constant, left)
			b.First, b.Last = u[0], u[n]
			if beyond[len(level)-1] != nil {
				b.Last = 0
				for j, weight := range level {
					b.Last += weight * beyond[j][stage][j]
				}
			}
			stage++
			return b
		}, func(values []float64) {
			var inside [len(level)]float64
			for j := range inside {
				inside[j] = values[n-1-j]
			}
			own = append(own, inside)
		})
		copy(beyond[1:], beyond[:])
		beyond[0] = own
	}
	return line.At(o.Spot) * frame.Discount()
}
