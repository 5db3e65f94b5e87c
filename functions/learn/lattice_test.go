package learn

import (
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/option"
)

func TestAGuessGivesWayToALaterQuote(t *testing.T) {
	put := func(strike, years, vol float64) float64 {
		return european.Price(option.Contract{Type: option.Put, Strike: strike, Expiry: years}, option.Market{Spot: 1, Vol: vol})
	}
	// The first expiry is quoted from 0.95 up. Below that its vol runs away, past the second's prices.
	l := newLattice(interval{-0.5, 0.5}, 0.1, []float64{0, 0.1, 0.15})
	for _, strike := range l.strikes {
		l.rows[0] = append(l.rows[0], max(strike-1, 0))
		l.rows[1] = append(l.rows[1], put(strike, 0.1, 0.2+max(0.95-strike, 0)))
		l.rows[2] = append(l.rows[2], put(strike, 0.15, 0.2))
	}
	l.repair(option.Put, []interval{{}, {0.95, 1.1}, {0.7, 1.1}})
	for _, c := range [][2]float64{{0.8, 0.15}, {0.85, 0.15}, {1, 0.1}} {
		// The B-spline is off by an eighth of gamma times the squared step, about 1e-6. Lifted, the first two would be off by 3e-4.
		if got, want := l.at(c[0], c[1]), put(c[0], c[1], 0.2); math.Abs(got-want) > 5e-6 {
			t.Errorf("the put at %v is %g, want %g", c, got, want)
		}
	}
	if early, late := l.at(0.8, 0.1), l.at(0.8, 0.15); early > late {
		t.Errorf("the price falls from %g to %g", early, late)
	}
}

func TestSampledFollowsAKink(t *testing.T) {
	calls := 0
	f := func(i int) float64 {
		calls++
		x := float64(i) / latticeStrikes
		return 0.02*math.Sin(3*x) + 0.3*math.Pow(max(x-0.4, 0), 2)
	}
	values := sampled(f)
	if calls > latticeStrikes/5 {
		t.Errorf("it took %d values", calls)
	}
	for i, got := range values {
		if math.Abs(got-f(i)) > 4e-5 { // its tolerance
			t.Errorf("at %d it is off by %g", i, got-f(i))
		}
	}
}
