package functions

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

func TestEveryExample(t *testing.T) {
	for _, f := range All() {
		got := f.Call(t.Context(), f.Example.Grids()...)
		for r, row := range strings.Split(f.Example.Result, "; ") {
			for c, want := range strings.Split(row, ", ") {
				v := got.At(min(r, got.Rows-1), min(c, got.Cols-1))
				shown := v.String()
				if x, ok := v.Float(); ok {
					_, decimals, _ := strings.Cut(want, ".")
					shown = strconv.FormatFloat(x, 'f', len(decimals), 64)
				}
				if strings.HasPrefix(want, "0.") && strings.Trim(want, "0.") == "" {
					t.Errorf("%s's example is rounded to %s, which any small number would pass for", f.Name, want)
				}
				_, message := v.Failure()
				if shown != want {
					t.Errorf("%s, row %d, column %d: got %v %s, want %q", f.Name, r+1, c+1, v, message, want)
				}
			}
		}
	}
}

func TestRanges(t *testing.T) {
	g := run(t, "AMERPUT", 100, []any{90, 100, nil}, [][]any{{0.5, 1}}, 0.05, 0, 0.2)
	if g.Rows != 3 || g.Cols != 2 || g.At(1, 1) != run(t, "AMERPUT", 100, 100, 1, 0.05, 0, 0.2).Cells[0] || g.At(2, 0) != cell.Empty {
		t.Errorf("a row against a column gives %s", cell.Literal(g))
	}
	g = run(t, "AMERPRICE", []any{"P", "", 0, "put", "x"}, 100, []any{100, nil, 0, nil, 100}, 1, []any{nil, nil, 0, 0, 0}, 0, 0.2)
	Near(t, "a blank rate is 0", numberIn(t, g.Cells[0]), value(t, "EUROPRICE", "put", 100, 100, 1, 0, 0, 0.2), 0)
	if g.Cells[1] != cell.Empty || g.Cells[2] != cell.Empty {
		t.Errorf("unused rows give %s", cell.Literal(g))
	}
	refuses(t, g.Cells[3], "#VALUE!", "strike is blank")
	refuses(t, g.Cells[4], `type is "x"`)
	refuses(t, run(t, "AMERPUT", []any{1, 2}, []any{1, 2, 3}, 1, 0, 0, 0.2).Cells[0], "spot has 2 rows and strike has 3")
	refuses(t, run(t, "AMERGREEKS", "p", []any{1, 2}, [][]any{{1, 2}}, 1, 0, 0, 0.2).Cells[0], "a row for each contract")
	refuses(t, run(t, "EXREGION", "p", []any{1, 2}, 1, 0.05, 0, 0.2).Cells[0], "takes one contract")
	if g = run(t, "AMERGREEKS", "p", 100, [][]any{{90, -1}}, 1, 0.05, 0, 0.2); g.Rows != 2 || g.Cols != 6 || g.At(1, 5).Kind() != cell.KindError {
		t.Errorf("a row of contracts gives %s", cell.Literal(g))
	}
}

func TestSlipsGetAMessage(t *testing.T) {
	for _, c := range []struct {
		args []any
		want string
	}{
		{[]any{100, 100, 90, 0.05, 0, 0.2}, "expiry is 90, but without asof"},
		{[]any{100, 100, 0.5, 0.05, 0, 0.2, nil, 46000}, "expiry is 0.5, but with asof"},
		{[]any{100, 100, 45999, 0.05, 0, 0.2, nil, 46000}, "expired"},
		{[]any{100, 100, -0.1, 0.05, 0, 0.2}, "expired"},
		{[]any{100, 100, nil, 0.05, 0, 0.2}, "expiry is blank"},
		{[]any{100, 100, 1, 5, 0, 0.2}, "rate is 5"},
		{[]any{100, 100, 1, 0.05, -1, 0.2}, "yield is -1"},
		{[]any{100, 100, 1, 0.05, 0, 20}, "write 0.2"},
		{[]any{100, 100, 1, 0.05, 0, 0}, "vol is 0"},
		{[]any{true, 100, 1, 0.05, 0, 0.2}, "spot is TRUE"},
		{[]any{"1,5", 100, 1, 0.05, 0, 0.2}, `spot is "1,5"`},
		{[]any{cell.Error(cell.NoValue, ""), 100, 1, 0.05, 0, 0.2}, "#N/A spot is #N/A"},
		{[]any{100, 100, "03/04/2027", 0.05, 0, 0.2, nil, 46000}, "day first or month first"},
		{[]any{100, 100, 1, 0.05, 0, 0.2, [][]any{{46100, 1}}}, "an ex-date in dividends is 46100"},
		{[]any{100, 100, 46100, 0.05, 0, 0.2, [][]any{{1, 46050}}, 46000}, "an ex-date in dividends is 1"},
		{[]any{100, 100, 1, 0.05, 0, 0.2, 46000}, "two columns"},
		{[]any{100, 100, 1, 0.05, 0, 0.2, [][]any{{0.5, nil}}}, "an amount in dividends is blank"},
	} {
		refuses(t, run(t, "AMERCALL", c.args...).Cells[0], c.want)
	}
	refuses(t, run(t, "AMERGREEKS", "p", 100, 100, 1, 0, 0, 0.2, nil, nil, "price,zomma").Cells[0], `"zomma"`, "exdateboundary")
	refuses(t, run(t, "EXBOUNDARY", "call", 100, 1, 0.05, 0, 0.2).Cells[0], "#N/A", "not optimal at any spot")
	refuses(t, run(t, "TERMPRICE", "p", 100, 100, 1, [][]any{{0.5, 0, 0, 0.4}, {1, 0, 0, 0.2}}).Cells[0], "total variance", "falls")
}

func TestDates(t *testing.T) {
	put := func(expiry, dividends, asof any) float64 {
		return value(t, "AMERPUT", 100, 100, expiry, 0.05, 0, 0.2, dividends, asof)
	}
	Near(t, "whole days", put("Fri Mar 20 2026", nil, "2026-01-19"), put(60.0/365, nil, 0), 0)
	Near(t, "16:00", put("2026-01-19", nil, "2026-01-19 10:00"), put(0.25/365, nil, nil), 1e-9) // a serial holds a time to 1e-6 s
	Near(t, "expiry 0", value(t, "AMERPUT", 90, 100, 0, 0.05, 0, 0.2), 10, 0)
	ignored := [][]any{{"Ex-date", "Amount"}, {46200, 1}, {nil, nil}, {46000, 1}, {0, 0}, {45000, 1}}
	Near(t, "dividends outside the life", put(46100, ignored, 46000), put(100.0/365, nil, nil), 0)
	Near(t, "dividends in any order", put(46100, [][]any{{46080, 1}, {46020, 2}}, 46000), put(100.0/365, [][]any{{20.0 / 365, 2}, {80.0 / 365, 1}}, nil), 0)

	// 2026-01-16 is a Friday, and so the last day before an ex-date on the Monday.
	advice := func(asof string) cell.Grid {
		return run(t, "AMERGREEKS", "call", 130, 100, "2026-02-20", 0.04, 0, 0.2, [][]any{{"2026-01-19", 2}}, asof, "boundary,exercise,nextexdate,exdateboundary")
	}
	friday, thursday := advice("2026-01-16"), advice("2026-01-15")
	if !friday.Cells[1].True() || thursday.Cells[1].True() || numberIn(t, friday.Cells[0]) <= numberIn(t, friday.Cells[3]) || numberIn(t, thursday.Cells[2]) != 46041 {
		t.Errorf("Friday gives %s and Thursday %s", cell.Literal(friday), cell.Literal(thursday))
	}
	refuses(t, thursday.Cells[0], "#N/A", "2026-01-19")
	Near(t, "seen coming", numberIn(t, thursday.Cells[3]), numberIn(t, friday.Cells[3]), 1e-6)
}

func TestSameBitsAloneInARangeAndOnOneCore(t *testing.T) {
	var strikes []any
	for i := range 700 {
		strikes = append(strikes, 70+float64(i)/10)
	}
	calls := func() []cell.Value {
		return slices.Concat(run(t, "AMERPUT", 100, strikes, 1, 0.05, 0.01, 0.2).Cells, run(t, "AMERPUT", 100, strikes[:20], 1, 0.05, 0, 0.2, [][]any{{0.5, 1}}).Cells,
			run(t, "LSMVALUE", "basketput", []any{100, 90}, 100, 1, 0.05, 0, 0.2, 8, 0.3, "paths=20000").Cells)
	}
	many := calls()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !slices.Equal(many, calls()) || many[333] != run(t, "AMERPUT", 100, strikes[333], 1, 0.05, 0.01, 0.2).Cells[0] {
		t.Error("the results differ")
	}
}

func TestAPanicCostsOneCell(t *testing.T) {
	f := &Function{Params: []*Param{spotParam}, eval: each(quick, func(in *inputs) (float64, error) { return []float64{7, 8, 9}[int(in.Spot)], nil })}
	g := f.Call(t.Context(), cell.Of([]any{1, 5, 2}))
	refuses(t, g.Cells[1], "#VALUE!", "report")
	if numberIn(t, g.Cells[0])+numberIn(t, g.Cells[2]) != 17 {
		t.Errorf("got %s", cell.Literal(g))
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, name := range []string{"AMERPUT", "LSMREPORT", "EXREGION", "NPHEDGE"} {
		refuses(t, Named(name).Call(ctx, Named(name).Example.Grids()...).Cells[0], "cancelled")
	}
}

// Each function's example has one or two arguments replaced by something extreme or wrong.
func TestEveryFunctionSurvivesAnyArgument(t *testing.T) {
	wrong := []any{nil, "", "abc", true, cell.Error("#REF!", ""), 0, -1, 1e300, -1e300, 46000, "2026-03-20", []any{1, "x"}, [][]any{{1, 2}, {3, 4}}, "a=1"}
	extreme := []float64{1e-300, 1e-40, 1e-9, 1e-3, 0.99, -0.99, -0.02, 2, 5.9, 49, 1e9, 1e49}
	for i, f := range All() {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			dice, tries := NewDice(uint64(i)), 300
			if f.Slow {
				tries = 40
			}
			for range Tries(tries) {
				args := append(f.Example.Grids(), make([]cell.Grid, len(f.Params))...)[:len(f.Params)]
				for j, p := range f.Params {
					if p == lsmOptionsParam {
						args[j] = cell.Of("paths=500; outer=10; inner=5")
					} else if p == hedgeOptions {
						args[j] = cell.Of("paths=10")
					}
				}
				for range 1 + dice.IntN(2) {
					j := dice.IntN(len(args))
					args[j] = cell.Of(extreme[dice.IntN(len(extreme))])
					if dice.IntN(3) == 0 {
						args[j] = cell.Of(wrong[dice.IntN(len(wrong))])
					}
				}
				g := f.Call(t.Context(), args...)
				for _, v := range g.Cells {
					code, message := v.Failure()
					named := slices.ContainsFunc(f.Params, func(p *Param) bool { return strings.Contains(message, p.Name) })
					if x, _ := v.Float(); v.Kind() == cell.KindBlank || math.IsNaN(x) || code == cell.BadInput && !named || strings.Contains(message, "please report") || strings.Contains(message, "too large or too small") {
						var shown []string
						for _, arg := range args {
							text := cell.Literal(arg)
							shown = append(shown, text[:min(len(text), 30)])
						}
						t.Fatalf("(%s) gives %v %s", strings.Join(shown, ", "), v, message)
					}
				}
			}
		})
	}
}
