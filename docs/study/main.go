// Study prints the tables of docs/simulation.md, docs/learned.md and docs/exercise.md, through the same
// functions that a cell calls. Run it at the top of the checkout:
//
//	go run ./docs/study carriere|puts|maxcalls|laiwong|panels|stocks|advice|holders
package main

import (
	"context"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/cell"
)

var studies = map[string]func(){"carriere": carriere, "puts": puts, "maxcalls": maxCalls, "laiwong": laiWong, "panels": panels, "stocks": stocks, "advice": advice, "holders": holders}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 || studies[os.Args[1]] == nil {
		log.Fatal("name one study: ", strings.Join(slices.Sorted(maps.Keys(studies)), ", "))
	}
	studies[os.Args[1]]()
}

func call(name string, args ...any) cell.Grid {
	return functions.Named(name).Call(context.Background(), functions.Example{Args: args}.Grids()...)
}

// number returns a cell's number, and stops the study if it has none.
func number(v cell.Value) float64 {
	x, ok := v.Float()
	if !ok {
		log.Fatal(v.Failure())
	}
	return x
}

func value(name string, args ...any) float64 { return number(call(name, args...).Cells[0]) }

// report returns the numbers of a report, by name.
func report(name string, args ...any) map[string]float64 {
	g, figures := call(name, args...), map[string]float64{}
	if g.Cols != 2 {
		log.Fatal(g.Cells[0].Failure())
	}
	for r := range g.Rows {
		figures[g.At(r, 0).String()], _ = g.At(r, 1).Float()
	}
	return figures
}
