package formula

import (
	"fmt"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// Excel's errors, beside the two of package cell.
const (
	divError   cell.Code = "#DIV/0!"
	numError   cell.Code = "#NUM!"
	refError   cell.Code = "#REF!"
	nullError  cell.Code = "#NULL!"
	spillError cell.Code = "#SPILL!"
	calcError  cell.Code = "#CALC!"
)

var badValue, noValue = errorValue(cell.BadInput), errorValue(cell.NoValue)

// scope is where a piece of a formula is evaluated.
type scope struct {
	*engine
	node    *node
	attempt *attempt
	// array is set where a range stands for all its cells. Elsewhere, as in Excel before
	// dynamic arrays, it stands for the one cell in line with the formula.
	array  bool
	inName *name
	locals *local
}

// operand is a reference, a grid, several references or a LAMBDA. With none, it is an omitted argument.
type operand struct {
	reference
	grid    cell.Grid
	lasting bool // other formulas will be given the same grid
	several []reference
	lambda  *lambda
}

func single(v cell.Value) operand          { return operand{grid: cell.Single(v)} }
func errorOperand(code cell.Code) operand  { return single(errorValue(code)) }
func errorValue(code cell.Code) cell.Value { return cell.Error(code, "") }

func (o operand) omitted() bool {
	return o.page == nil && o.grid.Rows == 0 && o.several == nil && o.lambda == nil
}

// failed reports whether an operand is one error, and no reference.
func (o operand) failed() bool { return len(o.grid.Cells) == 1 && isError(o.grid.Cells[0]) }

// shape returns an area of the operand's size.
func (o operand) shape() sheet.Area {
	if o.page != nil {
		return o.Area
	}
	return areaAt(0, 0, o.grid.Rows, o.grid.Cols)
}

// all returns every cell of an operand.
func (s *scope) all(o operand) cell.Grid {
	switch {
	case o.page != nil:
		return s.read(o.reference)
	case o.several != nil:
		s.unsupported("several ranges where one is usual")
	case o.lambda != nil:
		return cell.Single(errorValue(calcError))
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
	if o.page == nil || size(o.Area) == 1 {
		return o
	}
	s.attempt.placed++
	if o.Rows() > 1 {
		o.Top, o.Bottom = max(o.Top, s.node.Row), min(o.Bottom, s.node.Row)
	}
	if o.Cols() > 1 {
		o.Left, o.Right = max(o.Left, s.node.Col), min(o.Right, s.node.Col)
	}
	if o.Rows() != 1 || o.Cols() != 1 {
		return single(badValue)
	}
	return o
}

// asArray returns the scope in which ranges stand for all their cells.
func (s *scope) asArray() *scope {
	if s.array {
		return s
	}
	inner := *s
	inner.array = true
	return &inner
}

// source evaluates an argument that is searched or cut, and keeps it a reference if it is one.
func (s *scope) source(n *syntax.Node) operand { return s.asArray().eval(n) }

// whole returns all the cells of an argument. One that is omitted is a blank.
func (s *scope) whole(n *syntax.Node) cell.Grid { return s.asArray().values(s.source(n)) }

// arguments evaluates arguments where single values are expected.
func (s *scope) arguments(args []*syntax.Node) []cell.Grid {
	grids := make([]cell.Grid, len(args))
	for i, arg := range args {
		grids[i] = s.values(s.eval(arg))
	}
	return grids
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
		return noValue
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
		s.tick(1)
		out.Cells[i] = f(args)
	}
	return operand{grid: out}
}

// spread is lift for a function that may give a reference or an array. Over several values,
// it keeps the first cell of each.
func (s *scope) spread(f func(args []cell.Value) operand, grids ...cell.Grid) operand {
	args := make([]cell.Value, len(grids))
	for i, g := range grids {
		if len(g.Cells) > 1 {
			return s.lift(func(v []cell.Value) cell.Value { return s.first(f(v)) }, grids...)
		}
		args[i] = g.Cells[0]
	}
	return f(args)
}

// first returns the top left cell of an operand.
func (s *scope) first(o operand) cell.Value {
	o.Bottom, o.Right = o.Top, o.Left
	return s.values(o).Cells[0]
}

// maxDepth bounds the stack, at about 100 MB. Formulas are computed in the order of the graph, so
// only a recursive LAMBDA or a chain of computed references goes deep.
const maxDepth = 40_000

func (s *scope) eval(n *syntax.Node) (o operand) {
	switch n.Kind {
	case syntax.Omitted:
		return o
	case syntax.Number:
		return single(cell.Number(n.Value))
	case syntax.Text:
		return single(cell.Text(n.Text))
	case syntax.ErrorValue:
		return errorOperand(cell.Code(n.Text))
	}
	if s.depth++; s.depth > maxDepth {
		s.fail(errTooDeep)
	}
	s.tick(1)
	if n.Kind == syntax.Word {
		o = s.word(n)
	} else {
		o = s.remember(n)
	}
	s.depth--
	return o
}

// compound evaluates what is neither a constant nor a word.
func (s *scope) compound(n *syntax.Node) operand {
	switch n.Kind {
	case syntax.Table:
		ref, ok := s.table(n.Text, n.Spec)
		if !ok || len(s.pagesOf(n)) == 0 {
			s.fail(fmt.Errorf("%s[%s] cannot be found", n.Text, n.Spec))
		}
		return operand{reference: ref}
	case syntax.Array:
		cols := len(n.Args) / n.Rows
		return s.build(n.Rows, cols, func(row, col int) cell.Value { return s.first(s.eval(n.Args[row*cols+col])) })
	case syntax.Unary:
		return s.unary(n.Text, s.eval(n.Args[0]))
	case syntax.Binary:
		return s.binary(n.Text, s.eval(n.Args[0]), s.eval(n.Args[1]))
	case syntax.Apply:
		return s.invoke(s.eval(n.Args[0]), n.Args[1:])
	}
	return s.call(n)
}

func (s *scope) word(n *syntax.Node) operand {
	if local := s.locals.find(n); local != nil {
		return local.value
	}
	pages := s.pagesOf(n)
	if len(pages) == 0 {
		s.unsupported("a reference to another workbook")
	}
	if area, ok := s.area(n); ok {
		if len(pages) == 1 {
			return operand{reference: reference{pages[0], area}}
		}
		var o operand
		for _, p := range pages {
			o.several = append(o.several, reference{p, area})
		}
		return o
	}
	if isTrue := strings.EqualFold(n.Text, "true"); isTrue || strings.EqualFold(n.Text, "false") {
		return single(cell.Bool(isTrue))
	}
	if defined := s.lookUp(n.Text, pages[0]); defined != nil {
		return s.named(defined)
	}
	if ref, ok := s.table(n.Text, ""); ok {
		return operand{reference: ref}
	}
	if strings.Contains(n.Text, ":") {
		return s.eval(splitRange(n))
	}
	if function, ok := strings.CutPrefix(strings.ToLower(n.Text), "_xleta."); ok { // as in BYROW(A1:C9, SUM)
		return operand{lambda: &lambda{function: function, scope: *s}}
	}
	s.fail(fmt.Errorf("the name %s cannot be found", n.Text))
	return operand{}
}
