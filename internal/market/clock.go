package market

import (
	"math"
	"slices"

	"snell/functions/calendar"
)

// clock is the time in which variance accrues evenly, in trading days. A day runs from one
// close to the next. The zero clock counts calendar days.
type clock struct {
	// days has the reading at each close, from the last one before the moment. It is nil if
	// the weekdays are not known.
	days []float64
	// phase is the part of a day from that close to the moment.
	phase float64
	// events are the times of the earnings reports, in order, and lump is the days that each is worth.
	events []float64
	lump   float64
}

const (
	// closedDay is the variance of a weekend day or holiday, as a share of a trading day's.
	// Returns from Friday to Monday vary only a little more than others.
	closedDay = 0.15
	// closeTime and session are 16:00 and the 6½ hours before it, in days.
	closeTime, session = 16.0 / 24, 6.5 / 24
	// overnight is the share of a trading day's variance that comes before the open.
	overnight = 0.25
	// longestTable bounds the days that are looked up. Later ones count as an average day.
	longestTable = 3 * calendar.DaysPerYear
	averageDay   = (252 + 113*closedDay) / calendar.DaysPerYear
)

// newClock returns the clock of trading days, with no events.
func newClock(now calendar.Date, open func(calendar.Date) bool, expiries []float64) (c clock) {
	if now == 0 {
		now, open = guessDay(expiries), nil
	}
	if now == 0 {
		return c
	}
	if open == nil {
		open = weekday
	}
	last := now
	if now.Timed() {
		last = (now - closeTime).Day()
		c.phase = float64(now-last) - closeTime
	}
	// A quarter beyond the last expiry is as far as anyone prices.
	c.days = make([]float64, 10+int(min(1.25*slices.Max(expiries)*calendar.DaysPerYear, longestTable)))
	for i := 1; i < len(c.days); i++ {
		c.days[i] = c.days[i-1] + closedDay
		if open(last + calendar.Date(i)) {
			c.days[i] = c.days[i-1] + 1
		}
	}
	return c
}

// guessDay returns a date with the moment's weekday, from the expiries alone: if they are whole
// days off, most fall on a Friday, and none on the two days after. Otherwise it returns 0.
func guessDay(expiries []float64) calendar.Date {
	const aFriday = 706
	var counts [7]int
	for _, years := range expiries {
		days := years * calendar.DaysPerYear
		if math.Abs(days-math.Round(days)) > 0.01 {
			return 0
		}
		counts[int(math.Mod(math.Round(days), 7))]++
	}
	friday := slices.Index(counts[:], slices.Max(counts[:]))
	if counts[(friday+1)%7]+counts[(friday+2)%7] > 0 || counts[friday] < 3 {
		return 0
	}
	return calendar.Date(aFriday - friday)
}

// at returns the reading at a time.
func (c *clock) at(years float64) float64 {
	reports, _ := slices.BinarySearch(c.events, years+minute/2)
	return c.trading(years) + c.lump*float64(reports)
}

// trading returns the reading without the events.
func (c *clock) trading(years float64) float64 {
	days := years * calendar.DaysPerYear
	if c.days == nil {
		return days
	}
	return c.sinceClose(c.phase+days) - c.sinceClose(c.phase)
}

func (c *clock) sinceClose(days float64) float64 {
	if last := len(c.days) - 1; days >= float64(last) {
		return c.days[last] + (days-float64(last))*averageDay
	}
	i := int(max(days, 0))
	part := days - float64(i)
	if c.opens(i + 1) {
		return c.days[i] + max(overnight*part/(1-session), 1-(1-overnight)*(1-part)/session)
	}
	return c.days[i] + closedDay*part
}

// opens reports whether the day that ends at the i'th close of the table is a trading day.
func (c *clock) opens(i int) bool {
	return i < 1 || i >= len(c.days) || c.days[i]-c.days[i-1] > (1+closedDay)/2
}

// settled returns the years from the settlement of a trade made now to that of one made at a
// time, when each takes so many trading days. With no lag, or no dates, it is the time itself.
func (c *clock) settled(years float64, lag int) float64 {
	if lag == 0 || c.days == nil {
		return years
	}
	date := func(days float64) int {
		day := int(math.Ceil(days - 1e-3))
		for range lag {
			day++
			for !c.opens(day) {
				day++
			}
		}
		return day
	}
	return float64(date(c.phase+years*calendar.DaysPerYear)-date(c.phase)) / calendar.DaysPerYear
}

// schedule returns the times at which some reports move the price, without those that are past.
// A report at a close is one that has only a date. It comes half an hour before that day's open
// or, if late, before the next trading day's.
func (c *clock) schedule(dates []float64, late bool) (times []float64) {
	const early = session + 0.5/24
	for _, years := range dates {
		days := c.phase + years*calendar.DaysPerYear
		if day := math.Round(days); math.Abs(days-day) < 1e-3 && day >= 0 && day < 1e6 {
			if late {
				day++
			}
			for !c.opens(int(day)) {
				day++
			}
			years = (day - early - c.phase) / calendar.DaysPerYear
		}
		if years > 0 {
			times = append(times, years)
		}
	}
	slices.Sort(times)
	return slices.Compact(times)
}
