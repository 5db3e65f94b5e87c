package exdate

import (
	"math"
	"sync"

	"snell/functions/boundary"
	"snell/functions/gauss"
	"snell/functions/kernel"
)

// A boundary that has been open for the time Δ is a polynomial in z = √(its age/Δ), which
// takes up the square root with which it opens. It is held by its levels at some knots.
const leastKnots, mostKnots = 4, 10

// knots holds a number for each knot.
type knots [mostKnots]float64

// firstShare is about z² at the first knot, as a share of the stretch.
const firstShare = 0.004

// source is four nodes of a rule for the premium, an integral over the time u until exercise.
// Times are shares of Δ.
type source struct {
	u, root, invRoot, weight kernel.Vector
	mix                      [mostKnots]kernel.Vector // the boundary at a node is Σ mix[j]·level[j]
}

// scheme is a set of knots, and the rules that go with it.
type scheme struct {
	size  int
	z     knots
	inner [mostKnots][]source // for the premium at each knot
	outer [2][]source         // for the premium at the start of the stretch: usual and doubled
	fine  []source            // the same, however close the spot is to the boundary
}

// The nodes in the rules, at which their error is about that of the knots. With eight
// knots or more, the inner rule has twice as many.
const (
	innerNodes = 8
	outerNodes = 12
)

var schemes = sync.OnceValue(func() (all [mostKnots + 1]*scheme) {
	for size := leastKnots; size <= mostKnots; size++ {
		all[size] = newScheme(size)
	}
	return all
})

// newScheme puts the knots at the Chebyshev extrema, without z = 0: there a put's
// boundary has a logarithm, which the polynomial is left free to follow.
func newScheme(size int) *scheme {
	sc := &scheme{size: size}
	for j := range size {
		sc.z[j] = (1 - math.Cos(math.Pi*float64(j+1)/float64(size))) / 2
	}
	inner := sineRule(innerNodes)
	if size >= innerNodes {
		inner = sineRule(2 * innerNodes)
	}
	for j := range size {
		sc.inner[j] = sc.sources(inner, sc.z[j])
	}
	for i := range sc.outer {
		sc.outer[i] = sc.sources(sineRule(outerNodes<<i), 1)
	}
	sc.fine = sc.sources(logRule(), 1)
	return sc
}

// sineRule is Gauss-Legendre in θ, where u = cos²θ, which removes the square root at each end.
func sineRule(n int) []gauss.Node {
	rule := gauss.Legendre(n)
	for k, node := range rule {
		sin, cos := math.Sincos(node.X * math.Pi / 2)
		rule[k] = gauss.Node{X: cos * cos, W: node.W * math.Pi * sin * cos}
	}
	return rule
}

// closest is the distance from the boundary, in standard deviations, down to which logRule serves.
const closest = 1e-5

// negligible is a number of standard deviations at which a tail, 4e-11, no longer counts.
const negligible = 6.5

// logRule is the trapezoid rule in t, where ln(u/(1−u)) = t + e^(t−2), with u falling. It is even
// in ln u near today, and so resolves the rise of the integrand wherever that is; see package american.
func logRule() (rule []gauss.Node) {
	const first, step = 4.4, 0.5 // at the first node 1 − u is 3e-6, and the error is about exp(−π²/step)
	for t := first - step/2; len(rule)%kernel.Lanes > 0 || len(rule) == 0 || math.Sqrt(rule[len(rule)-1].X) > closest/negligible; t -= step {
		odds := math.Exp(t + math.Exp(t-2))
		u := odds / (1 + odds)
		rule = append(rule, gauss.Node{X: u, W: step * u / (1 + odds) * (1 + math.Exp(t-2))})
	}
	return rule
}

// sources lays a rule over the boundary's life up to the knot at z.
func (sc *scheme) sources(rule []gauss.Node, z float64) []source {
	blocks := make([]source, len(rule)/kernel.Lanes)
	for k, node := range rule {
		b, l := &blocks[k/kernel.Lanes], k%kernel.Lanes
		b.u[l], b.weight[l] = z*z*node.X, z*z*node.W
		b.root[l], b.invRoot[l] = math.Sqrt(b.u[l]), 1/math.Sqrt(b.u[l])
		at := z * math.Sqrt(1-node.X)
		for j := range sc.size {
			lagrange := 1.0
			for other := range sc.size {
				if other != j {
					lagrange *= (at - sc.z[other]) / (sc.z[j] - sc.z[other])
				}
			}
			b.mix[j][l] = lagrange
		}
	}
	return blocks
}

// tableMixes holds, for each node of the outer rules, the weights of the boundary table's columns.
var tableMixes = sync.OnceValue(func() (mixes [2][]kernel.Row) {
	for i := range mixes {
		for _, node := range sineRule(outerNodes << i) {
			mixes[i] = append(mixes[i], boundary.Mix(1-node.X))
		}
	}
	return mixes
})
