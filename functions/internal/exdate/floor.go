package exdate

import (
	"math"

	"snell/functions/european"
	"snell/functions/option"
)

// floor keeps track of the chance that dividends use up the stock, which then stays at 0. A call
// is worth nothing long before. A put's straight pieces run on past that point, and so overstate it
// by at most a put on the stock whose strike is the sum of the dividends: the shortfall.
//
// Where that matters, the endings before the first live stretch have nodes down to the dividend and
// a flat piece below it. After a live stretch, it is exercise that has to keep the spot away.
type floor struct {
	shortfall float64 // over the whole life, from today's spot
	allowed   float64
	// The run is the dividends that follow with no region between them to stop the spot.
	runSum, runEnd float64
}

const (
	// harmless is a shortfall, as a share of the larger of spot and strike, that may be ignored.
	harmless = 2e-7
	// tractable is one for which the nodes will do. They miss the finest bends near 0, and the exercise
	// there between ex-dates, by under a hundredth of it.
	tractable = 1e-4
)

// assessFloor sets the floor for a price at today's spot.
func (s *solver) assessFloor() {
	s.floor = floor{allowed: harmless * max(s.spot, 1)}
	if s.sign > 0 {
		return
	}
	var sum, end float64
	for i := range s.stretches {
		if st := &s.stretches[i]; st.dividend > 0 {
			sum, end = sum+st.dividend, st.start+st.length
		}
	}
	s.floor.shortfall = s.shortfall(s.spot, sum, end)
}

func (s *solver) shortfall(spot, sum, years float64) float64 {
	// With the drift left out unless it is downward, the last date is the worst for all the dividends.
	return european.Price(option.Contract{Type: option.Put, Strike: sum, Expiry: years},
		option.Market{Spot: spot, Yield: max(s.yield-s.rate, 0), Vol: s.vol})
}

// allowForZero gives an ending its flat piece, if it needs one.
func (s *solver) allowForZero(st *stretch) {
	st.zeroed = s.floor.shortfall > s.floor.allowed && st.dividend > 0 && !st.live
	// The last ending, and one that is exercised, are straight down to the dividend.
	if st.zeroed && !st.taken.endless() && st != &s.stretches[len(s.stretches)-1] {
		st.curved.far = math.Inf(1)
	}
}

// checkFloor fails the pass if the run of dividends from a solved stretch on is too likely to use up the stock.
func (s *solver) checkFloor(i int) {
	st, f := &s.stretches[i], &s.floor
	if s.replay || f.shortfall <= f.allowed {
		return
	}
	if f.runSum == 0 {
		f.runEnd = st.start + st.length
	}
	f.runSum += st.dividend
	switch {
	case f.runSum == 0:
	case st.region.endless():
		s.declineIf(s.shortfall(s.spotAt(st.region.near), f.runSum, f.runEnd-st.start) > f.allowed)
		f.runSum = 0
	case i == 0 && !math.IsInf(f.shortfall, 1):
		allowed := tractable * max(s.spot, 1)
		for j := 0; j < len(s.stretches) && s.stretches[j].start < f.runEnd; j++ {
			if s.stretches[j].live {
				allowed = f.allowed
			}
		}
		s.declineIf(s.shortfall(s.spot, f.runSum, f.runEnd) > allowed)
	}
}
