package market

import (
	"math"

	"snell/functions/option"
	"snell/functions/vanilla"
)

// agreement is a spot and yield at which an expiry's calls and puts have the same vols.
type agreement struct {
	spot, yield, vol float64
	years            float64
	wide             float64 // the error of ln(forward) if the mids are no better than their spreads suggest
	noise            float64 // the error to expect of ln(forward)
	pairs            int     // 0 if there is no agreement
}

// mostPairs bounds the pairs of one expiry that are used. Further from the money, spreads
// widen and the early-exercise premium, which only a model gives, grows.
const mostPairs = 5

// ImplyTerm returns the yield at which the calls and puts of the first expiry among some quotes
// have the same vols, however loosely their spreads fix it. It takes the spot, the rate and the
// dividends from o. Pairs is 0 if no yield gives both sides of any strike a vol.
func ImplyTerm(o vanilla.Option, quotes []Quote) Term {
	expiries := byExpiry(quotes)
	if len(expiries) == 0 {
		return Term{}
	}
	o.Expiry = expiries[0][0].Expiry
	a := agreeOnYield(o, pairsOf(expiries[0]))
	o.Yield = a.yield
	return Term{Years: o.Expiry, Yield: a.yield, Forward: Forward(&o), Vol: a.vol, Pairs: a.pairs, Noise: a.noise}
}

// agreeOnYield solves for the yield, at the spot, rate and dividends of o.
func agreeOnYield(o vanilla.Option, pairs []pair) agreement {
	alive := func(q *Quote) bool { return q.Style == option.European || q.mid() > q.Payoff(o.Spot)+1e-9*o.Spot }
	var live []pair
	for _, p := range pairs {
		if alive(p.put) && alive(p.call) && len(live) < 4*mostPairs {
			live = append(live, p)
		}
	}
	set := func(o *vanilla.Option, x float64) { o.Yield = -x / o.Expiry }
	a := agree(o, nearest(live), o.Spot, set)
	for i := 0; a.pairs == 0 && len(live) > 1 && i < len(live); i++ { // one bad pair can spoil a few
		a = agree(o, live[i:i+1], o.Spot, set)
	}
	return a
}

// agreeOnSpot solves for the spot, at the rate, yield and dividends of o.
func agreeOnSpot(o vanilla.Option, pairs []pair) agreement {
	if len(pairs) == 0 {
		return agreement{}
	}
	unit := pairs[0].put.Strike
	return agree(o, nearest(pairs), unit*math.Exp(-o.Yield*o.Expiry), func(o *vanilla.Option, x float64) { o.Spot = unit * math.Exp(x) })
}

// nearest returns the first few pairs, without those that lack a bid if there are others.
func nearest(pairs []pair) []pair {
	n := min(len(pairs), mostPairs)
	for n > 1 && pairs[0].bid() && !pairs[n-1].bid() {
		n--
	}
	return pairs[:n]
}

// agree finds the x at which the weighted mean of the pairs' misses is 0, where set puts x into
// the market so that S·e^(−qT) = unit·eˣ.
//
// For European options put-call parity, C − P = S·e^(−qT) − Σ D·e^(−rt) − K·e^(−rT), gives x
// at once. American ones also hold early-exercise premiums, so parity is only the first guess
// of a secant search, within a bracket as soon as it has one. The miss rises with x.
func agree(o vanilla.Option, pairs []pair, unit float64, set func(o *vanilla.Option, x float64)) agreement {
	if len(pairs) == 0 {
		return agreement{}
	}
	const (
		farthest  = 5    // a forward 150 times the spot, or a 150th of it, is no market's
		longest   = 0.25 // step, since the slope is nearly 0 where one side is exercised
		tolerance = 1e-7 // a thousandth of a cent in 100, and above the noise of the engines
	)
	misses, vols := make([]float64, len(pairs)), make([]float64, len(pairs))
	for i, p := range pairs {
		misses[i] = p.gap() + p.put.Strike*math.Exp(-o.Rate*o.Expiry)
	}
	prepaid := median(misses)
	for _, d := range o.Dividends {
		prepaid += d.Amount * math.Exp(-o.Rate*d.Time)
	}
	prepaid = max(prepaid, unit*math.Exp(1-farthest))

	x, slope := math.Log(prepaid/unit), prepaid
	low, high := math.Inf(-1), math.Inf(1)
	var weights []float64
	var lastX, lastMiss float64
	for range 60 {
		if !(math.Abs(x) < farthest) {
			break
		}
		set(&o, x)
		for i, p := range pairs {
			misses[i], vols[i] = p.miss(o)
		}
		first := weights == nil
		if first {
			weights = weigh(pairs, misses)
		}
		miss := 0.0
		for i, w := range weights {
			miss += w * misses[i]
		}
		if !first {
			slope = max((miss-lastMiss)/(x-lastX), 1e-6*prepaid)
		}
		if miss > 0 {
			high = x
		} else {
			low = x
		}
		lastX, lastMiss = x, miss
		x -= min(max(miss/slope, -longest), longest)
		if x < low || x > high {
			x = (low + high) / 2
		}
		if math.Abs(x-lastX) < tolerance {
			set(&o, x)
			return conclude(o, pairs, weights, misses, vols, slope)
		}
	}
	return agreement{}
}

// miss returns the model's call less put, less the quotes', at the vol of the cheaper side.
// If that has none, vol is 0 and the model is at the nearer end of its range, so that the
// miss stays continuous and a search can pass through.
func (p pair) miss(o vanilla.Option) (miss, vol float64) {
	const leastVol = 1e-3
	price := func(q *Quote, vol float64) float64 {
		o.Contract, o.Style, o.Vol = q.Contract, q.Style, vol
		price, err := o.Price()
		if err != nil {
			return math.NaN()
		}
		return price
	}
	cheap, dear := p.sides()
	o.Contract, o.Style = cheap.Contract, cheap.Style
	vol, err := o.ImpliedVol(cheap.mid())
	if err == nil {
		return dear.Type.Sign() * (price(dear, vol) - dear.mid()), vol
	}
	end := leastVol
	if price(cheap, option.MaxVol) < cheap.mid() {
		end = option.MaxVol
	}
	return price(p.call, end) - price(p.put, end) - p.gap(), 0
}

// weigh returns weights that sum to 1: by the spreads, and 0 for a pair that is further from
// the others than twice its spread and three times their scatter, as a stale one is.
func weigh(pairs []pair, misses []float64) []float64 {
	middle, weights := median(misses), make([]float64, len(pairs))
	for i, miss := range misses {
		weights[i] = math.Abs(miss - middle)
	}
	scatter, sum := median(weights), 0.0
	for i, p := range pairs {
		weights[i] = 0
		if math.Abs(misses[i]-middle) <= 2*p.noise()+3*scatter {
			weights[i] = 1 / (p.noise()*p.noise() + scatter*scatter/4)
		}
		sum += weights[i]
	}
	for i := range weights {
		weights[i] /= sum
	}
	return weights
}

// conclude sums up a solution. The noise is a typical pair's miss, and a part of its spread
// that falls with their number: mids that agree are better than their spreads suggest.
func conclude(o vanilla.Option, pairs []pair, weights, misses, vols []float64, slope float64) agreement {
	a := agreement{spot: o.Spot, yield: o.Yield, years: o.Expiry}
	var sum, spread, squares float64
	for i, p := range pairs {
		if w := weights[i]; w > 0 && vols[i] > 0 {
			a.pairs++
			a.vol += w * vols[i]
			spread += w * p.noise()
			squares += w * misses[i] * misses[i]
			sum += w
		}
	}
	if a.pairs == 0 {
		return agreement{}
	}
	a.vol /= sum
	a.wide = math.Hypot(math.Sqrt(squares/sum), spread/sum/3) / slope
	a.noise = math.Hypot(math.Sqrt(squares/sum), spread/sum/float64(a.pairs)) / slope
	return a
}
