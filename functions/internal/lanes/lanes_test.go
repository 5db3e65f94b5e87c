package lanes

import (
	"math"
	"slices"
	"testing"

	"snell/internal/reference"
)

// rounding allows for sums of a few dozen terms of size 1.
const rounding = 1e-13

// example is an operator with random stencils, whose diagonals are dominant, and a plain
// statement of what it means.
type example struct {
	*Operator
	rows    []Row
	columns []Column
	dice    reference.Dice
}

// onEachPath runs a test on shapes with and without padding, in Go and, where it runs, in assembly.
func onEachPath(t *testing.T, test func(e example)) {
	defer func(was bool) { vectorised = was }(vectorised)
	for _, vectorised = range slices.Compact([]bool{false, vectorised}) {
		for _, shape := range [][2]int{{3, 1}, {8, 4}, {7, 5}, {19, 14}} {
			e := example{rows: make([]Row, shape[0]), columns: make([]Column, shape[1]), dice: reference.NewDice(1)}
			draw := func() Stencil {
				return Stencil{e.dice.Between(0, 1), e.dice.Between(-3, -2), e.dice.Between(0, 1)}
			}
			for i := range e.rows {
				e.rows[i] = Row{draw(), draw()}
			}
			for j := range e.columns {
				e.columns[j] = Column{e.dice.Between(0, 1), draw(), draw()}
			}
			first, last := &e.columns[0], &e.columns[len(e.columns)-1]
			first.Along.Low, first.Mixed.Low, last.Along.High, last.Mixed.High = 0, 0, 0, 0
			e.Operator = NewOperator(e.rows, e.columns)
			t.Logf("vectorised %v, shape %v", vectorised, shape)
			test(e)
		}
	}
}

// plane returns f on the rows from edge to edge before the end, and 0 elsewhere.
func (e example) plane(edge int, f func(i, j int) float64) []float64 {
	w := e.NewPlanes(1)[0]
	for i := edge; i < len(e.rows)-edge; i++ {
		for j := range e.columns {
			w[i*e.Width+j] = f(i, j)
		}
	}
	return w
}

func (e example) random(int, int) float64 { return e.dice.Between(-1, 1) }

// product applies one stencil down the column and another along the row.
func (e example) product(w []float64, i, j int, down, along Stencil) (sum float64) {
	for di, a := range []float64{down.Low, down.Mid, down.High} {
		for dj, b := range []float64{along.Low, along.Mid, along.High} {
			if b != 0 {
				sum += a * b * w[(i+di-1)*e.Width+j+dj-1]
			}
		}
	}
	return sum
}

func (e example) a1(w []float64, i, j int, carry float64) float64 {
	return e.product(w, i, j, e.rows[i].Bend.Times(e.columns[j].Diffusion).Plus(e.rows[i].Slope.Times(carry)), Stencil{Mid: 1})
}

func (e example) a2(w []float64, i, j int) float64 {
	return e.product(w, i, j, Stencil{Mid: 1}, e.columns[j].Along)
}

func same(t *testing.T, got, want []float64) {
	t.Helper()
	for at := range want {
		reference.Near(t, at, got[at], want[at], rounding)
	}
}

func TestApply(t *testing.T) {
	onEachPath(t, func(e example) {
		w, source := e.plane(0, e.random), e.plane(1, e.random)
		want := e.plane(1, func(i, j int) float64 {
			return 0.7*source[i*e.Width+j] + 0.2*e.product(w, i, j, e.rows[i].Slope, e.columns[j].Mixed) + 0.3*(e.a1(w, i, j, 0.5)+e.a2(w, i, j))
		})
		e.Apply(source, source, w, Weights{Source: 0.7, Cross: 0.2, Straight: 0.3, Carry: 0.5})
		same(t, source, want)
	})
}

func TestSolveUndoesTheProduct(t *testing.T) {
	onEachPath(t, func(e example) {
		s := e.NewSolver()
		for _, h := range []float64{0.8, 0.3} {
			s.Set(h, 0.5)
			for range 2 { // the second time with the factors kept
				want := e.plane(1, e.random)
				half := e.plane(1, func(i, j int) float64 { return want[i*e.Width+j] - h*e.a2(want, i, j) })
				right := e.plane(1, func(i, j int) float64 { return half[i*e.Width+j] - h*e.a1(half, i, j, 0.5) })
				got := e.plane(1, e.random)
				s.Solve(got, right)
				same(t, got, want)
			}
		}
	})
}

func TestCombine(t *testing.T) {
	onEachPath(t, func(e example) {
		a, b, c, d := e.plane(0, e.random), e.plane(0, e.random), e.plane(0, e.random), e.plane(0, e.random)
		want := e.plane(0, func(i, j int) float64 {
			at := i*e.Width + j
			return a[at] + 2*b[at] - 3*c[at] + 5*d[at]
		})
		e.Combine(a, [4]float64{1, 2, -3, 5}, [4][]float64{a, b, c, d})
		same(t, a, want)
	})
}

func TestFloor(t *testing.T) {
	onEachPath(t, func(e example) {
		w, change, pressure := e.plane(0, e.random), e.plane(0, e.random), e.plane(0, e.random)
		floors := make([]float64, len(e.rows))
		for i := range floors {
			floors[i] = e.dice.Between(-1, 0)
		}
		floors[1] = math.Inf(-1)
		held := func(i, j int) float64 { return w[i*e.Width+j] + change[i*e.Width+j] - pressure[i*e.Width+j]/4 }
		want := e.plane(0, func(i, j int) float64 { return max(held(i, j), floors[i]) })
		pressed := e.plane(0, func(i, j int) float64 { return 4 * max(floors[i]-held(i, j), 0) })
		e.Floor(w, change, pressure, floors, 0.25)
		same(t, w, want)
		same(t, pressure, pressed)

		change[0] = math.NaN()
		e.Floor(w, change, pressure, floors, 0.25)
		if !math.IsNaN(w[0]) {
			t.Errorf("the floor turned NaN into %g", w[0])
		}
	})
}
