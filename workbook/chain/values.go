package chain

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/read"
	"snell/workbook/sheet"
)

// values reads numbers and dates by the conventions of one book.
type values struct {
	book    *sheet.Book
	decimal byte
	order   calendar.Order
	dates   map[string]parsedDate
}

type parsedDate struct {
	date calendar.Date
	err  error
}

func newValues(book *sheet.Book, o Options) *values {
	return &values{book: book, decimal: cmp.Or(o.Decimal, book.Decimal), order: o.Order, dates: map[string]parsedDate{}}
}

// where names a cell, with its sheet if there are several.
func (v *values) where(s *sheet.Sheet, row, col int) string {
	if len(v.book.Sheets) > 1 {
		return fmt.Sprintf("'%s'!%s", s.Name, sheet.Address(row, col))
	}
	return sheet.Address(row, col)
}

func missing(c cell.Value) bool {
	switch code, _ := c.Failure(); c.Kind() {
	case cell.KindText:
		return columns.Missing(c.String())
	case cell.KindError:
		return code == cell.NoValue
	}
	return c.Kind() == cell.KindBlank
}

// number returns a cell with any number in its text read. Other text is left as it is.
func (v *values) number(c cell.Value) (cell.Value, error) {
	if c.Kind() != cell.KindText {
		return c, nil
	}
	x, err := sheet.ParseNumber(c.String(), v.decimal)
	switch {
	case err == nil:
		return cell.Number(x), nil
	case errors.Is(err, sheet.ErrAmbiguousMark):
		return c, err
	}
	return c, nil
}

// numeric reports whether a cell holds a number, even one that is ambiguous.
func (v *values) numeric(c cell.Value) bool {
	n, err := v.number(c)
	return err != nil || n.Kind() == cell.KindNumber
}

// date reads a date from text, a serial, a number such as 20190123, or Unix seconds.
func (v *values) date(c cell.Value) (calendar.Date, error) {
	if c.Kind() == cell.KindText {
		d, ok := v.dates[c.String()]
		if !ok {
			d.date, d.err = calendar.Parse(strings.TrimPrefix(c.String(), "'"), v.order)
			v.dates[c.String()] = d
		}
		if !errors.Is(d.err, calendar.ErrNotADate) {
			return d.date, d.err
		}
		c, _ = v.number(c) // what is ambiguous as a number is no date
	}
	x, ok := c.Float()
	// Serials before 1954 or after 2173 are some other number.
	switch date, valid := calendar.FromNumber(x); {
	case ok && 20_000 <= x && x < 100_000:
		return date + calendar.Date(v.book.Epoch()), nil
	case ok && valid && x > float64(calendar.Last):
		return date, nil
	case ok && 3e8 < x && x < 5e9:
		return calendar.Date(25569 + x/86400).Day(), nil
	}
	return 0, calendar.ErrNotADate
}

// dated reports whether a cell holds a date, even one that is ambiguous.
func (v *values) dated(c cell.Value) bool {
	_, err := v.date(c)
	return !errors.Is(err, calendar.ErrNotADate)
}

// ambiguous reports whether an error is one that must stop the whole file.
func ambiguous(err error) bool {
	return errors.Is(err, calendar.ErrAmbiguous) || errors.Is(err, sheet.ErrAmbiguousMark)
}

// stop words an ambiguity, with the flag that settles it.
func stop(place string, c cell.Value, err error) error {
	cure := "--decimal point or --decimal comma"
	if errors.Is(err, calendar.ErrAmbiguous) {
		cure = "--date-order mdy or --date-order dmy"
	}
	return fmt.Errorf("%s is %s, which %w, and nothing in the file settles it; pass %s", place, c.Quoted(), err, cure)
}

// hear has the witnesses hear every text on a sheet.
func hear(w *calendar.Witnesses, s *sheet.Sheet) {
	for _, row := range s.Rows {
		for _, c := range row {
			if c.Kind() == cell.KindText {
				w.Hear(c.String())
			}
		}
	}
}

// settleOrder decides how to read 03/04/2025: by the other dates in the file, or by the
// expiries inside the contracts' symbols.
func (f *finder) settleOrder() {
	if f.order != calendar.Unknown {
		return
	}
	var w calendar.Witnesses
	for _, p := range f.pages {
		hear(&w, p.Sheet)
		for _, n := range p.notes {
			w.Hear(n.date)
		}
		for _, fact := range p.facts[columns.Date] {
			w.Hear(fact.value.String())
		}
		for _, r := range p.runs {
			expiry, symbol := r.cols[columns.Expiry], r.cols[columns.Symbol]
			for _, row := range sample(r.rows) {
				s, ok := parseSymbol(p.At(row, symbol).String())
				text := p.At(row, expiry).String()
				for _, order := range []calendar.Order{calendar.MonthFirst, calendar.DayFirst} {
					if date, err := calendar.Parse(text, order); ok && err == nil && date == s.expiry {
						if _, err := calendar.Parse(text, calendar.Unknown); err != nil {
							w.Prove(order)
						}
					}
				}
			}
		}
	}
	f.order = w.Verdict()
	clear(f.dates)
}

// sample returns up to 40 of the rows, evenly spread.
func sample(rows []int) []int {
	const most = 40
	if len(rows) <= most {
		return rows
	}
	some := make([]int, most)
	for i := range some {
		some[i] = rows[i*len(rows)/most]
	}
	return some
}

// typeOf reads call or put in any of their spellings, and returns 0 for anything else.
func typeOf(c cell.Value) option.Type {
	if c.Kind() != cell.KindText || len(c.String()) > 16 {
		return 0
	}
	switch strings.ToLower(strings.TrimSpace(c.String())) {
	case "c", "call", "calls", "call option":
		return option.Call
	case "p", "put", "puts", "put option":
		return option.Put
	}
	return 0
}

// styleOf reads American or European in any of their spellings.
func styleOf(c cell.Value) (option.Style, bool) {
	word := read.Key(c.String())
	for _, style := range []option.Style{option.American, option.European} {
		if word != "" && strings.HasPrefix(style.String(), word) {
			return style, true
		}
	}
	return 0, false
}
