package lsm

import (
	"math"
	"math/rand/v2"
	"slices"

	"snell/functions/option"
	"snell/functions/payoff"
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
	// Dividends are the one asset's cash dividends, at rising times after today and up to expiry.
	// The spot falls by each, to no less than 0.
	Dividends []option.Dividend
}

// dynamics moves the market on. A state begins with the spots, and goes on with whatever
// else the dynamics keeps.
type dynamics interface {
	start() []float64
	// step moves a state to a date from the one before, and returns the first asset's
	// variance over the step.
	step(state []float64, date int, random *rand.Rand) float64
	// finish is step from a time within it.
	finish(state []float64, date int, from float64, random *rand.Rand) float64
	// factors returns the part of a state, beyond the spots, on which the future depends.
	factors(state []float64) []float64
	// martingales appends figures whose means stay as they are today, for a state at a time.
	martingales(out, state []float64, time float64) []float64
	// cost is the work of a step, in steps of one lognormal asset.
	cost() float64
}

// world is a contract that is ready to be simulated. Its Dates are the times of its moments,
// and "date" means the index of one.
type world struct {
	*Contract
	dynamics
	moments []moment
	// continuous makes the running figures those of the whole path, not of the dates, and
	// allows exercise on touching a surface.
	continuous bool
	discounts  []float64

	// The payoff is multiple times that of the Contract.
	multiple float64
	shape    payoff.Shape
	sides    []func(*payoff.State) float64 // whose signs tell the regions of the regression apart
	surfaces []payoff.Surface
	// regressed says which of the running average, maximum and minimum are regression variables.
	regressed [3]bool

	// The controls: see controls.go.
	exact     func(spots []float64, left float64) float64 // a named payoff's European value, where there is a formula
	portfolio *portfolio
	levels    []float64
	owed      []float64
	horizons  []int

	// A state is that of the dynamics, and then from these places, each where it is needed: what
	// the controls have lost on ex-dates; the running average, maximum and minimum; and a touch.
	lost, running, touch int
	initial              []float64

	width int  // of the regression variables
	alike bool // the assets differ in their spots alone
	plain bool // a step is that of the dynamics, and no more
}

// mostSides bounds the regions at 32, each of which needs paths of its own.
const mostSides = 5

func newWorld(c Contract, moments []moment, continuous bool) *world {
	w := &world{Contract: &c, moments: moments, continuous: continuous}
	c.Payoff, w.multiple = c.Payoff.Named()
	c.Dates = nil
	for _, m := range moments {
		c.Dates, w.discounts = append(c.Dates, m.time), append(w.discounts, math.Exp(-c.Rate*m.time))
	}
	if c.Model != nil {
		w.dynamics = newStochastic(&c)
	} else {
		w.dynamics = newLognormal(&c)
	}
	w.readShape()
	w.exact = exactEuropean(&c)
	if w.exact == nil && len(c.Assets) == 1 && c.Model == nil {
		w.portfolio = replicate(&c, w.shape)
		w.lookAhead()
		if continuous {
			w.levels = w.portfolio.levels
		}
	}
	w.layOut()
	w.alike = !slices.ContainsFunc(c.Assets, func(a Asset) bool { return a.Yield != c.Assets[0].Yield || a.Vol != c.Assets[0].Vol }) &&
		(c.Factor == nil || len(c.Assets) == 2)
	w.width = len(w.walker().variables(nil, w.initial, 0))
	return w
}

func (w *world) readShape() {
	w.shape = w.Payoff.Shape()
	for _, s := range w.shape.Switches {
		moving := slices.DeleteFunc(slices.Clone(s.Surfaces), func(s payoff.Surface) bool { return s.Assets == nil })
		if s.Convex || !slices.ContainsFunc(s.Surfaces, func(s payoff.Surface) bool { return !s.Clock }) {
			continue
		}
		if len(w.sides) < mostSides {
			w.sides = append(w.sides, s.Side)
		}
		if w.continuous {
			w.surfaces = append(w.surfaces, moving...)
		}
	}
	p, all := w.Payoff, len(w.sides) < mostSides
	w.regressed = [3]bool{p.Average, p.High && !(all && w.shape.HighGates), p.Low && !(all && w.shape.LowGates)}
}

// layOut places the parts of a state, and sets today's.
func (w *world) layOut() {
	w.initial = w.start()
	w.lost, w.running = len(w.initial), len(w.initial)
	if len(w.Dividends) > 0 {
		w.initial = append(w.initial, make([]float64, len(w.walker().formulas(nil, slices.Concat(w.initial, []float64{0, 0, 0}), -1, 0)))...)
	}
	w.running = len(w.initial)
	if w.Payoff.Running() || len(w.levels) > 0 {
		w.initial = append(w.initial, 0, 0, 0)
	}
	w.touch = len(w.initial)
	if len(w.surfaces) > 0 {
		w.initial = append(w.initial, make([]float64, touchState+w.touch)...)
	}
	w.begin(w.initial)
	w.plain = len(w.initial) == w.lost
}

// begin starts a state's running figures at its spots.
func (w *world) begin(state []float64) {
	for i := w.running; i < w.touch; i++ {
		state[i] = payoff.Mean(state[:len(w.Assets)])
	}
}

// additionsPerStep turns the cost of a formula into steps of one asset: about 2.5 ns against 20.
const additionsPerStep = 8

// perPath is the work of one path to expiry, in steps of one lognormal asset, with its payoff,
// regression variables and bridges.
func (w *world) perPath() float64 {
	additions := w.shape.Cost * float64(1+min(len(w.sides), 2))
	for _, s := range w.surfaces {
		additions += (s.Cost + 2) * float64(2+len(s.Assets))
	}
	if w.continuous && (w.Payoff.High || w.Payoff.Low || len(w.surfaces) > 0) {
		additions += additionsPerStep * w.cost() // a bridge costs as much as the step
	}
	return float64(len(w.Dates)) * (w.cost() + float64(w.width-1) + additions/additionsPerStep)
}

func (c *Contract) time(date int) float64 {
	if date < 0 {
		return 0
	}
	return c.Dates[date]
}

func (c *Contract) left(date int) float64 { return c.Dates[len(c.Dates)-1] - c.time(date) }

func (w *world) discount(date int) float64 {
	if date < 0 {
		return 1
	}
	return w.discounts[date]
}
