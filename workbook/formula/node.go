package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// node is a cell with a formula.
type node struct {
	*xlsx.Formula // its Area is the cells that it covers in the file
	*source
	*binding
	id     vertex
	page   *page
	stored cell.Grid  // its results as the file has them
	span   sheet.Area // the cells that it covers now
	spills bool
	// obstacle says what keeps it from spilling, if it is blocked.
	obstacle string
	blocked  bool
	// computesReferences is set if its text does not show all that it can read.
	computesReferences bool
	counted            bool // by Options.Progress

	verdict
}

// verdict is what has been learnt by computing a node.
type verdict struct {
	state   uint8
	fresh   bool // result was computed
	final   bool // no later pass tries again
	result  cell.Grid
	err     error
	held    *node       // a cell, perhaps this one, without which it has no value at all
	reached []reference // what it read through references that it computed
}

// The states of a node.
const (
	waiting uint8 = iota
	visiting
	done
)

// page is a sheet with its formulas.
type page struct {
	*sheet.Sheet
	nodes  []*node
	strips []*strip // by the cells that formulas cover now
	former []*strip // by the cells that spills covered in the file, or may cover, if those are others
	hidden *xlsx.HiddenRows
	stairs map[*node][]step // of the spills that are listed
	starts map[int]bool     // the columns in which the ranges that are read begin
}

// load parses the workbook's names and formulas, and tells whose functions they call.
func (e *engine) load() error {
	for _, s := range e.file.Book.Sheets {
		p := &page{Sheet: s, starts: map[int]bool{}}
		e.pages, e.pageOf[s] = append(e.pages, p), p
		if err := e.parse(p); err != nil {
			return err
		}
	}
	e.readNames()
	e.bindAll()
	for _, n := range e.nodes {
		// A plain formula that no Excel has computed is taken as Excel takes one that is typed.
		typed := n.Type == "" && len(n.calls) > 0 && (n.repaired != "" || !n.Cached)
		n.spills = n.Type == "array" && n.Dynamic || typed && e.enclosure(n.page, n.Area) == ""
	}
	return nil
}

func (e *engine) parse(p *page) error {
	formulas := e.file.Formulas[p.Sheet]
	shared, placeholders := map[int]*source{}, e.file.HasPlaceholders()
	above := map[int]*source{} // by column
	for i := range formulas {
		if err := e.ctx.Err(); err != nil {
			return err
		}
		f := &formulas[i]
		if f.Text == "" && f.Type == "" { // Excel marks the cells of a volatile array with an empty formula
			continue
		}
		f.Cached = f.Cached && !placeholders
		n := &node{Formula: f, id: vertex(len(e.nodes)), page: p, source: shared[f.Group]}
		if f.Type != "shared" || f.Text != "" || n.source == nil {
			n.source = newSource(f.Text, f.Row, f.Col, above[f.Col])
			shared[f.Group], above[f.Col] = n.source, n.source
		}
		if f.Type == "dataTable" {
			n.source = &source{parseErr: errors.New("it is a data table")}
		}
		f.Area.Top, f.Area.Left = f.Row, f.Col
		if f.Type != "array" && f.Type != "dataTable" || size(f.Area) > functions.MaxCells {
			f.Area.Bottom, f.Area.Right = f.Row, f.Col
		}
		if err := e.hold(size(f.Area) - 1); err != nil {
			return err
		}
		n.span, n.stored = f.Area, p.Grid(f.Area)
		p.nodes, e.nodes = append(p.nodes, n), append(e.nodes, n)
	}
	return nil
}

// hold counts further cells of array formulas, each of which is kept as a result and on its sheet.
func (e *engine) hold(cells int) error {
	const most = 2 * functions.MaxCells
	if cells <= 0 {
		return nil
	}
	if e.arrays += cells; e.arrays > most {
		return fmt.Errorf("the workbook's array formulas fill more than %d cells, which is the limit; split it", most)
	}
	return budget.Take(e.ctx, 2*cells*cell.Size)
}

func size(a sheet.Area) int { return a.Rows() * a.Cols() }

func areaAt(row, col, rows, cols int) sheet.Area {
	return sheet.Area{Top: row, Left: col, Bottom: row + rows - 1, Right: col + cols - 1}
}

func (n *node) address() string {
	return fmt.Sprintf("'%s'!%s", strings.ReplaceAll(n.page.Name, "'", "''"), sheet.Address(n.Row, n.Col))
}

// shown returns what a node puts in a cell of its span, counting from its own.
func (n *node) shown(row, col int) cell.Value {
	switch {
	case n.blocked:
		return cell.Error(spillError, "")
	case n.fresh:
		return stretched(n.result, row, col)
	case row < n.stored.Rows && col < n.stored.Cols:
		return n.stored.At(row, col)
	}
	return cell.Value{}
}

// show writes a node's cells on its sheet.
func (n *node) show() {
	for r := range n.span.Rows() {
		for c := range n.span.Cols() {
			n.page.Set(n.Row+r, n.Col+c, n.shown(r, c))
		}
	}
}

// changed reports whether a node's cells differ from those in the file.
func (n *node) changed() bool {
	if n.span != n.Area || n.fresh && !n.Cached {
		return true
	}
	for i, v := range n.stored.Cells {
		if !same(storable(n.shown(i/n.stored.Cols, i%n.stored.Cols)), storable(v)) {
			return true
		}
	}
	return false
}

// same reports whether two results agree to the 15 digits that some programs store.
func same(a, b cell.Value) bool {
	x, aIsNumber := a.Float()
	y, bIsNumber := b.Float()
	if aIsNumber && bIsNumber {
		return math.Abs(x-y) <= 1e-14*math.Abs(x)
	}
	return a.Kind() == b.Kind() && a.String() == b.String()
}

// storable returns a value as a file holds it, where the errors of dynamic arrays are #VALUE!.
func storable(v cell.Value) cell.Value {
	if code, _ := v.Failure(); slices.Contains([]cell.Code{spillError, calcError}, code) {
		return cell.Error(cell.BadInput, "")
	}
	return v
}
