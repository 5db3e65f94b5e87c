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

// Region returns the spots at which an American holder exercises today. Of two parts,
// it is the one nearer the strike.
func Region(p *Problem, effort Effort) option.Region {
	if !p.pays(p.Periods[0]) {
		return option.Region{}
	}
	edgeOfLast := func(near bool) func(*solver) edge {
		return func(s *solver) edge { return s.edge(s.runNear(float64(s.line.N)), near) }
	}
	spots := p.allSpots()
	if p.twoSided() {
		// A window may be too narrow for a mesh of all spots, so look first where windows open.
		likely := edge{low: p.Strike / 2, high: p.Strike}
		if p.Type == option.Call {
			likely = edge{low: p.Strike, high: 2 * p.Strike}
		}
		if look(newPlan(p, likely.low, likely.high, Standard), true, edgeOfLast(true)).found {
			spots = likely
		}
	}
	near := zoom(p, spots, effort, edgeOfLast(true))
	if !near.found {
		return option.Region{}
	}
	region := option.Beyond(p.Type, near.spot)
	if p.twoSided() {
		far := zoom(p, spots, effort, edgeOfLast(false))
		if !far.found && spots != p.allSpots() {
			far = zoom(p, p.allSpots(), effort, edgeOfLast(false))
		}
		if far.found {
			region = option.Region{Lower: min(near.spot, far.spot), Upper: max(near.spot, far.spot)}
		}
	}
	return region
}

// RegionBelow returns the part of a put's region that runs from 0 and ends below a spot.
func RegionBelow(p *Problem, spot float64, effort Effort) option.Region {
	top := zoom(p, edge{low: p.Strike * nearestSpot, high: spot}, effort, func(s *solver) edge { return s.edge(s.runNear(0), true) })
	if !top.found || top.spot >= spot {
		return option.Region{}
	}
	return option.Region{Upper: top.spot}
}

// RegionBeforeDrop returns the spots at which the holder of an American call
// exercises just before the spot falls by amount, if p is what is left afterwards.
func RegionBeforeDrop(p *Problem, amount float64, effort Effort) option.Region {
	lower := zoom(p, p.allSpots(), effort, func(s *solver) edge { return s.crossing(amount, true) })
	if !lower.found {
		return option.Region{}
	}
	region := option.Beyond(option.Call, max(lower.spot+amount, p.Strike))
	if p.twoSided() {
		if upper := zoom(p, p.allSpots(), effort, func(s *solver) edge { return s.crossing(amount, false) }); upper.found {
			region.Upper = upper.spot + amount
		}
	}
	return region
}

func (p *Problem) allSpots() edge {
	if p.Type == option.Call {
		return edge{low: p.Strike / 1000, high: p.Strike * farthestSpot}
	}
	return edge{low: p.Strike * nearestSpot, high: p.Strike}
}

func look(pl *plan, fine bool, locate func(*solver) edge) edge {
	s := pl.solve(fine)
	defer s.release()
	return locate(s)
}

// zoom locates an edge: roughly among the spots from e.low to e.high, then among ever
// fewer, and at last on the meshes that a price at that spot would use.
func zoom(p *Problem, e edge, effort Effort, locate func(*solver) edge) edge {
	var pl *plan
	for range 6 { // each look narrows the spots a hundredfold
		rough := look(newPlan(p, e.low, e.high, Draft), true, locate)
		if !rough.found && e != p.allSpots() {
			rough = look(newPlan(p, e.low, e.high, Standard), true, locate)
		}
		if !rough.found {
			return rough
		}
		e = rough
		pl = newPlan(p, e.low, e.high, effort)
		if !pl.wide {
			break
		}
	}
	coarse, fine := look(pl, false, locate), look(pl, true, locate)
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

// edge locates the edge of a run that is nearer the strike, or the other.
// It lies where the value of holding, continued past the run's end, has the slope of
// the payoff (smooth pasting), which is accurate to second order in the step.
func (s *solver) edge(r run, near bool) edge {
	last := r.to - 1
	if !near {
		last = r.from
	}
	if _, ok := s.beside(s.Strike, r, near); r.empty() || !ok {
		return edge{}
	}
	excess := func(spot float64) float64 {
		local, _ := s.beside(spot, r, near)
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
