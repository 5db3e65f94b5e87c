package lsm

import (
	"context"
	"math"
)

// ContinuousDates is the number of dates from which continuous exercise is extrapolated.
// Ex-dates, the times at which a formula switches, and touches under a wild variance add to it.
const ContinuousDates = 64

// doubt is the standard error of the extrapolation, as a share of what it adds. The next term of
// the error goes like n^(−3/2), and leaves under half as much as this in the tests' contracts.
const doubt = 0.25

// ValueContinuous values exercise at any time up to expiry; c.Dates is ignored. With touches
// drawn between them, the value on n dates falls short by about 1/n. So what is gained from n/2 to
// n dates, on shared paths, is added once more (Richardson), and reported.
func ValueContinuous(ctx context.Context, c Contract, expiry float64, s Settings, detail Detail) (*Result, error) {
	if err := c.check(expiry); err != nil {
		return nil, err
	}
	mesh := graded
	if detail == RuleOnly { // a table of the rule reads better at even times
		mesh = even
	}
	v := &valuation{world: newWorld(c, throughout(&c, expiry, mesh), true), ctx: ctx, detail: detail}
	if err := v.onMoments(s); err != nil || detail == RuleOnly {
		return v.result, err
	}
	if err := v.extrapolate(); err != nil {
		return nil, err
	}
	err := v.holdToExpiry()
	v.result.AllowToday(&c)
	return v.result, err
}

func (v *valuation) extrapolate() error {
	r, now := v.result, v.walker().reward(v.initial, -1)
	coarse := v.lesson
	coarse.coarse = true
	t, err := v.train(v.ctx, coarse)
	if err != nil {
		return err
	}
	gain, err := v.gain(v.policy, t.policy, r.Paths, forDates)
	if err != nil {
		return err
	}
	// Both holders may exercise today as well. Deep in the exercise region that leaves nothing to add.
	r.Discretisation = max(r.Value, now) - max(r.Value-gain.Value, now)
	left := math.Hypot(gain.Error, doubt*r.Discretisation)
	r.Value, r.Error = r.Value+r.Discretisation, math.Hypot(r.Error, left)
	r.Upper = combine(1, r.Upper, 1, Estimate{max(r.Discretisation, 0) + doubt*math.Abs(r.Discretisation), left})
	return nil
}
