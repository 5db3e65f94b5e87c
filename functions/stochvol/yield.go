package stochvol

import (
	"math"

	"snell/functions/internal/lanes"
)

// The yield is its mean path plus σz, where dz = −κz dt + dZ starts at 0. The mesh is in z, so
// today's yield is a node, and as σ goes to 0 every plane becomes the problem with no noise.

// noisyYield reports whether the yield needs a direction of the mesh.
func (m *Model) noisyYield() bool { return m.Yield != nil && m.Yield.Vol > 0 }

// meanYield returns the yield to expect between two times from now, on average.
func (p *problem) meanYield(from, to float64) float64 {
	y := p.Yield
	if y == nil || !(to > from) {
		return p.yield
	}
	return y.Theta + (p.yield-y.Theta)*math.Exp(-y.Kappa*from)*decayed(y.Kappa, to-from)/(to-from)
}

// yieldSpread returns the standard deviation of ∫q dt over the life, within a tenth. It is
// σ√(∫B²dt) with B(t) = decayed(κ, t); Simpson's rule is exact for κ = 0, and a sixth short
// of ∫B²dt as κ grows.
func (p *problem) yieldSpread() float64 {
	if !p.noisyYield() {
		return 0
	}
	half, whole := decayed(p.Yield.Kappa, p.years/2), decayed(p.Yield.Kappa, p.years)
	return p.Yield.Vol * math.Sqrt((4*half*half+whole*whole)*p.years/6)
}

// calm returns the problem with the yield on its mean path.
func (p *problem) calm() *problem {
	other, model, yield := *p, *p.Model, *p.Yield
	yield.Vol = 0
	other.Model, model.Yield = &model, &yield
	return &other
}

// yieldAxis is the mesh in z, with an odd number of nodes.
type yieldAxis struct {
	offsets      []float64       // σz
	along, slope []lanes.Stencil // ½∂²/∂z² − κz ∂/∂z, and ∂/∂z
}

const (
	// yieldIntervals is those of the coarsest level. The value is far smoother in the yield than
	// in the spot, since the yield acts only through its integral.
	yieldIntervals = 14
	// yieldTail is how many standard deviations of z the mesh covers. One path in 3,000 goes
	// further, and it is then only held back, not lost.
	yieldTail = 3.75
	// mostTilt bounds what is added to that, so that the middle stays resolved.
	mostTilt = 3
)

func (p *problem) yieldNodes(level int) yieldAxis {
	if !p.noisyYield() {
		return yieldAxis{offsets: []float64{0}}
	}
	y, n := p.Yield, yieldIntervals<<level
	// A call's value comes from the paths on which the spot is high. On those z is off centre,
	// by about this many of its standard deviations.
	tilt := min(math.Abs(y.Rho)*math.Sqrt(p.meanVariance(p.years)*p.years)+p.yieldSpread(), mostTilt)
	step := 2 * (yieldTail + tilt) * math.Sqrt(decayed(2*y.Kappa, p.years)) / float64(n)
	axis := yieldAxis{make([]float64, n+1), make([]lanes.Stencil, n+1), make([]lanes.Stencil, n+1)}
	first, second := differences(step, step)
	for k := range axis.offsets {
		z := float64(k-n/2) * step
		axis.offsets[k] = y.Vol * z
		switch k { // at the ends the value is taken to be straight in z
		case 0:
			axis.along[k] = lanes.Stencil{Mid: -1, High: 1}.Times(-y.Kappa * z / step)
		case n:
			axis.along[k] = lanes.Stencil{Low: -1, Mid: 1}.Times(-y.Kappa * z / step)
		default:
			axis.along[k], axis.slope[k] = first.Times(-y.Kappa*z).Plus(second.Times(0.5)), first
		}
	}
	return axis
}
