package formula

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

var (
	errCircular = errors.New("it refers to itself")
	errTooDeep  = errors.New("it calls itself too often, or is at the end of too long a chain of computed references")
)

// heldBy is the failure of a formula that reads a cell with no value.
type heldBy struct{ *node }

func (h heldBy) Error() string {
	return "it depends on " + h.address() + ", which could not be computed"
}

// resolve computes a node, unless that has been done. One that cannot be computed shows its
// stored result, which others may use; without one, or on a loop, it holds its readers up.
func (e *engine) resolve(n *node) {
	if n.state != waiting {
		return
	}
	if e.MissingOnly && n.Cached {
		n.state = done
		return
	}
	n.state = visiting
	n.result, n.err = e.evaluate(n)
	n.state, n.fresh = done, n.err == nil
	if by, ok := errors.AsType[heldBy](n.err); ok {
		n.held = by.node
	} else if n.err == errCircular || n.err == errTooDeep {
		n.held, n.final = n, true
	} else if n.err != nil && !n.Cached {
		n.held = n
	}
	n.show()
	if e.Progress != nil && !n.counted {
		n.counted = true
		e.Progress(1, len(e.nodes))
	}
}

// settle computes the formulas in an area, so that its cells can be read from the sheet.
func (s *scope) settle(ref reference) {
	for _, column := range across(ref.page.strips, ref.Area) {
		column.cover(ref.Top, ref.Bottom, func(place int) {
			if held := s.settlePlace(column, place); held != nil {
				s.fail(heldBy{held})
			}
		})
	}
}

func (s *scope) settlePlace(column *strip, place int) (held *node) {
	if place >= len(column.nodes) {
		n := column.nodes[place-len(column.nodes)]
		if n.state == visiting {
			s.fail(errCircular)
		}
		s.resolve(n)
		return n.held
	}
	g := &column.groups[place]
	if !g.done {
		*g = group{true, cmp.Or(s.settlePlace(column, 2*place), s.settlePlace(column, 2*place+1))}
	}
	return g.held
}

// attempt is the state of one evaluation of a formula.
type attempt struct {
	// Whole columns are cut to the rows in use and this many blank ones; 0 leaves them whole.
	tail int
	cuts int    // how often that was done
	seen uint64 // a checksum of the single values that functions made of them
	// placed counts the steps whose result rests on where the formula stands.
	placed int
	names  map[*name]operand

	scratch context.Context // holds the memory of its arrays
	release func()
}

// evaluate computes a formula. An array of a whole column has a million cells, nearly all
// blank, so it is first cut short. If one more blank row changes nothing along the way, the
// rest would not; otherwise the formula is computed again in full.
func (e *engine) evaluate(n *node) (cell.Grid, error) {
	if n.tree == nil {
		return cell.Grid{}, fmt.Errorf("it cannot be read (%w)", n.parseErr)
	}
	short := &attempt{tail: 1}
	result, err := e.try(n, short)
	if err != nil || short.cuts == 0 {
		return result, err
	}
	longer := &attempt{tail: 2}
	other, err := e.try(n, longer)
	if err == nil && !n.spills && n.span.Rows() < min(result.Rows, other.Rows) { // the rest is not shown
		other.Rows, other.Cells = result.Rows, other.Cells[:min(len(result.Cells), len(other.Cells))]
	}
	if err == nil && short.seen == longer.seen && result.Rows == other.Rows && slices.EqualFunc(result.Cells, other.Cells, same) {
		return result, nil
	}
	return e.try(n, &attempt{})
}

// halt carries the reason why a formula cannot be computed out of the recursion.
type halt struct{ error }

func (s *scope) fail(err error) { panic(halt{err}) }

func (s *scope) unsupported(what string) {
	s.fail(fmt.Errorf("it uses %s, which Snell does not compute", what))
}

func (e *engine) try(n *node, a *attempt) (result cell.Grid, err error) {
	defer func(depth int) {
		e.depth = depth
		if a.release != nil {
			a.release()
		}
		switch p := recover().(type) {
		case nil:
		case halt:
			err = p.error
		default: // a fault of ours costs one cell, which is listed
			err = fmt.Errorf("it is a formula on which Snell failed (%v); please report it", p)
		}
	}(e.depth)

	s := &scope{engine: e, node: n, attempt: a, array: n.spills || n.Type == "array"}
	result = s.values(s.last(n.tree))
	if slices.Contains(result.Cells, cell.Value{}) { // a blank in the result is 0
		result.Cells = slices.Clone(result.Cells)
		for i, v := range result.Cells {
			result.Cells[i] = cmp.Or(v, cell.Number(0))
		}
	}
	return result, nil
}

// last evaluates a whole formula. If its last step is a sum or difference whose terms cancel
// to within their last three bits, Excel makes it 0.
func (s *scope) last(n *syntax.Node) operand {
	if n.Kind != syntax.Binary || n.Text != "+" && n.Text != "-" {
		return s.eval(n)
	}
	first := s.values(s.eval(n.Args[0]))
	exact := s.binary(n.Text, operand{grid: first}, s.eval(n.Args[1]))
	return s.lift(func(v []cell.Value) cell.Value {
		x, isNumber := v[0].Float()
		term, _ := v[1].Float()
		if isNumber && math.Abs(x) < 0x1p-50*math.Abs(term) {
			return cell.Number(0)
		}
		return v[0]
	}, exact.grid, first)
}
