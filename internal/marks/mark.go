// Package marks values contracts in the market that they share: each one's own implied vol, the
// vol at which its Greeks are taken, and the advice on exercising it tonight. It belongs to the
// market layer. Forwards and fair vols come from package market, and the once-a-day rule from
// package nightly; docs/exercise.md gives that rule and its record.
package marks

import (
	"math"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// Mark is an option with all that its figures depend on.
type Mark struct {
	// Option has the vol at which the price and Greeks are taken.
	vanilla.Option
	// FairVol is the market's vol for the contract.
	FairVol float64
	// Exercise is decided at AdviceVol and AdviceYield.
	AdviceVol, AdviceYield float64
	// Bid and Ask are NaN where there are none.
	Bid, Ask float64
	// Future says that the spot is a futures price, so that the yield moves with the rate.
	Future bool
	// Holder decides at the moment Now. If it is nil, the option may be exercised at any time.
	Holder *Holder
	Now    calendar.Date

	advice Advice // the last one given, if advised
	// advised is set by Advise, and gainKnown if that was asked for the gain.
	advised, gainKnown bool
}

// Alone returns the mark of an option at its own vol, with no market around it.
func Alone(o *vanilla.Option) Mark {
	return Mark{Option: *o, FairVol: o.Vol, AdviceVol: o.Vol, AdviceYield: o.Yield, Bid: math.NaN(), Ask: math.NaN()}
}

// At returns the option at a vol.
func (m *Mark) At(vol float64) vanilla.Option {
	o := m.Option
	o.Vol = vol
	return o
}

// Forward returns the forward price for the expiry.
func (m *Mark) Forward() float64 { return market.Forward(&m.Option) }

// Advise decides whether to exercise an American option. Without a Holder that is by the continuous
// model, in which an ex-date within eve years makes today the last chance before it.
func (m *Mark) Advise(eve float64, wantGain bool) (a Advice, err error) {
	if !m.advised || wantGain && !m.gainKnown {
		m.advice, err = m.advise(eve, wantGain)
		m.advised, m.gainKnown = err == nil, wantGain || m.Holder != nil && m.advice.Exercise
	}
	return m.advice, err
}

func (m *Mark) advise(eve float64, wantGain bool) (Advice, error) {
	o := m.At(m.AdviceVol)
	o.Yield = m.AdviceYield
	if m.Holder != nil {
		return m.Holder.Advise(&o, m.Now, wantGain), nil
	}
	region, err := o.RegionToday(eve)
	a := Advice{Boundary: region.Edge(o.Type), Eve: len(o.Dividends) > 0 && o.Dividends[0].Time <= eve}
	// The price has the last word, but need not be asked 1% short of the edge, far more than the edge's error.
	if err == nil && o.Spot > 0 && !region.Empty() && o.Type.Sign()*(o.Spot/a.Boundary-1) > -0.01 {
		a.Exercise, err = o.ExerciseToday(eve)
	}
	if err == nil && wantGain {
		value := o.Price
		if a.Eve && o.Type == option.Call {
			value = o.HeldThroughDrop
		}
		var held float64
		held, err = value()
		a.Gain = o.Type.Sign()*(o.Spot-o.Strike) - held
	}
	return a, err
}

// VannaVolga returns the changes of delta and of vega with the vol, by central differences.
// The step of 1% of the vol leaves a relative error near 1e-4, and stays clear of the engines' own.
func (m *Mark) VannaVolga() (vanna, volga float64, err error) {
	step := m.Vol / 100
	for _, side := range [...]float64{-1, 1} {
		o := m.At(m.Vol + side*step)
		g, err := o.Greeks(option.BumpVol)
		if err != nil {
			return 0, 0, err
		}
		vanna, volga = vanna+side*g.Delta/(2*step), volga+side*g.Vega/(2*step)
	}
	return vanna, volga, nil
}

// Charm returns the change of delta as time passes, a year, by a central difference over
// 1% of the time to the next ex-date or expiry. At expiry it is 0.
func (m *Mark) Charm() (charm float64, err error) {
	step := m.Expiry / 100
	if len(m.Dividends) > 0 {
		step = m.Dividends[0].Time / 100
	}
	for _, side := range [...]float64{-1, 1} {
		o := m.Later(side * step)
		g, err := o.Greeks(0)
		if err != nil || step == 0 {
			return 0, err
		}
		charm += side * g.Delta / (2 * step)
	}
	return charm, nil
}

// After returns the mark some years on, within its life, if the spot only falls by the dividends.
func (m *Mark) After(years float64) Mark {
	// A dividend at that very moment has been paid, however its time was rounded.
	const rounding = 1e-12
	then := *m
	then.Option, then.advised = m.Later(years), false
	if len(then.Dividends) > 0 && then.Dividends[0].Time < rounding {
		then.Dividends = then.Dividends[1:]
	}
	for _, d := range m.Dividends[:len(m.Dividends)-len(then.Dividends)] {
		then.Spot -= d.Amount
	}
	if m.Now != 0 {
		then.Now = m.Now.After(years)
	}
	return then
}
