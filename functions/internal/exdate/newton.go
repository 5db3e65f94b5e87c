package exdate

import (
	"math"

	"snell/functions/kernel"
)

// system is the equations of a boundary: at each knot, the time value on it is 0.
type system struct {
	views    [mostKnots]view
	steps    [mostKnots][]kernel.Step
	jacobian [mostKnots]knots
	miss     knots
	slopes   knots // of the time value in the level
}

const (
	// settled is the square of the last Newton step, in standard deviations, times the premium's
	// bound ρΔ: about the error that the step leaves in a price.
	settled = 3e-7
	// largestStep is a Newton step, in standard deviations, that is still trusted.
	largestStep = 0.7
)

// mostRounds bounds the steps of Newton's method, which usually takes two or three.
const mostRounds = 12

// knotsFor returns the number of knots for a boundary that starts at about the level near, and
// whose premium has this bound. The thresholds hold each stretch's error to about 2e-7.
func (s *solver) knotsFor(st *stretch, near, premium float64) int {
	size := 8
	switch {
	case premium < 1e-4:
		size = 4
	case premium < 3e-3:
		size = 5
	case premium < 2e-2:
		size = 6
	}
	if s.cornered() && premium > 1e-4 {
		size = min(size+3, mostKnots)
	}
	if s.sharp(st, near) {
		size = max(size, sharpKnots)
	}
	return size
}

// sharpKnots hold gamma to about 0.1% right up to the boundary.
const sharpKnots = 9

// sharp reports whether a boundary is to be reported, or will soon lie beside the spot, where
// the Greeks feel its every wrinkle.
func (s *solver) sharp(st *stretch, near float64) bool {
	return st.soon() && (s.edgeWanted || s.beside(st, near, 1))
}

// solveBoundary finds the near edge through a stretch. With many knots Newton's method now and
// then goes astray, so it tries again with fewer.
func (s *solver) solveBoundary(st *stretch, near float64, size int) {
	for ; size >= leastKnots && !s.failed; size-- {
		st.scheme = schemes()[size]
		s.guess(st, near)
		if s.collocate(st) {
			return
		}
	}
	s.declineIf(true)
}

// cornered reports whether a put's yield is enough for its boundary to rise from 0 for a
// good part of a stretch and then turn sharply, which takes more knots to follow.
func (s *solver) cornered() bool { return s.sign < 0 && s.yield > s.rate/8 }

// guess estimates the level at each knot, given that at the last.
func (s *solver) guess(st *stretch, near float64) {
	sc, open := st.scheme, st.length-st.opening
	last := sc.size - 1
	st.levels[last] = near
	var m moment
	for j := last - 1; j >= 0; j-- {
		from := st.levels[j+1]
		if j+2 <= last {
			from += (from - st.levels[j+2]) * (sc.z[j+1] - sc.z[j]) / (sc.z[j+2] - sc.z[j+1])
		}
		s.setMoment(&m, st, st.opening+open*sc.z[j]*sc.z[j])
		st.levels[j] = s.edge(st, &m, from, 1, usualShape, roughly)
	}
}

// collocate improves the levels by Newton's method, and appends the premium to the stretch's steps.
// It reports whether it found the boundary.
func (s *solver) collocate(st *stretch) bool {
	sc, sys, open := st.scheme, &s.system, st.length-st.opening
	for j := range sc.size {
		tau := st.opening + open*sc.z[j]*sc.z[j]
		sys.views[j] = s.viewFrom(tau)
		sys.steps[j] = s.appendPremium(append(sys.steps[j][:0], kernel.Step{}), sc.inner[j], open)
		s.expect(&sys.steps[j][0], st, tau)
	}
	premium := math.Abs(s.carry(s.spotAt(st.levels[sc.size-1]+st.view.sd))) * open
	// However little a boundary is worth, its last step is under 1% of a standard deviation, and today's under 0.1%.
	premium = max(premium, settled/1e-4)
	if st.start == 0 && sc.size >= sharpKnots {
		premium = settled / 1e-6
	}
	for round := 0; ; round++ {
		st.tried = st.levels
		s.linearise(st)
		sys.solve(sc.size)
		// An early knot matters less, in proportion to the time that it stands for.
		var largest, weighted float64
		for j, step := range sys.miss[:sc.size] {
			step = math.Abs(step) * sys.views[j].scale
			largest, weighted = max(largest, step), max(weighted, step*sc.z[j])
		}
		damping := min(1, largestStep/largest)
		for j, step := range sys.miss[:sc.size] {
			st.levels[j] -= damping * step
		}
		if s.replay || damping == 1 && weighted*weighted*premium < settled {
			break
		}
		if round == mostRounds || math.IsNaN(largest) {
			return false
		}
	}
	if !s.replay && !s.pasted(st) {
		return false
	}
	st.region.near = st.levels[sc.size-1]
	st.steps = s.appendPremium(st.steps, sc.outer[st.doubled], open)
	s.placePremium(st.steps[1:], sc.outer[st.doubled], st)
	return true
}

// pasted reports whether the time value is flat at the later knots. The equations do not ask for
// that, and their false solutions miss it by a tenth of a standard deviation or more.
func (s *solver) pasted(st *stretch) bool {
	size := st.scheme.size
	bend := s.pasting(s.spotAt(st.levels[size-1]))
	for _, slope := range s.system.slopes[size/2 : size] {
		if !(math.Abs(slope) < bend*st.view.sd*nearby/2) {
			return false
		}
	}
	return true
}

// linearise sets the time value at each knot and its derivatives in the levels.
func (s *solver) linearise(st *stretch) {
	sc, sys := st.scheme, &s.system
	for i, w := range st.levels[:sc.size] {
		steps, rule, row := sys.steps[i], sc.inner[i], &sys.jacobian[i]
		s.placePremium(steps[1:], rule, st)
		f := s.timeValue(st, steps, &sys.views[i], w, s.spotAt(w))
		*row = knots{}
		row[i], sys.miss[i], sys.slopes[i] = f.Slope, f.Value, f.Slope
		for b := range rule {
			flux := &steps[1+b].Flux
			f0, f1, f2, f3 := flux[0], flux[1], flux[2], flux[3]
			for j := range row[:sc.size] {
				mix := &rule[b].mix[j]
				row[j] -= (f0*mix[0] + f1*mix[1]) + (f2*mix[2] + f3*mix[3])
			}
		}
	}
}

// solve replaces miss by the Newton step. A knot depends little on later ones, so the matrix is
// nearly triangular and elimination needs no pivoting.
func (sys *system) solve(size int) {
	a, b := sys.jacobian[:size], sys.miss[:size]
	for i := range a {
		pivot := a[i][:size]
		pivot[i] = 1 / pivot[i]
		for k := i + 1; k < size; k++ {
			row := a[k][:size]
			factor := row[i] * pivot[i]
			for j := i + 1; j < size; j++ {
				row[j] -= factor * pivot[j]
			}
			b[k] -= factor * b[i]
		}
	}
	for i := size - 1; i >= 0; i-- {
		for j := i + 1; j < size; j++ {
			b[i] -= a[i][j] * b[j]
		}
		b[i] *= a[i][i]
	}
}
