package market

import (
	"fmt"
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/option"
	"snell/functions/vanilla"
)

func quote(kind option.Type, strike, bid, ask float64) Quote {
	return Quote{Contract: option.Contract{Type: kind, Strike: strike, Expiry: 0.25}, Bid: bid, Ask: ask}
}

func TestOnlySoundQuotesAreUsed(t *testing.T) {
	expired := quote(option.Put, 100, 1, 2)
	expired.Expiry = 0
	for _, q := range []Quote{expired, quote(0, 100, 1, 2), quote(option.Put, 0, 1, 2), quote(option.Put, 100, -1, 2), quote(option.Put, 100, 0, 0),
		quote(option.Put, 100, 2, 1), quote(option.Put, 100, 1, math.Inf(1)), quote(option.Put, 100, math.NaN(), 1)} {
		if byExpiry([]Quote{q}) != nil {
			t.Errorf("%+v is used", q)
		}
	}
	seconds, minutes := quote(option.Put, 100, 1.2, 1.4), quote(option.Put, 100, 0, 1)
	seconds.Expiry, minutes.Expiry = 0.25+minute/3, 0.25+2*minute
	if got := byExpiry([]Quote{minutes, quote(option.Put, 100, 1, 2), seconds}); len(got) != 2 || len(got[0]) != 1 || got[0][0].Bid != 1.2 {
		t.Errorf("of two quotes on one contract, and a later one: %v", got)
	}
}

func TestNoise(t *testing.T) {
	heavy := quote(option.Put, 100, 1, 1.2)
	heavy.Weight = 4
	for q, want := range map[Quote]float64{quote(option.Put, 100, 1, 1.2): 0.1, heavy: 0.05, quote(option.Put, 100, 2, 2): 0.013,
		quote(option.Put, 10, 2, 2): 0.011, quote(option.Put, 100, 2.0001, 2.0001): 5e-4} {
		near(t, fmt.Sprint(q), q.noise(), want, 1e-12)
	}
}

func TestPairsNearestTheMoneyComeFirst(t *testing.T) {
	var quotes []Quote
	for strike, q := range map[float64][4]float64{90: {0.5, 0.6, 10, 11}, 100: {3, 3.1, 3.5, 3.6}, 105: {6, 6.2, 1, 1.1}, 101: {3, 4, 0, 7}, 95: {0, 1, 0, 9}} {
		quotes = append(quotes, quote(option.Put, strike, q[0], q[1]), quote(option.Call, strike, q[2], q[3]))
	}
	var strikes []float64
	for _, p := range pairsOf(byExpiry(append(quotes, quote(option.Call, 110, 1, 2), quote(option.Put, 120, 20, 21), quote(option.Call, 120, 0, 0.1)))[0]) {
		strikes = append(strikes, p.put.Strike)
	}
	if got := fmt.Sprint(strikes); got != "[100 105 90 120]" {
		t.Error(got)
	}
}

// A mark's error is its half spread in vols, which inverting the bid and the ask gives too.
func TestAMarksVarianceIsThatOfItsSpread(t *testing.T) {
	o := vanilla.Option{Contract: option.Contract{Type: option.Call, Strike: 110, Expiry: 0.25}, Style: option.European, Market: option.Market{Spot: 100, Rate: 0.04, Yield: 0.01, Vol: 0.3}}
	price := european.Price(o.Contract, o.Market)
	low, _ := o.ImpliedVol(price - 0.05)
	high, _ := o.ImpliedVol(price + 0.05)
	m, _ := newMark(o, price, 0.05)
	near(t, "strike", m.strike, (math.Log(1.1)-0.03/4)*2, 1e-12)
	near(t, "vol", m.logVol, math.Log(0.3), 1e-9)
	near(t, "variance", m.variance, math.Pow(math.Log(high/low)/2, 2)+1e-6, 1e-7) // the second-order term
}

func TestTheVolAtTheMoneyIgnoresTheWings(t *testing.T) {
	marks := []mark{{strike: -0.9, logVol: math.Log(0.45), variance: 1e-4}, {strike: 0.01, logVol: math.Log(0.3), variance: 1e-4},
		{strike: -0.01, logVol: math.Log(0.6), variance: 0.5}, {strike: 3, logVol: 0, variance: 2}}
	s := newSmile(0.25, marks)
	near(t, "vol", s.atm, 0.3, 3e-4) // the wing has a 1,600th of the weight, and the wide quote less
	if s.vague != 1 || s.low != -0.9 || s.high != 0.01 {
		t.Errorf("%+v", s)
	}
}

func TestAnImpliedSpotIgnoresTheGivenOne(t *testing.T) {
	in := Inputs{Quotes: world{spot: 100, rate: 0.04, exact: true, days: []float64{30}}.quotes(t), Spot: 100.05, SpotRule: ImplySpot, Rate: Flat(0.04)}
	m := fit(t, in)
	near(t, "spot", m.Spot, 100, 1e-3) // the model's prices are taken to be good to half of that
	if in.SpotRule = CheckSpot; m.Contradicted || fit(t, in).Spot != 100.05 {
		t.Error("a month's carry does not explain five cents")
	}
}

func TestPairsThatDisagreeDoNotOverruleTheSpot(t *testing.T) {
	for scatter, want := range map[float64]bool{0.05: true, 2.5: false} {
		var quotes []Quote
		for i, strike := range []float64{119, 120, 121, 122} {
			gap := 120 - strike + scatter*float64(2*(i%2)-1)
			quotes = append(quotes, quote(option.Call, strike, 3.9+gap/2, 4.1+gap/2), quote(option.Put, strike, 3.9-gap/2, 4.1-gap/2))
		}
		if m := fit(t, Inputs{Quotes: quotes, Spot: 100, SpotRule: CheckSpot}); m.Contradicted != want {
			t.Errorf("with a scatter of %g the spot is %g", scatter, m.Spot)
		}
	}
}

func TestForward(t *testing.T) {
	o := vanilla.Option{Contract: option.Contract{Expiry: 1}, Market: option.Market{Spot: 50, Rate: 0.05, Yield: 0.01}, Dividends: []option.Dividend{{Time: 0.25, Amount: 2}}}
	near(t, "forward", Forward(&o), (50*math.Exp(0.01)-2)*math.Exp(0.03), 1e-12)
	o.Dividends[0].Amount = 60
	near(t, "with nothing left", Forward(&o), 50e-6*math.Exp(0.04), 1e-15)
}

func TestManyQuotesWithDividendsAreThinned(t *testing.T) {
	w := world{spot: 100, rate: 0.04, dividends: []option.Dividend{{Time: 0.1, Amount: 1}}}
	var quotes []Quote
	for strike := 75.0; strike <= 105; strike += 0.25 {
		o := w.option(option.Contract{Type: option.Put, Strike: strike, Expiry: 0.25})
		price, _ := o.Price()
		quotes = append(quotes, quote(option.Put, strike, price-0.01, price+0.01))
	}
	v := vols(t, Inputs{Quotes: quotes, Spot: 100, Rate: Flat(0.04), Dividends: w.dividends})
	for _, q := range quotes {
		vol, _ := v.At(q.Contract)
		near(t, "vol", vol, w.option(q.Contract).Vol, 5e-4) // half a cent at the lowest strike
	}
	if n := v.Smiles()[0].Quotes; n != mostCostly {
		t.Errorf("%d vols were backed out", n)
	}
}

func TestAPanelIsPooledAtOneLevel(t *testing.T) {
	var samples []Sample
	for i := range 20 {
		level := 0.2 + 0.01*float64(i)
		o := vanilla.Option{Contract: option.Contract{Type: option.Put, Strike: 90 + float64(i), Expiry: 0.24 + 0.02*float64(i%2)}, Market: option.Market{Spot: 100, Vol: level}}
		samples = append(samples, Sample{o, european.Price(o.Contract, o.Market), 0.01, 0.25 / level})
	}
	v, err := fit(t, Inputs{Spot: 100}).Pool(t.Context(), [][]Sample{samples})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "vol", v.Smooth(-0.05, 0.25), 0.25, 1e-6) // the implied vols' own error
	near(t, "time", v.Smiles()[0].Years, 0.25, 1e-12)
}
