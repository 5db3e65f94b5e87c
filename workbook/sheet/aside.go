package sheet

import (
	"iter"
	"slices"

	"snell/functions/cell"
)

// Entry is a value and its column.
type Entry struct {
	Col   int
	Value cell.Value
}

func (s *Sheet) setAside(row int, entries []Entry) {
	if s.aside == nil {
		s.aside = map[int][]Entry{}
	}
	s.aside[row] = entries
	s.Width = max(s.Width, entries[len(entries)-1].Col+1)
}

// findAside returns where a column is, or would be, among a row's cells that are set aside.
func (s *Sheet) findAside(row, col int) (index int, found bool) {
	return slices.BinarySearchFunc(s.aside[row], col, func(e Entry, col int) int { return e.Col - col })
}

// Aside returns the smallest area that holds the cells which are not in Rows, if there are any.
func (s *Sheet) Aside() (area Area, any bool) {
	area = Area{Top: MaxRows, Left: MaxCols}
	for row, entries := range s.aside {
		area = area.Union(Area{row, entries[0].Col, row, entries[len(entries)-1].Col})
	}
	return area, len(s.aside) > 0
}

// Cells yields the column and value of each cell of a row that holds one, from left to right.
func (s *Sheet) Cells(row int) iter.Seq2[int, cell.Value] {
	return func(yield func(int, cell.Value) bool) {
		if row < 0 || row >= len(s.Rows) {
			return
		}
		for col, v := range s.Rows[row] {
			if v.Kind() != cell.KindBlank && !yield(col, v) {
				return
			}
		}
		for _, e := range s.aside[row] {
			if e.Value.Kind() != cell.KindBlank && !yield(e.Col, e.Value) {
				return
			}
		}
	}
}

// Set changes a cell, and lets the sheet grow to hold it.
func (s *Sheet) Set(row, col int, v cell.Value) {
	if v.Kind() == cell.KindBlank && s.At(row, col).Kind() == cell.KindBlank {
		return
	}
	s.Rows = append(s.Rows, make([][]cell.Value, max(row+1-len(s.Rows), 0))...)
	s.Width = max(s.Width, col+1)
	gap := col - len(s.Rows[row])
	switch i, found := s.findAside(row, col); {
	case gap < 0:
		s.Rows[row][col] = v
	case found:
		s.aside[row][i].Value = v
	case i > 0 || gap > widestGap:
		s.setAside(row, slices.Insert(s.aside[row], i, Entry{col, v}))
	default:
		s.Rows[row] = append(append(s.Rows[row], make([]cell.Value, gap)...), v)
	}
}
