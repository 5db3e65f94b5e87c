// Package grid is the one-dimensional finite-difference engine: values on a mesh
// that is even in the logarithm of the spot, a second-order time step with early
// exercise solved exactly, interpolation, and the treatment of kinks.
//
// Every operation is exact for values that are linear in the spot, as all option
// values become far from the strike. So the ends of a mesh need no special care,
// and a tiny time value deep in the money is not lost in the error of a large payoff.
//
// It is in the numerics layer. The time step is TR-BDF2, and early exercise is solved by
// Brennan and Schwartz's sweep; [Stepper.Step] has the details.
package grid

import (
	"math"

	"snell/functions/fastmath"
)

// Mesh is the spots exp(Origin + i·Step) for i below N. Step may be negative:
// users of the package put first the end at which exercise happens.
type Mesh struct {
	Origin, Step float64
	N            int
}

// Cover returns a mesh that spans [low, high] in the logarithm, with nodes at whole
// steps from anchor. Moving the ends does not move the nodes, so values stay smooth.
func Cover(low, high, anchor, step float64) Mesh {
	from, to := (low-anchor)/step, (high-anchor)/step
	first, last := math.Floor(min(from, to)), math.Ceil(max(from, to))
	return Mesh{Origin: anchor + first*step, Step: step, N: max(int(last-first)+1, stencil)}
}

// Halved returns the mesh with the same ends and half the step.
func (m Mesh) Halved() Mesh { return Mesh{m.Origin, m.Step / 2, 2*m.N - 1} }

// Shifted returns the mesh with every spot multiplied by exp(by).
func (m Mesh) Shifted(by float64) Mesh { return Mesh{m.Origin + by, m.Step, m.N} }

// Log returns the logarithm of the spot at a position, which counts nodes and need not be whole.
func (m Mesh) Log(position float64) float64 { return m.Origin + position*m.Step }

// Spot returns the spot at a position.
func (m Mesh) Spot(position float64) float64 { return fastmath.Exp(m.Log(position)) }

// Position is the inverse of Spot.
func (m Mesh) Position(spot float64) float64 { return (fastmath.Log(spot) - m.Origin) / m.Step }

// AppendSpots appends the spot of every node.
func (m Mesh) AppendSpots(spots []float64) []float64 {
	growth := math.Expm1(m.Step)
	var spot float64
	for i := range m.N {
		spot += spot * growth
		if i%16 == 0 { // afresh now and then, so that rounding does not add up
			spot = m.Spot(float64(i))
		}
		spots = append(spots, spot)
	}
	return spots
}

// stencil is the number of nodes through which values are interpolated.
const stencil = 6

// Line is a function of the spot, known at the nodes of a mesh.
type Line struct {
	Mesh
	Spots, Values []float64

	nodes, weights [stencil]float64 // of Lagrange's formula in spot/Spots[first] − 1
}

// NewLine returns the line with these values, using spots as scratch space.
func NewLine(m Mesh, spots, values []float64) Line {
	l := Line{Mesh: m, Spots: m.AppendSpots(spots[:0]), Values: values}
	for k := range l.nodes {
		l.nodes[k] = math.Expm1(float64(k) * m.Step)
	}
	for k, z := range l.nodes {
		product := 1.0
		for j, other := range l.nodes {
			if j != k {
				product *= z - other
			}
		}
		l.weights[k] = 1 / product
	}
	return l
}

// At returns the value at a spot: by a polynomial of degree 5 in the spot inside
// the mesh, and by a straight line beyond it.
func (l *Line) At(spot float64) float64 {
	position := l.Position(spot)
	if !(0 <= position && position <= float64(l.N-1)) {
		i, j := 0, 1
		if position > 0 {
			i, j = l.N-1, l.N-2
		}
		return l.Values[i] + (spot-l.Spots[i])*(l.Values[j]-l.Values[i])/(l.Spots[j]-l.Spots[i])
	}
	first := min(max(int(position)-stencil/2+1, 0), l.N-stencil)
	z := spot/l.Spots[first] - 1
	y, w, n := (*[stencil]float64)(l.Values[first:]), &l.weights, &l.nodes
	a, b, c, d, e, f := z, z-n[1], z-n[2], z-n[3], z-n[4], z-n[5]
	ab, cd, ef := a*b, c*d, e*f
	return (y[0]*w[0]*b+y[1]*w[1]*a)*cd*ef + (y[2]*w[2]*d+y[3]*w[3]*c)*ab*ef + (y[4]*w[4]*f+y[5]*w[5]*e)*ab*cd
}

// Local is a value and its first two derivatives in the spot.
type Local struct{ Value, Slope, Bend float64 }

// Expand differentiates, at a spot, the polynomial through the nodes nearest to it
// among from to to−1. Limiting the nodes keeps it from reaching across a boundary.
func (l *Line) Expand(spot float64, from, to int) (at Local) {
	first := max(min(int(math.Floor(l.Position(spot)))-stencil/2+1, to-stencil), from)
	n := min(stencil, to-first)
	x := l.Spots[first : first+n]
	var differences [stencil]float64
	copy(differences[:n], l.Values[first:])
	for order := 1; order < n; order++ {
		for k := n - 1; k >= order; k-- {
			differences[k] = (differences[k] - differences[k-1]) / (x[k] - x[k-order])
		}
	}
	for k := n - 1; k >= 0; k-- {
		gap := spot - x[k]
		at = Local{at.Value*gap + differences[k], at.Slope*gap + at.Value, at.Bend*gap + 2*at.Slope}
	}
	return at
}

// Extrapolate removes the second-order error from a result, given the same result
// from a mesh and time steps twice as wide (Richardson).
func Extrapolate(coarse, fine float64) float64 { return fine + (fine-coarse)/3 }

// Extrapolated applies Extrapolate to each field, with l as the coarse result.
func (l Local) Extrapolated(fine Local) Local {
	return Local{Extrapolate(l.Value, fine.Value), Extrapolate(l.Slope, fine.Slope), Extrapolate(l.Bend, fine.Bend)}
}
