package functions

import (
	"math"
	"strings"
	"testing"

	"snell/functions/cell"
)

func run(t testing.TB, name string, args ...any) cell.Grid {
	t.Helper()
	return Named(name).Call(t.Context(), Example{Args: args}.Grids()...)
}

func numberIn(t testing.TB, v cell.Value) float64 {
	t.Helper()
	x, ok := v.Float()
	if !ok {
		_, message := v.Failure()
		t.Errorf("expected a number, got %v %s", v, message)
		return math.NaN()
	}
	return x
}

func value(t testing.TB, name string, args ...any) float64 {
	t.Helper()
	return numberIn(t, run(t, name, args...).Cells[0])
}

// figures returns the numbers of a report.
func figures(t testing.TB, name string, args ...any) map[string]float64 {
	t.Helper()
	g, all := run(t, name, args...), map[string]float64{}
	if g.Cols != 2 {
		numberIn(t, g.Cells[0])
		t.FailNow()
	}
	for r := range g.Rows {
		if x, ok := g.At(r, 1).Float(); ok {
			all[g.At(r, 0).String()] = x
		}
	}
	return all
}

// refuses checks that a cell is an error whose code and message together hold each of some phrases.
func refuses(t testing.TB, v cell.Value, phrases ...string) {
	t.Helper()
	code, message := v.Failure()
	for _, phrase := range phrases {
		if !strings.Contains(string(code)+" "+message, phrase) {
			t.Errorf("got %v %q, want an error with %q", v, message, phrase)
		}
	}
}
