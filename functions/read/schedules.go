package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"snell/functions/cell"
	"snell/functions/vanilla"
	"snell/internal/records"
)

// MaxDates bounds the exercise dates of one contract, and the rows of its curves.
const MaxDates = 10_000

// Dates reads exercise dates, a count or a range, and returns them in years, rising.
// A count spaces them evenly, with none now. Past dates are dropped, and expiry is always one.
func Dates(g cell.Grid, c Clock, expiry float64) ([]float64, error) {
	times := []float64{expiry}
	if len(g.Cells) <= 1 {
		var v cell.Value
		if len(g.Cells) == 1 {
			v = g.Cells[0]
		}
		n, err := Count(1, MaxDates)("dates", v)
		if err != nil {
			return nil, fmt.Errorf("%w, or a range of two or more cells with the exercise dates", err)
		}
		for j := 1.0; j < n; j++ {
			times = append(times, expiry*j/n)
		}
	} else {
		// Zeros are blanks, as some Excels send them.
		_, rows := Body(cell.Column(g.Cells))
		if len(rows) == 0 {
			return nil, errors.New("dates is blank, but must be a count or a range of exercise dates")
		}
		for _, row := range rows {
			time, err := Time("a date in dates", row[0])
			if err == nil {
				time, err = c.Close("a date in dates", time)
			}
			switch {
			case err != nil:
				return nil, err
			case time > expiry*(1+1e-12):
				return nil, fmt.Errorf("a date in dates is %s, but must not be after expiry, %s", c.Describe(time), c.Describe(expiry))
			case time >= 0 && time < expiry*(1-1e-12):
				times = append(times, time)
			}
		}
	}
	slices.Sort(times)
	if times = slices.Compact(times); len(times) > MaxDates {
		return nil, fmt.Errorf("dates has %d exercise dates, but the limit is %d", len(times), MaxDates)
	}
	return times, nil
}

// Curves reads term structures: the columns time, rate, yield and vol, in that order
// or under a header that names them. Rows may be in any order; past ones are dropped.
func Curves(g cell.Grid, c Clock) ([]vanilla.Pillar, error) {
	rows, err := records.ReadCurves(values(g))
	if err != nil {
		return nil, listError("curves", err)
	}
	if len(rows) > MaxDates {
		return nil, fmt.Errorf("curves has %d rows, but the limit is %d", len(rows), MaxDates)
	}
	var pillars []vanilla.Pillar
	for _, row := range rows {
		var p vanilla.Pillar
		var faults [4]error
		p.Rate, faults[0] = Rate("a rate in curves", row.Rate)
		p.Yield, faults[1] = Yield("a yield in curves", row.Yield)
		p.Vol, faults[2] = Vol("a vol in curves", row.Vol)
		p.Time = row.Time
		if !row.Span {
			p.Time, faults[3] = c.Close("a time in curves", row.Time)
		}
		if err := cmp.Or(faults[:]...); err != nil {
			return nil, fmt.Errorf("%w (row %d)", err, row.Row+1)
		}
		if p.Time > 0 {
			pillars = append(pillars, p)
		}
	}
	slices.SortFunc(pillars, func(a, b vanilla.Pillar) int { return cmp.Compare(a.Time, b.Time) })
	if pillars = slices.Compact(pillars); len(pillars) == 0 {
		return nil, errors.New("curves has no row with a time in the future, but needs at least one")
	}
	for i, to := range pillars[1:] {
		switch from := pillars[i]; {
		case to.Time == from.Time:
			return nil, fmt.Errorf("curves has two different rows for %s, but each time must have one", c.Describe(to.Time))
		case to.Variance() < from.Variance()*(1-1e-12):
			return nil, fmt.Errorf("the total variance (vol² × time) in curves falls from %.6g at %s to %.6g at %s, which is an arbitrage; it must not fall",
				from.Variance(), c.Describe(from.Time), to.Variance(), c.Describe(to.Time))
		}
	}
	return pillars, nil
}
