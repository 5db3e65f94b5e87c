package rollback

import (
	"math"
	"slices"

	"snell/functions/grid"
	"snell/functions/option"
)

// run returns the first run of nodes, from to to−1, at which exercise is optimal
// today. It is empty if there are none.
func (s *solver) run() (from, to int) {
	if !s.pays(s.segments[0].Period) {
		return 0, 0
	}
	exercised := func(i int) bool {
		spot := s.line.Spots[i]
		return s.gain(spot) > 0 && s.line.Values[i]-s.gain(spot) <= rounding/100*(s.Strike+spot)
	}
	for from < s.line.N && !exercised(from) {
		from++
	}
	for to = from; to < s.line.N && exercised(to); {
		to++
	}
	return from, to
}

// beside expands the value at a spot from the held nodes on one side of the run:
// after it, or before. It reports false if there are too few of them.
func (s *solver) beside(spot float64, from, to int, after bool) (grid.Local, bool) {
	if after {
		from, to = to, s.line.N
	} else {
		from, to = 0, from
	}
	if to-from < 3 {
		return grid.Local{}, false
	}
	return s.line.Expand(spot, from, to), true
}

// reading is today's value at one spot.
type reading struct {
	grid.Local
	// clearance is how far, in nodes, the spot lies outside the exercised run; it is
	// negative inside. Within a node or two of the run, Local continues the value of
	// holding, so that both meshes give a smooth function to extrapolate.
	clearance float64
	// side is +1 if the spot is nearer the run's strike-side edge, and −1 otherwise.
	side float64
}

func (s *solver) read(spot float64) reading {
	from, to := s.run()
	if from == to {
		return reading{Local: s.line.Expand(spot, 0, s.line.N), clearance: math.Inf(1)}
	}
	position := s.line.Position(spot)
	r := reading{clearance: position - float64(to-1), side: 1}
	if before := float64(from) - position; from > 0 && before > r.clearance {
		r.clearance, r.side = before, -1
	}
	var ok bool
	if r.Local, ok = s.beside(spot, from, to, r.side > 0); !ok {
		r.clearance = math.Inf(-1)
	}
	return r
}

// result is today's value at one spot, extrapolated.
type result struct {
	grid.Local
	exercise bool    // exercise is optimal now
	held     float64 // the value before any floor, which is smooth in the inputs
}

func (pl *plan) value(spot float64) result {
	var readings [2]reading
	var r result
	for i := range readings {
		s := pl.solve(i == 1)
		readings[i] = s.read(spot)
		s.release()
	}
	coarse, fine := readings[0], readings[1]
	if r.Local = coarse.Extrapolated(fine.Local); coarse.clearance < -2 {
		r.Local = fine.Local
	}
	if r.held = r.Value; pl.Style == option.American {
		// The time value, continued past the boundary, turns up again there.
		past := fine.clearance < 1.5 && fine.side*(1-pl.Type.Sign()*r.Slope) <= 0
		r.exercise = fine.clearance < -1.5 || past
		r.Value = max(r.Value, pl.Payoff(spot))
	}
	if r.Value = max(r.Value, 0); r.exercise {
		r.Local = grid.Local{Value: pl.Payoff(spot), Slope: pl.Type.Sign()}
	}
	return r
}

// Price returns the value at a spot. For a style with early exercise it can fall
// below the European value by a rounding of the method; see [Floored].
func Price(p *Problem, spot float64, effort Effort) float64 {
	return newPlan(p, spot, spot, effort).value(spot).Value
}

// Floored raises a price of p to the European value at the same effort, if it is
// below. It solves for that only when a draft does not rule it out.
func Floored(p *Problem, spot, price float64, effort Effort) float64 {
	if p.Style == option.European {
		return price
	}
	held := *p
	held.Style, held.Dates = option.European, nil
	const draftError = 1e-4 // of the strike or spot; several times the worst seen
	if price > Price(&held, spot, Draft)+draftError*max(p.Strike, spot) {
		return price
	}
	return max(price, Price(&held, spot, effort))
}

// Greeks returns the value at a spot, as Price gives it, and the derivatives in spot
// and time, which come from the same solution. Those in the set wanted take one more
// solution each, on the same meshes, with every period's vol or rate moved slightly.
func Greeks(p *Problem, spot float64, effort Effort, wanted option.Bumps) option.Greeks {
	pl := newPlan(p, spot, spot, effort)
	r := pl.value(spot)
	if r.exercise {
		return p.Exercised(spot)
	}
	now := pl.segments[0]
	g := option.Greeks{Price: r.Value, Delta: r.Slope, Gamma: r.Bend}
	g.Theta = now.Rate*r.Value - (now.Rate-now.Yield)*spot*r.Slope - now.Vol*now.Vol*spot*spot*r.Bend/2

	slope := func(which option.Bumps, size float64, field func(*Period) *float64) float64 {
		if wanted&which == 0 {
			return 0
		}
		moved := *pl
		moved.segments = slices.Clone(pl.segments)
		for i := range moved.segments {
			*field(&moved.segments[i].Period) += size
		}
		return (moved.value(spot).held - r.held) / size
	}
	// The solution is smooth to rounding on fixed meshes, so the steps can be tiny.
	// Those of the rates lead away from 0 on the side where exercise does not begin to pay.
	rateStep := 1e-6 * max(now.Vol/math.Sqrt(p.Expiry), leastSpread/p.Expiry) * p.Type.Sign()
	g.Vega = slope(option.BumpVol, 1e-5*max(now.Vol, 1e-3), func(s *Period) *float64 { return &s.Vol })
	g.Rho = slope(option.BumpRate, rateStep, func(s *Period) *float64 { return &s.Rate })
	g.YieldRho = slope(option.BumpYield, -rateStep, func(s *Period) *float64 { return &s.Yield })
	return g
}
