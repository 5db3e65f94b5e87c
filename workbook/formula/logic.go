package formula

import (
	"cmp"
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

func logic() map[string]builtIn {
	is := func(f func(cell.Value) bool) builtIn {
		return scalar(1, 1, func(r *row) cell.Value { return cell.Bool(f(r.v[0])) })
	}
	isKind := func(kind cell.Kind) builtIn { return is(func(v cell.Value) bool { return v.Kind() == kind }) }
	return map[string]builtIn{
		"TRUE": constant(cell.Bool(true)), "FALSE": constant(cell.Bool(false)), "NA": constant(noValue),
		"NOT": scalar(1, 1, func(r *row) cell.Value { return cell.Bool(!r.flag(0, false)) }),
		"AND": logical(func(_, falses int) bool { return falses == 0 }),
		"OR":  logical(func(trues, _ int) bool { return trues > 0 }),
		"XOR": logical(func(trues, _ int) bool { return trues%2 == 1 }),

		"ISERROR": is(isError), "ISNA": is(isNA), "ISERR": is(func(v cell.Value) bool { return isError(v) && !isNA(v) }),
		"ISNUMBER": isKind(cell.KindNumber), "ISTEXT": isKind(cell.KindText), "ISBLANK": isKind(cell.KindBlank), "ISLOGICAL": isKind(cell.KindBool),
		"N": {1, 1, func(s *scope, args []*syntax.Node) operand {
			o := s.eval(args[0])
			o.Bottom, o.Right = o.Top, o.Left // of a range, it takes the first cell
			return s.each(func(r *row) cell.Value {
				r.refuse(r.v[0])
				x, _ := r.v[0].Float()
				return cell.Number(x)
			}, s.values(o))
		}},

		"IF": {2, 3, conditional}, "IFS": {2, many, firstTrue}, "SWITCH": {3, many, switchOn}, "CHOOSE": {2, many, choose},
		"IFERROR": fallback(isError), "IFNA": fallback(isNA),
	}
}

func isNA(v cell.Value) bool {
	code, _ := v.Failure()
	return code == cell.NoValue
}

// logical returns AND and its like, which pass over blanks and text.
func logical(f func(trues, falses int) bool) builtIn {
	return builtIn{1, many, func(s *scope, args []*syntax.Node) operand {
		var counts [2]int
		var failure cell.Value
		add := func(v cell.Value) {
			if isError(v) {
				failure = cmp.Or(failure, v)
			} else if v.Kind() == cell.KindNumber || v.Kind() == cell.KindBool {
				counts[boolByte(truth(v).True())]++
			}
		}
		for _, arg := range args {
			o := s.eval(arg)
			for _, ref := range o.references() {
				s.cellsOf(ref, everyCell, add)
			}
			if o.omitted() || len(o.grid.Cells) == 1 && arg.Kind != syntax.Array {
				if v := s.first(o); isError(v) || !isError(truth(v)) { // "true" counts, when it is given directly
					add(truth(v))
				} else if _, numeric := v.Numeric(); numeric {
					s.unsupported("a number in quotes as a logical, on which versions of Excel differ")
				}
				continue
			}
			for _, v := range o.grid.Cells {
				add(v)
			}
		}
		if counts == [2]int{} {
			failure = cmp.Or(failure, badValue)
		}
		return single(cmp.Or(failure, cell.Bool(f(counts[1], counts[0]))))
	}}
}

// branch returns one of a function's arguments. pick is given the others as it asks for them, and
// returns a position or, with −1, the result itself. While those are single values, no other
// argument is evaluated and a reference stays one; once one is an array, all go cell by cell.
func (s *scope) branch(args []*syntax.Node, pick func(arg func(i int) cell.Value) (int, cell.Value)) operand {
	grids := make([]cell.Grid, len(args))
	load := func(i int) cell.Grid {
		if grids[i].Rows == 0 {
			grids[i] = s.values(s.eval(args[i]))
		}
		return grids[i]
	}
	arrays := false
	chosen, result := pick(func(i int) cell.Value {
		cells := load(i).Cells
		arrays = arrays || len(cells) > 1
		return cells[0]
	})
	switch {
	case arrays:
		for i := range args {
			load(i)
		}
		return s.lift(func(v []cell.Value) cell.Value {
			chosen, result := pick(func(i int) cell.Value { return v[i] })
			if chosen < 0 {
				return result
			}
			return cmp.Or(v[chosen], cell.Number(0))
		}, grids...)
	case chosen < 0:
		return single(result)
	case args[chosen].Kind == syntax.Omitted:
		return single(cell.Number(0))
	}
	return s.eval(args[chosen])
}

func conditional(s *scope, args []*syntax.Node) operand {
	return s.branch(args, func(arg func(int) cell.Value) (int, cell.Value) {
		switch condition := truth(arg(0)); {
		case condition.True():
			return 1, condition
		case isError(condition) || len(args) == 2:
			return -1, condition
		default:
			return 2, condition
		}
	})
}

func firstTrue(s *scope, args []*syntax.Node) operand {
	return s.branch(args, func(arg func(int) cell.Value) (int, cell.Value) {
		for i := 0; i+1 < len(args); i += 2 {
			if condition := truth(arg(i)); isError(condition) {
				return -1, condition
			} else if condition.True() {
				return i + 1, condition
			}
		}
		return -1, noValue
	})
}

func switchOn(s *scope, args []*syntax.Node) operand {
	return s.branch(args, func(arg func(int) cell.Value) (int, cell.Value) {
		v := arg(0)
		for i := 1; i+1 < len(args); i += 2 {
			switch candidate := arg(i); {
			case isError(v):
				return -1, v
			case isError(candidate):
				return -1, candidate
			case compare(v, candidate) == 0:
				return i + 1, v
			}
		}
		if len(args)%2 == 0 {
			return len(args) - 1, v
		}
		return -1, noValue
	})
}

func choose(s *scope, args []*syntax.Node) operand {
	return s.branch(args, func(arg func(int) cell.Value) (int, cell.Value) {
		x, failure := s.toNumber(arg(0))
		if isError(failure) || x < 1 || place(x) >= len(args) {
			return -1, cmp.Or(failure, badValue)
		}
		return place(x), failure
	})
}

func fallback(failed func(cell.Value) bool) builtIn {
	return builtIn{2, 2, func(s *scope, args []*syntax.Node) operand {
		first := s.values(s.eval(args[0]))
		if !slices.ContainsFunc(first.Cells, failed) {
			return operand{grid: first}
		}
		return s.lift(func(v []cell.Value) cell.Value {
			if failed(v[0]) {
				return v[1]
			}
			return v[0]
		}, first, s.values(s.eval(args[1])))
	}}
}
