package stochvol

import (
	"context"
	"fmt"
	"math"

	"snell/functions/option"
	"snell/functions/root"
)

// Boundary returns today's critical spot with a constant yield and no cash dividends. The
// market's Spot and Vol and the model's Yield are ignored; [Option.Boundary] takes the rest.
func (m *Model) Boundary(ctx context.Context, c option.Contract, market option.Market) (float64, error) {
	return m.plainOption(c, market).Boundary(ctx, 0)
}

// pass is one solution in the search for the boundary, and how near its answer must be to the
// one before to end the search, in standard deviations of ln S. Finer meshes are allowed more,
// since they are nearer the truth than to the last answer, and a finer one still is dear.
type pass struct {
	resolution
	within float64
}

// The first two passes only place the mesh. With a third direction the meshes are cut down,
// so that the last takes about a second.
var (
	twoFactorPasses   = []pass{{resolution{4, 0}, 0}, {resolution{4, 0}, 0}, {resolution{4, 1}, 0.005}, {resolution{4, 2}, 0.02}, {resolution{4, 3}, 0.05}}
	threeFactorPasses = []pass{{resolution{3, 0}, 0}, {resolution{3, 0}, 0}, {resolution{3, 1}, 0.005}, {resolution{5, 1}, 0.015}, {resolution{8, 1}, 0.05}}
)

// Boundary returns today's critical spot B(v₀, q₀, T): the edge of the exercise region nearer
// the strike. At expiry it is the strike. Spot is ignored. Each mesh is centred on the last
// one's answer, until two agree.
//
// If a call's next ex-date comes within eve years, today is the last chance to exercise before
// it, and the critical spot is where that pays as much as holding through the drop.
func (o *Option) Boundary(ctx context.Context, eve float64) (float64, error) {
	p := o.problem()
	p.heldThrough = o.Type == option.Call && o.Style == option.American && len(o.Dividends) > 0 && o.Dividends[0].Time <= eve
	return p.remembered(ctx, fmt.Sprintln("boundary", o.Strike), func() (float64, error) { return o.boundary(ctx, p) })
}

func (o *Option) boundary(ctx context.Context, p *problem) (float64, error) {
	sign := o.Type.Sign()
	switch {
	case o.Expiry == 0:
		return o.Strike, nil
	case p.heldThrough:
	case !p.paysNow() && p.plain():
		return 0, option.NoValuef("at a rate of %g and a yield of %g this %v is never exercised early, whatever the volatility does", p.rate, p.yield, o.Type)
	case !p.paysNow():
		return 0, option.NoValuef("at a rate of %g and a yield of %g this %v is not exercised today at any spot, though it may be later", p.rate, p.yield, o.Type)
	}
	limit := 0.0 // ln(B/K) as expiry nears (equation 2.30)
	if earned, forgone := p.flows(p.yield); forgone > earned && !p.heldThrough {
		limit = sign * math.Log(forgone/earned)
	}
	if p.deviation() < instant && len(p.dividends) == 0 {
		return o.Strike * math.Exp(limit), nil
	}
	passes := twoFactorPasses
	if p.noisyYield() {
		passes = threeFactorPasses
	}
	// A boundary usually lies one or two standard deviations beyond its limit, and seldom a factor of e³.
	focus, last := limit+sign*min(1.5*p.deviation(), 3), math.NaN()
	for i, pass := range passes {
		f, err := p.solve(ctx, focus, pass.resolution)
		if err != nil {
			return 0, err
		}
		edge := f.critical(limit)
		fine := i >= len(passes)-2
		if math.IsNaN(edge) && fine {
			return 0, option.NoValuef("at this vol, exercise of the %v today is optimal at no spot within reach", o.Type)
		}
		if math.Abs(edge-last) < pass.within*min(p.deviation(), 1) && (fine || p.smoothness() > 0) {
			return o.Strike * math.Exp(sign*max(sign*edge, sign*limit)), nil
		}
		last = edge
		if !math.IsNaN(edge) {
			focus = edge
		}
	}
	return 0, option.NoValue("the grid does not settle on a boundary for this model; lower the vol of the variance or of the yield, or the expiry")
}

// critical returns ln(B/K) at today's variance, or NaN if there is none on the mesh.
func (f *surface) critical(limit float64) float64 {
	if !f.heldThrough {
		return cubic(f.states, f.state(f.V0), func(j int) float64 { return f.edge(j, limit) })
	}
	held := f.section()
	gain := func(x float64) float64 { return math.Expm1(x) - held.at(x) }
	for i, x := range f.logSpots[1:] {
		below := f.logSpots[i]
		if x > 0 && gain(x) > 0 {
			return root.Between(gain, below, x, min(gain(below), 0), gain(x))
		}
	}
	return math.NaN()
}

// edge returns ln(B/K) at state j, or NaN if no spot beyond limit is exercised. By smooth
// pasting the time value grows as the square of the distance from B, so its root is
// extrapolated to 0, from three nodes clear of the one at which exercise starts.
func (f *surface) edge(j int, limit float64) float64 {
	sign, outwards, last := f.kind.Sign(), int(f.kind), len(f.logSpots)-1
	i := (1 - outwards) / 2 * last
	for sign*(f.logSpots[i]-limit) < 0 || !f.exercised(i, j) {
		i += outwards
		if i <= 0 || i >= last {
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
