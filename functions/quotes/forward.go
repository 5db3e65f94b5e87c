package quotes

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/vanilla"
)

// Forward is what the calls and puts of one expiry imply.
type Forward struct {
	Price, Yield float64
	Vol          float64 // at the money, on which they then agree
	Pairs        int
}

// pair is a call and a put on one strike, quoted at one moment.
type pair [2]*Quote

// nearestPairs returns up to n pairs, nearest the money first.
func nearestPairs(quotes []Quote, n int) (pairs []pair) {
	type key struct{ strike, spot, date, expiry float64 }
	calls := map[key]*Quote{}
	for _, kind := range []option.Type{option.Call, option.Put} {
		for i := range quotes {
			q := &quotes[i]
			if k := (key{q.Strike, q.Spot, float64(q.Date), q.Expiry}); q.Type == kind && kind == option.Call {
				calls[k] = q
			} else if q.Type == kind && calls[k] != nil {
				pairs = append(pairs, pair{calls[k], q})
			}
		}
	}
	gap := func(p pair) float64 { return math.Abs(p[0].Price-p[1].Price) / p[0].Spot }
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(gap(a), gap(b)) })
	return pairs[:min(n, len(pairs))]
}

// ImplyForward finds the yield at which the calls and puts of one expiry, near the money,
// have the same implied vol. For American options that is not what put-call parity gives,
// since the put, or the call, also holds an early-exercise premium; parity is only the first
// guess of Newton's method. The yield comes on top of any cash dividends. It reports false
// if no strike has both quotes with an implied vol.
func ImplyForward(quotes []Quote, style option.Style, dividends []option.Dividend) (Forward, bool) {
	pairs := nearestPairs(quotes, 5)
	if len(dividends) > 0 {
		pairs = pairs[:min(3, len(pairs))] // each costs a thousand times more
	}
	if len(pairs) == 0 {
		return Forward{}, false
	}
	first := pairs[0][0]
	t, paid := first.Expiry, 0.0
	for _, d := range dividends {
		paid += d.Amount * math.Exp(-first.Rate*d.Time)
	}
	f := Forward{Yield: -math.Log((first.Price-pairs[0][1].Price+first.Strike*math.Exp(-first.Rate*t)+paid)/first.Spot) / t}
	for step, n := math.Inf(1), 0; math.Abs(step*t) > 1e-7; n++ {
		if n == 20 || !(math.Abs(f.Yield*t) < 5) {
			return Forward{}, false
		}
		var miss, slope, vols, weights float64
		f.Pairs = 0
		for _, p := range pairs {
			var vol, sensitivity [2]float64
			noise := 0.0
			for i, q := range p {
				o := vanilla.Option{Contract: q.Contract, Market: q.Market, Style: style, Dividends: dividends}
				o.Yield = f.Yield
				o.Vol, _ = o.ImpliedVol(q.Price) // 0 if there is none
				if o.Dividends, vol[i] = nil, o.Vol; o.Vol > 0 {
					o.Spot = max(o.Spot-paid, o.Spot/100) // near enough for a slope
					g, _ := o.Greeks(option.AllBumps)
					sensitivity[i], noise = -g.YieldRho/g.Vega, math.Hypot(noise, q.Noise()/g.Vega)
				}
			}
			if w := 1 / (noise * noise); min(vol[0], vol[1]) > 0 && w > 0 {
				miss, slope = miss+w*(vol[0]-vol[1]), slope+w*(sensitivity[0]-sensitivity[1])
				vols, weights, f.Pairs = vols+w*(vol[0]+vol[1])/2, weights+w, f.Pairs+1
			}
		}
		step = miss / slope
		f.Yield, f.Vol = f.Yield-step, vols/weights
	}
	f.Price = first.Spot * math.Exp((first.Rate-f.Yield)*t)
	for _, d := range dividends {
		f.Price -= d.Amount * math.Exp((first.Rate-f.Yield)*(t-d.Time))
	}
	return f, f.Pairs > 0
}

// Implied returns a quote's American implied vol at its own rate and yield, or 0 if it has none.
func (q *Quote) Implied() float64 {
	vol, err := (&vanilla.Option{Contract: q.Contract, Market: q.Market}).ImpliedVol(q.Price)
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
	times, totals := []float64{0}, []float64{0}
	for _, group := range expiries {
		if f, ok := ImplyForward(group, option.American, nil); ok && group[0].Expiry > times[len(times)-1] {
			times, totals = append(times, group[0].Expiry), append(totals, f.Yield*group[0].Expiry)
		}
	}
	for _, group := range expiries {
		for i := range group {
			if t := min(group[i].Expiry, times[len(times)-1]); t > 0 {
				group[i].Yield = Interpolate(times, totals, t) / t
			}
		}
	}
	return len(times) - 1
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
		if t := group[0].Expiry; count > 0 {
			times, variances = append(times, t), append(variances, sum*sum/(count*count)*t)
		}
	}
	if times == nil {
		return 0
	}
	years = min(max(years, times[0]), times[len(times)-1])
	return math.Sqrt(Interpolate(times, variances, years) / years)
}
