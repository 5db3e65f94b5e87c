package lsm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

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
		if work(k, from, to); k.broken {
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

// trainer shows a learner the paths from the last date back to the first.
type trainer struct {
	*world
	*learner
	ctx     context.Context
	seed    uint64
	paths   int
	section section
	spare   [][]float64
	stops   []Stop
}

func (w *world) train(ctx context.Context, paths int, spec regress.Spec, e Estimator, seed uint64) (*trainer, error) {
	t := &trainer{world: w, ctx: ctx, seed: seed, paths: paths, stops: make([]Stop, len(w.Dates)), learner: newLearner(paths, len(w.Dates), w.width, spec, e),
		section: section{x: make([]float64, paths*w.width), reward: make([]float64, paths), discount: make([]float64, paths)}}
	if w.exact != nil && e == Fresh {
		t.section.control = make([]float64, paths)
	}
	slots := max(snapshotBytes/(8*paths*len(w.initial)), 4)
	return t, t.reverse(slices.Repeat(w.initial, paths), -1, len(w.Dates)-1, slots)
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

func (t *trainer) visit(states []float64, date int) error {
	s, size, width := &t.section, len(t.initial), t.world.width
	err := t.each(t.ctx, t.paths, trainingBlock, func(k *walker, from, to int) {
		for i := from; i < to; i++ {
			state := states[i*size : (i+1)*size]
			s.reward[i], s.discount[i] = k.reward(state, date), t.discounts[date]
			if s.reward[i] > 0 || t.iterate {
				k.variables(s.x[i*width:i*width], state, s.reward[i])
			}
			if s.control != nil && (s.reward[i] > 0 || date == len(t.rule)) {
				s.control[i] = k.european(state, date)
			}
		}
	})
	if err == nil {
		err = t.learner.step(t.ctx, date, s)
	}
	stop := Stop{Time: t.Dates[date], Low: math.Inf(1), LeastPayoff: math.Inf(1)}
	for i, stopped := range t.stopped {
		if stopped {
			level := payoff.Mean(states[i*size:][:len(t.Assets)])
			stop.Share += 1 / float64(t.paths)
			stop.Low, stop.High, stop.LeastPayoff = min(stop.Low, level), max(stop.High, level), min(stop.LeastPayoff, s.reward[i])
		}
	}
	if t.stops[date] = stop; date < len(t.rule) {
		t.rule[date].least = stop.LeastPayoff
	}
	return err
}
