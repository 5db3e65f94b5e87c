package lsm

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/payoff"
)

// Where a payoff jumps, or has a kink that points up, the holder may do best to exercise at the
// very moment that the path gets there: at a cap, at a digital's level, or an instant before a
// knock-out. On n dates alone that is missed by about 0.58·σ·√(T/n). So in each step the first
// such touch is drawn from the bridge, and is offered as one more chance to exercise, at the better
// of the two sides' payoffs. What is left of the error goes like 1/n, as for a smooth payoff.
//
// A surface is taken as flat within a step. That is exact for a fixed level of one asset.

// The places, from world.touch on, of the touch in a state's last step.
const (
	touchReward = iota // 0 if there was none
	touchTime
	touchSurface
	touchRepeats // 1 if the minor step before had a touch too
	touchState   // the state at the touch, up to world.touch
)

// offered returns the reward of the touch in the last step, or 0. A coarse policy sees only the
// first in its own longer step.
func (k *walker) offered(state []float64, coarse bool) float64 {
	if coarse && state[k.touch+touchRepeats] == 1 {
		return 0
	}
	return state[k.touch+touchReward]
}

// touchPays returns the reward of the touch in today's money.
func (k *walker) touchPays(state []float64) float64 {
	return state[k.touch+touchReward] * fastmath.Exp(-k.Rate*state[k.touch+touchTime])
}

// touchVariables is variables at the touch. The surface fixes a lone spot, so the time takes its place.
func (k *walker) touchVariables(x, state []float64) []float64 {
	first, touch := len(x), state[k.touch:]
	x = k.variables(x, touch[touchState:], touch[touchReward])
	if len(k.Assets) == 1 {
		x[first] = touch[touchTime]
	}
	// A gap that the surface closes is left with rounding, to which a spline must not be fitted.
	for i := first + 1; i < len(x) && len(k.Assets) > 1; i++ {
		if math.Abs(x[i]) < 1e-9*touch[touchState] {
			x[i] = 0
		}
	}
	return x
}

// resume moves a state from its touch to the end of the step, on a new path.
func (k *walker) resume(state []float64, date int) {
	from := state[k.touch+touchTime]
	copy(state[:k.touch], state[k.touch+touchState:])
	k.bridge.leave(state, from)
	k.bridge.arrive(state, k.time(date), k.finish(state, date, from, k.random), k.random)
}

// seekTouch records the first touch in the step that the bridge holds.
func (k *walker) seekTouch(state []float64, date int) {
	b, touch := k.bridge, state[k.touch:]
	repeats := date > 0 && k.moments[date-1].minor && touch[touchReward] > 0
	touch[touchReward], touch[touchTime], touch[touchRepeats] = 0, math.Inf(1), 0
	if repeats {
		touch[touchRepeats] = 1
	}
	for i := range k.surfaces {
		surface := &k.surfaces[i]
		share, reached := b.crossing(surface, state)
		time := b.start + share*(b.end-b.start)
		if !reached || time >= touch[touchTime] {
			continue
		}
		b.within(b.place, state, share)
		if !b.project(surface, b.place) {
			continue
		}
		if reward := k.cornerReward(b.place); reward > 0 {
			touch[touchReward], touch[touchTime], touch[touchSurface] = reward, time, float64(i%regions)
			kept := touch[touchState:]
			copy(kept, b.before)
			copy(kept, b.place)
			if running := kept[k.running:k.touch]; len(running) > 0 {
				level := payoff.Mean(b.place)
				running[0], running[1], running[2] = b.view.Average, max(running[1], level), min(running[2], level)
			}
		}
	}
}

// look puts in view the time and the running figures a share of the way through the step to a
// state. The extremes are those of the start.
func (b *bridge) look(spots, state []float64, share float64) *payoff.State {
	b.view.Spots, b.view.Time = spots, b.start+share*(b.end-b.start)
	if at := b.running; at < b.touch {
		b.view.Average, b.view.High, b.view.Low = b.before[at]+share*(state[at]-b.before[at]), b.before[at+1], b.before[at+2]
	}
	return &b.view
}

// crossing reports whether the bridge reaches a surface, and at what share of the step. If so,
// toward holds the move of the logarithms for one standard deviation towards it. A bridge whose
// ends lie at distances a and b on one side reaches it with the chance exp(−2ab).
func (b *bridge) crossing(surface *payoff.Surface, state []float64) (share float64, reached bool) {
	const bump = 1e-6
	n := len(b.Assets)
	last := surface.Height(b.look(state[:n], state, 1))
	first := surface.Height(b.look(b.before[:n], state, 0))
	most := 0.0 // the standard deviation of the height, whatever the correlation
	clear(b.gradient)
	for _, i := range surface.Assets {
		spot := b.before[i]
		b.before[i] *= 1 + bump
		b.gradient[i] = (surface.Height(&b.view) - first) / bump
		b.before[i] = spot
		most += math.Abs(b.gradient[i]) * b.spreads[i]
	}
	// Straight-line distances spare most of the work. The chance is here below e⁻³⁰, and then
	// e^(−3E−1), which leaves room for the bend of a price against its logarithm.
	if !(first*last < 15*most*most) {
		return 0, false
	}
	slope, sense := b.aim(), -math.Copysign(1, first)
	exponential := b.exponential(sense)
	if !(slope > 0 && 2*first*last < (3*exponential+1)*slope*slope) {
		return 0, false
	}
	for i := range b.toward {
		b.toward[i] = sense * b.spreads[i] * b.correlated(i, b.unit)
	}
	from, _ := b.distance(surface, b.before[:n], -first*sense/slope)
	b.look(nil, state, 1)
	to, _ := b.distance(surface, state[:n], -last*sense/slope)
	if !(2*from*to < exponential) {
		return 0, false
	}
	return b.passage(from, to), true
}

// moved puts in view the spots a distance along toward.
func (b *bridge) moved(spots []float64, distance float64) *payoff.State {
	for i, s := range spots {
		b.spots[i] = s * fastmath.Exp(distance*b.toward[i])
	}
	b.view.Spots = b.spots
	return &b.view
}

// distance returns how far along toward a surface lies from some spots, by secants from a guess.
// If they do not settle it returns the guess.
func (b *bridge) distance(surface *payoff.Surface, spots []float64, guess float64) (distance float64, found bool) {
	older, olderHeight := 0.0, surface.Height(b.moved(spots, 0))
	distance = guess
	for range 12 {
		height := surface.Height(b.moved(spots, distance))
		if height == 0 {
			return distance, true
		}
		older, olderHeight, distance = distance, height, distance-height*(distance-older)/(height-olderHeight)
		// The next step would be about the square of this one.
		if math.Abs(distance-older) < 1e-6 {
			return distance, true
		}
	}
	return guess, false
}

// within draws the spots a share of the way along the bridge to a state, and puts that time in view.
func (b *bridge) within(spots, state []float64, share float64) {
	for i := range b.unit {
		b.unit[i] = b.random.NormFloat64()
	}
	for i, s := range b.before[:len(spots)] {
		spots[i] = s * fastmath.Exp(share*fastmath.Log(state[i]/s)+math.Sqrt(share*(1-share))*b.spreads[i]*b.correlated(i, b.unit))
	}
	b.look(nil, state, share)
}

// project moves spots along toward onto a surface. For a flat one, that is the bridge's law given
// that it is there.
func (b *bridge) project(surface *payoff.Surface, spots []float64) bool {
	for _, guess := range [2]float64{0.1, 1e-7} { // the second pass is to the last digits
		distance, found := b.distance(surface, spots, guess)
		if !found {
			return false
		}
		copy(spots, b.moved(spots, distance).Spots)
	}
	return true
}

// cornerReward returns the best payoff on and just either side of spots on a surface, if the payoff
// jumps there or has a kink that points up, and otherwise 0. It compares the payoffs at a
// millionth of a standard deviation with those at a hundredth.
func (k *walker) cornerReward(spots []float64) float64 {
	b := k.bridge
	high, low := b.view.High, b.view.Low
	var pays [5]float64
	for i, distance := range [5]float64{-1e-2, -1e-6, 0, 1e-6, 1e-2} {
		view := b.moved(spots, distance)
		level := payoff.Mean(view.Spots)
		view.High, view.Low = max(high, level), min(low, level)
		pays[i] = k.pays(view)
	}
	best := max(pays[1], pays[2], pays[3])
	noise := 1e-12 * best
	jumps := best-min(pays[1], pays[3]) > math.Abs(pays[4]-pays[0])/10+noise
	if jumps || pays[1]+pays[3] > pays[0]+pays[4]+noise {
		return best
	}
	return 0
}
