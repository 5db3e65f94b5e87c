package marks

import (
	"errors"
	"math"
	"slices"
	"testing"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/exchange"
	"snell/internal/market"
	"snell/internal/reference"
)

const day = 1.0 / 365

var (
	wednesday, _ = calendar.New(2026, 3, 4)
	nan          = math.NaN()
	// everyDay settles at once, so that its carry is the model's own.
	everyDay = exchange.Named("daily")
)

// world is a stock at 100 with a rate of 4% and a vol of 30%, whose other facts a fit has to find.
type world struct {
	yield     float64
	dividends []option.Dividend
}

func within(dividends []option.Dividend, years float64) []option.Dividend {
	return slices.DeleteFunc(slices.Clone(dividends), func(d option.Dividend) bool { return d.Time > years })
}

func paying(days, amount float64) []option.Dividend {
	return []option.Dividend{{Time: days * day, Amount: amount}}
}

func (w world) option(c option.Contract) *vanilla.Option {
	return &vanilla.Option{Contract: c, Market: option.Market{Spot: 100, Rate: 0.04, Yield: w.yield, Vol: 0.3}, Dividends: within(w.dividends, c.Expiry)}
}

// rows quotes five expiries in cents, with no yield and no vol.
func (w world) rows() (rows []Row) {
	for _, days := range []float64{2, 9, 16, 23, 44} {
		for _, strike := range []float64{70, 80, 85, 90, 95, 97.5, 100, 102.5, 105, 110, 115, 120, 130} {
			for _, kind := range []option.Type{option.Call, option.Put} {
				c := option.Contract{Type: kind, Strike: strike, Expiry: days * day}
				price := reference.Must(w.option(c).Price())
				half := 0.005 + 0.004*price
				bid, ask := max(math.Floor(100*(price-half)), 0)/100, math.Ceil(100*(price+half))/100
				rows = append(rows, Row{Contract: c, Market: option.Market{Spot: 100, Rate: 0.04, Vol: nan},
					Quote: (bid + ask) / 2, Bid: bid, Ask: ask, Now: wednesday, SpotRule: market.CheckSpot, ImplyYield: true})
			}
		}
	}
	return rows
}

func changed(rows []Row, change func(r *Row)) []Row {
	for i := range rows {
		change(&rows[i])
	}
	return rows
}

func find(rows []Row, kind option.Type, strike, days float64) *Row {
	return &rows[slices.IndexFunc(rows, func(r Row) bool { return r.Contract == option.Contract{Type: kind, Strike: strike, Expiry: days * day} })]
}

func (r *Row) shift(by float64) { r.Quote, r.Bid, r.Ask = r.Quote+by, r.Bid+by, r.Ask+by }

// fitted returns the one group of some rows, which is told of these dividends.
func fitted(t *testing.T, rows []Row, given []option.Dividend) *Group {
	t.Helper()
	groups := reference.Must(Fit(t.Context(), rows, Settings{Calendar: everyDay,
		Dividends: func(_ *Row, years float64) ([]option.Dividend, error) { return within(given, years), nil }}))
	if len(groups) != 1 {
		t.Fatalf("%d groups", len(groups))
	}
	return groups[0]
}

// The truth is the decision in the world that made the quotes. No advice may lose a cent against
// it, and each must gain what it says, to the interest of a fifth of a night on the strike.
func TestAdviceIsThatOfTheTrueMarket(t *testing.T) {
	wideAndOff := func(by float64) func(r *Row) {
		return func(r *Row) {
			if r.Expiry == 2*day {
				r.Ask += 0.6 + by*r.Type.Sign()
				r.Quote = (r.Bid + r.Ask) / 2
			}
		}
	}
	for name, c := range map[string]struct {
		world
		told   bool
		change func(r *Row)
	}{
		"plain":                {},
		"borrow":               {world: world{yield: 0.15}},
		"dear borrow":          {world: world{yield: 1.5}},
		"dear funding":         {world: world{yield: -0.02}},
		"eve":                  {world: world{dividends: paying(1, 0.8)}, told: true},
		"dividend":             {world: world{dividends: paying(12, 0.8)}, told: true},
		"untold dividend":      {world: world{dividends: paying(12, 0.8)}},
		"untold, at an expiry": {world: world{dividends: paying(9, 0.5)}},
		"wide, calls high":     {change: wideAndOff(0.2)},
		"wide, puts high":      {change: wideAndOff(-0.2)},
		"spot a little high":   {change: func(r *Row) { r.Spot, r.SpotRule = 100.03, market.ObeySpot }},
		"spot contradicted":    {change: func(r *Row) { r.Spot, r.SpotRule = 100.4, market.ObeySpot }},
		"spot implied":         {change: func(r *Row) { r.Spot, r.SpotRule = nan, market.ImplySpot }},
	} {
		rows, given := c.rows(), []option.Dividend(nil)
		if c.change != nil {
			changed(rows, c.change)
		}
		if c.told {
			given = c.dividends
		}
		fitted(t, rows, given)
		var due, advised int
		for i := range rows {
			m := rows[i].Mark(within(given, rows[i].Expiry))
			got, want := reference.Must(m.Advise(0, false)), HolderOn(everyDay).Advise(c.option(m.Contract), wednesday, true)
			if want.Exercise {
				due++
			}
			switch {
			case got.Exercise && want.Exercise:
				advised++
				// The error of a gain is that of the yield, or near the boundary of the spot and the vol.
				reference.Near(t, []any{name, m.Contract}, got.Gain, want.Gain, 0.003+0.05*want.Gain+0.1*m.Strike*math.Abs(c.yield)*day)
			case got.Exercise && want.Gain < -0.01:
				t.Errorf("%s: exercising %v loses %.3f", name, m.Contract, -want.Gain)
			}
		}
		if due == 0 || advised < due*3/4 {
			t.Errorf("%s: %d of %d exercises are advised", name, advised, due)
		}
	}
}

func TestTheImpliedSpotGivenBackGivesTheSameAdvice(t *testing.T) {
	w := world{yield: -0.02}
	implied := changed(w.rows(), func(r *Row) { r.SpotRule = market.ImplySpot })
	spot := fitted(t, implied, nil).Market.Spot
	given := changed(w.rows(), func(r *Row) { r.Spot, r.SpotRule = spot*(1+1e-12), market.ObeySpot })
	fitted(t, given, nil)
	for i := range given {
		reference.Near(t, given[i].Contract, given[i].Mark(nil).AdviceYield, implied[i].Mark(nil).AdviceYield, 1e-4) // the search for a yield stops at 1e-7 over two days
	}
}

func TestWithNoCalendarAdviceAgreesWithTheFairPrice(t *testing.T) {
	rows := world{yield: -0.1}.rows()
	reference.Must(Fit(t.Context(), rows, Settings{}))
	for i := range rows {
		m := rows[i].Mark(nil)
		fair := m.At(m.FairVol)
		want := m.Type == option.Put && m.Strike > 100 && reference.Must(fair.Price()) == m.Payoff(m.Spot)
		if a := reference.Must(m.Advise(day, false)); a.Exercise != want {
			t.Errorf("%v: %+v", m.Contract, a)
		}
	}
}

func TestStepsInTheForward(t *testing.T) {
	for name, c := range map[string]struct {
		world
		given           []option.Dividend
		denied, missing *Step // Implied is the true amount
	}{
		"none":        {},
		"borrow":      {world: world{yield: 0.3}},
		"right":       {world: world{dividends: paying(12, 0.8)}, given: paying(12, 0.8)},
		"on expiry":   {world: world{dividends: paying(16, 2)}, given: paying(16, 2)},
		"a cent more": {world: world{dividends: paying(12, 0.8)}, given: paying(12, 0.75)},
		"untold":      {world: world{dividends: paying(12, 0.8)}, missing: &Step{9 * day, 16 * day, 0, 0.8}},
		"tomorrow":    {world: world{dividends: paying(1, 0.8)}, missing: &Step{0, 2 * day, 0, 0.8}},
		"not paid":    {given: paying(1, 0.8), denied: &Step{0, 2 * day, 0.8, 0}},
		"a week soon": {world: world{dividends: paying(12, 0.8)}, given: paying(5, 0.8), denied: &Step{2 * day, 9 * day, 0.8, 0}},
		"a year's":    {world: world{dividends: paying(12, 0.8)}, given: paying(12, 3.2), denied: &Step{9 * day, 16 * day, 3.2, 0.8}},
		"a special":   {world: world{dividends: paying(12, 3)}, given: paying(12, 0.5), denied: &Step{9 * day, 16 * day, 0.5, 3}},
	} {
		denied, missing := fitted(t, c.rows(), c.given).Steps()
		for _, pair := range [][2]*Step{{denied, c.denied}, {missing, c.missing}} {
			got, want := pair[0], pair[1]
			if got == nil && want == nil {
				continue
			}
			// An expiry shows from half of a dividend to all of it, give or take two ticks.
			if got == nil || want == nil || got.From != want.From || got.To != want.To || got.Given != want.Given ||
				got.Implied < want.Implied/2-0.02 || got.Implied > want.Implied+0.02 {
				t.Errorf("%s: got %+v, want %+v", name, got, want)
			}
		}
	}
}

func TestAGivenYieldThatTheQuotesDeny(t *testing.T) {
	for given, want := range map[float64]bool{0: true, 0.25: false, 0.3: false, 0.5: true} {
		g := fitted(t, changed(world{yield: 0.3}.rows(), func(r *Row) { r.ImplyYield, r.Yield = false, given }), nil)
		term, denied := g.DeniedYield()
		if denied != want || term.Years != 44*day || g.First().Yield != given {
			t.Errorf("a yield of %g gives %+v, %v", given, term, denied)
		}
		reference.Near(t, "the quotes' yield", term.Yield, 0.3, 0.001) // a cent in 44 days
	}
}

func TestTheVolOfPriceAndGreeks(t *testing.T) {
	rows := world{}.rows()
	given, none, wide, stale := find(rows, option.Call, 105, 44), find(rows, option.Put, 95, 44), find(rows, option.Put, 105, 44), find(rows, option.Call, 110, 44)
	given.Vol = 0.5
	none.Quote, none.Bid, none.Ask = nan, nan, nan
	wide.Bid, wide.Ask = wide.Bid-0.9, wide.Ask+0.9 // a fifth of the vol is worth 0.78
	narrower := find(rows, option.Call, 100, 44)
	narrower.Bid, narrower.Ask = narrower.Bid-0.6, narrower.Ask+0.6
	stale.shift(3)
	rows = append(rows, *given)
	expiring := &rows[len(rows)-1]
	expiring.Expiry, expiring.Vol = 0, nan
	at := func(r *Row) *Row { return find(rows, r.Type, r.Strike, 44) }
	fitted(t, rows, nil)
	for r, want := range map[*Row]Basis{at(given): GivenVol, at(none): FairForNone, at(wide): FairForVague, at(narrower): OwnVol,
		at(stale): FairForStray, find(rows, option.Put, 130, 44): FairForVague} {
		m := r.Mark(nil)
		vol := map[Basis]float64{GivenVol: 0.5, OwnVol: m.IV}[want]
		if vol == 0 {
			vol = m.FairVol
		}
		if m.Basis != want && m.Strike != 130 || m.Vol != vol || m.AdviceVol != map[bool]float64{true: 0.5, false: m.FairVol}[want == GivenVol] {
			t.Errorf("%v has basis %d, not %d, and vols of %g and %g", r.Contract, m.Basis, want, m.Vol, m.AdviceVol)
		}
		if m.Strike != 130 {
			reference.Near(t, r.Contract, m.FairVol, 0.3, 0.002) // two cents
		}
	}
	if m := expiring.Mark(nil); m.Basis != Expiring {
		t.Errorf("at expiry the basis is %d", m.Basis)
	}
	if m := at(stale).Mark(nil); !(m.IV > 0.5) {
		t.Errorf("a stray's own vol is %g", m.IV)
	}
}

func TestAloneAQuoteHasItsOwnVolOrNone(t *testing.T) {
	rows := changed(world{}.rows(), func(r *Row) { r.ImplyYield, r.Spot = false, 99 })
	reference.Must(Fit(t.Context(), rows, Settings{Own: true, Calendar: everyDay}))
	if m := find(rows, option.Put, 100, 44).Mark(nil); m.Basis != OwnVol || m.FairVol != m.IV || m.Holder != nil || m.Spot != 99 {
		t.Errorf("a put at the money has %+v", m)
	}
	if m := find(rows, option.Put, 130, 44).Mark(nil); m.Basis != NoVol || m.NoIV == nil {
		t.Errorf("a put below its exercise value has %+v", m)
	}
}

func TestWhichRowsShareAMarket(t *testing.T) {
	const hour = calendar.Date(1.0 / 24)
	twice := func(change func(r *Row)) []Row { return append(world{}.rows(), changed(world{}.rows(), change)...) }
	for name, c := range map[string]struct {
		rows []Row
		want int
	}{
		"repeated":         {twice(func(*Row) {}), 1},
		"two stocks":       {twice(func(r *Row) { r.Underlying = "B" }), 2},
		"two days":         {twice(func(r *Row) { r.Now++ }), 2},
		"two snapshots":    {twice(func(r *Row) { r.Spot = 100.1 }), 2},
		"a future for all": {changed(world{}.rows(), func(r *Row) { r.Spot += r.Expiry }), 5},
		"one sweep":        {changed(world{}.rows(), func(r *Row) { r.Spot += r.Type.Sign() / 2 }), 1},
		"far apart":        {changed(world{}.rows(), func(r *Row) { r.Spot += 2 * r.Type.Sign() }), 2},
		"over an hour":     {changed(world{}.rows(), func(r *Row) { r.Now += 11*hour + calendar.Date(r.Strike/130)*hour }), 1},
	} {
		if got := len(reference.Must(Fit(t.Context(), c.rows, Settings{}))); got != c.want {
			t.Errorf("%s: %d markets, want %d", name, got, c.want)
		}
	}
}

func TestASweepIsMovedToOneSpot(t *testing.T) {
	// The puts were quoted with the stock 50 cents lower, and the calls before them.
	rows := changed(world{}.rows(), func(r *Row) {
		if r.Type == option.Put {
			o := world{}.option(r.Contract)
			before := reference.Must(o.Price())
			o.Spot, r.Spot = 99.5, 99.5
			r.shift(reference.Must(o.Price()) - before)
		}
	})
	g := fitted(t, rows, nil)
	reference.Near(t, "yield", g.Market.Yield(44*day), 0, 0.001) // a cent; unmoved, it would be 2%
	reference.Near(t, "the puts' own spot", find(rows, option.Put, 100, 44).Spot, 99.5, 0)
}

func TestTheSpotOfRows(t *testing.T) {
	rows := changed(world{}.rows(), func(r *Row) { r.Spot = 101 })
	g := fitted(t, rows, nil)
	reference.Near(t, "given", g.GivenSpot, 101, 0)
	reference.Near(t, "used", rows[7].Spot, 100, 0.01) // a tick

	calls := func(spot float64) []Row {
		return changed(slices.DeleteFunc(world{}.rows(), func(r Row) bool { return r.Type == option.Put }), func(r *Row) { r.Spot, r.SpotRule = spot, market.ImplySpot })
	}
	if g := fitted(t, calls(nan), nil); !errors.Is(g.Err, market.ErrNoSpot) {
		t.Errorf("calls alone give %v", g.Err)
	}
	if g := fitted(t, calls(100), nil); g.Err != nil || g.Market.Spot != 100 || g.ImpliedYields() != 0 || !g.HasVols() {
		t.Errorf("calls with a spot give %+v", g)
	}
}

func TestAnAdoptedRowKeepsTheForward(t *testing.T) {
	g := fitted(t, world{yield: 0.1}.rows(), nil)
	for _, rate := range []float64{nan, 0.06} {
		r := Row{Contract: option.Contract{Type: option.Put, Strike: 101, Expiry: 30 * day}, Market: option.Market{Spot: nan, Rate: rate, Vol: nan}, Now: wednesday, ImplyYield: true}
		g.Adopt(&r)
		m := r.Mark(nil)
		reference.Near(t, "forward", m.Forward(), 100*math.Exp(-0.06*30*day), 0.01) // a tick
		reference.Near(t, "vol", m.Vol, 0.3, 0.001)
		reference.Near(t, "gap", g.Gap(&r), 7*day, 1e-15)
	}
}
