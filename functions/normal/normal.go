// Package normal is the standard normal distribution, accurate in relative terms far
// into the lower tail, where option values live. It is in the numerics layer.
//
// The distribution function is Chebyshev interpolation of package math's Erfc, a piece at a time.
package normal

import (
	"math"

	"snell/functions/chebyshev"
	"snell/functions/fastmath"
)

// PeakDensity is φ(0) = 1/√(2π).
const PeakDensity = 1 / (math.Sqrt2 * math.SqrtPi)

// PDF returns φ(x) = exp(−x²/2)/√(2π).
func PDF(x float64) float64 { return PeakDensity * fastmath.Exp(-0.5*x*x) }

// Up to tableReach, the tail N(−d) is exp(−d²/2) times a polynomial on each piece.
const (
	tableReach    = 8
	piecesPerUnit = 4
)

var pieces = func() (all [tableReach * piecesPerUnit][10]float64) {
	for i := range all {
		copy(all[i][:], chebyshev.Powers(func(x float64) float64 {
			d := (float64(i) + (x+1)/2) / piecesPerUnit
			return exactCDF(-d) * math.Exp(d*d/2)
		}, len(all[i])))
	}
	return all
}()

func exactCDF(x float64) float64 { return 0.5 * math.Erfc(x*(-1/math.Sqrt2)) }

// CDF returns N(x), with a relative error below 4e-15·(1 + x²).
func CDF(x float64) float64 {
	scaled := math.Abs(x) * piecesPerUnit
	if !(scaled < tableReach*piecesPerUnit) {
		return exactCDF(x)
	}
	i := int(scaled)
	c, t := &pieces[i%len(pieces)], 2*(scaled-float64(i))-1
	t2 := t * t
	t4 := t2 * t2
	tail := fastmath.Exp(-0.5*x*x) * (c[0] + c[1]*t + t2*(c[2]+c[3]*t) + t4*(c[4]+c[5]*t+t2*(c[6]+c[7]*t)+t4*(c[8]+c[9]*t)))
	// 1 − tail above 0, without a branch that could not be predicted.
	sign := math.Copysign(1, x)
	return (1+sign)/2 - sign*tail
}

// ScaledCDF returns exp(logScale)·N(x), even where the one overflows and the other underflows.
func ScaledCDF(logScale, x float64) float64 {
	if x > -30 {
		return math.Exp(logScale + math.Log(exactCDF(x)))
	}
	z := 1 / (x * x) // the asymptotic series, exact to 1e-14 here
	return math.Exp(logScale-x*x/2) * PeakDensity / -x * (1 - z*(1-3*z*(1-5*z*(1-7*z*(1-9*z)))))
}
