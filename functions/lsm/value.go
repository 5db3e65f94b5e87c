package lsm

import (
	"cmp"
	"context"
	"fmt"

	"snell/functions/budget"
	"snell/functions/regress"
)

// Limits on one valuation.
const (
	MinPaths = 100
	MaxPaths = 20_000_000
	// MaxWork bounds paths × dates × assets, with training paths counted fourfold. It is
	// about 30 s of one core.
	MaxWork = 1_500_000_000
	// MaxTrainingBytes bounds the memory of the training paths.
	MaxTrainingBytes = 400 << 20
)

// Settings say how to simulate. A count of 0 is chosen to suit the contract.
type Settings struct {
	Estimator Estimator
	regress.Spec
	Seed uint64
	// Paths gives the value. For Fresh, Training more paths fit the rule; for Unbiased, it is
	// the size of the smaller sample.
	Paths, Training int
	// Outer paths, with Inner paths from each of their dates, give the upper bound.
	Outer, Inner int
}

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
}

// complete chooses what was left open, and refuses too much work.
func (w *world) complete(s Settings, detail Detail) (Settings, error) {
	// perPath is the work of one path to expiry, with its regression variables.
	perPath := float64(len(w.Dates)) * (w.cost() + float64(w.width-1))
	afford := func(wanted int, work float64) int { return int(max(min(float64(wanted), work/perPath), 4000)) }
	paths := 400_000
	if w.exact != nil {
		paths = 200_000
	}
	switch s.Estimator {
	case Fresh:
		s.Paths = cmp.Or(s.Paths, afford(paths, 6e7))
		training := min(afford(100_000, 1.2e7), s.Paths*min(w.width*w.width, 4)/10)
		if w.exact != nil && w.width == 1 { // the control leaves so little noise that a few thousand paths find the rule
			training = max(training/2, min(training, 5000))
		}
		s.Training = cmp.Or(s.Training, max(training, MinPaths))
	case Unbiased:
		s.Paths = cmp.Or(s.Paths, afford(100_000, 2e7))
		if s.Training = cmp.Or(s.Training, max(s.Paths/9, MinPaths/2)); s.Training >= s.Paths {
			return s, fmt.Errorf("training in options is %d, but for this estimator it must be below paths, %d", s.Training, s.Paths)
		}
	default:
		s.Paths, s.Training = cmp.Or(s.Paths, afford(100_000, 2e7)), 0
	}
	if w.width == 1 {
		s.Degree, s.Intervals = cmp.Or(s.Degree, 3), cmp.Or(s.Intervals, 7)
	} else if s.Method == regress.QSpline || s.Method == regress.Local {
		return s, fmt.Errorf("method in options is %s, which takes one state variable, but this contract has several; use tensor, additive or laguerre", regress.MethodNames[s.Method])
	} else {
		s.Degree, s.Intervals = cmp.Or(s.Degree, 2), cmp.Or(s.Intervals, 4)
	}

	trained, work := s.Training, float64(s.Paths+4*s.Training)*perPath
	if s.Estimator != Fresh {
		trained, work = s.Paths, 4*float64(s.Paths+s.Training)*perPath
	}
	if detail == Everything {
		// An inner path runs for about a quarter of the dates, from about half of them.
		nested := perPath * float64(len(w.Dates)) / 8
		s.Outer = cmp.Or(s.Outer, int(min(max(4e7/nested/100, 100), 600)))
		s.Inner = cmp.Or(s.Inner, int(min(max(4e7/nested/float64(s.Outer), 20), 400)))
		work += nested * float64(s.Outer) * float64(s.Inner)
	}
	if work > MaxWork {
		return s, fmt.Errorf("the simulation would take %.2g steps (paths × dates × assets, with the training and any upper bound), but the limit is %.2g; "+
			"lower dates, or paths in options", work, float64(MaxWork))
	}
	if bytes := w.trainingBytes(trained); bytes > MaxTrainingBytes {
		return s, fmt.Errorf("the rule would be fitted on %d paths, which takes %d MB, but the limit is %d MB; lower paths or training in options", trained, bytes>>20, MaxTrainingBytes>>20)
	}
	return s, nil
}

func (w *world) trainingBytes(paths int) int {
	return 8*paths*(len(w.initial)+2*w.width+9) + min(max(snapshotBytes, 32*paths*len(w.initial)), 8*paths*len(w.initial)*len(w.Dates))
}

// Value values a contract that can be exercised on its dates.
func Value(ctx context.Context, c *Contract, s Settings, detail Detail) (*Result, error) {
	w := newWorld(c)
	s, err := w.complete(s, detail)
	if err != nil {
		return nil, err
	}
	trained := s.Paths
	if s.Estimator == Fresh {
		trained = s.Training
	}
	ctx, release := budget.Part(ctx)
	defer release()
	if err := budget.Take(ctx, w.trainingBytes(trained)); err != nil {
		return nil, err
	}
	t, err := w.train(ctx, trained, s.Spec, s.Estimator, s.Seed)
	if err != nil {
		return nil, err
	}
	r := &Result{Estimate: t.estimate(s.Estimator), Settings: s, Dates: len(c.Dates), Stops: t.stops}
	if s.Estimator == Unbiased {
		small, err := w.train(ctx, s.Training, s.Spec, s.Estimator, ^s.Seed)
		if err != nil {
			return nil, err
		}
		r.Estimate = cancelBias(s.Paths, r.Estimate, s.Training, small.estimate(InSample))
	}
	if detail == RuleOnly || detail == ValueOnly && s.Estimator != Fresh {
		return r, nil
	}
	fresh, err := w.price(ctx, t.rule, s.Paths, s.Seed)
	if s.Estimator == Fresh {
		r.Estimate = fresh.Estimate
	}
	if err != nil || detail == ValueOnly {
		return r, err
	}
	return r, w.elaborate(ctx, r, t.rule, fresh)
}

// elaborate adds the upper bound, the European value and the deltas.
func (w *world) elaborate(ctx context.Context, r *Result, fitted rule, fresh controlled) error {
	gap, err := w.gap(ctx, fitted, fresh.betas, r.Outer, r.Inner, r.Seed)
	if err != nil {
		return err
	}
	r.Upper = combine(1, fresh.Estimate, 1, gap)
	if r.Control = "the European value"; w.exact != nil {
		r.European.Value = w.walker().european(w.initial, -1)
	} else {
		held, err := w.price(ctx, make(rule, len(fitted)), max(r.Paths/2, MinPaths), r.Seed)
		if r.European, r.Control = held.Estimate, "the assets, and European calls on them"; err != nil {
			return err
		}
	}
	if w.Model != nil {
		r.Control = "a delta hedge"
	}
	for asset := range w.Assets {
		delta, err := w.delta(ctx, fitted, fresh.betas, asset, max(r.Paths/4/len(w.Assets), MinPaths), r.Seed)
		if r.Deltas = append(r.Deltas, delta); err != nil {
			return err
		}
	}
	return nil
}

// ContinuousDates is the number of dates from which continuous exercise is extrapolated.
const ContinuousDates = 64

// ValueContinuous values exercise at any time up to expiry; c.Dates is ignored. The value
// on n dates falls short by about 1/n, so what is gained from n/2 to n dates is added
// once more (Richardson), and reported.
func ValueContinuous(ctx context.Context, c Contract, expiry float64, s Settings, detail Detail) (*Result, error) {
	c.continuous = true
	on := func(n int, detail Detail) (*Result, error) {
		c.Dates = make([]float64, n)
		for j := range c.Dates {
			c.Dates[j] = expiry * float64(j+1) / float64(n)
		}
		return Value(ctx, &c, s, detail)
	}
	r, err := on(ContinuousDates, detail)
	if err != nil || detail == RuleOnly {
		return r, err
	}
	// Deep in the exercise region there is nothing to extrapolate.
	if r.Stops[0].Share > 0.99 && c.Today() > r.Value {
		r.AllowToday(&c)
		return r, nil
	}
	s.Seed = mix(s.Seed + 1)
	coarse, err := on(ContinuousDates/2, ValueOnly)
	if err != nil {
		return nil, err
	}
	r.Discretisation = r.Value - coarse.Value
	r.Upper = combine(1, r.Upper, 1, Estimate{r.Discretisation, combine(1, r.Estimate, 1, coarse.Estimate).Error})
	r.Estimate = combine(2, r.Estimate, -1, coarse.Estimate)
	r.AllowToday(&c)
	return r, nil
}

// Today returns what exercise pays now.
func (c *Contract) Today() float64 {
	w := newWorld(c)
	return w.walker().reward(w.initial, -1)
}

// AllowToday raises a result to what exercise pays now, if that is more.
func (r *Result) AllowToday(c *Contract) {
	now := c.Today()
	if r.Upper.Value = max(r.Upper.Value, now); now <= r.Value {
		return
	}
	r.Estimate, r.Discretisation = Estimate{Value: now}, 0
	for i := range r.Deltas {
		moved := *c
		moved.Assets = append([]Asset(nil), c.Assets...)
		moved.Assets[i].Spot *= 1 + 1e-7
		r.Deltas[i] = Estimate{Value: (moved.Today() - now) / (moved.Assets[i].Spot - c.Assets[i].Spot)}
	}
}
