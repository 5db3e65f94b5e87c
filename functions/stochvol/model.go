// Package stochvol is the model of Broadie, Detemple, Ghysels and Torrès (1996b, section
// 2), in which the stock's variance, and perhaps its yield, are random. It is an engine.
//
// Prices and boundaries come from finite differences in spot, variance and yield: the modified
// Craig-Sneyd scheme (in 't Hout and Welfert, 2009), with Ikonen and Toivanen's splitting for
// early exercise, steps on the ex-dates, and two meshes extrapolated. European prices in Heston's
// model come from Lewis's Fourier integral, and [Stride] draws paths for simulation.
package stochvol

import (
	"math"
	"math/rand/v2"

	"snell/functions/fastmath"
)

// Kind is the law of the variance.
type Kind uint8

// The kinds.
const (
	// Heston is dv = κ(θ − v)dt + ξ√v dW.
	Heston Kind = iota
	// LogVariance is d ln v = κ(ln θ − ln v)dt + ξ dW, the limit of EGARCH (their 3.9).
	LogVariance
)

// Model holds the parameters under the pricing measure. V0 and Theta are variances, and
// Rho is the correlation of dW with the stock.
type Model struct {
	Kind                            Kind
	V0, Kappa, Theta, VolOfVol, Rho float64
	// Yield, if set, makes the dividend yield random too.
	Yield *Yield
}

// Yield is dq = κ(θ − q)dt + σ dZ. Z is correlated with the stock by Rho, and with the
// variance only through the stock.
type Yield struct{ Kappa, Theta, Vol, Rho float64 }

// decayed returns ∫₀ᵗ e^(−κs) ds.
func decayed(kappa, t float64) float64 {
	if kappa*t < 1e-12 {
		return t
	}
	return -math.Expm1(-kappa*t) / kappa
}

// Point is the state of a path.
type Point struct{ Variance, Yield float64 }

// Stride is a step of fixed length along a path.
type Stride struct {
	*Model
	dt, rootDt                         float64
	keep, spread, apart                float64 // of the variance: e^(−κ dt), its shock's size, √(1−ρ²)
	yieldKeep, yieldSpread, yieldApart float64
}

// Stride prepares steps of length dt.
func (m *Model) Stride(dt float64) Stride {
	s := Stride{Model: m, dt: dt, rootDt: math.Sqrt(dt), keep: fastmath.Exp(-m.Kappa * dt),
		spread: m.VolOfVol * math.Sqrt(decayed(2*m.Kappa, dt)), apart: math.Sqrt(1 - m.Rho*m.Rho)}
	if y := m.Yield; y != nil {
		s.yieldKeep, s.yieldSpread, s.yieldApart = fastmath.Exp(-y.Kappa*dt), y.Vol*math.Sqrt(decayed(2*y.Kappa, dt)), math.Sqrt(1-y.Rho*y.Rho)
	}
	return s
}

// Next moves a point on, and returns the logarithm of the stock's shock, whose exponential
// has mean 1, and the yield that accrued. It is Euler's scheme with exact mean reversion;
// a Heston variance below 0 counts as 0 (full truncation).
func (s *Stride) Next(p *Point, random *rand.Rand) (shock, accrued float64) {
	stock := random.NormFloat64()
	own := s.Rho*stock + s.apart*random.NormFloat64()
	variance := max(p.Variance, 0)
	vol := math.Sqrt(variance)
	if s.Kind == Heston {
		p.Variance += (s.Theta-variance)*(1-s.keep) + s.spread*vol*own
	} else {
		p.Variance = s.Theta * fastmath.Exp(s.keep*fastmath.Log(variance/s.Theta)+s.spread*own)
	}
	accrued = p.Yield * s.dt
	if y := s.Yield; y != nil {
		p.Yield = y.Theta + (p.Yield-y.Theta)*s.yieldKeep + s.yieldSpread*(y.Rho*stock+s.yieldApart*random.NormFloat64())
	}
	return vol*s.rootDt*stock - variance*s.dt/2, accrued
}
