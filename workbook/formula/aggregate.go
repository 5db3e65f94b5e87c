package formula

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// summary is a function of a tally.
type summary func(t *tally) cell.Value

// ofNumbers makes a summary pass on an error among the cells.
func ofNumbers(f summary) summary {
	return func(t *tally) cell.Value {
		if isError(t.failure) {
			return t.failure
		}
		return f(t)
	}
}

// spreadOf returns a variance, with so many degrees of freedom lost, to a power: ½ for a deviation.
func spreadOf(lost int, power float64) summary {
	return ofNumbers(func(t *tally) cell.Value {
		if t.numbers <= lost {
			return errorValue(divError)
		}
		return number(math.Pow(t.squares/float64(t.numbers-lost), power))
	})
}

var (
	total    = ofNumbers(func(t *tally) cell.Value { return number(t.sum) })
	average  = ofNumbers(func(t *tally) cell.Value { return divide(t.sum, float64(t.numbers)) })
	lowest   = ofNumbers(func(t *tally) cell.Value { return number(t.low) })
	highest  = ofNumbers(func(t *tally) cell.Value { return number(t.high) })
	numbered = func(t *tally) cell.Value { return count(t.numbers) }
	filled   = func(t *tally) cell.Value { return count(t.filled) }

	// subtotals are in the order of SUBTOTAL's codes. The sixth, PRODUCT, is no function of a tally.
	subtotals = []summary{average, numbered, filled, highest, lowest, nil, spreadOf(1, 0.5), spreadOf(0, 0.5), total, spreadOf(1, 1), spreadOf(0, 1)}
)

func aggregates() map[string]builtIn {
	all := map[string]builtIn{"SUBTOTAL": {2, many, subtotal}, "SUMPRODUCT": {1, many, sumProduct}}
	for name, code := range map[string]int{
		"AVERAGE": 1, "COUNT": 2, "COUNTA": 3, "MAX": 4, "MIN": 5, "STDEV": 7, "STDEV.S": 7, "STDEVP": 8, "STDEV.P": 8,
		"SUM": 9, "VAR": 10, "VAR.S": 10, "VARP": 11, "VAR.P": 11,
	} {
		all[name] = builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
			var t tally
			s.gather(args, func(ref reference) { s.tallyRange(&t, ref, everyCell) }, t.add)
			return single(subtotals[code-1](&t))
		}}
	}
	return all
}

// gather hands over the ranges among some arguments, and the cells of the rest. Text and logicals
// that are given directly become numbers; in a range or an array they do not.
func (s *scope) gather(args []*syntax.Node, area func(reference), value func(cell.Value)) {
	for _, arg := range args {
		o := s.eval(arg)
		for _, ref := range o.references() {
			area(ref)
		}
		if o.references() != nil {
			continue
		}
		cells := s.direct(arg, s.values(o).Cells)
		s.tick(len(cells))
		for _, v := range cells {
			value(v)
		}
	}
}

// direct returns the cells of an argument that is no reference, with a single value made a number.
func (s *scope) direct(arg *syntax.Node, cells []cell.Value) []cell.Value {
	if len(cells) != 1 || givesArray(arg) {
		return cells
	}
	x, failure := s.toNumber(cells[0])
	return []cell.Value{cmp.Or(failure, cell.Number(x))}
}

// givesArray reports whether an argument is an array even when it has one cell, as FILTER's result is.
func givesArray(n *syntax.Node) bool {
	if n.Kind == syntax.Call {
		return slices.Contains([]string{"FILTER", "UNIQUE", "SORT", "SORTBY", "TAKE", "DROP", "TRANSPOSE", "INDEX", "TOCOL", "TOROW", "CHOOSECOLS", "CHOOSEROWS"}, plainName(n.Text))
	}
	return n.Kind == syntax.Array
}

// cellsOf visits the cells of a range that are in use.
func (s *scope) cellsOf(ref reference, which sight, visit func(cell.Value)) {
	s.settle(ref)
	a, at := ref.used(), s.viewer(ref.page, which)
	for row := a.Top; row <= a.Bottom; row++ {
		s.tick(a.Cols())
		for col := a.Left; col <= a.Right; col++ {
			visit(at(row, col))
		}
	}
}

// sample is the numbers among some cells, and the first error.
type sample struct {
	x       []float64
	failure cell.Value
}

func (m *sample) add(v cell.Value) {
	if x, ok := v.Float(); ok {
		m.x = append(m.x, x)
	} else if isError(v) && !isError(m.failure) {
		m.failure = v
	}
}

func (s *scope) sample(args []*syntax.Node) (m sample) {
	s.gather(args, func(ref reference) { s.cellsOf(ref, everyCell, m.add) }, m.add)
	return m
}

func (m sample) product() cell.Value {
	if isError(m.failure) {
		return m.failure
	}
	product := float64(min(len(m.x), 1))
	for _, x := range m.x {
		product *= x
	}
	return number(product)
}

// viewer returns a sheet's cells, with blanks for those that do not count.
func (s *scope) viewer(p *page, which sight) func(row, col int) cell.Value {
	if which == everyCell {
		return p.At
	}
	if p.hidden == nil {
		hidden, err := s.file.HiddenRows(p.Sheet)
		if err != nil {
			s.fail(err)
		}
		p.hidden = hidden
	}
	return func(row, col int) cell.Value {
		skip := p.hidden.Rows[row] && (which == visible || p.hidden.Filtered)
		if n := p.formulaAt(row, col); n != nil && n.tree != nil {
			n.tree.Walk(func(call *syntax.Node) {
				skip = skip || call.Kind == syntax.Call && slices.Contains([]string{"SUBTOTAL", "AGGREGATE"}, plainName(call.Text))
			})
		}
		if skip {
			return cell.Value{}
		}
		return p.At(row, col)
	}
}

func subtotal(s *scope, args []*syntax.Node) operand {
	x, failure := s.settings(args[:1], 0)
	if isError(failure) {
		return single(failure)
	}
	code, which := place(x[0]), unfiltered
	if code > 100 {
		code, which = code-100, visible
	}
	if code < 1 || code > len(subtotals) {
		return single(badValue)
	}
	var t tally
	var m sample
	f := subtotals[code-1]
	for _, arg := range args[1:] {
		o := s.eval(arg)
		if o.failed() {
			return o
		}
		if o.references() == nil {
			s.unsupported("SUBTOTAL of an array")
		}
		for _, ref := range o.references() {
			if f == nil {
				s.cellsOf(ref, which, m.add)
			} else {
				s.tallyRange(&t, ref, which)
			}
		}
	}
	if f == nil {
		return single(m.product())
	}
	return single(f(&t))
}
