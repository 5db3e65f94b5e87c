package rollback

import (
	"math"
	"slices"
	"sync"

	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/root"
)

// solver holds the state of one backward pass.
type solver struct {
	*plan
	// line is the value at the start of the segment last solved; before the first,
	// when expired is set, the value is the payoff.
	line    grid.Line
	expired bool
	// worthless is the value if the spot is 0, where it stays.
	worthless float64
	kinks     []grid.Kink

	stepper     grid.Stepper
	spots, next []float64
	gaps        []float64
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

// solve rolls the value back to today, on the coarse meshes or the fine ones. The
// caller releases the solver when it has read the result.
func (pl *plan) solve(fine bool) *solver {
	s := solvers.Get().(*solver)
	s.plan, s.expired, s.worthless = pl, true, pl.Payoff(0)
	s.kinks = append(s.kinks[:0], grid.Kink{Spot: pl.Strike})
	s.stepper.TwoSided = pl.twoSided()
	for i := len(pl.segments) - 1; i >= 0; i-- {
		st := pl.stages[i]
		coarseStep := math.Abs(st.mesh.Step)
		if fine {
			st = stage{st.mesh.Halved(), 2 * st.steps}
		}
		s.enter(&pl.segments[i], st.mesh, coarseStep)
		s.cross(&pl.segments[i], st)
	}
	return s
}

func (s *solver) release() {
	s.plan = nil
	solvers.Put(s)
}

// held returns the value at a spot, at the start of the segment last solved.
func (s *solver) held(spot float64) float64 {
	if s.expired {
		return s.Payoff(spot)
	}
	if spot <= 0 {
		return s.worthless
	}
	lowest := 0
	if s.line.Step < 0 {
		lowest = s.line.N - 1
	}
	if edge := s.line.Spots[lowest]; spot < edge && edge < s.Strike/16 {
		return s.worthless + (s.line.Values[lowest]-s.worthless)*spot/edge
	}
	return s.line.At(spot)
}

// gain is the payoff without its floor at 0.
func (s *solver) gain(spot float64) float64 { return s.Type.Sign() * (spot - s.Strike) }

// enter sets s.next to the value just before the events at the end of a segment.
// Decisions that must be the same on both meshes go by the coarse step.
func (s *solver) enter(seg *segment, mesh grid.Mesh, coarseStep float64) {
	// An American holder exercises before the drop, a Bermudan one after it.
	choice, drop := s.Style == option.American && s.Type == option.Call && seg.dividend > 0 && seg.End > s.Lockout, 0.0
	if seg.date && !s.expired {
		choice, drop = true, seg.dividend
	}
	exercise := func(spot float64) float64 { return s.gain(max(spot-drop, 0)) }
	gap := func(spot float64) float64 { return exercise(spot) - s.held(max(spot-seg.dividend, 0)) }
	value := func(spot float64) float64 {
		held := s.held(max(spot-seg.dividend, 0))
		if choice {
			return max(held, exercise(spot))
		}
		return held
	}

	s.kinks = slices.DeleteFunc(s.kinks, func(k grid.Kink) bool { return k.Width > 1.2*coarseStep })
	s.kinks = s.kinks[max(len(s.kinks)-4, 0):]
	if seg.dividend > 0 {
		for i := range s.kinks {
			k := &s.kinks[i]
			k.Spot, k.Width = k.Spot+seg.dividend, k.Width*k.Spot/(k.Spot+seg.dividend)
		}
		if s.Type == option.Put {
			s.kinks = append(s.kinks, grid.Kink{Spot: seg.dividend})
		}
	}

	s.spots, s.next, s.gaps = mesh.AppendSpots(s.spots[:0]), s.next[:0], s.gaps[:0]
	for _, spot := range s.spots {
		held := s.held(max(spot-seg.dividend, 0))
		if choice {
			s.gaps = append(s.gaps, exercise(spot)-held)
			held = max(held, exercise(spot))
		}
		s.next = append(s.next, held)
	}
	// Dates so close that the mesh sees no diffusion between them act as continuous
	// exercise, which leaves no kink.
	resolved := seg.dividend > 0 || math.Sqrt(seg.variance()) > coarseStep/2
	for i, g := range s.gaps {
		if i > 0 && resolved && (g > 0) != (s.gaps[i-1] > 0) && math.Abs(g-s.gaps[i-1]) > rounding*(s.Strike+s.spots[i]) {
			s.kinks = append(s.kinks, grid.Kink{Spot: root.Between(gap, s.spots[i-1], s.spots[i], s.gaps[i-1], g)})
		}
	}
	if !resolved && !s.expired {
		s.kinks = s.kinks[:0]
	}
	grid.Smooth(s.next, mesh, value, s.kinks)
	s.worthless = value(0)
}

// rounding, as a share of strike plus spot, is a difference of values that means nothing.
const rounding = 1e-12

// cross steps s.next back over a segment and makes the result s.line. Values are in
// money of the segment's end, and nodes move with the forward.
func (s *solver) cross(seg *segment, st stage) {
	u, pays := s.next, s.pays(seg.Period)
	s.stepper.Operator = grid.NewOperator(st.mesh.Step, seg.Vol*seg.Vol, 0)
	s.stepper.Shape, s.stepper.CellTime = s.spots, grid.CellTime(st.mesh.Step, seg.Vol*seg.Vol, seg.length())
	s.stepper.Restart()
	bounds := func(left float64) grid.Bounds {
		b := grid.Bounds{Shift: math.Inf(-1), First: u[0], Last: u[len(u)-1]}
		if pays {
			b.Scale, b.Shift = s.Type.Sign()*math.Exp(seg.Yield*left), -s.Type.Sign()*s.Strike*math.Exp(seg.Rate*left)
			b.GainScale, b.GainShift = seg.Yield*b.Scale, seg.Rate*b.Shift
		}
		return b
	}
	for j, from := 1, 0.0; j <= st.steps; j++ {
		share := float64(j) / float64(st.steps)
		dt := seg.length() / float64(st.steps)
		if pays && (s.expired || s.Type == option.Call) {
			// The boundary leaves a kink like the square root of time, so the steps start small.
			dt = seg.length()*share*share - from
		}
		end := bounds(from + dt)
		s.stepper.Step(u, dt, bounds(from+grid.Inner*dt), end)
		from += dt
	}

	discount := math.Exp(-seg.Rate * seg.length())
	for i := range u {
		u[i] *= discount
	}
	s.next = s.line.Values
	s.line, s.expired = grid.NewLine(st.mesh.Shifted(-seg.growth()), s.line.Spots, u), false
	s.worthless *= discount
	if s.Style == option.American && seg.End > s.Lockout {
		s.worthless = max(s.worthless, s.Payoff(0))
	}
	for i := range s.kinks {
		k := &s.kinks[i]
		k.Spot, k.Width = k.Spot*math.Exp(-seg.growth()), math.Sqrt(k.Width*k.Width+seg.variance())
	}
}
