package capped

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"snell/functions/american"
	"snell/functions/option"
	. "snell/internal/reference"
)

func TestReferences(t *testing.T) {
	for _, row := range Load(t, "american_capped.csv") {
		contract, m := row.Option()
		c := Call{Market: m, Strike: contract.Strike, Expiry: contract.Expiry, Cap: row.Number("cap"), Growth: row.Number("cap_growth")}
		Near(t, row, Must(c.American()), row.Number("price"), row.Tolerance()+2e-6*c.Strike)
		if row["automatic_exercise"] != "" {
			Near(t, row, c.Automatic(), row.Number("automatic_exercise"), 1e-8)
		}
		if c.Growth == 0 { // Theorem 1.5.3 against the grid
			Near(t, row, Must(c.onGrid()), Must(c.constantCap()), 2e-6*c.Strike)
		}
	}
}

// lattice is a trinomial tree that moves with the cap and has it on a node, as the spot is too.
func lattice(c Call, nodesToCap, steps int) float64 {
	h, dt := math.Abs(math.Log(c.Cap/c.Spot))/float64(nodesToCap), c.Expiry/float64(steps)
	drift := (c.Rate - c.Yield - c.Growth - c.Vol*c.Vol/2) * dt / h
	moving := c.Vol*c.Vol*dt/(h*h) + drift*drift
	const reach = 1500
	u, next, spots := make([]float64, 2*reach+1), make([]float64, 2*reach+1), make([]float64, 2*reach+1)
	for i := range spots {
		spots[i] = min(c.Spot*math.Exp(float64(i-reach)*h), c.Cap)
	}
	for step := steps; step >= 0; step-- {
		grown, discount := math.Exp(c.Growth*dt*float64(step)), math.Exp(-c.Rate*dt)
		for i := 1; i < 2*reach; i++ {
			next[i] = max(discount*((moving+drift)/2*u[i+1]+(1-moving)*u[i]+(moving-drift)/2*u[i-1]), spots[i]*grown-c.Strike)
		}
		u, next = next, u
	}
	return u[reach]
}

func TestGrowthBelowAtAndAboveTheRate(t *testing.T) {
	for _, growth := range []float64{-0.3, -0.05, 0.02, 0.06, 0.12} {
		for _, spot := range []float64{105, 135} {
			c := Call{Market: option.Market{Spot: spot, Rate: 0.06, Yield: 0.04, Vol: 0.25}, Strike: 100, Expiry: 1, Cap: 120, Growth: growth}
			// The tree's own error, of first order in the time step, is a few 1e-4.
			Near(t, c, Must(c.American()), lattice(c, 30, 8000), 6e-4)
			if c.Automatic() > Must(c.American())+2e-4 || c.European() > Must(c.American()) {
				t.Errorf("%+v: a fixed policy beats the best one", c)
			}
		}
	}
	far := Call{Market: option.Market{Spot: 100, Rate: 0.03, Yield: 0.06, Vol: 0.25}, Strike: 100, Expiry: 1, Cap: 330, Growth: 0.02}
	Near(t, "a far cap", Must(far.American()), Must(far.vanilla().Price()), 2e-4)
}

// Theorem 1.5.9: nothing until t_e, the cap line alone until t_f, and then all above it.
func TestRegionHasThePolicysThreeStretches(t *testing.T) {
	c := Call{Market: option.Market{Rate: 0.1, Vol: 0.04}, Strike: 100, Expiry: 10, Cap: 110, Growth: 0.04}
	Near(t, "t_f", c.peak(), 10, 0) // the payoff's slope turns only after 10.4 years
	c.Expiry, c.Cap = 12, 110
	var stretches []string
	for _, m := range Must(c.RegionOverLife(t.Context(), 13)) {
		later := c.later(m.Time)
		later.Spot = later.Cap
		timeValue := Must(later.American()) - (later.Cap - c.Strike)
		switch {
		case m.Empty() && timeValue > 0:
			stretches = append(stretches, "none")
		case math.Abs(m.Lower-later.Cap) > 1e-9 || timeValue > 1e-3:
			t.Errorf("at %+v the time value on the cap is %v", m, timeValue)
		case m.Upper == m.Lower:
			stretches = append(stretches, "line")
		default:
			stretches = append(stretches, "above")
		}
	}
	if got := fmt.Sprint(slices.Compact(stretches)); got != "[none line above]" {
		t.Errorf("the stretches are %s", got)
	}
}

// The bounds use neither the table nor its solver, so this is an independent proof of both.
func TestBoundsBracketThePrice(t *testing.T) {
	dice := NewDice(1)
	for range Tries(600) {
		c, m := dice.Desk()
		b, price, slack := Must(BoundsOf(c, m)), Must(american.Price(c, m)), 1e-7*max(m.Spot, c.Strike) // the table's stated accuracy
		if b.Lower > price+slack || price > b.Upper+slack || b.Upper-b.Lower > 0.02*price+slack {
			t.Errorf("%+v %+v: %v is not tightly within %+v", c, m, price, b)
		}
		if edge := Must(american.Region(c, m)).Edge(c.Type); b.Boundary != 0 && (c.Type.Sign()*(b.Boundary/edge-1) > 1e-5 || math.Abs(b.Boundary/edge-1) > 0.1) {
			t.Errorf("%+v %+v: the boundary is %v, and its bound %v", c, m, edge, b.Boundary)
		}
	}
}
