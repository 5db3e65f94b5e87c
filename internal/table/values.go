package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/problem"
)

// Values reads numbers and dates by the conventions of one book.
type Values struct {
	*Book
	mark  byte
	order calendar.Order
	dates map[string]parsedDate
	// settled says that the order has been looked for, even if in vain.
	settled bool
}

type parsedDate struct {
	date calendar.Date
	err  error
}

// Values returns a reader of the book's cells. A decimal mark or an order of day and month that
// is not 0 overrides what the book shows.
func (b *Book) Values(decimal byte, order calendar.Order) *Values {
	return &Values{Book: b, mark: cmp.Or(decimal, b.Decimal), order: order}
}

// SetDecimal replaces the decimal mark.
func (v *Values) SetDecimal(mark byte) { v.mark = mark }

// SettleOrder decides how to read 03/04/2025, unless that is known. The first witnesses are the
// cells that will be read; if they do not tell, every text in the book is heard as well.
func (v *Values) SettleOrder(w *calendar.Witnesses) {
	if v.order != calendar.Unknown || v.settled {
		return
	}
	v.settled = true
	for _, s := range v.Sheets {
		if w.Verdict() != calendar.Unknown {
			break
		}
		for _, row := range s.Rows {
			for _, c := range row {
				Hear(w, c)
			}
		}
	}
	v.order = w.Verdict()
	clear(v.dates)
}

// Hear has the witnesses hear a cell, if it is text.
func Hear(w *calendar.Witnesses, c cell.Value) {
	if c.Kind() == cell.KindText {
		w.Hear(withoutRemark(c.String()))
	}
}

// remark matches what people put after a date without changing it: a footnote's star, "(est.)",
// the "(w)" of a weekly or its days to go, and "AMC".
var remark = regexp.MustCompile(`(?i)(?:\*+|,? *\((?:[a-z]|\d+ ?(?:d|days?|dte)?|weekly?s?|weeklies|monthly|quarterly|est\.?|estimated?|proj\.?|projected|forecast|confirmed|unconfirmed|tbc|amc|bmo)\)|` +
	`,? +(?:amc|bmo|(?:after|before) (?:the |market )?(?:open|close)|est\.|tbc))+ *$`)

func withoutRemark(text string) string {
	if text == "" || len(text) > 80 || '0' <= text[len(text)-1] && text[len(text)-1] <= '9' {
		return text
	}
	return remark.ReplaceAllString(text, "")
}

// Number returns a cell with any number in its text read, even before a footnote's star or the
// "Dividend" of Yahoo's lists. Other text is left as it is.
func (v *Values) Number(c cell.Value) (cell.Value, error) {
	if c.Kind() != cell.KindText {
		return c, nil
	}
	x, err := ParseNumber(c.String(), v.mark)
	if errors.Is(err, ErrNotANumber) {
		if bare, ok := strings.CutSuffix(strings.TrimRight(c.String(), "* "), " Dividend"); ok || bare != c.String() {
			x, err = ParseNumber(bare, v.mark)
		}
	}
	switch {
	case err == nil:
		return cell.Number(x), nil
	case !errors.Is(err, ErrAmbiguousMark):
		return c, nil
	}
	if x, ok := c.Numeric(); ok && v.Range {
		return cell.Number(x), nil // 1.234, as any other argument is read
	}
	return c, err
}

// Float returns the number in a cell, if it surely holds one.
func (v *Values) Float(c cell.Value) (x float64, ok bool) {
	n, _ := v.Number(c)
	return n.Float()
}

// Numeric reports whether a cell holds a number, even one that is ambiguous.
func (v *Values) Numeric(c cell.Value) bool {
	n, err := v.Number(c)
	return err != nil || n.Kind() == cell.KindNumber
}

// Date reads a date from text, a serial, a number such as 20190123, or Unix time. A time of day
// is as written, whatever its zone; Unix time gives its day in UTC.
func (v *Values) Date(c cell.Value) (calendar.Date, error) {
	if c.Kind() == cell.KindText {
		d := v.parse(c.String())
		if !errors.Is(d.err, calendar.ErrNotADate) {
			return d.date, d.err
		}
		c, _ = v.Number(c) // what is ambiguous as a number is no date
	}
	x, ok := c.Float()
	switch {
	case !ok || x < firstSerial:
	case x < lastSerial:
		return calendar.Date(x) + v.Epoch, nil
	case x > float64(calendar.Last):
		if date, valid := calendar.FromNumber(x); valid {
			return date, nil
		}
		if moment, valid := fromUnix(x); valid {
			return moment.Day(), nil
		}
	}
	return 0, calendar.ErrNotADate
}

// Serials before 1954 or after 2173 are some other number.
const firstSerial, lastSerial = 20_000, 100_000

func (v *Values) parse(text string) parsedDate {
	d, ok := v.dates[text]
	if ok {
		return d
	}
	if !HasDigit(text) {
		return parsedDate{err: calendar.ErrNotADate}
	}
	const mostKept = 1 << 16
	if v.dates == nil || len(v.dates) == mostKept {
		v.dates = map[string]parsedDate{}
	}
	d.date, d.err = calendar.Parse(strings.TrimPrefix(text, "'"), v.order)
	if errors.Is(d.err, calendar.ErrNotADate) {
		d.date, d.err = calendar.Parse(withoutRemark(text), v.order)
	}
	v.dates[text] = d
	return d
}

// Dated reports whether a cell holds a date, even one that is ambiguous.
func (v *Values) Dated(c cell.Value) bool {
	_, err := v.Date(c)
	return !errors.Is(err, calendar.ErrNotADate)
}

// Ambiguous reports whether an error is that of a cell which can be read in two ways.
func Ambiguous(err error) bool {
	return errors.Is(err, calendar.ErrAmbiguous) || errors.Is(err, ErrAmbiguousMark)
}

// Unsettled words an ambiguity, with what settles it: a flag for a file, a spelling for a range.
func (v *Values) Unsettled(place string, c cell.Value, err error) error {
	p := &problem.Problem{Kind: problem.Ambiguous, Field: "decimal", Value: c.String(), Cure: "pass --decimal point or --decimal comma"}
	spelling := "write it without a thousands separator, or use a number cell"
	if errors.Is(err, calendar.ErrAmbiguous) {
		p.Field, p.Cure = "date-order", "pass --date-order mdy or --date-order dmy"
		spelling = "write it as YYYY-MM-DD, or use a date cell"
	}
	if v.Range {
		return fmt.Errorf("%s is %s, which %w; %s", place, c.Quoted(), err, spelling)
	}
	p.Message = fmt.Sprintf("%s is %s, which %v, and nothing in the file settles it", place, c.Quoted(), err)
	return p
}

// Round removes the last-digit noise that binary arithmetic leaves on a decimal.
func Round(x float64) float64 {
	var buffer [32]byte
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', 14, 64)), 64)
	return x
}
