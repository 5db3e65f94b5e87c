package quotes

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// Forward is what the calls and puts of one expiry imply.
type Forward struct {
	Price, Yield float64
	Vol          float64 // at the money, on which they then agree
	Pairs        int
}

// Plain returns quotes as package market takes them, for one spot. Any with another are scaled to it.
func Plain(quotes []Quote, spot float64) []market.Quote {
	all := make([]market.Quote, len(quotes))
	for i, q := range quotes {
		scale := spot / q.Spot
		q.Strike *= scale
		all[i] = market.Quote{Contract: q.Contract, Style: q.Style, Bid: scale * max(q.Price-q.HalfSpread, 0), Ask: scale * (q.Price + q.HalfSpread), Weight: q.Weight}
	}
	return all
}

// ImplyForward finds the yield at which the calls and puts of one expiry, near the money,
// have the same implied vol. For American options that is not what put-call parity gives,
// since the put, or the call, also holds an early-exercise premium. They are European if style
// or their own Style says so. The yield comes on top of any cash dividends. Of quotes from
// several moments, it takes the median of the latest few that imply one. It reports false if no yield gives
// both quotes of any strike an implied vol.
func ImplyForward(quotes []Quote, style option.Style, dividends []option.Dividend) (Forward, bool) {
	const enough = 9
	var found []Forward
	for _, moment := range GroupBy(quotes, func(q *Quote) float64 { return -float64(q.Date) }) {
		for _, expiry := range GroupBy(moment, ByExpiry) {
			if len(found) == enough {
				break
			}
			plain := Plain(expiry, expiry[0].Spot)
			for i := range plain {
				plain[i].Style = max(plain[i].Style, style)
			}
			if t := market.ImplyTerm(vanilla.Option{Market: expiry[0].Market, Dividends: dividends}, plain); t.Pairs > 0 {
				found = append(found, Forward{t.Forward, t.Yield, t.Vol, t.Pairs})
			}
		}
	}
	if found == nil {
		return Forward{}, false
	}
	slices.SortStableFunc(found, func(a, b Forward) int { return cmp.Compare(a.Yield, b.Yield) })
	return found[len(found)/2], true
}

// Implied returns a quote's implied vol at its own rate and yield, or 0 if it has none.
func (q *Quote) Implied() float64 {
	vol, err := (&vanilla.Option{Contract: q.Contract, Market: q.Market, Style: q.Style}).ImpliedVol(q.Price)
	if err != nil {
		return 0
	}
	return vol
}

// Interpolate returns the straight line through points in rising order of x, level beyond them.
func Interpolate(xs, ys []float64, x float64) float64 {
	switch i, _ := slices.BinarySearch(xs, x); i {
	case 0:
		return ys[0]
	case len(xs):
		return ys[i-1]
	default:
		return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
	}
}

// SetImpliedYields gives the quotes of each expiry, in rising order, its implied yield.
// One that implies none gets the total yield interpolated between its neighbours; if none
// does, they keep their own. It returns the number that implied one.
func SetImpliedYields(expiries [][]Quote) int {
	var curve market.Curve
	implied := 0
	for _, group := range expiries {
		if f, ok := ImplyForward(group, option.American, nil); ok {
			curve.Add(Mean(group, func(q *Quote) float64 { return q.Expiry }), f.Yield)
			implied++
		}
	}
	if implied == 0 {
		return 0
	}
	for _, group := range expiries {
		for i := range group {
			group[i].Yield = curve.At(group[i].Expiry)
		}
	}
	return implied
}

// AtTheMoneyVol returns the implied vol at the spot for so many years, from one day's
// quotes, or 0 if none lies near the money. In each expiry it is interpolated between the
// strikes on either side, and averaged over calls and puts, which cancels an error in the
// yield; between expiries, total variance is interpolated.
func AtTheMoneyVol(day []Quote, years float64) float64 {
	var times, variances []float64
	for _, group := range GroupBy(day, ByExpiry) {
		var sum, count float64
		for _, kind := range []option.Type{option.Call, option.Put} {
			side := Where(group, func(q *Quote) bool { return q.Type == kind && math.Abs(math.Log(q.Strike/q.Spot)) < 0.1 })
			slices.SortFunc(side, func(a, b Quote) int { return cmp.Compare(a.Strike/a.Spot, b.Strike/b.Spot) })
			at, _ := slices.BinarySearchFunc(side, 1.0, func(q Quote, x float64) int { return cmp.Compare(q.Strike/q.Spot, x) })
			var xs, vols []float64
			for _, q := range side[max(at-2, 0):min(at+2, len(side))] {
				if vol := q.Implied(); vol > 0 {
					xs, vols = append(xs, q.Strike/q.Spot), append(vols, vol)
				}
			}
			if xs != nil {
				sum, count = sum+Interpolate(xs, vols, 1), count+1
			}
		}
		t := group[0].Expiry
		if count > 0 {
			times, variances = append(times, t), append(variances, sum*sum/(count*count)*t)
		}
	}
	if times == nil {
		return 0
	}
	years = min(max(years, times[0]), times[len(times)-1])
	return math.Sqrt(Interpolate(times, variances, years) / years)
}
