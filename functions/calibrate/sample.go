package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
)

// Five parameters need no more quotes than this, and each costs time.
const (
	mostExpiries = 12
	mostStrikes  = 25
)

// farthest is how many of its own standard deviations a strike may lie from the forward.
// Beyond that a quote is a tick or two, and says little about the vol.
const farthest = 2.5

// target is a quote to be met.
type target struct {
	quotes.Quote         // with Vol its American implied vol
	noise        float64 // the error in its price that counts as 1
	premium      float64 // for early exercise, as last estimated
}

// slice is the targets of one expiry, puts first. Contracts are restated for a spot of 1,
// so quotes that were taken at different spots can be priced together.
type slice struct {
	targets   []target
	contracts []option.Contract
	market    option.Market
}

// thin returns at most n items, evenly spread, with the first and last.
func thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	kept := make([]T, n)
	for i := range kept {
		kept[i] = items[i*(len(items)-1)/(n-1)]
	}
	return kept
}

// sample picks the quotes to fit. They are out of the money, where spreads are tight and
// premiums small, unless the table has only calls or only puts.
func sample(ctx context.Context, expiries [][]quotes.Quote) ([]*slice, error) {
	all := make([]*slice, len(expiries))
	err := parallel.Each(ctx, len(expiries), func(i int) { all[i] = newSlice(expiries[i]) })
	return thin(slices.DeleteFunc(all, func(s *slice) bool { return s == nil }), mostExpiries), err
}

func newSlice(group []quotes.Quote) *slice {
	oneSided := !slices.ContainsFunc(group, func(q quotes.Quote) bool { return q.Type != group[0].Type })
	s := &slice{market: option.Market{Spot: 1, Rate: quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Rate }),
		Yield: quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Yield })}}
	for _, q := range group {
		q.Expiry, q.Rate, q.Yield = group[0].Expiry, s.market.Rate, s.market.Yield
		depth := q.Type.Sign() * (math.Log(q.Spot/q.Strike) + (q.Rate-q.Yield)*q.Expiry)
		if depth > 0 && !oneSided {
			continue
		}
		if q.Vol = q.Implied(); math.Abs(depth) < farthest*q.Vol*math.Sqrt(q.Expiry) {
			// No spread is taken to be narrower than a tenth of a vol point each way.
			g := european.Greeks(q.Contract, q.Market)
			s.targets = append(s.targets, target{q, max(q.Noise(), 0.001*g.Vega/math.Sqrt(q.Weight)), max(q.Price-g.Price, 0)})
		}
	}
	if s.targets == nil {
		return nil
	}
	slices.SortStableFunc(s.targets, func(a, b target) int { return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Strike, b.Strike)) })
	s.targets = thin(s.targets, mostStrikes)
	for _, t := range s.targets {
		s.contracts = append(s.contracts, option.Contract{Type: t.Type, Strike: t.Strike / t.Spot, Expiry: t.Expiry})
	}
	return s
}
