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
	"snell/internal/market"
)

// Five parameters need no more quotes than this, and each costs time.
const (
	mostExpiries = 12
	mostStrikes  = 25
)

// farthest is how many of its own standard deviations a strike may lie from the forward.
// Beyond that a quote is a tick or two, and says little about the vol.
const farthest = 2.5

// slice is the quotes to be met at one expiry, and their market.
type slice struct {
	years, spot, rate, yield float64
	dividends                []option.Dividend

	targets  []quotes.Quote // with Vol their implied vols
	noises   []float64      // the error in each price that counts as 1
	premiums []float64      // each price less the European formula's, as last estimated
	pairs    []quotes.Quote // the calls and puts that imply the yield, if it is not given
}

// escrowed returns the market for a spot of 1 with its dividends taken out, which has the
// right forward. What that leaves out of a price is counted in its premium.
func (s *slice) escrowed() option.Market {
	const least = 0.01 // if the dividends are more than the stock is worth
	left := 1.0
	for _, d := range s.dividends {
		left -= d.Amount / s.spot * math.Exp((s.yield-s.rate)*d.Time)
	}
	return option.Market{Spot: max(left, least), Rate: s.rate, Yield: s.yield}
}

// implied returns the Black-Scholes vol of a quote's contract at a price, or 0 if there is none.
func (s *slice) implied(q quotes.Quote, price float64) float64 {
	o := s.option(q)
	vol, err := o.ImpliedVol(price)
	if err != nil {
		return 0
	}
	return vol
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
func (c Chain) sample(ctx context.Context) ([]*slice, error) {
	var yields *market.Curve
	if c.ImplyYields {
		var err error
		if yields, err = c.impliedYields(ctx); err != nil {
			return nil, err
		}
	}
	wanted := func(group []quotes.Quote) bool { return c.Uses == nil || c.Uses(group[0].Expiry) }
	if c.Uses != nil && !slices.ContainsFunc(c.Expiries, wanted) {
		return nil, ErrNoExpiry
	}
	all := make([]*slice, len(c.Expiries))
	err := parallel.Each(ctx, len(all), func(i int) {
		if wanted(c.Expiries[i]) {
			all[i] = newSlice(c.Expiries[i], c.dividends(i), yields)
		}
	})
	return thin(slices.DeleteFunc(all, func(s *slice) bool { return s == nil }), mostExpiries), err
}

// newSlice returns nil if no quote will do. Without a curve of yields, it takes the quotes' own.
func newSlice(group []quotes.Quote, dividends []option.Dividend, yields *market.Curve) *slice {
	s := &slice{years: group[0].Expiry, dividends: dividends,
		spot:  quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Spot }),
		rate:  quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Rate }),
		yield: quotes.Mean(group, func(q *quotes.Quote) float64 { return q.Yield })}
	group = slices.Clone(group)
	for i := range group {
		group[i].Expiry, group[i].Rate = s.years, s.rate
	}
	if group[0].Future {
		s.yield = s.rate
	} else if yields != nil {
		s.yield, s.pairs = yields.At(s.years), nearestPairs(group)
	}
	oneSided := !slices.ContainsFunc(group, func(q quotes.Quote) bool { return q.Type != group[0].Type })
	escrowed := s.escrowed()
	for _, q := range group {
		depth := q.Type.Sign() * (math.Log(escrowed.Spot*q.Spot/q.Strike) + (s.rate-s.yield)*s.years)
		if depth > 0 && !oneSided {
			continue
		}
		q.Vol = s.implied(q, q.Price)
		if math.Abs(depth) < farthest*q.Vol*math.Sqrt(s.years) {
			s.targets = append(s.targets, q)
		}
	}
	if s.targets == nil {
		return nil
	}
	slices.SortStableFunc(s.targets, func(a, b quotes.Quote) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Strike, b.Strike))
	})
	s.targets = thin(s.targets, mostStrikes)
	for _, q := range s.targets {
		g := european.Greeks(q.Contract, option.Market{Spot: escrowed.Spot * q.Spot, Rate: s.rate, Yield: s.yield, Vol: q.Vol})
		// No spread is taken to be narrower than a tenth of a vol point each way.
		s.noises = append(s.noises, max(q.Noise(), 0.001*g.Vega/math.Sqrt(q.Weight)))
		s.premiums = append(s.premiums, q.Price-g.Price)
	}
	return s
}
