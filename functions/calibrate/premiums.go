package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/stochvol"
	"snell/functions/vanilla"
	"snell/internal/market"
)

// formula returns the model's European prices of some of the slice's quotes, on the spot less
// its dividends. They are restated for a spot of 1, so that those taken at different spots can be
// priced together.
func (s *slice) formula(ctx context.Context, m *stochvol.Model, some []quotes.Quote) ([]float64, error) {
	prices, err := m.Europeans(ctx, restated(some), s.escrowed())
	for i := range prices {
		prices[i] *= some[i].Spot
	}
	return prices, err
}

func restated(some []quotes.Quote) []option.Contract {
	contracts := make([]option.Contract, len(some))
	for i, q := range some {
		contracts[i] = option.Contract{Type: q.Type, Strike: q.Strike / q.Spot, Expiry: q.Expiry}
	}
	return contracts
}

// prices returns the formula for the targets, plus the premiums as they stand.
func (s *slice) prices(ctx context.Context, m *stochvol.Model) ([]float64, error) {
	prices, err := s.formula(ctx, m, s.targets)
	for i := range prices {
		prices[i] += s.premiums[i]
	}
	return prices, err
}

// exact returns the model's prices of some of the slice's quotes, given the formula's.
func (s *slice) exact(ctx context.Context, m *stochvol.Model, some []quotes.Quote, formula []float64) ([]float64, error) {
	prices := slices.Clone(formula)
	if len(s.dividends) > 0 { // a dividend is a different share of each strike, so they cannot share a solution
		faults := make([]error, len(some))
		err := parallel.Each(ctx, len(some), func(i int) {
			o := stochvol.Option{Option: s.option(some[i]), Model: m}
			prices[i], faults[i] = o.Draft(ctx)
		})
		return prices, cmp.Or(err, cmp.Or(faults...))
	}
	for _, kind := range []option.Type{option.Put, option.Call} {
		var american []quotes.Quote
		var places []int
		for i, q := range some {
			if q.Type == kind && q.Style == option.American {
				american, places = append(american, q), append(places, i)
			}
		}
		if american == nil {
			continue
		}
		premiums, err := m.Premiums(ctx, restated(american), s.escrowed())
		if err != nil {
			return nil, err
		}
		for k, i := range places {
			prices[i] += premiums[k] * some[i].Spot
		}
	}
	return prices, nil
}

// option returns a quote's contract at the slice's rate, yield and dividends.
func (s *slice) option(q quotes.Quote) vanilla.Option {
	return vanilla.Option{Contract: q.Contract, Market: option.Market{Spot: q.Spot, Rate: s.rate, Yield: s.yield}, Style: q.Style, Dividends: s.dividends}
}

// revision is what a fitted model changes in a slice.
type revision struct {
	moved    float64 // the largest change of a premium, in units of noise
	yieldGap float64
	implied  bool // yieldGap is known
}

// revise gives the targets the model's premiums, and sees how far the yield is from the model's.
func (s *slice) revise(ctx context.Context, m *stochvol.Model) (r revision, _ error) {
	all := slices.Concat(s.targets, s.pairs)
	formula, err := s.formula(ctx, m, all)
	if err != nil {
		return r, err
	}
	prices, err := s.exact(ctx, m, all, formula)
	if err != nil {
		return r, err
	}
	for i, noise := range s.noises {
		premium := prices[i] - formula[i]
		r.moved = max(r.moved, math.Abs(premium-s.premiums[i])/noise)
		s.premiums[i] = premium
	}
	r.yieldGap, r.implied = s.yieldGap(prices[len(s.targets):])
	return r, nil
}

// revise sets every slice's premiums. It returns the curve of the changes that the yields need,
// and the largest effect of either on a price, in units of noise.
func revise(ctx context.Context, all []*slice, m *stochvol.Model) (gaps market.Curve, moved float64, _ error) {
	revisions, faults := make([]revision, len(all)), make([]error, len(all))
	err := parallel.Each(ctx, len(all), func(i int) { revisions[i], faults[i] = all[i].revise(ctx, m) })
	for i, r := range revisions {
		s := all[i]
		moved = max(moved, r.moved)
		if r.implied {
			const delta = 0.5 // the most that a quote out of the money has
			gaps.Add(s.years, r.yieldGap)
			moved = max(moved, delta*s.spot*s.years*math.Abs(r.yieldGap)/slices.Max(s.noises))
		}
	}
	return gaps, moved, cmp.Or(err, cmp.Or(faults...))
}
