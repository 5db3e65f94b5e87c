package lsm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"snell/functions/fastmath"
	"snell/functions/normal"
	"snell/functions/payoff"
	"snell/functions/stochvol"
)

// bridge is the path within one step, given its ends: a Brownian bridge in the logarithms of
// the spots. Along any direction, in standard deviations of the step, a bridge that moves by m has
// the maximum (m + √(m² + 2E))/2, where E is a standard exponential (Glasserman, Monte Carlo
// Methods in Financial Engineering, section 6.4).
//
// One normal vector gives E for every direction. So two levels on one side are reached in their
// order, and SMAX passes a level just when the level is touched.
type bridge struct {
	*world
	before      []float64 // the state at the start
	start, end  float64
	spreads     []float64 // of each asset over the step
	highs, lows bool      // the running maximum is needed, and the minimum
	// Under a random variance, ln S makes this move, and the step's variance would be greater by
	// skew for each unit that the path lay higher.
	move, skew float64

	// It has random numbers of its own, so that a path takes as many from its stream whatever it
	// touches, and paths from nearby spots stay in step.
	source rand.PCG
	random *rand.Rand
	luck   []float64 // the normal vector or, for one asset, a uniform number

	gradient, unit, toward, spots, place []float64
	view                                 payoff.State
}

func newBridge(w *world) *bridge {
	each := func() []float64 { return make([]float64, len(w.Assets)) }
	b := &bridge{world: w, spreads: each(), luck: each(), gradient: each(), unit: each(), toward: each(), spots: each(), place: each()}
	b.random = rand.New(&b.source)
	b.highs, b.lows = w.Payoff.High, w.Payoff.Low
	for _, level := range w.levels {
		b.highs, b.lows = b.highs || level >= w.Assets[0].Spot, b.lows || level < w.Assets[0].Spot
	}
	return b
}

// leave notes the start of a step.
func (b *bridge) leave(state []float64, time float64) {
	b.before, b.start = append(b.before[:0], state[:b.touch]...), time
}

// arrive notes the end of a step with this variance of the first asset, and brings the running
// figures up to it.
func (b *bridge) arrive(state []float64, time, variance float64, random *rand.Rand) {
	b.end = time
	n, running := len(b.Assets), state[b.running:b.touch]
	before, level := payoff.Mean(b.before[:n]), payoff.Mean(state[:n])
	if len(running) > 0 {
		running[0] += ((before+level)/2 - running[0]) * (1 - b.start/time)
	}
	if !b.highs && !b.lows && len(b.surfaces) == 0 {
		return
	}
	b.source.Seed(random.Uint64(), random.Uint64())
	b.spreads[0] = math.Sqrt(variance)
	spread := b.spreads[0]
	if n == 1 {
		b.unit[0], b.luck[0] = 1, random.Float64()
		if b.Model != nil {
			b.move, b.skew = fastmath.Log(level/before), skew(b.Model, variance, time-b.start)
		}
	} else {
		root := math.Sqrt(max(time-b.start, 0))
		for i, a := range b.Assets {
			b.spreads[i], b.luck[i] = a.Vol*root, random.NormFloat64()
		}
		if b.highs || b.lows { // the mean of the spots is taken as lognormal within the step
			floats.ScaleTo(b.gradient, 1/(before*float64(n)), b.before[:n])
			spread = b.aim()
		}
	}
	if b.highs {
		running[1] = max(running[1], b.extreme(before, level, spread, 1))
	}
	if b.lows {
		running[2] = min(running[2], b.extreme(before, level, spread, -1))
	}
}

// extreme returns the highest level between two, or for a sense of −1 the lowest.
func (b *bridge) extreme(before, after, spread, sense float64) float64 {
	move := fastmath.Log(after / before)
	return before * fastmath.Exp((move+sense*math.Sqrt(move*move+2*spread*spread*b.exponential(sense)))/2)
}

// exponential returns E along unit, or for a sense of −1 against it.
func (b *bridge) exponential(sense float64) float64 {
	var uniform float64
	if len(b.luck) == 1 {
		uniform = 0.5 + sense*b.unit[0]*(b.luck[0]-0.5)
	} else {
		uniform = normal.CDF(sense * floats.Dot(b.unit, b.luck))
	}
	e := max(-fastmath.Log(max(uniform, 1e-16)), 0)
	if b.skew == 0 {
		return e
	}
	return e * b.stretch(e, sense*b.unit[0])
}

// skew returns the regression of a step's variance on the level of ln S within it.
func skew(m *stochvol.Model, variance, length float64) float64 {
	switch {
	case variance <= 0 || length <= 0:
		return 0
	case m.Kind == stochvol.Heston:
		return m.Rho * m.VolOfVol * length
	}
	return m.Rho * m.VolOfVol * math.Sqrt(variance*length)
}

// stretch returns the variance on the way to an extreme and back, over that of the step. The
// variance moves with the spot, so with a negative correlation a path rises less far than a
// Brownian bridge, and falls further. One that travels R in all lies on average R/4 beyond the mean of its
// ends. So with the step's variance V, and k a quarter of the skew in that direction,
//
//	R² = m² + 2E(V + kR).
func (b *bridge) stretch(e, direction float64) float64 {
	variance, k := b.spreads[0]*b.spreads[0], direction*b.skew/4
	travel := e*k + math.Sqrt(e*e*k*k+b.move*b.move+2*e*variance)
	return max(1+k*travel/variance, 0)
}

// aim returns the standard deviation over the step of a function with this gradient in the
// logarithms. It sets unit to the direction of the independent shocks in which that rises.
func (b *bridge) aim() (spread float64) {
	n := len(b.Assets)
	clear(b.unit)
	for i, slope := range b.gradient {
		if b.Factor == nil {
			b.unit[i] = slope * b.spreads[i]
		} else if slope != 0 {
			floats.AddScaled(b.unit, slope*b.spreads[i], b.Factor[i*n:][:n])
		}
	}
	spread = math.Sqrt(floats.Dot(b.unit, b.unit))
	if spread > 0 {
		floats.Scale(1/spread, b.unit)
	}
	return spread
}

// correlated returns an asset's shock, given the independent ones.
func (c *Contract) correlated(asset int, shocks []float64) float64 {
	if c.Factor == nil {
		return shocks[asset]
	}
	return floats.Dot(c.Factor[asset*len(shocks):][:len(shocks)], shocks)
}

// passage draws the share of the step at which a bridge first reaches a level, given that it
// does, from the distances of its ends in standard deviations. With share = x/(1 + x), x is
// inverse Gaussian with mean from/to and shape from², and is drawn by the method of Michael,
// Schucany and Haas (1976).
func (b *bridge) passage(from, to float64) (share float64) {
	from, to = max(from, 1e-12), max(math.Abs(to), 1e-12)
	z := b.random.NormFloat64()
	skew := z * z / (2 * from * to)
	ratio := 1 + skew + math.Sqrt(skew*(skew+2))
	x := from / to / ratio
	if b.random.Float64()*(1+ratio) > ratio {
		x = from / to * ratio
	}
	return x / (1 + x)
}
