package lsm

import (
	"context"
	"math"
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

// price applies a policy to fresh paths. The controls are taken at the stopping time, where
// they still have today's means, and their multiples are fitted by least squares.
func (w *world) price(ctx context.Context, p *policy, paths int, seed uint64) (controlled, error) {
	today := w.walker().controls(nil, w.initial, -1)
	block := max(pricingBlock*64/max(len(w.Dates), 64), paths/4096+1)
	type sums struct {
		*regress.Normal
		squares, paying float64
	}
	parts := make([]sums, (paths+block-1)/block)
	err := w.each(ctx, paths, block, func(k *walker, from, to int) {
		part := sums{Normal: regress.NewNormal(1 + len(today))}
		state, row := slices.Clone(w.initial), make([]regress.Entry, 1+len(today))
		var controls []float64
		for i := from; i < to; i++ {
			k.seed(seed, pricingStream, i, forValue)
			copy(state, w.initial)
			date, paid := k.follow(p, state, -1)
			row[0].Value, controls = 1, k.controls(controls[:0], state, date)
			for j, c := range controls {
				row[j+1] = regress.Entry{Index: j + 1, Value: c - today[j]}
			}
			part.Add(row, paid, 1)
			part.squares += paid * paid
			if paid > 0 {
				part.paying++
			}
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
		total.paying += part.paying
	}
	fit, leverage := fitControls(total.Normal, 1)
	for j, c := range fit {
		total.squares -= c * total.Moment[j]
	}
	n := float64(paths)
	noise := math.Sqrt(max(total.squares, 0) / (n - float64(len(fit))) * leverage)
	return controlled{Estimate{fit[0], math.Hypot(noise, w.unseen(fit[0], total.paying))}, fit[1:]}, nil
}

// unseen is the error that the residuals cannot show. Far from the money few paths pay, the controls
// may match every one of them, and early exercise may turn on a kind of path that was not drawn.
// Such a kind is about as likely as one path, so it is taken to be worth one paying path's share of
// the value.
func (w *world) unseen(value, paying float64) float64 {
	if len(w.Dates) == 1 && w.knownEuropean() {
		return 0
	}
	return value / (1 + paying)
}

// side is a policy and the state from which it is followed.
type side struct {
	*policy
	from []float64
}

// difference returns how much more one side pays than another, on the same random numbers.
func (w *world) difference(ctx context.Context, sides [2]side, betas []float64, paths int, seed uint64, part int) (Estimate, error) {
	gains := make([]float64, paths)
	err := w.each(ctx, paths, pricingBlock/4, func(k *walker, from, to int) {
		state := slices.Clone(w.initial)
		for j, s := range sides {
			start := k.controls(nil, s.from, -1)
			for i := from; i < to; i++ {
				k.seed(seed, pricingStream, i, part)
				copy(state, s.from)
				gains[i] += float64(1-2*j) * k.trial(s.policy, state, -1, betas, start)
			}
		}
	})
	return meanOf(gains), err
}

// delta returns the value's derivative in an asset's spot, from the same policy and the same
// random numbers at spots either side: by 1%, or by less for a short life.
func (w *world) delta(ctx context.Context, p *policy, betas []float64, asset, paths int, seed uint64) (Estimate, error) {
	a := w.Assets[asset]
	bump := a.Spot * min(0.01, max(0.1*a.Vol*math.Sqrt(w.left(-1)), 1e-6))
	var sides [2]side
	for j := range sides {
		sides[j] = side{p, slices.Clone(w.initial)}
		sides[j].from[asset] += float64(1-2*j) * bump
		w.begin(sides[j].from)
	}
	gain, err := w.difference(ctx, sides, betas, paths, seed, forValue)
	return Estimate{gain.Value / (2 * bump), gain.Error / (2 * bump)}, err
}
