package exdate

import (
	"math"
	"slices"
	"sync"

	"snell/functions/gauss"
	"snell/functions/kernel"
)

const (
	// density is the number of nodes to a standard deviation, and spareNodes what each panel
	// has beyond that. They hold the error of a sum to about 1e-7.
	density    = 1.5
	spareNodes = 2.0
	// gammaDensity is how much closer the first ending's nodes are. The ripple that a sum leaves is
	// as short as the gap between them, and so some forty times larger in gamma.
	gammaDensity = 1.2
	// smoothing is the share of the next stretch's standard deviation that counts as the
	// width of the remainder's finest features, which are small as well as narrow.
	smoothing = 1.1
	// A boundary close to the ex-date sees the ending through a narrow Gaussian, beside the kink.
	// There the first panel is gradedWidth of its standard deviations wide, and each one after
	// gradedGrowth times the last.
	gradedWidth  = 6.0
	gradedGrowth = 3.0
)

const (
	// panelBlocks bounds the blocks of nodes in a panel.
	panelBlocks = 12
	// mostNodes bounds the nodes of an ending. Beyond it the grid is no slower.
	mostNodes = 2000
)

// panelRules holds the rule for each number of blocks.
var panelRules = sync.OnceValue(func() (rules [panelBlocks + 1][]gauss.Node) {
	for blocks := 1; blocks <= panelBlocks; blocks++ {
		rules[blocks] = gauss.Legendre(blocks * kernel.Lanes)
	}
	return rules
})

func (e *ending) clearNodes() { e.nodes, e.weights, e.bells = e.nodes[:0], e.weights[:0], e.bells[:0] }

// layNodes covers the levels that are in reach, curved and not exercised.
func (s *solver) layNodes(i int) {
	st, next := &s.stretches[i], &s.stretches[i+1]
	st.clearNodes()
	from, to := max(st.cone.near, st.curved.near), min(st.cone.far, st.curved.far)
	if st.zeroed {
		to = min(to, s.level(st.dividend))
	}
	sd := s.vol * math.Sqrt(st.length)
	if i == 0 {
		sd /= gammaDensity
	}
	// A drop squeezes what follows it, the more the lower the spot. Two standard deviations
	// below the strike is as low as fine features go.
	low := s.spotAt(-s.sign * 2 * math.Sqrt(st.nearVariance))
	width := min(sd, smoothing*s.vol*math.Sqrt(next.length)*low/(low+st.dividend))

	kink := min(to, st.taken.near)
	graded := kink
	var cuts [8]float64
	count := 0
	if st.live && kink == st.taken.near {
		narrow := gradedWidth * s.vol * math.Sqrt(s.soonest(st))
		for ; narrow < gradedWidth*width/2 && graded-narrow > from && count < len(cuts); narrow *= gradedGrowth {
			cuts[count] = graded
			graded -= narrow
			count++
		}
	}
	s.cover(st, from, graded, width, 1)
	for count > 0 {
		count--
		s.cover(st, graded, cuts[count], width, 2)
		graded = cuts[count]
	}
	s.cover(st, max(from, st.taken.far), to, width, 1)
}

// soonest is about the shortest time before the end of a live stretch at which its boundary is sought.
func (s *solver) soonest(st *stretch) float64 {
	soonest := firstShare * st.length
	if s.sign < 0 {
		soonest += s.leastWait(st)
	}
	return soonest
}

// cover lays panels between two levels, for features of this width, each with at least so many blocks.
func (s *solver) cover(st *stretch, from, to, width float64, least int) {
	if from < st.split && st.split < to {
		s.cover(st, from, st.split, width, least)
		from = st.split
	}
	if !(from < to) {
		return
	}
	wanted := density * (to - from) / width
	if !(wanted+float64(kernel.Lanes*len(st.nodes)) < mostNodes) {
		s.declineIf(true)
		return
	}
	panels := math.Ceil(wanted / (panelBlocks*kernel.Lanes - spareNodes))
	blocks := int(math.Ceil((wanted/panels + spareNodes) / kernel.Lanes))
	rule, size := panelRules()[min(max(blocks, least), panelBlocks)], (to-from)/panels
	first := len(st.nodes)
	count := int(panels) * len(rule) / kernel.Lanes
	st.nodes, st.weights, st.bells = grown(st.nodes, count), grown(st.weights, count), grown(st.bells, count)
	for b := range count {
		n, bell, weights := &st.nodes[first+b], &st.bells[first+b], &st.weights[first+b]
		panel, j := b*kernel.Lanes/len(rule), b*kernel.Lanes%len(rule)
		for l, point := range rule[j : j+kernel.Lanes] {
			bell.Centre[l], weights[l] = from+size*(float64(panel)+point.X), size*point.W
			n.Spot[l] = max(s.spotAt(bell.Centre[l])-st.dividend, tiny)
		}
	}
	// In a loop of their own the logarithms need not wait for the exponentials.
	for b := range count {
		n := &st.nodes[first+b]
		for l, spot := range n.Spot {
			n.X[l] = s.level(spot)
		}
	}
}

// grown returns a slice with more elements, whose values are left to be set.
func grown[T any](slice []T, more int) []T { return slices.Grow(slice, more)[:len(slice)+more] }
