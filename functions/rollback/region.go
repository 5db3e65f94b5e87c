package rollback

import (
	"math"

	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/root"
)

// An exercise region is sought among spots within these factors of the strike.
const (
	nearestSpot  = 1e-6
	farthestSpot = 1e6
)

// edge is what one solution shows of one edge of the exercise region.
type edge struct {
	found     bool
	spot      float64
	low, high float64 // spots that surely lie either side of it
}

// Region returns the spots at which an American holder exercises today.
func Region(p *Problem, effort Effort) option.Region {
	if !p.pays(p.Periods[0]) {
		return option.Region{}
	}
	near := zoom(p, effort, func(s *solver) edge { return s.edge(true) })
	if !near.found {
		return option.Region{}
	}
	region := option.Beyond(p.Type, near.spot)
	if p.twoSided() {
		if far := zoom(p, effort, func(s *solver) edge { return s.edge(false) }); far.found {
			region = option.Region{Lower: min(near.spot, far.spot), Upper: max(near.spot, far.spot)}
		}
	}
	return region
}

// RegionBeforeDrop returns the spots at which the holder of an American call
// exercises just before the spot falls by amount, if p is what is left afterwards.
func RegionBeforeDrop(p *Problem, amount float64, effort Effort) option.Region {
	lower := zoom(p, effort, func(s *solver) edge { return s.crossing(amount, true) })
	if !lower.found {
		return option.Region{}
	}
	region := option.Beyond(option.Call, max(lower.spot+amount, p.Strike))
	if p.twoSided() {
		if upper := zoom(p, effort, func(s *solver) edge { return s.crossing(amount, false) }); upper.found {
			region.Upper = upper.spot + amount
		}
	}
	return region
}

// zoom locates an edge: roughly among all spots, then among ever fewer, and at last
// on the meshes that a price at that spot would use.
func zoom(p *Problem, effort Effort, locate func(*solver) edge) edge {
	look := func(pl *plan, fine bool) edge {
		s := pl.solve(fine)
		defer s.release()
		return locate(s)
	}
	e := edge{low: p.Strike * nearestSpot, high: p.Strike}
	if p.Type == option.Call {
		e = edge{low: p.Strike / 1000, high: p.Strike * farthestSpot}
	}
	var pl *plan
	for range 6 { // each look narrows the spots a hundredfold
		if e = look(newPlan(p, e.low, e.high, Draft), true); !e.found {
			return e
		}
		if pl = newPlan(p, e.low, e.high, effort); !pl.wide {
			break
		}
	}
	coarse, fine := look(pl, false), look(pl, true)
	if coarse.found && fine.found && fine.low < coarse.spot && coarse.spot < fine.high {
		fine.spot = grid.Extrapolate(coarse.spot, fine.spot)
	}
	return fine
}

// around returns an edge at a spot near node i.
func (s *solver) around(spot float64, i int) edge {
	a, b := s.line.Spot(float64(i-3)), s.line.Spot(float64(i+3))
	return edge{found: true, spot: spot, low: min(a, b), high: max(a, b)}
}

// edge locates the edge of the exercised run that is nearer the strike, or the other.
// It lies where the value of holding, continued past the run's end, has the slope of
// the payoff (smooth pasting), which is accurate to second order in the step.
func (s *solver) edge(near bool) edge {
	from, to := s.run()
	last := to - 1
	if !near {
		last = from
	}
	if _, ok := s.beside(s.Strike, from, to, near); from == to || !ok {
		return edge{}
	}
	excess := func(spot float64) float64 {
		local, _ := s.beside(spot, from, to, near)
		return local.Slope - s.Type.Sign()
	}
	spot := s.line.Spots[last]
	a, b := s.line.Spot(float64(last)-1.5), s.line.Spot(float64(last)+1.5)
	if fa, fb := excess(a), excess(b); fa*fb < 0 {
		spot = root.Between(excess, a, b, fa, fb)
	}
	return s.around(spot, last)
}

// crossing locates the lowest or the highest spot after a drop at which exercising
// a call before the drop is as good as holding it.
func (s *solver) crossing(amount float64, lowest bool) edge {
	gap := func(spot float64) float64 { return s.gain(spot+amount) - s.line.At(spot) }
	spots := s.line.Spots // falling
	better := func(i int) bool { return s.gain(spots[i]+amount)-s.line.Values[i] > rounding*(s.Strike+spots[i]) }
	for i := len(spots) - 1; i > 0; i-- {
		if below, above := better(i), better(i-1); below != above && above == lowest {
			spot := spots[i]
			if fa, fb := gap(spots[i]), gap(spots[i-1]); fa*fb < 0 {
				spot = root.Between(gap, spots[i], spots[i-1], fa, fb)
			}
			return s.around(spot, i)
		}
	}
	if i := len(spots) - 1; lowest && better(i) { // the dividend is nearly the strike, or more
		return s.around(math.Min(spots[i], s.Strike*nearestSpot), i)
	}
	return edge{}
}
