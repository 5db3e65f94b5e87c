package grid

import (
	"math"
	"slices"
)

// Operator is the right-hand side of the pricing equation on a mesh:
//
//	∂u/∂τ = Before·(u[i−1] − u[i]) + After·(u[i+1] − u[i]).
//
// It has no discounting: users keep values in money of a fixed date.
type Operator struct{ Before, After float64 }

// NewOperator discretises ½σ²S²·u″ + drift·S·u′ on a mesh with this step. The drift
// is that of the spot relative to the mesh; a mesh that moves with the forward has
// none. Where the drift outruns the diffusion, the differences are one-sided.
func NewOperator(step, variance, drift float64) Operator {
	back, ahead := math.Expm1(-step), math.Expm1(step)
	op := Operator{
		Before: (variance - drift*ahead) / (back * (back - ahead)),
		After:  (variance - drift*back) / (ahead * (ahead - back)),
	}
	switch {
	case op.Before < 0:
		return Operator{After: drift / ahead}
	case op.After < 0:
		return Operator{Before: drift / back}
	}
	return op
}

// Bounds are the conditions on the values at one moment.
type Bounds struct {
	// The exercise value at node i is Scale·Shape[i] + Shift. For none, Shift is −Inf.
	Scale, Shift float64
	// The exercise value gains on holding at the rate GainScale·Shape[i] + GainShift a year.
	GainScale, GainShift float64
	// First and Last are the values at the ends of the mesh, unless exercise gives more.
	First, Last float64
}

// Stepper carries values back in time. The zero Stepper is ready once Operator and
// Shape are set, and keeps its scratch space from one use to the next.
type Stepper struct {
	Operator
	Shape []float64
	// TwoSided allows for exercise on any one run of nodes. Without it, the nodes at
	// which exercise is optimal must be the first ones.
	TwoSided bool
	// CellTime is what [CellTime] returns for the mesh.
	CellTime float64

	// Kinked is the number of first nodes at which exercise may begin with a kink, as on
	// a cap, and not with smooth pasting.
	Kinked int

	lastDt              float64
	stage, right, sweep []float64
	forward, backward   factors
	mirror              [3][]float64
}

// CellTime returns the time, step²/σ², in which the spot diffuses across one cell. The
// time value one cell from the boundary is that times the rate of gain, which lets a
// step place the boundary between two nodes. On a mesh that is too coarse for the life
// over which it is used, that does not hold, and the result fades to 0.
func CellTime(step, variance, life float64) float64 {
	cells := variance * life / (step * step)
	return life * min(1/cells, cells/4)
}

// Restart must be called before the first step on new values.
func (s *Stepper) Restart() { s.lastDt = 0 }

// Inner is the share of a step at which its inner stage lies.
const Inner = 2 - math.Sqrt2

// Step advances u by dt with the TR-BDF2 scheme: a trapezoidal stage to the inner
// moment, then a second-order backward difference. It is second order and damps
// what the mesh cannot resolve, so kinks cause no ringing. Both stages have the
// same matrix, and each is a complementarity problem that is solved exactly.
func (s *Stepper) Step(u []float64, dt float64, inner, end Bounds) {
	n := len(u)
	s.stage, s.right, s.sweep = resize(s.stage, n), resize(s.right, n), resize(s.sweep, n)
	before, after := s.Before*dt*Inner/2, s.After*dt*Inner/2
	s.forward.factor(before, after, n)

	right := s.right[:n]
	if s.lastDt == 0 {
		for i := 1; i < n-1; i++ {
			right[i] = u[i] + before*(u[i-1]-u[i]) + after*(u[i+1]-u[i])
		}
	} else {
		// The last stage left the rate of change, with the effect of exercise in it.
		ratio := dt / s.lastDt
		for i, x := range u {
			right[i] = x + ratio*(x-right[i])
		}
	}
	s.lastDt = dt
	s.solve(s.stage, inner)

	const lead = (1 - Inner) * (1 - Inner) / (Inner * (2 - Inner))
	for i, stage := range s.stage[:n] {
		right[i] = stage + lead*(stage-u[i])
	}
	s.solve(u, end)
}

// Stage returns the values at the inner moment of the last step.
func (s *Stepper) Stage() []float64 { return s.stage }

func resize(x []float64, n int) []float64 { return slices.Grow(x[:0], n)[:n] }

// solve finds the u with (1 + b + a)u[i] − b·u[i−1] − a·u[i+1] ≥ right[i] and
// u ≥ exercise, one of them with equality. One sweep (Brennan and Schwartz) is exact
// from the start of the exercised run onwards, and too low before it; so the larger
// of that and its mirror image is exact everywhere.
func (s *Stepper) solve(u []float64, b Bounds) {
	b.GainScale, b.GainShift = b.GainScale*s.CellTime, b.GainShift*s.CellTime
	s.forward.solve(u, s.right, s.sweep, s.Shape, b, s.Kinked, len(u))
	if !s.TwoSided {
		return
	}
	for k, source := range [3][]float64{u, s.right, s.Shape} {
		s.mirror[k] = append(s.mirror[k][:0], source[:len(u)]...)
		slices.Reverse(s.mirror[k])
	}
	s.backward.factor(s.forward.after, s.forward.before, len(u))
	b.First, b.Last = b.Last, b.First
	s.backward.solve(s.mirror[0], s.mirror[1], s.sweep, s.mirror[2], b, 0, len(u)-s.Kinked)
	for i, x := range s.mirror[0] {
		if j := len(u) - 1 - i; x > u[j] {
			u[j] = x
		}
	}
}

// factors is the elimination of a tridiagonal matrix with constant rows, from its
// last node to its first. The pivots soon settle, and only those before are kept.
type factors struct {
	before, after float64
	n             int
	pivots        []float64 // inverted, for the nodes n−2, n−3, …; the last holds for all the rest
}

func (f *factors) factor(before, after float64, n int) {
	if f.before == before && f.after == after && f.n == n {
		return
	}
	f.before, f.after, f.n, f.pivots = before, after, n, f.pivots[:0]
	for pivot := 0.0; len(f.pivots) < n-2; {
		next := 1 / (1 + before + after - before*after*pivot)
		if next-pivot <= 1e-16*next {
			break
		}
		pivot = next
		f.pivots = append(f.pivots, pivot)
	}
}

// solve eliminates towards node 0, then substitutes away from it, taking the
// exercise value wherever that is larger. The gain in b has been turned into c², the
// time value one cell from the boundary.
//
// A plain projection would move the boundary to the nearest node, an error of second
// order that wobbles with the inputs. But the time value is a parabola that touches 0
// at the boundary, so a node whose time value w is below c² lies within a cell of it,
// and the parabola's value at its neighbour is (c − √w)², not 0. With that added, the
// error is of third order and the solution is smooth in the inputs.
func (f *factors) solve(u, right, y, shape []float64, b Bounds, smoothFrom, smoothTo int) {
	n := len(u)
	right, y, shape = right[:n], y[:n], shape[:n]
	u[0], u[n-1] = max(b.First, b.Scale*shape[0]+b.Shift), max(b.Last, b.Scale*shape[n-1]+b.Shift)
	settled := n - 1 - len(f.pivots) // the last node with the final pivot
	last := f.pivots[len(f.pivots)-1]

	carry := u[n-1]
	for k, pivot := range f.pivots {
		carry = pivot * (right[n-2-k] + f.after*carry)
		y[n-2-k] = carry
	}
	// Two nodes at a time, so that each waits on the one two away: the loops are
	// bound by the latency of that chain.
	gain := last * f.after
	i := settled - 1
	for gain2 := gain * gain; i >= 2; i -= 2 {
		own := last * right[i]
		y[i] = own + gain*carry
		carry = (last*right[i-1] + gain*own) + gain2*carry
		y[i-1] = carry
	}
	if i == 1 {
		y[1] = last*right[1] + gain*carry
	}

	gain, carry = last*f.before, u[0]
	gain2 := gain * gain
	clearScale, clearShift := b.Scale+b.GainScale, b.Shift+b.GainShift
	for i = 1; i < n-1; i++ {
		for end := min(settled, smoothTo); i+1 < end && i >= smoothFrom; i += 2 {
			next, beyond := y[i]+gain*carry, (y[i+1]+gain*y[i])+gain2*carry
			if next < clearScale*shape[i]+clearShift || beyond < clearScale*shape[i+1]+clearShift {
				break
			}
			u[i], u[i+1], carry = next, beyond, beyond
		}
		if i >= settled {
			gain = f.pivots[n-2-i] * f.before
		}
		carry = y[i] + gain*carry
		exercise, c2 := b.Scale*shape[i]+b.Shift, b.GainScale*shape[i]+b.GainShift
		if i < smoothFrom || i >= smoothTo {
			c2 = 0
		}
		if w := carry - exercise; w < c2 || w < 0 {
			carry = exercise
			if rest := w + gain*c2; rest > 0 { // solve t² = w + gain·(c − t)²
				pull := gain * math.Sqrt(c2)
				t := rest / (pull + math.Sqrt(pull*pull+(1-gain)*rest))
				carry += t * t
			}
		}
		u[i] = carry
	}
}
