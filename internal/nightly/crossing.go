package nightly

import "math"

// verdict says where the boundary lies, seen from a window.
type verdict uint8

const (
	found   verdict = iota
	nearer          // the strike
	further         // into the money
	nowhere
)

// crossing looks along tonight's nodes, from the strike's side, for the first at which holding
// is worth no more than exercising. It returns the distance into the money of the root before that
// node or, with further, of the least root that the convexity of g allows.
func (l *lattice) crossing(sign float64) (float64, verdict) {
	l.back(0)
	r := &l.rows[0]
	node := func(i int) (y, g float64) {
		if sign < 0 {
			i = r.count - 1 - i
		}
		return sign * l.x(r, i), l.spare[i]
	}
	// The outermost node on each side is left out, as it lies beyond the window that was asked for.
	last, lowest := r.count-2, 1
	for i := 1; i <= last; i++ {
		y, g := node(i)
		if g <= 0 && i == 1 {
			return 0, nearer
		} else if g <= 0 {
			return l.root(sign, y-l.step, y), found
		}
		if _, least := node(lowest); g < least {
			lowest = i
		}
	}
	y, g := node(lowest)
	switch lowest {
	case 1:
		return 0, nearer
	case last:
		// The chord through the last two nodes lies under g beyond them.
		_, before := node(last - 1)
		spot := math.Exp(sign * y)
		spot += (spot - math.Exp(sign*(y-l.step))) * g / (before - g)
		if spot <= 0 {
			return 0, nowhere
		}
		return sign * math.Log(spot), further
	}
	// A region narrower than a step can lie between nodes, at the foot of the parabola through three.
	_, before := node(lowest - 1)
	_, after := node(lowest + 1)
	foot := y + l.step*(before-after)/(2*(before-2*g+after))
	if l.holding(sign*foot) <= 0 {
		return l.root(sign, y-l.step, foot), found
	}
	return 0, nowhere
}

// root returns the distance into the money at which g falls through 0, between two that bracket
// it, by the secant method. g is convex and smooth there, and the first chord is within a step.
func (l *lattice) root(sign, from, to float64) float64 {
	a, b := from, to
	ga, gb := l.holding(sign*a), l.holding(sign*b)
	for n := 0; n < 20 && ga != gb && math.Abs(b-a) > 1e-5*l.step; n++ {
		// The nodes' sums and those between nodes differ in their last digits, so the bracket has a margin.
		next := min(max(b-gb*(b-a)/(gb-ga), from-l.step/8), to+l.step/8)
		a, ga, b, gb = b, gb, next, l.holding(sign*next)
	}
	return b
}
