package market

import (
	"math"
	"slices"

	"snell/functions/calendar"
)

// Smile describes the fit of one expiry.
type Smile struct {
	Years, Vol float64
	// Low and High are ln(K/F) of its outermost quotes, beyond which it is extrapolated.
	Low, High float64
	// Quotes counts those that it was fitted to, and Vague others that have a vol but hardly fix it.
	Quotes, Vague int
	// DF and GCV are its spline's degrees of freedom and score.
	DF, GCV float64
}

// Smiles describes the expiries that have vols, in rising order.
func (v *Vols) Smiles() []Smile {
	all := make([]Smile, len(v.smiles))
	for i, s := range v.smiles {
		root := math.Sqrt(s.time)
		all[i] = Smile{Years: s.time, Vol: s.atm, Low: root * s.low, High: root * s.high, Quotes: len(s.marks), Vague: s.vague, DF: s.curve.DF, GCV: s.curve.GCV}
	}
	return all
}

// TradingDays reports whether variance accrues by trading days, and not by calendar days.
func (v *Vols) TradingDays() bool { return v.clock.days != nil }

// Corners returns times up to a last one, in rising order, between which a price is nearly
// linear: the expiries, both sides of each dividend and report, the ends of weekends, and others
// from a first time on, so that none is much over stride times the one before.
func (v *Vols) Corners(first, last, stride float64) []float64 {
	const (
		day = 1.0 / calendar.DaysPerYear
		// Up to hourly days, the hours of the day count. Later corners are on closes, so that a
		// line between them does not cut across the nights.
		hourly = 5
		// Weekends are ever less of the variance. Options expire where they start, so that end is kept longer.
		weekendEnds, weekendStarts = 100, 400
	)
	c := &v.clock
	var times []float64
	latest := first
	for t := first; t < last && (c.days == nil || t < hourly*day); t *= stride {
		times, latest = append(times, t), t
	}
	for i := 1; c.days != nil && (float64(i)-c.phase)*day < last; i++ {
		t := (float64(i) - c.phase) / calendar.DaysPerYear
		turns := c.opens(i) != c.opens(i+1) && (i < weekendEnds || i < weekendStarts && c.opens(i))
		if t > first && (i <= hourly || turns || t+day > latest*stride) {
			times, latest = append(times, t), max(latest, t)
		}
	}
	for _, t := range c.events {
		times = append(times, t-minute, t)
	}
	for _, d := range v.market.in.Dividends {
		times = append(times, d.Time-minute, d.Time)
	}
	times = slices.DeleteFunc(append(append(times, v.times...), last), func(t float64) bool { return t <= 0 || t > last })
	slices.Sort(times)
	return slices.Compact(times)
}
