package formula

import (
	"cmp"
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// lookups returns the functions that search ranges.
func lookups() map[string]builtIn {
	return map[string]builtIn{
		"MATCH": {2, 3, match}, "XMATCH": {2, 4, xmatch},
		"VLOOKUP": {3, 4, lookUpIn(false)}, "HLOOKUP": {3, 4, lookUpIn(true)}, "LOOKUP": {2, 3, lookUp}, "XLOOKUP": {3, 6, xlookup},
	}
}

// position turns what a search found into a position from 1, or #N/A.
func position(found int) cell.Value {
	if found < 0 {
		return noValue
	}
	return count(found + 1)
}

// search is MATCH: exact for a direction of 0, and otherwise in a line that rises or falls.
func (s *scope) search(l line, wanted cell.Value, direction int) int {
	switch {
	case direction != 0:
		return s.bisect(l, wanted, direction)
	case wanted.Kind() == cell.KindBlank:
		return -1
	}
	return s.find(l, wanted, true, false)
}

func match(s *scope, args []*syntax.Node) operand {
	within, found, answered := s.searched(args[0], args[1], len(args) == 3 && isConstant(args[2], 0))
	if answered {
		return single(position(found))
	}
	if within.failed() {
		return within
	}
	l, isLine := s.line(within)
	return s.each(func(r *row) cell.Value {
		r.refuse(r.v[0])
		direction := cmp.Compare(r.or(1, 1), 0)
		if !isLine || isError(r.failure) {
			return noValue
		}
		return position(s.search(l, r.v[0], direction))
	}, s.arguments(append([]*syntax.Node{args[0]}, args[2:]...))...)
}

// edge returns the first column of a table, or its first row, as a line.
func (s *scope) edge(table operand, across bool) line {
	first := s.part(table, int(boolByte(across)), int(boolByte(!across)))
	l, _ := s.line(first)
	return l
}

// lookUpIn returns VLOOKUP, or HLOOKUP if across is set.
func lookUpIn(across bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		table := s.source(args[1])
		if table.failed() {
			return table
		}
		if table.page == nil && len(table.grid.Cells) <= 1 {
			s.unsupported("a lookup in something that is no table")
		}
		grids := s.arguments(append([]*syntax.Node{args[0]}, args[2:]...))
		if len(grids[0].Cells) > 1 && len(grids[1].Cells) > 1 {
			s.unsupported("a lookup of several values in several columns")
		}
		keys, width := s.edge(table, across), table.shape().Cols()
		if across {
			width = table.shape().Rows()
		}
		return s.each(func(r *row) cell.Value {
			r.refuse(r.v[0])
			if slices.ContainsFunc(r.v[1:], func(v cell.Value) bool { return v.Kind() == cell.KindText }) {
				s.unsupported("a lookup whose column or mode is text")
			}
			offset, approximate := r.integer(1, 0), r.flag(2, true)
			if isError(r.failure) {
				return r.failure
			}
			switch found := s.search(keys, r.v[0], int(boolByte(approximate))); {
			case found < 0:
				return noValue
			case offset < 1:
				return badValue
			case offset > width:
				return errorValue(refError)
			case across:
				return s.first(s.part(table, offset, found+1))
			default:
				return s.first(s.part(table, found+1, offset))
			}
		}, grids...)
	}
}

func lookUp(s *scope, args []*syntax.Node) operand {
	table := s.source(args[1])
	if table.failed() {
		return table
	}
	shape := table.shape()
	across := shape.Cols() > shape.Rows()
	keys, results := s.edge(table, across), s.part(table, 0, shape.Cols())
	if len(args) == 3 {
		results = s.source(args[2])
	} else if across {
		results = s.part(table, shape.Rows(), 0)
	}
	return s.lift(func(v []cell.Value) cell.Value {
		if isError(v[0]) {
			return v[0]
		}
		switch found, a := s.bisect(keys, v[0], 1), results.shape(); {
		case found < 0:
			return noValue
		case found >= size(a) || min(a.Rows(), a.Cols()) > 1:
			s.unsupported("LOOKUP with results of another shape than its keys")
		case a.Rows() == 1:
			return s.first(s.part(results, 1, found+1))
		default:
			return s.first(s.part(results, found+1, 1))
		}
		return noValue
	}, s.values(s.eval(args[0])))
}

// finder returns the search of XMATCH and XLOOKUP for their last two arguments, or else an error.
func (s *scope) finder(within operand, modes []*syntax.Node) (find func(cell.Value) int, failure cell.Value) {
	x, failure := s.settings(modes, 0, 1)
	if isError(failure) {
		return nil, failure
	}
	if within.failed() {
		return nil, within.grid.Cells[0]
	}
	l, isLine := s.line(within)
	mode, way := place(x[0]), place(x[1])
	binary := way == 2 || way == -2
	switch {
	case mode == 3:
		s.unsupported("a match by regular expression")
	case !isLine || mode < -1 || mode > 2 || way == 0 || way < -2 || way > 2 || mode == 2 && binary:
		return nil, badValue
	}
	return func(wanted cell.Value) int {
		if binary && (!s.inOrder(l, wanted.Kind(), way/2) || s.mixed(l, wanted.Kind())) {
			s.unsupported("a binary search in cells that are not in order")
		}
		if wanted.Kind() == cell.KindBlank && (binary || mode*mode == 1) {
			s.unsupported("an approximate match for a blank")
		}
		found := s.find(l, wanted, mode == 2, way < 0)
		if found < 0 && (mode == 1 || mode == -1) {
			if next, ok := s.nearest(l, wanted, mode); ok {
				found = s.find(l, next, false, way == -1 || binary && mode*way < 0)
			}
		}
		return found
	}, failure
}

func xmatch(s *scope, args []*syntax.Node) operand {
	within, found, answered := s.searched(args[0], args[1], len(args) == 2)
	if answered {
		return single(position(found))
	}
	find, failure := s.finder(within, args[2:])
	if isError(failure) {
		return single(failure)
	}
	return s.each(func(r *row) cell.Value {
		r.refuse(r.v[0])
		return position(find(r.v[0]))
	}, s.values(s.eval(args[0])))
}

func xlookup(s *scope, args []*syntax.Node) operand {
	keys, first, answered := s.searched(args[0], args[1], len(args) <= 4)
	results := s.source(args[2])
	find, failure := func(cell.Value) int { return first }, cell.Value{}
	if !answered {
		find, failure = s.finder(keys, from(args, 4))
	}
	if isError(failure) {
		return single(failure)
	}
	k, r := keys.shape(), results.shape()
	if (keys.page == nil) != (results.page == nil) {
		k, r = s.cut(k), s.cut(r)
	}
	down := k.Cols() == 1 && k.Rows() == r.Rows()
	switch {
	case results.failed() && size(k) > 1:
		return results
	case !down && (k.Rows() > 1 || k.Cols() != r.Cols()):
		return single(badValue)
	}
	return s.spread(func(v []cell.Value) operand {
		if isError(v[0]) {
			return single(v[0])
		}
		switch found := find(v[0]); {
		case found >= 0 && down:
			return s.part(results, found+1, 0)
		case found >= 0:
			return s.part(results, 0, found+1)
		case given(args, 3):
			return s.eval(args[3])
		}
		return single(noValue)
	}, s.values(s.eval(args[0])))
}
