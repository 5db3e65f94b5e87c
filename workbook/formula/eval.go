package formula

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// scope is the evaluation of one formula.
type scope struct {
	*engine
	node *node
	// array is set where a range stands for all its cells. Elsewhere, as in Excel before
	// dynamic arrays, it stands for the one cell in line with the formula.
	array  bool
	inName int
	locals map[string]operand // of LET
}

// operand is a reference, or else a grid. With neither, it is an omitted argument.
type operand struct {
	reference
	grid cell.Grid
}

func single(v cell.Value) operand          { return operand{grid: cell.Single(v)} }
func errorOperand(code cell.Code) operand  { return single(cell.Error(code, "")) }
func (o operand) omitted() bool            { return o.page == nil && o.grid.Rows == 0 }
func isError(v cell.Value) bool            { return v.Kind() == cell.KindError }
func errorValue(code cell.Code) cell.Value { return cell.Error(code, "") }

// halt carries the reason why a formula cannot be computed out of the recursion.
type halt struct{ error }

func (s *scope) fail(err error) { panic(halt{err}) }

func (s *scope) unsupported(what string) {
	s.fail(fmt.Errorf("it uses %s, which Snell does not compute", what))
}

func catch(err *error) {
	if p := recover(); p != nil {
		h, ok := p.(halt)
		if !ok {
			panic(p)
		}
		*err = h.error
	}
}

func (s *scope) try(n *syntax.Node) (result operand, err error) {
	defer catch(&err)
	inner := *s
	return inner.eval(n), nil
}

// run computes the formula. A blank in the result is 0, as in Excel.
func (s *scope) run() (result cell.Grid, err error) {
	defer catch(&err)
	if s.node.tree == nil {
		return result, fmt.Errorf("it cannot be read (%w)", s.node.parseErr)
	}
	result = s.values(s.eval(s.node.tree))
	if slices.Contains(result.Cells, cell.Value{}) {
		result.Cells = slices.Clone(result.Cells)
		for i, v := range result.Cells {
			result.Cells[i] = cmp.Or(v, cell.Number(0))
		}
	}
	return result, nil
}

// all returns every cell of an operand.
func (s *scope) all(o operand) cell.Grid {
	if o.page != nil {
		return s.read(o.reference)
	}
	return o.grid
}

// values returns an operand's cells where single values are expected.
func (s *scope) values(o operand) cell.Grid {
	if o.omitted() {
		return cell.Single(cell.Value{})
	}
	if !s.array {
		o = s.intersect(o)
	}
	return s.all(o)
}

// intersect returns the cell of a reference that is in line with the formula.
func (s *scope) intersect(o operand) operand {
	if o.page == nil {
		return o
	}
	if o.Rows() > 1 {
		o.Top, o.Bottom = max(o.Top, s.node.Row), min(o.Bottom, s.node.Row)
	}
	if o.Cols() > 1 {
		o.Left, o.Right = max(o.Left, s.node.Col), min(o.Right, s.node.Col)
	}
	if o.Rows() != 1 || o.Cols() != 1 {
		return errorOperand(cell.BadInput)
	}
	return o
}

// whole evaluates an argument in which ranges stand for all their cells.
func (s *scope) whole(n *syntax.Node) cell.Grid {
	inner := *s
	inner.array = true
	return inner.all(inner.eval(n))
}

// stretched returns a grid's cell, repeating a single row or column. Beyond its edge is #N/A.
func stretched(g cell.Grid, row, col int) cell.Value {
	if g.Rows == 1 {
		row = 0
	}
	if g.Cols == 1 {
		col = 0
	}
	if row >= g.Rows || col >= g.Cols {
		return errorValue(cell.NoValue)
	}
	return g.At(row, col)
}

// lift applies a function of single values across grids.
func (s *scope) lift(f func(args []cell.Value) cell.Value, grids ...cell.Grid) operand {
	rows, cols := 1, 1
	for _, g := range grids {
		rows, cols = max(rows, g.Rows), max(cols, g.Cols)
	}
	out, args := s.allocate(rows, cols), make([]cell.Value, len(grids))
	for i := range out.Cells {
		for j, g := range grids {
			args[j] = stretched(g, i/cols, i%cols)
		}
		out.Cells[i] = f(args)
	}
	return operand{grid: out}
}

func (s *scope) eval(n *syntax.Node) operand {
	switch n.Kind {
	case syntax.Number:
		return single(cell.Number(n.Value))
	case syntax.Text:
		return single(cell.Text(n.Text))
	case syntax.ErrorValue:
		return errorOperand(cell.Code(n.Text))
	case syntax.Word:
		return s.word(n)
	case syntax.Table:
		ref, ok := s.table(n.Text, n.Spec)
		if !ok || n.Sheet != "" && s.pageOf(n) == nil {
			s.fail(fmt.Errorf("%s[%s] cannot be found", n.Text, n.Spec))
		}
		return operand{reference: ref}
	case syntax.Array:
		g := cell.NewGrid(n.Rows, len(n.Args)/n.Rows)
		for i, arg := range n.Args {
			g.Cells[i] = s.values(s.eval(arg)).Cells[0]
		}
		return operand{grid: g}
	case syntax.Unary:
		return s.unary(n.Text, s.eval(n.Args[0]))
	case syntax.Binary:
		return s.binary(n.Text, s.eval(n.Args[0]), s.eval(n.Args[1]))
	case syntax.Call:
		return s.call(n)
	}
	return operand{}
}

func (s *scope) word(n *syntax.Node) operand {
	p := s.pageOf(n)
	if p == nil {
		s.unsupported("a reference to another workbook, or through several sheets")
	}
	lower := strings.ToLower(n.Text)
	if local, ok := s.locals[lower]; ok {
		return local
	}
	if ref, ok := s.area(n); ok {
		return operand{reference: ref}
	}
	if lower == "true" || lower == "false" {
		return single(cell.Bool(lower == "true"))
	}
	if defined := s.lookUp(n.Text, p.Sheet); defined != nil && defined.tree != nil && s.inName < maxNameDepth {
		inner := *s
		inner.inName, inner.array, inner.locals = s.inName+1, true, nil
		return inner.eval(defined.tree)
	}
	if ref, ok := s.table(n.Text, ""); ok {
		return operand{reference: ref}
	}
	if first, last, ok := strings.Cut(n.Text, ":"); ok {
		return s.binary(":", s.word(&syntax.Node{Text: first, Sheet: n.Sheet}), s.word(&syntax.Node{Text: last, Sheet: n.Sheet}))
	}
	s.fail(fmt.Errorf("the name %s cannot be found or read", n.Text))
	return operand{}
}

func (s *scope) unary(op string, o operand) operand {
	switch op {
	case "#":
		return s.spill(o.reference)
	case "@":
		return single(s.values(s.intersect(o)).Cells[0])
	case "-":
		return s.binary("-", single(cell.Number(0)), o)
	case "%":
		return s.binary("/", o, single(cell.Number(100)))
	}
	return o
}

var arithmetic = map[string]func(x []float64) float64{
	"+": func(x []float64) float64 { return x[0] + x[1] },
	"-": func(x []float64) float64 { return x[0] - x[1] },
	"*": func(x []float64) float64 { return x[0] * x[1] },
	"/": func(x []float64) float64 { return divide(x[0], x[1]) },
	"^": func(x []float64) float64 { return power(x[0], x[1]) },
}

func (s *scope) binary(op string, a, b operand) operand {
	switch op {
	case ":":
		if a.page == nil || a.page != b.page {
			return errorOperand(cell.BadInput)
		}
		return operand{reference: reference{a.page, sheet.Area{Top: min(a.Top, b.Top), Left: min(a.Left, b.Left), Bottom: max(a.Bottom, b.Bottom), Right: max(a.Right, b.Right)}}}
	case ",", " ":
		s.unsupported("a union or intersection of ranges")
	case "&":
		return s.lift(strict(func(v []cell.Value) cell.Value { return cell.Text(text(v[0]) + text(v[1])) }), s.values(a), s.values(b))
	}
	if f, ok := arithmetic[op]; ok {
		return s.lift(s.numeric(f), s.values(a), s.values(b))
	}
	return s.lift(strict(func(v []cell.Value) cell.Value { return cell.Bool(holds(op, compare(v[0], v[1]))) }), s.values(a), s.values(b))
}

// holds reports whether a comparison is true, given the order of its two sides.
func holds(op string, order int) bool { return strings.Contains(op, "<=>"[order+1:order+2]) }

// strict makes a function pass on the first error among its arguments.
func strict(f func([]cell.Value) cell.Value) func([]cell.Value) cell.Value {
	return func(args []cell.Value) cell.Value {
		if i := slices.IndexFunc(args, isError); i >= 0 {
			return args[i]
		}
		return f(args)
	}
}

// divisionByZero is a NaN that is told from others by its bits.
var divisionByZero = math.Float64frombits(0x7FF8_0000_0000_0D10)

func divide(x, y float64) float64 {
	if y == 0 {
		return divisionByZero
	}
	return x / y
}

func power(x, y float64) float64 {
	switch {
	case x == 0 && y == 0:
		return math.NaN()
	case x == 0 && y < 0:
		return divisionByZero
	}
	return math.Pow(x, y)
}

// number returns a result as a cell: #DIV/0! or #NUM! if it is not finite.
func number(x float64) cell.Value {
	switch {
	case math.Float64bits(x) == math.Float64bits(divisionByZero):
		return errorValue("#DIV/0!")
	case math.IsNaN(x) || math.IsInf(x, 0):
		return errorValue("#NUM!")
	}
	return cell.Number(x)
}

// numeric turns a function of numbers into one of cells, by Excel's coercions.
func (s *scope) numeric(f func([]float64) float64) func([]cell.Value) cell.Value {
	var x []float64
	return strict(func(args []cell.Value) cell.Value {
		x = x[:0]
		for _, v := range args {
			y, ok := v.Numeric() // a blank is 0, and TRUE is 1
			if !ok && v.Kind() == cell.KindText {
				if strings.ContainsAny(v.String(), "0123456789") {
					s.fail(errors.New("it takes the text " + v.Quoted() + " as a number, which depends on Excel's regional settings"))
				}
				return errorValue(cell.BadInput)
			}
			x = append(x, y)
		}
		return number(f(x))
	})
}

// significant rounds to the 15 digits in which Excel compares and shows numbers.
func significant(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	return x
}

func text(v cell.Value) string {
	if x, ok := v.Float(); ok {
		return strings.ToUpper(cell.Number(significant(x)).String())
	}
	return v.String()
}

// compare orders two values: numbers before text before logicals, and text in any case.
// A blank is the other side's 0, "" or FALSE.
func compare(a, b cell.Value) int {
	if a.Kind() != b.Kind() && a.Kind() != cell.KindBlank && b.Kind() != cell.KindBlank {
		return cmp.Compare(a.Kind(), b.Kind())
	}
	if a.Kind() == cell.KindText || b.Kind() == cell.KindText {
		return strings.Compare(strings.ToLower(a.String()), strings.ToLower(b.String()))
	}
	x, _ := a.Float()
	y, _ := b.Float()
	if x != y && math.Abs(x-y) < 1e-14*math.Abs(x) {
		x, y = significant(x), significant(y)
	}
	return cmp.Compare(x, y)
}

func (s *scope) call(n *syntax.Node) operand {
	if f := addinFunction(n); f != nil && len(s.names[strings.ToLower(n.Text)]) == 0 {
		args := make([]cell.Grid, len(n.Args))
		for i, arg := range n.Args {
			args[i] = s.whole(arg)
		}
		return operand{grid: f.Call(s.ctx, args...)}
	}
	name := strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(n.Text), "_XLFN."), "_XLWS.")
	f, ok := builtIns[name]
	switch {
	case !ok || n.Sheet != "":
		s.unsupported(name)
	case len(n.Args) < f.least || len(n.Args) > f.most:
		s.unsupported(fmt.Sprintf("%s with %d arguments", name, len(n.Args)))
	}
	return f.eval(s, n.Args)
}

func let(s *scope, args []*syntax.Node) operand {
	inner := *s
	inner.locals = map[string]operand{}
	maps.Copy(inner.locals, s.locals)
	for ; len(args) > 2; args = args[2:] {
		inner.locals[strings.ToLower(args[0].Text)] = inner.eval(args[1])
	}
	return inner.eval(args[0])
}
