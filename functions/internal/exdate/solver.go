package exdate

import (
	"math"
	"sync"

	"snell/functions/boundary"
	"snell/functions/fastmath"
	"snell/functions/kernel"
	"snell/functions/option"
)

// Option is an American or European contract with at least one dividend. The
// dividends are positive, in order of time, and in (0, Expiry].
type Option struct {
	option.Contract
	option.Market
	Style     option.Style
	Dividends []option.Dividend
}

// line is the function cash + stock·S.
type line struct{ cash, stock float64 }

func (l line) at(spot float64) float64 { return l.cash + l.stock*spot }

func (l line) minus(m line) line { return line{l.cash - m.cash, l.stock - m.stock} }

// dropped returns the line's value after a drop, as a function of the spot before it.
func (l line) dropped(amount float64) line { return line{l.cash - l.stock*amount, l.stock} }

// span is a range of levels.
type span struct{ near, far float64 }

var nowhere = span{math.Inf(1), math.Inf(1)}

func (s span) empty() bool { return math.IsInf(s.near, 1) }

// endless reports whether the span begins and then has no far end.
func (s span) endless() bool { return !s.empty() && math.IsInf(s.far, 1) }

func (s span) contains(w float64) bool { return s.near <= w && w <= s.far }

// stretch is the time up to an ex-date, or from the last one to expiry.
type stretch struct {
	start, length float64
	dividend      float64 // paid at the end
	outlook
	ending
	exercise
	// steps are the closed forms in the value at the start: a block for the ending's
	// pieces, and then the premium.
	steps []kernel.Step
}

// soon reports whether the spot has too little time before the stretch to blur what happens in it.
func (st *stretch) soon() bool { return st.start < st.length/4 }

// solver holds one backward pass. Its slices are kept from one use to the next.
type solver struct {
	sign             float64
	rate, yield, vol float64
	american         bool
	through          bool // exercise is barred until the first dividend has been paid
	edgeWanted       bool // today's boundary is to be reported
	spot             float64
	reach            float64 // in standard deviations; see [leastReach]
	stretches        []stretch
	floor            floor

	// replay repeats the last pass with slightly other parameters: on the same nodes, and
	// with only the last step of each search, so that the difference is smooth.
	replay bool
	failed bool
	// early is set if anything differs from the European pass, and gain is a rough lower
	// bound on what exercise adds to the price.
	early bool
	gain  float64

	entry  boundary.Entry // of the last stretch
	system system
	fine   []kernel.Step
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

// sameMoment, as a share of the life, is a difference of times that is only rounding.
const sameMoment = 1e-12

// load cuts into stretches the life that is left at the time from, with these dividends.
func (s *solver) load(o *Option, from float64, dividends []option.Dividend) {
	s.sign, s.rate, s.yield, s.vol = o.Type.Sign(), o.Rate, o.Yield, o.Vol
	s.american, s.spot = o.Style == option.American, o.Spot/o.Strike
	s.through, s.edgeWanted, s.replay = false, false, false
	s.failed, s.early, s.gain, s.floor = false, false, 0, floor{}
	s.stretches = s.stretches[:0]
	reached := from
	for i := 0; i <= len(dividends); i++ {
		next := option.Dividend{Time: o.Expiry}
		if i < len(dividends) {
			next = dividends[i]
		}
		s.declineIf(i < len(dividends) && !(next.Amount > 0))
		n := len(s.stretches)
		if n > 0 && next.Time-reached <= sameMoment*o.Expiry {
			s.stretches[n-1].dividend += next.Amount / o.Strike
			continue
		}
		if n == cap(s.stretches) {
			s.stretches = append(s.stretches, stretch{})
		}
		s.stretches = s.stretches[:n+1]
		st := &s.stretches[n]
		st.start, st.length, st.dividend = reached-from, next.Time-reached, next.Amount/o.Strike
		reached = next.Time
	}
}

// rollBack solves the stretches from the last to this one, and reports whether it could.
func (s *solver) rollBack(first int) bool {
	for i := len(s.stretches) - 1; i >= first && !s.failed; i-- {
		st := &s.stretches[i]
		s.end(i)
		if s.failed {
			break
		}
		st.steps = append(st.steps[:0], kernel.Step{})
		s.expect(&st.steps[0], st, st.length)
		s.solveExercise(i)
		s.checkFloor(i)
	}
	return !s.failed
}

func (s *solver) level(spot float64) float64 { return s.sign * fastmath.Log(spot) }

func (s *solver) spotAt(w float64) float64 { return fastmath.Exp(s.sign * w) }

// before returns the level before a drop that leads to the level w.
func (s *solver) before(w, dividend float64) float64 { return s.level(s.spotAt(w) + dividend) }

func (s *solver) payoff() line { return line{-s.sign, s.sign} }

// drift is the yearly mean change of the level.
func (s *solver) drift() float64 { return s.sign * (s.rate - s.yield - s.vol*s.vol/2) }

// carry is ρ(S).
func (s *solver) carry(spot float64) float64 { return s.sign * (s.yield*spot - s.rate) }

// pasting is the second derivative of the time value in the level, just outside a boundary.
func (s *solver) pasting(spot float64) float64 { return 2 * s.carry(spot) / (s.vol * s.vol) }

// discounted returns the value of a line that is due after some years.
func (s *solver) discounted(l line, years float64) line {
	return line{l.cash * fastmath.Exp(-s.rate*years), l.stock * fastmath.Exp(-s.yield*years)}
}

// declineIf ends the pass, and leaves the contract to the grid.
func (s *solver) declineIf(outside bool) { s.failed = s.failed || outside }
