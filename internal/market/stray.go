package market

import (
	"math"
	"slices"

	"snell/functions/option"
)

// In any model the calls of one expiry fall with the strike, by no more than it rises, and are
// convex in it; likewise the puts, which rise. A stray is a quote that breaks those bounds against
// several of its neighbours, as one left over from another day does. Smoothing cannot find it in a
// wing, where its own high vol gives it a large vega, and so a large weight.

const (
	// neighbours is how many strikes apart the outer two quotes of a bound may be.
	neighbours = 4
	// fewestBreaks is how many bounds a stray must break. One could be the fault of any quote in it.
	fewestBreaks = 3
	// mostStrays is the largest share of a side that is left out. With more, no majority is sound.
	mostStrays = 0.2
)

// withoutStrays divides an expiry's quotes, which are by strike. It reuses their slice.
// Lone prices are never strays: they are trades of different moments, or a model's.
func withoutStrays(quotes []Quote) (sound, strays []Quote) {
	side := make([]Quote, 0, len(quotes))
	for _, kind := range [...]option.Type{option.Put, option.Call} {
		side = side[:0]
		for _, q := range quotes {
			if q.Type == kind && q.Bid < q.Ask && q.Style == quotes[len(quotes)/2].Style {
				side = append(side, q)
			}
		}
		strays = append(strays, straysOf(side)...)
	}
	if strays == nil {
		return quotes, nil
	}
	return slices.DeleteFunc(quotes, func(q Quote) bool { return slices.Contains(strays, q) }), strays
}

// straysOf removes from one side, again and again, the quote that breaks most bounds.
func straysOf(side []Quote) (strays []Quote) {
	const most = 40 // bounds the work on a side of thousands
	limit, breaks := min(int(mostStrays*float64(len(side))), most), make([]int, len(side))
	for limit > 0 {
		breaks = breaks[:len(side)]
		countBreaks(side, breaks)
		worst := slices.Index(breaks, slices.Max(breaks))
		switch {
		case breaks[worst] < fewestBreaks:
			return strays
		case len(strays) == limit:
			return nil
		}
		strays, side = append(strays, side[worst]), slices.Delete(side, worst, worst+1)
	}
	return nil
}

// countBreaks counts the vertical spreads and butterflies, among neighbours, that each quote is
// part of and that could be traded for a sure profit. Quotes are not all of one instant, so each
// spread is first doubled.
func countBreaks(side []Quote, breaks []int) {
	bid := func(q *Quote) float64 { return q.Bid - (q.Ask-q.Bid)/2 }
	ask := func(q *Quote) float64 { return q.Ask + (q.Ask-q.Bid)/2 }
	clear(breaks)
	for i := range side {
		for k := i + 1; k < len(side) && k <= i+neighbours; k++ {
			low, high := &side[i], &side[k]
			cheap, dear, width := low, high, high.Strike-low.Strike
			if low.Type == option.Call {
				cheap, dear = high, low
			}
			if bid(cheap) > ask(dear) || bid(dear)-ask(cheap) > width {
				breaks[i]++
				breaks[k]++
			}
			for j := i + 1; j < k; j++ {
				if (bid(&side[j])-ask(low))*width > (ask(high)-ask(low))*(side[j].Strike-low.Strike) {
					breaks[i]++
					breaks[j]++
					breaks[k]++
				}
			}
		}
	}
}

// Stray reports whether a contract's quote was left out of the market, since it breaks the bounds
// that the neighbouring strikes set.
func (m *Market) Stray(c option.Contract) bool {
	return slices.ContainsFunc(m.strays[c.Strike], func(q option.Contract) bool {
		return q.Type == c.Type && math.Abs(q.Expiry-c.Expiry) < minute/2
	})
}

// dropStrays takes the strays out of every expiry.
func (m *Market) dropStrays() {
	for i := range m.expiries {
		var strays []Quote
		m.expiries[i], strays = withoutStrays(m.expiries[i])
		for _, q := range strays {
			if m.strays == nil {
				m.strays = map[float64][]option.Contract{}
			}
			m.strays[q.Strike] = append(m.strays[q.Strike], q.Contract)
		}
	}
}
