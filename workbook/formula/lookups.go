package formula

import (
	"regexp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// lookups returns the functions that search, cut and arrange ranges.
func lookups() map[string]builtIn {
	unary := func(op string) builtIn {
		return builtIn{1, 1, func(s *scope, args []*syntax.Node) operand { return s.unary(op, s.eval(args[0])) }}
	}
	size := func(side func(sheet.Area) int) builtIn {
		return builtIn{1, 1, func(s *scope, args []*syntax.Node) operand {
			return single(cell.Number(float64(side(shape(s.eval(args[0]))))))
		}}
	}
	return map[string]builtIn{
		"ANCHORARRAY": unary("#"), "SINGLE": unary("@"), // as files store A1# and @A1
		"ROWS": size(sheet.Area.Rows), "COLUMNS": size(sheet.Area.Cols),
		"INDEX": {2, 3, index}, "OFFSET": {3, 5, offset}, "CHOOSE": {2, many, pick},
		"MATCH": {2, 3, match}, "VLOOKUP": {3, 4, lookUpIn(false)}, "HLOOKUP": {3, 4, lookUpIn(true)}, "XLOOKUP": {3, 4, xlookup},
		"TRANSPOSE": {1, 1, func(s *scope, args []*syntax.Node) operand {
			return operand{grid: transpose(s.values(s.eval(args[0])))}
		}},
		"SEQUENCE": {1, 4, sequence}, "FILTER": {2, 3, filter},
		"COUNTIF": byCriteria(2, 2, noValues, length), "COUNTIFS": byCriteria(2, many, noValues, length),
		"SUMIF": byCriteria(2, 3, valuesLast, sum), "SUMIFS": byCriteria(3, many, valuesFirst, sum),
		"AVERAGEIF": byCriteria(2, 3, valuesLast, mean), "AVERAGEIFS": byCriteria(3, many, valuesFirst, mean),
	}
}

// shape returns an area of the operand's size.
func shape(o operand) sheet.Area {
	if o.page != nil {
		return o.Area
	}
	return sheet.Area{Bottom: o.grid.Rows - 1, Right: o.grid.Cols - 1}
}

// scalars evaluates arguments that must be single numbers, with a default for each. If one
// is an error, it returns that too.
func (s *scope) scalars(args []*syntax.Node, defaults ...float64) ([]float64, cell.Value) {
	for i, arg := range args {
		if arg.Kind == syntax.Omitted {
			continue
		}
		g := s.values(s.eval(arg))
		if len(g.Cells) > 1 {
			s.unsupported("an array of positions or sizes")
		}
		v := s.numeric(sum)(g.Cells)
		if defaults[i], _ = v.Float(); isError(v) {
			return nil, v
		}
	}
	return defaults, cell.Value{}
}

// place turns a number into a position, within a range that cannot overflow.
func place(x float64) int { return int(max(min(x, 1<<30), -1<<30)) }

// part returns a row, a column or a cell of an operand, counting from 1; 0 is all of them.
func part(o operand, row, col int) operand {
	a := shape(o)
	if row < 0 || col < 0 {
		return errorOperand(cell.BadInput)
	}
	if row > a.Rows() || col > a.Cols() || o.omitted() {
		return errorOperand("#REF!")
	}
	if row > 0 {
		a.Top, a.Bottom = a.Top+row-1, a.Top+row-1
	}
	if col > 0 {
		a.Left, a.Right = a.Left+col-1, a.Left+col-1
	}
	if o.page != nil {
		return operand{reference: reference{o.page, a}}
	}
	var g cell.Grid
	for r := a.Top; r <= a.Bottom; r++ {
		g.Append(o.grid.Row(r)[a.Left : a.Right+1]...)
	}
	return operand{grid: g}
}

// source evaluates an argument that is searched or cut, and keeps it a reference if it is one.
func (s *scope) source(n *syntax.Node) operand {
	inner := *s
	inner.array = true
	return inner.eval(n)
}

func index(s *scope, args []*syntax.Node) operand {
	o := s.source(args[0])
	x, failure := s.scalars(args[1:], 0, 0)
	switch {
	case len(o.grid.Cells) == 1 && isError(o.grid.Cells[0]):
		return o
	case isError(failure):
		return single(failure)
	case len(args) == 2 && shape(o).Rows() == 1:
		return part(o, 0, place(x[0]))
	}
	return part(o, place(x[0]), place(x[1]))
}

func offset(s *scope, args []*syntax.Node) operand {
	o := s.eval(args[0])
	x, failure := s.scalars(args[1:], 0, 0, float64(o.Rows()), float64(o.Cols()))
	if isError(failure) || o.page == nil {
		return errorOperand(cell.BadInput)
	}
	if x[2] < 1 || x[3] < 1 {
		s.unsupported("OFFSET with a height or width below 1")
	}
	o.Top, o.Left = o.Top+place(x[0]), o.Left+place(x[1])
	o.Bottom, o.Right = o.Top+place(x[2])-1, o.Left+place(x[3])-1
	if o.Top < 0 || o.Left < 0 || o.Bottom >= sheet.MaxRows || o.Right >= sheet.MaxCols {
		return errorOperand("#REF!")
	}
	return o
}

func pick(s *scope, args []*syntax.Node) operand {
	x, failure := s.scalars(args[:1], 0)
	switch {
	case isError(failure):
		return single(failure)
	case x[0] < 1 || place(x[0]) >= len(args):
		return errorOperand(cell.BadInput)
	}
	return s.eval(args[place(x[0])])
}

// equals returns the test for a value that is sought. In text, * and ? stand for
// anything, unless a ~ stands before them.
func equals(wanted cell.Value) func(cell.Value) bool {
	if wanted.Kind() != cell.KindText || !strings.ContainsAny(wanted.String(), "*?~") {
		return func(v cell.Value) bool { return v.Kind() == wanted.Kind() && compare(v, wanted) == 0 }
	}
	pattern := strings.NewReplacer(`~\*`, `\*`, `~\?`, `\?`, `~~`, `~`, `\*`, `.*`, `\?`, `.`).Replace(regexp.QuoteMeta(strings.ToValidUTF8(wanted.String(), "")))
	re, err := regexp.Compile(`(?is)^` + pattern + `$`)
	return func(v cell.Value) bool { return err == nil && v.Kind() == cell.KindText && re.MatchString(v.String()) }
}

// search returns the position of a value, from 1, or an error. With a direction of 1 or
// −1 the cells must be in that order, and it is the last that is not beyond the value.
func (s *scope) search(wanted cell.Value, cells []cell.Value, direction float64) cell.Value {
	if isError(wanted) {
		return wanted
	}
	found := -1
	if direction == 0 && wanted.Kind() != cell.KindBlank {
		found = slices.IndexFunc(cells, equals(wanted))
	}
	for i, before := 0, -1; direction != 0 && i < len(cells); i++ {
		if cells[i].Kind() != wanted.Kind() && (wanted.Kind() != cell.KindBlank || cells[i].Kind() != cell.KindNumber) {
			continue
		}
		if before >= 0 && direction*float64(compare(cells[before], cells[i])) > 0 {
			s.unsupported("an approximate match in cells that are not in order")
		}
		if before = i; direction*float64(compare(cells[i], wanted)) <= 0 {
			found = i
		}
	}
	if found < 0 {
		return errorValue(cell.NoValue)
	}
	return cell.Number(float64(found + 1))
}

func match(s *scope, args []*syntax.Node) operand {
	within := s.all(s.source(args[1]))
	x, failure := s.scalars(args[2:], float64(3-len(args)))
	if isError(failure) || min(within.Rows, within.Cols) > 1 {
		return errorOperand(cell.NoValue)
	}
	return s.lift(func(v []cell.Value) cell.Value { return s.search(v[0], within.Cells, x[0]) }, s.values(s.eval(args[0])))
}

func transpose(g cell.Grid) cell.Grid {
	out := cell.NewGrid(g.Cols, g.Rows)
	for i, v := range g.Cells {
		out.Cells[i%g.Cols*g.Rows+i/g.Cols] = v
	}
	return out
}

// lookUpIn returns VLOOKUP, or HLOOKUP if across is set.
func lookUpIn(across bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		table := s.source(args[1])
		line := func(n int) cell.Grid {
			if across {
				return s.all(part(table, n, 0))
			}
			return s.all(part(table, 0, n))
		}
		x, failure := s.scalars(args[2:], 0, float64(4-len(args)))
		switch {
		case len(table.grid.Cells) == 1 && isError(table.grid.Cells[0]):
			return table
		case isError(failure) || x[0] < 1:
			return errorOperand(cell.BadInput)
		}
		keys, results := line(1), line(place(x[0]))
		return s.lift(func(v []cell.Value) cell.Value {
			position := s.search(v[0], keys.Cells, x[1]*x[1])
			if i, ok := position.Float(); ok {
				return results.Cells[min(int(i), len(results.Cells))-1]
			}
			return position
		}, s.values(s.eval(args[0])))
	}
}

// xlookup is XLOOKUP for an exact match, which has no wildcards.
func xlookup(s *scope, args []*syntax.Node) operand {
	wanted, keys, results := s.values(s.eval(args[0])), s.all(s.source(args[1])), s.source(args[2])
	find := func(v cell.Value) operand {
		switch i := slices.IndexFunc(keys.Cells, func(key cell.Value) bool { return key.Kind() == v.Kind() && compare(key, v) == 0 }); {
		case isError(v):
			return single(v)
		case i >= 0 && keys.Cols == 1:
			return part(results, i+1, 0)
		case i >= 0:
			return part(results, 0, i+1)
		case len(args) == 4 && args[3].Kind != syntax.Omitted:
			return s.eval(args[3])
		}
		return errorOperand(cell.NoValue)
	}
	if len(wanted.Cells) == 1 {
		return find(wanted.Cells[0])
	}
	return s.lift(func(v []cell.Value) cell.Value { return s.all(find(v[0])).Cells[0] }, wanted)
}

func sequence(s *scope, args []*syntax.Node) operand {
	x, failure := s.scalars(args, 1, 1, 1, 1)
	if isError(failure) || x[0] < 1 || x[1] < 1 {
		return errorOperand(cell.BadInput)
	}
	g := s.allocate(place(x[0]), place(x[1]))
	for i := range g.Cells {
		g.Cells[i] = number(x[2] + float64(i)*x[3])
	}
	return operand{grid: g}
}

// filter is FILTER by rows.
func filter(s *scope, args []*syntax.Node) operand {
	rows, keep := s.whole(args[0]), s.whole(args[1])
	if keep.Cols != 1 || keep.Rows != rows.Rows {
		s.unsupported("FILTER by columns")
	}
	var g cell.Grid
	for r, condition := range keep.Cells {
		if verdict := choose(condition, cell.Bool(true), cell.Bool(false)); isError(verdict) {
			return single(verdict)
		} else if verdict.True() {
			g.Append(rows.Row(r)...)
		}
	}
	if g.Rows > 0 {
		return operand{grid: g}
	}
	if len(args) < 3 {
		s.unsupported("FILTER with nothing to return, which is #CALC!")
	}
	return s.eval(args[2])
}

// Where the values to add up stand among the arguments of a function with criteria.
const (
	noValues = iota
	valuesFirst
	valuesLast
)

func length(x []float64) float64 { return float64(len(x)) }

func byCriteria(least, most, where int, f func([]float64) float64) builtIn {
	return builtIn{least, most, func(s *scope, args []*syntax.Node) operand {
		values := s.all(s.eval(args[0]))
		if where == valuesFirst {
			args = args[1:]
		} else if where == valuesLast && len(args) == 3 {
			values, args = s.all(s.eval(args[2])), args[:2]
		}
		var ranges, criteria []cell.Grid
		for ; len(args) > 1; args = args[2:] {
			g := s.all(s.eval(args[0]))
			if ranges, criteria = append(ranges, g), append(criteria, s.values(s.eval(args[1]))); g.Rows != values.Rows || g.Cols != values.Cols {
				s.unsupported("criteria on ranges of different sizes")
			}
		}
		return s.lift(func(v []cell.Value) cell.Value {
			out := make([]bool, len(values.Cells))
			for i, criterion := range v {
				meets := s.criterion(criterion)
				for j, c := range ranges[i].Cells {
					out[j] = out[j] || !meets(c)
				}
			}
			var x []float64
			for j, c := range values.Cells {
				if y, ok := c.Float(); !out[j] && (ok || where == noValues) {
					x = append(x, y)
				} else if !out[j] && isError(c) {
					return c
				}
			}
			return number(f(x))
		}, criteria...)
	}}
}

// criterion returns the test that a value such as 5, ">0" or "put" stands for.
func (s *scope) criterion(c cell.Value) func(cell.Value) bool {
	op := ""
	if c.Kind() == cell.KindText {
		rest := strings.TrimLeft(c.String(), "<>=")
		op = c.String()[:len(c.String())-len(rest)]
		if c = cell.Parse(rest); c.Kind() == cell.KindText && rest != "" && '0' <= rest[0] && rest[0] <= '9' {
			s.unsupported("a criterion that may be a date or a number in regional form")
		}
	} else if c.Kind() == cell.KindBlank {
		c = cell.Number(0)
	}
	equal := equals(c)
	return func(v cell.Value) bool {
		switch x, isNumber := v.Numeric(); {
		case op == "<>":
			return !equal(v)
		case op == "" && c.Kind() == cell.KindBlank:
			return v.String() == ""
		case op == "" || op == "=":
			return equal(v) || isNumber && equal(cell.Number(x))
		}
		return v.Kind() == c.Kind() && holds(op, compare(v, c))
	}
}
