// Package boundary finds the early-exercise boundary of the American put. It is in the engines layer.
//
// By put-call symmetry no call is needed, and by scaling a put with strike 1
// and a life of 1 stands for every other. Its boundary B depends on three
// numbers, those of [Put]. With X = min(1, r/q), the boundary at expiry, and τ
// the share of the life that is left, the package works with the depth
//
//	y(τ) = ln(X/B(τ)) / v ≥ 0,
//
// the distance below X in standard deviations. [Solve] computes it from the
// integral equation; [Lookup] reads it from a table of such solutions.
package boundary

import "math"

// Put is an American put with strike 1 and a life of 1. It has a single
// boundary, as this package requires, when A > 0, or A = 0 and C < 0.
type Put struct {
	V float64 // σ√T, positive
	A float64 // rT
	C float64 // qT
}

// Drift is μ = (a − c)/v, the growth of the forward in standard deviations.
func (p Put) Drift() float64 { return (p.A - p.C) / p.V }

// LogLimit is ln X, the logarithm of the boundary at expiry
// (Broadie and Detemple, Proposition 1.4.4).
func (p Put) LogLimit() float64 {
	if p.C > p.A {
		return -math.Log1p((p.C - p.A) / p.A)
	}
	return 0
}

// Shortened is the same put with the share tau of its life left.
func (p Put) Shortened(tau float64) Put {
	return Put{V: p.V * math.Sqrt(tau), A: p.A * tau, C: p.C * tau}
}

// PerpetualExponent is the β for which the perpetual put is worth a
// multiple of S^−β, with boundary β/(1+β). It is the larger root of
//
//	v²β²/2 − (a − c − v²/2)β − a = 0
//
// (Broadie and Detemple, Corollary 1.4.6, mirrored). For a < 0 it may be negative or NaN.
func (p Put) PerpetualExponent() float64 {
	m := p.Drift() - p.V/2
	root := math.Sqrt(m*m + 2*p.A)
	if m >= 0 {
		return (m + root) / p.V
	}
	return 2 * p.A / (root - m) / p.V
}

// horizon is the share of the life beyond which the boundary no longer moves.
// Its distance from the perpetual boundary decays like exp(κD − λτ), where
// κ = μ + v/2, λ = c + κ²/2, and D is the perpetual depth; the horizon makes
// that e⁻²¹, or 1e-9. Solving up to it alone keeps a tiny vol as easy as any.
func (p Put) horizon() float64 {
	kappa := p.Drift() + p.V/2
	reach := 21.0
	if kappa > 0 {
		reach += kappa * (math.Log1p(1/p.PerpetualExponent()) + p.LogLimit()) / p.V
	}
	if lambda := p.C + kappa*kappa/2; lambda > reach {
		return reach / lambda
	}
	return 1
}
