package exdate

import (
	"math"

	"snell/functions/boundary"
	"snell/functions/fastmath"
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
	levels  knots // of the near edge
	tried   knots // the levels from which Newton's method took its last step
}

// anchor fixes the opening as the time at which holding gains nothing at one spot.
type anchor struct{ spot, timeValue float64 }

var (
	// steepest is the largest drift over a stretch, in its standard deviations, that the rules resolve.
	steepest = 2.5
	// slight is a bound on the premium of a stretch, ρΔ, below which it is left out.
	slight = 2e-7
	// roughly is the last step, in standard deviations, of an estimate of an edge.
	roughly = 0.15
	// anchorDepth is how far beyond the edge, in standard deviations, a region that rises from a
	// spot of 0 begins to count.
	anchorDepth = 1.0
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
		st.region, st.scheme = nowhere, nil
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
	rule, mixes := schemes()[mostKnots].outer, tableMixes()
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

// open sets the opening, and estimates the near edge at the start if there is a region by then.
//
// A call's region is open to the end. A put's opens where holding first gains nothing. With no
// yield that is at τ* = ln(C)/r, for all low spots at once, where C is the limit's cash. A positive
// yield makes the region rise from a spot of 0 after τ*, and a negative one opens it sooner, at the
// trough of the gain. The premium counts everything beyond the near edge, and only from the opening.
// What that adds or leaves out lies deep inside the region, and so moves the edge a little and no
// price: outside, the value is fixed by its equalling the payoff on the edge.
func (s *solver) open(st *stretch, start *moment) (near float64, opens bool) {
	from := min(st.taken.near, st.split+start.sd)
	if s.sign > 0 {
		st.opening = 0
		if s.yield > 0 {
			from = max(st.taken.near, s.level(max(s.rate/s.yield, 1)))
		}
		return s.edge(st, start, from+start.sd/2, 1, usualShape, roughly), true
	}

	st.anchor = anchor{}
	st.opening = fastmath.Log(st.limit.cash) / s.rate
	soonest := min(st.opening, st.length)
	lead := (s.discounted(st.limit, soonest).stock + 1) / -s.rate // how much sooner it can open
	if s.yield < 0 && (st.opening >= st.length || lead > firstShare/4*(st.length-soonest)) {
		if !s.openAtTrough(st, soonest, from) {
			return 0, false
		}
	}
	if st.opening >= st.length {
		return 0, false
	}
	near = s.edge(st, start, from+start.sd, 1, usualShape, roughly)
	if s.yield > 0 {
		st.anchor.spot = s.spotAt(near + anchorDepth*s.vol*math.Sqrt(st.length-st.opening))
		st.opening = s.openingAt(st, st.anchor)
	}
	return near, st.opening < st.length
}

// openAtTrough sets the opening under a negative yield, and reports whether it comes by tau.
// Each round gives a time that is a little late, by a few percent of the last one's error.
func (s *solver) openAtTrough(st *stretch, tau, w float64) bool {
	if st.limit.cash*fastmath.Exp(-s.rate*tau)-1+(s.discounted(st.limit, tau).stock+1) > 0 {
		return false // the limit alone is above the payoff at every spot below the strike
	}
	var m moment
	for round := range 2 {
		s.setMoment(&m, st, tau)
		if round == 0 {
			w += 2 * m.sd
		}
		w = s.trough(st, &m, w)
		spot := s.spotAt(w)
		gain := s.heldGain(st, &m, w, spot).Value
		if gain >= 0 {
			return round > 0 || tau < st.length
		}
		st.anchor = anchor{spot, gain - s.discounted(st.limit, tau).minus(s.payoff()).at(spot)}
		tau = s.openingAt(st, st.anchor)
		st.opening = tau
	}
	return true
}

// openingAt returns the time before the end at which a put's limit, plus the anchor's time
// value, equals the payoff at the anchor's spot. The function is so nearly straight that
// three steps of Newton's method find it.
func (s *solver) openingAt(st *stretch, a anchor) (tau float64) {
	for range 3 {
		l := s.discounted(st.limit, tau)
		tau += (l.minus(s.payoff()).at(a.spot) + a.timeValue) / (s.rate*l.cash + s.yield*l.stock*a.spot)
	}
	return tau
}

// appendPremium appends the steps of a rule for a boundary that has been open for this long,
// all but their levels.
func (s *solver) appendPremium(steps []kernel.Step, rule []source, open float64) []kernel.Step {
	sd := s.vol * math.Sqrt(open)
	scale, cash, stock := 1/sd, -s.sign*s.rate*open, s.sign*s.yield*open
	for b := range rule {
		from := &rule[b]
		steps = append(steps, kernel.Step{})
		step := &steps[len(steps)-1]
		for l, u := range from.u {
			step.Scale[l], step.Spread[l] = scale*from.invRoot[l], s.sign*sd*from.root[l]
			step.Cash[l] = cash * from.weight[l] * fastmath.Exp(-s.rate*open*u)
			if stock != 0 {
				step.Stock[l] = stock * from.weight[l] * fastmath.Exp(-s.yield*open*u)
			}
		}
	}
	return steps
}

// placePremium sets the levels of a rule's steps from the stretch's boundary.
func (s *solver) placePremium(steps []kernel.Step, rule []source, st *stretch) {
	drift := s.drift() * (st.length - st.opening)
	for b := range rule {
		from := &rule[b]
		w0, w1, w2, w3 := -drift*from.u[0], -drift*from.u[1], -drift*from.u[2], -drift*from.u[3]
		for j, level := range st.levels[:st.scheme.size] {
			mix := &from.mix[j]
			w0 += level * mix[0]
			w1 += level * mix[1]
			w2 += level * mix[2]
			w3 += level * mix[3]
		}
		steps[b].Level = kernel.Vector{w0, w1, w2, w3}
	}
}
