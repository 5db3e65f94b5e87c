package read

import (
	"cmp"
	"fmt"

	"snell/functions/cell"
	"snell/internal/records"
)

// MaxCloses bounds a series: four centuries of trading days.
const MaxCloses = 100_000

// Closes is a series of prices, oldest first, with the row of the range that each came from.
type Closes struct {
	Prices []float64
	Rows   []int
	// PerYear is the number of periods in a year.
	PerYear float64
	// Dropped holds the rows that have a date and no price.
	Dropped []int
}

// SeriesOptions say how to read closes.
type SeriesOptions struct {
	// Underlying picks one of several.
	Underlying string
	// PerYear is 0 to take it from the dates.
	PerYear float64
	// AcceptJumps lets through one that looks like a split.
	AcceptJumps bool
}

// Series reads a column or row of prices, oldest first, or dates and prices in any order of rows.
// A gap among prices without dates is an error, since it would make one return span two days.
func Series(g cell.Grid, fewest int) (Closes, error) {
	return SeriesOptions{AcceptJumps: true}.Series(g, fewest)
}

// Series is the function Series with these options.
func (o SeriesOptions) Series(g cell.Grid, fewest int) (Closes, error) {
	if g.Rows == 1 && g.Cols > 2 {
		g = cell.Column(g.Cells)
	}
	series := &records.Closes{}
	if !g.IsVoid() {
		var err error
		if series, err = records.ReadCloses(values(g), o.Underlying); err != nil {
			return Closes{}, listError("closes", err)
		}
	}
	if n := len(series.All); n < fewest || n > MaxCloses {
		return Closes{}, fmt.Errorf("closes has %d prices, but needs at least %d, and at most %d", n, fewest, MaxCloses)
	}
	out := Closes{PerYear: cmp.Or(o.PerYear, series.PerYear()), Dropped: series.Dropped}
	if i := series.Split(out.PerYear); i >= 0 && !o.AcceptJumps {
		before, after := series.All[i-1], series.All[i]
		when := fmt.Sprintf("in row %d", after.Row+1)
		if after.Date != 0 {
			when = fmt.Sprintf("on %v", after.Date)
		}
		return Closes{}, fmt.Errorf(`closes goes from %g to %g %s, which looks like a split or a change of units; use adjusted closes or, if the move is real, the option "jumps=accept"`,
			before.Price, after.Price, when)
	}
	for _, c := range series.All {
		out.Prices, out.Rows = append(out.Prices, c.Price), append(out.Rows, c.Row)
	}
	return out, nil
}
