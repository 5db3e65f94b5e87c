package grid

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	. "snell/internal/reference"
)

func TestMeshes(t *testing.T) {
	for step, want := range map[float64]Mesh{0.25: {-0.375, 0.25, 7}, -0.25: {1.125, -0.25, 7}, 1: {-0.875, 1, stencil}} {
		m := Cover(-0.3, 0.9, 0.125, step)
		if m != want || m.Halved().Log(float64(m.Halved().N-1)) != m.Log(float64(m.N-1)) || m.Shifted(2).Log(3) != m.Log(3)+2 {
			t.Errorf("a step of %v gives %v", step, m)
		}
	}
	m := Mesh{1, -0.01, 1000}
	for i, spot := range m.AppendSpots(nil) {
		Near(t, i, spot/math.Exp(1-0.01*float64(i)), 1, 1e-14) // sixteen roundings
		Near(t, i, m.Position(spot), float64(i), 1e-12)
	}
}

func lineOf(m Mesh, f func(float64) float64) Line {
	values := m.AppendSpots(nil)
	for i, spot := range values {
		values[i] = f(spot)
	}
	return NewLine(m, nil, values)
}

func TestLinesAreExactForQuintics(t *testing.T) {
	quintic := func(s float64) float64 { return math.Pow(s, 5) - 3*s*s + 1 }
	for _, step := range []float64{0.1, -0.1} {
		l := lineOf(Cover(-0.5, 0.5, 0, step), quintic)
		for position := 0.01; position < float64(l.N-1); position += 0.37 {
			const rounding = 1e-10 // of values up to 10, over a step squared
			s := l.Spot(position)
			at := l.Expand(s, 0, l.N)
			Near(t, s, l.At(s), quintic(s), rounding)
			Near(t, s, at.Value, quintic(s), rounding)
			Near(t, s, at.Slope, 5*math.Pow(s, 4)-6*s, rounding)
			Near(t, s, at.Bend, 20*s*s*s-6, rounding)
		}
		for _, end := range [][2]int{{0, 1}, {l.N - 1, l.N - 2}} {
			a, b := end[0], end[1]
			Near(t, "one cell beyond", l.At(2*l.Spots[a]-l.Spots[b]), 2*l.Values[a]-l.Values[b], 1e-13)
		}
	}
}

// A spike at one node shows which nodes an answer was drawn from.
func TestLinesUseTheNearestNodesAllowed(t *testing.T) {
	m := Mesh{0, 0.1, 20}
	for node := range m.N {
		l := NewLine(m, nil, make([]float64, m.N))
		l.Values[node] = 1
		for _, c := range []struct {
			got         float64
			first, last int
		}{
			{l.At(m.Spot(0.5)), 0, 5}, {l.At(m.Spot(18.5)), 14, 19}, {l.At(m.Spot(9.5)), 7, 12}, {l.Expand(m.Spot(9.5), 0, 20).Value, 7, 12},
			{l.Expand(m.Spot(9.5), 9, 20).Value, 9, 14}, {l.Expand(m.Spot(9.5), 0, 11).Value, 5, 10}, {l.Expand(m.Spot(9.5), 8, 11).Value, 8, 10},
		} {
			if (c.got != 0) != (c.first <= node && node <= c.last) {
				t.Errorf("node %d has weight %v, and the nodes should be %d to %d", node, c.got, c.first, c.last)
			}
		}
	}
}

func TestExtrapolationRemovesSquares(t *testing.T) {
	if got := (Local{1 + 4, 5 - 8, 3 + 12}).Extrapolated(Local{1 + 1, 5 - 2, 3 + 3}); got != (Local{1, 5, 3}) {
		t.Error(got)
	}
}

func TestOperatorIsMonotoneAndExactForParabolas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		step := rapid.Float64Range(0.01, 0.3).Draw(t, "step") * rapid.SampledFrom([]float64{1, -1}).Draw(t, "direction")
		variance, drift := rapid.Float64Range(0.001, 0.1).Draw(t, "variance"), rapid.Float64Range(-0.5, 0.5).Draw(t, "drift")
		op, back, ahead := NewOperator(step, variance, drift), math.Exp(-step)-1, math.Exp(step)-1
		mean, square := op.Before*back+op.After*ahead, op.Before*back*back+op.After*ahead*ahead
		oneSided := op.Before == 0 || op.After == 0 // which can only add to the diffusion
		if min(op.Before, op.After) < 0 || math.Abs(mean-drift) > 1e-12 || square < variance-1e-12 || !oneSided && square > variance+1e-12 {
			t.Fatalf("%+v has mean %v and variance %v", op, mean, square)
		}
	})
}

// The complementarity problem is solved again by projected Gauss-Seidel, which assumes nothing
// of where exercise happens.
func TestSolveAgainstRelaxation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, twoSided := rapid.IntRange(4, 90).Draw(t, "n"), rapid.Bool().Draw(t, "two-sided")
		before, after := rapid.Float64Range(0.1, 3).Draw(t, "before"), rapid.Float64Range(0.1, 3).Draw(t, "after")
		s := Stepper{TwoSided: twoSided, sweep: make([]float64, n)}
		for i := range n {
			x := float64(i) / float64(n)
			if twoSided {
				x = math.Abs(2*x - 1)
			}
			s.Shape, s.right = append(s.Shape, x), append(s.right, 0.3+0.2*x)
		}
		b := Bounds{Scale: -1, Shift: 1, First: 0.45, Last: 0.55}
		got, want := make([]float64, n), make([]float64, n)
		stale := rapid.SampledFrom([]factors{{before: 5, after: after, n: n}, {before: before, after: 5, n: n}, {before: before, after: after, n: 3}}).Draw(t, "stale")
		s.forward.factor(stale.before, stale.after, stale.n) // which must not be kept
		s.forward.factor(before, after, n)
		s.solve(got, b)
		want[0], want[n-1] = max(b.First, 1-s.Shape[0]), max(b.Last, 1-s.Shape[n-1])
		for range 250 { // each sweep shrinks the error to 6/7 or less
			for i := 1; i < n-1; i++ {
				want[i] = max((s.right[i]+before*want[i-1]+after*want[i+1])/(1+before+after), 1-s.Shape[i])
			}
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
			t.Fatalf("got %v\nwant %v", got, want)
		}
	})
}

const rate, variance = 0.05, 0.09

// put returns the values of a put with a strike of 1. As in rollback they are kept in money of
// the expiry date, and the steps are even in the square root of time.
func put(m Mesh, life float64, steps int, american bool) Line {
	payoff := func(spot float64) float64 { return max(1-spot, 0) }
	l := lineOf(m, payoff)
	Smooth(l.Values, m, payoff, []Kink{{Spot: 1}})
	s := Stepper{Operator: NewOperator(m.Step, variance, rate), Shape: l.Spots, CellTime: CellTime(m.Step, variance, life), TwoSided: m.Step < 0}
	bounds := func(time float64) Bounds {
		growth := math.Exp(rate * time)
		b := Bounds{Shift: math.Inf(-1), First: max(1-l.Spots[0]*growth, 0), Last: max(1-l.Spots[m.N-1]*growth, 0)}
		if american {
			b.Scale, b.Shift, b.GainShift = -growth, growth, rate*growth
		}
		return b
	}
	s.lastDt = 1
	s.Restart()
	for i := range steps {
		from, to := life*math.Pow(float64(i)/float64(steps), 2), life*math.Pow(float64(i+1)/float64(steps), 2)
		s.Step(l.Values, to-from, bounds(from+Inner*(to-from)), bounds(to))
	}
	for i := range l.Values {
		l.Values[i] *= math.Exp(-rate * life)
	}
	return l
}

// Wherever the strike falls between two nodes, the error must be of second order, and so all but
// vanish on extrapolation.
func TestEuropeanPutIsOfSecondOrder(t *testing.T) {
	cdf := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	const d1 = (rate + variance/2) / 0.3
	want := math.Exp(-rate)*cdf(0.3-d1) - cdf(-d1)
	for _, anchor := range []float64{0, 0.007, 0.016, 0.033} {
		m := Cover(-2, 2, anchor, 0.04)
		coarse, fine := put(m, 1, 30, false), put(m.Halved(), 1, 60, false)
		// The next order is smaller by about a step over σ√T, which is 13%.
		Near(t, anchor, (coarse.At(1)-want)/(fine.At(1)-want), 4, 4*0.13)
	}
}

func TestAmericanPutAgainstQuantLib(t *testing.T) {
	// QdFpAmericanEngine of QuantLib 1.29, with its high-precision scheme.
	for spot, want := range map[float64]float64{0.72: 0.280951524, 1: 0.098700640, 1.3: 0.026399522} {
		for _, step := range []float64{0.01, -0.01} {
			for _, anchor := range []float64{0, 0.0035, 0.0065} {
				m := Cover(-2, 2, anchor, step)
				coarse, fine := put(m, 1, 100, true), put(m.Halved(), 1, 200, true)
				Near(t, []float64{spot, step, anchor}, Extrapolate(coarse.At(spot), fine.At(spot)), want, 1e-6) // what is left is of third order: step³
			}
		}
	}
}

func TestSmoothKeepsWhatIsSmooth(t *testing.T) {
	m := Mesh{-1, 0.05, 41}
	for _, kink := range []Kink{{Spot: 1.01}, {Spot: 1.01, Width: 0.1}, {Spot: m.Spot(1)}, {Spot: m.Spot(39.5)}, {Spot: 50}} {
		l := NewLine(m, nil, make([]float64, m.N))
		Smooth(l.Values, m, func(spot float64) float64 { return 2 + spot }, []Kink{kink})
		for i, got := range l.Values {
			want := 0.0
			if 2 <= i && i < m.N-2 && math.Abs(float64(i)-m.Position(kink.Spot)) <= 2+4*kink.Width/m.Step {
				want = 2 + l.Spots[i]
			}
			Near(t, []any{kink, i}, got, want, 1e-10) // three Gauss nodes leave about step⁵/30000
		}
	}
}

func TestCellTime(t *testing.T) {
	Near(t, "a fine mesh", CellTime(0.1, 0.04, 2), 0.25, 1e-15)
	Near(t, "one cell in the life", CellTime(0.2, 0.02, 2), 0.5, 1e-15)
}
