package lsm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"snell/functions/budget"
	"snell/functions/fastmath"
	"snell/functions/parallel"
	"snell/functions/payoff"
	"snell/functions/regress"
)

var errBroken = errors.New("payoff is not a number on some paths; look for a division by 0, or a logarithm or root of a negative number")

// each runs work on blocks of items, with a walker of its own for each block.
func (w *world) each(ctx context.Context, n, block int, work func(k *walker, from, to int)) error {
	var broken atomic.Bool
	err := parallel.For(ctx, n, block, func(from, to int) {
		k := w.walker()
		work(k, from, to)
		if k.broken {
			broken.Store(true)
		}
		runtime.Gosched() // quick cells come first
	})
	if broken.Load() {
		return errBroken
	}
	return err
}

// trainingBlock is the paths that share a random stream at each date.
const trainingBlock = 1024

// snapshotBytes bounds the memory for past states of the training paths.
const snapshotBytes = 40 << 20

// Stop is what the rule does at one date, on the training paths.
type Stop struct {
	Time float64
	// Share of the paths lie where it exercises. For those, Low and High bound the spot,
	// or the mean of the spots, and LeastPayoff is the smallest payoff taken.
	Share, Low, High, LeastPayoff float64
}

// lesson says how to fit a policy.
type lesson struct {
	regress.Spec
	estimator Estimator
	paths     int
	seed      uint64
	coarse    bool
	// scattered starts the paths around today's spots. The first steps of continuous exercise are
	// so short that from one point they would not show where the boundary lies.
	scattered bool
}

// scatter is the standard deviation of the starts, as a share of that at expiry. It adds 2% to the variance.
const scatter = 0.15

// trainer shows a learner the paths from the last date back to the first.
type trainer struct {
	*world
	*learner
	lesson
	ctx     context.Context
	policy  *policy
	section section
	spare   [][]float64
	stops   []Stop
}

// trained is what is left of a trainer once its memory is given back.
type trained struct {
	*policy
	inSample Estimate
	stops    []Stop
}

func (w *world) train(ctx context.Context, l lesson) (trained, error) {
	ctx, release := budget.Part(ctx)
	defer release()
	if err := budget.Take(ctx, w.trainingBytes(l.paths)); err != nil {
		return trained{}, err
	}
	each := func(n int) []float64 { return make([]float64, l.paths*n) }
	t := &trainer{world: w, lesson: l, ctx: ctx, policy: w.never(),
		section: section{x: each(w.width), reward: each(1), discount: each(1), region: make([]uint8, l.paths)}}
	hedges := 0
	if l.estimator == Fresh {
		hedges = w.hedges()
		t.section.controls, t.section.floor = each(hedges), each(1)
	}
	t.learner = newLearner(l.paths, len(w.Dates), w.width, hedges, l.estimator)
	t.whole = hedges > 0 && w.exact != nil
	t.policy.dates, t.policy.coarse, t.policy.floored = t.rule, l.coarse, l.estimator == Fresh

	slots := max(snapshotBytes/(8*l.paths*len(w.initial)), 4)
	if err := t.reverse(t.starts(), -1, len(w.Dates)-1, slots); err != nil {
		return trained{}, err
	}
	slices.Reverse(t.stops)
	return trained{t.policy, t.estimate(l.estimator), t.stops}, nil
}

// hedges returns the number of controls.
func (w *world) hedges() int { return len(w.walker().controls(nil, w.initial, -1)) }

// trainingBytes is the memory for fitting on so many paths: their states, regression variables,
// controls and cash flows, and the snapshots.
func (w *world) trainingBytes(paths int) int {
	size := len(w.initial)
	return 8*paths*(size+2*w.width+2*w.hedges()+7) + min(max(snapshotBytes, 32*paths*size), 8*paths*size*len(w.Dates))
}

// starts returns today's state of every path.
func (t *trainer) starts() []float64 {
	states := slices.Repeat(t.initial, t.paths)
	if !t.scattered {
		return states
	}
	k, shocks := t.walker(), make([]float64, len(t.Assets))
	k.seed(t.seed, trainingStream, 0, len(t.Dates))
	for state := range slices.Chunk(states, len(t.initial)) {
		for i := range shocks {
			shocks[i] = k.random.NormFloat64()
		}
		for i, a := range t.Assets {
			state[i] *= fastmath.Exp(scatter * a.Vol * math.Sqrt(t.left(-1)) * t.correlated(i, shocks))
		}
		t.begin(state)
	}
	return states
}

// reverse visits the dates from last down to from+1, given the states at from, with so
// many snapshots to spare. Paths are not stored: a stretch is simulated again from a
// snapshot, with the same random numbers, whenever it is needed. With s snapshots and r
// passes over each date, C(s+r, s) − 1 dates can be reversed (binomial checkpointing).
func (t *trainer) reverse(states []float64, from, last, slots int) error {
	for last > from {
		// For the fewest passes, within−1 dates fit after the next snapshot.
		s, fit, within := float64(slots), 1.0, 1.0
		for passes := 1.0; fit-1 < float64(last-from); passes++ {
			fit, within = fit*(s+passes)/passes, within*(s-1+passes)/passes
		}
		middle := max(from+1, last-int(within+0.5)+1)
		var snapshot []float64
		if n := len(t.spare); n > 0 {
			snapshot, t.spare = t.spare[n-1], t.spare[:n-1]
		}
		snapshot = append(snapshot[:0], states...)
		err := t.move(snapshot, from, middle)
		if err == nil {
			err = t.reverse(snapshot, middle, last, slots-1)
		}
		if err = cmp.Or(err, t.ctx.Err()); err != nil {
			return err
		}
		if err := t.visit(snapshot, middle); err != nil {
			return err
		}
		t.spare, last = append(t.spare, snapshot), middle-1
	}
	return nil
}

func (t *trainer) move(states []float64, from, to int) error {
	size := len(t.initial)
	for date := from + 1; date <= to; date++ {
		err := t.each(t.ctx, t.paths, trainingBlock, func(k *walker, first, end int) {
			k.seed(t.seed, trainingStream, first/trainingBlock, date)
			for i := first; i < end; i++ {
				k.advance(states[i*size:(i+1)*size], date)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// visit decides on a date, and then on the touches in the step up to it.
func (t *trainer) visit(states []float64, date int) error {
	if m := t.moments[date]; m.exercise && !(m.minor && t.coarse) {
		if err := t.visitDate(states, date); err != nil {
			return err
		}
		t.stops = append(t.stops, t.describe(states, date))
	}
	if len(t.surfaces) == 0 {
		return nil
	}
	return t.visitTouches(states, date)
}

// eachPath runs work on the state of every path, with room for its variables and its controls.
func (t *trainer) eachPath(states []float64, work func(k *walker, path int, state, x, controls []float64)) error {
	s, size, width, hedges := &t.section, len(t.initial), t.world.width, t.learner.hedges
	return t.each(t.ctx, t.paths, trainingBlock, func(k *walker, from, to int) {
		for i := from; i < to; i++ {
			work(k, i, states[i*size:(i+1)*size], s.x[i*width:i*width], s.controls[i*hedges:i*hedges])
		}
	})
}

func (t *trainer) visitDate(states []float64, date int) error {
	s, last := &t.section, date == len(t.rule)
	err := t.eachPath(states, func(k *walker, i int, state, x, controls []float64) {
		s.reward[i], s.discount[i] = k.reward(state, date), t.discounts[date]
		if s.reward[i] > 0 || t.iterate {
			s.region[i] = k.region()
			k.variables(x, state, s.reward[i])
		}
		if t.iterate || s.reward[i] == 0 && !last {
			return
		}
		s.floor[i] = k.controls(controls, state, date)[0]
		if !k.knownEuropean() { // if it is known, the first control is the floor
			s.floor[i] = k.floor(state, date)
		}
	})
	switch {
	case err != nil:
	case last:
		t.expire(s)
	default:
		t.rule[date], err = t.decide(t.ctx, s, t.Spec, t.iterate)
	}
	return err
}

func (t *trainer) visitTouches(states []float64, date int) error {
	s := t.section
	s.floor = nil
	err := t.eachPath(states, func(k *walker, i int, state, x, controls []float64) {
		s.reward[i] = k.offered(state, t.coarse)
		if s.reward[i] == 0 {
			return
		}
		s.discount[i], s.region[i] = k.touchPays(state)/s.reward[i], uint8(state[k.touch+touchSurface])
		k.touchVariables(x, state)
		// The controls at the touch leave out the noise of the rest of the step. Their means are exact
		// only for a flat surface, which is close enough for a rule, though not for a value.
		switch touch := state[k.touch:]; {
		case t.iterate:
		case t.Model == nil:
			k.controlsAt(controls, touch[touchState:], date, touch[touchTime])
		default:
			k.controls(controls, state, date)
		}
	})
	if err != nil {
		return err
	}
	// Few paths touch in one step, and they lie on a surface, so a small basis serves.
	spec := regress.Spec{Method: t.Method, Degree: min(t.Degree, 2), Intervals: min(t.Intervals, 2)}
	d, err := t.decide(t.ctx, &s, spec, false)
	// To pass over a touch can lose everything, so the fit decides for any reward; and on a surface
	// that no path touched in this step, the fit of the next step does.
	for i := range d {
		d[i].least = 0
	}
	if date < len(t.rule) {
		later := t.policy.touches[date+1]
		d = append(d, later[min(len(d), len(later)):]...)
		for i, p := range later {
			d[i].waiting = cmp.Or(d[i].waiting, p.waiting)
		}
	}
	t.policy.touches[date] = d
	return err
}

// describe says where the paths that were last decided on have stopped.
func (t *trainer) describe(states []float64, date int) Stop {
	stop := Stop{Time: t.Dates[date], Low: math.Inf(1), LeastPayoff: math.Inf(1)}
	for i, stopped := range t.stopped {
		if stopped {
			level := payoff.Mean(states[i*len(t.initial):][:len(t.Assets)])
			stop.Share += 1 / float64(t.paths)
			stop.Low, stop.High, stop.LeastPayoff = min(stop.Low, level), max(stop.High, level), min(stop.LeastPayoff, t.section.reward[i])
		}
	}
	return stop
}
