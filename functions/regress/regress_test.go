package regress

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "snell/internal/reference"
)

// rounding is what the normal equations leave, which square the condition of the basis.
const rounding = 1e-7

func sample(n, width int, f func(x []float64) float64) Sample {
	dice, s := NewDice(1), Sample{Width: width}
	for i := range n {
		for range width {
			s.X = append(s.X, dice.Between(1, 3))
		}
		s.Y = append(s.Y, f(s.row(i)))
	}
	return s
}

func TestEachMethodReproducesWhatItSpans(t *testing.T) {
	cubic := func(x []float64) float64 { return 2 - x[0] + 0.5*x[0]*x[0]*x[0] }
	for name, c := range map[string]struct {
		Spec
		width  int
		f      func(x []float64) float64
		within float64
	}{
		"spline":   {Spec{QSpline, 3, 5}, 1, cubic, rounding},
		"many":     {Spec{QSpline, 3, 20}, 1, cubic, rounding},
		"additive": {Spec{Additive, 2, 3}, 3, func(x []float64) float64 { return x[0]*x[0] - 2*x[1] + x[2]*x[2] }, rounding},
		"tensor":   {Spec{Tensor, 2, 3}, 3, func(x []float64) float64 { return x[0]*x[0]*x[1]*x[1] + x[2]*(x[2]+x[0]-x[1]) }, rounding},
		// Its 64 chords, about 1/32 long, miss a curvature of 9 by 9/(8·32²); allow for uneven quantiles.
		"local": {Spec{Local, 3, 5}, 1, cubic, 3e-3},
		// The scale is the largest x, which is 3 within 2/5000.
		"laguerre": {Spec{Laguerre, 3, 1}, 2, func(x []float64) float64 { return 1 + x[0]*x[0]*math.Exp(-x[0]/6) + x[0]*x[1] }, 1e-4},
	} {
		fit := Must(New(t.Context(), c.Spec, sample(5000, c.width, c.f)))
		var scratch []Entry
		for _, x := range [][]float64{{1.1, 2.9, 2}, {2, 1.5, 1.2}, {2.87, 2.2, 2.9}} {
			Near(t, name, fit.At(x[:c.width], &scratch), c.f(x), c.within)
		}
	}
}

// Were the first two variables crossed, the basis would hold no product of the second's square with the third's.
func TestTensorPassesOverAVariableThatRepeatsTheNext(t *testing.T) {
	f := func(x []float64) float64 { return x[1] * x[1] * x[2] * x[2] }
	for _, slope := range []float64{0, -2} {
		s := sample(2000, 3, f)
		for i := range s.Y {
			s.row(i)[0] = 7 + slope*s.row(i)[1]
		}
		var scratch []Entry
		x := []float64{7 + slope*2.9, 2.9, 1.1}
		Near(t, slope, Must(New(t.Context(), Spec{Tensor, 2, 3}, s)).At(x, &scratch), f(x), rounding)
	}
}

// Carriere writes the spline in truncated powers. Gonum's QR fits those to the same noisy data.
func TestSplineIsTheLeastSquaresQSpline(t *testing.T) {
	dice := NewDice(2)
	s := sample(400, 1, func(x []float64) float64 { return math.Sin(4*x[0]) + dice.NormFloat64() })
	sorted := slices.Sorted(slices.Values(s.X))
	powers := func(x float64) []float64 {
		return []float64{1, x, x * x, math.Pow(max(x-sorted[133], 0), 2), math.Pow(max(x-sorted[266], 0), 2)}
	}
	design := mat.NewDense(400, 5, nil)
	for i, x := range s.X {
		design.SetRow(i, powers(x))
	}
	var coefficients mat.VecDense
	if err := coefficients.SolveVec(design, mat.NewVecDense(400, s.Y)); err != nil {
		t.Fatal(err)
	}
	want := func(x float64) float64 { return mat.Dot(&coefficients, mat.NewVecDense(5, powers(x))) }
	fit := Must(New(t.Context(), Spec{QSpline, 2, 3}, s))
	for x := 1.05; x < 3; x += 0.1 {
		Near(t, x, fit.At([]float64{x}, nil), want(x), rounding)
	}
	// Beyond the data it goes on along its tangent, which for a parabola is a central difference.
	for _, end := range [][2]float64{{sorted[0], -1}, {sorted[399], 1}} {
		slope := (want(end[0]+0.01) - want(end[0]-0.01)) / 0.02
		Near(t, end, fit.At([]float64{end[0] + end[1]}, nil), want(end[0])+end[1]*slope, rounding)
	}
}

func TestThinOrFlatDataGivesTheMean(t *testing.T) {
	for name, s := range map[string]Sample{
		"one point":  {X: []float64{5}, Y: []float64{2}, Width: 1},
		"one place":  {X: slices.Repeat([]float64{5, 7}, 300), Y: slices.Repeat([]float64{1, 3}, 150), Width: 2},
		"two points": {X: []float64{4, 6}, Y: []float64{1, 3}, Width: 1},
	} {
		var scratch []Entry
		Near(t, name, Must(New(t.Context(), Spec{Tensor, 3, 7}, s)).At([]float64{5, 7}[:s.Width], &scratch), 2, rounding)
	}
}

func TestNormalEquations(t *testing.T) {
	// The third function is twice the second. Weighted, the points at x = 0 and 1 have means 2 and 7.
	halves := [2]*Normal{NewNormal(3), NewNormal(3)}
	for i, p := range [][3]float64{{0, 1, 2}, {0, 4, 1}, {1, 6, 1}, {1, 8, 1}} {
		halves[i%2].Add([]Entry{{0, 1}, {1, p[0]}, {2, 2 * p[0]}}, p[1], p[2])
	}
	halves[0].Merge(halves[1])
	for i, got := range slices.Concat(halves[0].Solve(), halves[0].Restricted([]int{2, 0}).Solve()) {
		Near(t, i, got, []float64{2, 5, 0, 2.5, 2}[i], 1e-12)
	}
}
