package functions

import (
	"testing"

	"snell/functions/cell"
)

func TestEnginesErrorsGainTheirCure(t *testing.T) {
	refuses(t, run(t, "AMERTREE", "put", 10, 10, 1, 0, 0, 0.2, 50, [][]any{{0.5, 11}}).Cells[0], "cannot be escrowed; AMERPRICE has no such limit")
	refuses(t, run(t, "LSMVALUE", "put", []any{90, 100}, 100, 1, 0.05, 0, 0.2).Cells[0], "on one asset", "give 2; this family does not spill")
	refuses(t, run(t, "LSMVALUE", "maxcall", []any{90, 100}, 100, 1, 0.05, 0, 0.2, 4, nil, "method=local").Cells[0], "method in options is local")
	refuses(t, run(t, "LSMVALUE", "put", 100, 100, 1, 0.05, 0, 0.2, 2000, nil, "paths=10000000").Cells[0], "lower dates, or paths in options")
}

func TestAPanicInAWholeCallIsOneErrorCell(t *testing.T) {
	f := &Function{eval: func(*call) (cell.Grid, error) { panic("fault") }}
	refuses(t, f.Call(t.Context()).Cells[0], "#VALUE!", "(fault); please report")
}
