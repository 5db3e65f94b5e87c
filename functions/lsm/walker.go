package lsm

import (
	"math/rand/v2"
	"slices"

	"snell/functions/payoff"
	"snell/functions/regress"
)

// walker follows paths, one at a time. Each goroutine has its own.
type walker struct {
	*world
	source  rand.PCG
	random  *rand.Rand
	bridge  *bridge
	view    payoff.State
	sorted  []float64
	x       []float64
	scratch []regress.Entry
	broken  bool // the payoff was not a number somewhere
}

func (w *world) walker() *walker {
	k := &walker{world: w}
	k.random = rand.New(&k.source)
	if w.continuous && !w.plain {
		k.bridge = newBridge(w)
	}
	return k
}

// The streams of random numbers.
const (
	trainingStream = iota
	pricingStream
	dualStream
	streams
)

// The parts of the pricing stream, whose errors are independent.
const (
	forValue = iota
	forDates
	forFitting
)

// mix is the finaliser of SplitMix64, which makes nearby numbers unrelated.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (k *walker) seed(seed uint64, stream, index, part int) {
	high := mix(seed*streams + uint64(stream) + 0x9e3779b97f4a7c15)
	k.source.Seed(high, mix(high+uint64(index)<<20+uint64(part)))
}

// advance moves a state to a date from the one before.
func (k *walker) advance(state []float64, date int) {
	if k.plain {
		k.step(state, date, k.random)
		return
	}
	m := &k.moments[date]
	switch {
	case m.drop > 0:
		k.payDividend(state, date)
	case k.continuous && k.running < len(state):
		k.bridge.leave(state, k.time(date-1))
		k.bridge.arrive(state, m.time, k.step(state, date, k.random), k.random)
		if len(k.surfaces) > 0 {
			k.seekTouch(state, date)
		}
	default:
		k.step(state, date, k.random)
	}
	if running := state[k.running:k.touch]; m.fixing > 0 && len(running) > 0 {
		level := payoff.Mean(state[:len(k.Assets)])
		running[0] += (level - running[0]) / float64(m.fixing)
		running[1], running[2] = max(running[1], level), min(running[2], level)
	}
}

// leastShare is what is left of a spot that a dividend would wipe out. It stands for 0, which has
// no logarithm.
const leastShare = 1e-12

func (k *walker) payDividend(state []float64, date int) {
	lost := state[k.lost:k.running]
	k.x = k.formulas(k.x[:0], state, date-1, k.time(date))
	state[0] = max(state[0]-k.moments[date].drop, leastShare*k.Assets[0].Spot)
	if k.continuous && k.running < k.touch {
		state[k.running+2] = min(state[k.running+2], state[0])
	}
	if len(k.surfaces) > 0 {
		state[k.touch+touchReward] = 0
	}
	k.x = k.formulas(k.x, state, date, k.time(date))
	for j := range lost {
		lost[j] += k.x[j] - k.x[len(lost)+j]
	}
}

// largestReward keeps the squares in the regressions finite.
const largestReward = 1e100

// reward returns what exercise pays in a state, which is at least 0, and leaves it in view.
func (k *walker) reward(state []float64, date int) float64 {
	if date >= 0 && !k.moments[date].exercise {
		return 0
	}
	k.view.Spots, k.view.Time = state[:len(k.Assets)], k.time(date)
	if at := k.running; at < k.touch {
		k.view.Average, k.view.High, k.view.Low = state[at], state[at+1], state[at+2]
	}
	return k.pays(&k.view)
}

func (k *walker) pays(view *payoff.State) float64 {
	value := k.multiple * k.Payoff.Value(view)
	if value <= 0 {
		return 0
	}
	if !(value < largestReward) {
		k.broken, value = true, 0
	}
	return value
}

// region says on which side of each switch the state in view lies. The value of waiting has the
// formula's kinks and jumps, which a spline cannot follow, so each region has a fit of its own.
func (k *walker) region() (region uint8) {
	for i, side := range k.sides {
		if side(&k.view) > 0 {
			region |= 1 << i
		}
	}
	return region
}

// variables appends what the value of waiting is regressed on. The first two matter most,
// since a tensor basis crosses them: the payoff, and what best tells states with one payoff apart.
func (k *walker) variables(x, state []float64, reward float64) []float64 {
	p, spots := k.Payoff, state[:len(k.Assets)]
	n := len(spots)
	if n == 1 && k.regressed == [3]bool{} {
		x = append(append(x, spots[0]), k.factors(state)...)
		if p.Kind == payoff.Formula && k.Model != nil {
			x = append(x, reward)
		}
		return x
	}

	x = append(x, reward)
	for i, used := range k.regressed {
		if used {
			x = append(x, payoff.Mean(spots)-state[k.running+i])
		}
	}
	x = append(x, k.factors(state)...)
	if n == 1 {
		return append(x, spots[0])
	}
	k.sorted = append(k.sorted[:0], spots...)
	slices.Sort(k.sorted)
	if p.Kind == payoff.MaxCall {
		slices.Reverse(k.sorted)
	}
	switch lead := k.sorted[0]; {
	case p.Kind != payoff.MaxCall && p.Kind != payoff.MinPut && n == 2:
		return append(x, spots[0]-spots[1], spots[0], spots[1])
	case p.Kind != payoff.MaxCall && p.Kind != payoff.MinPut:
		return append(append(x, k.sorted[n-1]-lead, k.sorted[n-1]-k.sorted[n-2], k.sorted[1]-lead), spots...)
	default: // how close the others are behind the leader
		for _, s := range k.sorted[1:min(n, 5)] {
			x = append(x, s-lead)
		}
		for _, s := range spots {
			if !k.alike {
				x = append(x, s-lead)
			}
		}
	}
	return x
}
