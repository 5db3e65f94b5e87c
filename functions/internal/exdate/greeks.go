package exdate

import (
	"math"

	"snell/functions/option"
)

// Greeks returns the value, as Price gives it, and its derivatives. Those in spot and time come from
// the same pass. Each of the set wanted takes a replay with its parameter moved slightly.
func Greeks(o *Option, wanted option.Bumps) (g option.Greeks, ok bool) {
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	r, ok := s.price(o, o.Style, false)
	if !ok || r.exercise {
		return o.Exercised(o.Spot), ok
	}
	doubtful := s.doubtful(r.Value)
	g.Delta = s.sign * r.Slope / s.spot
	g.Gamma = (r.Curve - s.sign*r.Slope) / (s.spot * o.Spot)
	g.Theta = o.Strike * (s.rate*r.Value - s.drift()*r.Slope - s.vol*s.vol*r.Curve/2)

	s.replay = true
	if wanted != 0 && s.besideBoundary() {
		r.held = s.settle()
	}
	slope := func(which option.Bumps, parameter *float64, step float64) float64 {
		if wanted&which == 0 {
			return 0
		}
		base := *parameter
		*parameter += step
		moved := math.NaN()
		if s.rollBack(0) {
			moved = s.read().held
		}
		*parameter = base
		return o.Strike * (moved - r.held) / step
	}
	rateStep, yieldStep := s.carrySteps(o.Expiry)
	g.Vega = slope(option.BumpVol, &s.vol, bump*o.Vol)
	g.Rho = slope(option.BumpRate, &s.rate, rateStep)
	g.YieldRho = slope(option.BumpYield, &s.yield, yieldStep)
	ok = !s.failed && !math.IsNaN(g.Vega+g.Rho+g.YieldRho)
	g.Price = s.floored(o, r.Value, doubtful)
	return g, ok
}

// besideBoundary reports whether a solved boundary will soon lie within a standard deviation of the spot.
func (s *solver) besideBoundary() bool {
	for i := range s.stretches {
		if st := &s.stretches[i]; st.scheme != nil && st.soon() && s.beside(st, st.region.near, 1) {
			return true
		}
	}
	return false
}

// settle takes one more step of Newton's method on every boundary, and returns the value then.
// A replay differentiates the last step, and so errs in proportion to its size. Beside a boundary,
// where vega and rho are small, that would be up to 5% of them.
func (s *solver) settle() float64 {
	for i := range s.stretches {
		s.stretches[i].tried = s.stretches[i].levels
	}
	if !s.rollBack(0) {
		return math.NaN()
	}
	return s.read().held
}

// bump is the step of a replay, in standard deviations. A replay is smooth to about 1e-15, so
// both that and the one-sided difference leave a relative error near 1e-6 or less.
const bump = 1e-6

// carrySteps returns the steps in the rate and the yield. Each leads away from the nearest place
// where the table changes charts: where the two are equal, or the one given up is 0.
func (s *solver) carrySteps(life float64) (rate, yield float64) {
	earned, lost := s.carries()
	step := bump * s.vol / math.Sqrt(life)
	if st := &s.stretches[0]; s.beside(st, st.region.near, negligible) {
		// A boundary near rK/q, or one that has only just opened, moves with the ratio of the two.
		step *= min(1, max(10*earned*math.Sqrt(st.length), 1e-4))
	}
	earnedStep, lostStep := step, step
	if lost > earned {
		earnedStep = -step
	}
	if lost < 0 || lost == earned {
		lostStep = -step
	}
	if s.sign > 0 {
		return lostStep, earnedStep
	}
	return earnedStep, lostStep
}
