package records

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/table"
)

// Close is one price of a series. Its Date is 0 if the series has none.
type Close struct {
	Row   int
	Date  calendar.Date
	Price float64
}

// Closes is a series of prices, oldest first.
type Closes struct {
	All []Close
	// Dropped holds the rows that have a date and no price.
	Dropped []int
}

// An adjusted close comes first, since a dividend is no part of a day's risk.
var closeFields = []table.Field{
	{Name: "date", Kind: table.Day, Optional: true,
		Headers: "date tradedate datetime timestamp observationdate dates day time datum fecha data 日期 日付",
		Never:   "volume vol open high low"},
	{Name: "price", Kind: table.Amount,
		Headers: "adjclose adjustedclose closeadj close closelast closeprice closingprice last pxlast lastprice settle price prc nav closes prices schluss schlusskurs cierre cerrar último fechamento clôture dernier chiusura 收盘 收盘价 收盤價 終値",
		Never:   "volume vol open high low change chg return* prev* div* split* strike"},
	underlyingField,
}

// ReadCloses reads a column of prices, oldest first, or dates and prices in any order of rows.
// Without dates, a gap among the prices is an error, since it would make one return span two days.
// Of several underlyings, in columns or in rows, one must be picked.
func ReadCloses(v *table.Values, pick string) (*Closes, error) {
	spec := &table.Spec{Fields: closeFields, Pick: pick,
		Expected: "one column of prices, oldest first; or two, date and price; or the headers date and close. Of several underlyings, the option underlying= picks one"}
	list, err := v.List(spec)
	if err != nil {
		return nil, err
	}
	var names Names
	closes, spellings := &Closes{}, owners{}
	for _, row := range list.Rows {
		name, err := spellings.of(list, row)
		if err != nil {
			return nil, err
		}
		names.Add(name)
		if !SameUnderlying(name, pick) {
			continue
		}
		if err := closes.add(spec, row, list.Has[0]); err != nil {
			return nil, err
		}
	}
	if err := names.Check(pick); err != nil {
		return nil, err
	}
	if n := len(closes.Dropped); table.TooMany(n, n+len(closes.All)) {
		return nil, fmt.Errorf("has no price on %d of its %d dates, first in row %d, which is over 5%%; fill or remove those rows", n, n+len(closes.All), closes.Dropped[0]+1)
	}
	slices.SortStableFunc(closes.All, func(a, b Close) int { return cmp.Compare(a.Date, b.Date) })
	for i, c := range closes.All {
		if i > 0 && c.Date != 0 && c.Date == closes.All[i-1].Date {
			return nil, fmt.Errorf("has %v twice, but each date must have one price", c.Date)
		}
	}
	return closes, nil
}

func (s *Closes) add(spec *table.Spec, row table.Row, dated bool) error {
	c := Close{Row: row.Index}
	if dated {
		date, err := number(spec, row, 0)
		if err != nil {
			return err
		}
		const leastSerial = 200
		if date < leastSerial || date > float64(calendar.Last) {
			return &BadCell{row.Index, "date", "a date", row.Cells[0]}
		}
		if table.Missing(row.Cells[1]) {
			s.Dropped = append(s.Dropped, row.Index)
			return nil
		}
		c.Date = calendar.Date(date)
	} else if n := len(s.All); n > 0 && s.All[n-1].Row != row.Index-1 && row.Cells[2].Kind() == cell.KindBlank {
		return fmt.Errorf("has a blank or 0 among its prices, or text, above row %d; remove it, or give dates", row.Index+1)
	}
	c.Price, _ = row.Cells[1].Float()
	// Within these sizes no ratio of two prices can overflow.
	if c.Price < 1e-50 || c.Price > 1e50 || row.Cells[1].Kind() != cell.KindNumber {
		return &BadCell{row.Index, "price", "a positive number", row.Cells[1]}
	}
	s.All = append(s.All, c)
	return nil
}

// TradingDays is the number of trading days in a year, and the periods of a series with no dates.
const TradingDays = 252

// PerYear returns the number of periods in a year, from the spacing of the dates.
func (s *Closes) PerYear() float64 {
	if len(s.All) < 2 || s.All[0].Date == 0 {
		return TradingDays
	}
	var gaps, weekdayGaps []float64
	var onWeekday [7]int // serial 0 is a Saturday
	days := 0
	for i, c := range s.All {
		day := c.Date.Day()
		if i > 0 && day == s.All[i-1].Date.Day() {
			continue
		}
		days++
		onWeekday[int(day)%7]++
		if i > 0 {
			before := s.All[i-1].Date.Day()
			gaps, weekdayGaps = append(gaps, float64(day-before)), append(weekdayGaps, weekdaysTo(day)-weekdaysTo(before))
		}
	}
	perDay := float64(len(s.All)) / float64(days)
	// In a market that never closes, Saturdays and Sundays are a seventh of the days each.
	const leastShare = 0.07
	everyDay := float64(min(onWeekday[0], onWeekday[1])) >= leastShare*float64(days)
	switch gap := median(gaps); {
	case gap <= 1 && everyDay:
		return calendar.DaysPerYear * perDay
	case gap <= 4 && median(weekdayGaps) <= 1:
		return TradingDays * perDay
	case 6 <= gap && gap <= 8:
		return 52
	case 13 <= gap && gap <= 15:
		return 26
	case 27 <= gap && gap <= 33:
		return 12
	case 88 <= gap && gap <= 94:
		return 4
	}
	return calendar.DaysPerYear * float64(len(s.All)-1) / float64(s.All[len(s.All)-1].Date-s.All[0].Date)
}

// weekdaysTo counts the days from Monday to Friday up to and including a day.
func weekdaysTo(day calendar.Date) float64 { return float64(5*(int(day)/7) + max(int(day)%7-1, 0)) }

// median returns the middle value, the lower of two, or 0 of none.
func median(xs []float64) float64 {
	if len(xs) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(xs))[(len(xs)-1)/2]
}

// Split returns the index of the first close whose jump from the one before looks like a split or
// a change of units, or −1. Such a jump is five times the series' usual move, and is either near
// 3 for 2 or beyond 1.8 to 1, up or down. Smaller splits cannot be told from news.
func (s *Closes) Split(perYear float64) int {
	moves := make([]float64, max(len(s.All)-1, 0))
	for i := range moves {
		moves[i] = math.Abs(math.Log(s.All[i+1].Price / s.All[i].Price))
	}
	// The median size of a normal variable is 0.6745 of its deviation. The cap, an annual vol of
	// 150%, keeps the jump itself from setting the scale in a series of two or three closes.
	usual := min(median(moves)/0.6745, 1.5/math.Sqrt(perYear))
	for i, move := range moves {
		threeForTwo := math.Abs(move-math.Log(1.5)) < max(0.02, 2.5*usual)
		if move > 5*usual && (move > math.Log(1.8) || threeForTwo) {
			return i + 1
		}
	}
	return -1
}
