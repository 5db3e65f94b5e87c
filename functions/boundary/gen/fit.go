package main

import (
	"cmp"
	"log"
	"math"
	"slices"

	"snell/functions/boundary"
	"snell/functions/chebyshev"
	"snell/functions/kernel"
)

const (
	// maxTerms bounds the cost of a look-up.
	maxTerms = 104
	// What a tile's error may do, at worst, to a price (as a share of the strike)
	// and to today's critical spot (as a share of it).
	priceTolerance    = 2e-8
	boundaryTolerance = 2e-6
	// depthTolerance holds where those two would allow anything, because the rate
	// or the vol is tiny. It keeps Greeks near the boundary right in relative terms.
	depthTolerance = 4e-5

	side  = kernel.Degrees
	cells = side * side * side
)

// cube holds a row for each sample, or for each triple of degrees.
type cube [cells]kernel.Row

func indices(cell int) [3]int { return [3]int{cell / (side * side), cell / side % side, cell % side} }

// influence[j] is how far the price moves for an error of 1 in column j, per unit
// of the rate of gain a − cB: the integral of φ(0)/√u over the column's span.
var influence = func() (w kernel.Row) {
	from := 0.0
	for j := range w {
		to := 1.0
		if j+1 < len(w) {
			to = (boundary.Time(j) + boundary.Time(j+1)) / 2
		}
		w[j] = 0.8 * (math.Sqrt(1-from) - math.Sqrt(1-to))
		from = to
	}
	return w
}()

// gauge measures an error in a row, in units of the tolerance.
type gauge struct {
	column kernel.Row
	today  float64
}

func newGauge(p boundary.Put, depths *kernel.Row) (g gauge) {
	for j, y := range depths {
		gain := p.A - p.C*math.Exp(p.LogLimit()-p.V*y)
		g.column[j] = influence[j] * max(gain/priceTolerance, 1/depthTolerance)
	}
	g.today = max(p.V/boundaryTolerance, 1/depthTolerance)
	return g
}

func (g *gauge) measure(errors *kernel.Row) float64 {
	sum := 0.0
	for j, e := range errors {
		sum += g.column[j] * math.Abs(e)
	}
	return max(sum, g.today*math.Abs(errors[kernel.Width-1]))
}

// fit returns the shortest series that meets the tolerances on the box, or else
// nil and the axis across which to halve it.
func fit(ch boundary.Chart, box boundary.Box) (series []kernel.Term, axis int) {
	roots := chebyshev.Roots(side)
	var samples cube
	var gauges [cells]gauge
	var strictest gauge
	for cell := range cells {
		i := indices(cell)
		p := ch.Put(box.At(boundary.Point{roots[i[0]], roots[i[1]], roots[i[2]]}))
		curve, err := boundary.Solve(p)
		if err != nil {
			log.Fatalf("%+v: %v", p, err)
		}
		samples[cell] = project(curve)
		gauges[cell] = newGauge(p, &samples[cell])
		strictest.today = max(strictest.today, gauges[cell].today)
		for j, w := range gauges[cell].column {
			strictest.column[j] = max(strictest.column[j], w)
		}
	}

	coefficients := transform(samples)
	order := make([]int, cells)
	var size [cells]float64
	var unresolved, crowding [3]float64
	for cell := range cells {
		order[cell], size[cell] = cell, strictest.measure(&coefficients[cell])
		for a, degree := range indices(cell) {
			if degree == side-1 {
				unresolved[a] += size[cell]
			}
			crowding[a] += float64(degree) * min(size[cell], 0.05)
		}
	}
	// The samples cannot show what lies beyond the highest degree, so that must be small.
	if worst := slices.Max(unresolved[:]); worst > 1.5 {
		return nil, slices.Index(unresolved[:], worst)
	}

	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size[b], size[a]) })
	var basis [side][side]float64
	for i, x := range roots {
		chebyshev.Basis(basis[i][:], x)
	}
	for _, next := range order[:maxTerms] {
		degree := indices(next)
		term := kernel.Term{Degree: [4]uint8{uint8(degree[0]), uint8(degree[1]), uint8(degree[2])}}
		for j, c := range coefficients[next] {
			term.Coefficient[j] = float32(c)
		}
		series = append(series, term)
		worst := 0.0
		for cell := range cells {
			i := indices(cell)
			b := basis[i[0]][degree[0]] * basis[i[1]][degree[1]] * basis[i[2]][degree[2]]
			for j, c := range term.Coefficient {
				samples[cell][j] -= b * float64(c)
			}
			worst = max(worst, gauges[cell].measure(&samples[cell]))
		}
		if worst <= 1 {
			return series, 0
		}
	}
	return nil, slices.Index(crowding[:], slices.Max(crowding[:]))
}

// transform turns samples at the Chebyshev roots into coefficients, an axis at a time.
func transform(c cube) cube {
	matrix := chebyshev.FromRoots(side)
	var line, series [side]float64
	for axis, stride := range [3]int{side * side, side, 1} {
		for start := range cells {
			if indices(start)[axis] != 0 {
				continue
			}
			for j := range kernel.Width {
				for k := range line {
					line[k] = c[start+k*stride][j]
				}
				matrix.Apply(series[:], line[:])
				for k, x := range series {
					c[start+k*stride][j] = x
				}
			}
		}
	}
	return c
}
