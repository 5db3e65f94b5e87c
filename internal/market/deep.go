package market

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/option"
)

// deepCall is what an American call deep in the money says of the spot. A dividend or a borrow
// cost lowers the forward but not this call, which can be exercised first; a stale spot moves both.
type deepCall struct {
	strike       float64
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
			c := deepCall{p.call.Strike, p.call.mid() + p.call.Strike, p.noise(), p.put.mid()}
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

// upheld reports whether an expiry's other calls allow this one's spot: another deep one agrees,
// and at most one in twenty of those in the money is offered below what it would then be exercised for.
// Deep calls seldom trade, so their last prices are often from days when the spot was elsewhere.
func (c deepCall) upheld(pairs []pair) bool {
	var inside, under, agreeing int
	for _, p := range pairs {
		if p.call.Strike >= c.spot {
			continue
		}
		inside++
		slack := c.put + c.spread + p.call.noise()
		switch above := p.call.mid() + p.call.Strike - c.spot; {
		case above < -slack:
			under++
		case above < slack+p.put.mid() && p.call.Strike != c.strike:
			agreeing++
		}
	}
	return agreeing > 0 && 20*under <= inside
}

// exercisedPuts returns the spot by the American puts that are worth just their exercise value, and
// how far its logarithm may be off, which is infinite if there are too few. Their spreads are wide,
// but centred on K − S, so they do better than parity where the nearest expiry is a week or more off.
//
// A put counts if exercise gains four times what the call on its strike is worth, at a first guess
// of the spot. Later expiries are left out, since their interest could hide a dividend.
func (m *Market) exercisedPuts(guess float64, pairs [][]pair) (spot, doubt float64) {
	const (
		horizon, fewest = 0.125, 8
		bias            = 1e-4 // on SPY they differ from parity at one day by about 7 cents
	)
	var spots, spreads []float64
	for i, quotes := range m.expiries {
		years := quotes[0].Expiry
		if years > horizon || len(pairs[i]) == 0 {
			continue
		}
		discount := math.Exp(-m.Rate(years) * years)
		prepaid := pairs[i][0].gap() + pairs[i][0].put.Strike*discount
		call := math.Inf(1) // the cheapest so far, which bounds those on higher strikes
		for _, q := range quotes {
			gain := q.Strike*(1-discount) + prepaid - guess
			switch {
			case q.Type == option.Call:
				call = min(call, q.mid())
			case q.Style == option.American && q.Bid > 0 && q.Strike > guess && gain > 4*call:
				spots, spreads = append(spots, q.Strike-q.mid()), append(spreads, q.noise())
			}
		}
	}
	n := len(spots)
	if n < fewest {
		return guess, math.Inf(1)
	}
	slices.Sort(spots)
	return spots[n/2], bias + (spots[3*n/4]-spots[n/4]+median(spreads)/float64(n))/guess
}
