package lsm

import (
	"cmp"
	"context"

	"snell/functions/regress"
)

// Scenarios are the user's own paths. Each slice is by path, then by date.
type Scenarios struct {
	Paths, Dates int
	States       [][]float64 // one for each state variable
	Rewards      []float64
	Discounts    []float64 // to today
}

// Outcome is the value of early exercise on scenarios.
type Outcome struct {
	Estimate
	Spec               regress.Spec // as used
	InSample, European Estimate
	// Foresight is the mean of each path's best reward: an upper bound that needs no more paths.
	Foresight Estimate
	// Crossed says that the value comes from rules fitted on the other paths.
	Crossed bool
}

const (
	// folds is the number of parts into which the paths are cut, each valued by a rule
	// fitted on all the others.
	folds = 5
	// fewestCrossed is the fewest paths for which that is done.
	fewestCrossed = 200
)

func (s *Scenarios) variables(x []float64, at int) []float64 {
	for _, state := range s.States {
		x = append(x, state[at])
	}
	if len(s.States) > 1 {
		x = append(x, s.Rewards[at])
	}
	return x
}

// learn fits a rule on the paths that use accepts.
func (s *Scenarios) learn(ctx context.Context, spec regress.Spec, e Estimator, use func(path int) bool) (*learner, error) {
	var l *learner
	for date := s.Dates - 1; date >= 0; date-- {
		var cut section
		for path := range s.Paths {
			at := path*s.Dates + date
			if use(path) {
				cut.x, cut.reward, cut.discount = s.variables(cut.x, at), append(cut.reward, max(s.Rewards[at], 0)), append(cut.discount, s.Discounts[at])
			}
		}
		if l == nil {
			l = newLearner(len(cut.reward), s.Dates, len(cut.x)/len(cut.reward), 0, e)
		}
		if date == s.Dates-1 {
			l.expire(&cut)
			continue
		}
		var err error
		l.rule[date], err = l.decide(ctx, &cut, spec, l.iterate)
		if err != nil {
			return nil, err
		}
	}
	return l, nil
}

// Value values the right to take one reward on each path.
func (s *Scenarios) Value(ctx context.Context, spec regress.Spec, e Estimator) (*Outcome, error) {
	spec.Degree, spec.Intervals = cmp.Or(spec.Degree, 2), cmp.Or(spec.Intervals, 4)
	whole, err := s.learn(ctx, spec, e, func(int) bool { return true })
	if err != nil {
		return nil, err
	}
	o := &Outcome{Estimate: whole.estimate(e), Spec: spec, InSample: whole.estimate(InSample), Crossed: e == Fresh && s.Paths >= fewestCrossed}
	last, best := make([]float64, s.Paths), make([]float64, s.Paths)
	for at, reward := range s.Rewards {
		last[at/s.Dates] = max(reward, 0) * s.Discounts[at]
		best[at/s.Dates] = max(best[at/s.Dates], last[at/s.Dates])
	}
	o.European, o.Foresight = meanOf(last), meanOf(best)

	if few := s.Paths / 10; e == Unbiased && few > 1 {
		var parts [2]*learner
		for i := range parts {
			if parts[i], err = s.learn(ctx, spec, e, func(path int) bool { return (path%10 == 9) == (i == 1) }); err != nil {
				return nil, err
			}
		}
		o.Estimate = cancelBias(s.Paths-few, parts[0].estimate(InSample), few, parts[1].estimate(InSample))
	}
	if !o.Crossed {
		return o, nil
	}
	paid := make([]float64, s.Paths)
	var x []float64
	var scratch []regress.Entry
	for fold := range folds {
		others, err := s.learn(ctx, spec, e, func(path int) bool { return path%folds != fold })
		if err != nil {
			return nil, err
		}
		for path := fold; path < s.Paths; path += folds {
			for date := range s.Dates {
				at := path*s.Dates + date
				x = s.variables(x[:0], at)
				if others.stops(date, s.Rewards[at], x, &scratch) {
					paid[path] = s.Rewards[at] * s.Discounts[at]
					break
				}
			}
		}
	}
	o.Estimate = meanOf(paid)
	return o, nil
}
