// Package lookback values American lookback options whose extreme is watched
// continuously (Lai and Wong, section II.B).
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
	switch far := o.Expiry == 0 || math.Abs(math.Log(o.Extreme/o.Spot)) > frame.Reach(); {
	case far && o.Strike > 0: // the extreme will stand
		return now * max(1, frame.Discount()), nil
	case far:
		o.Strike = o.Extreme
		return (&vanilla.Option{Contract: o.Contract, Market: o.Market}).Price()
	}
	step, steps, err := frame.Resolution(12, 18)
	if err != nil {
		return 0, err
	}
	step = min(step, 0.05*max(1, frame.Spread()/2))
	return max(grid.Extrapolate(o.climb(frame, step, steps), o.climb(frame, step/2, 2*steps)), now), nil
}

// climb solves a ladder of one-dimensional problems, one for each value of the extreme,
// from the farthest that can be reached down to today's. Each rung ends where the spot
// equals its extreme. There the value does not depend on the extreme, so it is
// extrapolated, to second order, from the two rungs beyond.
func (o Option) climb(frame strip.Frame, step float64, steps int) float64 {
	rungs := int(frame.Reach()/step) + 2
	r := strip.Roller{Frame: frame, Stepper: grid.Stepper{TwoSided: min(o.Rate, o.Yield) < 0}}
	// edge is a rung's values one and two nodes inside its extreme, at every stage.
	type edge [][2]float64
	var next, beyond edge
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
			if b.First, b.Last = u[0], u[n]; beyond != nil {
				b.Last = (4*next[stage][0] - beyond[stage][1]) / 3
			}
			stage++
			return b
		}, func(values []float64) { own = append(own, [2]float64{values[n-1], values[n-2]}) })
		next, beyond = own, next
	}
	return line.At(o.Spot) * frame.Discount()
}
