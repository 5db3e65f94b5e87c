package stochvol

import (
	"math"
	"slices"

	"snell/functions/root"
)

// stencil weighs a node's lower neighbour, the node and its upper neighbour.
type stencil struct{ low, mid, high float64 }

func (s stencil) times(x float64) stencil { return stencil{s.low * x, s.mid * x, s.high * x} }

func (s stencil) plus(t stencil) stencil {
	return stencil{s.low + t.low, s.mid + t.mid, s.high + t.high}
}

// differences returns the central first and second derivatives for these gaps to the neighbours.
func differences(below, above float64) (first, second stencil) {
	span := below + above
	first = stencil{-above / (below * span), (above - below) / (below * above), below / (above * span)}
	return first, stencil{2 / (below * span), -2 / (below * above), 2 / (above * span)}
}

// The intervals of the coarsest mesh. Each level doubles all three. The splitting of exercise
// has an error that extrapolation does not remove, unless the steps are as many as the spots.
const (
	spotIntervals     = 72
	varianceIntervals = 32
	timeSteps         = 80
)

// tail is how many standard deviations of the variance's shocks the mesh covers.
const tail = 5.0

// spotNodes returns ln(spot/strike) at the nodes, which reach beyond both 0 and focus. They
// are evenly spaced in asinh(x/width) + asinh((x − focus)/width), so they crowd at those
// two, and 0, where the payoff has its kink, is a node on every level.
func spotNodes(focus, width, reach float64, level int) []float64 {
	stretch := func(x float64) float64 {
		return math.Asinh(x/width) + math.Asinh((x-focus)/width) + math.Asinh(focus/width)
	}
	low, high := min(focus, 0)-reach, max(focus, 0)+reach
	step := (stretch(high) - stretch(low)) / spotIntervals
	below := int(math.Round(-stretch(low)/step)) << level
	low, high = low-reach, high+reach // room for that rounding
	nodes := make([]float64, spotIntervals<<level+1)
	for i := range nodes {
		if u := float64(i-below) * step / float64(int(1)<<level); u != 0 {
			miss := func(x float64) float64 { return stretch(x) - u }
			nodes[i] = root.Between(miss, low, high, miss(low), miss(high))
		}
	}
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
	if drift = m.Kappa * (m.state(m.Theta) - y); m.Kind == LogVariance {
		return math.Exp(y), drift, m.VolOfVol
	}
	return y, drift, m.VolOfVol * math.Sqrt(y)
}

// span returns the range of √v, or for LogVariance of ln v, that so many standard
// deviations cover about the mean path.
func (m *Model) span(years, deviations float64) (low, high float64) {
	from := m.state(m.V0)
	to := from + (m.state(m.Theta)-from)*m.Kappa*decayed(m.Kappa, years)
	low, high = min(from, to), max(from, to)
	if m.Kind == LogVariance {
		spread := deviations * m.VolOfVol * math.Sqrt(decayed(2*m.Kappa, years))
		return low - min(spread, 20), high + min(spread, 12)
	}
	spread := deviations * m.VolOfVol / 2 * math.Sqrt(decayed(m.Kappa, years))
	return math.Sqrt(low) - spread, math.Sqrt(high) + spread
}

// highVol returns a vol that paths seldom keep above, which sets how far the spots reach.
func (m *Model) highVol(years float64) float64 {
	_, high := m.span(years, 2)
	if m.Kind == LogVariance {
		return math.Exp(high / 2)
	}
	return high
}

// stateNodes returns the states at the nodes. Heston's are about evenly spaced in √v where
// that is low. The first gap above v = 0 is then of second order, so that a one-sided
// difference there keeps the scheme's order whether or not the Feller condition holds.
func (m *Model) stateNodes(years float64, level int) []float64 {
	low, high := m.span(years, tail)
	centre, width := math.Log(m.V0), 2.0
	if m.Kind == Heston {
		centre, width, low, high = 0, math.Sqrt(m.meanVariance(years)), max(low-math.Sqrt(m.V0)/4, 0), high*1.25
	} else {
		low, high = low-0.5, high+0.5
	}
	from, to := math.Asinh((low-centre)/width), math.Asinh((high-centre)/width)
	nodes := make([]float64, varianceIntervals<<level+1)
	for j := range nodes {
		if nodes[j] = centre + width*math.Sinh(from+(to-from)*float64(j)/float64(len(nodes)-1)); m.Kind == Heston {
			nodes[j] *= nodes[j]
		}
	}
	return nodes
}

// cubic interpolates a function of the node's index, through the four nodes around x.
func cubic(nodes []float64, x float64, value func(i int) float64) (sum float64) {
	at, _ := slices.BinarySearch(nodes, x)
	first := min(max(at-2, 0), len(nodes)-4)
	for i := first; i < first+4; i++ {
		term := value(i)
		for k := first; k < first+4; k++ {
			if k != i {
				term *= (x - nodes[k]) / (nodes[i] - nodes[k])
			}
		}
		sum += term
	}
	return sum
}
