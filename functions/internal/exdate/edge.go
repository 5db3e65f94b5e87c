package exdate

import (
	"math"

	"snell/functions/kernel"
)

// mostTries bounds every search along the levels.
const mostTries = 60

// seek returns the level at which probe changes from outside to inside, going from w
// in the direction side (±1). probe also suggests a move in that direction, or NaN. Moves are held
// to a stride that doubles each time it binds, and within the bracket once there is one.
func (s *solver) seek(w, side, stride, tolerance float64, probe func(w float64) (outside bool, move float64)) float64 {
	at, low, high := side*w, math.Inf(-1), math.Inf(1)
	for range mostTries {
		outside, move := probe(side * at)
		direction := -1.0
		if outside {
			low, direction = at, 1
		} else {
			high = at
		}
		if math.Abs(move) <= tolerance {
			return side * (at + move)
		}
		if !(move*direction > 0 && move*direction < stride) {
			move = direction * stride
			stride *= 2
		}
		at += move
		if !(math.Abs(move) < 0.7*(high-low)) { // it leaves the bracket, or might cycle between its ends
			at = (low + high) / 2
		}
		if high-low <= tolerance {
			return side * at
		}
	}
	s.declineIf(true)
	return w
}

// The shapes of a premium p near its boundary, as p·p″/p′².
var (
	// Beside a boundary that moves much faster than the spot diffuses, p is an exponential.
	fastShape = 1.0
	// Beside one that stands still it is the second integral of erfc, for which the figure is
	// π/4. A boundary of a quarter year lies between.
	usualShape = 0.88
)

// edge estimates an edge of the exercise region from the gain f of holding to the end of the
// stretch, alone. On the boundary the premium p has p = −f, p′ = −f′, and p″ = 2ρ/σ² − f″ by
// the pricing equation, so given its shape the edge is where
//
//	shape·f′² + f·(2ρ/σ² − f″) = 0.
//
// Each step solves that for the parabola through f. The side is 1 for the near edge and −1 for the far.
func (s *solver) edge(st *stretch, m *moment, w, side, shape, tolerance float64) float64 {
	return s.seek(w, side, m.sd, tolerance*m.sd, func(w float64) (bool, float64) {
		spot := s.spotAt(w)
		f := s.heldGain(st, m, w, spot)
		fall, bend := -side*f.Slope, max(s.pasting(spot)-f.Curve, 0)
		if fall <= 0 {
			return false, math.NaN()
		}
		a, b, c := f.Curve*(shape*f.Curve+bend/2), fall*(2*shape*f.Curve+bend), shape*fall*fall+f.Value*bend
		return c > 0, 2 * c / (b + math.Sqrt(max(b*b-4*a*c, 0)))
	})
}

// trough returns the level at which the gain of holding is least.
func (s *solver) trough(st *stretch, m *moment, w float64) float64 {
	const tolerance = 0.03 // of a standard deviation; the gain is off by its square
	return s.seek(w, 1, m.sd, tolerance*m.sd, func(w float64) (bool, float64) {
		f := s.heldGain(st, m, w, s.spotAt(w))
		// In the spot the gain is convex, and this is its second derivative there, times S².
		return f.Slope < 0, -f.Slope / max(f.Curve-s.sign*f.Slope, 0)
	})
}

// layer returns the premium at the level w beside a fast edge: the exponential that meets the
// gain of holding there with the opposite value and slope.
func (s *solver) layer(st *stretch, m *moment, edge, w float64) kernel.Local {
	f := s.heldGain(st, m, edge, s.spotAt(edge))
	decay := f.Slope / f.Value
	if !(f.Value < 0 && decay*(w-edge) <= 1) {
		return kernel.Local{}
	}
	p := -f.Value * math.Exp(decay*(w-edge))
	return kernel.Local{Value: p, Slope: decay * p, Curve: decay * decay * p}
}

// exercisedAmong returns the levels at which a call's gain of holding is not positive, among the
// spots from low to high. The gain is convex in the spot and lies above the line least, and gain
// gives its value and slope. Newton's method then nears each root from outside without passing it.
func (s *solver) exercisedAmong(low, high float64, least line, tolerance float64, gain func(spot float64) (value, slope float64)) span {
	if least.at(low) >= 0 && (least.stock >= 0 || least.at(high) >= 0) {
		return nowhere
	}
	if least.stock > 0 {
		high = min(high, -least.cash/least.stock)
	}
	root := func(spot, side float64) (_ float64, found bool) {
		for try := range mostTries {
			value, slope := gain(spot)
			if value <= 0 && try == 0 {
				return spot, true
			}
			if side*slope >= 0 {
				return spot, value <= 0
			}
			move := -value / slope
			spot += move
			if spot < low || spot > high {
				return spot, false
			}
			if math.Abs(move) <= tolerance*spot {
				return spot, true
			}
		}
		s.declineIf(true)
		return spot, false
	}
	near, found := root(low, 1)
	if !found {
		return nowhere
	}
	region := span{s.level(near), math.Inf(1)}
	if least.stock > 0 {
		far, found := root(high, -1)
		s.declineIf(!found || far < near)
		if far < high || least.at(high) > -tiny*high {
			region.far = s.level(far)
		}
	}
	return region
}

// kinkTolerance, in standard deviations of the next stretch, is the last step in the search for
// a call's critical spot. The error left is about its square, and that of a price the square of that.
const kinkTolerance = 2e-3

// callTaken returns the levels at which a call is exercised just before the drop that ends a stretch.
func (s *solver) callTaken(st, next *stretch) span {
	gain := func(spot float64) (value, slope float64) {
		after := max(spot-st.dividend, tiny)
		w := s.level(after)
		if next.region.contains(w) {
			return -st.dividend, 0
		}
		l := s.value(next, next.steps, &next.view, w, after)
		return l.Value - (spot - 1), l.Slope/after - 1
	}
	low, high := max(s.spotAt(st.cone.near), 1), s.spotAt(st.cone.far)
	if low >= high {
		return nowhere
	}
	taken := s.exercisedAmong(low, high, st.hold.minus(s.payoff()), kinkTolerance*next.view.sd, gain)
	if taken.empty() {
		return taken
	}
	inside := span{max(taken.near+st.spread/2, st.centre), taken.far}
	s.early = true
	if inside.near < min(inside.far, st.cone.far) && st.spread > 0 {
		loss, _ := gain(s.spotAt(inside.near))
		s.noteGain(st, inside, -loss)
	}
	return taken
}
