package market

import (
	"math"

	"snell/functions/option"
)

// The doubt about the carry to the nearest expiry, a year. It covers a rate that is a little
// off and an index's dividends. Where later expiries show the carry, it is their scatter and a little more.
const (
	unknownCarry  = 0.05
	measuredCarry = 0.003
)

// spotSpread is about the spread of a liquid stock. No spot is known more closely.
const spotSpread = 1e-4

// reading is what the nearest expiry says of the spot.
type reading struct {
	agreement
	expiry int
	doubt  float64 // how far ln(spot) may be off, by noise and carry
}

// settleSpot sets ImpliedSpot, Contradicted and Spot.
func (m *Market) settleSpot(pairs [][]pair) error {
	r := m.readSpot(pairs)
	if r.pairs == 0 {
		if m.in.SpotRule == ImplySpot || !(m.Spot > 0) {
			return ErrNoSpot
		}
		return nil
	}
	years := m.expiries[r.expiry][0].Expiry
	if spot, doubt := m.exercisedPuts(r.spot, pairs); doubt < r.doubt/2 && math.Abs(math.Log(spot/r.spot)) < 3*r.doubt {
		r.yield += math.Log(spot/r.spot) / years // the forward stays
		r.spot, r.doubt = spot, doubt
	}
	nearest := pairs[r.expiry]
	interest := max(m.Rate(years), 0) * years
	straddle := nearest[0].call.mid() + nearest[0].put.mid()
	deep, ok := deepCalls(nearest, straddle/10)
	// With no payout, C − P + K is at most the spot with interest. It is also no higher deep in the money
	// than at it, but for the put's premium there, and that holds even if the given rate is wrong.
	premium := max(interest, unknownCarry*years) / 2
	most := max(r.spot*math.Exp(interest), (nearest[0].gap()+nearest[0].put.Strike)*math.Exp(premium))
	paysOut := ok && deep.spot-deep.put-deep.spread > most*math.Exp(r.noise) && deep.upheld(nearest)
	// A given dividend that the stock will not pay lifts parity's spot, but not those calls.
	given := m.Option(option.Contract{Expiry: years}, option.European).Dividends
	paysLess := ok && len(given) > 0 && deep.spot+deep.spread < r.spot*math.Exp(-r.doubt) && deep.upheld(nearest)
	m.ImpliedSpot = r.spot
	if paysOut || paysLess {
		m.ImpliedSpot, r.doubt = deep.spot, (deep.put+deep.spread)/deep.spot+interest
	}
	m.SpotDoubt = r.doubt

	// Only a call whose put is worth well under the gap can show which side of it the spot is on.
	deep, ok = deepCalls(nearest, min(straddle/10, (m.Spot-r.spot)/3))
	switch gap := math.Log(m.Spot / m.ImpliedSpot); {
	case !(m.Spot > 0) || math.Abs(gap) <= max(r.doubt, spotSpread) || !r.credible(nearest, years):
	case gap < 0 || paysOut || paysLess: // dividends and borrow costs only lower a forward
		m.Contradicted = true
	case ok:
		// With no payout, parity would put C − P + K here. With one, it is at least the spot.
		o := m.Option(option.Contract{Expiry: years}, option.European)
		o.Spot, o.Yield = r.spot, r.yield
		parity := max(deep.strike+(Forward(&o)-deep.strike)*math.Exp(-o.Rate*years), r.spot)
		m.Contradicted = parity < m.Spot && deep.spot-deep.put < (m.Spot+parity)/2
	default:
		m.Contradicted = gap > r.doubt+largestPayout(nearest[0].call.Style, years)
	}
	if m.in.SpotRule == ImplySpot || !(m.Spot > 0) || m.in.SpotRule == CheckSpot && m.Contradicted {
		m.Spot = m.ImpliedSpot
	}
	return nil
}

// credible reports whether a reading may overrule a spot. One stale quote can imply any spot, so it
// takes two pairs or more that agree to a small part of the straddle; or else one that is near the money,
// within a month and a half of expiry, with both sides quoted tightly.
func (r *reading) credible(pairs []pair, years float64) bool {
	p := pairs[0]
	straddle := p.call.mid() + p.put.mid()
	if r.pairs > 1 {
		return r.noise*r.spot < straddle/5
	}
	quoted := p.bid() && p.call.Bid < p.call.Ask && p.put.Bid < p.put.Ask
	alone := len(pairs) == 1 || !pairs[1].bid()
	return alone && quoted && years < 0.125 && math.Abs(p.gap()) < straddle/2 && p.noise() < straddle/10
}

// largestPayout is the share of the spot that unknown dividends and borrow costs may take by a
// time: for a stock, a large dividend and a borrow of 100%. European options are mostly on
// indexes, whose members pay on different days.
func largestPayout(style option.Style, years float64) float64 {
	if style == option.European {
		return 0.001 + 0.1*years
	}
	return 0.03 + years
}

// readSpot takes the spot from the nearest expiry, or from one of the next two if that is
// twice as sure. The yield until then is the given one, or else what the next expiries show.
func (m *Market) readSpot(pairs [][]pair) (r reading) {
	least := math.Inf(1)
	for i, tried := 0, 0; i < len(pairs) && tried < 3; i++ {
		o := m.Option(m.expiries[i][0].Contract, option.American)
		if r.pairs > 0 && measuredCarry*o.Expiry > least/2 {
			break
		}
		a := agreeOnSpot(o, pairs[i])
		if a.pairs == 0 {
			continue
		}
		tried++
		if miss := a.noise + measuredCarry*o.Expiry; miss < least/2 {
			r, least = reading{a, i, 2*a.noise + unknownCarry*o.Expiry}, miss
		}
	}
	if r.pairs == 0 || m.in.Yield != nil {
		return r
	}
	yield, scatter, ok := m.runningYield(r, pairs)
	if !ok {
		return r
	}
	o := m.Option(m.expiries[r.expiry][0].Contract, option.American)
	o.Yield = yield
	if a := agreeOnSpot(o, pairs[r.expiry]); a.pairs > 0 {
		r.agreement, r.doubt = a, 2*a.noise+(measuredCarry+2*scatter)*o.Expiry
	}
	return r
}

// runningYield returns the yield to the nearest expiry, from the median carry between each of the
// next few and the one after, which the steps at dividends do not move. It needs three such
// spans within four months; longer ones would each hold a dividend.
//
// Interest runs between settlement dates, so SPY's forward gains three days' worth from Thursday
// to Friday, and one from Friday to Monday. That is 16 cents of its spot. Daily expiries show
// the lag, which is used if it halves the misses.
func (m *Market) runningYield(r reading, pairs [][]pair) (yield, scatter float64, ok bool) {
	const mostSpans, horizon = 7, 1.0 / 3
	first := m.expiries[r.expiry][0].Expiry
	times, carries := []float64{first}, []float64{m.Rate(first) * first}
	for i := r.expiry + 1; i < len(pairs) && len(times) <= mostSpans && m.expiries[i][0].Expiry < horizon; i++ {
		o := m.Option(m.expiries[i][0].Contract, option.American)
		o.Spot = r.spot
		if a := agreeOnYield(o, pairs[i]); a.pairs > 0 && a.noise < vaguest {
			times, carries = append(times, o.Expiry), append(carries, (o.Rate-a.yield)*o.Expiry)
		}
	}
	if len(times) <= 3 {
		return 0, 0, false
	}
	days := newClock(m.in.Now, m.in.Open, times)
	carry, least := 0.0, math.Inf(1)
	for lag := range 3 {
		spans, rates := make([]float64, len(times)-1), make([]float64, len(times)-1)
		for i := range spans {
			spans[i] = max(days.settled(times[i+1], lag)-days.settled(times[i], lag), minute)
			rates[i] = (carries[i+1] - carries[i]) / spans[i]
		}
		rate, missed := median(rates), 0.0
		for i, span := range spans {
			rates[i] = math.Abs(rates[i] - rate)
			missed += rates[i] * span
		}
		if missed < least/2 {
			carry, scatter, least = rate*days.settled(first, lag), median(rates), missed
		}
	}
	return m.Rate(first) - carry/first, scatter, true
}
