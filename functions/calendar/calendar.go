// Package calendar handles Excel's dates: serial numbers, the ways they are spelt,
// and the count of years between them. It never reads the computer's clock. It belongs to the
// market layer. The day count is Actual/365, and the serials are those of ECMA-376's 1900 system.
package calendar

import (
	"math"
	"time"
)

// Date is a serial number in Excel's 1900 system: days, with the time of day as
// the fraction. Only dates from March 1900 on are meant.
type Date float64

const (
	// DaysPerYear is the day count: Actual/365.
	DaysPerYear = 365
	// Last is 31 December 9999, the last date that Excel has.
	Last Date = 2958465
	// Offset1904 turns a serial of the 1904 date system into a Date.
	Offset1904 = 1462

	secondsPerDay = 86400
	unixEpoch     = 25569
	marketClose   = 16.0 / 24
)

// New returns the date, if there is such a day.
func New(year, month, day int) (Date, bool) {
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	ok := 1901 <= year && year <= 9999 && int(t.Month()) == month && t.Day() == day
	return Date(t.Unix()/secondsPerDay + unixEpoch), ok
}

// FromNumber reads a serial, or a number such as 20190123, which no serial reaches.
func FromNumber(x float64) (Date, bool) {
	if x < float64(Last+1) {
		return Date(x), x > 0
	}
	if x != math.Trunc(x) || x > 21991231 {
		return 0, false
	}
	n := int(x)
	return New(n/10000, n/100%100, n%100)
}

// FromTime returns what a clock shows in the time's own zone.
func FromTime(t time.Time) Date {
	_, offset := t.Zone()
	return Date(t.Unix()+int64(offset))/secondsPerDay + unixEpoch
}

// Day drops the time of day.
func (d Date) Day() Date { return Date(math.Floor(float64(d))) }

// Timed reports whether the date has a time of day.
func (d Date) Timed() bool { return d != d.Day() }

// Time returns the date as a time in UTC, to the second.
func (d Date) Time() time.Time {
	return time.Unix(int64(math.Round(float64(d-unixEpoch)*secondsPerDay)), 0).UTC()
}

// String returns the date in ISO form, with the time of day if it has one.
func (d Date) String() string {
	if d.Timed() {
		return d.Time().Format(time.DateTime)
	}
	return d.Time().Format(time.DateOnly)
}

// NextWeekday returns the first day after d that is not a Saturday or Sunday.
func (d Date) NextWeekday() Date {
	next := d.Day() + 1
	for int(next)%7 < 2 { // serial 0 is a Saturday
		next++
	}
	return next
}

// Until returns the years from d to a moment. A plain date means the start of its day.
func (d Date) Until(moment Date) float64 { return float64(moment-d) / DaysPerYear }

// UntilClose returns the years from d to an expiry or exercise date. Plain dates
// count whole days; when d has a time of day, a plain date means 16:00.
func (d Date) UntilClose(date Date) float64 {
	if d.Timed() && !date.Timed() {
		date += marketClose
	}
	return d.Until(date)
}

// After returns the moment so many years after d, to the millisecond, so that a
// whole number of days gives a plain date again.
func (d Date) After(years float64) Date {
	const ticks = secondsPerDay * 1000
	return Date(math.Round((float64(d)+years*DaysPerYear)*ticks) / ticks)
}
