package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"snell/functions/calendar"
	"snell/functions/cell"
)

// Kind is what a column of a list holds.
type Kind uint8

// The kinds.
const (
	Time   Kind = iota // a date, a tenor or a number of years
	Day                // a date
	Amount             // of money
	Rate
	Vol
	Name // of an underlying
)

// Field is a column that a list has.
type Field struct {
	Name string
	Kind Kind
	// Headers lists its headers, best first, without spaces or units. One of them may also be
	// just a word of a longer header.
	Headers string
	// Never lists words, or with a * their starts, that show a column to be something else.
	Never    string
	Optional bool
	// Headed says that position cannot stand in for its header.
	Headed bool
}

// Spec describes a kind of list. Without headers, its columns stand in the order of Fields.
type Spec struct {
	Fields []Field
	// Expected ends the sentence "it must have".
	Expected string
	// Sheet is part of the name of the sheet to prefer.
	Sheet string
	// Pick is a word, such as a ticker, that tells the wanted column from others like it.
	Pick string
}

// Row is a row of a list.
type Row struct {
	// Index counts from 0, on its sheet.
	Index int
	// Written is the whole row, as it was.
	Written []cell.Value
	// Cells has a cell for each field. One that could be read is a number, scaled by its unit,
	// or a serial date; any other is as it was, and blank if the list has no such column.
	Cells []cell.Value
	// Span says that the time is years from now by its unit, and so cannot be a date.
	Span bool
}

// List is a plain table, of one record a row.
type List struct {
	Rows []Row
	// Has tells, for each field, whether there is a column for it.
	Has []bool
}

// section is some rows of labels, and the rows with figures under them.
type section struct {
	sheet        *Sheet
	labels, rows []int
}

// List finds a list on any sheet, under any titles. Columns are found by their headers, which may
// take several rows. Position decides only where no header speaks against it and the contents fit.
// Errors begin with a verb, to follow the name of the list.
func (v *Values) List(spec *Spec) (*List, error) {
	var chosen []*layout
	var refusal error
	for _, s := range v.Sheets {
		l, err := v.bestLayout(spec, v.sections(s))
		switch {
		case l == nil && refusal == nil:
			refusal = err
		case l == nil:
		case chosen == nil || l.merit(spec) > chosen[0].merit(spec):
			chosen = []*layout{l}
		case l.merit(spec) == chosen[0].merit(spec) && isTicker(s.Name) && isTicker(chosen[0].sheet.Name):
			chosen = append(chosen, l) // a sheet for each underlying
		}
	}
	if chosen == nil {
		return nil, cmp.Or(refusal, errors.New("has no rows, but must have "+spec.Expected))
	}
	list := &List{Has: make([]bool, len(spec.Fields))}
	for _, l := range chosen {
		owner := ""
		if len(chosen) > 1 {
			owner = l.sheet.Name
		}
		if err := v.readSections(list, spec, l, owner); err != nil {
			return nil, err
		}
	}
	return list, nil
}

var isTicker = regexp.MustCompile(`^[\^$]?[A-Z][A-Z./-]{0,5}$`).MatchString

// figure reports whether a cell holds a number, a date, a tenor or an error.
func (v *Values) figure(c cell.Value) bool {
	if c.Kind() != cell.KindText {
		return c.Kind() != cell.KindBlank
	}
	_, isTenor := Tenor(c)
	return isTenor || v.Numeric(c) || v.Dated(c)
}

// sections cuts a sheet where rows of labels follow rows with figures. The last may have labels alone.
func (v *Values) sections(s *Sheet) (all []section) {
	for r, row := range s.Rows {
		if Filled(row) == 0 {
			continue
		}
		// A download may have a row of tickers in its header, and those may be numbers.
		labels := !slices.ContainsFunc(row, v.figure) || strings.EqualFold(row[0].String(), "ticker") && !slices.ContainsFunc(row, v.Dated)
		if all == nil || labels && all[len(all)-1].rows != nil {
			all = append(all, section{sheet: s})
		}
		last := &all[len(all)-1]
		if labels {
			last.labels = append(last.labels, r)
		} else {
			last.rows = append(last.rows, r)
		}
	}
	return all
}

// bestLayout returns the columns of the first section that names the most of them, with that
// section and those after it. A section without such a header cannot stand in for one that has it
// and cannot be read.
func (v *Values) bestLayout(spec *Spec, sections []section) (best *layout, refusal error) {
	const mostTried = 50
	for i, each := range sections[:min(len(sections), mostTried)] {
		if each.rows == nil {
			break
		}
		l, err := v.layOut(spec, each)
		if best == nil || l.named > best.named {
			best, refusal = l, err
			best.rest = sections[i+1:]
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	return best, nil
}

// readSections adds the rows of a layout's section and of those after it. A later one keeps the
// columns unless it has a full header of its own. Where there are several, a title that is a
// ticker names the underlying of the rows under it.
func (v *Values) readSections(list *List, spec *Spec, l *layout, owner string) error {
	name := slices.IndexFunc(spec.Fields, func(f Field) bool { return f.Kind == Name })
	sections := append([]section{l.section}, l.rest...)
	for i, each := range sections {
		if i > 0 && each.rows != nil {
			if own, err := v.layOut(spec, each); err == nil && own.named >= max(l.named, 1) {
				l = own
			}
		}
		for _, r := range each.labels {
			row := each.sheet.Rows[r]
			if title := strings.TrimSpace(At(row, firstFilled(row)).String()); len(sections) > 1 && sections[1].rows != nil && Filled(row) == 1 && isTicker(title) {
				owner = title
			}
		}
		spoilt := slices.DeleteFunc(slices.Clone(each.labels), func(r int) bool { return i == 0 && r == each.labels[0] || !l.spoilt(spec, r) })
		from := len(list.Rows)
		if err := v.readRows(list, spec, l, append(spoilt, each.rows...)); err != nil {
			return err
		}
		if name >= 0 && l.cols[name] < 0 && owner != "" {
			list.Has[name] = true
			for _, row := range list.Rows[from:] {
				row.Cells[name] = cell.Text(owner)
			}
		}
	}
	return nil
}

func firstFilled(row []cell.Value) int {
	return slices.IndexFunc(row, func(c cell.Value) bool { return !c.IsBlank() })
}

func (v *Values) readRows(list *List, spec *Spec, l *layout, rows []int) error {
	scales, err := v.scales(spec, l, rows)
	if err != nil {
		return err
	}
	cells := make([]cell.Value, len(rows)*len(spec.Fields))
	for _, r := range rows {
		if !v.holdsRecord(spec, l, r) {
			continue
		}
		row := Row{Index: r, Written: l.sheet.Rows[r], Cells: cells[:len(spec.Fields):len(spec.Fields)]}
		cells = cells[len(spec.Fields):]
		for i, f := range spec.Fields {
			raw := l.sheet.At(r, l.cols[i])
			list.Has[i] = list.Has[i] || l.cols[i] >= 0
			switch f.Kind {
			case Name:
				row.Cells[i] = raw
			case Time, Day:
				row.Cells[i], row.Span, err = v.time(raw, l.units[i])
			case Amount:
				if raw.Kind() == cell.KindText && strings.Contains(raw.String(), "%") {
					return fmt.Errorf("has %s for the %s in row %d, which must be money, not a percentage", raw.Quoted(), f.Name, r+1)
				}
				fallthrough
			default:
				row.Cells[i], err = v.Scaled(raw, scales[i])
			}
			if err != nil {
				return fmt.Errorf("cannot be read: %w", v.Unsettled(fmt.Sprintf("the %s in row %d", f.Name, r+1), raw, err))
			}
		}
		list.Rows = append(list.Rows, row)
	}
	return nil
}

// scales returns what multiplies each field's numbers, and settles the order of day and month.
func (v *Values) scales(spec *Spec, l *layout, rows []int) (scales []float64, err error) {
	for i, f := range spec.Fields {
		scale := 1.0
		switch unit := l.units[i]; {
		case f.Kind == Time || f.Kind == Day:
			var w calendar.Witnesses
			for _, r := range rows {
				Hear(&w, l.sheet.At(r, l.cols[i]))
			}
			v.SettleOrder(&w)
		case unit == Percent && f.Kind != Amount:
			scale, err = v.PercentScale(l.sheet, l.cols[i], rows, l.headers[l.cols[i]].text, f.Kind == Vol)
		case unit == BasisPoints, unit == Cents:
			scale = unit.Scale()
		}
		if err != nil {
			return nil, fmt.Errorf("cannot be read: %w", err)
		}
		scales = append(scales, scale)
	}
	return scales, nil
}

// holdsRecord tells a record, even a broken one, from a total or a footer.
func (v *Values) holdsRecord(spec *Spec, l *layout, r int) bool {
	row, some, timed := l.sheet.Rows[r], false, false
	for i, f := range spec.Fields {
		c := At(row, l.cols[i])
		fits := f.Kind != Name && (v.fits(f.Kind, c) || c.Kind() == cell.KindError || c.Kind() == cell.KindBool)
		some, timed = some || fits, timed || fits && f.Kind <= Day
	}
	return timed || some && !IsTotal(row[firstFilled(row)]) || l.spoilt(spec, r)
}

// spoilt reports whether a row has something like a figure in each of the list's columns, as
// 2026-13-01 and 1O2 are. Such a row is no label, even if none of it can be read.
func (l *layout) spoilt(spec *Spec, r int) bool {
	for i, f := range spec.Fields {
		if f.Kind == Name || l.cols[i] < 0 {
			continue
		}
		digits, letters := 0, 0
		text := strings.TrimLeft(l.sheet.At(r, l.cols[i]).String(), " ~$€£")
		for _, c := range text {
			if unicode.IsDigit(c) {
				digits++
			} else if unicode.IsLetter(c) {
				letters++
			}
		}
		if digits == 0 || digits < letters || !HasDigit(text[:1]) {
			return false
		}
	}
	return true
}

// fits reports whether a cell can be of a kind.
func (v *Values) fits(kind Kind, c cell.Value) bool {
	switch kind {
	case Time:
		return v.figure(c)
	case Day:
		x, _ := c.Float()
		const leastSerial = 200 // a smaller number is more likely a count or a price
		return v.Dated(c) || leastSerial <= x && x < firstSerial && x == float64(int(x))
	case Name:
		return true
	}
	return v.Numeric(c)
}

// time reads a date, a tenor, or a number in a unit of time.
func (v *Values) time(c cell.Value, unit Unit) (t cell.Value, span bool, err error) {
	if years, ok := Tenor(c); ok {
		return cell.Number(years), true, nil
	}
	date, err := v.Date(c)
	if !errors.Is(err, calendar.ErrNotADate) {
		return cell.Number(float64(date)), false, err
	}
	n, err := v.Number(c)
	if x, ok := n.Float(); ok && unit >= Years {
		return cell.Number(x * unit.Scale()), true, nil
	}
	return n, false, err
}
