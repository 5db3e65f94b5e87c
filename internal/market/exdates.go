package market

import (
	"math"
	"time"

	"snell/functions/calendar"
)

func weekday(day calendar.Date) bool { return int(day)%7 > 1 } // serial 0 is a Saturday

// rule returns the day of a month that answers to an ex-date in another. A month is its first
// day and the first of the next.
type rule func(from calendar.Date, fromMonth, month [2]calendar.Date) calendar.Date

// bestRule returns the function that moves an ex-date on by some periods, to a trading day. It
// has the rule that would have missed the payer's own past dates by least.
func (r *rhythm) bestRule(open func(calendar.Date) bool) func(from calendar.Date, periods int) calendar.Date {
	var best func(calendar.Date, int) calendar.Date
	least := math.Inf(1)
	for _, rule := range r.rules(open) {
		move := func(from calendar.Date, periods int) calendar.Date {
			if r.perYear > 12 {
				return tradingDay(r.onWeekday(from, open)+calendar.Date(7*periods), 0, open)
			}
			month := monthOf(from, periods*12/r.perYear)
			return tradingDay(min(max(rule(from, monthOf(from, 0), month), month[0]), month[1]-1), month[0], open)
		}
		missed := 0.0
		for back, p := range r.past {
			for _, periods := range []int{r.perYear, 1} {
				if back+periods < len(r.past) && p.Date != 0 && r.past[back+periods].Date != 0 {
					// A change of plan is no evidence against one rule more than another.
					missed += min(math.Abs(float64(move(r.past[back+periods].Date, periods)-p.Date)), 3)
					break
				}
			}
		}
		if missed < least {
			best, least = move, missed
		}
	}
	return best
}

// rules lists the ways in which payers choose a day, the commonest first.
func (r *rhythm) rules(open func(calendar.Date) bool) []rule {
	// sameWeekday counts the weeks from the month's first day, or back from its last.
	sameWeekday := func(end int) rule {
		return func(from calendar.Date, fromMonth, month [2]calendar.Date) calendar.Date {
			from = r.onWeekday(from, open)
			day := month[end] + 7*calendar.Date(math.Floor(float64(from-fromMonth[end])/7))
			day += calendar.Date((int(from-day)%7 + 7) % 7)
			switch { // not every month has a fifth
			case day >= month[1]:
				return day - 7
			case day < month[0]:
				return day + 7
			}
			return day
		}
	}
	// afterExpiry counts trading days on from the third Friday, as many index funds do.
	afterExpiry := func(from calendar.Date, fromMonth, month [2]calendar.Date) calendar.Date {
		day := thirdFriday(month[0])
		for d := thirdFriday(fromMonth[0]) + 1; d <= from; d++ {
			if open(d) {
				day = nextOpen(day, open)
			}
		}
		return day
	}
	sameDay := func(from calendar.Date, fromMonth, month [2]calendar.Date) calendar.Date {
		return month[0] + from - fromMonth[0]
	}
	// sameTradingDay counts trading days likewise.
	sameTradingDay := func(end int) rule {
		return func(from calendar.Date, fromMonth, month [2]calendar.Date) calendar.Date {
			step, inside := calendar.Date(1-2*end), calendar.Date(end)
			left := 0
			for day := fromMonth[end] - inside; day != from; day += step {
				if open(day) {
					left++
				}
			}
			day := month[end] - inside
			for ; month[0] <= day && day < month[1] && (left > 0 || !open(day)); day += step {
				if open(day) {
					left--
				}
			}
			return day
		}
	}
	return []rule{sameWeekday(0), sameWeekday(1), sameDay, sameTradingDay(0), sameTradingDay(1), afterExpiry}
}

func thirdFriday(first calendar.Date) calendar.Date { return first + calendar.Date(20-int(first)%7) }

// nextOpen returns the first trading day in the week after a day, or else the day a week on.
func nextOpen(day calendar.Date, open func(calendar.Date) bool) calendar.Date {
	next := day + 1
	for next < day+7 && !open(next) {
		next++
	}
	return next
}

// onWeekday undoes a holiday's move of an ex-date off the weekday of most of the payer's others.
func (r *rhythm) onWeekday(date calendar.Date, open func(calendar.Date) bool) calendar.Date {
	for _, meant := range []calendar.Date{date + 1, date - 1} {
		same, all := 0, 0
		for _, p := range r.past {
			if p.Date != 0 {
				all++
			}
			if p.Date != 0 && int(p.Date-meant)%7 == 0 {
				same++
			}
		}
		if !open(meant) && 2*same > all {
			return meant
		}
	}
	return date
}

// monthOf returns the month that is so many after a date's.
func monthOf(date calendar.Date, later int) (month [2]calendar.Date) {
	t := date.Time()
	for i := range month {
		month[i] = calendar.FromTime(time.Date(t.Year(), t.Month()+time.Month(later+i), 1, 0, 0, 0, 0, time.UTC))
	}
	return month
}

// tradingDay returns the last trading day in the week up to a day, but not before earliest; or
// else the first in the week after it.
func tradingDay(day, earliest calendar.Date, open func(calendar.Date) bool) calendar.Date {
	for d := day; d >= max(earliest, day-6); d-- {
		if open(d) {
			return d
		}
	}
	for d := day + 1; d < day+7; d++ {
		if open(d) {
			return d
		}
	}
	return day
}
