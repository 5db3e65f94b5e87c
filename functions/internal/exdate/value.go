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

// visible returns the blocks of nodes that count from the levels between two.
func (s *solver) visible(st *stretch, v *view, from, to float64) []kernel.Bell {
	band := (s.reach + bandMargin) * v.sd
	low, high := from+v.drift-band, to+v.drift+band
	bells := st.bells
	for len(bells) > 0 && bells[0].Centre[kernel.Lanes-1] < low {
		bells = bells[1:]
	}
	for len(bells) > 0 && bells[len(bells)-1].Centre[0] > high {
		bells = bells[:len(bells)-1]
	}
	return bells
}

// startValues sets each point's sum to the value at the start of a solved stretch. The levels rise.
func (s *solver) startValues(st *stretch, points []kernel.Point) {
	const last = kernel.Lanes - 1
	for i := range points {
		points[i].Sum = kernel.Vector{}
	}
	s.addSteps(points, st.steps[1:])
	for i := range points {
		p := &points[i]
		if p.X[last] > st.region.far {
			p.Sum = kernel.Vector{} // beyond a far edge the region only recedes, so there is no premium
		}
		if bells := s.visible(st, &st.view, p.X[0], p.X[last]); len(bells) > 0 {
			kernel.AddBells(p, bells, st.view.drift, st.view.scale, st.view.height)
		}
	}
	s.addSteps(points, st.steps[:1])

	nearZero := s.american && s.sign < 0 && st.zeroed
	for i := range points {
		p := &points[i]
		if p.X[last] < st.region.near && !nearZero {
			continue
		}
		for l, w := range p.X {
			payoff := s.payoff().at(p.Spot[l])
			if st.region.contains(w) || nearZero && p.Sum[l] < payoff {
				p.Sum[l] = payoff
			}
		}
	}
}

// addSteps adds each term of the steps to those points that are not out of its reach.
func (s *solver) addSteps(points []kernel.Point, steps []kernel.Step) {
	for b := range steps {
		step := &steps[b]
		for l := range kernel.Lanes {
			if step.Cash[l] == 0 && step.Stock[l] == 0 {
				continue
			}
			near, band := points, s.reach+bandMargin+max(step.Spread[l], 0)
			for len(near) > 0 && (near[0].X[kernel.Lanes-1]-step.Level[l])*step.Scale[l] < -band {
				near = near[1:]
			}
			if len(near) > 0 {
				kernel.AddStep(near, step, l)
			}
		}
	}
}

// value returns the sum of some steps and of a stretch's nodes, with its derivatives in the level.
func (s *solver) value(st *stretch, steps []kernel.Step, v *view, w, spot float64) kernel.Local {
	l := kernel.StepSlopes(steps, w, spot, s.sign)
	if bells := s.visible(st, v, w, w); len(bells) > 0 {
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
