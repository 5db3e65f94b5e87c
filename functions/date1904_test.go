package functions

import (
	"regexp"
	"slices"
	"testing"

	"snell/functions/cell"
)

// Each call is written once, with its dates made by day, and must give the same in both systems.
func TestCallsIn1904(t *testing.T) {
	type day = func(serial float64) float64
	for name, args := range map[string]func(d day) []any{
		"AMERPUT": func(d day) []any { return []any{100, 100, "2027-01-20", 0.05, 0, 0.2, nil, d(46377)} },
		"AMERCALL": func(d day) []any {
			return []any{90000, 80000, d(46500), 0.05, 0, 0.2, [][]any{{d(46400), 4000}, {"2027-03-01", 4000}}, 20261221}
		},
		"AMERPRICE": func(d day) []any {
			table := [][]any{{"Ex-Dividend Date", "Amount", "Pay Date"}, {d(46400), 4000, d(46420)}}
			return []any{"call", 90000, 80000, d(46500), 0.05, 0, 0.2, table, d(46377)}
		},
		"HOLIDAYS": func(d day) []any { return []any{d(46377), d(46420)} },
		"DIVFORECAST": func(d day) []any {
			return []any{[][]any{{d(45980), 1}, {d(46071), 1}, {d(46162), 1}, {d(46253), 1}, {d(46344), 1}}, d(46600), d(46377)}
		},
		"BERMPRICE": func(d day) []any {
			return []any{"put", 90, 100, d(46700), 0.05, 0, 0.2, []any{d(46400), d(46500)}, nil, d(46377)}
		},
		"TERMPRICE": func(d day) []any {
			return []any{"put", 90, 100, d(46700), [][]any{{"rate", "time", "yield", "vol"}, {0.03, d(46500), 0, 0.2}, {0.05, d(46700), 0, 0.3}}, nil, nil, d(46377)}
		},
		"EXREGION": func(d day) []any { return []any{"put", 100, d(46700), 0.05, 0, 0.2, nil, d(46377), 2} },
		"HISTVOL":  func(day) []any { return []any{[]any{45000, 45100, 44800, 45300}, 3} },
		"ATMVOL": func(d day) []any {
			return []any{[][]any{{"type", "spot", "strike", "expiry", "date", "market"},
				{"call", 45000, 45000, d(46407), d(46377), 1000}, {"put", 45000, 45000, d(46407), d(46377), 1000}}}
		},
	} {
		f := Named(name)
		want := f.Call(t.Context(), Example{Args: args(func(x float64) float64 { return x })}.Grids()...)
		given := Example{Args: args(func(x float64) float64 { return x - 1462 })}
		grids := given.Grids()
		got := f.Call1904(t.Context(), grids...)
		dates := 0
		for i, v := range want.Cells {
			x, _ := v.Float()
			if v.IsDate() {
				want.Cells[i] = cell.Number(x - 1462)
				dates++
			}
		}
		if cell.Literal(got) != cell.Literal(want) || got.Cells[len(got.Cells)-1].Kind() != cell.KindNumber {
			t.Errorf("%s gives %s, want %s", name, cell.Literal(got), cell.Literal(want))
		}
		if (dates > 0) != slices.Contains([]string{"EXREGION", "ATMVOL", "HOLIDAYS", "DIVFORECAST"}, name) {
			t.Errorf("%s has %d dates in its result", name, dates)
		}
		if !slices.EqualFunc(grids, given.Grids(), func(a, b cell.Grid) bool { return cell.Literal(a) == cell.Literal(b) }) {
			t.Errorf("%s changed its arguments", name)
		}
	}
}

func TestDatesAmongOptionsAreMoved(t *testing.T) {
	g := cell.Of([][]any{{"asof", 44915}, {"spot", 44915}, {"paths=50000; as of=44915.5", nil}})
	moveOptions(g)
	if got, want := cell.Literal(g), `{"asof",46377;"spot",44915;"paths=50000; as of=46377.5",""}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// A new argument that takes dates must be named in dateLayouts.
func TestEveryArgumentWithDatesHasALayout(t *testing.T) {
	speaksOfDates := regexp.MustCompile(`(?i)\bdates?\b`)
	for _, f := range All() {
		for _, p := range f.Params {
			byPosition := f.Name == "LSMPATHS" // its dates are columns
			if speaksOfDates.MatchString(p.Help) && dateLayouts[p.Name] == nil && !byPosition && p.Name != "outputs" {
				t.Errorf("%s of %s takes dates, and dateLayouts does not say where", p.Name, f.Name)
			}
		}
	}
}
