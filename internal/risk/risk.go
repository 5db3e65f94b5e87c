// Package risk values positions in stock and options in money: their Greeks, their profit and loss
// over moves of the market, and the exercises and assignments that are due. It belongs to the
// market layer. Every scenario is a full revaluation, with dividends and early exercise.
package risk

import (
	"cmp"
	"context"
	"math"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/internal/marks"
)

// Position is a signed number of shares, of stock or under options.
type Position struct {
	// Mark is the option in its market. For stock it has no Type, and only the spot, yield and dividends count.
	marks.Mark
	Shares float64
}

// Stock reports whether the position is in the underlying itself.
func (p *Position) Stock() bool { return p.Type == 0 }

// Figures are a position's value and Greeks.
type Figures struct {
	Value float64
	// Delta is in shares, and Gamma is its change for a move of 1 in the spot.
	Delta, Gamma float64
	// MoneyDelta is Delta × spot, and MoneyGamma is that of the change in Delta for a move of 1%.
	MoneyDelta, MoneyGamma float64
	// Theta is money a calendar day; Vega and Rho are money a percentage point.
	Theta, Vega, Rho float64
}

// Add adds another position's figures.
func (f *Figures) Add(g Figures) {
	*f = Figures{f.Value + g.Value, f.Delta + g.Delta, f.Gamma + g.Gamma, f.MoneyDelta + g.MoneyDelta, f.MoneyGamma + g.MoneyGamma,
		f.Theta + g.Theta, f.Vega + g.Vega, f.Rho + g.Rho}
}

// Figures returns the position's value and Greeks, and the price of one share of it.
func (p *Position) Figures() (f Figures, price float64, err error) {
	g := option.Greeks{Price: p.Spot, Delta: 1}
	if !p.Stock() {
		g, err = p.Greeks(option.AllBumps)
	}
	if p.Future {
		g.Rho += g.YieldRho
	}
	// Adding 0 turns the −0 of a short position into 0.
	n := p.Shares
	return Figures{
		Value: n*g.Price + 0, Delta: n*g.Delta + 0, Gamma: n*g.Gamma + 0, MoneyDelta: n*g.Delta*p.Spot + 0, MoneyGamma: n*g.Gamma*p.Spot*p.Spot/100 + 0,
		Theta: n*g.Theta/calendar.DaysPerYear + 0, Vega: n*g.Vega/100 + 0, Rho: n*g.Rho/100 + 0,
	}, g.Price, err
}

// Scenarios is every pair of a move in the spot and a move in the vol, some time from now.
type Scenarios struct {
	// SpotMoves are shares of each spot, above −1. VolMoves are added to each vol.
	SpotMoves, VolMoves []float64
	Days                float64
}

// lowestVol is where a vol that is moved down stops.
const lowestVol = 1e-4

// Profits returns each position's profit in each scenario, by spot move and then vol move.
//
// The moved spot is the price at the horizon, after any dividends before it, which stock receives, with its yield on today's spot.
// An option is held until then, and one that has expired pays its exercise value at that spot.
func (s Scenarios) Profits(ctx context.Context, positions []*Position) ([][]float64, error) {
	profits, errs := make([][]float64, len(positions)), make([]error, len(positions))
	err := parallel.Each(ctx, len(positions), func(i int) { profits[i], errs[i] = s.profits(ctx, positions[i]) })
	return profits, cmp.Or(err, cmp.Or(errs...))
}

func (s Scenarios) profits(ctx context.Context, p *Position) ([]float64, error) {
	years := s.Days / calendar.DaysPerYear
	// An expiry on the horizon's day has come, however its time was rounded.
	const rounding = 1e-12
	later := p.Option
	if years > 0 {
		later = p.After(years).Option
	}
	if later.Expiry < rounding {
		later.Expiry, later.Dividends = 0, nil
	}
	received := p.Spot - later.Spot + p.Spot*math.Expm1(p.Yield*years)
	before, value := p.Spot, func() (float64, error) { return later.Spot + received, nil }
	if !p.Stock() {
		var err error
		if before, err = p.Price(); err != nil {
			return nil, err
		}
		value = later.Price
	}
	profits := make([]float64, 0, len(s.SpotMoves)*len(s.VolMoves))
	for _, spotMove := range s.SpotMoves {
		for _, volMove := range s.VolMoves {
			later.Spot, later.Vol = p.Spot*(1+spotMove), math.Min(math.Max(p.Vol+volMove, min(lowestVol, p.Vol)), option.MaxVol)
			after, err := value()
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			profits = append(profits, p.Shares*(after-before)+0)
		}
	}
	return profits, nil
}
