package boundary

import (
	"math"
	"sync"

	"snell/functions/lru"
)

// Solution is a boundary outside the table.
type Solution struct {
	*Curve
	// Slopes solves the neighbouring puts on its first call.
	Slopes func() (*Slopes, error)
}

// solutions holds about 1 kB a boundary, or 7 kB with its slopes.
var solutions = lru.New[Put, *Solution](4096)

// Cached is Solve with a memory of recent puts.
func Cached(p Put) (*Solution, error) {
	if s, ok := solutions.Get(p); ok {
		return s, nil
	}
	curve, err := Solve(p)
	if err != nil {
		return nil, err
	}
	s := &Solution{curve, sync.OnceValues(func() (*Slopes, error) { return newSlopes(p, curve) })}
	solutions.Put(p, s, 1)
	return s, nil
}

// Slopes differentiates a solved depth in v, a and c. It takes second-order
// differences of curves solved to rounding on the same panels, so they carry no noise.
type Slopes struct {
	steps  [3]float64
	curves [3][2]*Curve // one step and two steps away
}

func newSlopes(p Put, curve *Curve) (*Slopes, error) {
	// Each step is 1e-4 of the distance over which the depth changes its shape,
	// and leads away from the kink at a = c.
	const share = 1e-4
	size := max(p.A, math.Abs(p.C))
	reach := min(max(math.Abs(p.A-p.C)+balance*p.V*p.A, 1e-9*size), size)
	s := &Slopes{steps: [3]float64{share * p.V, share * reach, -share * reach}}
	if p.C > p.A {
		s.steps[1], s.steps[2] = -share*min(reach, p.A), share*reach
	}
	for i, step := range s.steps {
		for k := range s.curves[i] {
			x := [3]float64{p.V, p.A, p.C}
			x[i] += float64(k+1) * step
			var err error
			if s.curves[i][k], err = SolveNear(Put{x[0], x[1], x[2]}, curve); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

// At returns the derivatives of the depth at tau, given that depth, in the
// fields named after the parameters.
func (s *Slopes) At(tau, depth float64) Put {
	var d [3]float64
	for i, c := range s.curves {
		d[i] = (4*(c[0].Depth(tau)-depth) - (c[1].Depth(tau) - depth)) / (2 * s.steps[i])
	}
	return Put{d[0], d[1], d[2]}
}
