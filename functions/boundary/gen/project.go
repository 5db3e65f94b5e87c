package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"snell/functions/boundary"
	"snell/functions/gauss"
	"snell/functions/kernel"
)

// project returns the table's row for a curve: the polynomial in ∛τ that equals
// the depth today and minimises ∫ error² u^(−5/2) du, where u = 1 − τ.
//
// The error is then orthogonal to the weights with which the boundary enters a
// price (u^(−1/2)) and its gamma (u^(−3/2)), and nearly drops out of both. For a
// yield just above the rate, where the boundary bends sharply, that is 30 times
// more accurate than the interpolating polynomial.
func project(curve *boundary.Curve) (row kernel.Row) {
	const last = kernel.Width - 1
	row[last] = curve.Depth(1)
	for i, s := range projection.samples {
		rest := s.weight * (curve.Depth(s.tau) - s.today*row[last])
		for j := range last {
			row[j] += projection.inverse.At(j, i) * rest
		}
	}
	return row
}

// sample is a node of the integral above.
type sample struct {
	tau    float64
	weight float64 // the square root of the node's weight
	today  float64 // the share of today's column at tau
}

var projection = func() (p struct {
	samples []sample
	inverse mat.Dense
}) {
	const n = 80
	design, identity := mat.NewDense(n, kernel.Width-1, nil), mat.NewDense(n, n, nil)
	for i, node := range gauss.Legendre(n) {
		sin, cos := math.Sincos(node.X * math.Pi / 2)
		tau := sin * sin * sin
		mix := boundary.Mix(tau)
		s := sample{tau, math.Sqrt(node.W * sin * sin * cos * math.Pow(1-tau, -2.5)), mix[kernel.Width-1]}
		for j := range kernel.Width - 1 {
			design.Set(i, j, s.weight*mix[j])
		}
		identity.Set(i, i, 1)
		p.samples = append(p.samples, s)
	}
	if err := p.inverse.Solve(design, identity); err != nil {
		panic(err)
	}
	return p
}()
