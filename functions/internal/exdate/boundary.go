package exdate

import (
	"math"

	"snell/functions/boundary"
	"snell/functions/kernel"
)

// exercise is where the option is exercised inside a stretch.
type exercise struct {
	region span // at its start
	view   view // of the ending, from the start
	// The premium counts from opening before the end. It is not counted at all if scheme is nil:
	// the region is then so new that its edges are fast.
	opening float64
	anchor  anchor
	scheme  *scheme
	doubled int   // 1 if the outer rule has twice the usual nodes
	levels  knots // of the near edge
	tried   knots // the levels from which Newton's method took its last step
}

// anchor fixes the opening as the time at which holding gains nothing at one spot.
type anchor struct{ spot, timeValue float64 }

const (
	// steepest is the largest drift over a stretch, in its standard deviations, that the rules resolve.
	steepest = 2.5
	// heavy is the interest over a stretch at which the usual outer rule's error reaches 5e-7. That
	// error swings from spot to spot, and mostly cancels unless the stretch starts soon.
	heavy = 0.05
	// slight is a bound on the premium of a stretch, ρΔ, below which it is left out.
	slight = 2e-7
	// roughly is the last step, in standard deviations, of an estimate of an edge.
	roughly = 0.15
	// anchorDepth is how far beyond the edge, in standard deviations, a region that rises from a
	// spot of 0 begins to count: any deeper, and the corner at the end of the rise spoils the polynomial.
	// It grows by anchorGain for each unit of q/r above a half, by 2 at most, as the corner softens.
	anchorDepth = 1.0
	anchorGain  = 1.5
	// fastEnough bounds the premium on a far edge, which is right to a few percent.
	fastEnough = 3e-5
)

// exactly is the last step, in standard deviations, in the search for a fast edge.
const exactly = 1e-8

// solveExercise finds the exercise region through a stretch, and adds the premium to its steps.
func (s *solver) solveExercise(i int) {
	st := &s.stretches[i]
	st.view = s.viewFrom(st.length)
	if !s.replay {
		st.region, st.scheme, st.doubled = nowhere, nil, 0
		if st.soon() || (math.Abs(s.rate)+math.Abs(s.yield))*st.length > heavy {
			st.doubled = 1
		}
	}
	switch {
	case !st.live, s.replay && st.region.empty():
		return
	case st.dividend == 0:
		s.readTable(st)
	case s.replay:
		s.repeatBoundary(st)
	default:
		s.findBoundary(st)
	}
	s.early = true
	if !s.replay && !st.region.empty() {
		// From inside the region, about a fifth of the interest cannot be had by waiting.
		s.noteGain(st, st.region, s.carry(s.spotAt(st.region.near))*(st.length-st.opening)/5)
		s.declineIf(math.Abs(s.drift())*st.length > steepest*st.view.sd)
	}
}

// readTable sets the region and premium of a last stretch, which is an option with no dividends.
func (s *solver) readTable(st *stretch) {
	earned, lost := s.carries()
	put := boundary.Put{V: st.view.sd, A: earned * st.length, C: lost * st.length}
	limit := put.LogLimit()
	entry, read := &s.entry, boundary.Lookup
	if s.replay {
		read = (*boundary.Entry).Nudge
	}
	if !read(entry, put, limit) {
		s.declineIf(true)
		return
	}
	st.opening, st.region = 0, span{put.V*entry.Today() - limit, math.Inf(1)}
	rule, mixes := schemes()[mostKnots].outer[st.doubled], tableMixes()[st.doubled]
	st.steps = s.appendPremium(st.steps, rule, st.length)
	drift := s.drift() * st.length
	for k := range mixes {
		depth := 0.0
		for j, weight := range &mixes[k] {
			depth += weight * entry.Depths[j]
		}
		block, l := k/kernel.Lanes, k%kernel.Lanes
		st.steps[1+block].Level[l] = put.V*depth - limit - drift*rule[block].u[l]
	}
}

// findBoundary solves for the region of a stretch that ends in a dividend.
func (s *solver) findBoundary(st *stretch) {
	var start moment
	s.setMoment(&start, st, st.length)
	near, opens := s.open(st, &start)
	if !opens || s.failed {
		return
	}
	st.region.near = near
	premium := s.carry(s.spotAt(near)) * (st.length - st.opening)
	if s.sign < 0 && premium < slight {
		st.region.near = s.edge(st, &start, near, 1, fastShape, exactly)
	} else {
		s.solveBoundary(st, near, s.knotsFor(st, near, premium))
	}
	if s.sign < 0 && s.discounted(st.limit, st.length).cash >= 1 {
		s.findFarEdge(st, &start, s.level(st.anchor.spot))
	}
}

// repeatBoundary is findBoundary for a replay.
func (s *solver) repeatBoundary(st *stretch) {
	if st.scheme != nil {
		if s.sign < 0 {
			st.opening = s.openingAt(st, st.anchor)
		}
		st.levels = st.tried
		s.declineIf(!s.collocate(st))
	}
	if st.scheme == nil || !st.region.endless() {
		var start moment
		s.setMoment(&start, st, st.length)
		if st.scheme == nil {
			st.region.near = s.edge(st, &start, st.region.near, 1, fastShape, exactly)
		}
		if !st.region.endless() {
			s.findFarEdge(st, &start, st.region.far)
		}
	}
}

func (s *solver) findFarEdge(st *stretch, start *moment, from float64) {
	st.region.far = max(s.edge(st, start, from, -1, fastShape, exactly), st.region.near)
	premium := s.layer(st, start, st.region.far, st.region.far).Value
	s.declineIf(premium > fastEnough)
}
