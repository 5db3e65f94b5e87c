package calibrate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"snell/functions/stochvol"
)

// point is Heston's parameters as the search sees them: ln v₀, ln κ, ln θ, ln ξ and ρ.
type point [5]float64

var (
	names   = [len(point{})]string{"v0", "kappa", "theta", "volofvol", "rho"}
	lowest  = pointOf(1e-4, 0.01, 1e-4, 0.01, -0.999)
	highest = pointOf(4, 50, 4, 8, 0.999)
)

func pointOf(v0, kappa, theta, volOfVol, rho float64) point {
	return point{math.Log(v0), math.Log(kappa), math.Log(theta), math.Log(volOfVol), rho}
}

func (p point) model() stochvol.Model {
	return stochvol.Model{V0: min(math.Exp(p[0]), 4), Kappa: math.Exp(p[1]), Theta: min(math.Exp(p[2]), 4), VolOfVol: math.Exp(p[3]), Rho: p[4]}
}

func (p point) bounded() point {
	for k := range p {
		p[k] = min(max(p[k], lowest[k]), highest[k])
	}
	return p
}

// descend minimises the sum of squared residuals within the bounds, by Levenberg and
// Marquardt's method: it solves (JᵀJ + λ·diag JᵀJ) step = −Jᵀr, and raises λ until the step
// helps. A parameter that presses on its bound sits the step out.
func descend(p point, residuals func(point) ([]float64, error)) (point, float64, error) {
	const n, bump, iterations = len(p), 1e-5, 60
	p = p.bounded()
	r, err := residuals(p)
	if err != nil {
		return p, math.Inf(1), err
	}
	cost, damping := floats.Dot(r, r), 1e-2
	for range iterations {
		var columns [n][]float64
		downhill := mat.NewVecDense(n, nil)
		for k := range p {
			moved := p
			moved[k] += bump
			if columns[k], err = residuals(moved); err != nil {
				return p, cost, err
			}
			floats.Sub(columns[k], r)
			floats.Scale(1/bump, columns[k])
			if pull := -floats.Dot(columns[k], r); p[k] == lowest[k] && pull < 0 || p[k] == highest[k] && pull > 0 {
				clear(columns[k])
			} else {
				downhill.SetVec(k, pull)
			}
		}
		before := cost
		for ; cost == before && damping < 1e8; damping *= 4 {
			trial, ok := stepFrom(p, columns, downhill, damping)
			if !ok {
				continue
			}
			if next, err := residuals(trial); err == nil && floats.Dot(next, next) < cost {
				p, r, cost, damping = trial, next, floats.Dot(next, next), max(damping/24, 1e-10)
			}
		}
		if before-cost < 1e-6*before+1e-9 {
			break
		}
	}
	return p, cost, nil
}

// stepFrom takes the damped step, shortened so that no parameter changes by more than a factor of e.
func stepFrom(p point, columns [len(point{})][]float64, downhill *mat.VecDense, damping float64) (point, bool) {
	normal := mat.NewSymDense(len(p), nil)
	for k := range p {
		for l := range k {
			normal.SetSym(k, l, floats.Dot(columns[k], columns[l]))
		}
		normal.SetSym(k, k, (floats.Dot(columns[k], columns[k])+1e-6)*(1+damping))
	}
	var factors mat.Cholesky
	var step mat.VecDense
	if !factors.Factorize(normal) || factors.SolveVecTo(&step, downhill) != nil {
		return p, false
	}
	floats.AddScaled(p[:], 1/max(mat.Norm(&step, math.Inf(1)), 1), step.RawVector().Data)
	return p.bounded(), true
}
