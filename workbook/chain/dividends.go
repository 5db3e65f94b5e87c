package chain

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/workbook/sheet"
)

// Dividends holds a schedule for each underlying, in upper case, or one under "".
type Dividends map[string]read.Schedule

// For returns the schedule of an underlying. One that the list does not name has none.
func (d Dividends) For(underlying string) (read.Schedule, error) {
	if s, ok := d[strings.ToUpper(underlying)]; ok || len(d) == 0 {
		return s, nil
	}
	if underlying == "" && len(d) > 1 {
		return nil, errors.New("the dividends are for several underlyings, but the chain does not say which it is on; give it an underlying column")
	}
	for name, s := range d {
		if SameUnderlying(name, underlying) {
			return s, nil
		}
	}
	return nil, nil
}

// ReadDividends reads a table of ex-dates and amounts, with an optional column of
// underlyings. Its columns are known by their headers or, with none, by what they hold.
func ReadDividends(book *sheet.Book, o Options) (Dividends, error) {
	at := slices.IndexFunc(book.Sheets, func(s *sheet.Sheet) bool { return len(s.Rows) > 0 })
	if at < 0 {
		return nil, errors.New("it is empty")
	}
	s, v := book.Sheets[at], newValues(book, o)
	if v.order == calendar.Unknown {
		var w calendar.Witnesses
		hear(&w, s)
		v.order = w.Verdict()
	}
	figure := func(c cell.Value) bool { return v.numeric(c) || v.dated(c) }
	first := slices.IndexFunc(s.Rows, func(row []cell.Value) bool {
		i := slices.IndexFunc(row, figure)
		return i >= 0 && slices.ContainsFunc(row[i+1:], figure)
	})
	if first < 0 {
		return nil, errors.New("it has no row with an ex-date and an amount")
	}
	// A row above the first with one figure in it is a dividend that cannot be read, not a header.
	header := first - 1
	for header >= 0 && (filled(s.Rows[header]) == 0 || slices.ContainsFunc(s.Rows[header], figure)) {
		header--
	}
	date, amount, name, err := v.dividendColumns(s, header, first)
	if err != nil {
		return nil, err
	}

	all := Dividends{}
	for r := header + 1; r < len(s.Rows); r++ {
		when, paid := s.At(r, date), s.At(r, amount)
		if missing(paid) && !figure(when) || r > header && when.String() == s.At(header, date).String() {
			continue // a blank row, a footer, or the header again
		}
		time, err := v.exDate(when)
		if err == nil {
			when = paid
			paid, err = v.number(paid)
		}
		if err == nil {
			_, err = read.Amount("the amount", paid)
		}
		if ambiguous(err) {
			return nil, stop(fmt.Sprintf("a cell in row %d", r+1), when, err)
		} else if err != nil {
			return nil, fmt.Errorf("row %d: %w", r+1, err)
		}
		underlying := strings.ToUpper(strings.TrimSpace(s.At(r, name).String()))
		if name >= 0 && underlying == "" {
			return nil, fmt.Errorf("row %d names no underlying, as the others do", r+1)
		}
		all[underlying] = append(all[underlying], read.Payment{ExDate: time, Amount: paid})
	}
	return all, nil
}

// exDate reads a date, or else years.
func (v *values) exDate(c cell.Value) (float64, error) {
	date, err := v.date(c)
	if !errors.Is(err, calendar.ErrNotADate) {
		return float64(date), err
	}
	if c, err = v.number(c); err != nil {
		return 0, err
	}
	return read.Time("the ex-date", c)
}

func (v *values) dividendColumns(s *sheet.Sheet, header, first int) (date, amount, name int, err error) {
	var dates, numbers []int
	name = -1
	for col, c := range s.Rows[first] {
		switch role := columns.Classify(s.At(header, col).String()).Role; {
		case v.dated(c):
			dates = append(dates, col)
		case v.numeric(c):
			numbers = append(numbers, col)
		case !missing(c) && (header < 0 || role == columns.Underlying || role == columns.Symbol):
			name = col
		}
	}
	if len(dates) == 0 { // years
		dates, numbers = numbers[:1], numbers[1:]
		if words := columns.Words(s.At(header, dates[0]).String()); len(numbers) == 1 && slices.Contains(words, "amount") {
			dates, numbers = numbers, dates
		}
	}
	pick := func(cols []int, words ...string) int {
		if len(cols) > 1 {
			cols = slices.DeleteFunc(cols, func(col int) bool {
				key := columns.Key(s.At(header, col).String())
				return !slices.ContainsFunc(words, func(w string) bool { return strings.HasPrefix(key, w) })
			})
		}
		if len(cols) != 1 {
			err = errors.New(`it must have one column of ex-dates and one of amounts; where there are more, head those two "ex-date" and "amount"`)
			return -1
		}
		return cols[0]
	}
	date, amount = pick(dates, "ex"), pick(numbers, "amount", "cash", "div")
	return date, amount, name, err
}
