package lsm

import (
	"context"
	"math"
	"runtime"
	"slices"

	"snell/functions/regress"
)

// pricingBlock is the paths that one goroutine takes at a time.
const pricingBlock = 512

// controlled is the mean of what a rule pays, less a multiple of each control's surprise.
type controlled struct {
	Estimate
	betas []float64
}

// price applies a rule to fresh paths. The controls are taken at the stopping time, where
// they still have today's means, and their multiples are fitted by least squares.
func (w *world) price(ctx context.Context, r rule, paths int, seed uint64) (controlled, error) {
	today := w.walker().controls(nil, w.initial, -1)
	block := max(pricingBlock*64/max(len(w.Dates), 64), paths/4096+1)
	type sums struct {
		*regress.Normal
		squares float64
	}
	parts := make([]sums, (paths+block-1)/block)
	err := w.each(ctx, paths, block, func(k *walker, from, to int) {
		part := sums{Normal: regress.NewNormal(1 + len(today))}
		state, row := slices.Clone(w.initial), make([]regress.Entry, 1+len(today))
		var controls []float64
		for i := from; i < to; i++ {
			k.seed(seed, pricingStream, i, 0)
			copy(state, w.initial)
			date, paid := k.follow(r, state, -1)
			row[0].Value, controls = 1, k.controls(controls[:0], state, date)
			for j, c := range controls {
				row[j+1] = regress.Entry{Index: j + 1, Value: c - today[j]}
			}
			part.Add(row, paid, 1)
			part.squares += paid * paid
		}
		parts[from/block] = part
	})
	if err != nil {
		return controlled{}, err
	}
	total := parts[0]
	for _, part := range parts[1:] {
		total.Merge(part.Normal)
		total.squares += part.squares
	}
	fit := total.Solve()
	for j, c := range fit {
		total.squares -= c * total.Moment[j]
	}
	n := float64(paths)
	return controlled{Estimate{fit[0], math.Sqrt(max(total.squares, 0) / (n - float64(len(fit))) / n)}, fit[1:]}, nil
}

// trial follows the rule once from a state at a date, and returns what it pays less the
// controls' surprise, given their values at that state.
func (k *walker) trial(r rule, state []float64, from int, betas, start []float64) float64 {
	date, paid := k.follow(r, state, from)
	k.x = k.controls(k.x[:0], state, date)
	for j, beta := range betas {
		paid -= beta * (k.x[j] - start[j])
	}
	return paid
}

// gap estimates how far the rule's value lies below the dual upper bound,
//
//	E max (hₖ − Mₖ),
//
// where h is the discounted payoff and M the martingale part of the rule's own value
// (Andersen and Broadie's choice). With Qₖ the value of waiting and then following the
// rule, found from inner paths, hₖ − Mₖ less the rule's value is
//
//	(hₖ − Qₖ if the rule waits at k, else 0) + Σ (Qₗ − hₗ) over earlier dates l at which it stops.
//
// Dates on which no holder would exercise, out of the money or below the European value,
// are skipped. Noise in Q can only raise the bound.
func (w *world) gap(ctx context.Context, r rule, betas []float64, outer, inner int, seed uint64) (Estimate, error) {
	gaps := make([]float64, outer)
	err := w.each(ctx, outer, 1, func(k *walker, from, to int) {
		state, branch := slices.Clone(w.initial), slices.Clone(w.initial)
		var start []float64
		for i := from; i < to; i++ {
			k.seed(seed, dualStream, i, 0)
			carried := 0.0
			for date := range r {
				k.advance(state, date)
				reward := k.reward(state, date)
				if reward == 0 || ctx.Err() != nil {
					continue
				}
				stops, paid := k.stops(r, state, date, reward), reward*w.discounts[date]
				if start = k.controls(start[:0], state, date); !stops && w.exact != nil && paid < start[0] {
					continue
				}
				waiting := 0.0
				for n := range inner {
					copy(branch, state)
					if waiting += k.trial(r, branch, date, betas, start) / float64(inner); n%64 == 63 {
						runtime.Gosched()
					}
				}
				if stops {
					gaps[i], carried = max(gaps[i], carried), carried+waiting-paid
				} else {
					gaps[i] = max(gaps[i], paid-waiting+carried)
				}
			}
			gaps[i] = max(gaps[i], carried) // at expiry
		}
	})
	return meanOf(gaps), err
}

// delta returns the value's derivative in an asset's spot, from the same rule and the
// same random numbers at spots 1% either side.
func (w *world) delta(ctx context.Context, r rule, betas []float64, asset, paths int, seed uint64) (Estimate, error) {
	const bump = 0.01
	slopes := make([]float64, paths)
	for _, side := range []float64{-1, 1} {
		moved := *w.Contract
		moved.Assets = slices.Clone(w.Assets)
		moved.Assets[asset].Spot *= 1 + side*bump
		other := newWorld(&moved)
		start := other.walker().controls(nil, other.initial, -1)
		err := other.each(ctx, paths, pricingBlock/4, func(k *walker, from, to int) {
			state := slices.Clone(other.initial)
			for i := from; i < to; i++ {
				k.seed(seed, pricingStream, i, 0)
				copy(state, other.initial)
				slopes[i] += side * k.trial(r, state, -1, betas, start) / (2 * bump * w.Assets[asset].Spot)
			}
		})
		if err != nil {
			return Estimate{}, err
		}
	}
	return meanOf(slopes), nil
}
