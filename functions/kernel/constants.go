package kernel

import (
	"math"

	"snell/functions/chebyshev"
	"snell/functions/normal"
)

// Both kernels build the normal distribution from two polynomials.
//
// The exponential is eˣ = 2ᵏ·P(f), where k + f = x/ln 2 and |f| ≤ 1/2.
//
// The tail is N(−d) = exp(−d²/2)·t·Q(t) for d ≥ 0, where t = 1/(d + millsShift).
// The product t·Q(t) is Mills's ratio over √(2π), so the error is relative however
// far out d lies, and below 2e-10.
const (
	expTerms   = 9 // relative error 2e-12
	millsTerms = 13
	millsShift = 4.5
	millsReach = 40
	// lowestLog2 keeps 2ᵏ, and its products with weights, normal numbers.
	lowestLog2 = -900
	lowestLog  = lowestLog2 * math.Ln2
	// roundingShift, added to a small number, leaves the nearest integer plus
	// the exponent bias in the low bits.
	roundingShift = 3<<51 + 1023
)

// constants are laid out for the assembly, each repeated across the lanes.
type constants struct {
	Exp       [expTerms]Vector
	Mills     [millsTerms]Vector // in powers of x = MillsGain·t − MillsBias
	Shift     Vector
	MillsGain Vector
	MillsBias Vector
	Lowest    Vector
	Rounding  Vector
	MinusLog2 Vector // −1/ln 2
	HalfLog2  Vector // −1/(2 ln 2)
	One       Vector
	Peak      Vector // φ(0)
	SignBit   Vector
}

var approximations = fitConstants()

func fitConstants() (k constants) {
	spread := func(x float64) Vector { return Vector{x, x, x, x} }
	for i, p := range chebyshev.Powers(func(x float64) float64 { return math.Exp2(x / 2) }, expTerms) {
		k.Exp[i] = spread(math.Ldexp(p, i))
	}

	const low, high = 1 / (millsReach + millsShift), 1 / millsShift
	const gain, bias = 2 / (high - low), (high + low) / (high - low)
	mills := func(x float64) float64 {
		t := (x + bias) / gain
		d := 1/t - millsShift
		return normal.ScaledCDF(d*d/2, -d) / t
	}
	for i, p := range chebyshev.Powers(mills, millsTerms) {
		k.Mills[i] = spread(p)
	}

	k.Shift, k.MillsGain, k.MillsBias = spread(millsShift), spread(gain), spread(bias)
	k.Lowest, k.Rounding = spread(lowestLog2), spread(roundingShift)
	k.MinusLog2, k.HalfLog2 = spread(-math.Log2E), spread(-math.Log2E/2)
	k.One, k.Peak, k.SignBit = spread(1), spread(normal.PeakDensity), spread(math.Copysign(0, -1))
	return k
}
