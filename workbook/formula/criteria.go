package formula

import (
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// conditionals returns the functions that tally the cells which meet some criteria.
func conditionals() map[string]builtIn {
	// arrange puts a function's arguments in the order of SUMIFS; a count has no values.
	with := func(least, most int, f summary, arrange func([]*syntax.Node) (values *syntax.Node, pairs []*syntax.Node)) builtIn {
		return builtIn{least, most, func(s *scope, args []*syntax.Node) operand {
			values, pairs := arrange(args)
			return s.byCriteria(f, values, pairs, most == 3)
		}}
	}
	none := func(args []*syntax.Node) (*syntax.Node, []*syntax.Node) { return nil, args }
	first := func(args []*syntax.Node) (*syntax.Node, []*syntax.Node) { return args[0], args[1:] }
	last := func(args []*syntax.Node) (*syntax.Node, []*syntax.Node) {
		if given(args, 2) {
			return args[2], args[:2]
		}
		return args[0], args[:2]
	}
	blank := func(args []*syntax.Node) (*syntax.Node, []*syntax.Node) {
		return nil, []*syntax.Node{args[0], {Kind: syntax.Text}}
	}
	return map[string]builtIn{
		"COUNTIF": with(2, 2, numbered, none), "COUNTIFS": with(2, many, numbered, none), "COUNTBLANK": with(1, 1, numbered, blank),
		"SUMIF": with(2, 3, total, last), "SUMIFS": with(3, many, total, first),
		"AVERAGEIF": with(2, 3, average, last), "AVERAGEIFS": with(3, many, average, first),
		"MAXIFS": with(3, many, highest, first), "MINIFS": with(3, many, lowest, first),
	}
}

// query asks for the values in the places at which every range meets its criterion.
type query struct {
	values   reference // none for a count
	ranges   []reference
	criteria []criterion
}

// byCriteria answers SUMIFS and its like. With resize, as in SUMIF, the values take the shape of the range.
func (s *scope) byCriteria(f summary, values *syntax.Node, pairs []*syntax.Node, resize bool) operand {
	if len(pairs)%2 == 1 {
		s.unsupported("a range without its criterion")
	}
	var q query
	var criteria []cell.Grid
	var failure operand
	rangeOf := func(n *syntax.Node) reference {
		o := s.eval(n)
		if o.failed() {
			failure = o
		} else if o.page == nil {
			s.unsupported("criteria on something that is not one range")
		}
		return o.reference
	}
	for ; len(pairs) > 0; pairs = pairs[2:] {
		q.ranges, criteria = append(q.ranges, rangeOf(pairs[0])), append(criteria, s.values(s.eval(pairs[1])))
	}
	if values != nil {
		q.values = rangeOf(values)
	}
	if failure.failed() {
		return failure
	}
	rows, cols := q.ranges[0].Rows(), q.ranges[0].Cols()
	if resize && (q.values.Rows() != rows || q.values.Cols() != cols) {
		if q.values = s.reach(q.values.page, areaAt(q.values.Top, q.values.Left, rows, cols)).reference; q.values.page == nil {
			s.unsupported("a range of values that would run off the sheet")
		}
	}
	for _, ref := range q.references() {
		if ref.Rows() != rows || ref.Cols() != cols {
			return single(badValue)
		}
		s.settle(ref)
	}
	return s.lift(func(v []cell.Value) cell.Value {
		q.criteria = q.criteria[:0]
		for _, c := range v {
			q.criteria = append(q.criteria, s.criterion(c))
		}
		return f(s.answer(&q))
	}, criteria...)
}

func (q *query) references() []reference {
	if q.values.page == nil {
		return q.ranges
	}
	return append([]reference{q.values}, q.ranges...)
}

func (ref reference) at(row, col int) cell.Value { return ref.page.At(ref.Top+row, ref.Left+col) }

// value returns what is tallied at a place, counting from the top left of the ranges.
func (q *query) value(row, col int) cell.Value {
	if q.values.page == nil {
		return cell.Number(1)
	}
	return q.values.at(row, col)
}

// try adds a place if it meets the criteria.
func (q *query) try(t *tally, row, col int) {
	for i := range q.criteria {
		if !q.criteria[i].meets(q.ranges[i].at(row, col)) {
			return
		}
	}
	t.add(q.value(row, col))
}

func (s *scope) answer(q *query) *tally {
	var rows, cols int // that any of the ranges uses
	for _, ref := range q.references() {
		rows, cols = max(rows, ref.used().Rows()), max(cols, ref.used().Cols())
	}
	t := &tally{}
	if cols != 1 || rows <= large || !s.answerByIndex(q, t, rows) {
		for row := range rows {
			s.tick(cols)
			for col := range cols {
				q.try(t, row, col)
			}
		}
	}
	// The rest is blank, and counts if a blank meets every criterion.
	rest := size(q.ranges[0].Area) - rows*cols
	for _, c := range q.criteria {
		if q.values.page != nil || !c.meets(cell.Value{}) {
			rest = 0
		}
	}
	t.numbers += rest
	return t
}

// criterion is a test such as 5, ">0" or "put*".
type criterion struct {
	engine  *engine
	op      string
	value   cell.Value
	key     key
	pattern func(cell.Value) bool // if it has wildcards
}

func (s *scope) criterion(v cell.Value) criterion {
	c := criterion{engine: s.engine, value: v}
	switch v.Kind() {
	case cell.KindBlank:
		c.value = cell.Number(0)
	case cell.KindText:
		rest := v.String()
		for _, op := range []string{"<=", ">=", "<>", "<", ">", "="} {
			if after, ok := strings.CutPrefix(rest, op); ok {
				c.op, rest = op, after
				break
			}
		}
		if x, ok := s.typedNumber(rest); ok {
			c.value = cell.Number(x)
		} else if c.value = cell.Parse(rest); rest != "" && c.value.IsBlank() {
			c.value = cell.Text(rest)
		}
		if c.value.Kind() == cell.KindText {
			s.refuseRegional(rest)
		}
	}
	c.key, c.pattern = exactKey(c.value), matcher(c.value)
	return c
}

// looseKey is exactKey, except that text which reads as a number is that number.
func (e *engine) looseKey(v cell.Value) key {
	if v.Kind() == cell.KindText {
		if x, ok := e.typedNumber(v.String()); ok {
			v = cell.Number(x)
		}
	}
	return exactKey(v)
}

// isEquality reports whether a cell meets the criterion just when its looseKey is the criterion's.
func (c *criterion) isEquality() bool {
	return c.pattern == nil && (c.op == "=" || c.op == "" && c.value.Kind() != cell.KindBlank)
}

// isBound reports whether the criterion bounds a number.
func (c *criterion) isBound() bool {
	return c.value.Kind() == cell.KindNumber && c.op != "" && c.op != "=" && c.op != "<>"
}

func (c *criterion) meets(v cell.Value) bool {
	switch {
	case c.isEquality() && c.key.kind == cell.KindText:
		return v.Kind() == cell.KindText && strings.EqualFold(v.String(), c.key.text)
	case c.isEquality():
		return c.engine.looseKey(v) == c.key
	case c.pattern != nil && (c.op == "" || c.op == "=" || c.op == "<>"):
		return c.pattern(v) != (c.op == "<>")
	case c.op == "":
		return v.String() == ""
	case c.op == "<>":
		return exactKey(v) != c.key
	}
	return v.Kind() == c.value.Kind() && !isError(v) && v.Kind() != cell.KindBlank && holds(c.op, order(v, c.value))
}
