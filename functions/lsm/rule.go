// Package lsm values early exercise by simulation and regression: Carriere's sequential
// approximation, the stopping rule of Longstaff and Schwartz, and the dual upper bound of
// Lai and Wong's (20).
//
// Random numbers are drawn by path, or by fixed block of paths, and sums are taken in a
// fixed order, so a seed gives the same bits on any number of cores.
package lsm

import (
	"context"
	"math"

	"snell/functions/parallel"
	"snell/functions/regress"
)

// Estimator is a way to turn the regressions into a value.
type Estimator uint8

// The estimators. All but the first are Carriere's: they regress the fitted value of the
// next date on every path, and use no control variate.
const (
	// Fresh regresses realised cash flows on the paths in the money, and applies the rule
	// to new paths. It is a true lower bound.
	Fresh Estimator = iota
	// InSample applies the rule to the paths that it was fitted on: his V-tilde (5.4).
	InSample
	// Iteration is the fitted value itself: his V-hat (5.2), and Tsitsiklis and Van Roy's.
	Iteration
	// Unbiased combines two InSample values so that their bias cancels (5.7).
	Unbiased
)

// EstimatorNames lists the estimators.
var EstimatorNames = []string{"fresh", "rule", "iteration", "unbiased"}

// Estimate is a simulated figure and its standard error.
type Estimate struct{ Value, Error float64 }

// combine returns a·x + b·y, for independent estimates.
func combine(a float64, x Estimate, b float64, y Estimate) Estimate {
	return Estimate{a*x.Value + b*y.Value, math.Hypot(a*x.Error, b*y.Error)}
}

func meanOf(values []float64) Estimate {
	var sum, squares float64
	n := float64(len(values))
	for _, x := range values {
		sum += x
	}
	for _, x := range values {
		squares += (x - sum/n) * (x - sum/n)
	}
	return Estimate{sum / n, math.Sqrt(squares / max(n-1, 1) / n)}
}

// rule holds a decision for each date but the last.
type rule []decision

type decision struct {
	// waiting is the fitted value of waiting, in that date's money. Where no path was in
	// the money it is nil, and the holder waits.
	waiting *regress.Fit
	// least is the smallest reward that a training path took. Below it the holder waits
	// too, which spares most evaluations of the fit and changes one decision in the sample's size.
	least float64
}

// stops reports whether the rule exercises for this reward.
func (r rule) stops(date int, reward float64, x []float64, scratch *[]regress.Entry) bool {
	return reward > 0 && (date == len(r) || r[date].waiting != nil && reward >= r[date].waiting.At(x, scratch))
}

// section is every path at one date.
type section struct {
	x        []float64 // a row of regression variables for each path
	reward   []float64 // the exercise value, at least 0
	discount []float64 // to today
	// control, if set, is a martingale in today's money that moves with the option. It is
	// needed only for paths in the money.
	control []float64
}

// learner fits a rule from the last date back to the first.
type learner struct {
	rule
	spec    regress.Spec
	width   int
	iterate bool // regress fitted values, on every path

	// For each path, in today's money: what the rule pays, the control when it does, and
	// the fitted value at the date last seen.
	cash, control, value []float64
	stopped              []bool // at the date last seen
	sample               regress.Sample
	chosen               []int
}

func newLearner(paths, dates, width int, spec regress.Spec, e Estimator) *learner {
	return &learner{rule: make(rule, dates-1), spec: spec, width: width, iterate: e != Fresh,
		cash: make([]float64, paths), control: make([]float64, paths), value: make([]float64, paths), stopped: make([]bool, paths)}
}

// step takes the section at a date, after those at all later dates.
func (l *learner) step(ctx context.Context, date int, s *section) (err error) {
	last := date == len(l.rule)
	l.sample, l.chosen = regress.Sample{X: l.sample.X[:0], Y: l.sample.Y[:0], Width: l.width}, l.chosen[:0]
	clear(l.stopped)
	for i, reward := range s.reward {
		if reward > 0 || l.iterate || last {
			target := l.cash[i]
			if l.iterate {
				target = l.value[i]
			} else if s.control != nil {
				target -= l.control[i] - s.control[i] // this has mean 0, and takes most of the noise with it
			}
			l.sample.X = append(l.sample.X, s.x[i*l.width:(i+1)*l.width]...)
			l.sample.Y, l.chosen = append(l.sample.Y, target/s.discount[i]), append(l.chosen, i)
		}
	}
	if len(l.chosen) == 0 {
		return ctx.Err()
	}
	if !last {
		if l.rule[date].waiting, err = regress.New(ctx, l.spec, l.sample); err != nil {
			return err
		}
	}
	return parallel.For(ctx, len(l.chosen), 4096, func(from, to int) {
		var scratch []regress.Entry
		for _, i := range l.chosen[from:to] {
			waiting := 0.0
			if !last {
				waiting = l.rule[date].waiting.At(s.x[i*l.width:(i+1)*l.width], &scratch)
			}
			l.value[i] = max(s.reward[i], waiting) * s.discount[i]
			if l.stopped[i] = s.reward[i] > 0 && s.reward[i] >= waiting; l.stopped[i] || last {
				if l.cash[i] = s.reward[i] * s.discount[i]; s.control != nil {
					l.control[i] = s.control[i]
				}
			}
		}
	})
}

// estimate returns the value on the learner's own paths. The error of the iterated value
// is taken from the cash flows: its own spread hides the noise of the later regressions.
func (l *learner) estimate(e Estimator) Estimate {
	cash := meanOf(l.cash)
	if e == Iteration {
		cash.Value = meanOf(l.value).Value
	}
	return cash
}

// cancelBias is Carriere's (5.7), for values from many and from few paths.
func cancelBias(many int, large Estimate, few int, small Estimate) Estimate {
	gap := float64(many - few)
	return combine(float64(many)/gap, large, -float64(few)/gap, small)
}
