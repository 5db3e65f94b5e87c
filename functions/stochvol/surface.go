package stochvol

import (
	"context"
	"math"
	"runtime"
	"slices"

	"snell/functions/budget"
	"snell/functions/option"
)

// surface is the values on a mesh, for a strike of 1, with so many years left. Spots and values
// are compounded as the problem's frame says, until solve restates them as today's.
type surface struct {
	*problem
	left                    float64
	free                    bool // to exercise at this moment
	logSpots, spots, states []float64
	width                   int // from one spot's row to the next
	values                  field
	pressure                field     // what exercise adds per year: positive where it is optimal
	floors                  []float64 // for payoffs
}

// bytesPerNode is a solution's memory: values, pressure, two stages and two factors.
const bytesPerNode = 6 * 8

// solve rolls the payoff back to today, on a mesh that is finest at the strike and at
// ln(spot/strike) = focus. Exercise enters by Ikonen and Toivanen's splitting: the pressure
// of one step is the source of the next, and both are then corrected node by node.
func (p *problem) solve(ctx context.Context, focus float64, r resolution) (*surface, error) {
	spotGrowth, valueGrowth := p.frame()
	legs, last := p.legs()
	free := p.style == option.American && !(p.heldThrough && last > 0 && len(legs) == 1)
	if free && p.kind == option.Call {
		last = 0 // the holder exercises before it
	}
	yields := p.yieldNodes(r.level)
	f := &surface{problem: p, free: free, states: p.stateNodes(p.years, r), logSpots: p.spotNodes(math.Log1p(last), focus+spotGrowth*p.years, r)}
	scratch, release := budget.Part(ctx)
	defer release()
	if err := budget.Take(scratch, bytesPerNode*len(f.logSpots)*len(f.states)*len(yields.offsets)); err != nil {
		return nil, err
	}
	s := p.discretise(f.logSpots, f.states, yields)
	f.expire(s, last)

	for _, l := range slices.Backward(legs) {
		if err := f.cross(ctx, s, l, r.steps((l.end-l.start)/p.years)); err != nil {
			return nil, err
		}
		if p.heldThrough && l.start <= p.dividends[0].Time {
			f.free = false
		}
		if l.dividend > 0 {
			f.drop(l.dividend)
		}
	}

	today := len(f.values) / 2
	f.values, f.pressure = f.values[today:][:1], f.pressure[today:][:1]
	for i := range f.logSpots {
		f.logSpots[i] -= spotGrowth * p.years
	}
	discount := math.Exp(-valueGrowth * p.years)
	for at := range f.values[0] {
		f.values[0][at] *= discount
	}
	return f, nil
}

// expire sets the values to the payoff, just before a dividend at expiry.
func (f *surface) expire(s *scheme, dividend float64) {
	f.width, f.values, f.pressure = s.Width, s.NewPlanes(len(s.solvers)), s.NewPlanes(len(s.solvers))
	f.spots, f.floors = make([]float64, len(f.logSpots)), make([]float64, len(f.logSpots))
	for i, x := range f.logSpots {
		f.spots[i] = math.Exp(x)
		payoff := max(f.kind.Sign()*max(math.Expm1(x)-dividend, -1), 0)
		for j := range f.width {
			f.values[0][i*f.width+j] = payoff
		}
	}
	for _, plane := range f.values[1:] {
		copy(plane, f.values[0])
	}
}

// cross steps the values back over a leg.
func (f *surface) cross(ctx context.Context, s *scheme, l leg, steps int) error {
	// Other goroutines get a turn about every millisecond, which is this many nodes.
	const turn = 1 << 18
	spotGrowth, _ := f.frame()
	theta, begun, nodes := f.implicitness(), f.left, turn
	for k := 1; k <= steps; k++ {
		nodes += s.Size * len(f.values)
		if nodes > turn {
			nodes = 0
			runtime.Gosched()
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		from, to := elapsed(float64(k-1)/float64(steps))*(l.end-l.start), elapsed(float64(k)/float64(steps))*(l.end-l.start)
		changes := s.change(f.values, f.pressure, to-from, theta, f.rate-f.meanYield(l.end-to, l.end-from)-spotGrowth)
		f.left = begun + to
		floors := f.payoffs()
		for plane, change := range changes {
			s.Floor(f.values[plane], change, f.pressure[plane], floors, to-from)
		}
	}
	return nil
}

// payoffs returns what exercise pays at each spot, or −Inf where it is worthless or not allowed.
// A floor of 0 would turn the scheme's ripples into a bias.
func (f *surface) payoffs() []float64 {
	spotGrowth, valueGrowth := f.frame()
	shrink, size := math.Exp(-spotGrowth*f.left), f.kind.Sign()*math.Exp(valueGrowth*f.left)
	for i, spot := range f.spots {
		f.floors[i] = size * (spot*shrink - 1)
		if f.floors[i] <= 0 || !f.free {
			f.floors[i] = math.Inf(-1)
		}
	}
	return f.floors
}

// exercised reports whether exercise is optimal today at a node.
func (f *surface) exercised(i, j int) bool { return f.pressure[0][i*f.width+j] > 0 }

// timeValue returns the value at a node less the payoff, which is continued below 0.
func (f *surface) timeValue(i, j int) float64 {
	return f.values[0][i*f.width+j] - f.kind.Sign()*math.Expm1(f.logSpots[i])
}
