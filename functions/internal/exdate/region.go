package exdate

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/kernel"
	"snell/functions/option"
)

// Regions returns the spots at which an American holder exercises now; o.Spot is ignored. A put may
// have a second part, low, which runs from 0: the stock there has less to lose than the interest on the strike.
func Regions(o *Option) (main, low option.Region, ok bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	s.load(o, 0, o.Dividends)
	s.spot, s.edgeWanted = s.firstExercised(), true
	s.survey(s.spot, s.spot, s.sign > 0)
	region := nowhere
	if st := &s.stretches[0]; st.live {
		// An edge needs less than a price does: this moves it by about a thousandth of a standard deviation.
		s.floor = floor{shortfall: math.Inf(1), allowed: 1e-5}
		if s.rollBack(0) && !st.region.empty() {
			region = st.region
			region.near, _ = s.pastedEdge(st)
		}
	}
	if s.sign < 0 && s.rate > 0 && !region.endless() && !s.failed {
		low.Upper = o.Strike * s.lowEdge()
	}
	main = s.spots(region, o.Strike)
	return main, low, !s.failed && (main.Empty() || low.Upper < main.Lower || low.Empty())
}

// firstExercised is the spot nearest the strike at which exercise can pay between ex-dates.
func (s *solver) firstExercised() float64 {
	if s.sign > 0 && s.yield > 0 {
		return max(1, s.rate/s.yield)
	}
	return 1
}

// spots turns levels into a region of spots.
func (s *solver) spots(levels span, strike float64) option.Region {
	if levels.empty() {
		return option.Region{}
	}
	near, far := strike*s.spotAt(levels.near), strike*s.spotAt(levels.far)
	return option.Region{Lower: min(near, far), Upper: max(near, far)}
}

// lowEdge returns the top of a put's region near a spot of 0.
//
// There the ending is 1 up to the dividend, falls one for one through the next stretch's own low
// region, and is flat after that if the next stretch has no other. The edge is near 1 − e^(−rτ) and
// is fast: the formula's relative error is of the order of (σ²τ)².
func (s *solver) lowEdge() float64 {
	st := &s.stretches[0]
	var ending stretch
	ending.pieces = [kernel.Lanes]piece{{s.level(1 / tiny), line{1 + st.dividend, -1}}, {s.level(st.dividend), line{-st.dividend, 1}}}
	known := math.Inf(1) // the ending is right up to this spot
	if len(s.stretches) > 1 && s.stretches[1].dividend > 0 {
		next := &s.stretches[1]
		known = st.dividend + 1 - fastmath.Exp(-s.rate*next.length)
		if !s.mayExercise(next, 0) {
			ending.pieces[0].line = line{cash: 1 + st.dividend - known}
			ending.pieces[2] = piece{s.level(known), line{known, -1}}
			known = st.dividend + next.dividend
		}
	}
	var m moment
	s.setMoment(&m, &ending, st.length)
	edge := s.spotAt(s.edge(&ending, &m, s.level(-math.Expm1(-s.rate*st.length)), 1, fastShape, exactly))
	s.declineIf(m.sd > 0.5 || edge*fastmath.Exp(1.5*m.sd) > known)
	return edge
}

// RegionBeforeDrop returns the spots at which an American call is exercised just before the
// ex-date of o.Dividends[i]; o.Spot is ignored.
func RegionBeforeDrop(o *Option, i int) (option.Region, bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	s.load(o, o.Dividends[i].Time, o.Dividends[i:])
	if len(s.stretches) == 1 {
		return option.Beyond(option.Call, o.Strike), true
	}
	if !s.surveyDrop() {
		return option.Region{}, !s.failed
	}
	if !s.rollBack(1) {
		return option.Region{}, false
	}
	st, next := &s.stretches[0], &s.stretches[1]
	st.hold = s.startLimit(next).dropped(st.dividend)
	region := s.spots(s.callTaken(st, next), o.Strike)
	return region, !s.failed
}

// RegionThroughDrop returns the spots at which exercising an American call now is worth as much as
// holding it until the first dividend has been paid; o.Spot is ignored.
func RegionThroughDrop(o *Option) (option.Region, bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	s.load(o, 0, o.Dividends)
	s.through = true
	if !s.surveyDrop() {
		return option.Region{}, !s.failed
	}
	st := &s.stretches[0]
	high := s.spotAt(st.cone.far)
	var m moment
	// A day is so short that nodes for every spot would be many, so they are laid anew for each.
	gain := func(spot float64) (value, slope float64) {
		w, sd := s.level(spot), s.vol*math.Sqrt(st.length)
		centre, width := w+s.drift()*st.length, (s.reach+bandMargin)*sd
		st.cone = span{centre - width, centre + width}
		s.end(0)
		s.setMoment(&m, st, st.length)
		f := s.heldGain(st, &m, w, spot)
		return f.Value, f.Slope / spot
	}
	if !s.rollBack(1) {
		return option.Region{}, false
	}
	gain(1)
	least := s.discounted(st.hold, st.length).minus(s.payoff())
	region := s.spots(s.exercisedAmong(1, high, least, kinkTolerance*m.sd, gain), o.Strike)
	return region, !s.failed
}

// surveyDrop sets the outlooks for the spots at which a call may be exercised for its first
// dividend, and reports whether there are any.
func (s *solver) surveyDrop() bool {
	st, last := &s.stretches[0], &s.stretches[len(s.stretches)-1]
	var paid float64
	for i := range s.stretches {
		paid += s.stretches[i].dividend
	}
	// Beyond this no time value is left to weigh against the dividend.
	high := (1 + paid) * fastmath.Exp(negligible*s.vol*math.Sqrt(last.start+last.length))
	if len(s.stretches) > 1 && s.yield <= 0 {
		// Holding to the next ex-date and exercising then is worth at least this much more.
		least := s.discounted(s.payoff(), s.stretches[1].length).dropped(st.dividend)
		least = s.discounted(least, st.length).minus(s.payoff())
		if least.at(1) >= 0 {
			return false
		}
		if least.stock > 0 {
			high = min(-least.cash/least.stock, farthest)
		}
	}
	if len(s.stretches) == 1 && s.yield < 0 {
		high = farthest
	}
	if s.yield > 0 {
		// A yield makes exercise pay at some spot, however high, and so every later stretch is live.
		high *= s.firstExercised()
	}
	s.survey(1, high, false)
	return !s.failed
}

// farthest is the highest spot at which a far edge is sought.
const farthest = 1e6
