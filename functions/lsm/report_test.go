package lsm

import (
	"math"
	"slices"
	"testing"

	"snell/functions/european"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
	"snell/functions/regress"
	"snell/functions/stochvol"
	"snell/functions/vanilla"
	. "snell/internal/reference"
)

// A rate of 20% makes early exercise worth about a fifth of these puts, so that a fault in the rule shows.
const highRate = 0.2

func heldPut(spot, years float64) float64 {
	return european.Price(option.Contract{Type: option.Put, Strike: 100, Expiry: years}, option.Market{Spot: spot, Rate: highRate, Yield: asset.Yield, Vol: asset.Vol})
}

func halfYearOn(spot, z float64) float64 {
	return spot * math.Exp((highRate-asset.Yield-asset.Vol*asset.Vol/2)/2+asset.Vol*math.Sqrt(0.5)*z)
}

// twoDatePut is the value with exercise at half a year and at a year, by one integral.
func twoDatePut(spot float64) float64 {
	var breaks []float64
	for z := -8.0; z < 8; z += 0.05 {
		breaks = append(breaks, z)
	}
	return math.Exp(-highRate/2) * gauss.Integrate(func(z float64) float64 {
		return normal.PDF(z) * max(100-halfYearOn(spot, z), heldPut(halfYearOn(spot, z), 0.5))
	}, -8, 8, breaks...)
}

func dearPut(dates int) *Contract {
	c := contract("put", dates, asset)
	c.Rate = highRate
	return c
}

func TestReportAgainstAnIntegral(t *testing.T) {
	r := Must(Value(t.Context(), dearPut(2), Settings{Paths: 20_000, Outer: 200, Inner: 20, Seed: 1}, Everything))
	want := twoDatePut(100)
	Near(t, "value", r.Value, want, 4*r.Error)
	Near(t, "upper", r.Upper.Value, want, 4*r.Upper.Error)
	Near(t, "European", r.European.Value, heldPut(100, 1), 1e-12)
	Near(t, "delta", r.Deltas[0].Value, (twoDatePut(101)-twoDatePut(99))/2, 4*r.Deltas[0].Error)

	// With the European value as control, what is left is the noise of the gain from exercise.
	gain := func(power float64) float64 {
		return gauss.Integrate(func(z float64) float64 {
			spot := halfYearOn(100, z)
			return normal.PDF(z) * math.Pow(math.Exp(-highRate/2)*max(100-spot-heldPut(spot, 0.5), 0), power)
		}, -8, 8, -4, -3, -2, -1, -0.5, 0, 1)
	}
	if plain := math.Sqrt((gain(2) - gain(1)*gain(1)) / 20_000); r.Error > plain || r.Upper.Error > 2*plain || r.Deltas[0].Error > plain {
		t.Errorf("the errors are %v, %v and %v, but a multiple of 1 would leave %v", r.Error, r.Upper.Error, r.Deltas[0].Error, plain)
	}

	// The rule exercises below the spot at which holding is worth the payoff. Its 2,000 paths place that within a few.
	edge := bisect(func(s float64) float64 { return 100 - s - heldPut(s, 0.5) }, 50, 100)
	stop := r.Stops[0]
	Near(t, "time", stop.Time, 0.5, 0)
	Near(t, "edge", stop.High, edge, 0.5)
	Near(t, "least payoff", stop.LeastPayoff, 100-stop.High, 1e-12)
	Near(t, "share", stop.Share, normal.CDF(math.Log(edge/halfYearOn(100, 0))/(asset.Vol*math.Sqrt(0.5))), 4*0.5/math.Sqrt(float64(r.Training)))
}

func TestTheErrorIsTheSpreadOverSeeds(t *testing.T) {
	const seeds = 60
	want := twoDatePut(100)
	for e, name := range EstimatorNames {
		var values []float64
		var stated float64
		for seed := range uint64(seeds) {
			r := Must(Value(t.Context(), dearPut(2), Settings{Estimator: Estimator(e), Paths: 2000, Training: 1000, Seed: seed}, ValueOnly))
			values, stated = append(values, r.Value), stated+r.Error/seeds
		}
		mean := meanOf(values)
		t.Logf("%s: the spread is %.2f times the error stated", name, mean.Error*math.Sqrt(seeds)/stated)
		Near(t, name, mean.Value, want, 4*mean.Error)
		// The logarithm of a sample's deviation has the error 1/√(2n).
		Near(t, name, math.Log(mean.Error*math.Sqrt(seeds)/stated), 0, 3/math.Sqrt(2*seeds))
	}
}

// A rule that never exercises early is worth the European value, and the dual bound must make up the rest.
func TestTheBoundHoldsForAPoorRule(t *testing.T) {
	c := dearPut(2)
	w := newWorld(*c, onDates(c), false)
	gap := Must(w.gap(t.Context(), w.never(), []float64{1}, 4000, 1, 1))
	Near(t, "gap", gap.Value, twoDatePut(100)-heldPut(100, 1), 4*gap.Error)
}

func TestContinuousExerciseAgainstTheBoundaryIntegral(t *testing.T) {
	for _, spot := range []float64{100, 70} { // the second is exercised at once
		c := dearPut(0)
		c.Assets[0].Spot = spot
		o := vanilla.Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, Market: option.Market{Spot: spot, Rate: highRate, Yield: asset.Yield, Vol: asset.Vol}}
		r := Must(ValueContinuous(t.Context(), *c, 1, Settings{Paths: 8000, Training: 2000, Outer: 10, Inner: 4, Seed: 1}, Everything))
		want := Must(o.Price())
		Near(t, spot, r.Value, want, 3*r.Error)
		if r.Error > want/100 || r.Upper.Value < r.Value {
			t.Errorf("%v: the value is %v, and the bound %v", spot, r.Estimate, r.Upper)
		}
		if spot == 70 {
			Near(t, "delta", r.Deltas[0].Value, -1, 1e-6)
		}
	}
}

func TestRandomVarianceAgainstHestonsFormula(t *testing.T) {
	c := contract("call", 2, Asset{Spot: 100, Vol: 0.2}) // with no yield it is never exercised early
	c.Model = &stochvol.Model{V0: 0.04, Kappa: 0.5, Theta: 0.04, VolOfVol: 2.5, Rho: -0.9}
	want := Must(c.Model.Europeans(t.Context(), []option.Contract{{Type: option.Call, Strike: 100, Expiry: 1}}, option.Market{Spot: 100, Rate: c.Rate}))[0]
	r := Must(Value(t.Context(), c, Settings{Paths: 8000, Training: 2000, Seed: 1}, ValueOnly))
	Near(t, "call", r.Value, want, 4*r.Error)
	Near(t, "its error", r.Error, 0, want/100)
}

// The chances are from QuantLib 1.29's FdHestonBarrierEngine on 160 × 300 × 100 nodes, as the gap between
// two knock-outs. Half as many nodes move them by under 0.002. A bridge with one variance for the whole
// step makes both chances of a rise 0.02 too high.
func TestTouchesUnderARandomVariance(t *testing.T) {
	for _, c := range []struct {
		stochvol.Model
		paths        int
		rises, falls float64
	}{
		{stochvol.Model{V0: 0.09, Kappa: 1, Theta: 0.04, VolOfVol: 1.2, Rho: -0.8}, 40_000, 0.408, 0.485},
		{stochvol.Model{V0: 0.0426, Kappa: 29, Theta: 0.09, VolOfVol: 4.6, Rho: -0.55}, Effort(5000, 100_000), 0.688, 0.729},
	} {
		terms := contract("SMAX-SMIN", 0, Asset{Spot: 100, Vol: 0.2})
		terms.Rate, terms.Model = 0, &c.Model
		w := newWorld(*terms, throughout(terms, 1, graded), true)
		k, rose, fell := w.walker(), make([]float64, c.paths), make([]float64, c.paths)
		for i := range c.paths {
			state := slices.Clone(w.initial)
			for date := range w.Dates {
				k.advance(state, date)
			}
			if state[w.running+1] >= 110 {
				rose[i] = 1
			}
			if state[w.running+2] <= 90 {
				fell[i] = 1
			}
		}
		up, down := meanOf(rose), meanOf(fell)
		t.Logf("%d moments: %.4f and %.4f", len(w.Dates), up, down)
		Near(t, c, up.Value, c.rises, 3*up.Error+0.01*c.rises) // the steps are promised to 1%
		Near(t, c, down.Value, c.falls, 3*down.Error+0.01*c.falls)
	}
}

func TestOnlyTouchesUnderAWildVarianceGetMoreMoments(t *testing.T) {
	wild, calm := &stochvol.Model{V0: 0.06, Theta: 0.1, VolOfVol: 3}, &stochvol.Model{V0: 0.06, Theta: 0.1, VolOfVol: 2}
	for _, c := range []struct {
		text  string
		model *stochvol.Model
		want  int
	}{
		{"lookbackput", wild, 128}, {"MIN(S,110)-K", wild, 128}, {"IF(S<K,K-S,0)", wild, 64}, {"lookbackput", calm, 64}, {"lookbackput", nil, 64},
		{"lookbackcall", &stochvol.Model{Kind: stochvol.LogVariance, V0: 0.06, Theta: 0.1, VolOfVol: 10}, 128},
		{"lookbackcall", &stochvol.Model{V0: 0.06, Theta: 0.1, VolOfVol: 10}, 256},
	} {
		terms := contract(c.text, 0, asset)
		terms.Model = c.model
		if got := len(throughout(terms, 1, graded)); got != c.want {
			t.Errorf("%s under %v has %d moments, want %d", c.text, c.model, got, c.want)
		}
	}
}

func TestScenariosAgainstAnIntegral(t *testing.T) {
	dice, s := NewDice(1), &Scenarios{Paths: 10_000, Dates: 2, States: make([][]float64, 2)}
	for range s.Paths {
		spot := 100.0
		for date := range s.Dates {
			spot = halfYearOn(spot, dice.NormFloat64())
			s.States[0], s.States[1] = append(s.States[0], spot), append(s.States[1], dice.NormFloat64()) // the second tells nothing
			s.Rewards, s.Discounts = append(s.Rewards, 100-spot), append(s.Discounts, math.Exp(-highRate*float64(date+1)/2))
		}
	}
	for e, name := range EstimatorNames {
		o := Must(s.Value(t.Context(), regress.Spec{}, Estimator(e)))
		Near(t, name, o.Value, twoDatePut(100), 3*o.Error)
		Near(t, name, o.European.Value, heldPut(100, 1), 3*o.European.Error)
		if o.Crossed != (Estimator(e) == Fresh) || o.Foresight.Value <= o.InSample.Value {
			t.Errorf("%s: %+v", name, o)
		}
	}
}
