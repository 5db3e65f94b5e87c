package formula

import (
	"cmp"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// local is a name given by LET or LAMBDA, with those outside it.
type local struct {
	name  string
	value operand
	outer *local
}

// localName returns a name without the marks by which files tell parameters, and optional ones.
func localName(stored string) string {
	return strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(stored), "_xlpm."), "_xlop.")
}

func (l *local) find(n *syntax.Node) *local {
	if l == nil || n.Sheet != "" {
		return nil
	}
	for name := localName(n.Text); l != nil && l.name != name; {
		l = l.outer
	}
	return l
}

// declared returns the names that a call of LET or LAMBDA brings in.
func declared(n *syntax.Node) (names []string) {
	if n.Kind != syntax.Call {
		return nil
	}
	function := plainName(n.Text)
	for i := 0; i < len(n.Args)-1; i++ {
		if function == "LAMBDA" || function == "LET" && i%2 == 0 {
			names = append(names, localName(n.Args[i].Text))
		}
	}
	return names
}

// lambda is a LAMBDA with the scope in which it was written, or one of Excel's functions by name.
type lambda struct {
	params   []*syntax.Node
	body     *syntax.Node
	function string
	scope    scope
}

func lambdas() map[string]builtIn {
	return map[string]builtIn{
		"LET": {3, many, let},
		"LAMBDA": {1, many, func(s *scope, args []*syntax.Node) operand {
			return operand{lambda: &lambda{params: args[:len(args)-1], body: args[len(args)-1], scope: *s}}
		}},
		"ISOMITTED": {1, 1, func(s *scope, args []*syntax.Node) operand { return single(cell.Bool(s.eval(args[0]).omitted())) }},
		"MAP":       {2, many, mapCells},
		"BYROW":     {2, 2, byLine(false)},
		"BYCOL":     {2, 2, byLine(true)},
		"REDUCE":    {3, 3, accumulate(false)},
		"SCAN":      {3, 3, accumulate(true)},
		"MAKEARRAY": {3, 3, makeArray},
	}
}

func let(s *scope, args []*syntax.Node) operand {
	inner := *s
	for ; len(args) > 2; args = args[2:] {
		inner.locals = &local{localName(args[0].Text), inner.source(args[1]), inner.locals}
	}
	return inner.eval(args[0])
}

func (s *scope) invoke(f operand, nodes []*syntax.Node) operand {
	args := make([]operand, len(nodes))
	for i, n := range nodes {
		args[i] = s.source(n)
	}
	return s.apply(f, args...)
}

func (s *scope) apply(f operand, args ...operand) operand {
	switch {
	case f.failed():
		return f
	case f.lambda == nil:
		s.unsupported("a call of something that is no LAMBDA")
	}
	params, body, inner := f.lambda.params, f.lambda.body, f.lambda.scope
	if body == nil {
		for i := range args {
			params = append(params, &syntax.Node{Kind: syntax.Word, Text: "_" + strconv.Itoa(i)})
		}
		body = &syntax.Node{Kind: syntax.Call, Text: f.lambda.function, Args: params}
	}
	if len(args) > len(params) {
		return single(badValue)
	}
	for i, p := range params {
		inner.locals = &local{name: localName(p.Text), outer: inner.locals}
		if i < len(args) {
			inner.locals.value = args[i]
		} else if !strings.HasPrefix(strings.ToLower(p.Text), "_xlop.") {
			return single(badValue)
		}
	}
	inner.array = true
	return inner.eval(body)
}

// only returns the one value that a LAMBDA must give for each cell of an array.
func (s *scope) only(o operand) cell.Value {
	if size(o.shape()) > 1 {
		s.unsupported("an array for each cell of an array (#CALC! in Excel)")
	}
	return s.first(o)
}

// extent returns the rows and columns of an operand that is to be taken piece by piece.
func (s *scope) extent(o operand) (rows, cols int) {
	a := s.cut(o.shape())
	return a.Rows(), a.Cols()
}

func mapCells(s *scope, args []*syntax.Node) operand {
	f, sources := s.eval(args[len(args)-1]), make([]operand, len(args)-1)
	var rows, cols int
	for i := range sources {
		sources[i] = s.source(args[i])
		r, c := s.extent(sources[i])
		if i > 0 && (r != rows || c != cols) {
			s.unsupported("MAP over arrays of different sizes")
		}
		rows, cols = r, c
	}
	return s.build(rows, cols, func(row, col int) cell.Value {
		cells := make([]operand, len(sources))
		for i, o := range sources {
			cells[i] = s.part(o, row+1, col+1)
		}
		return s.only(s.apply(f, cells...))
	})
}

// byLine returns BYROW, or BYCOL if columns is set.
func byLine(columns bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		o, f := s.source(args[0]), s.eval(args[1])
		rows, cols := s.extent(o)
		if columns {
			return s.build(1, cols, func(_, col int) cell.Value { return s.only(s.apply(f, s.part(o, 0, col+1))) })
		}
		return s.build(rows, 1, func(row, _ int) cell.Value { return s.only(s.apply(f, s.part(o, row+1, 0))) })
	}
}

// accumulate returns REDUCE, or SCAN if every step is kept.
func accumulate(steps bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		total, o, f := s.source(args[0]), s.source(args[1]), s.eval(args[2])
		rows, cols := s.extent(o)
		each := s.build(rows, cols, func(row, col int) (v cell.Value) {
			next := s.part(o, row+1, col+1)
			if row == 0 && col == 0 && total.omitted() {
				total = next
			} else {
				total = s.apply(f, total, next)
			}
			if steps {
				v = s.only(total)
			}
			return v
		})
		if steps {
			return each
		}
		return total
	}
}

func makeArray(s *scope, args []*syntax.Node) operand {
	x, failure := s.settings(args[:2], 1, 1)
	if isError(failure) || x[0] < 1 || x[1] < 1 {
		return single(cmp.Or(failure, badValue))
	}
	f := s.eval(args[2])
	return s.build(place(x[0]), place(x[1]), func(row, col int) cell.Value {
		return s.only(s.apply(f, single(count(row+1)), single(count(col+1))))
	})
}
