package formula

import (
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// A lookup on two keys is written MATCH(1,(A=x)*(B=y),0), and FILTER takes such a product too. Both
// are answered from the index of a weighing, whose points then hold their rows.

func isConstant(n *syntax.Node, x float64) bool { return n.Kind == syntax.Number && n.Value == x }

// conditions takes apart a comparison or a product that differs from row to row. It evaluates nothing
// if it reports false.
func (s *scope) conditions(n *syntax.Node) (p product, ok bool) {
	if n.Kind != syntax.Binary || n.Text != "*" && mirrored[n.Text] == "" || s.isFixed(n) {
		return p, false
	}
	s.asArray().addFactors(&p, n)
	return p, true
}

// rowsOf returns the weighing of some conditions that marks the rows at which their product is wanted.
func (s *scope) rowsOf(p product, wanted marking) (w weighing, ok bool) {
	p.coerced = true // a lone comparison selects the same rows
	w, ok = s.weigh([]product{p})
	w.marks = wanted
	return w, ok && w.scale == 1
}

// searched evaluates what an exact lookup searches. If that is a product in which it wants the first 1,
// the operand may hold no cells, and found is then the position, or −1.
func (s *scope) searched(wanted, within *syntax.Node, exact bool) (keys operand, found int, answered bool) {
	inner := within
	if inner.Kind == syntax.Call && plainName(inner.Text) == "INDEX" && len(inner.Args) == 2 && isConstant(inner.Args[1], 0) {
		inner = inner.Args[0] // which only makes an older Excel compute the array
	}
	if !exact || !isConstant(wanted, 1) || inner.Text != "*" {
		return s.source(within), 0, false
	}
	p, ok := s.conditions(inner)
	if !ok {
		return s.source(within), 0, false
	}
	if w, ok := s.rowsOf(p, ones); ok {
		var rows tally
		if _, top, ok := s.sift(&w, func(tree *sieve, windows []window) { tree.addTo(&rows, windows) }); ok {
			if rows.numbers == 0 {
				rows.low = float64(top - 1)
			}
			return operand{grid: cell.Grid{Rows: w.rows, Cols: 1}}, int(rows.low) - top, true
		}
	}
	return operand{grid: s.asArray().multiplied(p)}, 0, false
}

// kept evaluates FILTER's condition on so many rows: as the rows that pass, rising, or else as its cells.
func (s *scope) kept(n *syntax.Node, height int) (rows []int, cells cell.Grid, answered bool) {
	p, ok := s.conditions(n)
	if !ok {
		return nil, s.whole(n), false
	}
	if w, ok := s.rowsOf(p, nonZero); ok && w.rows == height {
		found, top, ok := s.sift(&w, func(tree *sieve, windows []window) { rows = tree.appendMarks(rows, windows) })
		if ok && found == (faults{}) {
			for i := range rows {
				rows[i] -= top
			}
			slices.Sort(rows)
			return rows, cells, true
		}
	}
	return nil, s.asArray().multiplied(p), false
}
