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
const (
	// Beside a boundary that moves much faster than the spot diffuses, p is an exponential.
	fastShape = 1.0
	// Beside one that stands still it is the second integral of erfc, for which the figure is
	// π/4. A boundary of a quarter year lies between.
	usualShape = 0.82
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
