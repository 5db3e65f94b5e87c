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
