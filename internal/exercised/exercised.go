// Package exercised finds the options that holders exercised, from the chains of two successive
// trading days. It belongs to the arguments layer, since it takes contracts as the reader gives them.
//
// Open interest is counted each morning. A day's trades can lower it by no more than their volume,
// so whatever it loses overnight beyond that was exercised. That is a lower bound: trades that
// opened positions, or only moved them, hide as many exercises.
package exercised

import (
	"cmp"
	"errors"
	"slices"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/internal/records/contracts"
)

// Exercise is the contracts of one series that were exercised on one night, at the least.
type Exercise struct {
	*contracts.Contract
	Count float64
}

// The reasons why two days say nothing.
var (
	ErrNoInterest = errors.New("no series has an open interest on both days")
	ErrNoVolume   = errors.New("the first has no volumes")
	ErrUnchanged  = errors.New("every open interest is the same, so the second is a stale copy")
)

// Between returns the exercises after the close of one day, by expiry, type and strike. It also
// counts the series that lost more than their volume out of the money, or with no early exercise
// allowed. Those are faults in the data, and are left out.
func Between(today, next []*contracts.Contract) (found []Exercise, faults int, err error) {
	type series struct {
		kind    option.Type
		strike  float64
		expires calendar.Date
		root    string
	}
	name := func(c *contracts.Contract) series { return series{c.Type, c.Strike, c.Ends, c.Underlying} }
	left := map[series]float64{}
	for _, c := range next {
		if c.OpenInterest >= 0 && !c.Adjusted {
			left[name(c)] = c.OpenInterest
		}
	}
	var shared, changed, traded int
	for _, c := range today {
		after, listed := left[name(c)]
		if !listed || !(c.OpenInterest >= 0) || c.Adjusted || c.Expires.Day() <= c.Date.Day() {
			continue
		}
		delete(left, name(c)) // a repeated row counts once
		shared++
		if after != c.OpenInterest {
			changed++
		}
		volume := 0.0 // vendors leave it blank where nothing traded
		if c.Volume >= 0 {
			volume, traded = c.Volume, traded+1
		}
		switch count := c.OpenInterest - after - volume; {
		case count <= 0:
		case c.Style == option.American && c.Payoff(c.Spot) > 0:
			found = append(found, Exercise{c, count})
		default:
			faults++
		}
	}
	// Twenty series of a real chain do not all stand still.
	const fewestToTell = 20
	switch {
	case shared == 0:
		return nil, 0, ErrNoInterest
	case traded == 0:
		return nil, 0, ErrNoVolume
	case changed == 0 && shared >= fewestToTell:
		return nil, 0, ErrUnchanged
	}
	slices.SortFunc(found, func(a, b Exercise) int {
		return cmp.Or(cmp.Compare(a.Expires, b.Expires), cmp.Compare(a.Type, b.Type), cmp.Compare(a.Strike, b.Strike))
	})
	return found, faults, nil
}
