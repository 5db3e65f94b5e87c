package market

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"snell/functions/calendar"
	"snell/functions/option"
	"snell/functions/vanilla"
)

// world is a market whose truth is known, and which quotes it as an exchange would.
type world struct {
	spot, rate, yield float64
	dividends         []option.Dividend
	style             option.Style
	days              []float64
	// vol is of ln(K/S) and years; nil is 30% with a skew.
	vol func(strike, years float64) float64
	// exact gives lone model prices, and not spreads in cents.
	exact bool
}

var wednesday, _ = calendar.New(2026, 3, 4)

func (w world) option(c option.Contract) vanilla.Option {
	o := vanilla.Option{Contract: c, Style: w.style, Market: option.Market{Spot: w.spot, Rate: w.rate, Yield: w.yield}}
	strike := math.Log(c.Strike / w.spot)
	o.Vol = 0.3 - 0.2*strike + 0.3*strike*strike
	if w.vol != nil {
		o.Vol = w.vol(strike, c.Expiry)
	}
	for _, d := range w.dividends {
		if d.Time <= c.Expiry {
			o.Dividends = append(o.Dividends, d)
		}
	}
	return o
}

func (w world) quotes(t testing.TB) (quotes []Quote) {
	for _, days := range w.days {
		for strike := 80.0; strike <= 120; strike += 2.5 {
			for _, kind := range []option.Type{option.Call, option.Put} {
				o := w.option(option.Contract{Type: kind, Strike: strike, Expiry: days / 365})
				price, err := o.Price()
				if err != nil {
					t.Fatal(err)
				}
				q := Quote{Contract: o.Contract, Style: w.style, Bid: price, Ask: price}
				half := 0.005 + 0.004*price
				if !w.exact {
					q.Bid, q.Ask = max(math.Floor(100*(price-half)), 0)/100, math.Ceil(100*(price+half))/100
				}
				quotes = append(quotes, q)
			}
		}
	}
	return quotes
}

func fit(t testing.TB, in Inputs) *Market {
	t.Helper()
	m, err := Fit(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func vols(t testing.TB, in Inputs) *Vols {
	t.Helper()
	v, err := fit(t, in).Vols(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.8g, want %.8g ± %g", what, got, want, tolerance)
	}
}

func TestTheYieldThatMadeThePricesIsFound(t *testing.T) {
	for name, w := range map[string]world{
		"plain":          {rate: 0.05, yield: 0.02},
		"European":       {rate: 0.08, yield: 0.01, style: option.European},
		"hard to borrow": {rate: 0.04, yield: 1.5, vol: func(_, _ float64) float64 { return 1.2 }},
		"dividend":       {rate: 0.04, yield: 0.01, dividends: []option.Dividend{{Time: 20.0 / 365, Amount: 1}}},
	} {
		w.spot, w.days, w.exact = 100, []float64{9, 93}, true
		m := fit(t, Inputs{Quotes: w.quotes(t), Spot: 100, SpotRule: CheckSpot, Rate: Flat(w.rate), Dividends: w.dividends})
		if m.Contradicted || m.Spot != 100 {
			t.Errorf("%s: the true spot gave way to %g", name, m.Spot)
		}
		for _, term := range m.Terms {
			// The engines' implied vols are good to 1e-5 of themselves, or about 1e-6 of the spot.
			near(t, name+": yield × years", term.Yield*term.Years, w.yield*term.Years, 2e-6)
		}
	}
}

func TestAStaleSpotIsToldFromAPayout(t *testing.T) {
	weekly, monthly := []float64{2, 9, 16, 23, 44}, []float64{16, 107}
	tomorrow := []option.Dividend{{Time: 1.0 / 365, Amount: 1}}
	for _, c := range []struct {
		name string
		world
		given float64
	}{
		{"true", world{days: weekly}, 100},
		{"low", world{days: weekly}, 99.7},
		{"high", world{days: weekly}, 100.3},
		{"high, monthly", world{days: monthly}, 101},
		{"far off", world{days: weekly}, 200},
		{"index", world{days: weekly, style: option.European, yield: 0.015}, 100.4},
		{"true index", world{days: monthly, style: option.European, yield: 0.03}, 100},
		{"unknown dividend", world{days: weekly[:2], dividends: tomorrow}, 100},
		{"unknown dividend, and stale", world{days: weekly[:2], dividends: tomorrow}, 99.5},
		{"borrow", world{days: monthly, yield: 0.6}, 100},
		{"borrow, weekly", world{days: weekly, yield: 0.6}, 100},
		{"hours to go", world{days: []float64{0.1}}, 100.2},
	} {
		c.spot, c.rate = 100, 0.04
		in := Inputs{Quotes: c.quotes(t), Spot: c.given, SpotRule: CheckSpot, Rate: Flat(0.04)}
		m := fit(t, in)
		if m.Contradicted != (c.given != 100) {
			t.Errorf("%s: contradicted is %v, with %g implied", c.name, m.Contradicted, m.ImpliedSpot)
		}
		near(t, c.name+": spot", m.Spot, 100, 0.06) // half the spread of a call 10 in the money
		in.SpotRule = ObeySpot
		if obeyed := fit(t, in); obeyed.Spot != c.given || obeyed.Contradicted != m.Contradicted {
			t.Errorf("%s: obeyed, the spot is %g and contradicted is %v", c.name, obeyed.Spot, obeyed.Contradicted)
		}
	}
}

func TestBadQuotesAndTheirOrderChangeLittle(t *testing.T) {
	w := world{spot: 100, rate: 0.04, yield: 0.01, days: []float64{9, 37, 93}}
	in := Inputs{Quotes: w.quotes(t), SpotRule: ImplySpot, Rate: Flat(0.04)}
	clean := fit(t, in)
	for i := range in.Quotes {
		switch q := &in.Quotes[i]; {
		case q.Strike == 100 && q.Type == option.Call:
			q.Bid, q.Ask = q.Bid+0.8, q.Ask+0.8
		case q.Strike == 95 && q.Type == option.Put:
			q.Bid, q.Ask = q.Ask+1, q.Bid
		case q.Strike == 110:
			q.Bid, q.Ask = 0, 20
		case q.Strike == 85:
			q.Bid = math.NaN()
		}
	}
	spoilt := fit(t, in)
	near(t, "spot", spoilt.Spot, clean.Spot, 0.02) // two ticks
	c := option.Contract{Type: option.Put, Strike: 110, Expiry: 37.0 / 365}
	vol, _ := vols(t, in).At(c)
	near(t, "vol", vol, w.option(c).Vol, 0.005) // the spread of its neighbours

	rand.New(rand.NewPCG(1, 2)).Shuffle(len(in.Quotes), reflect.Swapper(in.Quotes))
	if again, _ := vols(t, in).At(c); again != vol || !slices.Equal(fit(t, in).Terms, spoilt.Terms) {
		t.Error("the order of the quotes shows")
	}
}

func TestFairVolsReachWhereQuotesHaveNone(t *testing.T) {
	w := world{spot: 100, rate: 0.04, days: []float64{2, 9, 37, 93}}
	v := vols(t, Inputs{Quotes: w.quotes(t), Spot: 100, Rate: Flat(0.04)})
	for _, days := range []float64{9, 20, 37, 93} {
		last := math.Inf(1)
		for strike := 90.0; strike < 200; strike += 5 {
			o := w.option(option.Contract{Type: option.Call, Strike: strike, Expiry: days / 365})
			vol, from := v.At(o.Contract)
			if strike <= 110 {
				near(t, "vol", vol, o.Vol, 0.015) // a cent, on the 9-day 110 call of 3 cents
			}
			o.Vol = vol
			price, _ := o.Price()
			if price > last || from != FromSurface {
				t.Errorf("at %g days the %g call is %g, after %g; source %d", days, strike, price, last, from)
			}
			last = price
		}
	}
}

func TestAThinChainBorrows(t *testing.T) {
	contract := func(kind option.Type, strike float64) option.Contract {
		return option.Contract{Type: kind, Strike: strike, Expiry: 0.1}
	}
	call := vanilla.Option{Contract: contract(option.Call, 115), Market: option.Market{Spot: 100, Rate: 0.05, Vol: 0.25}}
	price, _ := call.Price()
	in := Inputs{Spot: 100, Rate: Flat(0.05), Yield: Flat(0), Quotes: []Quote{
		{Contract: call.Contract, Bid: price, Ask: price}, {Contract: contract(option.Put, 115), Bid: 14.5, Ask: 15.4}}}
	v := vols(t, in)
	for c, want := range map[option.Contract]Source{call.Contract: FromOwnQuote, contract(option.Put, 115): FromOtherSide, contract(option.Put, 130): FromNearestStrike} {
		if vol, from := v.At(c); from != want || math.Abs(vol-0.25) > 1e-6 {
			t.Errorf("%v has %g from source %d", c, vol, from)
		}
	}

	in.Quotes, in.Yield = in.Quotes[1:], nil
	m := fit(t, in)
	if _, err := m.Vols(t.Context()); !errors.Is(err, ErrNoVols) || m.Yield(0.1) != 0 || m.Terms[0].Pairs != 0 {
		t.Errorf("a put below its exercise value gives %v and %+v", err, m.Terms)
	}
	in.SpotRule = ImplySpot
	if _, err := Fit(t.Context(), in); !errors.Is(err, ErrNoSpot) {
		t.Errorf("with no pair, the spot gives %v", err)
	}
}

func TestTheClockCountsTradingDaysAndEarnings(t *testing.T) {
	// Each trading day has a variance of 1e-4, and the report of Thursday week moves the price by 5%.
	variance := func(days float64) (sum float64) {
		for day := 1; day <= int(math.Round(days)); day++ {
			sum += 1e-4 * []float64{1, 1, 1, closedDay, closedDay, 1, 1}[day%7]
			if day == 8 {
				sum += 0.05 * 0.05
			}
		}
		return sum
	}
	w := world{spot: 100, rate: 0.04, exact: true, days: []float64{2, 7, 8, 16, 44},
		vol: func(_, years float64) float64 { return math.Sqrt(variance(365*years) / years) }}
	// The report is dated on its day, or on the eve, after whose close it comes.
	for _, day := range []float64{8, 7} {
		v := vols(t, Inputs{Quotes: w.quotes(t), Now: wednesday, Spot: 100, Rate: Flat(0.04), Events: []float64{day / 365}})
		near(t, "move", v.EarningsMove(), 0.05, 1e-4) // the search for the lump stops at 1e-4 of it
		near(t, "the weekend's share", v.Share(2.0/365, 5.0/365, 16.0/365), (variance(5)-variance(2))/variance(16), 1e-4)
		for _, days := range []float64{1, 5, 12, 30, 50} {
			vol, _ := v.At(option.Contract{Type: option.Call, Strike: 100, Expiry: days / 365})
			near(t, "vol", vol, w.vol(0, days/365), 2e-4)
		}
	}
}

func TestCurve(t *testing.T) {
	var c Curve
	near(t, "empty", c.At(1), 0, 0)
	c.Add(1, 0.02)
	c.Add(3, 0.04)
	for years, want := range map[float64]float64{0: 0.02, 1: 0.02, 2: (0.02 + 0.05) / 2, 3: 0.04, 9: 0.04} {
		near(t, "rate", c.At(years), want, 1e-16)
	}
}

func TestTheSpotAllowsForSettlement(t *testing.T) {
	// From a Thursday, by the days to each expiry: the days between the two settlements.
	settled := map[float64]float64{1: 3, 4: 4, 5: 5, 6: 6, 7: 7, 8: 10, 11: 11}
	for _, lagged := range []bool{true, false} {
		var quotes []Quote
		for days, paid := range settled {
			w := world{spot: 100, rate: 0.1, exact: true, style: option.European, days: []float64{days}}
			if lagged {
				w.yield = w.rate * (1 - paid/days)
			}
			quotes = append(quotes, w.quotes(t)...)
		}
		// Two days' interest would be 0.055.
		near(t, "spot", fit(t, Inputs{Quotes: quotes, Now: wednesday + 1, SpotRule: ImplySpot, Rate: Flat(0.1)}).Spot, 100, 1e-4)
	}
}

func TestAnyPairWithVolsImpliesItsYield(t *testing.T) {
	dice := rand.New(rand.NewPCG(3, 4))
	between := func(low, high float64) float64 { return low + (high-low)*dice.Float64() }
	for tried := 0; tried < 300; {
		years := math.Exp(between(math.Log(0.002), math.Log(3)))
		o := vanilla.Option{Contract: option.Contract{Expiry: years}, Style: option.Style(dice.IntN(4) / 3),
			Market: option.Market{Spot: 100, Rate: between(0, 0.15), Yield: between(-0.05, 0.1), Vol: math.Exp(between(-2.5, 0.7))}}
		switch dice.IntN(3) {
		case 0:
			o.Yield = between(0, 2)
		case 1:
			o.Dividends = []option.Dividend{{Time: between(0.01, 1) * years, Amount: between(0, 15)}}
		}
		o.Strike = 100 * math.Exp(between(-1.5, 1.5)*o.Vol*math.Sqrt(years))
		var quotes []Quote
		for _, o.Type = range []option.Type{option.Call, option.Put} {
			price, _ := o.Price()
			less := o
			less.Vol /= 2
			if floor, _ := less.Price(); price > floor+0.01 { // so that it has a vol, by a tick
				quotes = append(quotes, Quote{Contract: o.Contract, Style: o.Style, Bid: price, Ask: price})
			}
		}
		if len(quotes) < 2 {
			continue
		}
		tried++
		// Where a side is nearly exercised, the yield moves its price by a hundredth of the usual.
		if term := ImplyTerm(o, quotes); term.Pairs != 1 || math.Abs(term.Yield-o.Yield)*years > 1e-4 {
			t.Errorf("%+v gives %+v", o, term)
		}
	}
}

func TestOneStrayPairDoesNotOverruleTheSpot(t *testing.T) {
	pair := func(years, half float64) []Quote {
		return []Quote{{Contract: option.Contract{Type: option.Call, Strike: 105, Expiry: years}, Bid: 3 - half, Ask: 3 + half},
			{Contract: option.Contract{Type: option.Put, Strike: 105, Expiry: years}, Bid: 3 - half, Ask: 3 + half}}
	}
	for _, c := range []struct {
		years, half float64
		want        bool
	}{{0.05, 0.02, true}, {0.05, 0, false}, {0.05, 0.8, false}, {0.3, 0.02, false}} {
		if m := fit(t, Inputs{Quotes: pair(c.years, c.half), Spot: 100, SpotRule: CheckSpot}); m.Contradicted != c.want {
			t.Errorf("%+v: the spot is %g", c, m.Spot)
		}
	}
}

func TestExercisedPutsFixTheSpotWhenParityIsVague(t *testing.T) {
	// At a rate that is a point too low, parity at 30 days would be 8 cents off.
	w := world{spot: 100, rate: 0.08, days: []float64{30, 44}, vol: func(_, _ float64) float64 { return 0.1 }}
	near(t, "spot", fit(t, Inputs{Quotes: w.quotes(t), SpotRule: ImplySpot, Rate: Flat(0.07)}).Spot, 100, 0.01) // a tick
}

func TestAWideExpiryLearnsFromItsNeighbours(t *testing.T) {
	w := world{spot: 100, rate: 0.04, days: []float64{30, 37, 44}}
	quotes := w.quotes(t)
	for i, q := range quotes {
		if q.Expiry == 37.0/365 { // the mids are too high, the calls' by 50 cents and the puts' by 25
			quotes[i].Ask += 0.75 + 0.25*q.Type.Sign()
		}
	}
	m := fit(t, Inputs{Quotes: quotes, Spot: 100, Rate: Flat(0.04), Steady: true})
	v, err := m.ThoroughVols(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	// Alone, its vol would be 3 points too high and its forward 25 cents. At least two thirds should go.
	vol, _ := v.At(option.Contract{Type: option.Put, Strike: 100, Expiry: 37.0 / 365})
	near(t, "vol", vol, 0.3, 0.01)
	near(t, "forward", m.Forward(37.0/365), 100*math.Exp(0.04*37/365), 0.08)
}

func BenchmarkFit(b *testing.B) {
	w := world{spot: 100, rate: 0.04, days: []float64{2, 9, 16, 44, 107, 198, 380}}
	in := Inputs{Quotes: w.quotes(b), Now: wednesday, SpotRule: ImplySpot, Rate: Flat(0.04)}
	for b.Loop() {
		vols(b, in)
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(in.Quotes)), "µs/quote")
}

func TestOldTradesInDeepCallsAreNoDividend(t *testing.T) {
	quotes := world{spot: 100, rate: 0.04, days: []float64{9}}.quotes(t)
	for i, q := range quotes {
		last := math.Round(100*q.mid()) / 100
		if q.Type == option.Call && q.Strike <= 90 {
			last += 3
		}
		quotes[i].Bid, quotes[i].Ask = last, last
	}
	m := fit(t, Inputs{Quotes: quotes, Spot: 100, SpotRule: CheckSpot, Rate: Flat(0.04)})
	near(t, "implied spot", m.ImpliedSpot, 100, 0.02) // two ticks
}

func TestARateLeftOutIsNoDividend(t *testing.T) {
	w := world{spot: 100, rate: 0.05, exact: true, days: []float64{9, 16, 23, 30, 37}}
	if m := fit(t, Inputs{Quotes: w.quotes(t), Spot: 100, SpotRule: CheckSpot}); m.Contradicted {
		t.Errorf("the spot gave way to %g", m.Spot)
	}
}
