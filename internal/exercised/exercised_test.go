package exercised

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/internal/records/contracts"
)

const today calendar.Date = 46085

// put returns a put on a stock at 100, with a week to run.
func put(strike, interest, volume float64) *contracts.Contract {
	return &contracts.Contract{Contract: option.Contract{Type: option.Put, Strike: strike}, Market: option.Market{Spot: 100},
		Date: today, Expires: today + 7, Ends: today + 7, OpenInterest: interest, Volume: volume}
}

func TestWhatOpenInterestLosesBeyondTheVolume(t *testing.T) {
	european, adjusted, expiring := put(140, 50, 0), put(150, 50, 0), put(160, 50, 0)
	european.Style, adjusted.Adjusted, expiring.Expires = option.European, true, today
	first := []*contracts.Contract{put(120, 100, 30), put(120, 100, 30), put(110, 9, math.NaN()), put(105, 100, 60), put(115, 100, 0),
		put(90, 100, 10), put(170, 100, 0), european, adjusted, expiring}
	var next []*contracts.Contract
	for strike, interest := range map[float64]float64{120: 20, 110: 0, 105: 40, 115: 130, 90: 50, 140: 0, 150: 0, 160: 0} {
		next = append(next, put(strike, interest, 0))
	}
	found, faults, err := Between(first, next)
	var got []float64
	for _, e := range found {
		got = append(got, e.Strike, e.Count)
	}
	if fmt.Sprint(got) != "[110 9 120 50]" || faults != 2 || err != nil {
		t.Errorf("got strikes and counts %v, %d faults, %v", got, faults, err)
	}
}

func TestDaysThatSayNothing(t *testing.T) {
	chain := func(n int, interest, volume float64) (all []*contracts.Contract) {
		for i := range n {
			all = append(all, put(100+float64(i), interest, volume))
		}
		return all
	}
	for _, c := range []struct {
		first, next []*contracts.Contract
		want        error
	}{
		{chain(3, math.NaN(), 1), chain(3, 5, 1), ErrNoInterest},
		{chain(3, 5, 1), chain(3, math.NaN(), 1), ErrNoInterest},
		{chain(3, 5, math.NaN()), chain(3, 4, 1), ErrNoVolume},
		{chain(20, 5, 0), chain(20, 5, 0), ErrUnchanged},
		{chain(19, 5, 0), chain(19, 5, 0), nil},
		{chain(20, 5, 0), chain(20, 6, 0), nil},
	} {
		if _, _, err := Between(c.first, c.next); !errors.Is(err, c.want) {
			t.Errorf("got %v, want %v", err, c.want)
		}
	}
}
