package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
)

// MaxDividends bounds the dividends in one option's life: weekly ones for 19 years.
const MaxDividends = 1000

// Payment is a dividend as the user gave it.
type Payment struct {
	ExDate float64 // years or a date
	Amount cell.Value
}

// Schedule is a list of dividends, in any order.
type Schedule []Payment

// IsHeader reports whether a row is labels: text, with no number or date in it.
func IsHeader(row []cell.Value) bool {
	return !cell.AllVoid(row) && !slices.ContainsFunc(row, func(v cell.Value) bool {
		_, err := Time("", v)
		return !v.IsVoid() && (v.Kind() != cell.KindText || err == nil || errors.Is(err, calendar.ErrAmbiguous))
	})
}

// Body returns the rows of a table that are not blank, and apart from them its header, if any.
func Body(g cell.Grid) (header []cell.Value, rows [][]cell.Value) {
	for r := range g.Rows {
		switch row := g.Row(r); {
		case cell.AllVoid(row):
		case header == nil && rows == nil && IsHeader(row):
			header = row
		default:
			rows = append(rows, row)
		}
	}
	return header, rows
}

// Dividends reads two columns, ex-date and amount.
func Dividends(g cell.Grid) (Schedule, error) {
	if g.IsVoid() {
		return nil, nil
	}
	if g.Cols != 2 {
		return nil, fmt.Errorf("dividends is %d by %d, but must have two columns, ex-date and cash amount; a continuous yield goes in yield, and a date in asof", g.Rows, g.Cols)
	}
	var s Schedule
	_, rows := Body(g)
	for _, row := range rows {
		time, err := Time("an ex-date in dividends", row[0])
		if err != nil {
			return nil, err
		}
		s = append(s, Payment{time, row[1]})
	}
	return s, nil
}

// Within returns the dividends of an option's life, in order, with those of one
// moment added up. One whose ex-date is now has already left the spot; one on the
// expiry date has not.
func (s Schedule) Within(c Clock, expiry float64) ([]option.Dividend, error) {
	var dividends []option.Dividend
	for _, p := range s {
		time, err := c.Moment("an ex-date in dividends", p.ExDate)
		if err != nil {
			return nil, err
		}
		const rounding = 1e-12
		if time <= 0 || time > expiry*(1+rounding) {
			continue
		}
		if time > expiry*(1-rounding) {
			time = expiry
		}
		amount, err := Amount("an amount in dividends", p.Amount)
		if err != nil {
			return nil, err
		}
		if amount > 0 {
			dividends = append(dividends, option.Dividend{Time: time, Amount: amount})
		}
	}
	slices.SortFunc(dividends, func(a, b option.Dividend) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Amount, b.Amount))
	})
	merged := dividends[:0]
	for _, d := range dividends {
		if n := len(merged) - 1; n >= 0 && merged[n].Time == d.Time {
			merged[n].Amount += d.Amount
		} else {
			merged = append(merged, d)
		}
	}
	if len(merged) > MaxDividends {
		return nil, fmt.Errorf("dividends has %d ex-dates in the option's life, but the limit is %d; pass so many as a yield", len(merged), MaxDividends)
	}
	return merged, nil
}
