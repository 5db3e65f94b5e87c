package marks

import (
	"math"
	"testing"

	"snell/functions/option"
	"snell/internal/reference"
)

// weekly returns legs a week apart, with these yields from each to the next and this noise.
func weekly(noise float64, spans ...float64) []leg {
	legs, total := []leg{{years: 7 * day, settled: 7 * day, noise: noise}}, 0.0
	for i, yield := range spans {
		years := float64(i+2) * 7 * day
		total += yield * 7 * day
		legs = append(legs, leg{years: years, settled: years, yield: total / years, noise: noise})
	}
	return legs
}

func TestRunningYield(t *testing.T) {
	const point = 0.01 * 7 * day / math.Sqrt2 // the noise that leaves a span's yield a point in doubt
	for name, c := range map[string]struct {
		legs []leg
		want float64
	}{
		"one span":              {weekly(0, 0.3), 0},
		"a borrow":              {weekly(0, 0.3, 0.3, 0.3), 0.3},
		"less its error":        {weekly(4*point, 0.3, 0.3, 0.3, 0.3), 0.28},
		"funding":               {weekly(point, -0.02, -0.01, -0.02, -0.03), -0.015},
		"noise":                 {weekly(4*point, 0.01, 0.01, 0.01, 0.01), 0},
		"a dividend":            {weekly(0, 0, 0.4, 0), 0},
		"one seen by degrees":   {weekly(point, 0, 0.3, 0.08, 0.05), 0.01},
		"two, the lower counts": {weekly(0, -0.01, -0.02), -0.02},
	} {
		reference.Near(t, name, runningYield(c.legs), c.want, 1e-12)
	}
}

func TestAPayoutMustLast(t *testing.T) {
	for want, shown := range map[float64][]float64{0.007: {0.005, 0.007, 0.008}, 0.004: {0.002, 0.009, 0.009}, -0.001: {0.005, 0.005, -0.001}, 0.003: {0.003}} {
		var legs []leg
		for _, share := range shown {
			legs = append(legs, leg{settled: 0.1, yield: 0.02 + (share+forwardNoise)/0.1})
		}
		reference.Near(t, shown, (&carry{running: 0.02}).payout(legs), want, 1e-12)
	}
}

func TestNoYieldIsFarBelowTheRunningOne(t *testing.T) {
	for running, want := range map[float64]float64{0.2: -0.03, -0.05: -0.08} {
		reference.Near(t, running, (&carry{running: running}).nearest(-1.2, 0.5), want, 1e-12)
	}
}

func TestAnImpliedYieldIsNeverDenied(t *testing.T) {
	if term, denied := fitted(t, world{yield: 0.3}.rows(), nil).DeniedYield(); denied || term.Years != 0 {
		t.Errorf("%+v", term)
	}
}

func TestYearsCountFromTheGroupsMoment(t *testing.T) {
	g := Group{Now: wednesday + 0.625}
	for _, c := range []struct {
		r    Row
		want float64
	}{{Row{Now: wednesday + 0.5}, 1 - day/8}, {Row{Now: wednesday - 1}, 1 - day}, {Row{}, 1}} {
		c.r.Expiry = 1
		reference.Near(t, c.r.Now, g.years(&c.r), c.want, 1e-12)
	}
}

func TestLastPricesCountOnlyWhereNothingIsQuoted(t *testing.T) {
	for want, keep := range map[float64]func(r *Row) bool{0.3: func(r *Row) bool { return r.Type == option.Put && r.Strike == 100 }, 0.6: func(*Row) bool { return false }} {
		rows := changed(world{}.rows(), func(r *Row) {
			if !keep(r) {
				o := world{}.option(r.Contract)
				o.Vol = 0.6
				r.Quote, r.Bid, r.Ask, r.Stale = reference.Must(o.Price()), nan, nan, true
			}
		})
		reference.Near(t, "vol", fitted(t, rows, nil).FairVol(option.Contract{Type: option.Call, Strike: 100, Expiry: 44 * day}), want, 0.001) // a cent
	}
}
