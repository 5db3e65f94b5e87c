package calibrate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/internal/market"
)

// A yield is implied by asking that American calls and puts have the same Black-Scholes vol.
// That takes their early-exercise premiums to be Black and Scholes's, which under a random
// variance they are not. So the same rule is applied to the model's own prices of the same pairs,
// whose yield is known, and the yield is moved until the rule gives what it gave on the quotes.

// impliedYields returns the curve through the expiries that imply a yield.
func (c Chain) impliedYields(ctx context.Context) (*market.Curve, error) {
	forwards := make([]quotes.Forward, len(c.Expiries))
	err := parallel.Each(ctx, len(forwards), func(i int) {
		forwards[i], _ = quotes.ImplyForward(c.Expiries[i], option.American, c.dividends(i))
	})
	if err != nil {
		return nil, err
	}
	var curve *market.Curve
	for i, f := range forwards {
		if f.Pairs > 0 {
			curve = cmp.Or(curve, new(market.Curve))
			curve.Add(c.Expiries[i][0].Expiry, f.Yield)
		}
	}
	if curve == nil {
		return nil, ErrNoPairs
	}
	return curve, nil
}

// mostPairs is as many as the rule for the yield looks at.
const mostPairs = 5

// nearestPairs returns the calls and puts on the strikes nearest the forward that have both,
// at the latest moment that has any.
func nearestPairs(group []quotes.Quote) []quotes.Quote {
	for _, moment := range quotes.GroupBy(group, func(q *quotes.Quote) float64 { return -float64(q.Date) }) {
		var pairs [][]quotes.Quote
		for _, same := range quotes.GroupBy(moment, func(q *quotes.Quote) float64 { return q.Strike }) {
			if other := slices.IndexFunc(same, func(q quotes.Quote) bool { return q.Type != same[0].Type }); other > 0 {
				pairs = append(pairs, []quotes.Quote{same[0], same[other]})
			}
		}
		slices.SortStableFunc(pairs, func(a, b []quotes.Quote) int {
			return cmp.Compare(math.Abs(a[0].Price-a[1].Price), math.Abs(b[0].Price-b[1].Price))
		})
		if pairs != nil {
			return slices.Concat(pairs[:min(len(pairs), mostPairs)]...)
		}
	}
	return nil
}

// yieldGap returns what the rule gives on the slice's pairs as quoted, less what it gives at
// these prices of them. It reports false if either gives none.
func (s *slice) yieldGap(prices []float64) (float64, bool) {
	modelled := slices.Clone(s.pairs)
	for i := range modelled {
		modelled[i].Price = prices[i]
	}
	quoted, ok1 := quotes.ImplyForward(s.pairs, option.American, s.dividends)
	own, ok2 := quotes.ImplyForward(modelled, option.American, s.dividends)
	return quoted.Yield - own.Yield, ok1 && ok2
}
