package lsm

import (
	"math"
	"math/rand/v2"
	"slices"

	"snell/functions/payoff"
	"snell/functions/regress"
	"snell/functions/stochvol"
)

// Asset is a lognormal asset.
type Asset struct{ Spot, Yield, Vol float64 }

// Contract is what is to be valued.
type Contract struct {
	Payoff *payoff.Payoff
	Assets []Asset
	// Factor is a matrix F, row by row, with F·Fᵀ the assets' correlation. Nil means none.
	Factor []float64
	Rate   float64
	// Dates are the exercise dates, positive and rising; the last is expiry.
	Dates []float64
	// Model, if set, gives the one asset a random variance, and perhaps a random yield.
	Model *stochvol.Model
	// continuous makes the running figures those of the whole path, not of the dates.
	continuous bool
}

// dynamics moves the market on. A state begins with the spots, and goes on with whatever
// else the dynamics keeps.
type dynamics interface {
	start() []float64
	// step moves a state to a date from the one before, and returns the first asset's
	// variance over the step.
	step(state []float64, date int, random *rand.Rand) float64
	// factors returns the part of a state, beyond the spots, on which the future depends.
	factors(state []float64) []float64
	// martingales appends figures whose means stay as they are today, for a state at a
	// date, which is −1 for today.
	martingales(out, state []float64, date int) []float64
	// cost is the work of a step, in steps of one lognormal asset.
	cost() float64
}

// world is a contract that is ready to be simulated. Its states are those of the
// dynamics, followed by the running average, maximum and minimum if the payoff needs them.
type world struct {
	*Contract
	dynamics
	initial   []float64
	discounts []float64
	exact     func(spots []float64, left float64) float64 // the European value, where there is a formula
	width     int                                         // of the regression variables
	running   bool                                        // the payoff depends on the path
	alike     bool                                        // the assets differ in their spots alone
}

func newWorld(c *Contract) *world {
	w := &world{Contract: c, exact: exactEuropean(c), running: c.Payoff.Running()}
	if w.dynamics = newLognormal(c); c.Model != nil {
		w.dynamics = newStochastic(c)
	}
	if w.initial = w.start(); c.Payoff.Running() {
		level := payoff.Mean(w.initial[:len(c.Assets)])
		w.initial = append(w.initial, level, level, level)
	}
	for _, t := range c.Dates {
		w.discounts = append(w.discounts, math.Exp(-c.Rate*t))
	}
	w.alike = !slices.ContainsFunc(c.Assets, func(a Asset) bool { return a.Yield != c.Assets[0].Yield || a.Vol != c.Assets[0].Vol }) &&
		(c.Factor == nil || len(c.Assets) == 2)
	w.width = len(w.walker().variables(nil, w.initial, 0))
	return w
}

func (c *Contract) time(date int) float64 {
	if date < 0 {
		return 0
	}
	return c.Dates[date]
}

func (c *Contract) left(date int) float64 { return c.Dates[len(c.Dates)-1] - c.time(date) }

// walker follows paths, one at a time. Each goroutine has its own.
type walker struct {
	*world
	source  rand.PCG
	random  *rand.Rand
	view    payoff.State
	sorted  []float64
	x       []float64
	scratch []regress.Entry
	broken  bool // the payoff was not a number somewhere
}

func (w *world) walker() *walker {
	k := &walker{world: w}
	k.random = rand.New(&k.source)
	return k
}

// The streams of random numbers.
const (
	trainingStream = iota
	pricingStream
	dualStream
	streams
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
	if !k.running {
		k.step(state, date, k.random)
		return
	}
	spots, running := state[:len(k.Assets)], state[len(state)-3:]
	before := payoff.Mean(spots)
	variance := k.step(state, date, k.random)
	level := payoff.Mean(spots)
	high, low := level, level
	if !k.continuous {
		running[0] += (level - running[0]) / float64(date+1)
	} else {
		running[0] += ((before+level)/2 - running[0]) * (1 - k.time(date-1)/k.time(date))
		if len(spots) == 1 && (k.Payoff.High || k.Payoff.Low) { // the extremes of a Brownian bridge
			move := math.Log(level / before)
			high = before * math.Exp((move+math.Sqrt(move*move+2*variance*k.random.ExpFloat64()))/2)
			low = before * math.Exp((move-math.Sqrt(move*move+2*variance*k.random.ExpFloat64()))/2)
		}
	}
	running[1], running[2] = max(running[1], high), min(running[2], low)
}

// reward returns what exercise pays in a state, which is at least 0.
func (k *walker) reward(state []float64, date int) float64 {
	k.view.Spots, k.view.Time = state[:len(k.Assets)], k.time(date)
	if n := len(state); k.running {
		k.view.Average, k.view.High, k.view.Low = state[n-3], state[n-2], state[n-1]
	}
	value := k.Payoff.Value(&k.view)
	if value <= 0 {
		return 0
	}
	if !(value < 1e100) {
		k.broken, value = true, 0
	}
	return value
}

// variables appends what the value of waiting is regressed on. The first two matter most,
// since a tensor basis crosses them: the payoff, and what best tells states with one payoff apart.
func (k *walker) variables(x, state []float64, reward float64) []float64 {
	p, spots := k.Payoff, state[:len(k.Assets)]
	n := len(spots)
	if n == 1 && !p.Running() {
		if x = append(append(x, spots[0]), k.factors(state)...); p.Kind == payoff.Formula && k.Model != nil {
			x = append(x, reward)
		}
		return x
	}

	x = append(x, reward)
	for i, used := range [3]bool{p.Average, p.High, p.Low} {
		if used {
			x = append(x, payoff.Mean(spots)-state[len(state)-3+i])
		}
	}
	x = append(x, k.factors(state)...)
	if n == 1 {
		return append(x, spots[0])
	}
	k.sorted = append(k.sorted[:0], spots...)
	if slices.Sort(k.sorted); p.Kind == payoff.MaxCall {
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

// follow moves a state on from a date until the rule stops it, or it expires. It returns
// the date, and what is paid in today's money.
func (k *walker) follow(r rule, state []float64, from int) (date int, paid float64) {
	for date = from + 1; ; date++ {
		k.advance(state, date)
		reward := k.reward(state, date)
		if date == len(r) || k.stops(r, state, date, reward) {
			return date, reward * k.discounts[date]
		}
	}
}

func (k *walker) stops(r rule, state []float64, date int, reward float64) bool {
	if reward <= 0 || date < len(r) && reward < r[date].least {
		return false
	}
	if k.width == 1 { // the spot is the only variable
		return r.stops(date, reward, state, &k.scratch)
	}
	k.x = k.variables(k.x[:0], state, reward)
	return r.stops(date, reward, k.x, &k.scratch)
}

// european returns the European value of a state in today's money. There must be a formula.
func (k *walker) european(state []float64, date int) float64 {
	switch {
	case date < 0:
		return k.exact(state[:len(k.Assets)], k.left(date))
	case date == len(k.Dates)-1:
		return k.reward(state, date) * k.discounts[date]
	}
	return k.exact(state[:len(k.Assets)], k.left(date)) * k.discounts[date]
}

// controls appends martingales that move with the option.
func (k *walker) controls(out, state []float64, date int) []float64 {
	if k.exact != nil {
		return append(out, k.european(state, date))
	}
	return k.martingales(out, state, date)
}
