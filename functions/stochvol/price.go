package stochvol

import (
	"context"
	"math"

	"snell/functions/european"
	"snell/functions/option"
)

// Limits on how far two successive meshes may differ, as a share of the strike or, for a call
// far in the money, the spot. The extrapolated price is usually ten times nearer than that.
const (
	settled    = 1.5e-4 // no finer mesh is tried
	acceptable = 1e-3   // on the finest mesh
	finest     = 3
)

// instant is a deviation of ln S so small that the variance has no time to matter.
const instant = 1e-7

func (m *Model) problem(c option.Contract, market option.Market) *problem {
	return &problem{m, c.Type, c.Expiry, market.Rate, market.Yield}
}

// Price returns the value of an American option when the variance alone is random. The
// market's Vol and the model's Yield are ignored. It extrapolates from two meshes
// (Richardson), refines them while they differ, and gives no value if they still do.
func (m *Model) Price(ctx context.Context, c option.Contract, market option.Market) (float64, error) {
	p, floor := m.problem(c, market), c.Payoff(market.Spot)
	if c.Expiry == 0 {
		return floor, nil
	}
	if p.deviation() < instant {
		market.Vol = math.Sqrt(m.meanVariance(c.Expiry))
		return max(floor, european.Price(c, market)), nil
	}
	if m.Kind == Heston { // where the formula fails, the mesh serves alone
		if held, err := m.Europeans(ctx, []option.Contract{c}, market); err == nil {
			if floor = max(floor, held[0]); !p.early() {
				return floor, nil
			}
		}
	}
	value, err := p.extrapolate(ctx, option.American, european.LogMoneyness(c, market))
	return max(c.Strike*value, floor), err
}

func (p *problem) extrapolate(ctx context.Context, style option.Style, logSpot float64) (float64, error) {
	size := 1.0
	if p.kind == option.Call {
		size = math.Exp(max(logSpot, 0))
	}
	coarse := math.NaN()
	for level := 0; level <= finest; level++ {
		f, err := p.solve(ctx, style, logSpot, level)
		if err != nil {
			return 0, err
		}
		fine := f.at(logSpot)
		if gap := math.Abs(fine-coarse) / size; gap < settled && level >= p.coarsest() || level == finest && gap < acceptable {
			return fine + (fine-coarse)/3, nil
		}
		coarse = fine
	}
	return 0, option.NoValue("the grid does not settle on a price for this model; lower volofvol or the expiry, or simulate with LSMREPORT")
}

// coarsest returns the first level whose agreement with the one before is believed. Near a
// correlation of ±1 the value has a ridge across the mesh, and two levels may agree by chance.
func (p *problem) coarsest() int {
	if math.Abs(p.Rho) > 0.85 {
		return 2
	}
	return 1
}

// Premiums returns what early exercise adds to contracts of one type and positive expiry. It
// is the difference of two solutions on the coarsest mesh, whose errors nearly cancel out of the money.
func (m *Model) Premiums(ctx context.Context, contracts []option.Contract, market option.Market) ([]float64, error) {
	p, premiums := m.problem(contracts[0], market), make([]float64, len(contracts))
	if !p.early() || p.deviation() < instant {
		return premiums, nil
	}
	free, err := p.solve(ctx, option.American, 0, 0)
	if err != nil {
		return nil, err
	}
	held, err := p.solve(ctx, option.European, 0, 0)
	if err != nil {
		return nil, err
	}
	for i, c := range contracts {
		x := min(max(european.LogMoneyness(c, market), free.logSpots[0]), free.logSpots[len(free.logSpots)-1])
		premiums[i] = c.Strike * max(free.at(x)-held.at(x), 0)
	}
	return premiums, nil
}
