package functions

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"snell/functions/cell"
	. "snell/internal/reference"
)

// The sweep moves each number in a call in small steps, and fails where the result jumps. It starts
// from the example of every function that takes an expiry or a rate, so a new one joins by itself.

// unswept gives the reason for each such function that is left out.
var unswept = map[string]string{
	"LSMVALUE":    "it is LSMREPORT's value, without the error that says how far it may jump",
	"LSMBOUNDARY": "it gives the extremes of a sample",
}

const fewPaths = "paths=400; outer=10; inner=1"

// sweptInstead replaces an example that is too slow, or that misses some of the function's methods.
var sweptInstead = map[string][][]any{
	"LSMREPORT": {
		// With one date these are exact, so the least jump in a formula shows.
		{"maxcall", []any{100, 100, 100}, 100, 1, 0.05, 0.1, []any{0.2, 0.2, 0.25}, 1, nil, fewPaths},
		// The ratio of the vols sets the size of a quadrature rule, and these two pass through 20 to 60.
		{"maxcall", []any{100, 100, 100}, 100, 1, 0.05, 0.1, []any{0.1, 0.1, 0.22}, 1, nil, fewPaths},
		{"minput", []any{100, 95}, 100, 1, 0.05, 0.02, []any{0.2, 0.3}, 1, 0.7, fewPaths},
		{"MIN(S,110)-K", 100, 100, 1, 0.05, 0.02, 0.3, 1, nil, fewPaths},
		{"put", 100, 100, 1, 0.05, 0.02, 0.3, 4, nil, fewPaths},
	},
}

// sweptAlso adds, to the long run, contracts that take other paths through an engine.
var sweptAlso = map[string][][]any{
	"AMERPRICE":    {{"put", 100, 100, 2, -0.01, -0.03, 0.1}, {"put", 100, 100, 10, 0.05, 0.05, 1.2}},
	"AMERBARRIER":  {{"put", "down-in", 100, 100, 90, 1, 0.05, 0.02, 0.3}, {"call", "up-out", 100, 100, 150, 1, 0.05, 0.02, 0.3}},
	"AMERLOOKBACK": {{"put", 100, 100, 70, 1, 0.05, 0.02, 0.3}, {"put", 100, "floating", 110, 1, 0.05, 0.02, 0.9}},
	"CAPPEDCALL":   {{100, 100, 130, 1, 0.05, 0.08, 0.3}},
	"SVPRICE":      {{"put", 100, 100, 1, 0.05, 0.02, "v0=0.04; kappa=2; theta=0.06; volofvol=0.6; rho=-0.7; yieldkappa=1; yieldvol=0.02"}},
}

// allowedJump is the largest jump in a figure, as a share of the spot or strike for an amount of
// money. A grid's error changes where it gains a node, so it is the accuracy that is promised.
func allowedJump(f *Function) float64 {
	switch f.Name {
	case "SVPRICE":
		return 2e-5
	case "SVBOUNDARY":
		return 2e-3
	case "EXBOUNDARY", "EXREGION", "CAPPEDREGION", "AMERGREEKS": // these give critical spots
		return 1e-4
	}
	return 5e-6
}

// jumpsByContract reports whether a call is at a place where the true value jumps: with the spot on
// a barrier, or an ex-date on one of a few exercise dates.
func jumpsByContract(f *Function, args []cell.Grid) bool {
	number := func(name string) float64 {
		if i := place(f, name); i >= 0 && len(args[i].Cells) > 0 {
			x, _ := args[i].Cells[0].Float()
			return x
		}
		return 0
	}
	exStep := number("dividends") / number("expiry") * (number("dates") + number("steps"))
	return math.Abs(number("barrier")/number("spot")-1) < 1e-6 || exStep > 0 && math.Abs(exStep-math.Round(exStep)) < 1e-6
}

func place(f *Function, name string) int {
	return slices.IndexFunc(f.Params, func(p *Param) bool { return p.Name == name })
}

// knob is one number in a call.
type knob struct {
	name  string
	value float64
	set   func(args []cell.Grid, x float64)
}

var numberSetting = regexp.MustCompile(`(\w+)=(-?[\d.]+)`)

// knobs lists the numbers of a call: single values, optional ones that are left out, the cells of
// small ranges, and the settings in text. Counts are among them, and are refused when moved.
func knobs(f *Function, args []cell.Grid) (all []knob) {
	for i, p := range f.Params {
		if len(args[i].Cells) == 0 && p.Scalar() && p != asofParam {
			all = append(all, knob{p.Name, 0, func(args []cell.Grid, x float64) { args[i] = cell.Of(x) }})
		}
		for j, v := range args[i].Cells {
			put := func(args []cell.Grid, v cell.Value) {
				args[i].Cells = slices.Clone(args[i].Cells)
				args[i].Cells[j] = v
			}
			if x, ok := v.Float(); ok && len(args[i].Cells) <= 8 {
				all = append(all, knob{fmt.Sprint(p.Name, "[", j, "]"), x, func(args []cell.Grid, x float64) { put(args, cell.Number(x)) }})
			}
			text := v.String()
			for _, at := range numberSetting.FindAllStringSubmatchIndex(text, -1) {
				all = append(all, knob{text[at[2]:at[3]], Must(strconv.ParseFloat(text[at[4]:at[5]], 64)), func(args []cell.Grid, x float64) {
					put(args, cell.Text(fmt.Sprint(text[:at[4]], x, text[at[5]:])))
				}})
			}
		}
	}
	return all
}

// starts returns the calls from which a function is swept: its example, and in the long run that
// with the other type, with a cash dividend, and any more contracts.
func starts(f *Function) (calls [][]cell.Grid) {
	lists := sweptInstead[f.Name]
	if lists == nil {
		lists = [][]any{f.Example.Args}
	}
	for _, list := range slices.Concat(lists, Effort(nil, sweptAlso[f.Name])) {
		args := Example{Args: list}.Grids()
		calls = append(calls, append(args, make([]cell.Grid, len(f.Params)-len(args))...))
	}
	if !Long() {
		return calls
	}
	first := calls[0]
	if i := place(f, "type"); i >= 0 && place(f, "price") < 0 {
		other := slices.Clone(first)
		other[i] = cell.Of(map[string]string{"call": "put", "put": "call"}[first[i].Cells[0].String()])
		calls = append(calls, other)
	}
	if i := place(f, "dividends"); i >= 0 && first[i].IsVoid() && place(f, "expiry") >= 0 && sweptInstead[f.Name] == nil {
		if years, ok := first[place(f, "expiry")].Cells[0].Float(); ok {
			paying := slices.Clone(first)
			paying[i] = cell.Of([][]any{{0.3 * years, 0.01 * size(f, first)}})
			calls = append(calls, paying)
		}
	}
	return calls
}

// size returns the largest spot or strike of a call, or 1.
func size(f *Function, args []cell.Grid) float64 {
	most := 1.0
	for i, p := range f.Params {
		for _, v := range args[i].Cells {
			if x, ok := v.Float(); ok && (p.Name == "spot" || p.Name == "strike") {
				most = max(most, x)
			}
		}
	}
	return most
}

// figure is a cell of a result, NaN if it is no number, and how far it may jump.
type figure struct{ value, slack float64 }

// measure calls a function. A figure that comes with a standard error may jump by six of them.
func measure(t *testing.T, f *Function, args []cell.Grid) (all []figure) {
	g, slack := f.Call(t.Context(), args...), allowedJump(f)*size(f, args)
	if f.Name == "LSMREPORT" && g.Cols == 2 {
		for _, row := range []int{0, 4} { // the value and the European value, each above its error
			all = append(all, figure{numberIn(t, g.At(row, 1)), slack + 6*numberIn(t, g.At(row+1, 1))})
		}
		return all
	}
	for _, v := range g.Cells {
		x, ok := v.Float()
		if !ok {
			x = math.NaN()
		}
		all = append(all, figure{x, slack})
	}
	return all
}

// jump is a place at which a figure of a result leaps.
type jump struct {
	figure       int
	at, from, to float64
}

// findJump looks at f in so many steps, and closes in on the few that are least like their
// neighbours. A bend or a kink shrinks to nothing as a step is halved, and a jump does not.
func findJump(f func(x float64) []figure, low, high float64, steps, suspects int) (found *jump, numbers int) {
	step := (high - low) / float64(steps)
	results, width := make([][]figure, steps+1), 0
	for i := range results {
		results[i] = f(low + float64(i)*step)
		width = max(width, len(results[i]))
	}
	pick := func(result []figure, j int) figure {
		if len(result) != width {
			return figure{math.NaN(), 0}
		}
		return result[j]
	}
	type suspect struct {
		figure, step int
		slope, odd   float64
	}
	var odd []suspect
	for j := range width {
		rise := func(i int) float64 { return pick(results[i+1], j).value - pick(results[i], j).value }
		for i := 1; i < steps-1; i++ {
			usual := (rise(i-1) + rise(i+1)) / 2
			s := suspect{j, i, usual / step, math.Abs(rise(i)-usual) / pick(results[i], j).slack}
			if s.odd > 1 {
				odd = append(odd, s)
			}
			if !math.IsNaN(s.odd) {
				numbers++
			}
		}
	}
	slices.SortFunc(odd, func(a, b suspect) int { return int(math.Copysign(1, b.odd-a.odd)) })
	for _, s := range odd[:min(len(odd), suspects)] {
		x, a, b := low+float64(s.step)*step, results[s.step][s.figure], results[s.step+1][s.figure]
		for halvings, h := 0, step; math.Abs(b.value-a.value-s.slope*h) > max(a.slack, b.slack); halvings++ {
			if halvings == 30 { // even a square root has by now shrunk 30,000 times
				return &jump{s.figure, x, a.value, b.value}, numbers
			}
			h /= 2
			middle := pick(f(x+h), s.figure)
			if left, right := middle.value-a.value, b.value-middle.value; math.Abs(left-s.slope*h) > math.Abs(right-s.slope*h) {
				b, s.slope = middle, right/h
			} else {
				x, a, s.slope = x+h, middle, left/h
			}
		}
	}
	return nil, numbers
}

func TestNoJumps(t *testing.T) {
	Lengthy(t)
	for _, f := range All() {
		if unswept[f.Name] != "" || place(f, "expiry") < 0 && place(f, "rate") < 0 {
			continue
		}
		t.Run(f.Name, func(t *testing.T) {
			dice, numbers := NewDice(1), 0
			steps, suspects := Effort(30, 120), Effort(1, 4)
			slow := f.Slow && sweptInstead[f.Name] == nil
			if slow {
				steps, suspects = Effort(4, 16), 1
			}
			for _, args := range starts(f) {
				for i, k := range knobs(f, args) {
					if slow && !Long() && i%4 != 0 && numbers > 0 {
						continue
					}
					// The ends are drawn, so that no step falls on a round number.
					low, high := k.value*dice.Between(0.7, 0.75), k.value*dice.Between(1.35, 1.4)
					if k.value == 0 {
						high = dice.Between(0.09, 0.1)
					}
					moved := func(x float64) []cell.Grid {
						call := slices.Clone(args)
						k.set(call, x)
						return call
					}
					found, n := findJump(func(x float64) []figure { return measure(t, f, moved(x)) }, low, high, steps, suspects)
					numbers += n
					if found != nil && !jumpsByContract(f, moved(found.at)) {
						t.Errorf("%s: as %s passes %.12g, figure %d jumps from %v to %v", literal(args), k.name, found.at, found.figure, found.from, found.to)
					}
				}
			}
			if numbers == 0 {
				t.Error("the sweep saw no numbers; give it a contract in sweptInstead, or a reason in unswept")
			}
		})
	}
}

func literal(args []cell.Grid) (texts []string) {
	for _, g := range args {
		texts = append(texts, fmt.Sprintf("%.60s", cell.Literal(g)))
	}
	return texts
}

func TestTheSweepTellsAJumpFromABend(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(x float64) float64
		jumps bool
	}{
		"a curve":     {math.Exp, false},
		"a kink":      {func(x float64) float64 { return math.Abs(x - 0.47) }, false},
		"a root":      {func(x float64) float64 { return math.Sqrt(max(x-0.47, 0)) }, false},
		"a small one": {func(x float64) float64 { return math.Exp(x) + 1e-3*math.Floor(x+0.53) }, true},
		"a notch":     {func(x float64) float64 { return math.Exp(x) - 0.01*float64(int(20*x)/13*(1-int(20*x)/14)) }, true},
	} {
		if found, _ := findJump(func(x float64) []figure { return []figure{{c.f(x), 1e-4}} }, 0, 1, 30, 1); (found != nil) != c.jumps {
			t.Errorf("%s: found %v", name, found)
		}
	}
}
