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
