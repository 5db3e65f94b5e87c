// Package sheet is a workbook's cells in memory, whatever file they came from, and
// the changes to be written back.
package sheet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/budget"
	"snell/functions/calendar"
	"snell/functions/cell"
)

// Limits on a workbook. The first two are Excel's.
const (
	MaxRows  = 1 << 20
	MaxCols  = 1 << 14
	MaxCells = 60_000_000 // counting the blanks to the left of each row's last cell
)

// Book is the sheets of a file.
type Book struct {
	Sheets []*Sheet
	// Date1904 is set if serial numbers count from 1904.
	Date1904 bool
	// Decimal is the mark that the file's numbers show, '.' or ',', or 0 if they do not tell.
	Decimal byte
}

// Epoch is what to add to one of the book's serial numbers to get a calendar.Date.
func (b *Book) Epoch() float64 {
	if b.Date1904 {
		return calendar.Offset1904
	}
	return 0
}

// Sheet is a ragged grid of values. Rows and columns count from 0.
type Sheet struct {
	Name   string
	Hidden bool
	Rows   [][]cell.Value
	// Width is the number of columns in use, by values, formulas or merged cells.
	Width int
	// Percent marks the columns that have numbers formatted as percentages.
	Percent map[int]bool
}

// At returns a cell, which is blank outside the rows held.
func (s *Sheet) At(row, col int) cell.Value {
	if row < 0 || row >= len(s.Rows) || col < 0 || col >= len(s.Rows[row]) {
		return cell.Value{}
	}
	return s.Rows[row][col]
}

// Find returns the sheet with this name, in any case.
func (b *Book) Find(name string) (*Sheet, error) {
	var names []string
	for _, s := range b.Sheets {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, fmt.Sprintf("%q", s.Name))
	}
	return nil, fmt.Errorf("there is no sheet %q; the sheets are %s", name, strings.Join(names, ", "))
}

// FromGrid returns a book with one sheet, on which a grid begins at a row and column.
func FromGrid(g cell.Grid, row, col int) *Book {
	s := &Sheet{Width: col + g.Cols, Rows: make([][]cell.Value, row)}
	var marks Marks
	for r := range g.Rows {
		s.Rows = append(s.Rows, append(make([]cell.Value, col, col+g.Cols), g.Row(r)...))
	}
	for _, v := range g.Cells {
		if v.Kind() == cell.KindText {
			marks.Note(v.String())
		}
	}
	return &Book{Sheets: []*Sheet{s}, Decimal: marks.Decimal()}
}

// Loader stores the rows of a file compactly, within the limits.
type Loader struct {
	Marks
	ctx   context.Context
	cells int
	slab  []cell.Value
	texts map[string]cell.Value
	bytes int // held, and not yet reserved
}

// NewLoader returns a loader that stops when ctx ends.
func NewLoader(ctx context.Context) *Loader { return &Loader{ctx: ctx, texts: map[string]cell.Value{}} }

// Text returns a text cell, shared with earlier cells that hold the same.
func (l *Loader) Text(text []byte) cell.Value {
	v, ok := l.texts[string(text)]
	if !ok {
		const mostShared = 1 << 16
		if len(l.texts) == mostShared {
			clear(l.texts)
		}
		v = l.Fresh(string(text))
		l.texts[v.String()] = v
	}
	return v
}

// Fresh returns a text cell that is known to be new.
func (l *Loader) Fresh(text string) cell.Value {
	l.Hold(80 + len(text))
	l.Note(text)
	return cell.Text(text)
}

// Hold counts memory that the caller keeps beside the cells.
func (l *Loader) Hold(bytes int) { l.bytes += bytes }

// Reserve asks for the memory of what has been loaded.
func (l *Loader) Reserve() error {
	if l.bytes < 1<<20 {
		return nil
	}
	if err := l.ctx.Err(); err != nil {
		return err
	}
	bytes := l.bytes
	l.bytes = 0
	return budget.Take(l.ctx, bytes)
}

// Put copies a row into the sheet, without its trailing blanks.
func (l *Loader) Put(s *Sheet, index int, row []cell.Value) error {
	for len(row) > 0 && row[len(row)-1].Kind() == cell.KindBlank {
		row = row[:len(row)-1]
	}
	switch l.cells += len(row); {
	case len(row) == 0:
		return nil
	case index >= MaxRows || len(row) > MaxCols:
		return fmt.Errorf("the table is larger than a sheet can be, %d rows by %d columns; split the file", MaxRows, MaxCols)
	case l.cells > MaxCells:
		return fmt.Errorf("the file has more than %d cells, which is the limit; split it", MaxCells)
	}
	if len(l.slab) < len(row) {
		l.slab = make([]cell.Value, max(len(row), min(l.cells, 1<<16)))
	}
	added := max(index+1-len(s.Rows), 0)
	s.Rows = append(s.Rows, make([][]cell.Value, added)...)
	n := copy(l.slab, row)
	s.Rows[index], l.slab, s.Width = l.slab[:n:n], l.slab[n:], max(s.Width, n)
	const sliceHeader = 24
	l.Hold(n*cell.Size + added*sliceHeader)
	return l.Reserve()
}

// Used returns the smallest area that holds every value, or A1 if there is none.
func (s *Sheet) Used() Area {
	used := Area{Top: len(s.Rows), Left: s.Width}
	for r, row := range s.Rows {
		if first := slices.IndexFunc(row, func(v cell.Value) bool { return !v.IsBlank() }); first >= 0 {
			used = Area{min(used.Top, r), min(used.Left, first), r, max(used.Right, len(row)-1)}
		}
	}
	if used.Top == len(s.Rows) {
		return Area{}
	}
	return used
}

// Clip cuts a reference to whole columns or whole rows down to the part in use.
func (s *Sheet) Clip(a Area) Area {
	if a.Rows() == MaxRows {
		a.Bottom = max(len(s.Rows)-1, 0)
	}
	if a.Cols() == MaxCols {
		a.Right = max(s.Width-1, 0)
	}
	return a
}

// Grid returns a copy of an area's cells.
func (s *Sheet) Grid(a Area) cell.Grid {
	g := cell.NewGrid(a.Rows(), a.Cols())
	for r := a.Top; r <= min(a.Bottom, len(s.Rows)-1); r++ {
		if row := s.Rows[r]; a.Left < len(row) {
			copy(g.Row(r-a.Top), row[a.Left:])
		}
	}
	return g
}

// Plain rewrites text that is a number or a date in the book's own conventions, such
// as 1.234,5 or 03/04/2025 beside 25/04/2025, in the form that the functions read.
func (b *Book) Plain(cells []cell.Value) error {
	var witnesses calendar.Witnesses
	for _, v := range cells {
		if v.Kind() == cell.KindText {
			witnesses.Hear(v.String())
		}
	}
	for i, v := range cells {
		if v.Kind() != cell.KindText {
			continue
		}
		if x, err := ParseNumber(v.String(), b.Decimal); err == nil {
			cells[i] = cell.Number(x)
		} else if errors.Is(err, ErrAmbiguousMark) {
			return fmt.Errorf("%s %w, and nothing in the file settles it; write it without a thousands separator, or with a fourth decimal", v.Quoted(), err)
		} else if date, err := calendar.Parse(v.String(), witnesses.Verdict()); err == nil {
			cells[i] = cell.Text(date.String())
		} else {
			cells[i] = cell.Parse(v.String())
		}
	}
	return nil
}
