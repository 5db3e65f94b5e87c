package exdate

import (
	"math"

	"snell/functions/fastmath"
	"snell/functions/kernel"
	"snell/functions/normal"
)

// piece is a line that counts at and beyond a level.
type piece struct {
	level float64
	line
}

// ending is the value G at the end of a stretch, just before the drop: the sum of its
// pieces, plus the remainder that the nodes hold.
type ending struct {
	// hold is the line that the value of holding through the drop nears, far in the money.
	// It counts from the level split, about where it is 0.
	hold  line
	split float64
	// taken are the levels at which the option is exercised at the drop: a call just
	// before it, a put just after.
	taken span
	// limit is the line that G nears, far in the money.
	limit  line
	pieces [kernel.Lanes]piece
	// G is 0 before the near end of curved, and limit beyond the far end, to within the reach.
	// The variances are those gathered since each end was a kink.
	curved                    span
	nearVariance, farVariance float64
	// zeroed is set if G allows for a dividend above the spot, and worthless is then its value.
	zeroed    bool
	worthless float64

	// The nodes come in blocks, none of which straddles a kink.
	nodes   []kernel.Point // after the drop
	weights []kernel.Vector
	bells   []kernel.Bell // their levels before the drop, and their weights times the remainder
}

// end sets the ending of a stretch from the stretch after it.
func (s *solver) end(i int) {
	st := &s.stretches[i]
	if i == len(s.stretches)-1 {
		s.endAtExpiry(i)
		return
	}
	next := &s.stretches[i+1]
	st.hold = s.startLimit(next).dropped(st.dividend)
	st.worthless = next.worthless * fastmath.Exp(-s.rate*next.length)
	if s.american && s.sign < 0 {
		st.worthless = max(st.worthless, 1)
	}
	if !s.replay {
		s.findTaken(i)
		s.spreadCurved(i)
		s.layNodes(i)
	}
	s.setPieces(st)
	s.startValues(next, st.nodes)
	for b := range st.nodes {
		n, bell := &st.nodes[b], &st.bells[b]
		var hold line
		if bell.Centre[0] > st.split {
			hold = st.hold
		}
		for l, weight := range st.weights[b] {
			bell.Weight[l] = weight * (n.Sum[l] - hold.at(n.Spot[l]+st.dividend))
		}
	}
}

// endAtExpiry sets the last ending, the payoff after any dividend on that day.
func (s *solver) endAtExpiry(i int) {
	st := &s.stretches[i]
	st.hold, st.worthless = s.payoff().dropped(st.dividend), max(-s.sign, 0)
	st.split, st.taken = s.level(1+st.dividend), nowhere
	if s.sign > 0 && st.dividend > 0 && s.choosesAt(i) {
		st.split, st.taken.near = 0, 0
		s.noteGain(st, span{s.level(1 + st.dividend), math.Inf(1)}, st.dividend)
	}
	st.curved, st.nearVariance, st.farVariance = span{st.split, st.split}, 0, 0
	st.clearNodes()
	s.allowForZero(st)
	s.setPieces(st)
}

// choosesAt reports whether the holder may exercise at the end of a stretch.
func (s *solver) choosesAt(i int) bool { return s.american && !(s.through && i == 0) }

// startLimit returns the line that the value at the start of a stretch nears, far in the money.
func (s *solver) startLimit(st *stretch) line {
	if st.region.endless() {
		return s.payoff()
	}
	return s.discounted(st.limit, st.length)
}

// findTaken sets taken and split.
func (s *solver) findTaken(i int) {
	st, next := &s.stretches[i], &s.stretches[i+1]
	st.taken = nowhere
	switch {
	case s.sign < 0 && !next.region.empty():
		st.taken.near = s.before(next.region.near, st.dividend)
		if !next.region.endless() {
			st.taken.far = s.before(next.region.far, st.dividend)
		}
	case s.sign > 0 && s.choosesAt(i):
		st.taken = s.callTaken(st, next)
	}
	st.split = min(s.level(-st.hold.cash/st.hold.stock), st.taken.near)
}

// spreadCurved sets curved: that of the next stretch, widened by its diffusion, seen from
// before the drop, and cut where exercise makes G straight.
func (s *solver) spreadCurved(i int) {
	st, next := &s.stretches[i], &s.stretches[i+1]
	variance := s.vol * s.vol * next.length
	growth := s.sign * (s.rate - s.yield) * next.length
	widening := func(reach, gathered float64) float64 {
		return reach*(math.Sqrt(gathered+variance)-math.Sqrt(gathered)) + variance/2
	}
	near := next.curved.near - growth - widening(s.reach, next.nearVariance)
	far := next.curved.far - growth + widening(leastReach, next.farVariance)
	st.nearVariance, st.farVariance = next.nearVariance+variance, next.farVariance+variance
	if next.region.endless() {
		far, st.farVariance = next.region.near, 0
	}
	st.curved = span{min(s.before(near, st.dividend), st.split), max(s.before(far, st.dividend), st.split)}
	// A new kink close to the near end will spread past it faster than the old ones do.
	gap := (st.taken.near - st.curved.near) / s.reach
	st.nearVariance = min(st.nearVariance, gap*gap)
	switch {
	case st.taken.endless():
		st.curved.far, st.farVariance = st.taken.near, 0
	case !st.taken.empty():
		st.curved.far, st.farVariance = max(st.curved.far, st.taken.far), 0
	}
	s.allowForZero(st)
}

// setPieces sets the pieces and the limit.
func (s *solver) setPieces(st *stretch) {
	st.pieces, st.limit = [kernel.Lanes]piece{{st.split, st.hold}}, st.hold
	if !st.taken.empty() {
		exercised := s.payoff()
		if s.sign < 0 {
			exercised = exercised.dropped(st.dividend)
		}
		st.pieces[1] = piece{st.taken.near, exercised.minus(st.hold)}
		if st.taken.endless() {
			st.limit = exercised
		} else {
			st.pieces[2] = piece{st.taken.far, st.hold.minus(exercised)}
		}
	}
	if st.zeroed {
		st.pieces[3] = piece{s.level(st.dividend), line{cash: st.worthless}.minus(st.limit)}
	}
}

// expect sets a block to the expectations of a stretch's pieces, tau before its end.
func (s *solver) expect(block *kernel.Step, st *stretch, tau float64) {
	sd, drift, discount := s.vol*math.Sqrt(tau), s.drift()*tau, s.discounted(line{1, 1}, tau)
	scale := 1 / sd
	for l := range st.pieces {
		p := &st.pieces[l]
		block.Level[l], block.Scale[l], block.Spread[l] = p.level-drift, scale, s.sign*sd
		block.Cash[l], block.Stock[l] = p.cash*discount.cash, p.stock*discount.stock
	}
}

// noteGain records that exercise adds about this amount if the stretch ends among these levels.
func (s *solver) noteGain(st *stretch, where span, amount float64) {
	chance := normal.CDF((st.centre - where.near) / st.spread)
	if !where.endless() {
		chance -= normal.CDF((st.centre - where.far) / st.spread)
	}
	s.early = true
	s.gain += amount * chance
}
