package stochvol

import (
	"context"
	"math"

	"snell/functions/option"
)

// Boundary returns today's critical spot B(v₀, T) when the variance alone is random: the
// edge of the exercise region nearer the strike. At expiry it is the strike. The market's
// Spot and Vol are ignored. Each mesh is centred on the last one's answer, until two agree.
func (m *Model) Boundary(ctx context.Context, c option.Contract, market option.Market) (float64, error) {
	p, sign := m.problem(c, market), c.Type.Sign()
	if c.Expiry == 0 {
		return c.Strike, nil
	}
	if !p.early() {
		return 0, option.NoValuef("at a rate of %g and a yield of %g this %v is never exercised early, whatever the volatility does", p.rate, p.yield, c.Type)
	}
	limit := 0.0 // ln(B/K) as expiry nears (equation 2.30)
	if earned, forgone := p.flows(); forgone > earned {
		limit = sign * math.Log(forgone/earned)
	}
	if p.deviation() < instant {
		return c.Strike * math.Exp(limit), nil
	}
	focus, last := limit+sign*min(1.5*p.deviation(), 3), math.NaN()
	for pass, level := range []int{0, 0, 1, 2, 3} {
		f, err := p.solve(ctx, option.American, focus, level)
		if err != nil {
			return 0, err
		}
		edge := cubic(f.states, m.state(m.V0), func(j int) float64 { return f.edge(j, limit) })
		if math.IsNaN(edge) && level == 2 {
			return 0, option.NoValuef("at this vol, exercise of the %v today is optimal at no spot within reach", c.Type)
		}
		gap := math.Abs(edge-last) / min(p.deviation(), 1)
		if pass > 1 && gap < 0.005 && level >= p.coarsest() || level >= 2 && gap < 0.02 || level == finest && gap < 0.05 {
			return c.Strike * math.Exp(sign*max(sign*edge, sign*limit)), nil
		}
		if last = edge; !math.IsNaN(edge) {
			focus = edge
		}
	}
	return 0, option.NoValue("the grid does not settle on a boundary for this model; lower volofvol or the expiry")
}

// edge returns ln(B/K) at state j, or NaN if no spot beyond limit is exercised. By smooth
// pasting the time value grows as the square of the distance from B, so its root is
// extrapolated to 0, from three nodes clear of the one at which exercise starts.
func (f *surface) edge(j int, limit float64) float64 {
	sign, outwards, last := f.kind.Sign(), int(f.kind), len(f.logSpots)-1
	i := (1 - outwards) / 2 * last
	for sign*(f.logSpots[i]-limit) < 0 || f.pressure[i*len(f.states)+j] == 0 {
		if i += outwards; i <= 0 || i >= last {
			return math.NaN()
		}
	}
	if min(i-4*outwards, last-(i-4*outwards)) < 0 {
		return f.logSpots[i]
	}
	var xs, roots [3]float64
	for k := range xs {
		at := i - (k+2)*outwards
		xs[k], roots[k] = f.logSpots[at], math.Sqrt(max(f.timeValue(at, j), 0))
	}
	near, far := (xs[1]-xs[0])/(roots[1]-roots[0]), (xs[2]-xs[1])/(roots[2]-roots[1])
	x := xs[0] - near*roots[0] + (far-near)/(roots[2]-roots[0])*roots[0]*roots[1]
	if !(math.Abs(x-f.logSpots[i]) < math.Abs(xs[0]-f.logSpots[i])) { // the variance is too low to smooth the pasting
		return (f.logSpots[i] + f.logSpots[i-outwards]) / 2
	}
	return x
}
