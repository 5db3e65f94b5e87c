// Package gauss holds Gauss-Legendre rules in a form suited to inner loops.
package gauss

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// Node is a point of a quadrature rule and its weight.
type Node struct{ X, W float64 }

// Legendre returns the n-point rule on [0, 1] in rising order. It is exact for
// polynomials of degree below 2n.
func Legendre(n int) []Node {
	x, w := make([]float64, n), make([]float64, n)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	nodes := make([]Node, n)
	for i := range nodes {
		nodes[i] = Node{x[i], w[i]}
	}
	slices.SortFunc(nodes, func(a, b Node) int { return cmp.Compare(a.X, b.X) })
	return nodes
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
