package strip

import (
	"math"
	"slices"

	"snell/functions/grid"
	"snell/functions/root"
)

// holding is a claim's values on a mesh during one backward pass. Spots are as seen from the
// level: divided by its growth so far. If the claim ends at the level, that is node 0.
type holding struct {
	*Claim
	level   float64
	onLevel int // its node, which may be off the mesh
	roller  Roller
	becomes *holding
	// line is the value at the start of the leg last crossed. Before the first, it is the payoff.
	line    grid.Line
	expired bool
	time    float64 // of the moment being worked on, from now
	grown   float64 // the level's growth by then
}

func newHolding(c *Claim, level float64, mesh grid.Mesh) *holding {
	h := &holding{Claim: c, level: level, onLevel: int(math.Round(mesh.Position(level))), line: grid.NewLine(mesh, nil, nil), expired: true}
	h.roller.TwoSided, h.roller.Shape = c.Early, slices.Clone(h.line.Spots)
	if c.Capped {
		h.roller.Kinked = min(max(h.onLevel+1, 0), mesh.N)
		for i := range h.roller.Kinked {
			h.roller.Shape[i] = level
		}
	}
	return h
}

// rollBack solves on the mesh own, and for the claim that it becomes on the mesh whole.
func rollBack(c *Claim, level float64, own, whole grid.Mesh, legs []leg, fineness int) *holding {
	h := newHolding(c, level, own)
	if c.Becomes != nil {
		h.becomes = newHolding(c.Becomes, level, whole)
	}
	for _, l := range slices.Backward(legs) {
		l.steps *= fineness
		if h.becomes == nil {
			h.cross(l, h.enter(l), nil)
			continue
		}
		// Both are entered before either is crossed, since one looks at the other's values.
		other := h.becomes.enter(l)
		values := h.enter(l)
		h.cross(l, values, h.becomes.cross(l, other, nil))
	}
	return h
}

// gain is what exercise pays, without its floor at 0.
func (h *holding) gain(spot float64) float64 {
	if h.Capped {
		spot = min(spot, h.level)
	}
	return h.Slope*spot*h.grown + h.Constant
}

// held returns the value at a spot after any dividend of this moment.
func (h *holding) held(spot float64) float64 {
	through := h.ends() && h.line.Step > 0 && spot <= h.level
	switch {
	case through && h.becomes != nil:
		return h.becomes.held(spot)
	case through:
		return h.Rebate(h.time)
	case h.expired:
		return max(h.gain(spot), 0)
	}
	// The value may have a kink on a cap, so the nodes read are all on one side of it.
	const side = 6
	if h.Capped && side <= h.onLevel && h.onLevel < h.line.N-side && math.Abs(math.Log(spot/h.level)) < side*-h.line.Step {
		if spot > h.level {
			return h.line.Expand(spot, 0, h.onLevel+1).Value
		}
		return h.line.Expand(spot, h.onLevel, h.line.N).Value
	}
	return h.line.At(max(spot, math.SmallestNonzeroFloat64))
}

// before returns the value at a spot that is about to fall.
func (h *holding) before(spot, fall float64) float64 {
	held := h.held(max(spot-fall, 0))
	if h.Early {
		return max(held, h.gain(spot))
	}
	return held
}

// enter returns the values just before the end of a leg, smoothed where they bend or jump.
func (h *holding) enter(l leg) []float64 {
	h.time, h.grown = l.end(), math.Exp(l.Growth*l.end())
	mesh, kinks := h.line.Mesh, h.kinks(l.fall)
	value := func(spot float64) float64 { return h.before(spot, l.fall) }
	skipped := 0
	if h.ends() {
		// A dividend is often smaller than a cell, so a jump may lie right beside the level. Smoothing
		// needs two more nodes there. They hold the values' mirror image, upside down, which is how
		// diffusion sees a fixed edge.
		skipped, mesh = 2, grid.Mesh{Origin: mesh.Log(-2), Step: mesh.Step, N: mesh.N + 2}
		edge := h.touched(l.fall)
		value = func(spot float64) float64 {
			if (spot-h.level)*mesh.Step < 0 {
				return 2*edge - h.before(h.level*h.level/spot, l.fall)
			}
			return h.before(spot, l.fall)
		}
		for _, k := range kinks {
			kinks = append(kinks, grid.Kink{Spot: h.level * h.level / k.Spot})
		}
	}
	values := mesh.AppendSpots(nil)
	for i, spot := range values {
		values[i] = value(spot)
	}
	grid.Smooth(values, mesh, value, kinks)
	if h.ends() {
		values[skipped] = h.touched(l.fall)
	}
	return values[skipped:]
}

// touched returns the value on the level, just before a fall.
func (h *holding) touched(fall float64) float64 {
	switch {
	case h.becomes != nil:
		return h.becomes.before(h.level, fall)
	case h.Early:
		return max(h.Rebate(h.time), h.gain(h.level))
	}
	return h.Rebate(h.time)
}

// kinks returns the spots at which the value just before a fall may bend or jump.
func (h *holding) kinks(fall float64) []grid.Kink {
	kinks := []grid.Kink{{Spot: h.level}, {Spot: h.level + fall}}
	if fall > 0 {
		kinks = append(kinks, grid.Kink{Spot: fall})
	}
	for _, each := range []*holding{h, h.becomes} {
		if each != nil && each.Slope != 0 {
			strike := -each.Constant / each.Slope / h.grown
			kinks = append(kinks, grid.Kink{Spot: strike}, grid.Kink{Spot: strike + fall})
		}
	}
	if !h.Early || fall == 0 {
		return kinks
	}
	gap := func(spot float64) float64 { return h.gain(spot) - h.held(max(spot-fall, 0)) }
	spots, last := h.line.Spots, 0.0
	for i, spot := range spots {
		g := gap(spot)
		const rounding = 1e-10 // of the strike
		if i > 0 && (g > 0) != (last > 0) && math.Abs(g-last) > rounding*math.Abs(h.Constant) {
			kinks = append(kinks, grid.Kink{Spot: root.Between(gap, spots[i-1], spot, last, g)})
		}
		last = g
	}
	return kinks
}

// cross steps values back over a leg, and makes them the line. It returns the value on the level
// at every stage, which are the touches of a claim that becomes this one.
func (h *holding) cross(l leg, u, touches []float64) (onLevel []float64) {
	h.roller.Frame = l.Frame
	slope := h.Slope * math.Exp(l.Growth*l.start)
	h.roller.Roll(u, h.line.Step, l.steps, func(left float64) grid.Bounds {
		b := grid.Bounds{Shift: math.Inf(-1)}
		if h.Early {
			b = l.Exercise(slope, h.Constant, left)
		}
		b.First, b.Last = u[0], u[len(u)-1]
		if h.becomes != nil {
			b.First, touches = touches[0], touches[1:]
		} else if h.Rebate != nil {
			b.First = h.Rebate(l.end()-left) * math.Exp(l.Rate*left)
		}
		return b
	}, func(stage []float64) {
		if 0 <= h.onLevel && h.onLevel < len(stage) {
			onLevel = append(onLevel, stage[h.onLevel])
		}
	})
	discount := l.Discount()
	for i := range u {
		u[i] *= discount
	}
	h.line.Values, h.expired = u, false
	return onLevel
}
