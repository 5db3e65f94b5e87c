package formula

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/syntax"
)

// builtIn is one of Excel's functions, with the least and most arguments that are computed.
type builtIn struct {
	least, most int
	eval        func(s *scope, args []*syntax.Node) operand
}

const many = 255

var builtIns = map[string]builtIn{}

// The table refers to the evaluator and the evaluator to the table, so it cannot be an initialiser.
func init() {
	for _, chapter := range []map[string]builtIn{
		mathematics(), aggregates(), statistics(), conditionals(), logic(), lambdas(), texts(), dates(), workdays(), lookups(), positions(), arrays(),
	} {
		maps.Copy(builtIns, chapter)
	}
}

// Supported returns the names of Excel's functions that can be computed.
func Supported() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(builtIns)), func(name string) bool { return name == "ANCHORARRAY" || name == "SINGLE" })
}

// plainName returns a function's name without the prefixes that files give the newer ones.
func plainName(stored string) string {
	return strings.TrimPrefix(strings.TrimPrefix(strings.ToUpper(stored), "_XLFN."), "_XLWS.")
}

func (s *scope) call(n *syntax.Node) operand {
	name := plainName(n.Text)
	if f, ok := builtIns[name]; ok && n.Sheet == "" {
		if len(n.Args) < f.least || len(n.Args) > f.most {
			s.unsupported(fmt.Sprintf("%s with %d arguments", name, len(n.Args)))
		}
		return f.eval(s, n.Args)
	}
	if local := s.locals.find(n); local != nil {
		return s.invoke(local.value, n.Args)
	}
	if pages := s.pagesOf(n); len(pages) == 1 {
		if defined := s.lookUp(n.Text, pages[0]); defined != nil {
			return s.invoke(s.named(defined), n.Args)
		}
	}
	f, other := s.addinFunction(n)
	if other != "" {
		s.fail(fmt.Errorf("its %s %s", n.Text, other))
	}
	if f == nil {
		s.unsupported(strings.TrimPrefix(name, "_XLL."))
	}
	return operand{grid: s.callAddin(f, n.Args)}
}

// slowCall is kept so that a formula which is computed again does not repeat a simulation or a fit.
type slowCall struct {
	function *functions.Function
	args     []cell.Grid
	result   cell.Grid
}

func (s *scope) callAddin(f *functions.Function, nodes []*syntax.Node) cell.Grid {
	args := make([]cell.Grid, len(nodes))
	for i, n := range nodes {
		o := s.source(n)
		if o.page != nil && i < len(f.Params) && !f.Params[i].Scalar() {
			s.settle(o.reference)
			o.Area = o.page.Clip(o.Area) // blank rows below a table say nothing
		}
		args[i] = s.all(o)
	}
	equal := func(a, b cell.Grid) bool {
		return a.Rows == b.Rows && slices.EqualFunc(a.Cells, b.Cells, func(x, y cell.Value) bool { return x == y || exactKey(x) == exactKey(y) && x.String() == y.String() })
	}
	for _, earlier := range s.slow[s.node] {
		if earlier.function == f && slices.EqualFunc(earlier.args, args, equal) {
			return earlier.result
		}
	}
	call := f.Call
	if s.file.Book.Date1904 {
		call = f.Call1904
	}
	result := call(s.ctx, args...)
	if err := s.ctx.Err(); err != nil {
		s.fail(err)
	}
	if err := result.Cells[0].Cause(); budget.Refused(err) {
		s.fail(err)
	}
	const mostKept = 8 // a MAP may make thousands
	if f.Slow && len(s.slow[s.node]) < mostKept {
		s.slow[s.node] = append(s.slow[s.node], slowCall{f, args, result})
	}
	return result
}

// row is the arguments of a function of single values. Its methods convert them as Excel does, and
// keep the first failure, which becomes the result.
type row struct {
	*scope
	v       []cell.Value
	failure cell.Value
}

func (r *row) refuse(v cell.Value) {
	if !isError(r.failure) && isError(v) {
		r.failure = v
	}
}

func (r *row) number(i int) float64 {
	x, failure := r.toNumber(r.v[i])
	r.refuse(failure)
	return x
}

// or returns a number, or a default if the call stops short of it.
func (r *row) or(i int, fallback float64) float64 {
	if i >= len(r.v) {
		return fallback
	}
	return r.number(i)
}

// integer returns a number without its fraction, within a range that cannot overflow.
func (r *row) integer(i int, fallback int) int { return place(r.or(i, float64(fallback))) }

func (r *row) text(i int) string {
	r.refuse(r.v[i])
	return text(r.v[i])
}

func (r *row) flag(i int, fallback bool) bool {
	if i >= len(r.v) {
		return fallback
	}
	v := truth(r.v[i])
	r.refuse(v)
	return v.True()
}

// place turns a number into a position, within a range that cannot overflow.
func place(x float64) int { return int(max(min(x, 1<<30), -1<<30)) }

// each applies a function of single values across its arguments.
func (s *scope) each(f func(*row) cell.Value, grids ...cell.Grid) operand {
	r := &row{scope: s}
	return s.lift(func(v []cell.Value) cell.Value {
		r.v, r.failure = v, cell.Value{}
		result := f(r)
		if !isError(r.failure) {
			return result
		}
		return r.failure
	}, grids...)
}

// scalar returns a function of single values, which is applied to each cell of an array.
func scalar(least, most int, f func(*row) cell.Value) builtIn {
	return builtIn{least, most, func(s *scope, args []*syntax.Node) operand { return s.each(f, s.arguments(args)...) }}
}

// settings evaluates the single values that steer a function of arrays, with a default for each
// that is omitted. If one is an error, it returns that too.
func (s *scope) settings(args []*syntax.Node, defaults ...float64) ([]float64, cell.Value) {
	for i, arg := range args {
		o := s.eval(arg)
		if o.omitted() {
			continue
		}
		g := s.values(o)
		if len(g.Cells) > 1 {
			s.unsupported("an array of positions or sizes")
		}
		x, failure := s.toNumber(g.Cells[0])
		if isError(failure) {
			return nil, failure
		}
		defaults[i] = x
	}
	return defaults, cell.Value{}
}

// from returns the arguments from a position on, of which there may be none.
func from(args []*syntax.Node, i int) []*syntax.Node { return args[min(i, len(args)):] }

// given reports whether a call has an argument at a position.
func given(args []*syntax.Node, i int) bool { return i < len(args) && args[i].Kind != syntax.Omitted }
