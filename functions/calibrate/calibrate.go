// Package calibrate fits Heston's model to one day's quotes of American options.
//
// The European formula is a thousand times quicker than the grid, so the search uses it
// alone, on quotes less their early-exercise premiums. Those start as the Black-Scholes
// premiums at each quote's implied vol, and are then replaced by the fitted model's own,
// until they stop moving. The fixed point is a fit of the model's American prices.
package calibrate

import (
	"cmp"
	"context"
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
	// VolError is the root mean square gap between the American implied vols of model and market.
	VolError float64
	// Inside is the share of prices within a cent of the spread.
	Inside float64
	// OnBound names the parameters that the search's limits stopped.
	OnBound []string
	// Agreeing of the Starts ended within 1% of the least sum of squares.
	Agreeing, Starts int
}

// Heston fits quotes, which are grouped by expiry in rising order and carry their rates and
// yields. It minimises the squared errors in price, each divided by half the quote's spread.
func Heston(ctx context.Context, expiries [][]quotes.Quote) (*Fit, error) {
	all, err := sample(ctx, expiries)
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
				r = append(r, (prices[i]-t.Price)/t.noise)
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
		if fit.Starts++; cost <= 1.01*costs[least]+1e-3 {
			fit.Agreeing++
		}
	}

	// Each round shrinks the premiums' error about tenfold.
	const rounds = 5
	best := starts[least]
	for round := 1; ; round++ {
		fit.Model = best.model()
		if moved, err := setPremiums(ctx, all, &fit.Model); err != nil {
			return nil, err
		} else if moved < 0.02 || round == rounds {
			break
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
		return math.Pow(slices.MinFunc(s.targets, func(a, b target) int {
			return cmp.Compare(math.Abs(a.Strike/a.Spot-1), math.Abs(b.Strike/b.Spot-1))
		}).Vol, 2)
	}
	v0, theta := variance(all[0]), variance(all[len(all)-1])
	vol := math.Sqrt(theta)
	return []point{pointOf(v0, 2, theta, 3*vol, -0.6), pointOf(v0, 8, theta, 7*vol, -0.3), pointOf(v0, 0.5, 1.5*theta, 1.5*vol, -0.8), pointOf(v0, 3, theta, 2*vol, 0.4)}
}

// prices returns the model's European prices plus the premiums as they stand.
func (s *slice) prices(ctx context.Context, m *stochvol.Model) ([]float64, error) {
	prices, err := m.Europeans(ctx, s.contracts, s.market)
	for i := range prices {
		prices[i] = prices[i]*s.targets[i].Spot + s.targets[i].premium
	}
	return prices, err
}

// setPremiums gives the targets the model's premiums, and returns the largest change, in units of noise.
func setPremiums(ctx context.Context, all []*slice, m *stochvol.Model) (float64, error) {
	moved := make([]float64, 2*len(all))
	err := parallel.Each(ctx, len(moved), func(job int) {
		s := all[job/2]
		from, _ := slices.BinarySearchFunc(s.contracts, option.Call, func(c option.Contract, t option.Type) int { return cmp.Compare(c.Type, t) })
		to := len(s.contracts)
		if job%2 == 0 { // the puts
			from, to = 0, from
		}
		if from == to {
			return
		}
		premiums, _ := m.Premiums(ctx, s.contracts[from:to], s.market) // it fails only when ctx ends
		for i, premium := range premiums {
			t := &s.targets[from+i]
			moved[job], t.premium = max(moved[job], math.Abs(premium*t.Spot-t.premium)/t.noise), premium*t.Spot
		}
	})
	return slices.Max(moved), err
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
			t.Price = prices[i]
			f.VolError += math.Pow(t.Implied()-t.Vol, 2) // a price with no time value counts as a vol of 0
		}
	}
	f.Inside, f.VolError = f.Inside/float64(f.Quotes), math.Sqrt(f.VolError/float64(f.Quotes))
	return nil
}
