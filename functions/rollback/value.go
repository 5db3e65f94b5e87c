package rollback

import (
	"math"
	"slices"

	"snell/functions/grid"
	"snell/functions/option"
)

// run is some consecutive nodes, from to to−1, at which exercise is optimal today. The
// nodes beside it are held, down to first and up to last−1.
type run struct{ first, from, to, last int }

func (r run) empty() bool { return r.from == r.to }

// runNear returns the run nearest a position on the mesh, which is empty if there is none.
// A put can have two: one near a spot of 0, and one nearer the strike.
func (s *solver) runNear(position float64) (nearest run) {
	if !s.pays(s.segments[0].Period) {
		return run{}
	}
	// skip returns the first node from i on that is not in this state.
	skip := func(i int, exercised bool) int {
		for ; i < s.line.N; i++ {
			spot := s.line.Spots[i]
			if exercised != (s.gain(spot) > 0 && s.line.Values[i]-s.gain(spot) <= rounding/100*(s.Strike+spot)) {
				break
			}
		}
		return i
	}
	least := math.Inf(1)
	for r := (run{from: skip(0, false)}); r.from < s.line.N; r = (run{first: r.to, from: r.last}) {
		r.to = skip(r.from, true)
		r.last = skip(r.to, false)
		distance := max(float64(r.from)-position, position-float64(r.to-1))
		if distance < least {
			nearest, least = r, distance
		}
	}
	return nearest
}

// beside expands the value at a spot from the held nodes on one side of a run:
// after it, or before. It reports false if there are too few of them.
func (s *solver) beside(spot float64, r run, after bool) (grid.Local, bool) {
	from, to := r.first, r.from
	if after {
		from, to = r.to, r.last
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
	position := s.line.Position(spot)
	near := s.runNear(position)
	if near.empty() {
		return reading{Local: s.line.Expand(spot, 0, s.line.N), clearance: math.Inf(1)}
	}
	r := reading{clearance: position - float64(near.to-1), side: 1}
	if before := float64(near.from) - position; near.from > 0 && before > r.clearance {
		r.clearance, r.side = before, -1
	}
	var ok bool
	r.Local, ok = s.beside(spot, near, r.side > 0)
	if !ok {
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
	r.Local = coarse.Extrapolated(fine.Local)
	if coarse.clearance < -2 {
		r.Local = fine.Local
	}
	r.held = r.Value
	if pl.Style == option.American && pl.Lockout == 0 {
		// The time value, continued past the boundary, turns up again there.
		past := fine.clearance < 1.5 && fine.side*(1-pl.Type.Sign()*r.Slope) <= 0
		r.exercise = fine.clearance < -1.5 || past
		r.Value = max(r.Value, pl.Payoff(spot))
	}
	r.Value = max(r.Value, 0)
	if r.exercise {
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
