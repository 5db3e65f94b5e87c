package lookback

import (
	"math"
	"testing"

	"snell/functions/gauss"
	"snell/functions/option"
	"snell/functions/passage"
	. "snell/internal/reference"
)

// allowed is the promised 5e-6 of a spot of 100.
const allowed = 5e-4

func TestAgainstAnotherSolver(t *testing.T) {
	rows := Load(t, "american_lookback.csv")
	worst := 0.0
	for _, row := range rows[:Tries(len(rows))] {
		if row["strike"] == "floating" {
			row["strike"] = "0"
		}
		c, m := row.Option()
		price := Must(Option{c, m, row.Number("extreme")}.Price())
		Near(t, row, price, row.Number("price"), allowed+row.Tolerance())
		worst = max(worst, math.Abs(price-row.Number("price"))-row.Tolerance())
	}
	t.Logf("the worst error is %.1e of the spot", worst/100)
}

// With no interest and no yield nothing is gained by early exercise, and with no yield nothing
// for a floating call. The European value integrates the chance of each new extreme.
func TestAgainstEuropeanValues(t *testing.T) {
	for _, o := range []Option{{Contract: option.Contract{Type: option.Call, Strike: 95}, Extreme: 104}, {Contract: option.Contract{Type: option.Call, Strike: 115}, Extreme: 100},
		{Contract: option.Contract{Type: option.Put, Strike: 100}, Extreme: 100}, {Contract: option.Contract{Type: option.Put}, Extreme: 120},
		{Contract: option.Contract{Type: option.Call}, Market: option.Market{Rate: 0.08}, Extreme: 93}} {
		for _, o.Vol = range []float64{0.1, 0.6} {
			o.Spot, o.Expiry = 100, 2
			direction, from := o.direction(), o.Extreme
			if o.Strike > 0 && direction*(o.Strike-from) > 0 {
				from = o.Strike
			}
			extreme := from + direction*gauss.Integrate(func(y float64) float64 {
				level := from * math.Exp(direction*y)
				return level * passage.Walk{Level: math.Log(level / o.Spot), Drift: o.Rate - o.Vol*o.Vol/2, Vol: o.Vol}.Discounted(0, o.Expiry)
			}, 0, 8, 0.1, 0.3, 0.6, 1, 2, 4)
			slope, constant := o.payoff(extreme)
			Near(t, o, Must(o.Price()), slope*o.Spot+constant*math.Exp(-o.Rate*o.Expiry), allowed)
		}
	}
}

// binomial follows the spot and its extreme on a tree, whose error goes like 1/√steps.
func binomial(o Option, steps int) float64 {
	dt := o.Expiry / float64(steps)
	jump := o.direction() * o.Vol * math.Sqrt(dt)
	toward, discount := (math.Exp((o.Rate-o.Yield)*dt)-math.Exp(-jump))/(2*math.Sinh(jump)), math.Exp(-o.Rate*dt)
	size := steps + 2
	levels := make([]float64, 2*size)
	for i := range levels {
		levels[i] = o.Spot * math.Exp(float64(i-size)*jump)
	}
	// u[m·size + k] has the extreme m jumps out, and the spot k jumps inside it.
	u, next := make([]float64, size*size), make([]float64, size*size)
	for step := steps; step >= 0; step-- {
		for m := 0; m <= step; m++ {
			slope, constant := o.payoff(levels[size+m])
			for k := (step - m) % 2; k <= step-m; k += 2 {
				out := u[(m+1)*size]
				if k > 0 {
					out = u[m*size+k-1]
				}
				next[m*size+k] = max(discount*(toward*out+(1-toward)*u[m*size+k+1]), slope*levels[size+m-k]+constant)
			}
		}
		u, next = next, u
	}
	return u[0]
}

func TestEarlyExerciseAgainstATree(t *testing.T) {
	Lengthy(t)
	for _, c := range []option.Contract{{Type: option.Call, Strike: 90}, {Type: option.Put, Strike: 110}, {Type: option.Call}, {Type: option.Put}} {
		c.Expiry = 1
		o := Option{Contract: c, Market: option.Market{Spot: 100, Rate: 0.1, Yield: 0.07, Vol: 0.3}, Extreme: 100}
		// Two rounds of extrapolation remove the terms in 1/√n and 1/n, and leave the tree good to 0.01.
		a, b, c := binomial(o, 50), binomial(o, 200), binomial(o, 800)
		Near(t, o, Must(o.Price()), (4*(2*c-b)-(2*b-a))/3, 0.01)
	}
	if _, err := (Option{Contract: option.Contract{Type: option.Call, Strike: 90, Expiry: 1}, Market: option.Market{Spot: 100, Vol: 0.2}, Extreme: 99}).Price(); err == nil {
		t.Error("a maximum below the spot was accepted")
	}
}

// No path reaches an extreme so far away, and at expiry there is no time to.
func TestAnExtremeThatStands(t *testing.T) {
	m := option.Market{Spot: 100, Rate: 0.05, Vol: 0.1}
	call, floating := option.Contract{Type: option.Call, Strike: 90, Expiry: 1}, option.Contract{Type: option.Put, Expiry: 1}
	Near(t, "taken at once", Must(Option{call, m, 1e6}.Price()), 1e6-90, 1e-6)
	Near(t, "floating", Must(Option{floating, m, 1e6}.Price()), 1e6-100, 1e-6)
	m.Rate = -0.02
	Near(t, "held, at a negative rate", Must(Option{call, m, 1e6}.Price()), (1e6-90)*math.Exp(0.02), 1e-6)
	call.Expiry = 0
	Near(t, "at expiry", Must(Option{call, m, 100}.Price()), 10, 0)
}
