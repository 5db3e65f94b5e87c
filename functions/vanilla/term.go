package vanilla

import (
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/rollback"
)

// Pillar is a point of the term structures: the zero rate, the zero yield and the
// implied vol for a time.
type Pillar struct{ Time, Rate, Yield, Vol float64 }

// Variance is the total variance up to the pillar.
func (p Pillar) Variance() float64 { return p.Vol * p.Vol * p.Time }

// TermPrice returns the value under term structures, which take the place of the
// option's own rate, yield and vol. The pillars have positive, rising times and a
// total variance that does not fall.
//
// Between pillars the forward rate, yield and variance are constant; beyond the last,
// its figures hold. A European option then has the Black-Scholes value at the average
// rate, yield and variance (Broadie and Detemple, Corollaries 1.2.9 and 1.2.10).
func (o *Option) TermPrice(pillars []Pillar) (float64, error) {
	if err := o.checkTerms(); err != nil {
		return 0, err
	}
	if o.Expiry == 0 {
		return o.Payoff(o.Spot), nil
	}
	average := *o
	periods, whole := forwards(pillars, o.Expiry)
	average.Rate, average.Yield, average.Vol = whole.Rate, whole.Yield, whole.Vol
	if len(periods) == 1 || o.Style == option.European && len(o.Dividends) == 0 {
		return average.Price()
	}

	p := o.problem()
	p.Periods = periods
	price := rollback.Price(p, o.Spot, o.effort())
	if len(o.Dividends) > 0 {
		return rollback.Floored(p, o.Spot, price, o.effort()), nil
	}
	average.Style = option.European
	floor, err := average.Price()
	return max(price, floor), err
}

// forwards returns the periods up to expiry, with equal neighbours merged, and the
// pillar at expiry.
func forwards(pillars []Pillar, expiry float64) (periods []rollback.Period, whole Pillar) {
	if last := pillars[len(pillars)-1]; last.Time < expiry {
		last.Time = expiry
		pillars = append(slices.Clip(pillars), last)
	}
	var from Pillar
	for _, to := range pillars {
		length := to.Time - from.Time
		next := rollback.Period{
			End:   min(to.Time, expiry),
			Rate:  to.Rate + (to.Rate-from.Rate)*from.Time/length,
			Yield: to.Yield + (to.Yield-from.Yield)*from.Time/length,
			Vol:   math.Sqrt(max(to.Vol*to.Vol+(to.Vol*to.Vol-from.Vol*from.Vol)*from.Time/length, 0)),
		}
		if n := len(periods) - 1; n >= 0 && periods[n].Rate == next.Rate && periods[n].Yield == next.Yield && periods[n].Vol == next.Vol {
			periods = periods[:n]
		}
		periods = append(periods, next)
		if to.Time >= expiry {
			share := from.Time / expiry
			return periods, Pillar{
				Time:  expiry,
				Rate:  next.Rate + (from.Rate-next.Rate)*share,
				Yield: next.Yield + (from.Yield-next.Yield)*share,
				Vol:   math.Sqrt(next.Vol*next.Vol + (from.Vol*from.Vol-next.Vol*next.Vol)*share),
			}
		}
		from = to
	}
	panic("vanilla: the pillars do not reach expiry")
}
