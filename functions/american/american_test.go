package american

import (
	"errors"
	"math"
	"strings"
	"testing"

	"snell/functions/boundary"
	"snell/functions/european"
	"snell/functions/option"
	. "snell/internal/reference"
)

// promised is the accuracy that the docs state, as a share of the larger of spot and strike.
const promised = 1e-7

func price(c option.Contract, m option.Market) float64 { return Must(Price(c, m)) }

func TestReferencePrices(t *testing.T) {
	for _, file := range []string{"vanilla_desk.csv", "vanilla_wide.csv", "edge_cases.csv", "published_oex_calls.csv", "published_american.csv", "published_andersen_lake_offengenden.csv"} {
		for _, row := range Load(t, file) {
			c, m := row.Option()
			Near(t, row, price(c, m), row.Number("price"), row.Tolerance()+promised*max(m.Spot, c.Strike))
		}
	}
}

// The allowances are the acceptance checks': the references are differences of another solver.
func TestReferenceGreeksAndBoundaries(t *testing.T) {
	for _, row := range Load(t, "vanilla_greeks.csv") {
		c, m := row.Option()
		g := Must(Greeks(c, m))
		for name, got := range map[string]float64{"delta": g.Delta, "gamma": g.Gamma, "theta": g.Theta / 365, "vega": g.Vega / 100, "rho": g.Rho / 100} {
			Near(t, name, got, row.Number(name), 1e-5+1e-3*math.Abs(row.Number(name)))
		}
		if g.Price != price(c, m) {
			t.Errorf("%v: Greeks and Price differ", row)
		}
	}
	for _, row := range Load(t, "vanilla_desk.csv") {
		c, m := row.Option()
		Near(t, row, Must(Region(c, m)).Edge(c.Type)/row.Number("boundary"), 1, 5e-5)
	}
}

// The tuned path against the solver and the plain quadrature, which share no approximation
// with it, over more than the desk's range and down to a thousandth of a deviation from the boundary.
func TestTunedPathMatchesSolvedPath(t *testing.T) {
	dice := NewDice(3)
	for range Tries(300) {
		c, m := dice.Desk()
		c.Type, c.Expiry, m.Vol = option.Put, 3*c.Expiry, m.Vol*dice.Between(0.3, 1)
		if m.Yield == 0 {
			m.Yield = -dice.Between(0, 0.02)
		}
		m.Spot = Must(Region(c, m)).Upper * math.Exp(m.Vol*math.Sqrt(c.Expiry)*dice.Spanning(1e-3, 5))
		var p put
		var fast, slow derivatives
		_ = p.reduce(c, m, european.LogMoneyness(c, m))
		Near(t, p, Must(p.premium(&fast)).value, Must(p.solvedPremium(&slow)).value, promised)
		// Derivatives lose about two digits on the price, and those in the rates one more at r = q.
		Near(t, p, fast.x, slow.x, 1e-5)
		Near(t, p, fast.v, slow.v, 2e-5)
		Near(t, p, fast.a, slow.a, 1e-3)
		Near(t, p, fast.curvature, slow.curvature, 1e-5+1e-3*math.Abs(slow.curvature))
	}
}

// Theorem 1.4.5: the solver uses smooth pasting, so value matching (1.4.5) is an independent check.
// It covers inputs far outside the table.
func TestSolvedBoundaryMatchesTheExerciseValue(t *testing.T) {
	dice := NewDice(4)
	for range Tries(150) {
		c := option.Contract{Type: option.Call, Strike: 1, Expiry: dice.Spanning(1e-5, 40)}
		m := option.Market{Rate: dice.Spanning(1e-5, 0.9), Yield: dice.Spanning(1e-5, 0.9), Vol: dice.Spanning(1e-3, 5)}
		unit := boundary.Put{V: m.Vol * math.Sqrt(c.Expiry), A: m.Yield * c.Expiry, C: m.Rate * c.Expiry}
		curve := Must(boundary.Solve(unit))
		critical := func(left float64) float64 { return math.Exp(unit.V*curve.Depth(left/c.Expiry) - unit.LogLimit()) }
		m.Spot = critical(c.Expiry)
		Near(t, unit, PriceOver(c, m, critical), m.Spot-1, promised*m.Spot)
	}
}

func TestPropositions(t *testing.T) {
	dice := NewDice(5)
	for range Tries(3000) {
		c, m := dice.Desk()
		c.Type = option.Call
		if m.Yield == 0 {
			m.Yield = 0.05
		}
		slack := 4 * promised * max(m.Spot, c.Strike) // two or three prices are compared
		at := func(spot, expiry float64) float64 {
			c, m := c, m
			c.Expiry, m.Spot = expiry, spot
			return price(c, m)
		}
		edge := func(expiry float64) float64 {
			return Must(Region(option.Contract{Type: c.Type, Strike: c.Strike, Expiry: expiry}, m)).Lower
		}
		check := func(claim string, holds bool) {
			if !holds {
				t.Fatalf("%s fails for %+v %+v", claim, c, m)
			}
		}
		b, limit, sooner, up := edge(c.Expiry), c.Strike*max(1, m.Rate/m.Yield), c.Expiry*dice.Float64(), dice.Between(1, 1.3)
		g, value := Must(Greeks(c, m)), at(m.Spot, c.Expiry)
		perpetual, forever, _ := Perpetual(c, m)

		check("1.4.1 (1), exercise later", at(b*1.00001, sooner) == float64(b*1.00001)-c.Strike) // the conversion keeps arm64 from fusing the two steps
		check("1.4.1 (2), exercise higher", at(b*up, c.Expiry) == float64(b*up)-c.Strike)
		check("1.4.1 (3), no exercise below the limit", b > limit)
		check("1.4.3 (1) and (4), slope from 0 to 1", at(m.Spot*up, c.Expiry) >= value-slack && at(m.Spot*up, c.Expiry) <= value+m.Spot*(up-1)+slack && 0 <= g.Delta && g.Delta <= 1)
		check("1.4.3 (2), convex", at(m.Spot*up, c.Expiry)+at(m.Spot*(2-up), c.Expiry) >= 2*value-slack)
		check("1.4.3 (3), falls with time", at(m.Spot, sooner) <= value+slack)
		check("1.4.4, the boundary falls from the perpetual one to its limit", edge(sooner) <= b*(1+1e-5) && b <= forever.Lower*(1+1e-5) && math.Abs(edge(1e-14)/limit-1) < 1e-5)
		check("1.4.5, the premium is not negative", value >= european.Price(c, m) && value >= c.Payoff(m.Spot))
		check("1.4.6, the perpetual is worth more", value <= perpetual+slack)
		mirrored := option.Market{Spot: c.Strike, Rate: m.Yield, Yield: m.Rate, Vol: m.Vol}
		check("1.4.7, symmetry", math.Abs(price(option.Contract{Type: option.Put, Strike: m.Spot, Expiry: c.Expiry}, mirrored)-value) < 1e-12*b)
		if value > c.Payoff(m.Spot) { // theta and gamma are computed separately
			Near(t, "the pricing equation", g.Theta+m.Vol*m.Vol*m.Spot*m.Spot*g.Gamma/2+(m.Rate-m.Yield)*m.Spot*g.Delta, m.Rate*g.Price, 2e-5*max(m.Spot, c.Strike))
		}
		m.Spot = b * (1 - 1e-7)
		Near(t, "1.4.3 (5), smooth pasting", Must(Greeks(c, m)).Delta, 1, 2e-5)
	}
}

func TestLongLifeTendsToThePerpetual(t *testing.T) {
	c, m := option.Contract{Type: option.Put, Strike: 100, Expiry: 50}, option.Market{Spot: 95, Rate: 0.4, Yield: 0.1, Vol: 0.5}
	value, region, _ := Perpetual(c, m)
	Near(t, "price", price(c, m), value, 1e-5) // what is left decays like e^(−rT) = 2e-9
	Near(t, "boundary", Must(Region(c, m)).Upper, region.Upper, 1e-4)
}

// As the vol vanishes the price tends to the best payoff along the forward.
func TestTinyVol(t *testing.T) {
	dice := NewDice(6)
	for range 60 {
		c, m := dice.Desk()
		c.Expiry, m.Vol = 10*c.Expiry, dice.Spanning(1e-300, 1e-8)
		Near(t, m, price(c, m), Range(c, m).Floor, promised*max(m.Spot, c.Strike))
		if g := Must(Greeks(c, m)); math.IsNaN(g.Delta + g.Gamma + g.Theta + g.Vega + g.Rho + g.YieldRho) {
			t.Errorf("%+v %+v: %+v", c, m, g)
		}
	}
}

func TestImpliedVolReprices(t *testing.T) {
	dice := NewDice(7)
	for range Tries(5000) {
		c, m := dice.Desk()
		for name, style := range map[string]struct {
			price   float64
			floor   float64
			implied func(option.Contract, option.Market, float64) (float64, error)
		}{"american": {price(c, m), Range(c, m).Floor, ImpliedVol}, "european": {european.Price(c, m), european.Range(c, m).Floor, european.ImpliedVol}} {
			// Below this time value the price no longer pins the vol down.
			if style.price > style.floor+1e-4 {
				Near(t, []any{name, c, m}, Must(style.implied(c, m, style.price)), m.Vol, 1e-6)
			}
		}
	}
}

func TestImpliedVolSaysWhyThereIsNone(t *testing.T) {
	put, m := option.Contract{Type: option.Put, Strike: 658.05, Expiry: 1}, option.Market{Spot: 500, Rate: 0.05}
	call := option.Contract{Type: option.Call, Strike: 400, Expiry: 1}
	for _, c := range []struct {
		option.Contract
		price float64
		why   string
	}{{put, 158, "below the exercise value"}, {put, 158.05, "no time value"}, {put, 659, "upper bound"}, {put, 657.9, "upper bound"}, {call, 105, "at zero vol"}} {
		_, err := ImpliedVol(c.Contract, m, c.price)
		if _, ok := errors.AsType[option.NoValue](err); !ok || !strings.Contains(err.Error(), c.why) {
			t.Errorf("%v: %v, want %q", c.price, err, c.why)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	c, m := NewDice(8).Desk()
	if n := testing.AllocsPerRun(10, func() { Price(c, m); Greeks(c, m); ImpliedVol(c, m, price(c, m)) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
