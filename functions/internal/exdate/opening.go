package exdate

import (
	"math"

	"snell/functions/fastmath"
)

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
		depth := anchorDepth + min(max(anchorGain*(s.yield/s.rate-0.5), 0), 2)
		st.anchor.spot = s.spotAt(near + depth*s.vol*math.Sqrt(st.length-st.opening))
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
