package vanilla

import (
	"slices"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/rollback"
)

// BermudanPrice returns the value if exercise is allowed at these times, in
// [0, Expiry], and at expiry; o.Style is ignored. On an ex-date, exercise follows the drop.
func (o *Option) BermudanPrice(dates []float64) float64 {
	p := o.problem()
	p.Style = option.Bermudan
	p.Dates = slices.DeleteFunc(slices.Clone(dates), func(t float64) bool { return t == 0 || t == o.Expiry })

	var price float64
	switch {
	case len(o.Dividends) > 0:
		price = o.floored(p, rollback.Price(p, o.Spot, rollback.Standard))
	case len(p.Dates) > 0:
		price = rollback.Price(p, o.Spot, rollback.Standard)
		fallthrough
	default:
		price = max(price, european.Price(o.Contract, o.Market))
	}
	if slices.Contains(dates, 0) {
		return max(price, o.Payoff(o.Spot))
	}
	return price
}
