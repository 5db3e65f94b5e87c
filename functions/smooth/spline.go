// Package smooth has the nonparametric smoothers of Broadie, Detemple, Ghysels and Torrès:
// the cubic smoothing spline and the kernel regression, each tuned by generalised
// cross-validation,
//
//	GCV = mean(w·(y − fit)²) / (1 − df/n)²,
//
// where df is the trace of the smoother and the weights have mean 1. The spline is solved
// by Reinsch's band algorithm. The package is in the numerics layer.
package smooth

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/root"
)

// Point is an observation with a positive weight.
type Point struct{ X, Y, W float64 }

// Spline minimises Σ w·(y − f(x))² + λ∫f″². Beyond its points it is straight.
type Spline struct {
	Lambda, DF, GCV float64
	x, f, bend      []float64
}

// merge sorts points, and joins those within gap of each other into their weighted mean.
func merge(points []Point, gap float64) (merged []Point) {
	points = slices.Clone(points)
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	gap *= points[len(points)-1].X - points[0].X
	start, total := 0.0, 0.0
	for i, p := range points {
		total += p.W
		if i == 0 || p.X-start > gap {
			merged, start = append(merged, p), p.X
			continue
		}
		last := &merged[len(merged)-1]
		last.W += p.W
		last.X += (p.X - last.X) * p.W / last.W
		last.Y += (p.Y - last.Y) * p.W / last.W
	}
	for i := range merged {
		merged[i].W *= float64(len(merged)) / total
	}
	// A mean may have moved up to its neighbour.
	for i := 1; i < len(merged); i++ {
		merged[i].X = max(merged[i].X, merged[i-1].X+gap/2)
	}
	return merged
}

// NewSpline fits at least one point. With lambda 0 it is chosen by GCV. Points closer than
// a thousandth of the range count as one, which bounds both the work and the rounding.
func NewSpline(points []Point, lambda float64) *Spline { return newSpline(points, lambda, 30, true) }

// NewQuickSpline is NewSpline at a fifth of the work. Its ln(lambda) is a mean of a dozen values,
// weighted by GCV^(−n) for n points. That is near the best of them, but unlike the best it does not
// leap when two of them tie, so the fit is continuous in the data.
func NewQuickSpline(points []Point) *Spline { return newSpline(points, 0, 11, false) }

func newSpline(points []Point, lambda float64, steps int, refine bool) *Spline {
	points = merge(points, 1e-3)
	n := len(points)
	span := points[n-1].X - points[0].X
	s := &Spline{x: make([]float64, n), f: make([]float64, n), bend: make([]float64, n)}
	rows := make([]row, n+3)
	if lambda > 0 || n < 4 {
		s.reinsch(points, cmp.Or(lambda, 1e6*span*span*span), rows)
		return s
	}
	// From nearly through the points to nearly straight; GCV may have several minima.
	unit, gap := span*span*span, 1/float64(n)
	low, high := math.Log(unit*gap*gap*gap/100), math.Log(unit*float64(n))
	score := func(logLambda float64) float64 {
		s.reinsch(points, math.Exp(logLambda), rows)
		return -s.GCV
	}
	step, best, bestScore := (high-low)/float64(steps), high, math.Inf(-1)
	scores := make([]float64, steps+1)
	for i := range scores {
		x := high - float64(i)*step
		scores[i] = score(x)
		if scores[i] > bestScore {
			best, bestScore = x, scores[i]
		}
	}
	if refine {
		best = root.Summit(score, max(best-step, low), min(best+step, high), 1e-6)
	} else if bestScore < 0 { // else the points lie on a line
		var sum, weights float64
		for i, y := range scores {
			if w := math.Pow(bestScore/y, float64(n)); w > 0 {
				sum, weights = sum+w*float64(i), weights+w
			}
		}
		if weights > 0 {
			best = high - step*sum/weights
		}
	}
	s.reinsch(points, math.Exp(best), rows)
	return s
}

// row is the work of reinsch for one inner point. There are two rows of zeros at either end.
type row struct {
	q         [3]float64 // column j of Q
	penalty   [3]float64 // QᵀW⁻¹Q, on and right of the diagonal
	d, l1, l2 float64    // LDLᵀ
	gamma     float64
	inverse   [3]float64
}

// reinsch solves (R + λQᵀW⁻¹Q)γ = Qᵀy for the second derivatives γ, a band of width five,
// and gets the trace from the same band of the inverse. It takes time linear in the points.
func (s *Spline) reinsch(p []Point, lambda float64, rows []row) {
	n := len(p)
	s.Lambda, s.DF, s.GCV = lambda, float64(n), 0
	for i := range p {
		s.x[i], s.f[i] = p[i].X, p[i].Y
	}
	at := func(j int) *row { return &rows[j+1] }
	for j := 1; j < n-1; j++ {
		before, after := 1/(p[j].X-p[j-1].X), 1/(p[j+1].X-p[j].X)
		at(j).q = [3]float64{before, -before - after, after}
	}
	for j := 1; j < n-1; j++ {
		r, q, a, b := at(j), at(j).q, at(j-1), at(j-2)
		r.penalty = [3]float64{q[0]*q[0]/p[j-1].W + q[1]*q[1]/p[j].W + q[2]*q[2]/p[j+1].W,
			q[1]*at(j + 1).q[0]/p[j].W + q[2]*at(j + 1).q[1]/p[j+1].W, q[2] * at(j + 2).q[0] / p[j+1].W}
		r.d = (p[j+1].X-p[j-1].X)/3 + lambda*r.penalty[0] - a.l1*a.l1*a.d - b.l2*b.l2*b.d
		if j < n-2 {
			r.l1 = ((p[j+1].X-p[j].X)/6 + lambda*r.penalty[1] - a.l1*a.l2*a.d) / r.d
		}
		r.l2 = lambda * r.penalty[2] / r.d
		r.gamma = q[0]*p[j-1].Y + q[1]*p[j].Y + q[2]*p[j+1].Y - a.l1*a.gamma - b.l2*b.gamma
	}
	for j := n - 2; j >= 1; j-- {
		r, a, b := at(j), at(j+1), at(j+2)
		r.gamma = r.gamma/r.d - r.l1*a.gamma - r.l2*b.gamma
		r.inverse[2] = -r.l1*a.inverse[1] - r.l2*b.inverse[0]
		r.inverse[1] = -r.l1*a.inverse[0] - r.l2*a.inverse[1]
		r.inverse[0] = 1/r.d - r.l1*r.inverse[1] - r.l2*r.inverse[2]
		s.DF -= lambda * (r.inverse[0]*r.penalty[0] + 2*r.inverse[1]*r.penalty[1] + 2*r.inverse[2]*r.penalty[2])
		s.bend[j] = r.gamma
		for k, q := range r.q {
			s.f[j-1+k] -= lambda * q * r.gamma / p[j-1+k].W
		}
	}
	for i := range p {
		s.GCV += p[i].W * (p[i].Y - s.f[i]) * (p[i].Y - s.f[i]) * float64(n)
	}
	if n > 2 {
		s.GCV /= (float64(n) - s.DF) * (float64(n) - s.DF)
	}
}

// Span returns the first and last of the spline's points.
func (s *Spline) Span() (low, high float64) { return s.x[0], s.x[len(s.x)-1] }

// At returns the spline's value.
func (s *Spline) At(x float64) float64 {
	if len(s.x) == 1 {
		return s.f[0]
	}
	i, _ := slices.BinarySearch(s.x[1:len(s.x)-1], x)
	h := s.x[i+1] - s.x[i]
	t := (x - s.x[i]) / h
	line := s.f[i] + t*(s.f[i+1]-s.f[i])
	switch {
	case t < 0:
		return line - t*h*h*s.bend[i+1]/6
	case t > 1:
		return line + (t-1)*h*h*s.bend[i]/6
	}
	return line - t*(1-t)*h*h*((1+t)*s.bend[i+1]+(2-t)*s.bend[i])/6
}
