// Package vanilla values listed calls and puts, and picks the method: the
// Black-Scholes formula or the boundary table without dividends, a recursion from one
// ex-date to the one before with them, and the grid for what those leave, such as the
// two boundaries of negative rates. It is the way in to the engines layer for a Go program.
//
// Times are in years from now, and rates, yields and vols are annual decimals. A method that
// returns an error returns one that wraps [ErrInvalid] for an option that makes no sense.
package vanilla

import (
	"errors"
	"fmt"
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/internal/exdate"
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

// ErrInvalid is wrapped by the error for an option that makes no sense.
var ErrInvalid = errors.New("invalid option")

// check returns an error for an unset type, a negative vol, or dividends that are out of place.
func (o *Option) check() error {
	if !(o.Vol >= 0) {
		return fmt.Errorf("%w: the vol is %g, and must not be negative", ErrInvalid, o.Vol)
	}
	return o.checkTerms()
}

// checkTerms is check without the vol.
func (o *Option) checkTerms() error {
	if o.Type != option.Call && o.Type != option.Put {
		return fmt.Errorf("%w: the type is not set; use option.Call or option.Put", ErrInvalid)
	}
	const rounding = 1 + 1e-12 // a time worked out from dates may pass expiry by this factor
	for i, d := range o.Dividends {
		switch {
		case !(d.Time <= o.Expiry*rounding):
			return fmt.Errorf("%w: a dividend at %g years comes after expiry at %g; leave it out", ErrInvalid, d.Time, o.Expiry)
		case i > 0 && d.Time < o.Dividends[i-1].Time:
			return fmt.Errorf("%w: the dividend at %g years follows one at %g; put them in order of time", ErrInvalid, d.Time, o.Dividends[i-1].Time)
		}
	}
	return nil
}

// paying is the option as the engine for cash dividends takes it.
func (o *Option) paying() *exdate.Option { return (*exdate.Option)(o) }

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
	if err := o.check(); err != nil {
		return 0, err
	}
	if len(o.Dividends) == 0 {
		if o.Style == option.European {
			return european.Price(o.Contract, o.Market), nil
		}
		if price, err := american.Price(o.Contract, o.Market); err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return price, err
		}
	} else if q, ok := exdate.Price(o.paying()); ok {
		return q.Price, nil
	}
	return o.polish(rollback.Price(o.problem(), o.Spot, o.effort()))
}

// Greeks returns the value, the same as Price gives, and its derivatives. Those
// outside wanted may be left at 0.
func (o *Option) Greeks(wanted option.Bumps) (g option.Greeks, err error) {
	if err := o.check(); err != nil {
		return g, err
	}
	if len(o.Dividends) == 0 {
		if o.Style == option.European {
			return european.Greeks(o.Contract, o.Market), nil
		}
		if g, err := american.Greeks(o.Contract, o.Market); err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return g, err
		}
	} else if g, ok := exdate.Greeks(o.paying(), wanted); ok {
		return g, nil
	}
	g = rollback.Greeks(o.problem(), o.Spot, o.effort(), wanted)
	g.Price, err = o.polish(g.Price)
	return g, err
}

// polish makes a price from the grid agree with the other methods where they meet.
func (o *Option) polish(price float64) (float64, error) {
	if len(o.Dividends) > 0 {
		return o.floored(o.problem(), price), nil
	}
	price, err := o.controlled(price)
	return max(price, european.Price(o.Contract, o.Market), o.Payoff(o.Spot)), err
}

// floored raises the grid's price of p, the option with dividends in some style, to the European price.
func (o *Option) floored(p *rollback.Problem, price float64) float64 {
	held := *o.paying()
	held.Style = option.European
	if q, ok := exdate.Price(&held); ok && p.Style != option.European {
		return max(price, q.Price)
	}
	return rollback.Floored(p, o.Spot, price, rollback.Standard)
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
