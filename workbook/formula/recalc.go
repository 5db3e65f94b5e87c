// Package formula computes a workbook's formulas without Excel. It is in the workbook layer,
// above xlsx and the catalogue of functions.
//
// It keeps one rule: afterwards, every cell that feeds or depends on a formula of the add-in
// holds what Excel would compute, or is listed with all its dependents. To that end it
//
//   - links the formulas in a graph of what each can read (graph.go);
//   - computes all of them in that order, trusting no stored result that it can compute (resolve.go);
//   - gives spills their new areas, and computes their readers again (spill.go, reach.go);
//   - and reads off the graph which cells to write and which to list (outcome.go).
//
// Where it meets something that it does not know, it does not guess. Functions follow ECMA-376
// part 1, section 18.17, and Microsoft's help, and are tested against results that Excel stored.
package formula

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"snell/functions/budget"
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// Options adjust a recalculation.
type Options struct {
	// Now is what NOW() returns.
	Now calendar.Date
	// Progress, if set, is told of each further formula that has been computed.
	Progress func(more, total int)
	// MissingOnly computes only the formulas that have no stored result, and trusts the rest.
	MissingOnly bool
}

// engine is one recalculation. Results are written into the sheets as they come.
type engine struct {
	Options
	ctx    context.Context
	file   *xlsx.File
	pages  []*page // in the workbook's order
	pageOf map[*sheet.Sheet]*page
	nodes  []*node
	names  map[string][]*name
	binder binder

	graph  *graph
	caches caches
	slow   map[*node][]slowCall
	bottom int // the last row in use on any sheet
	arrays int // the cells of array formulas, against the limit on a workbook
	depth  int
	steps  int
}

func newEngine(ctx context.Context, file *xlsx.File, o Options) *engine {
	return &engine{Options: o, ctx: ctx, file: file, pageOf: map[*sheet.Sheet]*page{}, slow: map[*node][]slowCall{}}
}

// Recalculate computes the workbook, which it uses up. now is what NOW() returns.
func Recalculate(ctx context.Context, file *xlsx.File, now calendar.Date) (*Outcome, error) {
	return Options{Now: now}.Recalculate(ctx, file)
}

// Recalculate computes the workbook, which it uses up.
func (o Options) Recalculate(ctx context.Context, file *xlsx.File) (*Outcome, error) {
	e := newEngine(ctx, file, o)
	if err := e.load(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(e.nodes, func(n *node) bool { return n.mayCall() || !n.Cached }) {
		if err := e.compute(); err != nil {
			return nil, err
		}
	}
	e.caches, e.slow = caches{}, nil
	if err := cmp.Or(ctx.Err(), e.affordGraph()); err != nil {
		return nil, err
	}
	return e.outcome(), ctx.Err()
}

// mostPasses bounds a chain of spills whose sizes each rest on the cells of the one before.
const mostPasses = 50

var errUnsettled = errors.New("its size depends on other spills, and never settles")

// compute computes every formula. A spill's size is known only once it is computed, when others
// may have read its cells, so those are computed again until no spill moves.
func (e *engine) compute() error {
	var moved []*node
	for pass := 1; ; pass++ {
		if err := e.affordGraph(); err != nil {
			return err
		}
		e.link()
		e.caches = caches{}
		e.forget(moved)
		for _, n := range e.graph.order() {
			if !e.MissingOnly || !n.Cached {
				e.resolve(n)
			}
			if err := e.ctx.Err(); err != nil {
				return err
			}
		}
		if pass >= mostPasses {
			for _, n := range e.nodes {
				if n.fresh && n.spills && !n.blocked && n.wanted() != n.span {
					n.verdict = verdict{state: done, err: errUnsettled, held: n, final: true}
				}
			}
		}
		for _, n := range e.nodes {
			if budget.Refused(n.err) {
				return n.err
			}
		}
		var err error
		if moved, err = e.placeSpills(); err != nil || len(moved) == 0 {
			return err
		}
		if pass > 2*mostPasses {
			return errors.New("the sizes of the workbook's spills depend on each other and never settle; recalculate it in Excel")
		}
		moved = append(moved, e.forget(moved)...) // those that read where they were
	}
}

// forget drops the results of all that read these formulas, however indirectly, and returns them.
func (e *engine) forget(moved []*node) (readers []*node) {
	if len(moved) == 0 {
		return nil
	}
	e.graph.downstream(moved, func(n, _ *node) {
		if !n.final {
			n.verdict = verdict{}
			readers = append(readers, n)
		}
	})
	return readers
}

// epoch is what to add to one of the workbook's serial numbers to get a calendar.Date.
func (e *engine) epoch() float64 { return e.file.Book.Epoch() }

func isError(v cell.Value) bool { return v.Kind() == cell.KindError }
