package stochvol

import (
	"math"

	"snell/functions/internal/lanes"
)

// field is a figure at every node: for each node of the yield, a plane that has a row of
// states of the variance for each spot.
type field [][]float64

// scheme steps W_τ = (A₀ + A₁ + A₂ + A₃) W, where A₁ acts along the spots, A₂ along the states
// of the variance, A₃ across the planes of the yield, and A₀ is all the mixed derivatives. The
// first and last spots change by exercise alone.
type scheme struct {
	*lanes.Operator
	yields  yieldAxis
	solvers []*lanes.Solver // one for each plane
	// coupling, applied to the derivative across the planes, gives the yield's two mixed terms.
	// It is nil if the yield is not correlated with the stock.
	coupling *lanes.Operator

	first, second field
	slope         []float64
	uppers        []float64 // of I − θ dt A₃
}

func newScheme(plane, coupling *lanes.Operator, yields yieldAxis) *scheme {
	n := len(yields.offsets)
	s := &scheme{Operator: plane, coupling: coupling, yields: yields,
		first: plane.NewPlanes(n), second: plane.NewPlanes(n), slope: plane.NewPlanes(1)[0], uppers: make([]float64, n)}
	for range n {
		s.solvers = append(s.solvers, plane.NewSolver())
	}
	return s
}

// implicitness returns the scheme's θ. Diffusion in two directions needs 1/3 for stability, and
// 0.4 leaves a margin for convection with a correlation near ±1. A third direction, correlated
// with the others by at most γ, needs 2(2γ + 1)/13 (in 't Hout and Mishra, 2013).
func (p *problem) implicitness() float64 {
	if !p.noisyYield() {
		return 0.4
	}
	return max(0.4, 2*(2*math.Abs(p.Yield.Rho)+1)/13)
}

// change returns what w gains in dt, with a source that stays fixed over the step and this carry
// on the middle plane. It is the modified Craig-Sneyd scheme, of second order: with P the product
// of the I − θ dt Aₖ for k from 1,
//
//	D₀ = dt (A W + source),  D₁ = P⁻¹D₀,  change = P⁻¹(D₀ + dt (½A₀ + (½ − θ)(A − A₀)) D₁).
func (s *scheme) change(w, source field, dt, theta, carry float64) field {
	for k, solver := range s.solvers {
		solver.Set(theta*dt, carry-s.yields.offsets[k])
	}
	s.stage(s.first, source, w, lanes.Weights{Source: dt, Cross: dt, Straight: dt, Carry: carry}, theta*dt)
	s.stage(s.second, s.second, s.first, lanes.Weights{Source: 1, Cross: dt / 2, Straight: (0.5 - theta) * dt, Carry: carry}, theta*dt)
	return s.second
}

// stage sets s.second to the weighted sum of source and A w, and out to P⁻¹ of that, where h is θ dt.
// It finishes with a plane before it starts the next, while that is still in the cache.
func (s *scheme) stage(out, source, w field, weights lanes.Weights, h float64) {
	last, upper := len(w)-1, 0.0
	for k, right := range s.second {
		own := weights
		own.Carry -= s.yields.offsets[k]
		s.Apply(right, source[k], w[k], own)
		if last > 0 {
			s.addAcross(right, w, k, weights)
		}
		s.solvers[k].Solve(out[k], right)
		if last > 0 {
			a := s.yields.along[k].Times(h)
			pivot := 1 / (1 - a.Mid - a.Low*upper)
			upper = a.High * pivot
			s.uppers[k] = upper
			s.Combine(out[k], [4]float64{pivot, a.Low * pivot}, [4][]float64{out[k], out[max(k-1, 0)], out[k], out[k]})
		}
	}
	for k := last - 1; k >= 0; k-- {
		s.Combine(out[k], [4]float64{1, s.uppers[k]}, [4][]float64{out[k], out[k+1], out[k], out[k]})
	}
}

// addAcross adds to out the terms of plane k that have a derivative in the yield.
func (s *scheme) addAcross(out []float64, w field, k int, weights lanes.Weights) {
	near := [4][]float64{w[max(k-1, 0)], w[k], w[min(k+1, len(w)-1)], out}
	if s.coupling != nil {
		d := s.yields.slope[k]
		s.Combine(s.slope, [4]float64{d.Low, d.Mid, d.High}, near)
		s.coupling.Apply(out, out, s.slope, lanes.Weights{Source: 1, Cross: weights.Cross, Straight: weights.Cross})
	}
	a := s.yields.along[k].Times(weights.Straight)
	s.Combine(out, [4]float64{a.Low, a.Mid, a.High, 1}, near)
	clear(out[:s.Width])
	clear(out[(s.Rows()-1)*s.Width:])
}
