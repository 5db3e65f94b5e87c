package capped

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/strip"
	"snell/functions/vanilla"
)

func (c Call) frame() strip.Frame {
	return strip.Frame{Market: c.Market, Expiry: c.Expiry, Growth: c.Growth}
}

// mesh moves with the cap, has it on a node, and covers what can be reached from low to high.
func (c Call) mesh(low, high float64) (mesh grid.Mesh, steps int, err error) {
	step, steps, err := c.frame().Resolution(30, 56)
	low, high = math.Log(low)-c.frame().Reach(), math.Log(high)+c.frame().Reach()
	return grid.Cover(low, high, math.Log(c.Cap), -max(step, (high-low)/4000)), steps, err
}

// solve returns today's values, and the index of the node on the cap, which may be off the mesh.
func (c Call) solve(mesh grid.Mesh, steps int) (line grid.Line, onCap int) {
	line, onCap = grid.NewLine(mesh, nil, make([]float64, mesh.N)), int(math.Round(mesh.Position(c.Cap)))
	frame, u, grown := c.frame(), line.Values, math.Exp(c.Growth*c.Expiry)
	payoff := func(spot float64) float64 { return c.payoff(spot*grown, c.Expiry) }
	r := strip.Roller{Frame: frame, Stepper: grid.Stepper{TwoSided: true, Kinked: min(max(onCap+1, 0), mesh.N)}}
	for i, s := range line.Spots {
		u[i], r.Shape = payoff(s), append(r.Shape, min(s, c.Cap))
	}
	grid.Smooth(u, mesh, payoff, []grid.Kink{{Spot: c.Strike / grown}})
	r.Roll(u, mesh.Step, steps, func(left float64) grid.Bounds {
		b := frame.Exercise(1, -c.Strike, left)
		b.First, b.Last = u[0], u[len(u)-1]
		return b
	}, nil)
	for i := range u {
		u[i] *= frame.Discount()
	}
	return line, onCap
}

// onGrid values a cap that moves, or any cap at a negative rate. The solution finds
// the (t_e, t*, t_f) policy of Theorems 1.5.9 and 1.5.12 by itself, and also covers
// falling caps, to which they do not apply.
func (c Call) onGrid() (float64, error) {
	whole, err := c.vanilla().Price()
	if err != nil || math.Log(c.Cap/c.Spot) > c.frame().Reach() {
		return whole, err
	}
	mesh, steps, err := c.mesh(c.Spot, c.Spot)
	if err != nil {
		return 0, err
	}
	value := func(mesh grid.Mesh, steps int) float64 {
		line, onCap := c.solve(mesh, steps)
		// The value may have a kink on the cap, so the nodes read are all on one side of it.
		from, to := max(onCap, 0), mesh.N
		if c.Spot > c.Cap {
			from, to = 0, min(onCap+1, mesh.N)
		}
		if to-from < 6 {
			from, to = 0, mesh.N
		}
		return line.Expand(c.Spot, from, to).Value
	}
	price := grid.Extrapolate(value(mesh, steps), value(mesh.Halved(), 2*steps))
	return max(min(price, whole), c.payoff(c.Spot, 0), c.European()), nil
}

// later returns the call as it will be after some years.
func (c Call) later(t float64) Call {
	c.Cap, c.Expiry = c.capAt(t), max(c.Expiry-t, 0)
	return c
}

// peak is t_f (1.5.16), the time at which the discounted payoff on the cap is largest.
// Before it, a holder whose spot is above the cap waits.
func (c Call) peak() float64 {
	best, times := 0.0, []float64{c.Expiry}
	if t := math.Log(c.Rate*c.Strike/((c.Rate-c.Growth)*c.Cap)) / c.Growth; 0 < t && t < c.Expiry {
		times = append(times, t)
	}
	worth := func(t float64) float64 { return math.Exp(-c.Rate*t) * (c.capAt(t) - c.Strike) }
	for _, t := range times {
		if worth(t) > worth(best)*(1+1e-12) {
			best = t
		}
	}
	return best
}

// region returns the spots at which exercise is optimal now; at expiry, the limit from before.
func (c Call) region() (option.Region, error) {
	if c.Cap <= c.Strike {
		return option.Region{}, nil
	}
	c = c.alive()
	top := c.Cap
	// At expiry there is no time left in which to compare, so the slope of the payoff decides.
	if c.Expiry > 0 && c.peak() == 0 || c.Expiry == 0 && (c.Rate-c.Growth)*c.Cap >= c.Rate*c.Strike {
		top = math.Inf(1)
	}
	b, err := c.critical(c.Expiry)
	if c.Expiry == 0 || err == nil && c.Growth >= 0 && (b <= c.Cap || top > c.Cap) {
		return option.Region{Lower: min(b, c.Cap), Upper: top}, err
	}

	mesh, steps, err := c.mesh(c.Strike, c.Cap)
	if err != nil {
		return option.Region{}, err
	}
	line, last := c.solve(mesh.Halved(), 2*steps)
	timeValue := func(i int) float64 { return line.Values[i] - c.payoff(line.Spots[i], 0) }
	exercised := func(i int) bool { return timeValue(i) <= 1e-13*c.Cap && line.Spots[i] > c.Strike }
	if !exercised(last) {
		return option.Region{}, nil
	}
	if !exercised(last + 1) {
		return option.Region{Lower: c.Cap, Upper: top}, nil
	}
	for exercised(last + 1) {
		last++
	}
	// The root of the time value is a straight line that meets 0 at the boundary.
	near, far := math.Sqrt(timeValue(last+1)), math.Sqrt(timeValue(last+2))
	return option.Region{Lower: line.Spot(float64(last+1) - min(near/(far-near), 1)), Upper: top}, nil
}

// RegionOverLife returns the exercise region at evenly spaced times, and at t_e and t_f,
// where it appears on the cap and where it spreads above it. c.Spot is ignored.
func (c Call) RegionOverLife(ctx context.Context, points int) ([]vanilla.Moment, error) {
	moments, errs := make([]vanilla.Moment, points), make([]error, points)
	err := parallel.Each(ctx, points, func(i int) {
		moments[i].Time = c.Expiry * (float64(i) / float64(points-1))
		moments[i].Region, errs[i] = c.later(moments[i].Time).region()
	})
	if err = cmp.Or(err, cmp.Or(errs...)); err != nil {
		return nil, err
	}
	at := func(t float64) option.Region {
		region, failure := c.later(t).region()
		err = cmp.Or(err, failure)
		return region
	}
	if i := slices.IndexFunc(moments, func(m vanilla.Moment) bool { return !m.Empty() }); i > 0 {
		before, first := moments[i-1].Time, moments[i]
		for first.Time-before > c.Expiry/4000 {
			middle := (before + first.Time) / 2
			if region := at(middle); region.Empty() {
				before = middle
			} else {
				first = vanilla.Moment{Time: middle, Region: region}
			}
		}
		moments = append(moments, first)
	}
	if t := c.peak(); 0 < t && t < c.Expiry {
		moments = append(moments, vanilla.Moment{Time: t, Region: at(t)})
	}
	slices.SortStableFunc(moments, func(a, b vanilla.Moment) int { return cmp.Compare(a.Time, b.Time) })
	return slices.Compact(moments), err
}
