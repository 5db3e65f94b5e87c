// Package stochvol is the model of Broadie, Detemple, Ghysels and Torrès (1996b, section
// 2), in which the stock's variance, and perhaps its yield, are random. It is in the engines layer.
//
// Prices and boundaries come from finite differences in spot, variance and yield: the modified
// Craig-Sneyd scheme (in 't Hout and Welfert, 2009), with Ikonen and Toivanen's splitting for
// early exercise, steps on the ex-dates, and two meshes extrapolated. European prices in Heston's
// model come from Lewis's Fourier integral, and [Stride] draws paths for simulation.
package stochvol

import "math"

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
