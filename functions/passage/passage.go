// Package passage is the law of the first time that the logarithm of the spot, a
// Brownian motion with drift, reaches a level (Broadie and Detemple, section 1.5). It is in
// the numerics layer, and serves capped calls and knock-ins.
//
// For a level at a distance h, a drift m towards it and a vol σ, the time has the inverse
// Gaussian density h/(σs^(3/2))·φ((h − ms)/σ√s). The paths that have not reached the level have a
// normal density less its reflection in the level, weighted by e^(2hm/σ²). That weight can overflow
// while the tail that it multiplies underflows, so the two are always taken together. Expectations
// with no closed form are Gauss-Legendre sums, on panels that follow the density.
package passage

import (
	"math"

	"snell/functions/gauss"
	"snell/functions/normal"
)

// Walk starts at 0 and has this drift and vol a year. Level is not 0.
type Walk struct{ Level, Drift, Vol float64 }

// upward returns the distance to the level and the drift towards it.
func (w Walk) upward() (h, m float64) {
	if w.Level < 0 {
		return -w.Level, -w.Drift
	}
	return w.Level, w.Drift
}

// Discounted returns E[e^(−ρτ); τ ≤ t] for the passage time τ. With h the distance, m the
// drift towards the level and f = √(m² + 2ρσ²), it is
//
//	e^(h(m−f)/σ²) N((ft − h)/σ√t) + e^(h(m+f)/σ²) N(−(ft + h)/σ√t).
//
// A negative ρ can make f imaginary, and then it is integrated.
func (w Walk) Discounted(rho, t float64) float64 {
	h, m := w.upward()
	variance, spread := w.Vol*w.Vol, w.Vol*math.Sqrt(t)
	f := math.Sqrt(m*m + 2*rho*variance)
	if math.IsNaN(f) {
		return w.Expect(t, func(time float64) float64 { return math.Exp(-rho * time) })
	}
	lesser, greater := (m-f)/variance, (m+f)/variance
	if m > 0 { // the same, without the cancellation
		lesser = -2 * rho / (m + f)
	}
	return normal.ScaledCDF(h*lesser, (f*t-h)/spread) + normal.ScaledCDF(h*greater, -(f*t+h)/spread)
}

// Expect returns E[g(τ); τ ≤ t], for a g that is smooth but for a root at t. The density
// h/(σs^(3/2))·φ((h − ms)/σ√s) is integrated in x = ln(s/(t − s)).
func (w Walk) Expect(t float64, g func(time float64) float64) float64 {
	h, m := w.upward()
	// The integral starts where the level is still ten standard deviations away, or the drift has
	// covered a tenth of the way. It ends at x = 24, within 4e-11 of t. Panels widen as the
	// integrand flattens into e^(−x).
	logit := func(s float64) float64 { return math.Log(s / (t - s)) }
	low := logit(min(h*h/(w.Vol*w.Vol)/100, h/math.Abs(m)/10, t/100))
	breaks := []float64{1, 2, 3, 4.5, 7, 11, 16}
	for x := 0.0; x > low; x -= 1.5 {
		breaks = append(breaks, x)
	}
	if m > 0 { // a strong drift makes a narrow bell
		for _, s := range gauss.Around(h/m, w.Vol*math.Sqrt(h/m)/m) {
			if 0 < s && s < t {
				breaks = append(breaks, logit(s))
			}
		}
	}
	return gauss.Integrate(func(x float64) float64 {
		s := t / (1 + math.Exp(-x))
		spread := w.Vol * math.Sqrt(s)
		density := h / spread * normal.PDF((h-m*s)/spread) / (1 + math.Exp(x))
		if density < 1e-16 {
			return 0
		}
		return density * g(s)
	}, low, 24, breaks...)
}

// Survives returns the chance that the walk has not reached a positive level by t, and
// is then above from.
func (w Walk) Survives(t, from float64) float64 {
	h, mean, spread := w.Level, w.Drift*t, w.Vol*math.Sqrt(t)
	if from >= h {
		return 0
	}
	reflection := 2 * h * w.Drift / (w.Vol * w.Vol)
	return normal.CDF((mean-from)/spread) - normal.CDF((mean-h)/spread) -
		normal.ScaledCDF(reflection, (-h-mean)/spread) + normal.ScaledCDF(reflection, (from-2*h-mean)/spread)
}

// Density returns the density at x of a walk that has not reached a positive level by t.
func (w Walk) Density(t, x float64) float64 {
	spread := w.Vol * math.Sqrt(t)
	return normal.PDF((x-w.Drift*t)/spread) / spread * -math.Expm1(-2*w.Level*(w.Level-x)/(spread*spread))
}
