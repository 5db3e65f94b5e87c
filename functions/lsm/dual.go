package lsm

import (
	"context"
	"runtime"
	"slices"
)

// gap estimates how far a policy's value lies below the dual upper bound,
//
//	E max (hₖ − Mₖ),
//
// where h is the discounted payoff and M the martingale part of the policy's own value
// (Andersen and Broadie's choice). With Qₖ the value of waiting and then following the
// policy, found from inner paths, hₖ − Mₖ less the policy's value is
//
//	(hₖ − Qₖ if it waits at k, else 0) + Σ (Qₗ − hₗ) over earlier chances l at which it stops.
//
// The chances are the dates and the touches. Those at which no holder would exercise, out of the
// money or below the floor, are skipped. Noise in Q can only raise the bound.
func (w *world) gap(ctx context.Context, p *policy, betas []float64, outer, inner int, seed uint64) (Estimate, error) {
	gaps := make([]float64, outer)
	err := w.each(ctx, outer, 1, func(k *walker, from, to int) {
		for i := from; i < to; i++ {
			k.seed(seed, dualStream, i, 0)
			d := &dual{walker: k, policy: p, betas: betas, inner: inner, state: slices.Clone(w.initial), branch: slices.Clone(w.initial)}
			for date := 0; date < len(w.Dates) && ctx.Err() == nil; date++ {
				d.visit(date)
			}
			gaps[i] = max(d.most, d.carried) // at expiry
		}
	})
	return meanOf(gaps), err
}

// dual is one outer path.
type dual struct {
	*walker
	policy               *policy
	inner                int
	betas                []float64
	state, branch, start []float64
	most, carried        float64
}

func (d *dual) visit(date int) {
	d.advance(d.state, date)
	if len(d.surfaces) > 0 && d.offered(d.state, false) > 0 {
		d.weigh(d.touchPays(d.state), d.takesTouch(d.policy, d.state, date), func() float64 { return d.afterTouch(date) })
	}
	reward := d.reward(d.state, date)
	if reward == 0 || date == len(d.policy.dates) {
		return
	}
	stops, paid := d.stops(d.policy, d.state, date, reward), reward*d.discounts[date]
	if stops || paid >= d.floor(d.state, date) {
		d.start = d.controls(d.start[:0], d.state, date)
		d.weigh(paid, stops, func() float64 { return d.trial(d.policy, d.branch, date, d.betas, d.start) })
	}
}

// weigh counts a chance to exercise, given a trial of waiting that starts from branch.
func (d *dual) weigh(paid float64, stops bool, wait func() float64) {
	waiting := 0.0
	for n := range d.inner {
		copy(d.branch, d.state)
		waiting += wait() / float64(d.inner)
		if n%64 == 63 {
			runtime.Gosched()
		}
	}
	if stops {
		d.most, d.carried = max(d.most, d.carried), d.carried+waiting-paid
	} else {
		d.most = max(d.most, paid-waiting+d.carried)
	}
}

// afterTouch is a trial of passing over the touch in the step up to a date.
func (d *dual) afterTouch(date int) float64 {
	d.resume(d.branch, date)
	reward := d.reward(d.branch, date)
	if date == len(d.policy.dates) || reward > 0 && d.stops(d.policy, d.branch, date, reward) {
		return reward * d.discounts[date]
	}
	d.start = d.controls(d.start[:0], d.branch, date)
	return d.trial(d.policy, d.branch, date, d.betas, d.start)
}
