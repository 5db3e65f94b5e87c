package market

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/option"
)

// The doubt about the carry to the nearest expiry, a year. It covers a rate that is a little
// off and an index's dividends; less, where later expiries have shown the carry.
const (
	unknownCarry  = 0.05
	measuredCarry = 0.02
)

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
	nearest := pairs[r.expiry]
	interest := max(m.Rate(years), 0) * years
	straddle := nearest[0].call.mid() + nearest[0].put.mid()
	deep, ok := deepCalls(nearest, straddle/10)
	paysOut := ok && math.Log((deep.spot-deep.put-deep.spread)/r.spot) > interest+r.noise
	m.ImpliedSpot = r.spot
	if paysOut {
		m.ImpliedSpot, r.doubt = deep.spot, (deep.put+deep.spread)/deep.spot+interest
	}

	// Only a call whose put is worth well under the gap can show which side of it the spot is on.
	deep, ok = deepCalls(nearest, min(straddle/10, (m.Spot-r.spot)/3))
	switch gap := math.Log(m.Spot / m.ImpliedSpot); {
	case !(m.Spot > 0) || math.Abs(gap) <= r.doubt:
	case gap < 0 || paysOut: // dividends and borrow costs only lower a forward
		m.Contradicted = true
	case ok:
		m.Contradicted = deep.spot-deep.put < (m.Spot+r.spot)/2
	default:
		m.Contradicted = gap > r.doubt+largestPayout(nearest[0].call.Style, years)
	}
	if m.in.SpotRule == ImplySpot || !(m.Spot > 0) || m.in.SpotRule == CheckSpot && m.Contradicted {
		m.Spot = m.ImpliedSpot
	}
	return nil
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
	for i, tried := 0, 0; i < len(pairs) && tried < 3; i++ {
		o := m.Option(m.expiries[i][0].Contract, option.American)
		if r.pairs > 0 && unknownCarry*o.Expiry > r.doubt/2 {
			break
		}
		a := agreeOnSpot(o, pairs[i])
		if a.pairs == 0 {
			continue
		}
		tried++
		if doubt := 2*a.noise + unknownCarry*o.Expiry; r.pairs == 0 || doubt < r.doubt/2 {
			r = reading{a, i, doubt}
		}
	}
	if r.pairs == 0 || m.in.Yield != nil {
		return r
	}
	yield, ok := m.runningYield(r, pairs)
	if !ok {
		return r
	}
	o := m.Option(m.expiries[r.expiry][0].Contract, option.American)
	o.Yield = yield
	if a := agreeOnSpot(o, pairs[r.expiry]); a.pairs > 0 {
		r.agreement, r.doubt = a, 2*a.noise+(measuredCarry+math.Abs(yield)/2)*o.Expiry
	}
	return r
}

// runningYield returns the yield to the nearest expiry, from the median carry between each of the
// next few and the one after, which the steps at dividends do not move. It needs three such
// spans within four months; longer ones would each hold a dividend.
//
// Interest runs between settlement dates, so SPY's forward gains three days' worth from Thursday
// to Friday, and one from Friday to Monday. That is 16 cents of its spot. Daily expiries show
// the lag, which is used if it halves the scatter.
func (m *Market) runningYield(r reading, pairs [][]pair) (float64, bool) {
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
		return 0, false
	}
	days := newClock(m.in.Now, m.in.Open, times)
	carry, least := 0.0, math.Inf(1)
	for lag := range 3 {
		spans, rates := make([]float64, len(times)-1), make([]float64, len(times)-1)
		for i := range spans {
			spans[i] = max(days.settled(times[i+1], lag)-days.settled(times[i], lag), minute)
			rates[i] = (carries[i+1] - carries[i]) / spans[i]
		}
		rate, scatter := median(rates), 0.0
		for i, span := range spans {
			scatter += math.Abs(rates[i]-rate) * span
		}
		if scatter < least/2 {
			carry, least = rate*days.settled(first, lag), scatter
		}
	}
	return m.Rate(first) - carry/first, true
}

// deepCall is what an American call deep in the money says of the spot. A dividend or a borrow
// cost lowers the forward but not this call, which can be exercised first; a stale spot moves both.
type deepCall struct {
	spot, spread float64 // C + K, and half its spread
	put          float64 // on the same strike, and so about the most by which spot is too high
}

// deepCalls returns the median, weighted by the errors, of the calls whose put is under a price.
func deepCalls(pairs []pair, dearest float64) (middle deepCall, ok bool) {
	var calls []deepCall
	weight := func(c deepCall) float64 { return 1 / (c.spread*c.spread + c.put*c.put) }
	total := 0.0
	for _, p := range pairs[1:] {
		if p.call.Style == option.American && p.gap() > 0 && p.put.mid() < dearest {
			c := deepCall{p.call.mid() + p.call.Strike, p.noise(), p.put.mid()}
			calls, total = append(calls, c), total+weight(c)
		}
	}
	slices.SortStableFunc(calls, func(a, b deepCall) int { return cmp.Compare(a.spot-a.put, b.spot-b.put) })
	below := 0.0
	for _, c := range calls {
		if below+weight(c) >= total/2 {
			return c, true
		}
		below += weight(c)
	}
	return deepCall{}, false
}
