package capped

import (
	"cmp"
	"slices"

	"snell/functions/option"
	"snell/functions/strip"
	"snell/functions/vanilla"
)

// These are European, Automatic and American on a stock that also pays cash dividends, which
// are positive, in order, and in (0, Expiry]. The cap does not fall with the spot.

// EuropeanWith returns the value with exercise at expiry alone, after any dividend of that day.
func (c Call) EuropeanWith(dividends []option.Dividend) (float64, error) {
	if len(dividends) == 0 {
		return c.European(), nil
	}
	o := vanilla.Option{Contract: c.uncapped(c.Expiry), Market: c.Market, Style: option.European, Dividends: dividends}
	lower, err1 := o.Price()
	o.Strike = max(c.capAt(c.Expiry), c.Strike)
	upper, err2 := o.Price()
	return max(lower-upper, 0), cmp.Or(err1, err2)
}

// AutomaticWith returns the value if it is exercised when the spot first reaches the cap, or else at expiry.
func (c Call) AutomaticWith(dividends []option.Dividend) (float64, error) {
	c, dividends = c.aliveWith(dividends)
	switch {
	case len(dividends) == 0 || c.Spot >= c.Cap:
		return c.Automatic(), nil
	case !c.frame().Reaches(c.Cap, dividends):
		return c.EuropeanWith(dividends)
	}
	claim := strip.Claim{Slope: 1, Constant: -c.Strike, Rebate: func(t float64) float64 { return c.capAt(t) - c.Strike }}
	price, err := c.frame().Price(claim, c.Cap, dividends)
	return max(price, 0), err
}

// AmericanWith returns the value with exercise at any time, such as just before a dividend.
func (c Call) AmericanWith(dividends []option.Dividend) (float64, error) {
	c, dividends = c.aliveWith(dividends)
	if len(dividends) == 0 {
		return c.American()
	}
	uncapped := c.vanilla()
	uncapped.Dividends = dividends
	whole, err := uncapped.Price()
	if err != nil || c.Cap > c.Spot && !c.frame().Reaches(c.Cap, dividends) {
		return whole, err
	}
	price, err := c.frame().Price(strip.Claim{Slope: 1, Constant: -c.Strike, Early: true, Capped: true}, c.Cap, dividends)
	return max(min(price, whole), c.payoff(c.Spot, 0)), err
}

// aliveWith is alive, with the dividends of the life that is left.
func (c Call) aliveWith(dividends []option.Dividend) (Call, []option.Dividend) {
	c = c.alive()
	return c, slices.DeleteFunc(slices.Clone(dividends), func(d option.Dividend) bool { return d.Time > c.Expiry })
}
