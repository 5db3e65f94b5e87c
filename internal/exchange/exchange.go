// Package exchange knows when a market is open: its trading days, its hours and zone, and
// the day on which a trade in its stocks settles. It belongs to the market layer.
//
// The recurring holidays are those of github.com/rickar/cal, with each exchange's departures
// from them and its unplanned closures. They agree with QuantLib's NYSE, Eurex and London
// calendars from 2000 to 2035. Every moment is a [calendar.Date] on the exchange's own clock.
package exchange

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // Windows has no zone files

	"snell/functions/calendar"
)

// Calendar is an exchange's days and hours. It is safe for concurrent use.
type Calendar struct {
	name     string
	zone     func() *time.Location
	weekends bool // it trades on Saturday and Sunday too
	// The hours, as shares of a day. A plain day's quotes are those of its close.
	opens, closes, closesEarly calendar.Date
	allDay                     bool // quotes of any hour of an open day are live
	closed, half, unsettled    *days
	lags                       []lag
}

// lag is the trading days from a trade to its settlement, for trades from a date on.
type lag struct {
	from calendar.Date
	days int
}

// All returns the named calendars.
func All() []*Calendar { return []*Calendar{US, Eurex, UK, Weekdays, Daily} }

// Names returns the names of All.
func Names() (names []string) {
	for _, c := range All() {
		names = append(names, c.name)
	}
	return names
}

// Named returns the calendar with this name, in any case, or nil.
func Named(name string) *Calendar {
	for _, c := range All() {
		if strings.EqualFold(c.name, strings.TrimSpace(name)) {
			return c
		}
	}
	return nil
}

// ClosedOn returns a calendar like Weekdays that is closed on these dates as well.
func ClosedOn(dates []calendar.Date) *Calendar {
	listed := make([]calendar.Date, len(dates))
	for i, d := range dates {
		listed[i] = d.Day()
	}
	slices.Sort(listed)
	c := *Weekdays
	c.closed = &days{listed: slices.Compact(listed)}
	c.name = fmt.Sprintf("weekdays less %d closed dates", len(c.closed.listed))
	return &c
}

// String returns the calendar's name.
func (c *Calendar) String() string { return c.name }

// Zone returns the time zone of the exchange's clock.
func (c *Calendar) Zone() *time.Location { return c.zone() }

func zone(name string) func() *time.Location {
	return sync.OnceValue(func() *time.Location {
		location, err := time.LoadLocation(name)
		if err != nil {
			panic(err) // the zones are compiled in
		}
		return location
	})
}

// Local returns what the exchange's clock shows at an instant.
func (c *Calendar) Local(t time.Time) calendar.Date { return calendar.FromTime(t.In(c.zone())) }

func weekend(d calendar.Date) bool { return int(d)%7 < 2 } // serial 0 is a Saturday

// Open reports whether the exchange trades on d's day.
func (c *Calendar) Open(d calendar.Date) bool {
	return (c.weekends || !weekend(d)) && !c.closed.has(d.Day())
}

// Next returns the first trading day after d's day.
func (c *Calendar) Next(d calendar.Date) calendar.Date { return c.step(d, 1) }

// Previous returns the last trading day before d's day.
func (c *Calendar) Previous(d calendar.Date) calendar.Date { return c.step(d, -1) }

func (c *Calendar) step(d, by calendar.Date) calendar.Date {
	d = d.Day() + by
	for d > 0 && !c.Open(d) {
		d += by
	}
	return d
}

// Holidays returns the weekdays from one day to another, both included, on which the exchange is closed.
func (c *Calendar) Holidays(from, to calendar.Date) (closed []calendar.Date) {
	for d := from.Day(); d <= to; d++ {
		if !weekend(d) && !c.Open(d) {
			closed = append(closed, d)
		}
	}
	return closed
}

// Hours returns the moments at which trading starts and ends on d's day, were it open.
func (c *Calendar) Hours(d calendar.Date) (opens, closes calendar.Date) {
	day := d.Day()
	if c.half.has(day) {
		return day + c.opens, day + c.closesEarly
	}
	return day + c.opens, day + c.closes
}

// lateTrading is how long after the close quotes still count as live: options on some
// funds and indices trade a quarter of an hour longer. The half second absorbs rounding.
const lateTrading = (15*60 + 0.5) / 86400

// LastClose returns the moment that quotes stamped d are from, and whether it differs from d.
// Quotes of a closed day, or from outside trading hours, are those of the last close.
// A plain date gives a plain date.
func (c *Calendar) LastClose(d calendar.Date) (moment calendar.Date, moved bool) {
	opens, closes := c.Hours(d)
	switch {
	case !d.Timed() && c.Open(d):
		return d, false
	case !d.Timed():
		return c.Previous(d), true
	case c.Open(d) && (c.allDay || opens-0.5/86400 <= d && d <= closes+lateTrading):
		return d, false
	case !c.Open(d) || d < opens:
		_, closes = c.Hours(c.Previous(d))
	}
	return closes, true
}

// Settlement returns the day on which stock that is traded, or exercised for, on d's day is paid for.
func (c *Calendar) Settlement(d calendar.Date) calendar.Date {
	d = d.Day()
	left := 0
	for _, l := range c.lags {
		if d >= l.from {
			left = l.days
		}
	}
	for left > 0 {
		d = c.Next(d)
		if !c.unsettled.has(d) {
			left--
		}
	}
	return d
}
