package vanilla

import (
	"snell/functions/internal/exdate"
	"snell/functions/option"
	"snell/functions/rollback"
)

// onEve reports whether the option is an American call and today is the last chance to
// exercise it before its next ex-date, which it is if that comes within eve years.
func (o *Option) onEve(eve float64) bool {
	return o.Type == option.Call && o.Style == option.American && len(o.Dividends) > 0 && o.Dividends[0].Time <= eve
}

// lockedOut is the option for the grid, with no exercise until the next dividend has been paid.
func (o *Option) lockedOut() *rollback.Problem {
	p := o.problem()
	p.Lockout = o.Dividends[0].Time
	return p
}

// HeldThroughDrop returns today's value of the option if it is not exercised until the next
// dividend has been paid. With no dividend it is the price.
func (o *Option) HeldThroughDrop() (float64, error) {
	if len(o.Dividends) == 0 || o.Style == option.European {
		return o.Price()
	}
	if err := o.check(); err != nil {
		return 0, err
	}
	if held, ok := exdate.HeldThroughDrop(o.paying()); ok {
		return held, nil
	}
	return rollback.Price(o.lockedOut(), o.Spot, o.effort()), nil
}

// RegionToday returns the spots at which the holder should exercise today. That is Region,
// unless the option is a call whose next ex-date comes within eve years. Today is then the
// last chance, and these are the spots at which exercise is worth as much as HeldThroughDrop.
func (o *Option) RegionToday(eve float64) (option.Region, error) {
	if !o.onEve(eve) {
		return o.Region()
	}
	if err := o.check(); err != nil {
		return option.Region{}, err
	}
	if region, ok := exdate.RegionThroughDrop(o.paying()); ok {
		return region, nil
	}
	return rollback.RegionBeforeDrop(o.lockedOut(), 0, o.effort()), nil
}

// ExerciseToday reports whether the holder should exercise today: whether the option is in the
// money and its price is the exercise value. For a call whose next ex-date comes within eve
// years, it is whether the exercise value is as much as HeldThroughDrop.
func (o *Option) ExerciseToday(eve float64) (bool, error) {
	payoff := o.Payoff(o.Spot)
	if err := o.check(); err != nil || payoff == 0 {
		return false, err
	}
	earned, lost := o.Rate, o.Yield
	if o.Type == option.Call {
		earned, lost = lost, earned
	}
	value := o.Price
	switch {
	case o.Expiry == 0:
		return true, nil
	case o.onEve(eve):
		value = o.HeldThroughDrop
	case o.Style == option.European, earned <= 0 && lost >= earned:
		return false, nil // exercise gains nothing, even where rounding leaves no time value
	}
	held, err := value()
	return held <= payoff, err
}
