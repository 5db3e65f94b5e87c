package marks

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/calendar"
	"snell/functions/european"
	"snell/functions/option"
	"snell/internal/exchange"
	"snell/internal/market"
)

// split divides rows by a key, in the order in which the keys first appear.
func split[K comparable](rows []*Row, key func(*Row) K) (parts [][]*Row) {
	places := map[K]int{}
	var last K
	at := -1
	for _, r := range rows {
		if k := key(r); at < 0 || k != last {
			var seen bool
			if at, seen = places[k]; !seen {
				at, places[k], parts = len(parts), len(parts), append(parts, nil)
			}
			last = k
		}
		parts[at] = append(parts[at], r)
	}
	return parts
}

// sortOut puts rows in groups. The rows of one underlying and day share a market, though each
// may have its own time and spot, as when a chain is gathered while the market moves. They do not
// if they are several snapshots, or have a future for each expiry, or spots that are far apart.
func sortOut(rows []Row) (groups []*Group) {
	all := make([]*Row, len(rows))
	for i := range rows {
		all[i] = &rows[i]
	}
	type day struct {
		underlying    string
		day           calendar.Date
		rule          market.SpotRule
		imply, future bool
	}
	type moment struct {
		now  calendar.Date
		spot uint64 // its bits, since it may be NaN
	}
	roots := map[string]string{}
	byDay := func(r *Row) day {
		root, known := roots[r.Underlying]
		if !known {
			root = cmp.Or(exchange.IndexOf(r.Underlying), exchange.RootOf(r.Underlying))
			roots[r.Underlying] = root
		}
		return day{root, r.Now.Day(), r.SpotRule, r.ImplyYield, r.Future}
	}
	for _, rows := range split(all, byDay) {
		parts := split(rows, func(r *Row) moment { return moment{r.Now, math.Float64bits(r.Spot)} })
		if len(parts) > 1 && oneSweep(rows) {
			parts = [][]*Row{rows}
		}
		for _, part := range parts {
			groups = append(groups, newGroup(part))
		}
	}
	return groups
}

// widestSweep is the most by which the spots of one market's rows may differ.
const widestSweep = 1.02

// oneSweep reports whether rows with several moments or spots are one pass over one chain.
func oneSweep(rows []*Row) bool {
	type series struct {
		kind         option.Type
		strike, ends float64
	}
	seen, spots := make(map[series]*Row, len(rows)), map[float64]float64{}
	low, high, spotPerExpiry := math.Inf(1), 0.0, true
	for _, r := range rows {
		ends := math.Round((float64(r.Now) + r.Expiry*calendar.DaysPerYear) * 24 * 60)
		key := series{r.Type, r.Strike, ends}
		if other := seen[key]; other != nil && (other.Now != r.Now || other.Spot != r.Spot && r.Spot > 0) {
			return false
		}
		if spot, ok := spots[ends]; ok && spot != r.Spot {
			spotPerExpiry = false
		}
		seen[key], spots[ends] = r, r.Spot
		if r.Spot > 0 {
			low, high = min(low, r.Spot), max(high, r.Spot)
		}
	}
	return low >= high || !spotPerExpiry && high < widestSweep*low
}

// newGroup returns the group of some rows, at their last moment and their middle spot.
func newGroup(rows []*Row) *Group {
	g := &Group{Underlying: rows[0].Underlying, GivenSpot: rows[0].Spot, rows: rows}
	for _, r := range rows {
		r.group, g.Now = g, max(g.Now, r.Now)
	}
	if !g.oneSpot() {
		var spots []float64
		for _, r := range rows {
			if r.Spot > 0 {
				spots = append(spots, r.Spot)
			}
		}
		slices.Sort(spots)
		if spots != nil {
			g.GivenSpot = spots[len(spots)/2]
		}
	}
	return g
}

// priceMove returns what a row's quote would gain if the spot moved a little to another, by the
// European price at its own vol or, where it has none, by the exercise value.
func priceMove(r *Row, spot float64) float64 {
	m := r.Market
	vol, err := european.ImpliedVol(r.Contract, m, r.Quote)
	if err != nil {
		return r.Payoff(spot) - r.Payoff(r.Spot)
	}
	m.Spot, m.Vol = spot, vol
	return european.Price(r.Contract, m) - r.Quote
}
