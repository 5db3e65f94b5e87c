package stochvol

import (
	"math"
	"slices"

	"snell/functions/internal/lanes"
)

// The mesh is a product of nodes in ln S, in the variance's state and in time. Each is a smooth map
// of evenly spaced points, so the scheme keeps its second order and two levels can be extrapolated.
// The maps in space are sinh curves, after in 't Hout and Foulon, "ADI finite difference schemes for
// option pricing in the Heston model with correlation" (2010). They need a positive life and variance.

// differences returns the central first and second derivatives, which are those of the parabola
// through three nodes. For positive gaps a below and b above,
//
//	u′ = (−b²u₋ + (b² − a²)u + a²u₊) / (ab(a + b)),  u″ = 2(b·u₋ − (a + b)u + a·u₊) / (ab(a + b)).
func differences(below, above float64) (first, second lanes.Stencil) {
	span := below + above
	first = lanes.Stencil{Low: -above / (below * span), Mid: (above - below) / (below * above), High: below / (above * span)}
	return first, lanes.Stencil{Low: 2 / (below * span), Mid: -2 / (below * above), High: 2 / (above * span)}
}

// resolution is one of a family of nested meshes. Level 0 has size times the intervals below,
// and each level after it halves every interval, so that two levels can be extrapolated.
type resolution struct{ size, level int }

// The intervals for each unit of size. The variance needs fewer than the spot, since the payoff
// has no kink that way. The splitting of exercise has an error that extrapolation does not
// remove, unless the steps are as many as the spots.
const (
	spotIntervals     = 18
	varianceIntervals = 8
	timeSteps         = 20
)

// steps returns the time steps for a leg that is this share of the life. Every leg starts from a
// kink, whose error goes by the root of the leg's length, so short legs get more than their share:
// those under a quarter of the life, at this weight.
func (r resolution) steps(share float64) int {
	const shortLeg = 0.5
	return int(math.Ceil(float64(timeSteps*r.size)*max(share, shortLeg*math.Sqrt(share)))) << r.level
}

// elapsed returns the share of a leg that is covered after a share u of its steps. Steps are
// shortest at its end, where the value has a kink, and short again at its start, so that the
// pressure of exercise has caught up. With an ease of 2 the last step would vanish; at 1.8 it
// is a fifth of the mean.
func elapsed(u float64) float64 {
	const ease = 1.8
	return u * u * (1 + ease*(1-u))
}

const (
	// spotTail is how many standard deviations, at highVol, the spots reach. A normal tail
	// beyond that holds 1e-9, which leaves room for this model's fatter ones.
	spotTail = 6
	// mostReach bounds the logarithms of the spots, so that their squares stay finite.
	mostReach = 60
	// crowding is the width within which spots are evenly spaced, in standard deviations of
	// ln S. It is narrow since the value bends most where the variance, and so the spread, is least.
	crowding = 0.4
	// mostWidth bounds that width: differences in the spot need neighbours within a small factor.
	mostWidth = 1
)

// width is the range of ln S about the kink, and about the focus, in which a mesh is finest.
func (p *problem) width() float64 { return min(crowding*p.deviation(), mostWidth) }

// spotNodes returns ln(spot/strike) at the nodes, as of expiry. They reach beyond both the
// payoff's kink and the focus. They are evenly spaced in
//
//	u = asinh((x − kink)/width) + asinh((x − focus)/width),
//
// so they crowd at those two, and the kink is a node on every level. With d = (focus − kink)/width,
// the first term is u/2 + asinh(d/(2 cosh(u/2))). The reach is spotTail deviations, plus the drift of
// ln S in either direction: that of the forward, and Itô's half of the variance.
func (p *problem) spotNodes(kink, focus float64, r resolution) []float64 {
	wide := p.highVol(p.years)*math.Sqrt(p.years) + p.yieldSpread()
	drift := max(math.Abs(p.rate-p.yield), math.Abs(p.rate-p.meanYield(0, p.years))) * p.years
	reach := min(spotTail*wide+wide*wide/2+drift, mostReach)
	width := p.width()
	stretch := func(x float64) float64 { return math.Asinh((x-kink)/width) + math.Asinh((x-focus)/width) }

	low, high := stretch(p.lowered(min(focus, kink)-reach)), stretch(max(focus, kink)+reach)
	step := (high - low) / float64(spotIntervals*r.size)
	below := int(math.Round((stretch(kink)-low)/step)) << r.level
	nodes := make([]float64, spotIntervals*r.size<<r.level+1)
	for i := range nodes {
		half := (stretch(kink) + math.Ldexp(float64(i-below)*step, -r.level)) / 2
		nodes[i] = kink + width*math.Sinh(half+math.Asinh((focus-kink)/width/(2*math.Cosh(half))))
	}
	nodes[below] = kink // to the last bit
	return nodes
}

// state returns the coordinate in which the variance is differenced: v itself, or ln v.
func (m *Model) state(variance float64) float64 {
	if m.Kind == LogVariance {
		return math.Log(variance)
	}
	return variance
}

// law returns, at a state y, the variance and the coefficients of dy = drift dt + shock dW.
func (m *Model) law(y float64) (variance, drift, shock float64) {
	drift = m.Kappa * (m.state(m.Theta) - y)
	if m.Kind == LogVariance {
		return math.Exp(y), drift, m.VolOfVol
	}
	return y, drift, m.VolOfVol * math.Sqrt(y)
}

// The farthest that ln v is followed from its mean path. Below, the vol is 1/20,000 of the usual
// and as good as 0. Above, it is 400 times the usual, and the spot is at 0 in no time.
const (
	logVarianceBelow = 20
	logVarianceAbove = 12
)

// span returns the range of √v, or for LogVariance of ln v, that so many standard
// deviations cover about the mean path. By Itô's lemma √v has the shock ξ/2, and reverts at κ/2.
// A process with the shock s that reverts at k has, after T years, the deviation
//
//	s·√((1 − e^(−2kT))/2k).
func (m *Model) span(years, deviations float64) (low, high float64) {
	from := m.state(m.V0)
	to := from + (m.state(m.Theta)-from)*m.Kappa*decayed(m.Kappa, years)
	low, high = min(from, to), max(from, to)
	if m.Kind == LogVariance {
		spread := deviations * m.VolOfVol * math.Sqrt(decayed(2*m.Kappa, years))
		return low - min(spread, logVarianceBelow), high + min(spread, logVarianceAbove)
	}
	spread := deviations * m.VolOfVol / 2 * math.Sqrt(decayed(m.Kappa, years))
	return math.Sqrt(low) - spread, math.Sqrt(high) + spread
}

// highVol returns a vol that paths seldom keep above, which sets how far the spots reach. It is
// two standard deviations up: a path may touch more, but the spot feels only its average.
func (m *Model) highVol(years float64) float64 {
	_, high := m.span(years, 2)
	if m.Kind == LogVariance {
		return math.Exp(high / 2)
	}
	return high
}

const (
	// stateTail is how many standard deviations of the variance's shocks the mesh covers. One
	// path in a million goes further.
	stateTail = 5
	// margin is a share of the vol that is added at each end, so that the mesh has a width, with
	// today's variance inside it, even when the variance has no shocks.
	margin = 0.25
	// logVarianceWidth is the range of ln v about today's in which nodes are evenly spaced: a
	// factor of e in the vol each way, where most paths stay.
	logVarianceWidth = 2
)

// stateNodes returns the states at the nodes. Heston's are about evenly spaced in √v where
// that is low. The first gap above v = 0 is then of second order, so that a one-sided
// difference there keeps the scheme's order whether or not the Feller condition holds.
func (m *Model) stateNodes(years float64, r resolution) []float64 {
	low, high := m.span(years, stateTail)
	centre, width := math.Log(m.V0), float64(logVarianceWidth)
	if m.Kind == Heston {
		centre, width = 0, math.Sqrt(m.meanVariance(years))
		low, high = max(low-margin*math.Sqrt(m.V0), 0), high*(1+margin)
	} else {
		low, high = low-2*margin, high+2*margin // ln v moves twice as far as ln √v
	}
	from, to := math.Asinh((low-centre)/width), math.Asinh((high-centre)/width)
	nodes := make([]float64, varianceIntervals*r.size<<r.level+1)
	for j := range nodes {
		nodes[j] = centre + width*math.Sinh(from+(to-from)*float64(j)/float64(len(nodes)-1))
		if m.Kind == Heston {
			nodes[j] *= nodes[j]
		}
	}
	return nodes
}

// cubicWeights returns Lagrange's weights at x for the four nodes around it, and the first of those.
func cubicWeights(nodes []float64, x float64) (first int, weights [4]float64) {
	at, _ := slices.BinarySearch(nodes, x)
	first = min(max(at-2, 0), len(nodes)-4)
	near := nodes[first:][:4]
	for i, node := range near {
		weights[i] = 1
		for k, other := range near {
			if k != i {
				weights[i] *= (x - other) / (node - other)
			}
		}
	}
	return first, weights
}

// cubic interpolates a function of the node's index, through the four nodes around x.
func cubic(nodes []float64, x float64, value func(i int) float64) (sum float64) {
	first, weights := cubicWeights(nodes, x)
	for i, weight := range weights {
		sum += weight * value(first+i)
	}
	return sum
}
