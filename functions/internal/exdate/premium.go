package exdate

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/kernel"
)

// appendPremium appends the steps of a rule for a boundary that has been open for this long,
// all but their levels.
func (s *solver) appendPremium(steps []kernel.Step, rule []source, open float64) []kernel.Step {
	sd := s.vol * math.Sqrt(open)
	scale, cash, stock := 1/sd, -s.sign*s.rate*open, s.sign*s.yield*open
	for b := range rule {
		from := &rule[b]
		steps = append(steps, kernel.Step{})
		step := &steps[len(steps)-1]
		for l, u := range from.u {
			step.Scale[l], step.Spread[l] = scale*from.invRoot[l], s.sign*sd*from.root[l]
			step.Cash[l] = cash * from.weight[l] * discount(s.rate*open*u)
			step.Stock[l] = stock * from.weight[l] * discount(s.yield*open*u)
		}
	}
	return steps
}

// discount returns e^(−x) for a term of the premium. Below 1/32, a quarter's interest at 12%, the
// series leaves 3e-10, and meets the exponential that closely.
func discount(x float64) float64 {
	if math.Abs(x) < 1.0/32 {
		return 1 - x*(1-x*(1.0/2-x*(1.0/6-x*(1.0/24))))
	}
	return fastmath.Exp(-x)
}

// placePremium sets the levels of a rule's steps from the stretch's boundary.
func (s *solver) placePremium(steps []kernel.Step, rule []source, st *stretch) {
	drift := s.drift() * (st.length - st.opening)
	for b := range rule {
		from := &rule[b]
		w0, w1, w2, w3 := -drift*from.u[0], -drift*from.u[1], -drift*from.u[2], -drift*from.u[3]
		for j, level := range st.levels[:st.scheme.size] {
			mix := &from.mix[j]
			w0 += level * mix[0]
			w1 += level * mix[1]
			w2 += level * mix[2]
			w3 += level * mix[3]
		}
		steps[b].Level = kernel.Vector{w0, w1, w2, w3}
	}
}
