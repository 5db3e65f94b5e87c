// Package gauss integrates smooth functions by Gauss-Legendre rules. It is in the
// numerics layer.
//
// The nodes are found by Newton's method on the three-term recurrence (Abramowitz
// and Stegun, Handbook of Mathematical Functions, 22.7.10 and 25.4.29). They are not
// taken from gonum's tables, where in version 0.17 the weights of the 26-point rule
// sum to 0.989.
package gauss

import (
	"math"
	"slices"
)

// Node is a point of a quadrature rule and its weight.
type Node struct{ X, W float64 }

// Legendre returns the n-point rule on [0, 1] in rising order. It is exact for
// polynomials of degree below 2n. With x a root of the Legendre polynomial Pₙ,
//
//	X = (1 + x)/2,  W = 1/((1 − x²) Pₙ′(x)²).
//
// The work grows as n². An n below 1 gives no nodes.
func Legendre(n int) []Node {
	nodes := make([]Node, max(n, 0))
	for i := 0; 2*i < n; i++ {
		// The first guess is within 3% of the gap between roots, and each step
		// doubles the correct digits, so five steps reach rounding error.
		x := math.Cos(math.Pi * (float64(i) + 0.75) / (float64(n) + 0.5))
		for range 5 {
			p, slope := legendre(n, x)
			x -= p / slope
		}
		_, slope := legendre(n, x)
		weight := 1 / ((1 - x) * (1 + x) * slope * slope)
		nodes[i] = Node{(1 - x) / 2, weight}
		nodes[n-1-i] = Node{(1 + x) / 2, weight}
	}
	return nodes
}

// legendre returns Pₙ(x) and its derivative, for n ≥ 1 and |x| < 1.
func legendre(n int, x float64) (p, slope float64) {
	before, p := 1.0, x
	for k := 1.0; k < float64(n); k++ {
		before, p = p, ((2*k+1)*x*p-k*before)/(k+1)
	}
	return p, float64(n) * (before - x*p) / ((1 - x) * (1 + x))
}

var compositeRule = Legendre(12)

// Integrate integrates f from low to high, with 12 nodes on each piece between the
// breaks. They may be in any order, and those outside the range are ignored.
func Integrate(f func(x float64) float64, low, high float64, breaks ...float64) (sum float64) {
	breaks = append(slices.Clone(breaks), high)
	slices.Sort(breaks)
	for _, to := range breaks {
		if low < to && to <= high {
			for _, node := range compositeRule {
				sum += (to - low) * node.W * f(low+(to-low)*node.X)
			}
			low = to
		}
	}
	return sum
}

// Around returns breaks that resolve a bell or a kink of this width at a centre.
func Around(centre, width float64) (breaks []float64) {
	for _, k := range []float64{-9, -5, -2, 0, 2, 5, 9} {
		breaks = append(breaks, centre+k*width)
	}
	return breaks
}
