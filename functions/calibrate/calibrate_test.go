package calibrate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"snell/functions/option"
	"snell/functions/quotes"
	"snell/functions/stochvol"
	"snell/functions/vanilla"
	. "snell/internal/reference"
)

var truth = stochvol.Model{V0: 0.04, Kappa: 2, Theta: 0.06, VolOfVol: 0.6, Rho: -0.7}

// chainOf returns the true model's prices of calls and puts, from the full grid that the fit does not use.
func chainOf(t *testing.T, style option.Style, dividends []option.Dividend) (c Chain) {
	for _, years := range []float64{0.1, 0.5, 1.5} {
		paid := slices.DeleteFunc(slices.Clone(dividends), func(d option.Dividend) bool { return d.Time > years })
		var group []quotes.Quote
		for _, z := range []float64{-1.5, -0.4, 0, 0.4, 0.9} {
			for _, kind := range []option.Type{option.Put, option.Call} {
				o := stochvol.Option{Model: &truth, Option: vanilla.Option{Style: style, Dividends: paid,
					Contract: option.Contract{Type: kind, Strike: 100 * math.Exp(0.2*z*math.Sqrt(years)), Expiry: years},
					Market:   option.Market{Spot: 100, Rate: 0.06, Yield: 0.01}}}
				group = append(group, quotes.Quote{Contract: o.Contract, Market: o.Market, Price: Must(o.Price(t.Context())), Weight: 1, Style: style})
			}
		}
		c.Expiries, c.Dividends = append(c.Expiries, group), append(c.Dividends, paid)
	}
	return c
}

// recovers checks a fit to exact prices. Those are good to 1e-5 of the strike, or 0.005 of a vol
// point, which leaves kappa, the least well determined, within 1%.
func recovers(t *testing.T, c Chain) {
	t.Helper()
	fit := Must(c.Heston(t.Context()))
	t.Logf("%+v", *fit)
	want := []float64{truth.V0, truth.Kappa, truth.Theta, truth.VolOfVol, truth.Rho}
	for k, got := range []float64{fit.V0, fit.Kappa, fit.Theta, fit.VolOfVol, fit.Rho} {
		Near(t, names[k], got, want[k], 0.01*math.Abs(want[k]))
	}
	Near(t, "error in vol", fit.VolError, 0, 1e-4)
}

func withoutYields(c Chain) Chain {
	c.ImplyYields = true
	for _, group := range c.Expiries {
		for i := range group {
			group[i].Yield = 0
		}
	}
	return c
}

func TestImpliedYieldsDoNotBiasTheFit(t *testing.T) {
	Lengthy(t)
	recovers(t, withoutYields(chainOf(t, option.American, nil)))
}

// With the yields given, only the premiums call for another round.
func TestTheModelsOwnPremiumsReplaceBlackAndScholess(t *testing.T) {
	recovers(t, chainOf(t, option.American, nil))
}

func TestEuropeanQuotesHaveNoPremium(t *testing.T) {
	recovers(t, withoutYields(chainOf(t, option.European, nil)))
}

func TestCashDividends(t *testing.T) {
	Lengthy(t)
	recovers(t, withoutYields(chainOf(t, option.American, []option.Dividend{{Time: 0.05, Amount: 1}, {Time: 0.45, Amount: 1.5}, {Time: 1.2, Amount: 2}})))
}

func TestNothingToFit(t *testing.T) {
	calls := Chain{Expiries: [][]quotes.Quote{{{Contract: option.Contract{Type: option.Call, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 100}, Price: 9, Weight: 1}}}}
	if _, err := calls.Heston(t.Context()); err == nil {
		t.Error("five parameters were fitted to one quote")
	}
	calls.Uses = func(years float64) bool { return years < 1 }
	if _, err := calls.Heston(t.Context()); !errors.Is(err, ErrNoExpiry) {
		t.Errorf("got %v, want %v", err, ErrNoExpiry)
	}
	calls.ImplyYields = true
	if _, err := calls.Heston(t.Context()); !errors.Is(err, ErrNoPairs) {
		t.Errorf("got %v, want %v", err, ErrNoPairs)
	}
}

// Rosenbrock's valley in the first two parameters has its floor at (1, 1). The last is pulled beyond its bound.
func TestDescendFollowsAValleyAndStopsAtABound(t *testing.T) {
	got, cost, err := descend(point{-1.2, 1, 0, 0, 0}, func(p point) ([]float64, error) {
		return []float64{10 * (p[1] - p[0]*p[0]), 1 - p[0], p[2] + 1, p[3] - 0.5, 0.01 * (p[4] - 2)}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range (point{1, 1, -1, 0.5, highest[4]}) {
		Near(t, names[k], got[k], want, 1e-4) // it stops when the cost falls by under 1e-9
	}
	Near(t, "cost", cost, math.Pow(0.01*(2-highest[4]), 2), 1e-8)
}

func TestThinKeepsBothEnds(t *testing.T) {
	if got := thin([]int{0, 1, 2, 3, 4, 5, 6}, 4); !slices.Equal(got, []int{0, 2, 4, 6}) {
		t.Errorf("got %v", got)
	}
}
