package barrier

import (
	"math"

	"snell/functions/option"
	"snell/functions/strip"
	"snell/functions/vanilla"
)

// PriceWith is Price on a stock that also pays cash dividends, which are positive, in order,
// and in (0, Expiry]. A dividend that takes the spot through the barrier is a touch: the rebate
// is paid, or the option begins at the lower spot. The holder may exercise just before it.
func (o Option) PriceWith(dividends []option.Dividend) (float64, error) {
	if len(dividends) == 0 || o.touched() && !o.knocksIn() {
		return o.Price()
	}
	whole, err := (&vanilla.Option{Contract: o.Contract, Market: o.Market, Dividends: dividends}).Price()
	if err != nil || o.touched() {
		return whole, err
	}
	frame := strip.Frame{Market: o.Market, Expiry: o.Expiry}
	american := strip.Claim{Slope: o.Type.Sign(), Constant: -o.Type.Sign() * o.Strike, Early: true}
	reaches := frame.Reaches(o.Barrier, dividends)
	var price, floor float64
	switch {
	case !reaches && o.knocksIn():
		return o.Rebate * math.Exp(-o.Rate*o.Expiry), nil
	case !reaches:
		return whole, nil
	case o.knocksIn():
		price, err = frame.Price(strip.Claim{Constant: o.Rebate, Becomes: &american}, o.Barrier, dividends)
	default:
		american.Rebate, floor = func(float64) float64 { return o.Rebate }, o.Payoff(o.Spot)
		price, err = frame.Price(american, o.Barrier, dividends)
	}
	if o.Rebate == 0 {
		price = min(price, whole)
	}
	return max(price, floor), err
}
