package exdate

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/kernel"
	"snell/functions/normal"
)

// view is the Gaussian through which an ending's nodes are seen from some time before.
type view struct {
	drift, sd, scale float64
	height           float64 // the discounted density at its peak
}

func (s *solver) viewFrom(tau float64) view {
	sd := s.vol * math.Sqrt(tau)
	scale := 1 / sd
	return view{s.drift() * tau, sd, scale, normal.PeakDensity * scale * fastmath.Exp(-s.rate*tau)}
}

// bandMargin is added to the reach to give the distance, in standard deviations, beyond
// which a node does not count. At 6.5 its weight is 7e-10 of the peak.
const bandMargin = 1.5

// visible returns the blocks of nodes that count from a level.
func (s *solver) visible(st *stretch, v *view, w float64) []kernel.Bell {
	band := (s.reach + bandMargin) * v.sd
	low, high := w+v.drift-band, w+v.drift+band
	bells := st.bells
	for len(bells) > 0 && bells[0].Centre[kernel.Lanes-1] < low {
		bells = bells[1:]
	}
	for len(bells) > 0 && bells[len(bells)-1].Centre[0] > high {
		bells = bells[:len(bells)-1]
	}
	return bells
}

// startValue returns the value at the start of a solved stretch, at a level and its spot.
func (s *solver) startValue(st *stretch, w, spot float64) float64 {
	if st.region.contains(w) {
		return s.payoff().at(spot)
	}
	value := kernel.Steps(st.stepsAt(w), w, spot)
	if bells := s.visible(st, &st.view, w); len(bells) > 0 {
		sum, _, _ := kernel.Bells(bells, w+st.view.drift, st.view.scale)
		value += st.view.height * sum
	}
	if s.american && s.sign < 0 && st.zeroed {
		return max(value, 1-spot) // near a spot of 0
	}
	return value
}

// stepsAt returns the steps that count at a level. Beyond a far edge the region only
// recedes, so there is no premium.
func (st *stretch) stepsAt(w float64) []kernel.Step {
	if w > st.region.far {
		return st.steps[:1]
	}
	return st.steps
}

// value returns the sum of some steps and of a stretch's nodes, with its derivatives in the level.
func (s *solver) value(st *stretch, steps []kernel.Step, v *view, w, spot float64) kernel.Local {
	l := kernel.StepSlopes(steps, w, spot, s.sign)
	if bells := s.visible(st, v, w); len(bells) > 0 {
		sum, first, second := kernel.Bells(bells, w+v.drift, v.scale)
		l.Value += v.height * sum
		l.Slope += v.height * v.scale * first
		l.Curve += v.height * v.scale * v.scale * (second - sum)
	}
	return l
}

// exercised returns the payoff, without its floor at 0, and its derivatives in the level.
func (s *solver) exercised(spot float64) kernel.Local {
	return kernel.Local{Value: s.payoff().at(spot), Slope: spot, Curve: s.sign * spot}
}

// timeValue is value less the payoff.
func (s *solver) timeValue(st *stretch, steps []kernel.Step, v *view, w, spot float64) kernel.Local {
	l, e := s.value(st, steps, v, w, spot), s.exercised(spot)
	return kernel.Local{Value: l.Value - e.Value, Slope: l.Slope - e.Slope, Curve: l.Curve - e.Curve}
}

// moment is a time within a stretch, ready to value holding from then to its end.
type moment struct {
	view
	steps [1]kernel.Step
}

func (s *solver) setMoment(m *moment, st *stretch, tau float64) {
	m.view = s.viewFrom(tau)
	s.expect(&m.steps[0], st, tau)
}

// heldGain returns the value of holding to the end of the stretch, less the payoff.
func (s *solver) heldGain(st *stretch, m *moment, w, spot float64) kernel.Local {
	return s.timeValue(st, m.steps[:], &m.view, w, spot)
}
