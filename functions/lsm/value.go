package lsm

import (
	"context"
	"math"
	"slices"

	"snell/functions/payoff"
)

// Detail is how much is wanted.
type Detail uint8

// The levels of detail.
const (
	RuleOnly Detail = iota
	ValueOnly
	Everything
)

// Result is a valuation.
type Result struct {
	// With Everything, the error includes Fitting.
	Estimate
	Settings // as used
	Dates    int
	Stops    []Stop
	// Discretisation is what was added to a value on Dates dates to stand for continuous exercise.
	Discretisation float64
	// These need Everything. Control names the control variates.
	Upper, European Estimate
	Deltas          []Estimate
	Control         string
	// Fitting is the error that comes from fitting the rule on a sample. It is 0 for Carriere's
	// estimators, whose own error has it.
	Fitting float64
}

// Value values a contract that can be exercised on its dates.
func Value(ctx context.Context, c *Contract, s Settings, detail Detail) (*Result, error) {
	if err := c.check(c.left(-1)); err != nil {
		return nil, err
	}
	v := &valuation{world: newWorld(*c, onDates(c), false), ctx: ctx, detail: detail}
	if err := v.onMoments(s); err != nil || detail == RuleOnly {
		return v.result, err
	}
	return v.result, v.holdToExpiry()
}

// valuation is the work on one result.
type valuation struct {
	*world
	ctx    context.Context
	detail Detail
	result *Result
	lesson lesson
	policy *policy
	fresh  controlled
	paths  int // as first chosen, which sizes the work on all but the value
}

// onMoments fits a policy, and values it.
func (v *valuation) onMoments(asked Settings) error {
	s, err := v.complete(asked, v.detail)
	if err != nil {
		return err
	}
	v.lesson = lesson{Spec: s.Spec, estimator: s.Estimator, paths: s.Paths, seed: s.Seed}
	if s.Estimator == Fresh {
		v.lesson.paths, v.lesson.scattered = s.Training, v.continuous && v.detail != RuleOnly
	}
	t, err := v.train(v.ctx, v.lesson)
	if err != nil {
		return err
	}
	r := &Result{Estimate: t.inSample, Settings: s, Dates: len(t.stops), Stops: t.stops}
	v.result, v.policy, v.paths = r, t.policy, s.Paths
	if s.Estimator == Unbiased {
		small, err := v.train(v.ctx, lesson{Spec: s.Spec, estimator: s.Estimator, paths: s.Training, seed: ^s.Seed})
		if err != nil {
			return err
		}
		r.Estimate = cancelBias(s.Paths, r.Estimate, s.Training, small.inSample)
	}
	if v.detail == RuleOnly || v.detail == ValueOnly && s.Estimator != Fresh && !v.continuous {
		return nil
	}
	v.fresh, err = v.price(v.ctx, v.policy, s.Paths, s.Seed)
	if err == nil && asked.Paths == 0 && s.Estimator == Fresh && v.continuous {
		err = v.sharpen()
	}
	if s.Estimator == Fresh {
		r.Estimate = v.fresh.Estimate
	}
	if err != nil || v.detail == ValueOnly {
		return err
	}
	if s.Estimator == Fresh {
		if err := v.measureFitting(asked.Intervals == 0); err != nil {
			return err
		}
	}
	return v.elaborate()
}

// aim is the standard error, as a share of the value, that keeps the value within 1%.
const aim = 0.0025

// sharpen values the policy again on up to four times the paths, if the error is above the aim.
func (v *valuation) sharpen() (err error) {
	times := min(math.Ceil(math.Pow(v.fresh.Error/(aim*v.fresh.Value), 2)), 4, math.Floor(MaxWork/4/(float64(v.paths)*v.perPath())))
	if times > 1 {
		v.result.Paths *= int(times)
		v.fresh, err = v.price(v.ctx, v.policy, v.result.Paths, v.result.Seed)
	}
	return err
}

// gain returns how much more one policy pays than another. On shared paths a quarter as many
// give an error like that of the value.
func (v *valuation) gain(one, other *policy, paths, part int) (Estimate, error) {
	sides := [2]side{{one, v.initial}, {other, v.initial}}
	return v.difference(v.ctx, sides, v.fresh.betas, max(paths/4, MinPaths), v.result.Seed, part)
}

// measureFitting adds to the error what the policy loses by being fitted on a sample. Another is
// fitted on three times as many new paths, and with more knots unless those were given. A loss goes
// like 1/paths, so the other gains two thirds of it.
func (v *valuation) measureFitting(moreKnots bool) error {
	if len(v.Dates) == 1 {
		return nil
	}
	better := v.lesson
	better.seed, better.paths = ^better.seed, 3*better.paths
	for better.paths > v.lesson.paths && (v.trainingBytes(better.paths) > MaxTrainingBytes/2 || 8*float64(better.paths)*v.perPath() > MaxWork) {
		better.paths -= v.lesson.paths
	}
	if moreKnots {
		better.Intervals += better.Intervals / 2
	}
	t, err := v.train(v.ctx, better)
	if err != nil {
		return err
	}
	gain, err := v.gain(t.policy, v.policy, v.paths, forFitting)
	r := v.result
	r.Fitting = math.Hypot(1.5*gain.Value, gain.Error)
	r.Error = math.Hypot(r.Error, r.Fitting)
	return err
}

// elaborate adds the upper bound and the deltas.
func (v *valuation) elaborate() error {
	r := v.result
	gap, err := v.gap(v.ctx, v.policy, v.fresh.betas, r.Outer, r.Inner, r.Seed)
	if err != nil {
		return err
	}
	r.Upper, r.Control = combine(1, v.fresh.Estimate, 1, gap), v.controlName()
	for asset := range v.Assets {
		delta, err := v.delta(v.ctx, v.policy, v.fresh.betas, asset, max(v.paths/4/len(v.Assets), MinPaths), r.Seed)
		if err != nil {
			return err
		}
		r.Deltas = append(r.Deltas, delta)
	}
	return nil
}

// holdToExpiry finds the European value, and raises the result to it: never to exercise early is
// a policy too.
func (v *valuation) holdToExpiry() error {
	r := v.result
	switch {
	case v.knownEuropean():
		r.European.Value = max(v.walker().floor(v.initial, -1), 0)
	case v.portfolio != nil && v.portfolio.curved > 0:
		r.European.Value = v.portfolio.curved
	default:
		// For the value alone, a few paths mostly show that it is far above.
		tries := []int{v.paths / 16, v.paths / 2}
		if v.detail == Everything || tries[0] < 10*MinPaths {
			tries = tries[1:]
		}
		for _, paths := range tries {
			held, err := v.price(v.ctx, v.never(), max(paths, MinPaths), r.Seed)
			if err != nil {
				return err
			}
			r.European = Estimate{max(held.Value, 0), held.Error}
			if r.Value > held.Value+6*held.Error {
				break
			}
		}
	}
	if r.Value < r.European.Value {
		r.Value, r.Error = r.European.Value, max(r.Error, r.European.Error)
	}
	r.Upper.Value = max(r.Upper.Value, r.European.Value)
	return nil
}

// Today returns what exercise pays now.
func (c *Contract) Today() float64 {
	spots := make([]float64, len(c.Assets))
	for i, a := range c.Assets {
		spots[i] = a.Spot
	}
	level := payoff.Mean(spots)
	if value := c.Payoff.Value(&payoff.State{Spots: spots, Average: level, High: level, Low: level}); value > 0 && value < largestReward {
		return value
	}
	return 0
}

// AllowToday raises a result to what exercise pays now, if that is more.
func (r *Result) AllowToday(c *Contract) {
	now := c.Today()
	r.Upper.Value = max(r.Upper.Value, now)
	if now <= r.Value {
		return
	}
	// Waiting may still be worth more, by as much as three errors reach above today's reward.
	r.Estimate, r.Discretisation = Estimate{now, max(r.Error-(now-r.Value)/3, 0)}, 0
	r.Fitting = min(r.Fitting, r.Error)
	for i := range r.Deltas {
		moved := *c
		moved.Assets = slices.Clone(c.Assets)
		moved.Assets[i].Spot *= 1 + 1e-7
		r.Deltas[i] = Estimate{Value: (moved.Today() - now) / (moved.Assets[i].Spot - c.Assets[i].Spot)}
	}
}
