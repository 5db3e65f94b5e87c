package market

import (
	"slices"
	"testing"

	"snell/functions/option"
)

func TestAStaleQuoteIsLeftOut(t *testing.T) {
	w := world{spot: 100, rate: 0.04, days: []float64{16, 44}}
	for name, c := range map[string]struct {
		kind          option.Type
		strike, shift float64
	}{
		"the last call":  {option.Call, 120, 2},
		"the first put":  {option.Put, 80, 1},
		"a deep put":     {option.Put, 117.5, 4},
		"a deep call":    {option.Call, 85, -3},
		"at the money":   {option.Call, 100, 0.8},
		"cheap, near it": {option.Put, 102.5, -0.8},
	} {
		stale, quotes := option.Contract{Type: c.kind, Strike: c.strike, Expiry: 16.0 / 365}, w.quotes(t)
		q := &quotes[slices.IndexFunc(quotes, func(q Quote) bool { return q.Contract == stale })]
		q.Bid, q.Ask = q.Bid+c.shift, q.Ask+c.shift
		m := fit(t, Inputs{Quotes: quotes, Spot: 100, Rate: Flat(0.04)})
		for _, q := range quotes {
			if m.Stray(q.Contract) != (q.Contract == stale) {
				t.Errorf("%s: for %v, Stray is %v", name, q.Contract, m.Stray(q.Contract))
			}
		}
		v, _ := m.Vols(t.Context())
		o := w.option(stale)
		want, _ := o.Price()
		o.Vol, _ = v.At(stale)
		got, _ := o.Price()
		near(t, name+": fair price", got, want, 0.02) // the spread of its neighbours
	}
}

func TestStraysNeedASoundMajority(t *testing.T) {
	quotes := world{spot: 100, rate: 0.04, days: []float64{16}}.quotes(t)
	for i := range quotes {
		if i%4 < 2 { // every other strike
			quotes[i].Bid, quotes[i].Ask = quotes[i].Bid+3, quotes[i].Ask+3
		}
	}
	if m := fit(t, Inputs{Quotes: quotes, Spot: 100}); m.strays != nil {
		t.Errorf("of two halves that disagree, %v were left out", m.strays)
	}
	quotes = world{spot: 100, rate: 0.04, exact: true, days: []float64{16}}.quotes(t)
	quotes[16].Bid, quotes[16].Ask = 9, 9
	if m := fit(t, Inputs{Quotes: quotes, Spot: 100}); m.strays != nil {
		t.Errorf("the lone prices %v were left out", m.strays)
	}
}

func TestADividendThatIsNotPaidDoesNotMoveTheSpot(t *testing.T) {
	in := Inputs{Quotes: world{spot: 100, rate: 0.04, days: []float64{2, 9, 16}}.quotes(t), Spot: 100, SpotRule: CheckSpot,
		Rate: Flat(0.04), Dividends: []option.Dividend{{Time: 1.0 / 365, Amount: 0.8}}}
	m := fit(t, in)
	near(t, "implied spot", m.ImpliedSpot, 100, 0.14) // the spread of a call 15 in the money; parity gives 100.8
	near(t, "spot", m.Spot, 100, 0)
	near(t, "the yield without it", m.Implied(2, false).Yield, 0, 0.003) // a cent in 16 days
}
