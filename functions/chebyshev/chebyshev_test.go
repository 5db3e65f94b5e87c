package chebyshev

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// rounding bounds the error of sums of a dozen terms of size 1, times the 2.4¹⁰ of a change to powers.
const rounding = 1e-11

func TestAgainstCosines(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, angle := rapid.SliceOfN(rapid.Float64Range(-1, 1), 2, 11).Draw(t, "series"), rapid.Float64Range(0.05, 3.1).Draw(t, "angle")
		n, x := len(c), math.Cos(angle)
		series := func(x float64) (sum float64) {
			for k := range c {
				sum += c[k] * math.Cos(float64(k)*math.Acos(x))
			}
			return sum
		}
		near := func(what string, got, want float64) {
			if !(math.Abs(got-want) <= rounding) {
				t.Fatalf("%s: got %v, want %v", what, got, want)
			}
		}
		dirty := func() []float64 { return slices.Repeat([]float64{7}, n) }
		values, slopes := dirty(), dirty()
		Basis(values, x)
		Slopes(slopes, x)
		power := 0.0
		for k, p := range Powers(series, n) {
			near("Basis", values[k], math.Cos(float64(k)*angle))
			near("Slopes", slopes[k], float64(k)*math.Sin(float64(k)*angle)/math.Sin(angle))
			power += p * math.Pow(x, float64(k))
		}
		near("Eval", Eval(c, x), series(x))
		near("Powers", power, series(x))

		for i, points := range [][]float64{Roots(n), Extrema(n - 1)} {
			if len(points) != n || !slices.IsSorted(points) {
				t.Fatalf("the points are %v", points)
			}
			transform, back, weights, sum := []Transform{FromRoots(n), FromExtrema(n - 1)}[i], dirty(), dirty(), 0.0
			transform.Weights(weights, x)
			for j, point := range points {
				near("Tₙ is 0 at its roots and ±1 at its extrema", math.Abs(math.Cos(float64(n-i)*math.Acos(point))), float64(i))
				values[j] = series(point)
				sum += weights[j] * values[j]
			}
			near("Weights", sum, series(x))
			transform.Apply(back, values)
			for k := range c {
				near("Apply", back[k], c[k])
			}
		}
	})
}
