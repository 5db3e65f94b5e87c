package market

import "slices"

// mostCostly bounds the vols that are backed out for an expiry with cash dividends, where each
// costs some fifty times more. A smile has about ten degrees of freedom.
const mostCostly = 48

// marks returns the vols of an expiry's quotes: of all that have a bid, or of a telling few.
//
// With no bid, a quote only bounds the price, and half its ask would lift the wing without end.
// Such quotes count, as vague ones, only where the expiry has no others.
func (m *Market) marks(expiry int, all bool) []mark {
	quotes := m.expiries[expiry]
	o := m.Option(quotes[0].Contract, quotes[0].Style)
	collect := func(chosen []*Quote) (marks []mark) {
		marks = make([]mark, 0, len(chosen))
		for _, q := range chosen {
			o.Contract, o.Style = q.Contract, q.Style
			if mark, ok := newMark(o, q.mid(), q.noise()); ok {
				marks = append(marks, mark)
			}
		}
		return marks
	}
	var bid, unbid []*Quote
	for i := range quotes {
		switch q := &quotes[i]; {
		case q.Bid == 0:
			unbid = append(unbid, q)
		case all || len(quotes) <= 2*fewestPlaces || !outshone(quotes, i, m.Terms[expiry].Forward):
			bid = append(bid, q)
		}
	}
	if len(o.Dividends) > 0 && !all {
		bid = thinned(bid, mostCostly)
	}
	if marks := collect(bid); len(marks) > 0 {
		return marks
	}
	// Of those with no bid, the two nearest the money bound the vol most closely.
	at, _ := slices.BinarySearchFunc(unbid, m.Terms[expiry].Forward, func(q *Quote, forward float64) int {
		if q.Strike < forward {
			return -1
		}
		return 1
	})
	return collect(unbid[max(at-2, 0):min(at+2, len(unbid))])
}

// outshone reports whether quotes[i] is in the money, and the other side of its strike is quoted
// and says more: its spread is under half as wide, or its price under a third.
func outshone(quotes []Quote, i int, forward float64) bool {
	q, j := &quotes[i], i-int(quotes[i].Type) // a strike's put comes just before its call
	if q.Payoff(forward) == 0 || j < 0 || j == len(quotes) || quotes[j].Strike != q.Strike {
		return false
	}
	return quotes[j].noise() < q.noise()/2 || quotes[j].mid() < q.mid()/3
}

// thinned returns at most n of some quotes, evenly spread, with the first and the last.
func thinned(quotes []*Quote, n int) []*Quote {
	if len(quotes) <= n {
		return quotes
	}
	kept := make([]*Quote, n)
	for i := range kept {
		kept[i] = quotes[i*(len(quotes)-1)/(n-1)]
	}
	return kept
}
