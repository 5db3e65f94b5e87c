package marks

import (
	"math"
	"sort"

	"snell/functions/option"
	"snell/functions/vanilla"
)

// carry is what the expiries up to one imply of the yield in the nights ahead.
type carry struct{ years, least, most float64 }

// forwardNoise is the error, as a share of the spot, that spreads leave in a stock's near forwards.
// A quarter's dividend is several times more.
const forwardNoise = 5e-4

// carries returns the least and the most yield that the expiries imply, up to each in turn.
func (g *Group) carries() (list []carry) {
	c := carry{least: math.Inf(1), most: math.Inf(-1)}
	for _, t := range g.Market.Terms {
		if t.Pairs > 0 {
			o := g.Market.Option(option.Contract{Expiry: t.Years}, option.European)
			yield, years := g.holder.settledYield(&o, g.Now)
			c = carry{t.Years, min(c.least, yield), max(c.most, yield-forwardNoise/years)}
			list = append(list, c)
		}
	}
	return list
}

// adviceYield returns the yield at which to decide tonight on an option whose own was implied.
//
// With no dividends given, an implied yield may stand for one payment, and earlier expiries show
// when it falls. A call gains nothing by exercise before a payment that they do not show yet, and a
// put should wait for one that they do. So each takes the earlier yield that says most for holding.
func (g *Group) adviceYield(o *vanilla.Option, r *Row) float64 {
	yield, years := g.holder.settledYield(o, r.Now)
	// Over a few days, a spot that is a cent off the quotes' is a large yield. So what noise can explain is
	// taken for 0, but for a put at the quotes' own spot, whose rate the yield also corrects.
	if o.Type == option.Call || g.Market.Spot != g.Market.ImpliedSpot {
		yield = math.Copysign(max(math.Abs(yield)-forwardNoise/years, 0), yield) + 0
	}
	earlier := sort.Search(len(g.carry), func(i int) bool { return g.carry[i].years >= g.years(r) })
	switch {
	case earlier == 0 || len(o.Dividends) > 0:
		return yield
	case o.Type == option.Call:
		return min(yield, max(g.carry[earlier-1].least, 0))
	}
	return max(yield, g.carry[earlier-1].most)
}
