package exdate

import (
	"math"

	"snell/functions/kernel"
	"snell/functions/option"
)

// Quote is a price, and whether it is that of exercising now.
type Quote struct {
	Price    float64
	Exercise bool
	// Depth is 0 unless Exercise is set. It then continues the square root of the time value, as
	// a straight line, to the spot inside the region, which guides a search for the vol.
	Depth float64
}

// reading is the value today at the spot, with its derivatives in the level.
type reading struct {
	kernel.Local
	exercise bool
	depth    float64
	held     float64 // the value before any floor or correction, which is smooth in the inputs
}

// Price returns the option's value. An American one is never below the exercise value or the
// European value. Like all that follows, it reports false outside the package's domain.
func Price(o *Option) (q Quote, ok bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	r, ok := s.price(o, o.Style, false)
	if !ok {
		return q, false
	}
	if r.exercise {
		return Quote{o.Payoff(o.Spot), true, r.depth * math.Sqrt(o.Strike)}, true
	}
	return Quote{Price: s.floored(o, r.Value, s.doubtful(r.Value))}, true
}

// HeldThroughDrop returns the value of an American option that is not exercised until the
// first dividend has been paid.
func HeldThroughDrop(o *Option) (float64, bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	r, ok := s.price(o, o.Style, true)
	return max(r.Value, 0) * o.Strike, ok
}

func (s *solver) price(o *Option, style option.Style, through bool) (reading, bool) {
	s.load(o, 0, o.Dividends)
	s.american, s.through = style == option.American, through
	s.declineIf(!(s.stretches[0].length > 0 && s.spot > tiny && s.spot < 1/tiny))
	s.survey(s.spot, s.spot, false)
	s.assessFloor()
	if !s.rollBack(0) {
		return reading{}, false
	}
	r := s.read()
	return r, !s.failed && !math.IsNaN(r.Value+r.Slope+r.Curve)
}

// doubtful reports whether exercise adds so little that the errors of the sums, a few times
// 1e-7 of the spot or 1e-5 of a tiny price, could put the value below the European one.
func (s *solver) doubtful(value float64) bool {
	return s.early && s.gain < min(1e-6*max(s.spot, 1), 2e-4*value)
}

// floored turns a value into money, and holds it to its lower bounds. It may use up the pass.
func (s *solver) floored(o *Option, value float64, doubtful bool) float64 {
	if doubtful {
		if held, ok := s.price(o, option.European, false); ok {
			value = max(value, held.Value)
		}
	}
	if o.Style == option.American {
		return max(value*o.Strike, o.Payoff(o.Spot))
	}
	return max(value*o.Strike, 0)
}

// read returns today's value from the first stretch.
func (s *solver) read() (r reading) {
	st, w := &s.stretches[0], s.level(s.spot)
	switch {
	case st.region.empty():
		r.Local = s.value(st, st.steps, &st.view, w, s.spot)
		r.held = r.Value
		return r
	case w > st.region.far:
		return s.readBeside(st, st.region.far, w)
	case st.scheme == nil && (w < st.region.near || s.replay):
		return s.readBeside(st, st.region.near, w)
	}

	edge, clearance := st.region.near, (st.region.near-w)*st.view.scale
	if st.scheme != nil && (clearance > -nearby || s.replay) {
		r.Local = s.value(st, s.fineSteps(st, clearance), &st.view, w, s.spot)
		r.held = r.Value
		if clearance > nearby || s.replay {
			return r
		}
		var doubt float64
		edge, doubt = s.pastedEdge(st)
		if edge-w > doubt {
			return r
		}
	}
	// So close to the edge, the time value is better known from the pricing equation.
	bend := s.pasting(s.spotAt(edge))
	r.Local = s.exercised(s.spot)
	if w >= edge {
		r.exercise, r.depth = true, math.Sqrt(max(bend, 0)/2)*(edge-w)
		return r
	}
	r.Value += bend * (w - edge) * (w - edge) / 2
	r.Slope += bend * (w - edge)
	r.Curve += bend
	return r
}

// beside reports whether a level is within some of a stretch's standard deviations of today's spot.
func (s *solver) beside(st *stretch, w, within float64) bool {
	return math.Abs(w-s.level(s.spot)) < within*st.view.sd
}

// nearby, in standard deviations, is well above the error of a boundary.
const nearby = 0.05

// readBeside returns today's value outside a fast edge.
func (s *solver) readBeside(st *stretch, edge, w float64) reading {
	var start moment
	s.setMoment(&start, st, st.length)
	held, p := s.value(st, start.steps[:], &start.view, w, s.spot), s.layer(st, &start, edge, w)
	value := held.Value + p.Value
	return reading{Local: kernel.Local{Value: value, Slope: held.Slope + p.Slope, Curve: held.Curve + p.Curve}, held: value}
}

// fineSteps returns the first stretch's steps on the fine rule, without those that do not count
// at this clearance from the boundary, in standard deviations.
func (s *solver) fineSteps(st *stretch, clearance float64) []kernel.Step {
	open, rule := st.length-st.opening, st.scheme.fine
	clearance *= math.Sqrt(st.length / open)
	for b := range rule {
		// The drift and the boundary's own movement may take back some of the distance.
		if root := rule[b].root[0]; root < 0.3 && clearance > root*(negligible+2*steepest*root) {
			rule = rule[:b]
			break
		}
	}
	s.fine = s.appendPremium(append(s.fine[:0], st.steps[0]), rule, open)
	s.placePremium(s.fine[1:], rule, st)
	return s.fine
}

// pastedEdge returns the near edge today, moved to where the time value has no slope, which is
// the more accurate condition. Within doubt of it, the sums' error is not small beside the time value.
func (s *solver) pastedEdge(st *stretch) (edge, doubt float64) {
	if st.scheme == nil {
		return st.region.near, 0
	}
	w := st.region.near - closest*st.view.sd
	spot := s.spotAt(w)
	f, bend := s.timeValue(st, s.fineSteps(st, closest), &st.view, w, spot), s.pasting(spot)
	move := -f.Slope / bend
	s.declineIf(!(math.Abs(move)*st.view.scale < nearby))
	return w + move, 2 * math.Sqrt(move*move+2*math.Abs(f.Value)/bend)
}
