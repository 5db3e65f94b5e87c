package option

import (
	"errors"
	"math"

	"snell/functions/root"
)

// PriceRange holds the prices that some volatility can explain.
type PriceRange struct {
	Exercise float64 // the value of exercising now; 0 for a European option
	Floor    float64 // the price as the vol goes to 0, at least Exercise
	Ceiling  float64 // the price as the vol grows without limit
	Scale    float64 // the size of the numbers whose difference is Floor
}

// Check returns a NoValue that says why no volatility gives this price, or nil.
func (r PriceRange) Check(c Contract, price float64) error {
	// Spot less strike is not exact in binary: 658.05 − 500 misses 158.05 by 5e-14.
	rounding := 0.0
	if r.Floor > 0 {
		rounding = 1e-14 * r.Scale
	}
	switch {
	case c.Expiry == 0:
		return NoValue("no implied vol: expiry is now, so the price does not depend on vol")
	case price < r.Exercise-rounding:
		return NoValuef("no implied vol: price %.10g is below the exercise value %.10g", price, r.Exercise)
	case price < r.Floor-rounding:
		return NoValuef("no implied vol: price %.10g is below %.10g, the option's value at zero vol; check the spot, rate, yield and dividends", price, r.Floor)
	case price <= r.Floor+rounding || price < math.Ldexp(r.Scale, -830):
		return noTimeValue(price)
	case price >= r.Ceiling:
		return NoValuef("no implied vol: price %.10g is not below the upper bound %.10g", price, r.Ceiling)
	}
	return nil
}

// AboveMaxVol is the error for a price that needs a volatility beyond MaxVol.
func AboveMaxVol(price float64) error {
	return NoValuef("no implied vol: price %.10g is above the upper bound for a vol of at most %g%%", price, 100*MaxVol)
}

func noTimeValue(price float64) error {
	return NoValuef("no implied vol: price %.10g has no time value left, so every small vol gives it", price)
}

// ExplainSearch rewords the failure of a search for the vol that gives this price.
func ExplainSearch(err error, price float64) error {
	switch {
	case errors.Is(err, root.ErrAbove):
		return AboveMaxVol(price)
	case errors.Is(err, root.ErrBelow):
		return noTimeValue(price)
	}
	return err
}
