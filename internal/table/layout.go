package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
)

// layout is which column of a section holds each field of a list.
type layout struct {
	section
	rest    []section // those after it
	headers []header
	cols    []int // −1 for none
	units   []Unit
	named   int // how many columns were found by their headers
}

// merit ranks the sheets of a book: by the columns named, then by the sheet's own name.
func (l *layout) merit(spec *Spec) int {
	merit := 4 * min(l.named, 2)
	if spec.Sheet != "" && strings.Contains(strings.ToLower(l.sheet.Name), spec.Sheet) {
		merit += 2
	}
	if !l.sheet.Hidden {
		merit++
	}
	return merit
}

// header is what stands over a column.
type header struct {
	text  string
	unit  Unit
	words []string
	// keys are the ways to read it: each row of it, and each run of rows, without spaces or units.
	keys []string
}

// headersOf returns the header of each column. A row with one label, above the first that has
// more, is a title.
func headersOf(s section, width int) []header {
	const mostRows = 4
	labels := s.labels[max(len(s.labels)-mostRows, 0):]
	for len(labels) > 1 && Filled(s.sheet.Rows[labels[0]]) == 1 {
		labels = labels[1:]
	}
	headers := make([]header, width)
	for col := range headers {
		var parts []string
		for _, r := range labels {
			if c := s.sheet.At(r, col); !c.IsBlank() {
				parts = append(parts, strings.TrimSpace(c.String()))
			}
		}
		h := &headers[col]
		h.text = strings.Join(parts, " ")
		h.unit, _ = UnitOf(h.text)
		h.words = columns.Words(h.text)
		for from := range parts {
			for to := from + 1; to <= len(parts); to++ {
				_, words := UnitOf(strings.Join(parts[from:to], " "))
				h.keys = append(h.keys, strings.TrimLeft(strings.Join(words, ""), "0123456789")) // as in "4. close"
			}
		}
	}
	return headers
}

// contradicts reports whether the header shows its column not to be a field.
func (h *header) contradicts(f Field) bool {
	for never := range strings.FieldsSeq(f.Never) {
		start, open := strings.CutSuffix(never, "*")
		if slices.ContainsFunc(h.words, func(w string) bool { return w == start || open && strings.HasPrefix(w, start) }) {
			return true
		}
	}
	return f.Kind == Amount && h.unit == Percent || f.Kind > Day && h.unit >= Years && len(h.words) == 1
}

// unnamed is the rank of a header that does not name a field.
const unnamed = math.MaxInt

// rank returns how well the header names a field; lower is better. The whole header comes before
// a word of it, and a word counts only if nothing beside it contradicts the field.
func (h *header) rank(f Field) int {
	known := strings.Fields(f.Headers)
	whole := slices.IndexFunc(known, func(key string) bool { return slices.Contains(h.keys, key) })
	part := slices.IndexFunc(known, func(key string) bool { return len(key) > 1 && slices.Contains(h.words, key) })
	switch {
	case h.contradicts(f):
	case whole >= 0:
		return whole
	case part >= 0 && (f.Kind != Name || slices.Contains(h.words, "ticker") || slices.Contains(h.words, "symbol")):
		return len(known) + part
	case f.Kind == Time && h.unit >= Years:
		return 2 * len(known)
	}
	return unnamed
}

// mostly reports whether a test holds for over half of a column's values, in a sample.
func (l *layout) mostly(col int, test func(cell.Value) bool) bool {
	passed, filled := 0, 0
	for _, r := range Sample(l.rows) {
		if c := l.sheet.At(r, col); !Missing(c) {
			filled++
			if test(c) {
				passed++
			}
		}
	}
	return 2*passed > filled
}

// layOut finds a section's columns. It returns the layout even with an error.
func (v *Values) layOut(spec *Spec, s section) (*layout, error) {
	width := 0
	for _, r := range slices.Concat(s.labels, Sample(s.rows)) {
		width = max(width, len(s.sheet.Rows[r]))
	}
	l := &layout{section: s, headers: headersOf(s, width), cols: slices.Repeat([]int{-1}, len(spec.Fields)), units: make([]Unit, len(spec.Fields))}
	err := v.byHeaders(spec, l)
	if err == nil {
		err = v.byPosition(spec, l)
	}
	if err != nil {
		return l, err
	}
	for i, col := range l.cols {
		if col >= 0 {
			l.units[i] = l.headers[col].unit
		} else if spec.Fields[i].Kind == Name {
			l.cols[i] = v.tickers(spec.Fields[i], l)
		}
	}
	return l, nil
}

// byHeaders gives each field the column that names it best, surest matches first. Of two that name
// it equally, the one whose contents fit is taken, or else the one that the spec picks.
func (v *Values) byHeaders(spec *Spec, l *layout) error {
	type match struct{ field, col, rank int }
	var matches []match
	for col, h := range l.headers {
		picked := spec.Pick != "" && slices.Contains(h.keys, columns.Key(spec.Pick))
		for i, f := range spec.Fields {
			rank := h.rank(f)
			if picked && f.Kind == Amount && !h.contradicts(f) {
				rank = min(rank, 1000)
			}
			if rank == unnamed {
				continue
			}
			rank *= 2
			if !picked {
				rank++
			}
			if !l.mostly(col, func(c cell.Value) bool { return v.fits(f.Kind, c) }) {
				if f.Kind == Name || l.mostly(col, func(cell.Value) bool { return true }) && !slices.Contains(h.keys, strings.Fields(f.Headers)[0]) {
					continue
				}
				rank += 10_000 // its rows will say what is wrong with them
			}
			matches = append(matches, match{i, col, rank})
		}
	}
	slices.SortStableFunc(matches, func(a, b match) int { return a.rank - b.rank })
	var err error
	for i, m := range matches {
		if l.cols[m.field] >= 0 || slices.Contains(l.cols, m.col) {
			continue
		}
		l.cols[m.field] = m.col
		l.named++
		for _, rival := range matches[i+1:] {
			if f := spec.Fields[m.field]; rival.field == m.field && rival.rank == m.rank && f.Kind != Name && !slices.Contains(l.cols, rival.col) {
				err = fmt.Errorf("has two columns that could be the %s, %s and %s, but must have %s", f.Name, l.title(m.col), l.title(rival.col), spec.Expected)
			}
		}
	}
	return err
}

func (l *layout) title(col int) string { return cell.Text(l.headers[col].text).Quoted() }

// byPosition gives the fields that no header names to the columns of figures that are left, if
// there are just as many. Dates are known wherever they stand; the rest go in order.
func (v *Values) byPosition(spec *Spec, l *layout) error {
	var wanted, left []int
	for i, f := range spec.Fields {
		switch {
		case l.cols[i] >= 0 || f.Kind == Name:
		case f.Headed:
			return l.refuse(spec)
		default:
			wanted = append(wanted, i)
		}
	}
	for col, h := range l.headers {
		possible := slices.ContainsFunc(wanted, func(i int) bool { return !h.contradicts(spec.Fields[i]) })
		// With no header at all, a cell that cannot be read must not lose its column.
		used := l.mostly(col, v.figure) || len(l.headers) == len(wanted) && l.named == 0 && !spec.Fields[wanted[col]].Optional
		if possible && used && !slices.Contains(l.cols, col) {
			left = append(left, col)
		}
	}
	// In a range a bare number may be an amount as well as a serial, so there the order holds.
	dated := slices.IndexFunc(left, func(col int) bool {
		return l.mostly(col, func(c cell.Value) bool { return v.Dated(c) && (!v.Range || c.Kind() == cell.KindText) })
	})
	if name := slices.IndexFunc(spec.Fields, func(f Field) bool { return f.Kind == Name }); name >= 0 && l.labels == nil && dated == 1 && len(left) == len(wanted)+1 {
		l.cols[name], left, dated = left[0], left[1:], 0 // tickers that are numbers
	}
	if len(wanted) > 0 && spec.Fields[wanted[0]].Kind <= Day {
		first := spec.Fields[wanted[0]]
		serials := len(left) > 0 && l.mostly(left[0], func(c cell.Value) bool { return v.fits(Day, c) })
		switch {
		case dated >= 0 && len(left) >= len(wanted) && len(wanted) == 1 && !slices.ContainsFunc(left[dated+1:], func(col int) bool { return l.mostly(col, v.Dated) }):
			left = left[dated : dated+1]
		case first.Optional && (len(left) < len(wanted) || len(wanted) == 1 && !serials):
			wanted = wanted[1:]
		case dated > 0:
			left = slices.Concat(left[dated:dated+1], left[:dated], left[dated+1:])
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	if len(left) != len(wanted) {
		return l.refuse(spec)
	}
	for i, field := range wanted {
		h := &l.headers[left[i]]
		if h.contradicts(spec.Fields[field]) || slices.ContainsFunc(spec.Fields, func(f Field) bool { return f.Kind != Name && h.rank(f) != unnamed && f != spec.Fields[field] }) {
			return l.refuse(spec)
		}
		l.cols[field] = left[i]
	}
	return nil
}

func (l *layout) refuse(spec *Spec) error {
	var seen []string
	for col, h := range l.headers {
		if h.text != "" && len(seen) < 30 {
			seen = append(seen, l.title(col))
		}
	}
	if seen == nil {
		return fmt.Errorf("is %d by %d, with no header, but must have %s", len(l.rows), len(l.headers), spec.Expected)
	}
	return errors.New("has the headers " + strings.Join(seen, ", ") + ", but must have " + spec.Expected)
}

// tickers returns a column that no header names but that holds names of underlyings, or −1: any
// text where there is no header, and otherwise only text that is spelt like a ticker.
func (v *Values) tickers(f Field, l *layout) int {
	for col, h := range l.headers {
		named := func(c cell.Value) bool {
			return c.Kind() == cell.KindText && !v.figure(c) && !slices.Contains(currencies, c.String()) && (l.labels == nil || isTicker(strings.TrimSpace(c.String())))
		}
		if !slices.Contains(l.cols, col) && !h.contradicts(f) && l.mostly(col, named) {
			return col
		}
	}
	return -1
}
