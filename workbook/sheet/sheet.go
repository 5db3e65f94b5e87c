// Package sheet is a workbook's cells in memory, whatever file they came from, and
// the changes to be written back. It is the lowest part of the workbook layer, and knows
// no file format.
package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/table"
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
	// Rows holds the values, but for those that are set aside: where a file has so many
	// stray cells far to the right that their blanks would fill the memory. The methods
	// see both.
	Rows [][]cell.Value
	// Width is the number of columns in use, by values, formulas or merged cells.
	Width int
	// Percent marks the columns that have numbers formatted as percentages.
	Percent map[int]bool
	// Merged lists the merged cells.
	Merged []Area

	aside map[int][]Entry // by row; each lies beyond the end of its row in Rows
}

// At returns a cell, which is blank outside the rows held.
func (s *Sheet) At(row, col int) cell.Value {
	if row < 0 || row >= len(s.Rows) || col < 0 {
		return cell.Value{}
	}
	if col < len(s.Rows[row]) {
		return s.Rows[row][col]
	}
	if i, found := s.findAside(row, col); found {
		return s.aside[row][i].Value
	}
	return cell.Value{}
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

// Used returns the smallest area that holds every value, or A1 if there is none.
func (s *Sheet) Used() Area {
	used := Area{Top: len(s.Rows), Left: s.Width}
	for r, row := range s.Rows {
		if first := slices.IndexFunc(row, func(v cell.Value) bool { return !v.IsBlank() }); first >= 0 {
			used = Area{min(used.Top, r), min(used.Left, first), r, max(used.Right, len(row)-1)}
		}
	}
	if aside, ok := s.Aside(); ok {
		used = used.Union(aside)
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
		for _, e := range s.aside[r] {
			if a.Contains(r, e.Col) {
				g.Row(r - a.Top)[e.Col-a.Left] = e.Value
			}
		}
	}
	return g
}

// Plain rewrites text that is a number or a date in the book's own conventions, such
// as 1.234,5 or 03/04/2025 beside 25/04/2025, in the form that the functions read. A percent
// sign, a time zone and a price in ticks keep their meaning. A number that could be read in two
// ways becomes an error cell, which matters only if it is used; so the error returned is nil.
func (b *Book) Plain(cells []cell.Value) error {
	var witnesses calendar.Witnesses
	for _, v := range cells {
		table.Hear(&witnesses, v)
	}
	for i, v := range cells {
		if _, inTicks := table.TicksOf(v); v.Kind() == cell.KindText && !inTicks {
			cells[i] = b.plain(v, witnesses.Verdict())
		}
	}
	return nil
}

func (b *Book) plain(v cell.Value, order calendar.Order) cell.Value {
	text := v.String()
	x, err := ParseNumber(text, b.Decimal)
	switch {
	case err == nil && strings.Contains(text, "%"):
		return cell.Text(cell.Number(table.Round(100*x)).String() + "%")
	case err == nil:
		return cell.Number(x)
	case errors.Is(err, ErrAmbiguousMark):
		return cell.Error(cell.BadInput, fmt.Sprintf("%s %v, and nothing in the file settles it; write it without a thousands separator, or with a fourth decimal", v.Quoted(), err))
	}
	date, err := calendar.Parse(text, order)
	if err != nil {
		return cell.Parse(text)
	}
	if alone, err := calendar.Parse(text, calendar.Unknown); err == nil && alone == date {
		return v // it may show the order of a date in a title
	}
	if zone := table.ZoneOf(text); zone != nil && date.Timed() {
		return cell.Text(date.String() + table.Offset(date, zone))
	}
	return cell.Text(date.String())
}
