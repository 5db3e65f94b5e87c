// Package regress estimates a conditional mean by least squares on basis functions:
// Carriere's q-splines and local polynomials, Lai and Wong's additive and tensor
// splines, and Longstaff and Schwartz's Laguerre polynomials. It is in the numerics layer.
//
// The bases are sparse, so the normal equations are summed by blocks of rows, in a fixed order,
// and solved by Cholesky's method.
package regress

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/parallel"
)

// Method is a family of basis functions.
type Method uint8

// The methods. With one variable the first three are the same.
const (
	// Tensor is the product of splines in the first two variables, plus a spline in each
	// other, and that one's product with the first. Of three or more variables, the first is left
	// out if it only repeats the second, as a spread's payoff does the gap between the spots.
	Tensor Method = iota
	// Additive is a sum of splines, one in each variable.
	Additive
	// QSpline is a spline in the first variable alone.
	QSpline
	// Local fits a polynomial in the first variable to the points near each place.
	Local
	// Laguerre is damped Laguerre polynomials in each variable, and products with the first.
	Laguerre
)

// MethodNames lists the methods.
var MethodNames = []string{"tensor", "additive", "spline", "local", "laguerre"}

// Spec says how to fit.
type Spec struct {
	Method Method
	Degree int
	// Intervals is the number between a spline's knots, which lie at quantiles. A local
	// polynomial uses two intervals' worth of points.
	Intervals int
}

// Sample is observations: X has a row of Width variables for each Y.
type Sample struct {
	X, Y  []float64
	Width int
}

func (s Sample) row(i int) []float64 { return s.X[i*s.Width : (i+1)*s.Width] }

// sorted returns up to 512 values of a variable, in order, with its least and greatest.
func (s Sample) sorted(variable int) []float64 {
	n := len(s.Y)
	stride := n/512 + 1
	low, high := s.X[variable], s.X[variable]
	values := make([]float64, 0, n/stride+1)
	for i := range n {
		if x := s.X[i*s.Width+variable]; x < low {
			low = x
		} else if x > high {
			high = x
		}
	}
	for i := 0; i < n; i += stride {
		values = append(values, s.X[i*s.Width+variable])
	}
	slices.Sort(values)
	values[0], values[len(values)-1] = low, high
	return values
}

// firstRepeats reports whether the first variable is constant, or a straight line in the second.
func (s Sample) firstRepeats() bool {
	from, to := s.row(0), s.row(0)
	for i := range s.Y {
		if math.Abs(s.row(i)[1]-from[1]) > math.Abs(to[1]-from[1]) {
			to = s.row(i)
		}
	}
	slope := (to[0] - from[0]) / (to[1] - from[1])
	rounding := 1e-9 * (math.Abs(from[0]) + math.Abs(to[0]))
	for i := range s.Y {
		if x := s.row(i); !(math.Abs(x[0]-from[0]-slope*(x[1]-from[1])) <= rounding) {
			return false
		}
	}
	return true
}

// Fit is a fitted function.
type Fit struct {
	spec         Spec
	skip         int // leading variables that are left out
	splines      []*Spline
	scales       []float64 // of each variable, for Laguerre
	size         int
	coefficients []float64
	collapsed    []cubic // the fit itself, if it is one spline
}

// perFunction is the fewest observations for each basis function. With fewer, the
// basis shrinks, down to a parabola and then a constant.
const perFunction = 12

// New fits a sample that is not empty. The result does not depend on the number of cores.
func New(ctx context.Context, spec Spec, s Sample) (*Fit, error) {
	if spec.Method == Local && len(s.Y) >= 100 {
		return local(spec, s), nil
	}
	skip := 0
	if spec.Method == Tensor && s.Width > 2 && s.firstRepeats() {
		skip = 1
	}
	sorted := make([][]float64, s.Width-skip)
	for v := range sorted {
		sorted[v] = s.sorted(skip + v)
	}
	f := shrunk(spec, sorted, len(s.Y))
	f.skip = skip
	return f, f.solve(ctx, s)
}

// shrunk returns the richest basis, up to the one asked for, that so many observations can bear.
func shrunk(spec Spec, sorted [][]float64, observations int) *Fit {
	f := lay(spec, sorted)
	for f.size*perFunction > observations && spec.Degree > 0 {
		switch {
		case spec.Intervals > 1:
			spec.Intervals /= 2
		case spec.Method == Tensor:
			spec.Method = Additive
		case spec.Degree > 2 || observations <= f.size:
			spec.Degree--
		case spec.Method != QSpline && len(sorted) > 1:
			spec.Method = QSpline
		default:
			return f
		}
		f = lay(spec, sorted)
	}
	return f
}

// lay chooses the basis.
func lay(spec Spec, sorted [][]float64) *Fit {
	f := &Fit{spec: spec}
	if spec.Method == QSpline || spec.Method == Local {
		sorted = sorted[:1]
	}
	for _, values := range sorted {
		if spec.Method == Laguerre {
			f.scales = append(f.scales, 1/cmp.Or(max(-values[0], values[len(values)-1]), 1))
		} else {
			f.splines = append(f.splines, NewSpline(Quantiles(values, spec.Intervals), spec.Degree))
		}
	}
	_, f.size = f.row(nil, make([]float64, len(sorted)))
	return f
}

// row appends the basis at a point, and also returns the basis's size.
func (f *Fit) row(row []Entry, x []float64) (_ []Entry, size int) {
	if f.spec.Method == Laguerre {
		row, size = append(row, Entry{0, 1}), 1
		for v, scale := range f.scales {
			z := x[v] * scale
			older, last := 0.0, math.Exp(-z/2)
			for k := range f.spec.Degree {
				row, size = append(row, Entry{size, last}), size+1
				older, last = last, ((float64(2*k+1)-z)*last-float64(k)*older)/float64(k+1)
			}
			if v > 0 {
				row, size = append(row, Entry{size, z * x[0] * f.scales[0]}), size+1
			}
		}
		return row, size
	}

	rest := f.splines
	tensor := f.spec.Method == Tensor && len(rest) > 1
	if tensor {
		a, b := rest[0], rest[1]
		firstA, valuesA := a.At(x[0])
		firstB, valuesB := b.At(x[1])
		for i, p := range valuesA[:a.Order()] {
			for j, q := range valuesB[:b.Order()] {
				row = append(row, Entry{(firstA+i)*b.Size() + firstB + j, p * q})
			}
		}
		size, rest = a.Size()*b.Size(), rest[2:]
	}
	for i, s := range rest {
		v := len(f.splines) - len(rest) + i
		first, values := s.At(x[v])
		for j, p := range values[:s.Order()] {
			row = append(row, Entry{size + first + j, p})
		}
		size += s.Size()
		if tensor {
			row, size = append(row, Entry{size, x[0] * x[v]}, Entry{size + 1, x[1] * x[v]}), size+2
		}
	}
	return row, size
}

func (f *Fit) solve(ctx context.Context, s Sample) error {
	chunk := max(4096, len(s.Y)/16+1)
	parts := make([]*Normal, (len(s.Y)+chunk-1)/chunk)
	err := parallel.For(ctx, len(s.Y), chunk, func(from, to int) {
		n := NewNormal(f.size)
		var row []Entry
		for i := from; i < to; i++ {
			row, _ = f.row(row[:0], s.row(i)[f.skip:])
			n.Add(row, s.Y[i], 1)
		}
		parts[from/chunk] = n
	})
	if err != nil {
		return err
	}
	for _, part := range parts[1:] {
		parts[0].Merge(part)
	}
	f.coefficients = parts[0].Solve()
	if len(f.splines) == 1 {
		f.collapsed = f.splines[0].collapse(f.coefficients)
	}
	return nil
}

// At returns the fitted value at a point. It uses scratch, which may start as nil.
func (f *Fit) At(x []float64, scratch *[]Entry) float64 {
	x = x[f.skip:]
	if f.collapsed != nil {
		i, t, beyond := f.splines[0].locate(x[0])
		return f.collapsed[i].at(t, beyond)
	}
	*scratch, _ = f.row((*scratch)[:0], x)
	return Dot(*scratch, f.coefficients)
}

// local is Carriere's (5.13) to (5.15). It fits at 65 quantiles, each time to the nearest
// points by rank, and joins the fitted values by straight lines.
func local(spec Spec, s Sample) *Fit {
	order := make([]int, len(s.Y))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(s.row(a)[0], s.row(b)[0]), a-b) })
	sorted := make([]float64, len(order))
	for i, at := range order {
		sorted[i] = s.row(at)[0]
	}
	knots := Quantiles(sorted, 64)
	f := &Fit{spec: Spec{Method: QSpline}, splines: []*Spline{NewSpline(knots, 1)}}
	window := min(max(2*len(order)/spec.Intervals, 20), len(order))
	for _, knot := range knots {
		middle, _ := slices.BinarySearch(sorted, knot)
		from := min(max(middle-window/2, 0), len(order)-window)
		width := cmp.Or(sorted[from+window-1]-sorted[from], 1)
		n, row := NewNormal(spec.Degree+1), make([]Entry, spec.Degree+1)
		for i := from; i < from+window; i++ {
			power := 1.0
			for k := range row {
				row[k], power = Entry{k, power}, power*(sorted[i]-knot)/width
			}
			n.Add(row, s.Y[order[i]], 1)
		}
		f.coefficients = append(f.coefficients, n.Solve()[0])
	}
	return f
}
