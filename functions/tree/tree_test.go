package tree

import (
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"snell/functions/internal/refusal"
	"snell/functions/option"
	. "snell/internal/reference"
)

// byPaths is the tree's definition, followed down every one of its 2ⁿ paths.
func byPaths(c option.Contract, m option.Market, dividends []option.Dividend, steps int) float64 {
	dt := c.Expiry / float64(steps)
	u := math.Exp(m.Vol * math.Sqrt(dt))
	p := (math.Exp((m.Rate-m.Yield)*dt) - 1/u) / (u - 1/u)
	escrow := func(now float64) (sum float64) {
		for _, d := range dividends {
			if d.Time > now {
				sum += d.Amount * math.Exp(-m.Rate*(d.Time-now))
			}
		}
		return sum
	}
	var value func(step int, risky float64) float64
	value = func(step int, risky float64) float64 {
		if step == steps {
			return c.Payoff(risky)
		}
		return max(c.Payoff(risky+escrow(float64(step)*dt)), math.Exp(-m.Rate*dt)*(p*value(step+1, risky*u)+(1-p)*value(step+1, risky/u)))
	}
	return value(0, m.Spot-escrow(0))
}

func TestAgainstEveryPath(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(r, name) }
		c := option.Contract{Type: rapid.SampledFrom([]option.Type{option.Call, option.Put}).Draw(r, "type"), Strike: 100, Expiry: draw("expiry", 0.1, 2)}
		m := option.Market{Spot: draw("spot", 70, 140), Rate: draw("rate", 0.01, 0.1), Yield: draw("yield", 0.01, 0.1), Vol: draw("vol", 0.15, 0.6)}
		// No count of steps below 11 has one at 3/11 or 8/11 of the life.
		dividends := []option.Dividend{{Time: c.Expiry * 3 / 11, Amount: draw("first", 0, 8)}, {Time: c.Expiry * 8 / 11, Amount: draw("second", 0, 8)}}
		steps := rapid.IntRange(1, 10).Draw(r, "steps")
		if got, want := Must(Price(c, m, dividends, steps)), byPaths(c, m, dividends, steps); !(math.Abs(got-want) < 1e-11) { // rounding
			r.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestEdges(t *testing.T) {
	c, m := option.Contract{Type: option.Call, Strike: 80, Expiry: 1}, option.Market{Spot: 100, Rate: 0.05, Vol: 0.2}
	price := func(at float64) float64 { return Must(Price(c, m, []option.Dividend{{Time: at, Amount: 10}}, 10)) }
	// Moving a dividend by 1e-8 of a year changes its present value by less than that.
	Near(t, "a dividend on a step is paid by then", price(0.3+1e-15), price(0.3-1e-8), 1e-7)
	Near(t, "but none is paid by today", price(1e-12), 20, 1e-10)
	Near(t, "at expiry", Must(Price(option.Contract{Type: option.Put, Strike: 110}, m, nil, 5)), 10, 0)
	if _, err := Price(c, m, []option.Dividend{{Time: 0.1, Amount: 101}}, 10); !errors.Is(err, refusal.ErrEscrow) {
		t.Errorf("a dividend above the spot gives %v", err)
	}
	// The probability is within [0, 1] once |r − q|·Δt ≤ σ√Δt, here from 2·(0.05/0.012)² = 34.7 steps.
	c.Expiry = 2
	for _, m := range []option.Market{{Spot: 100, Rate: 0.06, Yield: 0.01, Vol: 0.012}, {Spot: 100, Rate: 0.01, Yield: 0.06, Vol: 0.012}} {
		if _, err := Price(c, m, nil, 34); err == nil || !strings.Contains(err.Error(), "at least 35,") {
			t.Errorf("34 steps give %v", err)
		}
		Must(Price(c, m, nil, 35))
	}
}
