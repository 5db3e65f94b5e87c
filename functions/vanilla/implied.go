package vanilla

import (
	"errors"
	"math"

	"snell/functions/american"
	"snell/functions/european"
	"snell/functions/internal/exdate"
	"snell/functions/option"
	"snell/functions/rollback"
	"snell/functions/root"
)

// ImpliedVol returns the vol at which the option is worth price; o.Vol is ignored.
// If there is none, the error is an [option.NoValue] that says why.
func (o *Option) ImpliedVol(price float64) (float64, error) {
	if err := o.checkTerms(); err != nil {
		return 0, err
	}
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
	vol, err := o.search(price, r)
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

// target is a price that a search is to meet. The function searched is the logarithm of the
// price out of the money and the root of the time value in it, both nearly straight in the vol.
type target struct{ price, floor float64 }

func (t target) miss(price float64) float64 {
	if t.floor == 0 {
		return math.Log(price / t.price)
	}
	return math.Sqrt(max(price-t.floor, 0)) - math.Sqrt(t.price-t.floor)
}

// slope turns a vega at the target into the slope of miss.
func (t target) slope(vega float64) float64 {
	if t.floor == 0 {
		return vega / t.price
	}
	return vega / (2 * math.Sqrt(t.price-t.floor))
}

// guess starts a search from the European option on the escrowed spot that has the same time
// value over its own floor. The dividends yet to be paid move with the spot too, so the vol
// that acts on the whole spot is lower, by their share of it over the life.
func (o *Option) guess(t target) root.Search {
	s := root.Search{Guess: 0.3, High: option.MaxVol}
	m := o.escrowed()
	r := european.Range(o.Contract, m)
	if m.Spot == 0 || t.price-t.floor >= r.Ceiling-r.Floor {
		return s
	}
	m.Vol = european.Invert(o.Contract, m, t.price-t.floor, 0.03)
	unpaid := 0.0
	for _, d := range o.Dividends {
		unpaid += d.Amount * d.Time / o.Expiry
	}
	lower := 1 + unpaid/math.Sqrt(m.Spot*o.Strike)
	s.Guess, s.Slope = min(m.Vol/lower, option.MaxVol), t.slope(lower*european.Greeks(o.Contract, m).Vega)
	return s
}

var errDeclined = errors.New("the option is left to the grid")

// search finds the vol for a price within its range.
func (o *Option) search(price float64, r option.PriceRange) (float64, error) {
	t := target{price, r.Floor}
	s := o.guess(t)
	if len(o.Dividends) == 0 {
		return o.searchGrid(s, t)
	}
	s.LastStep = 2e-5
	trial := *o.paying()
	vol, err := root.Rising(s, func(vol float64) (float64, error) {
		trial.Vol = vol
		q, ok := exdate.Price(&trial)
		if !ok {
			return 0, errDeclined
		}
		return t.miss(q.Price) + q.Depth, nil
	})
	if errors.Is(err, errDeclined) {
		return o.searchGrid(s, t)
	}
	return vol, err
}

// searchGrid searches on draft meshes, and then takes two or three solutions at full effort.
func (o *Option) searchGrid(s root.Search, t target) (float64, error) {
	s.LastStep = 2e-3
	p := o.problem()
	var lastVol, lastMiss, slope float64
	miss := func(effort rollback.Effort) func(float64) (float64, error) {
		return func(vol float64) (float64, error) {
			p.Periods[0].Vol = vol
			miss := t.miss(rollback.Price(p, o.Spot, effort))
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
