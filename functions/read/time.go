package read

import (
	"errors"
	"fmt"
	"math"

	"snell/functions/calendar"
	"snell/functions/cell"
)

const (
	// MaxYears is the longest time accepted. A larger number is more likely days or a date.
	MaxYears = 50
	// firstDate is the least serial accepted. A smaller one is more likely years.
	firstDate = 200
)

// Time reads a number of years or a date, which a [Clock] then tells apart.
func Time(name string, v cell.Value) (float64, error) {
	if x, ok := v.Numeric(); ok {
		return x, nil
	}
	if v.Kind() == cell.KindText {
		date, err := calendar.Parse(v.String(), calendar.Unknown)
		if err == nil {
			return float64(date), nil
		}
		if errors.Is(err, calendar.ErrAmbiguous) {
			return 0, fmt.Errorf("%s is %s, which %w; write it as YYYY-MM-DD, or use a date cell", name, v.Quoted(), err)
		}
	}
	return 0, Refuse(name, v, "a number of years or, with asof, a date")
}

// AsOf reads a valuation date. A blank or 0 gives 0, which means that there is none.
func AsOf(name string, v cell.Value) (float64, error) {
	if v.IsVoid() {
		return 0, nil
	}
	x, err := Time(name, v)
	if errors.Is(err, calendar.ErrAmbiguous) {
		return 0, err
	}
	if date, ok := calendar.FromNumber(x); err == nil && ok && date >= firstDate {
		return float64(date), nil
	}
	return 0, Refuse(name, v, "a date, such as TODAY() or 2026-03-20, or be left out")
}

// Clock says what the times in a call mean: dates if AsOf is set, else years from now.
type Clock struct{ AsOf calendar.Date }

// Moment returns the years to an ex-date or the like, which may be in the past.
// A plain date means the start of its day.
func (c Clock) Moment(name string, time float64) (float64, error) {
	date, err := c.check(name, time)
	if err != nil || c.AsOf == 0 {
		return time, err
	}
	return c.AsOf.Until(date), nil
}

// Close returns the years to an exercise date, which may be in the past. When AsOf has
// a time of day, a plain date means 16:00.
func (c Clock) Close(name string, time float64) (float64, error) {
	date, err := c.check(name, time)
	if err != nil || c.AsOf == 0 {
		return time, err
	}
	return c.AsOf.UntilClose(date), nil
}

// Expiry is Close for a time that must not be in the past.
func (c Clock) Expiry(name string, time float64) (float64, error) {
	if c.AsOf == 0 && 0 <= time && time <= MaxYears {
		return time, nil
	}
	years, err := c.Close(name, time)
	switch {
	case err != nil:
		return 0, err
	case c.AsOf == 0:
		return 0, fmt.Errorf("%s is %.10g years, so the option has expired; it must be 0 or more", name, time)
	case years < -1e-12:
		return 0, fmt.Errorf("%s is %v, before asof %v, so the option has expired", name, c.AsOf.After(years), c.AsOf)
	case years > MaxYears:
		return 0, fmt.Errorf("%s is %v, more than %d years after asof %v; check both dates", name, c.AsOf.After(years), MaxYears, c.AsOf)
	}
	return math.Max(years, 0), nil
}

// check refuses years among dates, and dates or days among years.
func (c Clock) check(name string, time float64) (calendar.Date, error) {
	if c.AsOf == 0 {
		if time > MaxYears {
			return 0, fmt.Errorf("%s is %.10g, but without asof it must be in years, at most %d; divide days by 365, or pass asof to use dates", name, time, MaxYears)
		}
		return 0, nil
	}
	date, ok := calendar.FromNumber(time)
	if !ok || date < firstDate {
		return 0, fmt.Errorf("%s is %.10g, but with asof it must be a date; leave asof out to use years", name, time)
	}
	return date, nil
}

// Show returns a time as the caller writes them: years from now, or a date.
func (c Clock) Show(years float64) cell.Value {
	if c.AsOf == 0 {
		return cell.Number(years)
	}
	return cell.Date(float64(c.AsOf.After(years)))
}

// Describe returns a time for use in a message.
func (c Clock) Describe(years float64) string {
	if c.AsOf == 0 {
		return fmt.Sprintf("%.6g years from now", years)
	}
	return c.AsOf.After(years).String()
}

// Eve returns the years within which an ex-date makes today the last chance to
// exercise before it: up to the next weekday with AsOf, and one day without.
func (c Clock) Eve() float64 {
	if c.AsOf == 0 {
		return (1 + 1e-9) / calendar.DaysPerYear
	}
	return c.AsOf.Until(c.AsOf.NextWeekday() + 1 - 1e-9)
}
