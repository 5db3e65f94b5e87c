package market

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/option"
)

// Quote is a contract's bid and ask. The bid may be 0. A lone price is both bid and ask.
type Quote struct {
	option.Contract
	Style    option.Style
	Bid, Ask float64
	// Weight is the quote's importance beside others of the same spread; 0 means 1.
	Weight float64
}

func (q *Quote) mid() float64 { return (q.Bid + q.Ask) / 2 }

func (q *Quote) usable() bool {
	return q.Type != 0 && q.Strike > 0 && q.Expiry > 0 && q.Bid >= 0 && q.Ask > 0 && q.Bid <= q.Ask && !math.IsInf(q.Ask+q.Strike+q.Expiry, 0)
}

// noise is the error to expect of the mid as a price: half the spread. A lone price in whole
// cents was rounded, and may be a trade at either side of a spread of about 1%. Any other is
// a model's, and as good as the engines.
func (q *Quote) noise() float64 {
	noise := (q.Ask - q.Bid) / 2
	if cents := 100 * q.Ask; noise == 0 && math.Abs(cents-math.Round(cents)) < 1e-6 {
		noise = min(0.003, 1e-4*q.Strike) + 0.005*q.Ask
	}
	return max(noise, 5e-6*q.Strike) / math.Sqrt(cmp.Or(q.Weight, 1))
}

// minute is a minute in years. Times closer than this are one expiry.
const minute = 1.0 / (calendar.DaysPerYear * 24 * 60)

// byExpiry returns the usable quotes of each expiry, by strike and then puts first. Of several
// for one contract it keeps the tightest, so the order in which they came does not matter.
func byExpiry(all []Quote) (expiries [][]Quote) {
	quotes := make([]Quote, 0, len(all))
	for i := range all {
		if all[i].usable() {
			quotes = append(quotes, all[i])
		}
	}
	slices.SortFunc(quotes, func(a, b Quote) int { return cmp.Compare(a.Expiry, b.Expiry) })
	for len(quotes) > 0 {
		n := 1
		for ; n < len(quotes) && quotes[n].Expiry-quotes[0].Expiry < minute/2; n++ {
			quotes[n].Expiry = quotes[0].Expiry
		}
		slices.SortFunc(quotes[:n], func(a, b Quote) int {
			if a.Strike != b.Strike {
				return cmp.Compare(a.Strike, b.Strike)
			}
			return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Ask-a.Bid, b.Ask-b.Bid), cmp.Compare(a.Ask, b.Ask), cmp.Compare(a.Style, b.Style))
		})
		expiries = append(expiries, slices.CompactFunc(quotes[:n:n], func(a, b Quote) bool { return a.Contract == b.Contract }))
		quotes = quotes[n:]
	}
	return expiries
}

// pair is a put and a call on one strike and expiry.
type pair struct{ put, call *Quote }

// pairsOf returns an expiry's pairs, nearest the money first. Those with a side that has no
// bid come last; with no bid on the dearer side, a pair says nothing.
func pairsOf(quotes []Quote) (pairs []pair) {
	for i := 1; i < len(quotes); i++ {
		p := pair{&quotes[i-1], &quotes[i]}
		if _, dear := p.sides(); p.put.Strike == p.call.Strike && dear.Bid > 0 {
			pairs = append(pairs, p)
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		if a.bid() != b.bid() {
			return cmp.Compare(min(b.put.Bid, b.call.Bid), min(a.put.Bid, a.call.Bid))
		}
		if x, y := math.Abs(a.gap()), math.Abs(b.gap()); x != y {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(a.put.Strike, b.put.Strike)
	})
	return pairs
}

// gap is the call less the put.
func (p pair) gap() float64 { return p.call.mid() - p.put.mid() }

func (p pair) noise() float64 { return math.Hypot(p.call.noise(), p.put.noise()) }

func (p pair) bid() bool { return p.put.Bid > 0 && p.call.Bid > 0 }

func (p pair) sides() (cheap, dear *Quote) {
	if p.gap() < 0 {
		return p.call, p.put
	}
	return p.put, p.call
}

// median returns the middle of some values, of which there is at least one.
func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}
