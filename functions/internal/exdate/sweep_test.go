package exdate

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"snell/functions/option"
	"snell/functions/rollback"
	. "snell/internal/reference"
)

var (
	sweepSize  = flag.Int("sweep", 0, "the contracts that TestSweep draws; docs/performance.md has 20000")
	sweepCache = flag.String("sweep.cache", "", "a file that keeps the fine grid's values from one sweep to the next")
)

// promised is the distance from the grid that the docs state, as a share of the larger of spot and strike.
const promised = 2e-6

// draw returns a listed option: four days to 2½ years; monthly, quarterly or half-yearly dividends,
// from a cent on a spot of 100 to 8% a year; one in eight with a special one of up to a tenth
// of the spot; and one in eight each with an ex-date tomorrow, at expiry, and the day before.
func draw(d Dice) Option {
	o := Option{Contract: option.Contract{Type: option.Type(2*d.IntN(2) - 1), Strike: 100, Expiry: math.Round(d.Spanning(4, 900)) / 365}}
	o.Rate, o.Vol = d.Between(0.002, 0.08), d.Spanning(0.1, 0.8)
	o.Yield = [...]float64{0, d.Between(-0.005, 0.005), d.Between(-0.02, 0.02), d.Between(-0.02, 0.06)}[d.IntN(4)]
	o.Spot = 100 * math.Exp(o.Vol*math.Sqrt(o.Expiry)*d.Between(-2.5, 2.5))
	if d.IntN(10) == 0 {
		o.Style = option.European
	}
	days, period := int(math.Round(o.Expiry*365)), [...]int{91, 91, 91, 30, 182}[d.IntN(5)]
	first := 1 + d.IntN(min(days, period))
	switch d.IntN(8) {
	case 0:
		first = 1
	case 1:
		first = (days-1)%period + 1
	case 2:
		first = (days-2)%period + 1
	}
	o.Dividends = every(first, period, days, o.Spot*d.Spanning(1e-4, 0.02*float64(period)/91))
	if d.IntN(8) == 0 {
		o.Dividends[d.IntN(len(o.Dividends))].Amount = o.Spot * d.Between(0.02, 0.1)
	}
	return o
}

// every returns equal dividends, by days.
func every(first, period, last int, amount float64) (dividends []option.Dividend) {
	for day := first; day <= last; day += period {
		dividends = append(dividends, option.Dividend{Time: float64(day) / 365, Amount: amount})
	}
	return dividends
}

func problem(o *Option) *rollback.Problem {
	return &rollback.Problem{Contract: o.Contract, Style: o.Style, Dividends: o.Dividends,
		Periods: []rollback.Period{{End: o.Expiry, Rate: o.Rate, Yield: o.Yield, Vol: o.Vol}}}
}

// The grid shares no code with this package but the contract's type.
func TestSweep(t *testing.T) {
	size := *sweepSize
	if size == 0 {
		size = Tries(300)
	}
	var fine, misses []float64
	if kept, err := os.ReadFile(*sweepCache); err == nil {
		Must(0, json.Unmarshal(kept, &fine))
	}
	dice := NewDice(14)
	for i := range size {
		o := draw(dice)
		if i == len(fine) {
			fine = append(fine, rollback.Price(problem(&o), o.Spot, rollback.Fine))
		}
		if q, ok := Price(&o); ok {
			scale := max(o.Spot, o.Strike)
			Near(t, o, q.Price, fine[i], promised*scale)
			misses = append(misses, math.Abs(q.Price-fine[i])/scale)
		}
	}
	if *sweepCache != "" {
		Must(0, os.WriteFile(*sweepCache, Must(json.Marshal(fine)), 0o644))
	}
	slices.Sort(misses)
	n, declined := len(misses), size-len(misses)
	t.Logf("%d contracts, %d left to the grid; errors: median %.1e, 99th percentile %.1e, worst %.1e", size, declined, misses[n/2], misses[n*99/100], misses[n-1])
	if declined > size/100 { // each costs fifty prices, so more would show in a chain's time
		t.Errorf("%d of %d contracts are left to the grid", declined, size)
	}
}

// indexChain calls f for contracts like those on an index fund, with a skew, strikes from 7% to
// 190% of the spot, ex-dates on expiry days, and a small implied yield.
func indexChain(f func(o Option)) {
	for _, days := range []int{5, 45, 80, 81, 171, 353, 535, 899} {
		for _, strike := range []float64{50, 100, 150, 180, 190, 200, 250, 400, 600, 700, 740, 800, 900, 1400} {
			for _, yield := range []float64{-0.006, -0.001, 0.005} {
				years := float64(days) / 365
				vol := min(0.17+max(math.Log(740/strike), 0)*0.2/math.Cbrt(years), 2.5)
				for _, first := range []int{1, min(80, days)} {
					for _, kind := range []option.Type{option.Call, option.Put} {
						f(Option{Contract: option.Contract{Type: kind, Strike: strike, Expiry: years},
							Market: option.Market{Spot: 740, Rate: 0.04, Yield: yield, Vol: vol}, Dividends: every(first, 91, days, 1.9)})
					}
				}
			}
		}
	}
}

func TestIndexChainNeedsNoGrid(t *testing.T) {
	count, stride := 0, 1300/Tries(100)
	indexChain(func(o Option) {
		g, ok := Greeks(&o, option.BumpVol)
		if !ok {
			t.Errorf("%+v is left to the grid", o)
		}
		count++
		if count%stride == 0 {
			// Out of the money a price must also be right in relative terms, or its implied vol is not.
			want := rollback.Price(problem(&o), o.Spot, rollback.Fine)
			Near(t, o, g.Price, want, min(promised*max(o.Spot, o.Strike), 1e-3*want+1e-9))
		}
	})
}

// Ten ex-dates on, the spots that this call can reach all lie above its strike.
func TestDeepCallIsExercisedAtEveryDate(t *testing.T) {
	for _, spot := range []float64{150, 220, 400, 900} {
		o := Option{Contract: option.Contract{Type: option.Call, Strike: 100, Expiry: 2.5},
			Market: option.Market{Spot: spot, Rate: 0.02, Yield: -0.002, Vol: 0.08}, Dividends: every(60, 91, 900, 0.9)}
		o.Dividends[0].Amount = 0.01
		q, ok := Price(&o)
		if !ok {
			t.Fatalf("%+v is left to the grid", o)
		}
		Near(t, o, q.Price, rollback.Price(problem(&o), spot, rollback.Standard), promised*spot)
	}
}

// A special dividend leaves a kink at the strike, far sharper than the value that follows it.
func TestSpecialDividendSoonAfterAnother(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Call, Strike: 100, Expiry: 0.16}, Market: option.Market{Spot: 100, Rate: 0.03, Vol: 0.3},
		Dividends: []option.Dividend{{Time: 0.044, Amount: 1.4}, {Time: 0.051, Amount: 57}, {Time: 0.092, Amount: 7}}}
	q, _ := Price(&o)
	Near(t, o, q.Price, rollback.Price(problem(&o), o.Spot, rollback.Fine), promised*o.Spot)
}
