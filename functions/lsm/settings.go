package lsm

import (
	"cmp"
	"fmt"

	"snell/functions/internal/refusal"
	"snell/functions/regress"
)

// Limits on one valuation.
const (
	MinPaths = 100
	MaxPaths = 20_000_000
	// MaxWork bounds paths × dates × assets, with training paths counted fourfold, and a formula's
	// operations as parts of an asset. It is about 30 s of one core.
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

// complete chooses what was left open, and refuses too much work.
func (w *world) complete(s Settings, detail Detail) (Settings, error) {
	perPath := w.perPath()
	afford := func(wanted int, work float64) int { return int(max(min(float64(wanted), work/perPath), 4000)) }
	paths := 400_000
	// The European value is so close a control that half the paths serve. With corners, it is so only
	// beside the chances of touching them.
	tight := (w.exact != nil || w.portfolio != nil && w.portfolio.exact) && len(w.sides) == 0 && !w.shape.Timed
	if tight || len(w.levels) > 0 {
		paths = 200_000
	}
	if tight && w.continuous && len(w.Dividends) > 0 { // exercise then gathers at the ex-dates, where the choice is plain
		paths = 80_000
	}
	switch s.Estimator {
	case Fresh:
		s.Paths = cmp.Or(s.Paths, afford(paths, 6e7))
		training := min(afford(100_000, 1.2e7), s.Paths*min(w.width*w.width, 4)/10)
		if w.continuous { // the gain from one short step is small beside the noise
			training = min(afford(100_000, 6e6*float64(1+min(len(w.Assets), 2))), s.Paths*min(2*w.width, 4)/10)
		} else if tight && w.width == 1 { // the control leaves so little noise that a few thousand paths find the rule
			training = max(training/2, min(training, 5000))
		}
		s.Training = cmp.Or(s.Training, max(training, MinPaths))
	case Unbiased:
		s.Paths = cmp.Or(s.Paths, afford(100_000, 2e7))
		s.Training = cmp.Or(s.Training, max(s.Paths/9, MinPaths/2))
		if s.Training >= s.Paths {
			return s, &refusal.Setting{Name: "training", Problem: fmt.Sprintf("is %d, but for this estimator it must be below paths, %d", s.Training, s.Paths)}
		}
	default:
		s.Paths, s.Training = cmp.Or(s.Paths, afford(100_000, 2e7)), 0
	}
	if w.width == 1 {
		s.Degree, s.Intervals = cmp.Or(s.Degree, 3), cmp.Or(s.Intervals, 7)
	} else if s.Method == regress.QSpline || s.Method == regress.Local {
		return s, &refusal.Setting{Name: "method", Problem: fmt.Sprintf("is %s, which takes one state variable, but this contract has several; use tensor, additive or laguerre", regress.MethodNames[s.Method])}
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
		return s, fmt.Errorf("the simulation would take %.2g steps (paths × dates × assets, with the formula's length, the training and any upper bound), but the limit is %.2g; %w",
			work, float64(MaxWork), refusal.ErrWork)
	}
	if bytes := w.trainingBytes(trained); bytes > MaxTrainingBytes {
		return s, fmt.Errorf("the rule would be fitted on %d paths, which takes %d MB, but the limit is %d MB; %w", trained, bytes>>20, MaxTrainingBytes>>20, refusal.ErrMemory)
	}
	return s, nil
}
