package vanilla

import (
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/rollback"
	"snell/functions/tree"
	. "snell/internal/reference"
)

// promised is the grid's accuracy that the docs state, as a share of the larger of spot and strike.
const promised = 2e-6

func fromRow(row Row) *Option {
	c, m := row.Option()
	return &Option{Contract: c, Market: m, Dividends: row.Dividends()}
}

func (o Option) with(change func(*Option)) float64 {
	change(&o)
	return Must(o.Price())
}

func TestReferences(t *testing.T) {
	for _, file := range []string{"american_cash_dividends.csv", "dividend_chain.csv", "published_cash_dividends.csv", "american_negative_rates.csv", "published_negative_rates.csv"} {
		for _, row := range Load(t, file) {
			o := fromRow(row)
			Near(t, row, Must(o.Price()), row.Number("price"), row.Tolerance()+promised*max(o.Spot, o.Strike))
		}
	}
	for _, row := range Load(t, "bermudan.csv") {
		o, dates := fromRow(row), []float64{}
		for j, n := 1.0, row.Number("dates"); j <= n; j++ {
			dates = append(dates, o.Expiry*j/n)
		}
		Near(t, row, o.BermudanPrice(dates), row.Number("price"), row.Tolerance()+promised*o.Strike/10)
	}
}

// Without dividends the table is an independent check of the grid, right up to the boundary.
func TestGridMatchesTable(t *testing.T) {
	for _, row := range Load(t, "vanilla_desk.csv")[1600:] {
		o := fromRow(row)
		got, want := rollback.Greeks(o.problem(), o.Spot, rollback.Standard, option.BumpVol), Must(o.Greeks(option.AllBumps))
		Near(t, row, got.Price, want.Price, promised*max(o.Spot, o.Strike))
		Near(t, row, got.Delta, want.Delta, 1e-4)
		Near(t, row, got.Vega, want.Vega, 1e-3*(o.Strike+math.Abs(want.Vega))) // a thousandth of a point's worth of the strike
		Near(t, row, rollback.Region(o.problem(), rollback.Standard).Edge(o.Type)/row.Number("boundary"), 1, 3e-4)
	}
}

// With one dividend and no yield a call is exercised just before it or not at all, and a
// European option never, so each is one integral of the Black-Scholes formula.
func TestOneDividendAgainstDirectIntegration(t *testing.T) {
	for _, d := range []option.Dividend{{Time: 1.0 / 365, Amount: 3}, {Time: 364.0 / 365, Amount: 0.5}, {Time: 1, Amount: 4}, {Time: 0.5, Amount: 95}, {Time: 0.3, Amount: 150}, {Time: 1e-9, Amount: 2}} {
		for _, o := range []Option{{Contract: option.Contract{Type: option.Call}}, {Contract: option.Contract{Type: option.Put}, Style: option.European}} {
			o.Strike, o.Expiry, o.Market, o.Dividends = 100, 1, option.Market{Spot: 103, Rate: 0.05, Vol: 0.3}, []option.Dividend{d}
			var breaks []float64
			for z := -8.0; z < 8; z += 0.004 { // so fine that the kinks need not be found
				breaks = append(breaks, z)
			}
			want := math.Exp(-o.Rate*d.Time) * gauss.Integrate(func(z float64) float64 {
				spot := o.Spot * math.Exp((o.Rate-o.Vol*o.Vol/2)*d.Time+o.Vol*math.Sqrt(d.Time)*z)
				rest := o.Later(d.Time)
				rest.Spot = max(spot-d.Amount, 1e-12)
				value := european.Price(rest.Contract, rest.Market)
				if o.Style == option.American {
					value = max(value, o.Payoff(spot))
				}
				return normal.PDF(z) * value
			}, -8, 8, breaks...)
			Near(t, o, Must(o.Price()), want, promised*o.Spot)
		}
	}
}

func TestDividendsProperties(t *testing.T) {
	dice := NewDice(1)
	for range Tries(120) {
		c, m := dice.Desk()
		o := Option{Contract: c, Market: m}
		for at := c.Expiry * dice.Between(0.02, 1); at <= c.Expiry; at += 0.25 {
			o.Dividends = append(o.Dividends, option.Dividend{Time: at, Amount: dice.Spanning(0.05, 4)})
		}
		g, size := Must(o.Greeks(option.AllBumps)), max(o.Spot, o.Strike)
		if g.Price != Must(o.Price()) || g.Price < o.Payoff(o.Spot) || g.Price < o.with(func(o *Option) { o.Style = option.European }) {
			t.Fatalf("%+v: the price %v breaks a bound", o, g.Price)
		}
		Near(t, o, g.Price, rollback.Price(o.problem(), o.Spot, rollback.Fine), 2*promised*size) // with the error of each
		// Wide differences of whole prices show that the price is smooth, and the Greeks its slopes.
		slope := func(step float64, field func(*Option) *float64) float64 {
			return (o.with(func(o *Option) { *field(o) += step }) - o.with(func(o *Option) { *field(o) -= step })) / (2 * step)
		}
		spread := o.Vol * math.Sqrt(o.Dividends[0].Time)
		Near(t, o, g.Delta, slope(o.Spot*spread/200, func(o *Option) *float64 { return &o.Spot }), 2e-4)
		Near(t, o, g.Vega, slope(o.Vol/200, func(o *Option) *float64 { return &o.Vol }), 1e-3*size)
		Near(t, o, g.Rho, slope(2e-4, func(o *Option) *float64 { return &o.Rate }), 2e-3*size)
		if g.Vega > 0.5 {
			Near(t, o, Must(o.ImpliedVol(g.Price)), o.Vol, 1e-5)
		}
	}
}

// The region is read off the grid one way and the price another; they must agree.
func TestRegionsAgreeWithPrices(t *testing.T) {
	exercised := func(o Option, spot float64) bool {
		return o.with(func(o *Option) { o.Spot = spot }) <= o.Payoff(spot)+1e-9
	}
	year := func(kind option.Type, rate, yield float64, dividends ...option.Dividend) Option {
		return Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1}, Market: option.Market{Rate: rate, Yield: yield, Vol: 0.1}, Dividends: dividends}
	}
	for _, o := range []Option{year(option.Put, -0.01, -0.05), year(option.Call, -0.05, -0.01), year(option.Put, 0.08, 0, option.Dividend{Time: 0.9, Amount: 1}),
		year(option.Call, 0.02, 0.06, option.Dividend{Time: 0.9, Amount: 1}), year(option.Call, 0.05, 0, option.Dividend{Time: 1e-9, Amount: 6}, option.Dividend{Time: 0.5, Amount: 1})} {
		r := Must(o.RegionToday(1.0 / 365))
		if r.Empty() {
			t.Fatalf("%+v has no region", o)
		}
		for i, edge := range []float64{r.Lower, r.Upper} {
			inward := 0.004 * float64(1-2*i)
			if edge > 0 && !math.IsInf(edge, 0) && (!exercised(o, edge*(1+inward)) && o.Dividends == nil || exercised(o, edge*(1-inward)) ||
				o.with(func(o *Option) { o.Spot = edge * (1 + inward) }) > o.Payoff(edge*(1+inward))+1e-7) {
				t.Errorf("%+v: the prices do not change at the edge %v", o, edge)
			}
		}
	}
	small := year(option.Call, 0.05, 0, option.Dividend{Time: 0.25, Amount: 1}, option.Dividend{Time: 0.99, Amount: 1})
	moments := Must(small.RegionOverLife(t.Context(), 3))
	// The first dividend is less than the interest up to the second, which is more than the interest left.
	for i, m := range moments {
		if m.Empty() != (i != 4) || i > 0 && m.Time <= moments[i-1].Time {
			t.Errorf("row %d of %d is %+v", i, len(moments), m)
		}
	}
}

func TestNoJumpAsTheRateCrossesZero(t *testing.T) {
	for _, yield := range []float64{-0.04, -0.001, 0, 0.02} {
		for _, dividends := range [][]option.Dividend{nil, {{Time: 0.4, Amount: 1}}} {
			o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 2}, Market: option.Market{Spot: 90, Yield: yield, Vol: 0.2}, Dividends: dividends}
			// Rho is about 200, so 2e-10 of rate is 4e-8 of price; with dividends the time steps change too.
			Near(t, o, o.with(func(o *Option) { o.Rate = -1e-10 }), o.with(func(o *Option) { o.Rate = 1e-10 }), 1e-7+2e-5*float64(len(dividends)))
		}
	}
}

func TestTinyVolWithDividends(t *testing.T) {
	for _, kind := range []option.Type{option.Call, option.Put} {
		for _, vol := range []float64{1e-4, 1e-9, 1e-200} {
			o := Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 101, Rate: 0.03, Vol: vol}, Dividends: []option.Dividend{{Time: 0.5, Amount: 6}}}
			Near(t, o, Must(o.Price()), o.priceRange().Floor, promised*100)
		}
	}
}

func TestManyDatesTendToAmerican(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Put, Strike: 40, Expiry: 1}, Market: option.Market{Spot: 36, Rate: 0.06, Vol: 0.2}}
	shortfall := func(n float64) float64 {
		var dates []float64
		for j := 1.0; j <= n; j++ {
			dates = append(dates, j/n)
		}
		return Must(o.Price()) - o.BermudanPrice(dates)
	}
	// It falls like 1/n, to within the next term, of order 1/√n of it.
	Near(t, "1,000 dates", shortfall(1000), shortfall(100)/10, shortfall(100)/100+promised*40)
	Near(t, "10,000 dates", shortfall(10_000), shortfall(100)/100, promised*40)
}

// The independent method is a binomial tree whose steps have equal variance.
func TestTermStructureAgainstATree(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 97, Rate: 0.06, Yield: 0.01, Vol: 0.25}}
	if got := Must(o.TermPrice([]Pillar{{0.3, 0.06, 0.01, 0.25}, {0.7, 0.06, 0.01, 0.25}})); got != Must(o.Price()) {
		t.Errorf("flat curves give %v", got)
	}
	// Forwards: 2% at a vol of 30% for half a year, then 10% at 15%.
	pillars := []Pillar{{0.5, 0.02, 0.01, 0.3}, {1, 0.06, 0.01, math.Sqrt((0.09 + 0.0225) / 2)}}
	binomial := func(n int) float64 {
		first, jump := n*4/5, math.Sqrt(pillars[1].Variance()/float64(n))
		values := make([]float64, n+2)
		for step := n; step >= 0; step-- {
			rate, dt := 0.1, 0.5/float64(n-first)
			if step < first {
				rate, dt = 0.02, 0.5/float64(first)
			}
			p := (math.Exp((rate-0.01)*dt) - math.Exp(-jump)) / (2 * math.Sinh(jump))
			for j, spot := 0, o.Spot*math.Exp(-float64(step)*jump); j <= step; j, spot = j+1, spot*math.Exp(2*jump) {
				values[j] = max(math.Exp(-rate*dt)*(p*values[j+1]+(1-p)*values[j]), o.Payoff(spot))
			}
		}
		return values[0]
	}
	Near(t, "American", Must(o.TermPrice(pillars)), (binomial(4000)+binomial(4005))/2, 1e-3) // the tree's error is about 4/n
	o.Style, o.Vol = option.European, pillars[1].Vol
	Near(t, "Corollary 1.2.10", Must(o.TermPrice(pillars)), Must(o.Price()), 1e-12)
}

// An escrowed call whose dividend is less than the interest on the strike is the
// Black-Scholes call on the spot less the dividend.
func TestTree(t *testing.T) {
	c, m := option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, option.Market{Spot: 100, Rate: 0.05, Vol: 0.2}
	Near(t, "no dividends", Must(tree.Price(c, m, nil, 4000)), Must((&Option{Contract: c, Market: m}).Price()), 1e-3)
	c.Type = option.Call
	less := m
	less.Spot -= math.Exp(-0.05 * 0.1)
	Near(t, "escrowed", Must(tree.Price(c, m, []option.Dividend{{Time: 0.1, Amount: 1}}, 4000)), european.Price(c, less), 1e-3)
}
