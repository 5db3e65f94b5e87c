package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/internal/records"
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

// Dividends reads ex-dates and amounts, which must be those of one underlying.
func Dividends(g cell.Grid) (Schedule, error) { return DividendsOf(g, "") }

// DividendsOf is Dividends for one of the underlyings that a column may name.
func DividendsOf(g cell.Grid, underlying string) (Schedule, error) {
	all, err := DividendsIn(g)
	if err != nil {
		return nil, err
	}
	return all.Of(underlying)
}

// DividendTable is the dividends of any number of underlyings.
type DividendTable struct {
	rows  []records.Dividend
	names records.Names
}

// DividendsIn reads a range once, for a caller that has many underlyings.
func DividendsIn(g cell.Grid) (t DividendTable, err error) {
	if g.IsVoid() {
		return t, nil
	}
	if g.Cols < 2 {
		return t, fmt.Errorf("dividends is %d by %d, but must have two columns, ex-date and cash amount; a continuous yield goes in yield, and a date in asof", g.Rows, g.Cols)
	}
	if _, body := Body(g); body == nil {
		return t, nil // a header, waiting for its rows
	}
	t.rows, err = records.ReadDividends(values(g))
	if err != nil {
		return t, listError("dividends", err)
	}
	for _, d := range t.rows {
		t.names.Add(d.Underlying)
		if d.ExDate == 0 && !d.Amount.IsVoid() {
			return t, fmt.Errorf("an ex-date in dividends is blank or 0, beside the amount %s (row %d); give its ex-date, or remove the row if it has passed", d.Amount.Quoted(), d.Row+1)
		}
	}
	return t, nil
}

// Of returns the dividends of one underlying, which may be unnamed only if the table has no more than one.
func (t *DividendTable) Of(underlying string) (s Schedule, err error) {
	if underlying == "" && len(t.names.List) > 1 {
		return nil, fmt.Errorf("dividends has several underlyings, %v, and nothing says which this is; pass the rows of one", &t.names)
	}
	for _, d := range t.rows {
		if d.ExDate != 0 && records.SameUnderlying(d.Underlying, underlying) {
			s = append(s, Payment{d.ExDate, d.Amount})
		}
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
