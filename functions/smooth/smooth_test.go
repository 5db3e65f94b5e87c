package smooth

import (
	"testing"

	. "snell/internal/reference"
)

func shared(t *testing.T, name string) []Row { return Read(t, Shared(t, "reference/"+name)) }

// The references are R's smooth.spline, with their own stated tolerances.
func TestSplineMatchesR(t *testing.T) {
	all := shared(t, "spline_points.csv")
	for _, fit := range shared(t, "spline_fits.csv") {
		var points []Point
		var rows []Row
		for _, row := range all {
			if row["case"] == fit["case"] {
				points, rows = append(points, Point{row.Number("x"), row.Number("y"), row.Number("weight")}), append(rows, row)
			}
		}
		s := NewSpline(points, 0)
		Near(t, fit["case"], s.DF, fit.Number("df"), fit.Number("tol_df"))
		Near(t, fit["case"], s.GCV, fit.Number("gcv"), fit.Number("tol_gcv"))
		for _, row := range rows {
			Near(t, row, s.At(row.Number("x")), row.Number("fitted"), fit.Number("tol_fitted"))
		}
	}
}

func TestKernelMatchesStatsmodels(t *testing.T) {
	for name, suffixes := range map[string][]string{"kernel_1d": {""}, "kernel_2d": {"1", "2"}} {
		vector := func(row Row, prefix string) (v Vector) {
			for i, suffix := range suffixes {
				v[i] = row.Number(prefix + suffix)
			}
			return v
		}
		var data []Observation
		for _, row := range shared(t, name+"_data.csv") {
			data = append(data, Observation{vector(row, "x"), row.Number("y"), 1})
		}
		for _, row := range shared(t, name+"_fits.csv") {
			Near(t, row, Must(NewKernel(t.Context(), data, vector(row, "bandwidth"), false)).At(vector(row, "x")), row.Number("fitted"), row.Tolerance())
		}
	}
}

// As one point moves, GCV's best value leaps between a line and a curve. The fit must not.
func TestQuickSplineIsContinuous(t *testing.T) {
	const step = 1e-4
	dice := NewDice(2)
	for range 5 {
		points := make([]Point, 6)
		for i := range points {
			points[i] = Point{float64(i), 0.1 * dice.Float64(), 1}
		}
		last := NewQuickSpline(points).At(2)
		for range 3000 {
			points[3].Y += step
			now := NewQuickSpline(points).At(2)
			Near(t, points, now, last, 10*step) // a leap is some hundreds of steps
			last = now
		}
	}
}

// A local linear fit and a smoothing spline both pass a straight line through unchanged.
func TestStraightLinesSurvive(t *testing.T) {
	dice := NewDice(1)
	var data []Observation
	var points []Point
	for range 200 {
		x, y := dice.Float64(), dice.Float64()
		data, points = append(data, Observation{Vector{x, y}, 2*x - 3*y, 1}), append(points, Point{x, 2*x + 1, 1 + y})
	}
	Near(t, "kernel", Must(NewKernel(t.Context(), data, Vector{0.2, 0.2}, true)).At(Vector{1, 0}), 2, 1e-4) // the ridge is 1e-6
	Near(t, "spline", NewSpline(points, 1e-3).At(1.5), 4, 1e-7)
}
