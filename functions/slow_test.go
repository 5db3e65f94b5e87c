package functions_test

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"snell/functions"
	"snell/functions/cell"
)

// One contract of each of these takes a millisecond or more, so a few thousand would hold up a batch.
func TestFunctionsOnAGridOrATreeAreSlow(t *testing.T) {
	for name := range strings.FieldsSeq("AMERBARRIER AMERBOUNDS AMERLOOKBACK AMERTREE BERMPRICE CAPPEDCALL CAPPEDREGION EXREGION SVBOUNDARY SVPRICE TERMPRICE") {
		if !functions.Named(name).Slow {
			t.Errorf("%s is not marked slow", name)
		}
	}
}

// expiring is a context whose deadline passes once it has been asked so many times.
type expiring struct {
	context.Context
	left atomic.Int64
}

func (c *expiring) Err() error {
	if c.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestASlowRangeKeepsWhatItFinished(t *testing.T) {
	ctx := &expiring{Context: t.Context()}
	ctx.left.Store(10)
	spots := cell.NewGrid(50, 1)
	for i := range spots.Cells {
		spots.Cells[i] = cell.Number(50)
	}
	got := functions.Named("AMERTREE").Call(ctx, cell.Of("put"), spots, cell.Of(50), cell.Of(5.0/12), cell.Of(0.1), cell.Of(0), cell.Of(0.4), cell.Of(5))
	if got.Rows != 50 {
		t.Fatalf("got %v", got.Cells)
	}
	d := desk{t}
	d.near("the first cell", d.float(got.Cells[0]), 4.49, 0.005) // Hull's example
	if _, message := got.Cells[49].Failure(); !strings.Contains(message, "ran out of time") {
		t.Errorf("the last cell is %v %q", got.Cells[49], message)
	}
}

// freshModels makes a model that nothing has cached, however often the test runs.
var freshModels int

// Each expiry needs solutions of its own. The limit on time is scaled down to a count of the
// engine's looks at the clock, which is enough for a few cells.
func TestAColumnThatOutlastsARequestGoesOnInTheNext(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // or many cores would share the count among all the cells
	d := desk{t}
	freshModels++
	model := fmt.Sprintf("v0=0.05; kappa=3; theta=0.05; volofvol=0.3; rho=-0.4%03d", freshModels)
	expiries := cell.NewGrid(12, 1)
	for i := range expiries.Cells {
		expiries.Cells[i] = cell.Number(0.3 + 0.01*float64(i))
	}
	for name, args := range map[string][]any{
		"SVPRICE":    {"put", 100, 100, expiries, 0.05, 0, model},
		"SVBOUNDARY": {"put", 100, expiries, 0.05, 0, 0.2, model},
	} {
		requests, got := 0, cell.Grid{}
		for late := true; late; requests++ {
			if requests == len(expiries.Cells) {
				t.Fatalf("%s makes no headway: %v", name, got.Cells)
			}
			ctx := &expiring{Context: t.Context()}
			ctx.left.Store(100)
			got = functions.Named(name).Call(ctx, functions.Example{Args: args}.Grids()...)
			late = slices.ContainsFunc(got.Cells, func(v cell.Value) bool { return v.Kind() == cell.KindError })
		}
		t.Logf("%s took %d requests", name, requests)
		if requests < 2 {
			t.Errorf("%s never ran out of time", name)
		}
		// A model that differs by rounding is solved afresh.
		args[6] = model + "0000000001"
		for i, want := range d.call(name, args...).Cells {
			d.near(name, d.float(got.Cells[i]), d.float(want), 1e-7)
		}
	}
}

func TestColumnOfStochasticPrices(t *testing.T) {
	d := slowDesk(t)
	strikes := cell.NewGrid(1000, 1)
	for i := range strikes.Cells {
		strikes.Cells[i] = cell.Number(98 + float64(i)/250)
	}
	column := d.call("SVPRICE", "put", 100, strikes, 0.5, 0.05, 0, equityModel)
	for i := 1; i < len(strikes.Cells); i++ {
		if rise := d.float(column.Cells[i]) - d.float(column.Cells[i-1]); !(0 < rise && rise < 1.0/250) {
			t.Fatalf("the put rises by %g at the strike %v", rise, strikes.Cells[i])
		}
	}
	d.near("alone", d.number("SVPRICE", "put", 100, 100, 0.5, 0.05, 0, equityModel), d.float(column.Cells[500]), 0)
}

// The engines are tested in their packages; this is that each function hands them the dividends.
func TestCashDividendsReachEveryModel(t *testing.T) {
	d := slowDesk(t)
	const flat = "v0=0.04; kappa=1; theta=0.04; volofvol=0; rho=0"
	paid := [][]any{{"2026-11-02", 2}}
	call := d.number("AMERPRICE", "call", 100, 100, "2027-01-04", 0.05, 0, 0.2, paid, "2026-01-05")
	d.near("SVPRICE", d.number("SVPRICE", "call", 100, 100, "2027-01-04", 0.05, 0, flat, "2026-01-05", paid), call, 2e-3)
	d.near("CAPPEDCALL", d.number("CAPPEDCALL", 100, 100, 300, "2027-01-04", 0.05, 0, 0.2, nil, nil, "2026-01-05", paid), call, 3e-4)
	d.near("AMERBARRIER", d.number("AMERBARRIER", "call", "down-out", 100, 100, 40, "2027-01-04", 0.05, 0, 0.2, nil, "2026-01-05", paid), call, 3e-4)
	d.near("SVBOUNDARY", d.number("SVBOUNDARY", "put", 100, "2027-01-04", 0.05, 0, 0.2, flat, "2026-01-05", paid),
		d.number("EXBOUNDARY", "put", 100, "2027-01-04", 0.05, 0, 0.2, paid, "2026-01-05"), 0.16) // 1% of a standard deviation

	table := [][]any{{"type", "spot", "strike", "years", "market", "rate", "yield"}}
	for _, strike := range []float64{85, 90, 95, 100, 105} {
		table = append(table, []any{"put", 100, strike, 0.5, d.number("AMERPRICE", "put", 100, strike, 0.5, 0.05, 0, 0.2, [][]any{{0.3, 4}}), 0.05, 0})
	}
	without, with := d.figure(d.call("SVFIT", table), "v0"), d.call("SVFIT", table, nil, [][]any{{0.3, 4}})
	d.near("SVFIT", d.number("SVPRICE", "put", 100, 100, 0.5, 0.05, 0, with, nil, [][]any{{0.3, 4}}), table[4][4].(float64), 0.03) // 0.1 vol point
	if without == d.figure(with, "v0") {
		t.Error("the fit without dividends was reused")
	}
}
