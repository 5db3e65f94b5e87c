package boundary

import (
	"math"

	"snell/functions/normal"
)

// equation is the integral equation of the boundary: Broadie and Detemple's
// (1.4.2) for the put, differentiated in the spot and set to −1 on the boundary
// (smooth pasting). With κ = μ + v/2 and u the time from now,
//
//	e^(−cτ) N(D) + ∫₀^τ c e^(−cu) N(d) du = ∫₀^τ e^(−cu) φ(d) m(τ−u) / √u du,
//
//	D = (ln X / v − y(τ) + κτ) / √τ,   d = (y(τ−u) − y(τ) + κu) / √u,
//	m = (a/B − c) / v.
//
// It has the same solution as their value-matching form (1.4.5), but is of the
// second kind, so that Newton's method is well conditioned on it.
type equation struct {
	v, c  float64
	kappa float64
	limit float64 // ln X / v
	// m = scale·(e^(vy) − 1)/v + floor, which does not cancel as v → 0.
	scale, floor float64
}

func newEquation(p Put) equation {
	return equation{
		v: p.V, c: p.C,
		kappa: p.Drift() + p.V/2,
		limit: p.LogLimit() / p.V,
		scale: max(p.A, p.C), floor: max(p.Drift(), 0),
	}
}

// gain is m, the rate at which early exercise earns on the boundary.
func (e *equation) gain(depth float64) float64 {
	if e.scale == 0 {
		return e.floor
	}
	return e.scale*math.Expm1(e.v*depth)/e.v + e.floor
}

// point is a node of the two integrals.
type point struct {
	root   float64 // √u
	weight float64 // includes e^(−cu)
	depth  float64 // y(τ−u)
	gain   float64 // m(τ−u)

	// The rest is for points on the part of the curve that is being solved for.
	rootTau float64                  // √(τ−u)
	mix     [panelDegree + 1]float64 // g(τ−u) as a sum over the panel's nodes
	slope   [2]float64               // of each side of the equation, in y(τ−u)
}

// residual returns ln(left/right) at time tau for the depth y, and its
// derivative in y. It leaves in each point's slope[0] the derivative in that
// point's depth.
//
// Terms are moved across so that both sides are sums of positive numbers. For a
// large negative c they would still cancel, so N(d) is replaced by 1 − N(−d).
func (e *equation) residual(tau, y float64, points []point) (f, slope float64) {
	const left, right = 0, 1
	var side, dSide [2]float64
	sign, endSide, sumSide := 1.0, left, left
	switch {
	case e.c*tau < -1:
		sign, endSide, side[left] = -1, right, 1
	case e.c < 0:
		sumSide = right
	}

	root := math.Sqrt(tau)
	d := (e.limit - y + e.kappa*tau) / root
	discount := math.Exp(-e.c * tau)
	side[endSide] += discount * normal.CDF(sign*d)
	dSide[endSide] -= sign * discount * normal.PDF(d) / root

	c := math.Abs(e.c)
	for i := range points {
		p := &points[i]
		d := (p.depth-y)/p.root + e.kappa*p.root
		density := p.weight * normal.PDF(d) / p.root
		side[right] += density * p.gain
		p.slope = [2]float64{right: -density * p.gain * d / p.root}
		if c != 0 {
			side[sumSide] += c * p.weight * normal.CDF(sign*d)
			p.slope[sumSide] += sign * c * density
		}
		dSide[left] -= p.slope[left]
		dSide[right] -= p.slope[right]
		p.slope[right] += density * (e.scale + e.v*(p.gain-e.floor))
	}
	overLeft, overRight := 1/side[left], 1/side[right]
	for i := range points {
		p := &points[i]
		p.slope[0] = p.slope[left]*overLeft - p.slope[right]*overRight
	}
	return math.Log(side[left] * overRight), dSide[left]*overLeft - dSide[right]*overRight
}
