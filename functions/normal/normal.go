// Package normal is the standard normal distribution, accurate in relative
// terms far into the lower tail, where option values live.
package normal

import "math"

// PeakDensity is φ(0) = 1/√(2π).
const PeakDensity = 1 / (math.Sqrt2 * math.SqrtPi)

// CDF returns N(x) = erfc(−x/√2)/2.
func CDF(x float64) float64 { return 0.5 * math.Erfc(x*(-1/math.Sqrt2)) }

// PDF returns φ(x) = exp(−x²/2)/√(2π).
func PDF(x float64) float64 { return PeakDensity * math.Exp(-0.5*x*x) }

// ScaledCDF returns exp(logScale)·N(x), even where the one overflows and the other underflows.
func ScaledCDF(logScale, x float64) float64 {
	if x > -30 {
		return math.Exp(logScale + math.Log(CDF(x)))
	}
	z := 1 / (x * x) // the asymptotic series, exact to 1e-14 here
	return math.Exp(logScale-x*x/2) * PeakDensity / -x * (1 - z*(1-3*z*(1-5*z*(1-7*z*(1-9*z)))))
}
