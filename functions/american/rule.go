package american

import (
	"math"
	"sync"

	"snell/functions/boundary"
	"snell/functions/kernel"
)

// rule is a quadrature rule for the premium, with its nodes in falling order of u.
//
// It is the trapezoid rule in t, where ln(u/(1−u)) = t + e^(t−2). Towards expiry
// (u = 1) the nodes crowd doubly exponentially, which disposes of the boundary's
// square root and logarithm there. Towards today they are evenly spaced in ln u,
// so the rise of the integrand, near √u = the clearance, is resolved equally
// well however close the spot is to the boundary; and the nodes before that rise
// can be left out. The error falls like exp(−π²/step).
type rule []kernel.Block

// ladder pairs each step in t with the steepest drift, the larger of those in d₁
// and d₂, that it resolves. The last covers the whole table.
var ladder = [...]struct{ step, steepness float64 }{{0.5, 0.9}, {0.35, 2.2}, {0.2, 4.5}, {0.1, math.Inf(1)}}

var rules = sync.OnceValue(func() (all [len(ladder)]rule) {
	for i, rung := range ladder {
		all[i] = newRule(rung.step)
	}
	return all
})

func ruleFor(k *kernel.Put) rule {
	steepness := math.Abs(k.Drift+k.V/2) + k.V/2
	i := 0
	for steepness > ladder[i].steepness {
		i++
	}
	return rules()[i]
}

// negligibleD is a d at which N(−d), 4e-11, no longer counts.
const negligibleD = 6.5

func newRule(step float64) (r rule) {
	const first = 4.6 // where 1 − u = 1e-8
	for n := 0; len(r) == 0 || r[len(r)-1].Root[kernel.Lanes-1] > sliver/negligibleD; {
		var b kernel.Block
		for l := range kernel.Lanes {
			t := first - step*(float64(n)+0.5)
			odds := math.Exp(t + math.Exp(t-2))
			u, tau := odds/(1+odds), 1/(1+odds)
			b.U[l], b.Root[l], b.InvRoot[l] = u, math.Sqrt(u), 1/math.Sqrt(u)
			b.Weight[l] = step * u * tau * (1 + math.Exp(t-2))
			for j, w := range boundary.Mix(tau) {
				b.Mix[j][l] = w
			}
			n++
		}
		r = append(r, b)
	}
	return r
}

// needed returns the blocks that matter. It uses d₂ ≥ clearance/√u − sink·√u, where
// sink is today's depth less the drift, and always keeps those above u = 0.1.
func (r rule) needed(clearance, sink float64) []kernel.Block {
	if sink < 0 {
		sink = 0
	}
	for i := range r {
		if root := r[i].Root[0]; root < 0.3 && clearance > root*(negligibleD+sink*root) {
			return r[:i]
		}
	}
	return r
}
