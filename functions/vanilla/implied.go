package vanilla

import (
	"errors"
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/rollback"
	"snell/functions/root"
)

// ImpliedVol returns the vol at which the option is worth price; o.Vol is ignored.
// If there is none, the error is an [option.NoValue] that says why.
func (o *Option) ImpliedVol(price float64) (float64, error) {
	if len(o.Dividends) == 0 {
		if o.Style == option.European {
			return european.ImpliedVol(o.Contract, o.Market, price)
		}
		if vol, err := american.ImpliedVol(o.Contract, o.Market, price); err == nil || !errors.Is(err, american.ErrDoubleBoundary) {
			return vol, err
		}
	}
	r := o.priceRange()
	if err := r.Check(o.Contract, price); err != nil {
		return 0, err
	}
	vol, err := o.search(price, r.Floor)
	return vol, option.ExplainSearch(err, price)
}

// priceRange follows the spot along its path at zero vol, from one ex-date to the next.
func (o *Option) priceRange() option.PriceRange {
	if o.Style == option.European {
		r := european.Range(o.Contract, o.Market)
		r.Floor = european.Range(o.Contract, o.escrowed()).Floor
		return r
	}
	r := american.Range(o.Contract, o.Market)
	r.Floor = r.Exercise
	stretch, m, from := o.Contract, o.Market, 0.0
	for i := 0; i <= len(o.Dividends); i++ {
		next := option.Dividend{Time: o.Expiry}
		if i < len(o.Dividends) {
			next = o.Dividends[i]
		}
		stretch.Expiry = next.Time - from
		r.Floor = max(r.Floor, math.Exp(-o.Rate*from)*american.Range(stretch, m).Floor)
		m.Spot, from = max(m.Spot*math.Exp((o.Rate-o.Yield)*stretch.Expiry)-next.Amount, 0), next.Time
	}
	return r
}

// escrowed returns the market without dividends that has the same forward.
func (o *Option) escrowed() option.Market {
	m := o.Market
	for _, d := range o.Dividends {
		m.Spot -= d.Amount * math.Exp((o.Yield-o.Rate)*d.Time)
	}
	m.Spot = max(m.Spot, 0)
	return m
}

// search finds the vol on the grid, in three stages of rising cost: a guess from the
// table with the dividends escrowed, a search on draft meshes, and two or three
// solutions at full effort. The function searched is the logarithm of the price
// out of the money and the root of the time value in it, both nearly straight.
func (o *Option) search(price, floor float64) (float64, error) {
	level := func(p float64) float64 { return math.Sqrt(max(p-floor, 0)) }
	if floor == 0 {
		level = math.Log
	}
	s := root.Search{Guess: 0.3, High: option.MaxVol, LastStep: 2e-3}
	if m := o.escrowed(); m.Spot > 0 {
		vol, err := american.ImpliedVol(o.Contract, m, price)
		if o.Style == option.European || errors.Is(err, american.ErrDoubleBoundary) {
			vol, err = european.ImpliedVol(o.Contract, m, price)
		}
		if m.Vol = vol; err == nil {
			s.Guess = vol
			s.Slope = (level(price+1e-6*vol*european.Greeks(o.Contract, m).Vega) - level(price)) / (1e-6 * vol)
		}
	}

	p := o.problem()
	var lastVol, lastMiss, slope float64
	miss := func(effort rollback.Effort) func(float64) (float64, error) {
		return func(vol float64) (float64, error) {
			p.Periods[0].Vol = vol
			miss := level(rollback.Price(p, o.Spot, effort)) - level(price)
			slope, lastVol, lastMiss = (miss-lastMiss)/(vol-lastVol), vol, miss
			return miss, nil
		}
	}
	if vol, err := root.Rising(s, miss(rollback.Draft)); err == nil {
		s.Guess, s.Slope = vol, slope
	}
	s.LastStep = 1e-5
	return root.Rising(s, miss(o.effort()))
}
