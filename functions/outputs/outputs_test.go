package outputs

import (
	"math"
	"strings"
	"testing"

	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/functions/vanilla"
	"snell/internal/marks"
	. "snell/internal/reference"
)

func TestParse(t *testing.T) {
	for want, given := range map[string][]any{
		"price,delta,gamma,theta,vega,rho": {nil, 0, " , "}, "yieldrho,price,futuresrho": {"Yield Rho; price,", nil, "futures_rho"},
		`outputs has "zomma"`: {"price, zomma"}, "outputs is 3": {3},
	} {
		list, err := Parse(cell.Of(given).Cells...)
		if err == nil && list.String() != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%v gives %v, %v", given, list, err)
		}
	}
}

func year(kind option.Type, rate, yield float64, dividends ...option.Dividend) *vanilla.Option {
	return &vanilla.Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 100, Rate: rate, Yield: yield, Vol: 0.2}, Dividends: dividends}
}

// alone asks for one output, so that it cannot lean on what another has computed.
func alone(o *vanilla.Option, output Output) cell.Value {
	out := make([]cell.Value, 1)
	Must(0, List{output}.Fill(out, o, read.Clock{}))
	return out[0]
}

func number(v cell.Value) float64 {
	if x, ok := v.Float(); ok {
		return x
	}
	return math.NaN()
}

// The expected values are the Black-Scholes formula and differences of it, in a desk's units.
func TestUnits(t *testing.T) {
	const spot, years, rate, yield, vol = 0, 1, 2, 3, 4
	type inputs = [5]float64
	price := func(x inputs) float64 {
		cdf := func(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
		v := x[vol] * math.Sqrt(x[years])
		d1 := (math.Log(x[spot]/100)+(x[rate]-x[yield])*x[years])/v + v/2
		return 100*math.Exp(-x[rate]*x[years])*cdf(v-d1) - x[spot]*math.Exp(-x[yield]*x[years])*cdf(-d1)
	}
	at := inputs{90, 1, 0.05, 0.02, 0.2}
	per := func(unit float64, input int, f func(inputs) float64) func(inputs) float64 {
		return func(x inputs) float64 {
			up, down, step := x, x, 1e-4*at[input]
			up[input], down[input] = x[input]+step, x[input]-step
			return unit * (f(up) - f(down)) / (2 * step)
		}
	}
	delta, vega, rho, yieldRho := per(1, spot, price), per(0.01, vol, price), per(0.01, rate, price)(at), per(0.01, yield, price)(at)
	o := year(option.Put, at[rate], at[yield])
	o.Spot, o.Style = at[spot], option.European
	for output, want := range map[Output]float64{
		Price: price(at), European: price(at), Fair: price(at), FairVol: 0.2, TimeValue: price(at) - 10, Forward: 90 * math.Exp(0.03),
		Delta: delta(at), Gamma: per(1, spot, delta)(at), Theta: per(-1.0/365, years, price)(at), Vega: vega(at), Rho: rho, YieldRho: yieldRho, FuturesRho: rho + yieldRho,
		Vanna: per(0.01, vol, delta)(at), Volga: per(0.01, vol, vega)(at), Charm: per(-1.0/365, years, delta)(at),
	} {
		tolerance := 1e-6 // of the differences here
		if output == Vanna || output == Volga || output == Charm {
			tolerance = 5e-3 // Snell's are differences too, with wider steps; a wrong unit is off by 1% at the least
		}
		Near(t, output, number(alone(o, output))/want, 1, tolerance)
	}
	m, out := marks.Alone(o), make([]cell.Value, 3)
	m.Future, m.Bid, m.Ask = true, price(inputs{90, 1, 0.05, 0.02, 0.19}), price(inputs{90, 1, 0.05, 0.02, 0.21})
	Must(0, List{Rho, BidIV, AskIV}.FillMark(out, &m))
	for i, want := range []float64{rho + yieldRho, 0.19, 0.21} {
		Near(t, "a future's rho, and the vols of a spread", number(out[i]), want, 1e-7)
	}
}

func TestEarlyExercise(t *testing.T) {
	// The textbook put is worth 6.0904, of which 5.5735 is European, and is exercised at 80.88.
	put := year(option.Put, 0.05, 0)
	Near(t, "premium", number(alone(put, EarlyPremium)), 6.0904-5.5735, 1e-4)
	Near(t, "boundary", number(alone(put, Boundary)), 80.88, 0.01)
	for spot, want := range map[float64]bool{70: true, 90: false} {
		put.Spot = spot
		if gain := number(alone(put, ExerciseGain)); alone(put, Exercise) != cell.Bool(want) || !(gain == 0 && want || gain < 0 && !want) { // with no calendar, holding is never worth less
			t.Errorf("at %v the gain is %v", spot, gain)
		}
	}
	put.Expiry, put.Style = 0, option.European
	for spot, want := range map[float64]bool{99.5: true, 101: false} {
		put.Spot = spot
		if alone(put, Exercise) != cell.Bool(want) || alone(put, Boundary) != cell.Number(100) {
			t.Errorf("the advice at expiry is wrong at %v", spot)
		}
	}
	// Just before a call's only ex-date, exercise at the critical spot is worth the European call after it.
	call := year(option.Call, 0.05, 0, option.Dividend{Time: 0.5, Amount: 4})
	critical, after := number(alone(call, ExDateBoundary)), year(option.Call, 0.05, 0)
	after.Spot, after.Expiry = critical-4, 0.5
	Near(t, "ex-date boundary", number(alone(after, European)), critical-100, 2e-6*critical) // the engine's stated accuracy
	Near(t, "next ex-date", number(alone(call, NextExDate)), 0.5, 0)
}

func TestWhyThereIsNoValue(t *testing.T) {
	european := year(option.Put, 0.05, 0)
	european.Style = option.European
	small := year(option.Call, 0.05, 0, option.Dividend{Time: 0.5, Amount: 0.1})
	for _, c := range []struct {
		o      *vanilla.Option
		output Output
		want   string
	}{
		{european, Boundary, "European"}, {european, ExerciseGain, "European"}, {european, NextExDate, "no ex-date"}, {european, BidIV, "need a bid"},
		{small, ExDateBoundary, "not optimal at any spot"}, {small, Boundary, "wait for the next ex-date"},
		{year(option.Call, 0.05, 0, option.Dividend{Time: 0.001, Amount: 0.1}), Boundary, "less than the interest"},
		{year(option.Call, 0.05, 0), Boundary, "yields nothing"}, {year(option.Put, 0, 0.02), Boundary, "earns no interest"},
		{year(option.Put, -0.02, -0.01), Boundary, "earns no interest"}, {year(option.Put, -0.02, -0.021), Boundary, "nearer to expiry"},
	} {
		code, message := alone(c.o, c.output).Failure()
		if code != cell.NoValue || !strings.Contains(message, c.want) || c.output == Boundary && WhyHold(c.o, read.Clock{}) != message {
			t.Errorf("%v of %+v gives %s %s", c.output, c.o, code, message)
		}
	}
}
