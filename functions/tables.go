package functions

import (
	"fmt"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/quotes"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/table"
)

// The options that say how to read a table.
const (
	readingHelp = "underlying, style, calendar and future say how to read the table"
	closesHelp  = "periods (a year; from the dates if left out), jumps (refuse or accept one that looks like a split) and underlying"
)

// table reads a range of quotes or exercises, and the options that say how. A single asof dates
// one that has no date column. Every function that takes such a range comes this way.
func (c *call) table(p *Param, o *read.Options) (*quotes.Table, calendar.Date, error) {
	how := quotes.Reading{Underlying: o.Text("underlying"), Future: o.Word("future", "false", "true") == 1}
	if g := c.arg(asofParam); len(g.Cells) == 1 {
		asof, _ := read.AsOf("asof", g.Cells[0]) // a fault is reported with the other scalars
		how.AsOf = calendar.Date(asof)
	}
	style := o.Word("style", "american", "european")
	if o.Has("style") {
		how.Style = option.Style(style).String()
	}
	calendars := append(exchange.Names(), read.NoCalendar)
	i := o.Word("calendar", calendars...)
	if o.Has("calendar") {
		how.Calendar = calendars[i]
	}
	c.reading = fmt.Sprintf("%q %q %q %v %v", how.Underlying, how.Style, how.Calendar, how.Future, float64(how.AsOf))
	t, err := fitted(c, c.arg(p), p.Name, func() (*quotes.Table, error) { return how.Read(c.ctx, p.Name, c.arg(p)) })
	if err != nil {
		return nil, how.AsOf, err
	}
	// A report of the rows that were dropped says so itself.
	if err := t.Check(); err != nil && !c.reportsDrops {
		return nil, how.AsOf, err
	}
	table.Tell(c.ctx, t.Notices()...)
	return t, how.AsOf, nil
}

// closes reads a series of at least so many prices, and the options that say how.
func (c *call) closes(o *read.Options, fewest int) (read.Closes, error) {
	how := read.SeriesOptions{Underlying: o.Text("underlying"), PerYear: o.Get("periods", read.Within(1, 1e6), 0),
		AcceptJumps: o.Word("jumps", "refuse", "accept") == 1}
	if err := o.Err(); err != nil {
		return read.Closes{}, err
	}
	c.reading = how.Underlying
	closes, err := how.Series(c.arg(closesParam), fewest)
	if n := len(closes.Dropped); n > 0 {
		table.Tell(c.ctx, fmt.Sprintf("closes: dropped %d rows that have a date and no price, first row %d", n, closes.Dropped[0]+1))
	}
	return closes, err
}
