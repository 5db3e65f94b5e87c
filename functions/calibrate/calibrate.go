// Package calibrate fits Heston's model to one day's option quotes. It is in the market layer.
//
// The European formula is far quicker than the grid, so the search (Levenberg and Marquardt's)
// uses it alone, on quotes less their premiums: what early exercise and the drops of cash
// dividends add. Those start as the Black-Scholes premiums at each quote's implied vol, and are
// then replaced by the fitted model's own. Yields that the quotes imply depend on the premiums,
// and are revised with them, until neither moves. The fixed point is a fit of the model's own prices.
package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/stochvol"
)

// Fewest is the number of quotes that five parameters need.
const Fewest = 5

// Fit is a fitted model, and how well it meets the quotes that were used.
type Fit struct {
	stochvol.Model
	Quotes int
	// VolError is the root mean square gap between the implied vols of model and market.
	VolError float64
	// Inside is the share of prices within a cent of the spread.
	Inside float64
	// OnBound names the parameters that the search's limits stopped.
	OnBound []string
	// Agreeing of the Starts ended within 1% of the least sum of squares.
	Agreeing, Starts int
}

// Chain is one day's quotes on one underlying.
type Chain struct {
	// Expiries holds the quotes of each expiry, in rising order. They carry their rates.
	Expiries [][]quotes.Quote
	// Dividends is nil, or holds the cash dividends up to each expiry.
	Dividends [][]option.Dividend
	// ImplyYields replaces the quotes' own yields by those that their calls and puts imply.
	ImplyYields bool
	// Uses, if set, says which expiries to fit. The others still imply yields.
	Uses func(years float64) bool
}

func (c Chain) dividends(expiry int) []option.Dividend {
	if c.Dividends == nil {
		return nil
	}
	return c.Dividends[expiry]
}

// The reasons why a chain has nothing to fit.
var (
	ErrNoPairs  = errors.New("no strike has both a call and a put to imply a yield")
	ErrNoExpiry = errors.New("no expiry is to be used")
)

// Heston fits quotes, which are grouped by expiry in rising order and carry their rates and yields.
func Heston(ctx context.Context, expiries [][]quotes.Quote) (*Fit, error) {
	return Chain{Expiries: expiries}.Heston(ctx)
}

// Heston minimises the squared errors in price, each divided by half the quote's spread.
func (c Chain) Heston(ctx context.Context) (*Fit, error) {
	all, err := c.sample(ctx)
	if err != nil {
		return nil, err
	}
	fit := &Fit{}
	for _, s := range all {
		fit.Quotes += len(s.targets)
	}
	if fit.Quotes < Fewest {
		return nil, fmt.Errorf("quotes has %d that are out of the money, have an implied vol and lie within %g standard deviations of the forward, but at least %d are needed",
			fit.Quotes, farthest, Fewest)
	}
	residuals := func(p point) (r []float64, _ error) {
		m := p.model()
		for _, s := range all {
			prices, err := s.prices(ctx, &m)
			if err != nil {
				return nil, err
			}
			for i, t := range s.targets {
				r = append(r, (prices[i]-t.Price)/s.noises[i])
			}
		}
		return r, nil
	}

	starts := startingPoints(all)
	costs, faults := make([]float64, len(starts)), make([]error, len(starts))
	if err := parallel.Each(ctx, len(starts), func(i int) { starts[i], costs[i], faults[i] = descend(starts[i], residuals) }); err != nil {
		return nil, err
	}
	least := slices.Index(costs, slices.Min(costs))
	if faults[least] != nil {
		return nil, faults[least]
	}
	for _, cost := range costs {
		fit.Starts++
		if cost <= 1.01*costs[least]+1e-3 {
			fit.Agreeing++
		}
	}

	// Each round shrinks the error of the premiums and yields about tenfold. They have settled
	// when no price moves by a fiftieth of its noise.
	const rounds, settled = 6, 0.02
	best := starts[least]
	for round := 1; ; round++ {
		fit.Model = best.model()
		gaps, moved, err := revise(ctx, all, &fit.Model)
		if err != nil {
			return nil, err
		}
		if moved < settled || round == rounds {
			break
		}
		for _, s := range all {
			s.yield += gaps.At(s.years)
		}
		if best, _, err = descend(best, residuals); err != nil {
			return nil, err
		}
	}
	for k, name := range names {
		if min(best[k]-lowest[k], highest[k]-best[k]) < 1e-4 {
			fit.OnBound = append(fit.OnBound, name)
		}
	}
	return fit, fit.score(ctx, all)
}

// startingPoints takes v₀ and θ from the nearest and the farthest expiry, and spreads the rest.
func startingPoints(all []*slice) []point {
	variance := func(s *slice) float64 {
		return math.Pow(slices.MinFunc(s.targets, func(a, b quotes.Quote) int {
			return cmp.Compare(math.Abs(a.Strike/a.Spot-1), math.Abs(b.Strike/b.Spot-1))
		}).Vol, 2)
	}
	v0, theta := variance(all[0]), variance(all[len(all)-1])
	vol := math.Sqrt(theta)
	return []point{pointOf(v0, 2, theta, 3*vol, -0.6), pointOf(v0, 8, theta, 7*vol, -0.3), pointOf(v0, 0.5, 1.5*theta, 1.5*vol, -0.8), pointOf(v0, 3, theta, 2*vol, 0.4)}
}

func (f *Fit) score(ctx context.Context, all []*slice) error {
	for _, s := range all {
		prices, err := s.prices(ctx, &f.Model)
		if err != nil {
			return err
		}
		for i, t := range s.targets {
			if t.Inside(prices[i]) {
				f.Inside++
			}
			f.VolError += math.Pow(s.implied(t, prices[i])-s.implied(t, t.Price), 2) // a price with no time value counts as a vol of 0
		}
	}
	f.Inside, f.VolError = f.Inside/float64(f.Quotes), math.Sqrt(f.VolError/float64(f.Quotes))
	return nil
}
