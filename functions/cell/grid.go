package cell

import "slices"

// Grid is a rectangle of cells, stored row by row. The zero Grid stands for an
// omitted argument.
type Grid struct {
	Rows, Cols int
	Cells      []Value
}

// NewGrid returns a grid of blanks.
func NewGrid(rows, cols int) Grid { return Grid{rows, cols, make([]Value, rows*cols)} }

// Single returns a grid of one cell.
func Single(v Value) Grid { return Grid{1, 1, []Value{v}} }

// Column returns a grid of one column.
func Column(cells []Value) Grid { return Grid{len(cells), 1, cells} }

// At returns a cell, counting from 0.
func (g Grid) At(row, col int) Value { return g.Cells[row*g.Cols+col] }

// Row returns a row's cells, which share the grid's memory.
func (g Grid) Row(row int) []Value { return g.Cells[row*g.Cols : (row+1)*g.Cols] }

// Append adds a row, which must be as wide as any before it.
func (g *Grid) Append(row ...Value) {
	g.Rows, g.Cols, g.Cells = g.Rows+1, len(row), append(g.Cells, row...)
}

// IsVoid reports whether the grid is omitted or holds nothing but blanks and zeros.
func (g Grid) IsVoid() bool { return AllVoid(g.Cells) }

// AllVoid reports whether every cell is blank or 0.
func AllVoid(cells []Value) bool {
	return !slices.ContainsFunc(cells, func(v Value) bool { return !v.IsVoid() })
}

// Of builds a grid from Go values, for examples and tests. It takes nil, a Grid, a
// cell (a Value, float64, int, string or bool), a []any or []float64 for a column,
// or a [][]any of equal rows. It panics on anything else.
func Of(x any) (g Grid) {
	switch x := x.(type) {
	case nil:
	case Grid:
		g = x
	case []float64:
		for _, c := range x {
			g.Append(Number(c))
		}
	case []any:
		for _, c := range x {
			g.Append(valueOf(c))
		}
	case [][]any:
		for _, row := range x {
			g.Append(Of(row).Cells...)
		}
	default:
		g = Single(valueOf(x))
	}
	return g
}

func valueOf(x any) Value {
	switch x := x.(type) {
	case nil:
		return Value{}
	case float64:
		return Number(x)
	case int:
		return Number(float64(x))
	case string:
		return Text(x)
	case bool:
		return Bool(x)
	}
	return x.(Value)
}

// Texts returns a text cell for each string.
func Texts(texts ...string) []Value {
	cells := make([]Value, len(texts))
	for i, s := range texts {
		cells[i] = Text(s)
	}
	return cells
}
