package stochvol

import (
	"context"
	"errors"
	"testing"

	"snell/functions/budget"
	"snell/functions/option"
)

func TestOnlyWhatTheTermsDecideIsRemembered(t *testing.T) {
	p := withYield(option.Put, option.American, equity, Yield{}).problem()
	for name, c := range map[string]struct {
		err  error
		kept bool
	}{
		"a value": {nil, true}, "no value": {errUnsettled, true},
		"late": {context.DeadlineExceeded, false}, "busy": {budget.ErrBusy, false}, "too large": {budget.ErrTooLarge, false},
	} {
		calls, question := 0, t.TempDir()+name // never asked before, however often the test runs
		for range 2 {
			value, err := p.remembered(t.Context(), question, func() (float64, error) { calls++; return 7, c.err })
			if !errors.Is(err, c.err) || err == nil && value != 7 {
				t.Errorf("%s: got %v, %v", name, value, err)
			}
		}
		if (calls == 1) != c.kept {
			t.Errorf("%s was computed %d times", name, calls)
		}
	}
}

func TestEveryTermTellsAnswersApart(t *testing.T) {
	seen := map[float64]int{}
	for i, change := range []func(o *Option){
		func(*Option) {},
		func(o *Option) { o.Spot++ }, func(o *Option) { o.Strike++ }, func(o *Option) { o.Expiry /= 2 },
		func(o *Option) { o.Rate /= 2 }, func(o *Option) { o.Yield /= 2 }, func(o *Option) { o.Type = option.Call },
		func(o *Option) { o.Style = option.European }, func(o *Option) { o.Dividends = []option.Dividend{{Time: 0.5, Amount: 1}} },
		func(o *Option) { o.Model.Kind = LogVariance }, func(o *Option) { o.Model.V0 /= 2 }, func(o *Option) { o.Model.Kappa /= 2 },
		func(o *Option) { o.Model.Theta /= 2 }, func(o *Option) { o.Model.VolOfVol /= 2 }, func(o *Option) { o.Model.Rho /= 2 },
		func(o *Option) { o.Model.Yield.Theta /= 2 },
	} {
		o := withYield(option.Put, option.American, equity, Yield{Kappa: 1, Theta: 0.01})
		change(o)
		price := must(o.Price(t.Context()))
		if other, ok := seen[price]; ok {
			t.Errorf("changes %d and %d both give %v", other, i, price)
		}
		seen[price] = i
	}
}
