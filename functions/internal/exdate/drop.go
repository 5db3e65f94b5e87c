package exdate

import "math"

// exercisedAmong returns the levels at which a call's gain of holding is not positive, among the
// spots from low to high. The gain is convex in the spot and lies above the line least, and gain
// gives its value and slope. Newton's method then nears each root from outside without passing it.
func (s *solver) exercisedAmong(low, high float64, least line, tolerance float64, gain func(spot float64) (value, slope float64)) span {
	if least.at(low) >= 0 && (least.stock >= 0 || least.at(high) >= 0) {
		return nowhere
	}
	if least.stock > 0 {
		high = min(high, -least.cash/least.stock)
	}
	root := func(spot, side float64) (_ float64, found bool) {
		for try := range mostTries {
			value, slope := gain(spot)
			if value <= 0 && try == 0 {
				return spot, true
			}
			if side*slope >= 0 {
				return spot, value <= 0
			}
			move := -value / slope
			spot += move
			if spot < low || spot > high {
				return spot, false
			}
			if math.Abs(move) <= tolerance*spot {
				return spot, true
			}
		}
		s.declineIf(true)
		return spot, false
	}
	near, found := root(low, 1)
	if !found {
		return nowhere
	}
	region := span{s.level(near), math.Inf(1)}
	if least.stock > 0 {
		far, found := root(high, -1)
		s.declineIf(!found || far < near)
		if far < high || least.at(high) > -tiny*high {
			region.far = s.level(far)
		}
	}
	return region
}

// kinkTolerance, in standard deviations of the next stretch, is the last step in the search for
// a call's critical spot. The error left is about its square, and that of a price the square of that.
const kinkTolerance = 2e-3

// callTaken returns the levels at which a call is exercised just before the drop that ends a stretch.
func (s *solver) callTaken(st, next *stretch) span {
	gain := func(spot float64) (value, slope float64) {
		after := max(spot-st.dividend, tiny)
		w := s.level(after)
		if next.region.contains(w) {
			return -st.dividend, 0
		}
		l := s.value(next, next.steps, &next.view, w, after)
		return l.Value - (spot - 1), l.Slope/after - 1
	}
	low, high := max(s.spotAt(st.cone.near), 1), s.spotAt(st.cone.far)
	if low >= high {
		return nowhere
	}
	taken := s.exercisedAmong(low, high, st.hold.minus(s.payoff()), kinkTolerance*next.view.sd, gain)
	if taken.empty() {
		return taken
	}
	if taken.near <= st.cone.near+tiny {
		taken.near = 0 // what is out of reach had better carry on than jump
	}
	inside := span{max(taken.near+st.spread/2, st.centre), taken.far}
	s.early = true
	if inside.near < min(inside.far, st.cone.far) && st.spread > 0 {
		loss, _ := gain(s.spotAt(inside.near))
		s.noteGain(st, inside, -loss)
	}
	return taken
}
