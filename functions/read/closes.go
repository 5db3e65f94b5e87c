package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
)

// MaxCloses bounds a series: four centuries of trading days.
const MaxCloses = 100_000

// Closes is a series of prices, oldest first, with the row of the range that each came from.
type Closes struct {
	Prices []float64
	Rows   []int
}

// datesAndCloses cuts a table whose header names those two columns down to them. An adjusted
// close comes first, since a dividend is no part of a day's risk.
func datesAndCloses(g cell.Grid) (cut cell.Grid) {
	if g.Rows == 0 {
		return g
	}
	headed := func(words ...string) int {
		for _, word := range words {
			if i := slices.IndexFunc(g.Row(0), func(v cell.Value) bool { return strings.TrimLeft(columns.Key(v.String()), "0123456789") == word }); i >= 0 {
				return i
			}
		}
		return -1
	}
	date, price := headed("date"), headed("adjclose", "adjustedclose", "close", "closelast", "price")
	if date < 0 || price < 0 {
		return g
	}
	for r := range g.Rows {
		cut.Append(g.At(r, date), g.At(r, price))
	}
	return cut
}

// Series reads a column of prices, oldest first, or two columns, date and price, in any
// order of rows. Header rows and blank rows are passed over; a gap among the prices is not,
// since it would make one return span two days.
func Series(g cell.Grid, fewest int) (Closes, error) {
	if g.Rows == 1 && g.Cols > 2 {
		g = cell.Column(g.Cells)
	}
	if g = datesAndCloses(g); g.Cols > 2 {
		return Closes{}, fmt.Errorf("closes has %d columns, but must be one of prices, oldest first; or two, date and price; or have the headers date and close", g.Cols)
	}
	type entry struct {
		date, price float64
		row         int
	}
	var all []entry
	var witnesses calendar.Witnesses
	for r := range g.Rows {
		witnesses.Hear(g.At(r, 0).String())
	}
	for r := range g.Rows {
		row := g.Row(r)
		if cell.AllVoid(row) || all == nil && IsHeader(row) {
			continue
		}
		c := entry{date: float64(r), row: r}
		var err error
		if c.price, err = Positive("a price in closes", row[g.Cols-1]); g.Cols == 2 && err == nil {
			if date, parseErr := calendar.Parse(row[0].String(), witnesses.Verdict()); row[0].Kind() == cell.KindText && parseErr == nil {
				c.date = float64(date)
			} else if c.date, err = AsOf("a date in closes", row[0]); c.date == 0 && err == nil {
				err = Refuse("a date in closes", row[0], "a date")
			}
		} else if err == nil && all != nil && all[len(all)-1].row != r-1 {
			err = errors.New("closes has a blank or 0 among its prices; remove it, or give dates")
		}
		if err != nil {
			return Closes{}, fmt.Errorf("%w (row %d)", err, r+1)
		}
		all = append(all, c)
	}
	if len(all) < fewest || len(all) > MaxCloses {
		return Closes{}, fmt.Errorf("closes has %d prices, but needs at least %d, and at most %d", len(all), fewest, MaxCloses)
	}
	slices.SortStableFunc(all, func(a, b entry) int { return cmp.Compare(a.date, b.date) })
	var out Closes
	for i, c := range all {
		if i > 0 && c.date == all[i-1].date {
			return Closes{}, fmt.Errorf("closes has %v twice, but each date must have one price", calendar.Date(c.date))
		}
		out.Prices, out.Rows = append(out.Prices, c.price), append(out.Rows, c.row)
	}
	return out, nil
}
