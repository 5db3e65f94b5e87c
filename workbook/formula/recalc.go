// Package formula computes the add-in's formulas in a workbook without Excel, together
// with the ordinary formulas that feed them and those that depend on them.
//
// It knows Excel's operators and its common functions. Where it meets anything else it
// does not guess: the cell keeps its stored result and, if that may be stale, is listed.
package formula

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/lru"
	"snell/functions/syntax"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// node is a cell with a formula.
type node struct {
	xlsx.Formula
	sheet *page
	tree  *syntax.Node // nil if it could not be parsed
	// Relative references move by this much: the formula is shared from another cell.
	down, across int
	parseErr     error
	calls        []*functions.Function
	repaired     string // the text with bound names, if it differs
	spills       bool
	stored       cell.Grid // its results as the file has them
	span         sheet.Area
	blocked      bool

	verdict
}

// verdict is what one pass has learnt of a node.
type verdict struct {
	state  uint8
	result cell.Grid
	influence
	fresh bool  // result was computed, not kept
	err   error // why not, where that leaves it stale
}

const (
	waiting uint8 = iota
	visiting
	done
)

// influence is what a cell passes on to those that read it.
type influence struct {
	tainted bool // it rests on the add-in, or on a result that changed
	changed bool
	stale   *node // a cell that it rests on, which could not be computed
}

func (a *influence) add(b influence) {
	a.tainted, a.changed = a.tainted || b.tainted, a.changed || b.changed
	if a.stale == nil {
		a.stale = b.stale
	}
}

// page is a sheet, with the formulas that cover each column in order of row.
type page struct {
	*sheet.Sheet
	nodes   []*node
	columns map[int][]*node
	bottom  int
}

type engine struct {
	ctx     context.Context
	file    *xlsx.File
	now     calendar.Date
	pages   map[*sheet.Sheet]*page
	names   map[string][]*name
	feeding bool // the cells being resolved feed the add-in, so stored results are not trusted
	depth   int
	scans   map[reference]influence
	grids   *lru.Cache[reference, cell.Grid]
}

// Recalculate computes the workbook, which it uses up. now is what NOW() returns.
func Recalculate(ctx context.Context, file *xlsx.File, now calendar.Date) (*Outcome, error) {
	e := &engine{ctx: ctx, file: file, now: now, pages: map[*sheet.Sheet]*page{}}
	e.readNames()
	var all []*node
	for _, s := range file.Book.Sheets {
		e.pages[s] = e.load(s)
		all = append(all, e.pages[s].nodes...)
	}
	// A spill's size is known only once it is computed, and others may have read its cells by then.
	const mostPasses = 12
	for pass, settled := 0, false; !settled; pass++ {
		if pass == mostPasses {
			return nil, errors.New("the sizes of the workbook's spills depend on each other and never settle; recalculate it in Excel")
		}
		e.grids = lru.New[reference, cell.Grid](4 << 20)
		for _, n := range all {
			n.verdict = verdict{}
		}
		for _, e.feeding = range []bool{true, false} {
			e.scans = map[reference]influence{}
			for _, n := range all {
				if len(n.calls) > 0 || !e.feeding {
					e.resolve(n)
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		settled = true
		for _, s := range file.Book.Sheets {
			settled = e.pages[s].placeSpills() && settled
		}
	}
	return e.outcome(all), nil
}

// load parses a sheet's formulas, and moves their stored results out of its cells.
func (e *engine) load(s *sheet.Sheet) *page {
	p := &page{Sheet: s}
	shared := map[int]*node{}
	for _, f := range e.file.Formulas[s] {
		n := &node{Formula: f, sheet: p}
		switch first := shared[f.Group]; {
		case f.Type == "dataTable":
			n.parseErr = errors.New("it is a data table")
		case f.Type == "shared" && f.Text == "" && first != nil:
			n.tree, n.parseErr, n.calls, n.down, n.across = first.tree, first.parseErr, first.calls, f.Row-first.Row, f.Col-first.Col
		default:
			if n.tree, n.parseErr = syntax.Parse(f.Text); n.parseErr == nil {
				n.calls, n.repaired = e.bind(f.Text, n.tree)
			}
			shared[f.Group] = n
		}
		if f.Type != "array" && f.Type != "dataTable" || f.Area.Rows()*f.Area.Cols() > functions.MaxCells {
			n.Area = sheet.Area{Top: f.Row, Left: f.Col, Bottom: f.Row, Right: f.Col}
		}
		// A plain formula that no Excel has computed is taken as Excel takes one that is typed.
		n.spills = f.Type == "array" && f.Dynamic || f.Type == "" && len(n.calls) > 0 && (n.repaired != "" || !f.Cached)
		n.span, n.stored = n.Area, s.Grid(n.Area)
		for r := n.Area.Top; r <= min(n.Area.Bottom, len(s.Rows)-1); r++ {
			row := s.Rows[r]
			clear(row[min(n.Area.Left, len(row)):min(n.Area.Right+1, len(row))])
		}
		p.nodes = append(p.nodes, n)
	}
	p.index()
	return p
}

func (p *page) index() {
	p.columns, p.bottom = map[int][]*node{}, len(p.Rows)-1
	for _, n := range p.nodes {
		for col := n.span.Left; col <= n.span.Right; col++ {
			p.columns[col] = append(p.columns[col], n)
		}
		p.bottom, p.Width = max(p.bottom, n.span.Bottom), max(p.Width, n.span.Right+1)
	}
}

// within calls visit for each formula that covers part of an area, once for each column.
func (p *page) within(a sheet.Area, visit func(n *node, col int)) {
	for col := a.Left; col <= min(a.Right, p.Width-1); col++ {
		nodes := p.columns[col]
		i, _ := slices.BinarySearchFunc(nodes, a.Top, func(n *node, top int) int { return n.span.Bottom - top })
		for ; i < len(nodes) && nodes[i].span.Top <= a.Bottom; i++ {
			visit(nodes[i], col)
		}
	}
}

// placeSpills gives each spill the area of its result if that is free, and reports
// whether all stayed as they were.
func (p *page) placeSpills() (settled bool) {
	settled = true
	claimed, spans := map[[2]int]bool{}, map[*node]sheet.Area{}
	for _, n := range p.nodes {
		if !n.spills || !n.fresh {
			continue
		}
		wanted := sheet.Area{Top: n.Row, Left: n.Col, Bottom: n.Row + n.result.Rows - 1, Right: n.Col + n.result.Cols - 1}
		blocked := wanted.Bottom >= sheet.MaxRows || wanted.Right >= sheet.MaxCols
		if wanted != n.span && !blocked {
			p.within(wanted, func(other *node, _ int) { blocked = blocked || other != n })
			for r := wanted.Top; r <= wanted.Bottom && !blocked; r++ {
				for c := wanted.Left; c <= wanted.Right; c++ {
					blocked = blocked || p.At(r, c).Kind() != cell.KindBlank || claimed[[2]int{r, c}]
					claimed[[2]int{r, c}] = true
				}
			}
		}
		if blocked {
			wanted.Bottom, wanted.Right = n.Row, n.Col
		}
		settled = settled && wanted == n.span && blocked == n.blocked
		n.blocked, spans[n] = blocked, wanted
	}
	for n, span := range spans {
		n.span = span
	}
	p.index()
	return settled
}

// maxChain bounds a chain of cells that each wait for the next, and with it the stack.
const maxChain = 100_000

// resolve settles a node: first all that it reads, and then itself if it has to be computed.
func (e *engine) resolve(n *node) {
	if n.state != waiting || e.depth == maxChain || e.ctx.Err() != nil {
		return
	}
	n.state, n.result = visiting, n.stored
	e.depth++
	defer func() { n.state, e.depth = done, e.depth-1 }()

	s := &scope{engine: e, node: n, array: n.spills || n.Type == "array"}
	certain := n.tree != nil && s.survey(n.tree)
	n.tainted = n.tainted || len(n.calls) > 0
	if certain && !n.tainted && n.Cached && !e.feeding {
		return
	}
	result, err := s.run()
	switch {
	case n.stale != nil:
		n.err = fmt.Errorf("it depends on %s, which could not be computed", n.stale.address())
	case err == nil:
		n.result, n.fresh = result, true
		n.changed = !n.Cached || !same(n.shown(), n.stored)
		n.tainted = n.tainted || n.changed && n.Cached
	case len(n.calls) > 0 || n.changed || !n.Cached && (e.feeding || n.tainted) || errors.Is(err, errCircular):
		n.err, n.stale = err, n
	case !certain:
		n.err = fmt.Errorf("%w, so it may depend on the add-in's results", err)
	case !n.Cached:
		n.stale = n // nothing of ours is stale, unless it is read
	}
}

func (n *node) address() string {
	return fmt.Sprintf("'%s'!%s", strings.ReplaceAll(n.sheet.Name, "'", "''"), sheet.Address(n.Row, n.Col))
}

// shown returns the cells that a node's result puts on the sheet.
func (n *node) shown() cell.Grid {
	switch {
	case !n.fresh:
		return n.stored
	case n.blocked:
		return cell.Single(cell.Error(cell.BadInput, "#SPILL!: the cells that the result needs are not empty"))
	case n.spills:
		return n.result
	}
	g := cell.NewGrid(n.Area.Rows(), n.Area.Cols())
	for i := range g.Cells {
		g.Cells[i] = stretched(n.result, i/g.Cols, i%g.Cols)
	}
	return g
}

// same reports whether results agree to the 15 digits that some programs store.
func same(a, b cell.Grid) bool {
	return a.Rows == b.Rows && slices.EqualFunc(a.Cells, b.Cells, func(x, y cell.Value) bool {
		u, ok := x.Float()
		if v, both := y.Float(); ok && both {
			return math.Abs(u-v) <= 1e-14*math.Abs(u)
		}
		return x.Kind() == y.Kind() && x.String() == y.String()
	})
}
