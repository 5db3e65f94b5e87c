package exdate

import (
	"math"

	"snell/functions/fastmath"
)

// outlook is what is known of a stretch before anything is solved.
type outlook struct {
	cone   span    // the levels at its end at which the value is needed
	centre float64 // the level of the forward at its end
	spread float64 // the standard deviation from today to its end
	// live is set if exercise may be within reach inside this stretch or an earlier one. The
	// cone then takes in the whole boundary, however far from the spot.
	live bool
}

const (
	// leastReach is how many standard deviations the nodes extend from the spot, and from the
	// strike. What lies beyond has a chance of 3e-7 and is a time value, of a tenth at most.
	leastReach = 5.0
	// Far out of the money the paths that pay lie along the way to the strike, so the reach grows
	// to keep a tiny price right in relative terms. mostReach serves prices down to 1e-25.
	mostReach = 11.0
	// gammaReach is added for the first ending, since gamma weighs a node by the square of its distance.
	gammaReach = 1.0
	// pathWidth is how many standard deviations either side of that way are kept.
	pathWidth = 4.4
	// leastSpread is a standard deviation over a stretch that still parts nodes by far more than rounding.
	leastSpread = 1e-7
	// mostSpread is a standard deviation over the life beyond which a value is no longer
	// smooth on the scale of a stretch's own, since e^w itself varies faster.
	mostSpread = 4.0
)

// survey sets the outlooks for values today at spots from low to high. If live is set,
// the first stretch's boundary is wanted, wherever it is.
func (s *solver) survey(low, high float64, live bool) {
	last := &s.stretches[len(s.stretches)-1]
	life := last.start + last.length
	earned, lost := s.carries()
	if s.vol*math.Sqrt(life) > mostSpread || s.american && earned < 0 && lost < earned {
		s.declineIf(true)
		return
	}
	s.setReach(life, low, high)
	pays := s.american && (earned > 0 || lost < earned)

	// A boundary lies beyond this spot, and so the paths from it set the near end of a live cone.
	limit := s.firstExercised()
	// The search for a call's critical spot starts at the strike, so from the second ending
	// on, the paths from there count as well. A European call keeps the same nodes.
	fromStrike := 1.0
	forward, reached := math.Sqrt(low*high), 0.0
	for i := range s.stretches {
		st := &s.stretches[i]
		end := st.start + st.length
		st.spread = s.vol * math.Sqrt(end)
		if st.length > 0 && s.vol*math.Sqrt(st.length) < leastSpread {
			s.declineIf(true)
		}
		growth := (s.rate - s.yield) * st.length
		width := s.reach*(st.spread-reached) + s.vol*s.vol*st.length/2
		low, high = low*fastmath.Exp(growth-width), high*fastmath.Exp(growth+width)
		forward *= fastmath.Exp(growth)
		st.centre, reached = s.level(forward), st.spread
		st.cone = span{s.level(low), s.level(high)}
		if s.sign < 0 {
			st.cone = span{st.cone.far, st.cone.near}
		} else {
			fromStrike *= fastmath.Exp(min(growth, 0) - width)
			if i > 0 {
				st.cone.near = s.level(min(low, fromStrike))
			}
			fromStrike = max(fromStrike-st.dividend, tiny)
		}

		if i == 0 {
			st.cone = span{st.cone.near - gammaReach*st.spread, st.cone.far + gammaReach*st.spread}
		}

		live = pays && !(s.through && i == 0) && (live || s.mayExercise(st, high))
		st.live = live
		if live {
			fromLimit := s.level(limit) + min(s.drift(), 0)*end - leastReach*st.spread
			st.cone = span{min(st.cone.near, fromLimit), math.Inf(1)}
		}
		low, high, forward = max(low-st.dividend, tiny), max(high-st.dividend, tiny), max(forward-st.dividend, tiny)
	}
}

// tiny stands for a spot of 0, whose logarithm will not do.
const tiny = 1e-12

// carries returns the interest that exercise earns and the interest that it gives up.
func (s *solver) carries() (earned, lost float64) {
	if s.sign > 0 {
		return s.yield, s.rate
	}
	return s.rate, s.yield
}

func (s *solver) setReach(life, low, high float64) {
	nearest := high
	if s.sign < 0 {
		nearest = low
	}
	for i := range s.stretches {
		nearest -= s.stretches[i].dividend
	}
	away := max(-(s.level(max(nearest, tiny))+s.drift()*life)/(s.vol*math.Sqrt(life)), 0)
	s.reach = min(max(math.Sqrt(away*away+pathWidth*pathWidth), leastReach), mostReach)
}

// mayExercise reports whether exercise may pay inside a stretch, at a spot of at most high. A
// call needs ρ > 0. A put needs the interest to outweigh the dividend that it would miss.
func (s *solver) mayExercise(st *stretch, high float64) bool {
	if s.sign > 0 {
		return s.carry(high) > 0
	}
	return st.length > s.leastWait(st)
}

// leastWait is a time to the end of a stretch within which a put is not exercised, except
// near a spot of 0. Waiting is worth at least (1 + D)e^(−rτ) − Se^(−qτ).
func (s *solver) leastWait(st *stretch) float64 {
	return fastmath.Log(1+st.dividend) / (s.rate + max(-s.yield, 0))
}
