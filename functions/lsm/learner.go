package lsm

import (
	"context"
	"math"

	"snell/functions/parallel"
	"snell/functions/regress"
)

// rule holds a decision for each date.
type rule []decision

// decision holds a piece for each region. Where no training path was in the money there is
// none, and the holder waits.
type decision []piece

// regions bounds the pieces of a decision.
const regions = 64

type piece struct {
	// waiting is the fitted value of waiting, in that date's money.
	waiting *regress.Fit
	// least is the smallest reward that a training path took. Below it the holder waits
	// too, which spares most evaluations of the fit and changes one decision in the sample's size.
	least float64
}

// in returns the value of waiting in a region, or nil if for this reward the holder waits anyway.
func (d decision) in(region uint8, reward float64) *regress.Fit {
	if int(region) >= len(d) || reward < d[region].least {
		return nil
	}
	return d[region].waiting
}

// stops reports whether a rule of one region, for each date but the last, exercises for this reward.
func (r rule) stops(date int, reward float64, x []float64, scratch *[]regress.Entry) bool {
	if date == len(r) || reward <= 0 {
		return reward > 0
	}
	return len(r[date]) > 0 && reward >= r[date][0].waiting.At(x, scratch)
}

// section is every path at one chance to exercise. All but the rewards and discounts are
// needed only for paths in the money.
type section struct {
	x        []float64 // a row of regression variables for each path
	reward   []float64 // the exercise value, at least 0
	discount []float64 // to today
	// The rest may be nil, for none. Controls, a row for each path, and floors are in today's money.
	region          []uint8
	controls, floor []float64
}

// learner fits a rule from the last date back to the first.
type learner struct {
	rule
	width   int
	iterate bool // regress fitted values, on every path
	// hedges is the number of controls. If whole, there is one, and it is held one for one.
	hedges int
	whole  bool

	// For each path, in today's money: what the rule pays, the controls when it does, and
	// the fitted value at the date last seen.
	cash, controls, value []float64
	stopped               []bool // at the date last seen
	sample                regress.Sample
	chosen                [regions][]int
}

func newLearner(paths, dates, width, hedges int, e Estimator) *learner {
	return &learner{rule: make(rule, dates-1), width: width, iterate: e != Fresh, hedges: hedges,
		cash: make([]float64, paths), controls: make([]float64, paths*hedges), value: make([]float64, paths), stopped: make([]bool, paths)}
}

// expire takes the section at the last date.
func (l *learner) expire(s *section) {
	for i, reward := range s.reward {
		l.cash[i], l.value[i], l.stopped[i] = reward*s.discount[i], reward*s.discount[i], reward > 0
	}
	copy(l.controls, s.controls)
}

// decide takes an earlier section, after all later ones. It fits on the paths in the money, or on all.
func (l *learner) decide(ctx context.Context, s *section, spec regress.Spec, all bool) (d decision, err error) {
	clear(l.stopped)
	for region := range l.chosen {
		l.chosen[region] = l.chosen[region][:0]
	}
	for i, reward := range s.reward {
		if reward > 0 || all {
			region := 0
			if s.region != nil {
				region = int(s.region[i])
			}
			l.chosen[region] = append(l.chosen[region], i)
		}
	}
	for region, chosen := range l.chosen {
		if len(chosen) == 0 {
			continue
		}
		d = append(d, make(decision, region+1-len(d))...)
		if d[region], err = l.fit(ctx, s, spec, chosen); err != nil {
			return nil, err
		}
	}
	return d, ctx.Err()
}

// fit fits the value of waiting on some paths, and exercises on those where that pays.
func (l *learner) fit(ctx context.Context, s *section, spec regress.Spec, chosen []int) (piece, error) {
	l.sample = regress.Sample{X: l.sample.X[:0], Y: l.sample.Y[:0], Width: l.width}
	betas := l.multiples(s, chosen)
	for _, i := range chosen {
		target := l.cash[i]
		if l.iterate {
			target = l.value[i]
		}
		for j, beta := range betas { // these have mean 0, and take most of the noise with them
			target -= beta * (l.controls[i*l.hedges+j] - s.controls[i*l.hedges+j])
		}
		l.sample.X, l.sample.Y = append(l.sample.X, s.x[i*l.width:(i+1)*l.width]...), append(l.sample.Y, target/s.discount[i])
	}
	waiting, err := regress.New(ctx, spec, l.sample)
	if err != nil {
		return piece{}, err
	}
	err = parallel.For(ctx, len(chosen), 4096, func(from, to int) {
		var scratch []regress.Entry
		for _, i := range chosen[from:to] {
			reward, held := s.reward[i], waiting.At(s.x[i*l.width:(i+1)*l.width], &scratch)
			l.value[i] = max(reward, held) * s.discount[i]
			l.stopped[i] = reward > 0 && reward >= held && (s.floor == nil || reward*s.discount[i] >= s.floor[i])
			if l.stopped[i] {
				l.cash[i] = reward * s.discount[i]
				copy(l.controls[i*l.hedges:(i+1)*l.hedges], s.controls[i*l.hedges:])
			}
		}
	})
	p, smallest := piece{waiting, math.Inf(1)}, math.Inf(1)
	for _, i := range chosen {
		smallest = min(smallest, s.reward[i])
		if l.stopped[i] {
			p.least = min(p.least, s.reward[i])
		}
	}
	if p.least == smallest { // the sample has not shown that any reward is too small
		p.least = 0
	}
	return p, err
}

// multiples returns how much of each control's surprise to take from the cash flows, by least
// squares. A surprise is uncorrelated with the state, so that can be done apart from the main fit.
func (l *learner) multiples(s *section, chosen []int) []float64 {
	switch {
	case l.whole:
		return []float64{1}
	case l.hedges == 0 || len(chosen) < 10*(l.hedges+2): // with fewer, the multiples add more noise than they take
		return nil
	}
	equations, row := regress.NewNormal(2+l.hedges), make([]regress.Entry, 2+l.hedges)
	mean := 0.0
	for _, i := range chosen {
		mean += s.reward[i] / float64(len(chosen))
	}
	centred := func(reward float64) float64 {
		if math.Abs(reward-mean) < 1e-9*mean { // a digital's differs by rounding alone
			return 0
		}
		return reward - mean
	}
	for _, i := range chosen {
		row[0], row[1] = regress.Entry{Value: 1}, regress.Entry{Index: 1, Value: centred(s.reward[i])}
		for j := range l.hedges {
			row[2+j] = regress.Entry{Index: 2 + j, Value: l.controls[i*l.hedges+j] - s.controls[i*l.hedges+j]}
		}
		equations.Add(row, l.cash[i], 1)
	}
	coefficients, _ := fitControls(equations, 2)
	return coefficients[2:]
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
