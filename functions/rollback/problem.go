// Package rollback values a call or put on the grid engine, for all that the
// faster engines cannot do: rates that change with time, exercise on dates, the two
// boundaries of negative rates, and the rare cash dividends that package exdate declines.
// It is in the engines layer, and package grid has the scheme and its source.
//
// The life is cut into segments at every event. Each segment has its own mesh,
// which moves with the forward, so that a tiny vol is no harder than any other, and
// which spans only the spots that can be reached by its end, so that an event
// tomorrow is resolved as finely as one next year. Everything is solved twice, the
// second time with half the steps in spot and time, and extrapolated.
package rollback

import (
	"cmp"
	"slices"

	"snell/functions/option"
)

// Period is a stretch of time, ending at End, with constant forward rates and vol.
type Period struct{ End, Rate, Yield, Vol float64 }

// Problem is a contract in a market whose spot is left open. Its expiry is positive.
type Problem struct {
	option.Contract
	Style     option.Style
	Periods   []Period          // in order; the last reaches expiry
	Dividends []option.Dividend // in order, in (0, Expiry], positive
	Dates     []float64         // of Bermudan exercise, in (0, Expiry]
	// Lockout is 0, or the time of a dividend: American exercise is then barred until it has been paid.
	Lockout float64
}

// segment is a stretch of the life with no event inside it.
type segment struct {
	start float64
	Period
	dividend float64 // paid at End
	date     bool    // End is a Bermudan date; exercise follows any dividend
}

func (s *segment) length() float64 { return s.End - s.start }

// growth is the logarithm of the growth of the forward over the segment.
func (s *segment) growth() float64 { return (s.Rate - s.Yield) * s.length() }

func (s *segment) variance() float64 { return s.Vol * s.Vol * s.length() }

// segments cuts the life at every event.
func (p *Problem) segments() []segment {
	events := []segment{{Period: Period{End: p.Expiry}}}
	for _, period := range p.Periods {
		events = append(events, segment{Period: Period{End: min(period.End, p.Expiry)}})
	}
	for _, d := range p.Dividends {
		events = append(events, segment{Period: Period{End: d.Time}, dividend: d.Amount})
	}
	for _, t := range p.Dates {
		events = append(events, segment{Period: Period{End: t}, date: true})
	}
	slices.SortStableFunc(events, func(a, b segment) int { return cmp.Compare(a.End, b.End) })

	segments, periods := events[:0], p.Periods
	for _, e := range events {
		if n := len(segments); n > 0 {
			// Times that differ by rounding, as 3/365 may from a date, are one moment.
			if last := &segments[n-1]; e.End-last.End <= 1e-12*p.Expiry {
				last.dividend += e.dividend
				last.date = last.date || e.date
				continue
			}
			e.start = segments[n-1].End
		}
		for len(periods) > 1 && periods[0].End <= (e.start+e.End)/2 {
			periods = periods[1:]
		}
		e.Rate, e.Yield, e.Vol = periods[0].Rate, periods[0].Yield, periods[0].Vol
		segments = append(segments, e)
	}
	return segments
}

// carry returns the interest that exercise earns and the interest that it gives
// up: the rate and yield of a put, the reverse for a call.
func (p *Problem) carry(s Period) (earned, lost float64) {
	if p.Type == option.Call {
		return s.Yield, s.Rate
	}
	return s.Rate, s.Yield
}

// pays reports whether exercise can be optimal inside a period, away from ex-dates.
func (p *Problem) pays(s Period) bool {
	earned, lost := p.carry(s)
	return p.Style == option.American && s.End > p.Lockout && (earned > 0 || lost < earned)
}

// twoSided reports whether the exercise region may stop short of the far end of the mesh.
func (p *Problem) twoSided() bool {
	return slices.ContainsFunc(p.Periods, func(s Period) bool {
		earned, lost := p.carry(s)
		return earned < 0 || lost < 0 && (len(p.Dividends) > 0 || len(p.Periods) > 1)
	})
}
