package functions

import (
	"strings"

	"snell/functions/cell"
)

// Grids returns the example's arguments.
func (e Example) Grids() []cell.Grid {
	grids := make([]cell.Grid, len(e.Args))
	for i, arg := range e.Args {
		grids[i] = cell.Of(arg)
	}
	return grids
}

// ExampleFormula returns the example as it is typed into a cell.
func (f *Function) ExampleFormula() string {
	var args []string
	for _, g := range f.Example.Grids() {
		args = append(args, cell.Literal(g))
	}
	return "=" + f.Name + "(" + strings.Join(args, ", ") + ")"
}
