package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"snell/functions/cell"
	"snell/functions/vanilla"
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
// or under a header with those names. Rows may be in any order; past ones are dropped.
func Curves(g cell.Grid, c Clock) ([]vanilla.Pillar, error) {
	names := []string{"time", "rate", "yield", "vol"}
	if g.Cols != len(names) || g.Rows > MaxDates {
		return nil, fmt.Errorf("curves is %d by %d, but must have the four columns time, rate, yield and vol, and at most %d rows", g.Rows, g.Cols, MaxDates)
	}
	header, rows := Body(g)
	columns := []int{0, 1, 2, 3}
	for i, name := range names {
		if at := slices.IndexFunc(header, func(v cell.Value) bool { return Key(v.String()) == name }); at >= 0 {
			columns[i] = at
		}
	}
	if len(slices.Compact(slices.Sorted(slices.Values(columns)))) < len(names) {
		return nil, errors.New("the header of curves must name its columns time, rate, yield and vol")
	}

	var pillars []vanilla.Pillar
	for _, row := range rows {
		var x [4]float64
		var err error
		for i, rule := range []Rule{Time, Rate, Rate, Vol} {
			if x[i], err = rule("a "+names[i]+" in curves", row[columns[i]]); err != nil {
				return nil, err
			}
		}
		if x[0], err = c.Close("a time in curves", x[0]); err != nil {
			return nil, err
		}
		if x[0] > 0 {
			pillars = append(pillars, vanilla.Pillar{Time: x[0], Rate: x[1], Yield: x[2], Vol: x[3]})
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
