package formula

import (
	"slices"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// A spill that is listed might be of any size with the right inputs, so long as it covers only
// blanks. Those sizes make a staircase down and to the right of its own cell. A range meets the
// staircase just when its corner nearest that cell does, and that corner is in the spill's own
// column or in the range's first. So only those columns go into the graph.

// step is a stair: from a column on, a spill could reach down to a row.
type step struct{ col, bottom int }

// extendDoubtful gives each spill that is in doubt its staircase. It reports whether any is new.
func (e *engine) extendDoubtful(rests []*node) (extended bool) {
	for _, n := range e.nodes {
		if n.spills && n.page.stairs[n] == nil && (n.err != nil || rests[n.id] != nil) {
			put(&n.page.stairs, n, n.staircase())
			extended = true
		}
	}
	return extended
}

// staircase returns the steps by rising column. The last is above the spill, and so ends it.
func (n *node) staircase() (steps []step) {
	edge := sheet.MaxCols // the first column that the rows so far have closed
	for row := n.Row; row < len(n.page.Rows) && edge > n.Col; row++ {
		if full := n.firstFull(row, edge); full < edge {
			steps, edge = append(steps, step{full, row - 1}), full
		}
	}
	if edge > n.Col {
		steps = append(steps, step{n.Col, sheet.MaxRows - 1})
	}
	slices.Reverse(steps)
	return steps
}

// firstFull returns the first column of a row, from the spill's own up to an edge, that holds another's value.
func (n *node) firstFull(row, edge int) int {
	held := n.page.Rows[row]
	for col := n.Col; col < min(edge, len(held)); col++ {
		if held[col].Kind() != cell.KindBlank && !n.span.Contains(row, col) {
			return col
		}
	}
	if len(held) >= min(edge, n.page.Width) {
		return edge
	}
	for col := range n.page.Cells(row) { // some may be held apart
		if col >= max(n.Col, len(held)) && !n.span.Contains(row, col) {
			return min(col, edge)
		}
	}
	return edge
}

// elsewhere visits the columns in which the readers of cells depend on a formula, apart from the
// cells that it fills now: those that it filled in the file, and its staircase. starts holds the
// columns, rising, in which the ranges that are read begin.
func (n *node) elsewhere(starts []int, visit func(col, bottom int)) {
	if n.span != n.Area {
		for col := n.Col; col <= n.Area.Right; col++ {
			visit(col, n.Area.Bottom)
		}
	}
	steps := n.page.stairs[n]
	for i, s := range steps {
		end := sheet.MaxCols
		if i+1 < len(steps) {
			end = steps[i+1].col
		}
		if s.bottom < n.Row {
			break
		}
		if i == 0 {
			visit(n.Col, s.bottom)
		}
		from, _ := slices.BinarySearch(starts, max(s.col, n.Col+1))
		to, _ := slices.BinarySearch(starts, end)
		for _, col := range starts[from:to] {
			visit(col, s.bottom)
		}
	}
}
