// Package functions is the catalogue of Snell's spreadsheet functions. Each is
// declared once, with its arguments, help and a worked example; the add-in, the HTTP
// service, the command line and the documentation are all derived from that.
//
// It is the top of the arguments layer: it turns cells into typed inputs and results back. The
// mathematics is in the packages below it. A result depends on the arguments alone.
package functions

//go:generate go run ../docs/gen -out ../docs/functions.md

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/internal/problem"
)

// Function is a spreadsheet function.
type Function struct {
	Name    string
	Group   string
	Summary string // one line, which Excel shows as the user types
	Details string // the rest of the help
	Params  []*Param
	Example Example
	// Slow marks a function that may take seconds. It gets requests of its own, so
	// that quick cells do not wait for it.
	Slow bool

	eval func(*call) (cell.Grid, error)
}

// Example is a worked call. A test runs every one.
type Example struct {
	Args []any // as cell.Of takes them
	// Result is the start of the answer, rounded: cells split by ", " and rows by "; ".
	Result string
}

// group is a chapter of the catalogue.
type group struct {
	name      string
	functions []*Function
}

var all, byName = index([]group{
	{"Prices, Greeks and implied vol", pricing},
	{"Early exercise", exercise},
	{"Positions", positions},
	{"Dates, curves and trees", schedules},
	{"Caps, barriers and lookbacks", exotics},
	{"Simulation", simulation},
	{"Learned from quotes", learned},
	{"Volatility from history", volatility},
	{"Stochastic volatility and calibration", stochastic},
})

func index(groups []group) (all []*Function, byName map[string]*Function) {
	byName = map[string]*Function{}
	for _, g := range groups {
		for _, f := range g.functions {
			f.Group, byName[f.Name] = g.name, f
			all = append(all, f)
		}
	}
	return all, byName
}

// All returns the functions, in the order of the documentation.
func All() []*Function { return slices.Clone(all) }

// Named returns the function with this name, in any case, or nil.
func Named(name string) *Function { return byName[strings.ToUpper(name)] }

// Find is Named with an error that lists the functions.
func Find(name string) (*Function, error) {
	if f := Named(name); f != nil {
		return f, nil
	}
	var names []string
	for _, f := range all {
		names = append(names, f.Name)
	}
	return nil, fmt.Errorf("there is no function %s; the functions are %s", cell.Text(name).Quoted(), strings.Join(names, ", "))
}

// Signature returns the name and arguments, the optional ones in brackets.
func (f *Function) Signature() string {
	names := make([]string, len(f.Params))
	for i, p := range f.Params {
		names[i] = p.Name
		if p.Optional {
			names[i] = "[" + p.Name + "]"
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}

// Call evaluates the function. The zero Grid is an omitted argument, as are those
// beyond the last given. It always returns at least one cell, and never panics: a
// call that fails whole gives a single error cell.
func (f *Function) Call(ctx context.Context, args ...cell.Grid) (result cell.Grid) {
	defer func() {
		if p := recover(); p != nil {
			result = cell.Single(fault(p))
		}
	}()
	if len(args) > len(f.Params) {
		return cell.Single(Failure(fmt.Errorf("%d arguments are too many for %s", len(args), f.Signature())))
	}
	c := &call{ctx: ctx, function: f, args: args}
	result, err := f.eval(c)
	if err == nil && !c.reserved {
		err = c.reserve(len(result.Cells))
	}
	if err != nil {
		return cell.Single(Failure(err))
	}
	return result
}

// Failure turns an error into a cell: #N/A if there is no such value, else #VALUE!. Work
// that was not done is never #N/A, which a sheet's IFNA would take for an answer.
func Failure(err error) cell.Value {
	_, none := errors.AsType[option.NoValue](err)
	switch {
	case errors.Is(err, budget.ErrBusy):
		return cell.Failed(cell.BadInput, problem.Mark(err, problem.Problem{Kind: problem.Busy, Message: err.Error()}))
	case none && !errors.Is(err, budget.ErrTooLarge):
		return cell.Failed(cell.NoValue, err)
	case errors.Is(err, context.DeadlineExceeded):
		return cell.Error(cell.BadInput, "the calculation ran out of time; split the range, or ask for less work")
	case errors.Is(err, context.Canceled):
		return cell.Error(cell.BadInput, "the calculation was cancelled")
	}
	return cell.Failed(cell.BadInput, cured(err))
}

// fault is the cell for a panic.
func fault(p any) cell.Value {
	return cell.Error(cell.BadInput, fmt.Sprintf("Snell failed on these inputs (%v); please report them", p))
}

// call is one evaluation of a function.
type call struct {
	ctx      context.Context
	function *Function
	args     []cell.Grid
	reserved bool // the result's memory has been asked for
	// reading is how the call's table was read, which is part of the key of any fit to it.
	reading      string
	reportsDrops bool // the result counts the rows that were dropped
}

// reserve asks for the memory of a result.
func (c *call) reserve(cells int) error {
	c.reserved = true
	return budget.Take(c.ctx, cells*cell.Size)
}

// arg returns the argument for a parameter, or the zero Grid.
func (c *call) arg(p *Param) cell.Grid {
	if i := slices.Index(c.function.Params, p); i >= 0 && i < len(c.args) {
		return c.args[i]
	}
	return cell.Grid{}
}
