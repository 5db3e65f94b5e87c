package grid

import (
	"math"
	"slices"

	"snell/functions/gauss"
)

// Kink is a place where a function bends too sharply for a mesh.
type Kink struct {
	Spot  float64
	Width float64 // the standard deviation, in the logarithm, over which it is rounded
}

var cellRule = gauss.Legendre(3)

// Smooth replaces the samples of f near each kink by weighted means of f.
//
// Sampling a kink makes an error of second order that depends on where between
// two nodes it falls, which would show as a saw-tooth and defeat extrapolation.
// The mean under each node's hat function has no such error, and taking away a
// twelfth of its second difference leaves a smooth f as it was, to fourth order.
// The first and last two nodes are left alone.
func Smooth(values []float64, m Mesh, f func(spot float64) float64, kinks []Kink) {
	var cuts []float64
	for _, k := range kinks {
		cuts = append(cuts, m.Position(k.Spot))
	}
	sorted := slices.Sorted(slices.Values(cuts))
	// Nearly 1/12, and such that the spot itself comes through exactly.
	h2 := m.Step * m.Step
	excess := 1.0/12 + h2*(1.0/360+h2/20160)
	undo := excess / ((1 + h2*excess) * (1 + h2*excess))

	var means []float64
	for k, kink := range kinks {
		reach := 2 + 4*kink.Width/math.Abs(m.Step)
		if !(cuts[k]+reach > 2 && cuts[k]-reach < float64(m.N-3)) {
			continue
		}
		first, last := max(int(math.Ceil(cuts[k]-reach)), 2), min(int(cuts[k]+reach), m.N-3)
		means = resize(means, last-first+5) // for the nodes first−2 to last+2
		clear(means)
		for j := range len(means) - 1 {
			left := float64(first - 2 + j)
			for from := 0.0; from < 1; {
				to := 1.0
				if i := slices.IndexFunc(sorted, func(cut float64) bool { return cut-left > from }); i >= 0 {
					to = min(sorted[i]-left, 1)
				}
				for _, node := range cellRule {
					share := from + (to-from)*node.X
					mass := node.W * (to - from) * f(m.Spot(left+share))
					means[j] += mass * (1 - share)
					means[j+1] += mass * share
				}
				from = to
			}
		}
		for i := first; i <= last; i++ {
			j := i - first + 2
			values[i] = means[j] - undo*(means[j-1]-2*means[j]+means[j+1])
		}
	}
}
