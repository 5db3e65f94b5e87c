package nightly

import (
	"math"
	"slices"
	"sync"

	"snell/functions/fastmath"
)

// cone is how many deviations the lattice reaches on each side. Beyond it values are continued
// as straight lines in the spot, which they nearly are, so the error is far below N(−4).
const cone = 4

// lattice holds max(g, 0) at one close, on nodes x = j·step + shift. The shift follows the
// drift of ln S, so that the weights of a night are the same for every node, and symmetric.
type lattice struct {
	*Problem
	unit    float64 // the deviation of ln S over the shortest night
	step    float64
	growth  float64 // e^step
	perTick float64 // variance
	kinds   []night
	rows    []row
	// values holds rows[1] after a solve; spare is the row being made.
	values, spare, padded []float64
}

// row is the nodes of one close, and the night that follows it.
type row struct {
	first, count int
	shift        float64
	kind         int
	dividend     float64
}

var lattices = sync.Pool{New: func() any { return new(lattice) }}

func newLattice(p *Problem) *lattice {
	l, n := lattices.Get().(*lattice), p.nights()
	shortest := p.ticks(0, 1)
	for i := 1; i < min(n, week); i++ {
		shortest = min(shortest, p.ticks(i, i+1))
	}
	l.Problem, l.kinds = p, l.kinds[:0]
	l.perTick = p.variance() / p.ticks(0, n)
	l.unit = math.Sqrt(l.perTick * shortest)
	// Sampled once a deviation, a Gaussian sums to within 2e^(−2π²) = 5e-9. In an option's last
	// weeks g bends within less than a deviation, and the step is finer.
	l.step = l.unit * min(max(math.Sqrt(float64(n)/40), 0.3), 1)
	l.growth = math.Exp(l.step)
	return l
}

func (l *lattice) release() {
	l.Problem = nil
	lattices.Put(l)
}

func (l *lattice) x(r *row, j int) float64 { return float64(r.first+j)*l.step + r.shift }

// plan lays out the rows up to the close last, for spots tonight from e^low to e^high.
func (l *lattice) plan(low, high float64, last int) {
	l.rows = l.rows[:0]
	drops, shift, reach, start := l.Drops, 0.0, 0.0, high-low
	for i := 0; ; i++ {
		// Two more nodes on each side serve the search for a kink.
		first := int(math.Floor((low-shift)/l.step)) - 2
		r := row{first: first, count: int(math.Ceil((high-shift)/l.step)) + 3 - first, shift: shift}
		if i == last {
			l.rows = append(l.rows, r)
			return
		}
		if len(drops) > 0 && drops[0].Night == i {
			r.dividend, drops = drops[0].Amount/l.Strike, drops[1:]
			// A drop stretches the window, without end for spots near the dividend; they are cut off.
			after := func(x float64) float64 { return math.Log(max(math.Exp(x)-r.dividend, math.Exp(x)/4)) }
			high = after(high)
			low = max(after(low), high-4*(start+2*reach))
		}
		r.kind = l.kind(i)
		l.rows = append(l.rows, r)
		drift, wider := l.kinds[r.kind].drift, cone*math.Sqrt(l.perTick*l.ticks(0, i+1))-reach
		shift, reach, low, high = shift+drift, reach+wider, low+drift-wider, high+drift+wider
	}
}

// solve rolls back to the close after tonight's, so that holding can be asked from low to high.
func (l *lattice) solve(low, high float64) {
	last := l.handover()
	l.plan(low, high, last)
	if last < l.nights() && !l.startFromAmerican(last) {
		last = l.nights()
		l.plan(low, high, last)
	}
	if last == l.nights() {
		r := &l.rows[last]
		l.values = resized(l.values, r.count)
		for j := range l.values {
			l.values[j] = -l.Type.Sign() * math.Expm1(l.x(r, j))
		}
		floor(l.values)
	}
	for i := last - 1; i > 0; i-- {
		l.back(i)
		floor(l.spare)
		l.values, l.spare = l.spare, l.values
	}
}

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// back sets spare to g at close i, from the values at the next.
func (l *lattice) back(i int) {
	r, next := &l.rows[i], &l.rows[i+1]
	l.spare = resized(l.spare, r.count)
	if r.dividend > 0 {
		for j := range l.spare {
			l.spare[j] = l.between(i, l.x(r, j))
		}
		return
	}
	k := &l.kinds[r.kind]
	radius := len(k.weights) - 1
	l.pad(next, r.first-radius-next.first, r.count+2*radius)
	k.convolve(l.spare, l.padded)
	slope := k.slope * fastmath.Exp(l.x(r, 0))
	for j := range l.spare {
		l.spare[j] += k.level + slope
		slope *= l.growth
	}
}

// pad sets padded to n of a row's values, from its node j on.
func (l *lattice) pad(r *row, j, n int) {
	l.padded = resized(l.padded, n)
	v, out := l.values, l.padded
	before, inside := min(max(-j, 0), n), min(max(len(v)-j, 0), n)
	if before < inside {
		copy(out[before:inside], v[j+before:])
	}
	// From an end, the straight line in the spot has risen by (growth^m − 1)/(growth − 1) first steps after m nodes.
	continued := func(end, inner, ratio float64, m, at, by, count int) {
		rise, power := (end-inner)*ratio/(ratio-1), ratio
		if m > 1 {
			power = math.Pow(ratio, float64(m))
		}
		for range count {
			out[at] = max(end+rise*(power-1), 0)
			at, power = at+by, power*ratio
		}
	}
	continued(v[0], v[1], 1/l.growth, 1-j-before, before-1, -1, before)
	continued(v[len(v)-1], v[len(v)-2], l.growth, j+inside-len(v)+1, inside, 1, n-inside)
}

// holding returns g tonight at a spot of e^x.
func (l *lattice) holding(x float64) float64 { return l.between(0, x) }

// between returns g at close i for a spot of e^x that need not be a node, from the values at the next.
func (l *lattice) between(i int, x float64) float64 {
	r, next := &l.rows[i], &l.rows[i+1]
	k, spot := &l.kinds[r.kind], fastmath.Exp(x)
	carry := k.level + k.slope*spot
	if r.dividend > 0 {
		after := max(spot-r.dividend, 1e-300)
		carry = k.level + k.slope*after - l.Type.Sign()*min(r.dividend, spot)
		x = fastmath.Log(after)
	}
	at := (x+k.drift-next.shift)/l.step - float64(next.first)
	radius := len(k.weights)
	first := math.Floor(at) - float64(radius) + 1
	l.pad(next, int(first), 2*radius)
	// Gaussian weights at even spacing follow from two ratios.
	offset := first - at
	weight, ratio := fastmath.Exp(-k.sharpness*offset*offset), fastmath.Exp(-k.sharpness*(2*offset+1))
	var sum, total float64
	for _, v := range l.padded {
		sum, total = sum+weight*v, total+weight
		weight, ratio = weight*ratio, ratio*k.falloff
	}
	return k.discount*sum/total + carry
}

// floor replaces g by max(g, 0), and corrects the two nodes around each kink so that a sum over
// the nodes with smooth weights w gives the integral to fourth order. If the first positive node
// lies a of a step from the root, the sum falls short by (wg)′B₂(a)/2 + (wg)″B₃(a)/6, where the
// B are Bernoulli's polynomials (the Euler-Maclaurin formula with an offset, DLMF §2.10).
func floor(g []float64) {
	if len(g) < 4 {
		return
	}
	type mend struct {
		at            int
		first, second float64
	}
	mends := make([]mend, 0, 4)
	for j := 1; j+2 < len(g); j++ {
		if (g[j] > 0) == (g[j+1] > 0) {
			continue
		}
		// The parabola through the two nodes, with the mean of their second differences, read towards the positive one.
		outer, inner := min(g[j], g[j+1]), max(g[j], g[j+1])
		rise, bend := inner-outer, (g[j-1]-g[j]-g[j+1]+g[j+2])/2
		bend = min(max(bend, -rise), rise)
		slope := rise - bend/2
		t := -2 * outer / (slope + math.Sqrt(slope*slope-2*bend*outer))
		slope += bend * t
		a := 1 - t
		b2, b3 := a*a-a+1.0/6, a*(a-0.5)*(a-1)
		mass, moment := slope*b2/2+bend*b3/6, slope*b3/3
		toInner := moment + t*mass
		if g[j] > 0 {
			mends = append(mends, mend{j, toInner, mass - toInner})
		} else {
			mends = append(mends, mend{j, mass - toInner, toInner})
		}
	}
	for j, v := range g {
		if v < 0 {
			g[j] = 0
		}
	}
	for _, m := range mends {
		g[m.at] += m.first
		g[m.at+1] += m.second
	}
}
