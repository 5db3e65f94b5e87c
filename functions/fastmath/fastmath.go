// Package fastmath has the exponential and logarithm of the inner loops. They look up a
// table and finish with a short polynomial, which is faster than
// package math's and within a few units of the last place.
// It is in the numerics layer. BenchmarkBesideMath measures the gain.
package fastmath

import "math"

const (
	tableBits = 7
	tableSize = 1 << tableBits
	// ln 2 in two parts, the first so short that its multiples are exact.
	ln2High = 0x1.62e42fep-1
	ln2Low  = math.Ln2 - ln2High
)

var (
	powers     [tableSize]float64                                // 2^(j/128)
	logarithms [tableSize]struct{ centre, inverse, log float64 } // for mantissas near each centre
)

// lowestMantissa begins the range [0.6875, 1.375) to which Log reduces its argument.
// Half a cell is taken off, so that 1 is a cell's centre and Log is exact near it.
const lowestMantissa = 0x3fe6000000000000 - 1<<(51-tableBits)

func init() {
	for j := range tableSize {
		powers[j] = math.Exp2(float64(j) / tableSize)
		centre := math.Float64frombits(lowestMantissa + uint64(2*j+1)<<(51-tableBits))
		logarithms[j].centre, logarithms[j].inverse, logarithms[j].log = centre, 1/centre, math.Log(centre)
	}
}

// Exp returns eˣ, as 2^(k/128)·eʳ with |r| ≤ ln 2/256.
func Exp(x float64) float64 {
	if !(math.Abs(x) < 700) {
		return math.Exp(x)
	}
	const shift = 3 << 51 // adding it rounds to a whole number, which is left in the low bits
	shifted := x*(tableSize/math.Ln2) + shift
	k, bits := shifted-shift, math.Float64bits(shifted)
	r := x - k*(ln2High/tableSize) - k*(ln2Low/tableSize)
	scale := math.Float64frombits(math.Float64bits(powers[bits%tableSize]) + bits>>tableBits<<52)
	r2 := r * r
	return scale + scale*(r+r2*(1.0/2+r*(1.0/6))+r2*r2*(1.0/24+r*(1.0/120)))
}

// Log returns ln x, as k·ln 2 + ln c + ln(1 + r) with |r| ≤ 1/256.
func Log(x float64) float64 {
	if !(x >= 1e-300 && x <= 1e300) {
		return math.Log(x)
	}
	bits := math.Float64bits(x)
	offset := bits - lowestMantissa
	cell, k := &logarithms[offset>>(52-tableBits)%tableSize], float64(int64(offset)>>52)
	r := (math.Float64frombits(bits-offset>>52<<52) - cell.centre) * cell.inverse
	r2 := r * r
	return (k*ln2High + cell.log) + (r + (k*ln2Low + r2*(-1.0/2+r*(1.0/3)+r2*(-1.0/4+r*(1.0/5)+r2*(-1.0/6+r*(1.0/7))))))
}
