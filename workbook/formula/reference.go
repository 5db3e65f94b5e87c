package formula

import (
	"fmt"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// reference is an area of a sheet. The zero reference is none.
type reference struct {
	page *page
	sheet.Area
}

// pagesOf returns the sheets that a word is on: several for Jan:Dec!A1, and none if it is in
// another workbook.
func (s *scope) pagesOf(n *syntax.Node) []*page {
	index := func(name string) int {
		return slices.IndexFunc(s.pages, func(p *page) bool { return strings.EqualFold(p.Name, name) })
	}
	name := strings.TrimPrefix(n.Sheet, "[0]")
	if name == "" {
		return []*page{s.node.page}
	}
	first, last, several := strings.Cut(name, ":")
	from, to := index(first), index(last)
	if !several {
		to = from
	}
	if from < 0 || to < 0 {
		return nil
	}
	return s.pages[min(from, to) : max(from, to)+1]
}

// area reads a word as a reference, moved as a shared formula or a name moves it.
func (s *scope) area(n *syntax.Node) (sheet.Area, bool) {
	a, ok := sheet.ParseArea(n.Text)
	down, across := s.node.Row-s.node.row, s.node.Col-s.node.col
	if s.inName != nil { // a name's relative references are stored as seen from A1
		down, across = s.node.Row, s.node.Col
	}
	if !ok || down == 0 && across == 0 {
		return a, ok
	}
	first, last, pair := strings.Cut(n.Text, ":")
	if !pair {
		last = first
	}
	move := func(address string) (row, col int) {
		row, col, _ = sheet.ParseAddress(address)
		if col >= 0 && address[0] != '$' {
			col = (col + across + sheet.MaxCols) % sheet.MaxCols
		}
		if row >= 0 && !fixedRow(address) {
			row = (row + down + sheet.MaxRows) % sheet.MaxRows
		}
		return row, col
	}
	top, left := move(first)
	bottom, right := move(last)
	if top >= 0 {
		a.Top, a.Bottom = min(top, bottom), max(top, bottom)
	}
	if left >= 0 {
		a.Left, a.Right = min(left, right), max(left, right)
	}
	return a, true
}

// fixedRow reports whether an address such as A$1, or A alone, means the same rows when copied down.
func fixedRow(address string) bool {
	letters := strings.TrimRight(address, "0123456789")
	return letters == address || strings.HasSuffix(letters, "$")
}

// nearEnd is how far above the sheet's last row a range may end and count as a whole column,
// as A1:A1048575 does beside A2:A1048576.
const nearEnd = 16

// cut shortens a range that runs to the end of the sheet, as [engine.evaluate] describes. All lose
// the same number of rows, so that ranges of one length still agree, on whatever sheets.
func (s *scope) cut(a sheet.Area) sheet.Area {
	short := sheet.MaxRows - 1 - a.Bottom
	bottom := s.bottom + s.attempt.tail + nearEnd - short
	if s.attempt.tail > 0 && short < nearEnd && a.Top <= bottom && bottom < a.Bottom {
		a.Bottom = bottom
		s.attempt.cuts++
	}
	return a
}

// used returns the part of a reference that can hold anything. It may have no rows or columns.
func (ref reference) used() sheet.Area {
	a := ref.Area
	a.Bottom = max(min(a.Bottom, len(ref.page.Rows)-1), a.Top-1)
	a.Right = max(min(a.Right, ref.page.Width-1), a.Left-1)
	return a
}

// read returns the cells of an area. The grid must not be changed.
func (s *scope) read(ref reference) cell.Grid {
	s.settle(ref)
	ref.Area = s.cut(ref.Area)
	if size(ref.Area) == 1 {
		return cell.Single(ref.page.At(ref.Top, ref.Left))
	}
	if size(ref.Area) < large {
		return ref.page.Grid(ref.Area)
	}
	g, ok := s.caches.grids[ref]
	if !ok {
		s.reserve(ref.Rows(), ref.Cols())
		g = ref.page.Grid(ref.Area)
		s.caches.spend(len(g.Cells))
		put(&s.caches.grids, ref, g)
	}
	return g
}

// reserve asks for the memory of an array, until the formula has been computed.
func (s *scope) reserve(rows, cols int) {
	if rows > functions.MaxCells || cols > functions.MaxCells || rows*cols > functions.MaxCells {
		s.fail(fmt.Errorf("an array of %d by %d is over the limit of %d cells", rows, cols, functions.MaxCells))
	}
	s.tick(rows * cols)
	if rows*cols < 1<<16 {
		return
	}
	if s.attempt.scratch == nil {
		s.attempt.scratch, s.attempt.release = budget.Part(s.ctx)
	}
	if err := budget.Take(s.attempt.scratch, rows*cols*cell.Size); err != nil {
		s.fail(err)
	}
}

// allocate returns a grid for a result, within the limits.
func (s *scope) allocate(rows, cols int) cell.Grid {
	s.reserve(rows, cols)
	return cell.NewGrid(rows, cols)
}

// build returns a grid whose cells are given by a function.
func (s *scope) build(rows, cols int, at func(row, col int) cell.Value) operand {
	if rows < 1 || cols < 1 {
		return errorOperand(calcError)
	}
	g := s.allocate(rows, cols)
	for i := range g.Cells {
		g.Cells[i] = at(i/cols, i%cols)
	}
	return operand{grid: g}
}

// tick counts work, and now and then stops if the caller has left.
func (s *scope) tick(steps int) {
	if s.steps += steps; s.steps >= 1<<12 {
		s.steps = 0
		if err := s.ctx.Err(); err != nil {
			s.fail(err)
		}
	}
}
