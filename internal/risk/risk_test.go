package risk

import (
	"math"
	"testing"

	"snell/functions/option"
	"snell/functions/vanilla"
	"snell/internal/marks"
	. "snell/internal/reference"
)

const day = 1.0 / 365

func position(kind option.Type, style option.Style, strike, days, shares float64, dividends ...option.Dividend) *Position {
	return &Position{Shares: shares, Mark: marks.Alone(&vanilla.Option{Style: style, Dividends: dividends,
		Contract: option.Contract{Type: kind, Strike: strike, Expiry: days * day}, Market: option.Market{Spot: 49, Rate: 0.05, Vol: 0.2}})}
}

func blackScholesCall(spot, strike, years, vol float64) float64 {
	cdf := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
	spread, present := vol*math.Sqrt(years), strike*math.Exp(-0.05*years)
	d := math.Log(spot/present)/spread + spread/2
	return spot*cdf(d) - present*cdf(d-spread)
}

// The call of 20 weeks is Hull's running example on the Greek letters. Each tolerance is half of his last digit.
func TestFiguresAreInMoney(t *testing.T) {
	const shares = -100_000
	f, price, err := position(option.Call, option.European, 50, 0.3846*365, shares).Figures()
	if err != nil {
		t.Fatal(err)
	}
	Near(t, "the price", price, 2.40, 0.005)
	Near(t, "the value", f.Value/shares, 2.40, 0.005)
	Near(t, "delta", f.Delta/shares, 0.522, 0.0005)
	Near(t, "gamma", f.Gamma/shares, 0.066, 0.0005)
	Near(t, "theta", f.Theta/shares, -0.0118, 0.00005)
	Near(t, "vega", f.Vega/shares, 0.121, 0.0005)
	Near(t, "rho", f.Rho/shares, 0.0891, 0.00005)
	Near(t, "money delta", f.MoneyDelta/shares/49, 0.522, 0.0005)
	Near(t, "money gamma", f.MoneyGamma/shares/49/0.49, 0.066, 0.0005)

	total := Figures{1, 2, 3, 4, 5, 6, 7, 8}
	total.Add(Figures{10, 20, 30, 40, 50, 60, 70, 80})
	if total != (Figures{11, 22, 33, 44, 55, 66, 77, 88}) {
		t.Errorf("the sum is %v", total)
	}
}

func TestProfits(t *testing.T) {
	s := Scenarios{SpotMoves: []float64{-0.1, 0.2}, VolMoves: []float64{-0.5, 0.05}, Days: 10}
	stock := position(0, option.American, 0, 0, 300, option.Dividend{Time: 10 * day, Amount: 0.5}, option.Dividend{Time: 11 * day, Amount: 7})
	got := Must(s.Profits(t.Context(), []*Position{position(option.Call, option.European, 50, 90, -200), position(option.Call, option.European, 50, 4, 100), stock}))
	for i, move := range s.SpotMoves {
		for j, vol := range []float64{lowestVol, 0.25} {
			spot, at := 49*(1+move), 2*i+j
			Near(t, "a live call", got[0][at], -200*(blackScholesCall(spot, 50, 80*day, vol)-blackScholesCall(49, 50, 90*day, 0.2)), 1e-9)
			Near(t, "an expired call", got[1][at], 100*(max(spot-50, 0)-blackScholesCall(49, 50, 4*day, 0.2)), 1e-9)
			Near(t, "stock", got[2][at], 300*(spot+0.5-49), 1e-9)
		}
	}
}

func TestNotices(t *testing.T) {
	for strike, gain := range map[float64]float64{45: 0, 52: -3} {
		if n := Must(position(option.Call, option.European, strike, 0, 100).Tonight(day)); !n.Expires || n.Exercise != (gain == 0) || n.Gain != gain {
			t.Errorf("on its last night, the call at %g has %+v", strike, n)
		}
	}
	if n := Must(position(option.Put, option.European, 90, 30, 100).Tonight(day)); n.Exercise {
		t.Error("a European put is exercised early")
	}

	// So deep a call is a forward, and exercising it gains the dividend less the interest on the strike.
	for days, due := range map[float64]bool{5: true, Horizon: true, Horizon + 1: false} {
		n, found, err := position(option.Call, option.American, 20, 60, -500, option.Dividend{Time: days * day, Amount: 1}).AtExDates()
		if err != nil || found != due {
			t.Fatalf("with an ex-date in %g days: %+v, %v", days, n, err)
		}
		if due {
			Near(t, "the eve", n.Years, (days-1)*day, 1e-12)
			Near(t, "the ex-date", n.ExDate, days*day, 1e-12)
			Near(t, "the stake", n.Stake, 500*(math.Exp(-0.05*day)+20*math.Expm1(-0.05*(61-days)*day)), 0.01) // a cent, for the engine
		}
	}
	if n, found, _ := position(option.Put, option.American, 80, 60, 100, option.Dividend{Time: 5 * day, Amount: 1}).AtExDates(); !found || n.Years != 5*day {
		t.Errorf("a deep put waits for the ex-date itself, but has %+v", n)
	}
}
