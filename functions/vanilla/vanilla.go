// Package vanilla values listed calls and puts, and picks the method: the
// Black-Scholes formula or the boundary table where they apply, and the grid for
// cash dividends and for the two boundaries of negative rates.
package vanilla

import (
	"errors"
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/rollback"
)

// Option is an American or European contract in its market.
type Option struct {
	option.Contract
	option.Market
	Style option.Style
	// Dividends are positive, in order of time, and in (0, Expiry].
	Dividends []option.Dividend
}

func (o *Option) problem() *rollback.Problem {
	return &rollback.Problem{
		Contract: o.Contract, Style: o.Style, Dividends: o.Dividends,
		Periods: []rollback.Period{{End: o.Expiry, Rate: o.Rate, Yield: o.Yield, Vol: o.Vol}},
	}
}

// effort is the grid's resolution. Without dividends it stands in for the table,
// and has to come close to the table's accuracy.
func (o *Option) effort() rollback.Effort {
	if len(o.Dividends) == 0 {
		return rollback.Fine
	}
	return rollback.Standard
}

// Price returns the option's value. An American one is never below the exercise
// value or the European value.
func (o *Option) Price() (float64, error) {
	if len(o.Dividends) == 0 {
		if o.Style == option.European {
			return european.Price(o.Contract, o.Market), nil
		}
		if price, err := american.Price(o.Contract, o.Market); err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return price, err
		}
	}
	return o.polish(rollback.Price(o.problem(), o.Spot, o.effort()))
}

// Greeks returns the value, the same as Price gives, and its derivatives. Those
// outside wanted may be left at 0.
func (o *Option) Greeks(wanted option.Bumps) (g option.Greeks, err error) {
	if len(o.Dividends) == 0 {
		if o.Style == option.European {
			return european.Greeks(o.Contract, o.Market), nil
		}
		if g, err = american.Greeks(o.Contract, o.Market); err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return g, err
		}
	}
	g = rollback.Greeks(o.problem(), o.Spot, o.effort(), wanted)
	g.Price, err = o.polish(g.Price)
	return g, err
}

// polish makes a price from the grid agree with the other methods where they meet.
func (o *Option) polish(price float64) (float64, error) {
	if len(o.Dividends) > 0 {
		return rollback.Floored(o.problem(), o.Spot, price, o.effort()), nil
	}
	price, err := o.controlled(price)
	return max(price, european.Price(o.Contract, o.Market), o.Payoff(o.Spot)), err
}

// controlled removes the step that the grid's error would leave in the price where
// the second boundary appears, as a put's rate or a call's yield falls through 0.
// The error at 0 is known from the table, and is taken away, fading as the rate falls.
func (o *Option) controlled(price float64) (float64, error) {
	const fade = 1e-3
	below := max(o.Rate, o.Yield)
	weight := 1 + below*o.Expiry/fade
	if weight <= 0 || price == o.Payoff(o.Spot) {
		return price, nil
	}
	control := *o
	control.Rate, control.Yield = o.Rate-below, o.Yield-below
	exact, err := american.Price(control.Contract, control.Market)
	return price + weight*(exact-rollback.Price(control.problem(), o.Spot, o.effort())), err
}

// Later returns the option as it will be after some years, within its life, at the
// same spot. A dividend at that very moment has been paid.
func (o *Option) Later(years float64) Option {
	later := *o
	later.Expiry, later.Dividends = math.Max(o.Expiry-years, 0), nil
	for _, d := range o.Dividends {
		if d.Time > years {
			later.Dividends = append(later.Dividends, option.Dividend{Time: d.Time - years, Amount: d.Amount})
		}
	}
	return later
}
