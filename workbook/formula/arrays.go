package formula

import (
	"cmp"
	"slices"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// arrays returns the functions that make, cut and arrange arrays.
func arrays() map[string]builtIn {
	return map[string]builtIn{
		"SEQUENCE": {1, 4, sequence},
		"TRANSPOSE": {1, 1, func(s *scope, args []*syntax.Node) operand {
			return operand{grid: s.turned(s.values(s.eval(args[0])), true)}
		}},
		"FILTER": {2, 3, filter}, "SORT": {1, 4, sortRows}, "SORTBY": {2, many, sortBy}, "UNIQUE": {1, 3, unique},
		"VSTACK": {1, many, stack(false)}, "HSTACK": {1, many, stack(true)},
		"TAKE": {2, 3, trim(true)}, "DROP": {2, 3, trim(false)},
		"CHOOSEROWS": {2, many, chooseLines(false)}, "CHOOSECOLS": {2, many, chooseLines(true)},
		"TOCOL": {1, 3, flatten(false)}, "TOROW": {1, 3, flatten(true)},
	}
}

// turned returns a grid with its rows as columns if turn is set, so that code for rows serves both.
func (s *scope) turned(g cell.Grid, turn bool) cell.Grid {
	if !turn {
		return g
	}
	return s.build(g.Cols, g.Rows, func(row, col int) cell.Value { return g.At(col, row) }).grid
}

// pickRows returns some rows of a grid, turned back if it was turned. With none it is #CALC!.
func (s *scope) pickRows(g cell.Grid, rows []int, turn bool) operand {
	picked := s.build(len(rows), g.Cols, func(row, col int) cell.Value { return g.At(rows[row], col) })
	return operand{grid: s.turned(picked.grid, turn)}
}

func sequence(s *scope, args []*syntax.Node) operand {
	x, failure := s.settings(args, 1, 1, 1, 1)
	switch {
	case isError(failure):
		return single(failure)
	case x[0] < 0 || x[1] < 0:
		return single(badValue)
	}
	cols := place(x[1])
	return s.build(place(x[0]), cols, func(row, col int) cell.Value { return number(x[2] + float64(row*cols+col)*x[3]) })
}

func filter(s *scope, args []*syntax.Node) operand {
	g := s.whole(args[0])
	rows, keep, answered := s.kept(args[1], g.Rows)
	turn := !answered && (keep.Cols != 1 || keep.Rows != g.Rows)
	if turn && (keep.Rows != 1 || keep.Cols != g.Cols) {
		if len(keep.Cells) == 1 {
			s.unsupported("FILTER of several rows by one condition")
		}
		return single(badValue)
	}
	for i, condition := range keep.Cells {
		if verdict := truth(condition); isError(verdict) {
			return single(verdict)
		} else if verdict.True() {
			rows = append(rows, i)
		}
	}
	if rows == nil && given(args, 2) {
		return s.source(args[2])
	}
	return s.pickRows(s.turned(g, turn), rows, turn)
}

// sortColumn is the values by which rows are sorted, rising (direction 1) or falling (−1).
type sortColumn struct {
	values    []cell.Value
	direction int
}

// sorted sorts stably. Errors come after logicals, and blanks last in either direction.
func (s *scope) sorted(g cell.Grid, keys []sortColumn, turn bool) operand {
	rows := make([]int, g.Rows)
	for i := range rows {
		rows[i] = i
	}
	if slices.ContainsFunc(keys, func(k sortColumn) bool { return k.direction*k.direction != 1 || len(k.values) != g.Rows }) {
		return single(badValue)
	}
	slices.SortFunc(rows, func(i, j int) int {
		s.tick(1)
		for _, k := range keys {
			a, b := k.values[i], k.values[j]
			blanks := cmp.Compare(boolByte(a.Kind() == cell.KindBlank), boolByte(b.Kind() == cell.KindBlank))
			if by := cmp.Or(blanks, k.direction*order(a, b)); by != 0 {
				return by
			}
		}
		return i - j
	})
	return s.pickRows(g, rows, turn)
}

func sortRows(s *scope, args []*syntax.Node) operand {
	x, failure := s.settings(from(args, 3), 0)
	if isError(failure) {
		return single(failure)
	}
	turn := x[0] != 0
	g := s.turned(s.whole(args[0]), turn)
	lists := [2]row{{scope: s, v: []cell.Value{count(1)}}, {scope: s, v: []cell.Value{count(1)}}}
	for i := range lists {
		if given(args, i+1) {
			lists[i].v = s.whole(args[i+1]).Cells
		}
	}
	columns, directions := &lists[0], &lists[1]
	var keys []sortColumn
	for i := range columns.v {
		col, direction := columns.integer(i, 0), directions.integer(min(i, len(directions.v)-1), 0)
		if col < 1 || col > g.Cols || len(directions.v) > 1 && len(directions.v) != len(columns.v) {
			return single(cmp.Or(columns.failure, badValue))
		}
		keys = append(keys, sortColumn{s.part(operand{grid: g}, 0, col).grid.Cells, direction})
	}
	return s.sorted(g, keys, turn)
}

func sortBy(s *scope, args []*syntax.Node) operand {
	g, turn := s.whole(args[0]), false
	var keys []sortColumn
	for args = args[1:]; len(args) > 0; args = from(args, 2) {
		by := s.whole(args[0])
		x, failure := s.settings(args[1:min(2, len(args))], 1)
		if isError(failure) || min(by.Rows, by.Cols) > 1 || keys != nil && turn != (by.Cols > 1) {
			return single(cmp.Or(failure, badValue))
		}
		keys, turn = append(keys, sortColumn{by.Cells, place(x[0])}), by.Cols > 1
	}
	return s.sorted(s.turned(g, turn), keys, turn)
}

func unique(s *scope, args []*syntax.Node) operand {
	x, failure := s.settings(args[1:], 0, 0)
	if isError(failure) {
		return single(failure)
	}
	turn, onlyOnce := x[0] != 0, x[1] != 0
	g := s.turned(s.whole(args[0]), turn)
	var rows []int
	var id []byte
	first, repeated := map[string]int{}, map[int]bool{}
	for row := range g.Rows {
		id = id[:0]
		for _, v := range g.Row(row) {
			id = appendKey(id, exactKey(v))
		}
		if earlier, seen := first[string(id)]; seen {
			repeated[earlier] = true
		} else {
			first[string(id)], rows = row, append(rows, row)
		}
	}
	return s.pickRows(g, slices.DeleteFunc(rows, func(row int) bool { return onlyOnce && repeated[row] }), turn)
}

// stack returns VSTACK, or HSTACK if turn is set. What the narrower arrays lack is #N/A.
func stack(turn bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		var rows [][]cell.Value
		cols := 0
		for _, arg := range args {
			g := s.turned(s.whole(arg), turn)
			cols = max(cols, g.Cols)
			s.reserve(len(rows)+g.Rows, 1)
			for row := range g.Rows {
				rows = append(rows, g.Row(row))
			}
		}
		stacked := s.build(len(rows), cols, func(row, col int) cell.Value {
			if col >= len(rows[row]) {
				return noValue
			}
			return rows[row][col]
		})
		return operand{grid: s.turned(stacked.grid, turn)}
	}
}

// trim returns TAKE, or DROP. A negative count is from the end. Of a range, the result is a range.
func trim(take bool) func(*scope, []*syntax.Node) operand {
	keep := func(length, n int) (first, count int) {
		n = max(min(n, length), -length)
		switch {
		case take && n < 0:
			return length + n, -n
		case take:
			return 0, n
		}
		return max(n, 0), length - max(n, -n)
	}
	return func(s *scope, args []*syntax.Node) operand {
		o := s.source(args[0])
		if o.page == nil {
			o.grid = s.asArray().values(o)
		}
		a, all := o.shape(), float64(boolByte(take))*(1<<30)
		x, failure := s.settings(args[1:], all, all)
		if isError(failure) {
			return single(failure)
		}
		top, rows := keep(a.Rows(), place(x[0]))
		left, cols := keep(a.Cols(), place(x[1]))
		if o.page != nil && rows > 0 && cols > 0 {
			return operand{reference: reference{o.page, areaAt(a.Top+top, a.Left+left, rows, cols)}}
		}
		return s.build(rows, cols, func(row, col int) cell.Value { return o.grid.At(top+row, left+col) })
	}
}

// chooseLines returns CHOOSEROWS, or CHOOSECOLS if turn is set.
func chooseLines(turn bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		g := s.whole(args[0])
		length := g.Rows
		if turn {
			length = g.Cols
		}
		var lines []int
		for _, arg := range args[1:] {
			wanted := s.whole(arg)
			if min(wanted.Rows, wanted.Cols) > 1 {
				return single(badValue)
			}
			r := row{scope: s, v: wanted.Cells}
			for i := range r.v {
				n := r.integer(i, 0)
				if n == 0 || n > length || n < -length {
					return single(cmp.Or(r.failure, badValue))
				}
				lines = append(lines, (n-max(min(n, 1), 0)+length)%length)
			}
		}
		if turn {
			return s.build(g.Rows, len(lines), func(row, col int) cell.Value { return g.At(row, lines[col]) })
		}
		return s.pickRows(g, lines, false)
	}
}

// flatten returns TOCOL, or TOROW if turn is set.
func flatten(turn bool) func(*scope, []*syntax.Node) operand {
	const blanks, errors = 1, 2 // what the second argument leaves out
	return func(s *scope, args []*syntax.Node) operand {
		x, failure := s.settings(args[1:], 0, 0)
		if isError(failure) || x[0] < 0 || x[0] >= 4 {
			return single(cmp.Or(failure, badValue))
		}
		cells := s.turned(s.whole(args[0]), x[1] != 0).Cells
		var rows []int
		for i, v := range cells {
			if skip := place(x[0]); !(skip&blanks != 0 && v.Kind() == cell.KindBlank || skip&errors != 0 && isError(v)) {
				rows = append(rows, i)
			}
		}
		return s.pickRows(cell.Column(cells), rows, turn)
	}
}
