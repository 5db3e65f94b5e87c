package marks

import (
	"math"
	"slices"
	"sort"

	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// Tonight's exercise turns on the yield over the next few nights, where a cent in a forward is a
// large yield. So each expiry's implied yield is taken for a range, by its quotes' errors and the
// doubt about the spot, and advice uses the point of that range nearest the running yield. That
// is the yield from one expiry to the next, in which the spot plays no part.

// carry is what a market's expiries imply of the yield in the nights ahead.
type carry struct {
	legs    []leg
	running float64
	// spot is how far ln(spot) may be from the one at which the quotes were made.
	spot float64
}

// leg is an expiry whose calls and puts implied a yield.
type leg struct {
	years   float64
	settled float64 // the years between the settlement dates, over which yield runs
	yield   float64
	noise   float64 // the error of yield × settled that the quotes may leave: twice the usual
	// lasting is the yield that this expiry and the next two bear out, as they do a dividend and not noise.
	lasting float64
	// least and most are the yields, of this leg and earlier ones, that say most for holding a call and a put.
	least, most float64
}

const (
	// forwardNoise is the error, as a share of the spot, of a stock's price that was not taken at
	// the instant of its options' quotes. A quarter's dividend is several times more.
	forwardNoise = 5e-4
	// sameSpot is the gap within which a given spot is the quotes' own, rounded to a cent.
	sameSpot = 1e-4
	// nearSpans is the years within which spans between expiries show the running yield. Later
	// ones are a quarter long, and would each hold a dividend.
	nearSpans = 1.0 / 3
	// dearestFunding is how far below the running yield an expiry's may lie. Only the cost of
	// funding stock lifts a forward, so anything beyond is a wrong spot or a wrong dividend.
	dearestFunding = 0.03
)

func (g *Group) newCarry() *carry {
	m := g.Market
	c := &carry{spot: forwardNoise}
	switch gap := math.Abs(math.Log(m.Spot / m.ImpliedSpot)); {
	case gap < sameSpot:
		c.spot = m.SpotDoubt + gap
	case m.Contradicted:
		c.spot += gap
	}
	for _, t := range m.Terms {
		if t.Pairs > 0 {
			c.legs = append(c.legs, g.leg(t))
		}
	}
	c.running = runningYield(c.legs)
	least, most := math.Inf(1), math.Inf(-1)
	for i := range c.legs {
		l := &c.legs[i]
		l.lasting = c.running + c.payout(c.legs[i:min(i+3, len(c.legs))])/l.settled
		sure := c.nearest(l.yield, c.doubt(l, true))
		least, most = min(least, sure), max(most, sure, l.lasting)
		l.least, l.most = least, most
	}
	return c
}

func (g *Group) leg(t market.Term) leg {
	o := g.Market.Option(option.Contract{Expiry: t.Years}, option.European)
	o.Yield = t.Yield
	yield, settled := g.holder.settledYield(&o, g.Now)
	return leg{years: t.Years, settled: settled, yield: yield, noise: 2 * t.Noise}
}

// runningYield returns the lower median of the yields from each near expiry to the next, which the
// steps at dividends do not move, less what its own error can explain. It is 0 without two such spans.
// A cost of borrowing shows in every span, so a positive one is at most what each of them allows.
func runningYield(legs []leg) float64 {
	var yields, errs []float64
	allowed := math.Inf(1)
	for i := 1; i < len(legs) && legs[i].years < nearSpans; i++ {
		from, to := &legs[i-1], &legs[i]
		if span := to.settled - from.settled; span > 0 {
			yield, err := (to.yield*to.settled-from.yield*from.settled)/span, math.Hypot(from.noise, to.noise)/span
			yields, errs, allowed = append(yields, yield), append(errs, err), min(allowed, yield+err)
		}
	}
	n := len(yields)
	if n < 2 {
		return 0
	}
	slices.Sort(yields)
	slices.Sort(errs)
	middle, err := yields[(n-1)/2], errs[n/2]/math.Sqrt(float64(n))
	return min(max(0, min(middle-err, allowed)), middle+err)
}

// payout returns the share of the spot, beyond the running yield, that is surely paid out by the
// first of some legs: the least that any of them shows. The expiry after a dividend shows only a
// part of it, since calls are exercised before the drop, so the next one's figure then counts, up to twice that.
func (c *carry) payout(legs []leg) float64 {
	shown := func(l leg) float64 { return (l.yield-c.running)*l.settled - max(c.spot, forwardNoise) }
	least := math.Inf(1)
	for _, l := range legs {
		least = min(least, shown(l))
	}
	if least > 0 && len(legs) > 1 {
		return min(shown(legs[1]), 2*least)
	}
	return least
}

// doubt returns how far a leg's yield may be off. If wary, even the quotes' own spot is allowed forwardNoise.
func (c *carry) doubt(l *leg, wary bool) float64 {
	if wary {
		return (l.noise + max(c.spot, forwardNoise)) / l.settled
	}
	return (l.noise + c.spot) / l.settled
}

// nearest returns the yield, within doubt of an implied one, that is nearest the running yield.
func (c *carry) nearest(yield, doubt float64) float64 {
	return max(min(max(c.running, yield-doubt), yield+doubt), min(c.running, 0)-dearestFunding)
}

// adviceYield returns the yield at which to decide tonight on an option whose own was implied.
//
// With no dividends given, an implied yield may stand for one payment, and earlier expiries show
// when it falls. A call gains nothing by exercise before a payment that they do not show yet, and a
// put should wait for one that they do. So each takes the earlier yield that says most for holding.
func (g *Group) adviceYield(o *vanilla.Option, r *Row) float64 {
	c, years := g.carry, g.years(r)
	earlier := sort.Search(len(c.legs), func(i int) bool { return c.legs[i].years >= years })
	// A call is exercised for the yield alone, so it takes more to be sure of one.
	call := o.Type == option.Call
	own := &c.legs[min(earlier, len(c.legs)-1)]
	yield, _ := g.holder.settledYield(o, r.Now)
	yield = c.nearest(yield, c.doubt(own, call))
	if !call && own.years == years {
		yield = max(yield, own.lasting)
	}
	switch {
	case earlier == 0 || len(o.Dividends) > 0:
		return yield
	case call:
		return min(yield, max(c.legs[earlier-1].least, 0))
	}
	return max(yield, c.legs[earlier-1].most)
}
