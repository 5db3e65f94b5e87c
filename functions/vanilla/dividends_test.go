package vanilla

import (
	"errors"
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/option"
	. "snell/internal/reference"
)

const day = 1.0 / 365

// The allowance beyond each reference's own is what a desk can see: 0.1%, or 2e-5 in its units.
func TestDividendGreeksMatchTheReferences(t *testing.T) {
	for _, row := range Load(t, "dividend_greeks.csv") {
		g := Must(fromRow(row).Greeks(option.AllBumps))
		for name, got := range map[string]float64{"delta": g.Delta, "gamma": g.Gamma, "theta": g.Theta / 365, "vega": g.Vega / 100, "rho": g.Rho / 100} {
			want := row.Number(name)
			Near(t, []any{name, row}, got, want, row.Number(name+"_tol")+2e-5+1e-3*math.Abs(want))
		}
	}
}

func TestNoAllocation(t *testing.T) {
	Lengthy(t) // under the race detector a pool drops what it is given
	for _, row := range Load(t, "dividend_chain.csv") {
		o := fromRow(row)
		if n := testing.AllocsPerRun(3, func() {
			if g := Must(o.Greeks(option.AllBumps)); g.Vega > 0 {
				Must(o.ImpliedVol(Must(o.Price())))
			}
			Must(o.Region())
		}); n > 0 {
			t.Errorf("%v allocates %v times", row, n)
		}
	}
}

// With the ex-date on the day of expiry, holding through the drop is a European call on a higher strike.
func TestEveOfAnExDate(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Call, Strike: 600, Expiry: day}, Market: option.Market{Spot: 600.25, Rate: 0.04, Vol: 0.15},
		Dividends: []option.Dividend{{Time: day, Amount: 1.8}}}
	held := option.Contract{Type: option.Call, Strike: 601.8, Expiry: day}
	Near(t, "held", Must(o.HeldThroughDrop()), european.Price(held, o.Market), 1e-6)
	Near(t, "just before the drop", o.RegionBeforeDrop(0).Lower, 600, 0)
	o.Spot = Must(o.RegionToday(day)).Lower
	Near(t, "today's edge", o.Payoff(o.Spot), european.Price(held, o.Market), 1e-4)
}

// Near break-even, where the dividend about equals the interest until it, a put's region comes and goes.
func TestAdviceAgreesWithThePrice(t *testing.T) {
	dice := NewDice(4)
	var exercised, twoParts int
	for range Tries(400) {
		o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: dice.Between(0.26, 1)},
			Market: option.Market{Rate: dice.Between(0.01, 0.08), Yield: dice.Between(-0.02, 0.01), Vol: dice.Spanning(0.1, 0.5)}}
		first := dice.Between(0.02, 0.25)
		amount := 100 * (o.Rate - o.Yield*dice.Float64()) * first * dice.Between(0.9, 1.05)
		if dice.IntN(4) == 0 {
			o.Type, first, amount = option.Call, day, dice.Spanning(0.2, 3)
		}
		for at := first; at <= o.Expiry; at += 0.25 {
			o.Dividends = append(o.Dividends, option.Dividend{Time: at, Amount: max(amount, 0.01)})
		}
		parts := Moment{Region: Must(o.RegionToday(day))}
		if o.Type == option.Put {
			parts.Low = Must(o.earlyRegions()).Low
		}
		if !parts.Low.Empty() {
			twoParts++
		}
		edge := parts.Edge(o.Type)
		spots := []float64{edge * 0.999, edge * 1.001, parts.Lower * 0.999, parts.Lower * 1.001}
		for range 8 {
			spots = append(spots, 100*math.Exp(o.Type.Sign()*dice.Between(0, 1.5)))
		}
		for _, o.Spot = range spots {
			if o.Spot < 20 { // within reach of the dividends the grid decides, and less finely
				continue
			}
			held := Must(o.Price())
			if o.Type == option.Call {
				held = Must(o.HeldThroughDrop())
			}
			exercise := Must(o.ExerciseToday(day))
			if exercise != (held <= o.Payoff(o.Spot) && held > 0) || exercise != parts.Contains(o.Spot) {
				t.Errorf("%+v: exercise is %v, holding gains %g, and the region is %+v", o, exercise, held-o.Payoff(o.Spot), parts)
			}
			if exercise {
				exercised++
			}
		}
	}
	if exercised < Tries(400) || twoParts < Tries(400)/20 {
		t.Errorf("only %d spots are exercised, and %d regions have two parts", exercised, twoParts)
	}
}

func TestInvalidOptions(t *testing.T) {
	for name, change := range map[string]func(*Option){
		"no type":         func(o *Option) { o.Type = 0 },
		"a negative vol":  func(o *Option) { o.Vol = -0.2 },
		"a late dividend": func(o *Option) { o.Dividends = []option.Dividend{{Time: 1.5, Amount: 1}} },
		"disorder":        func(o *Option) { o.Dividends = []option.Dividend{{Time: 0.6, Amount: 1}, {Time: 0.3, Amount: 1}} },
	} {
		o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 90, Rate: 0.05, Vol: 0.2}}
		change(&o)
		var errs [7]error
		_, errs[0] = o.Price()
		_, errs[1] = o.Greeks(0)
		_, errs[2] = o.RegionToday(day)
		_, errs[3] = o.ExerciseToday(day)
		_, errs[4] = o.HeldThroughDrop()
		_, errs[5] = o.RegionOverLife(t.Context(), 2)
		_, errs[6] = o.ImpliedVol(12)
		for i, err := range errs {
			ignored := i == 6 && o.Vol < 0
			if errors.Is(err, ErrInvalid) == ignored {
				t.Errorf("with %s, method %d returns %v", name, i, err)
			}
		}
	}
}

// Deep in the money the price is flat in the vol up to some level, where a search must not end.
func TestImpliedVolOfAWholeChain(t *testing.T) {
	dice := NewDice(7)
	for range Tries(3000) {
		o := Option{Contract: option.Contract{Type: option.Type(2*dice.IntN(2) - 1), Strike: 100, Expiry: dice.Spanning(0.02, 2.5)},
			Market: option.Market{Rate: dice.Between(0.01, 0.06), Yield: dice.Between(-0.006, 0.006), Vol: dice.Spanning(0.1, 0.6)}}
		o.Spot = 100 * math.Exp(o.Vol*math.Sqrt(o.Expiry)*dice.Between(-4, 4))
		amount := o.Spot * dice.Spanning(5e-4, 0.01)
		for at := min(o.Expiry, dice.Between(0.003, 0.25)); at <= o.Expiry; at += 0.25 {
			o.Dividends = append(o.Dividends, option.Dividend{Time: at, Amount: amount})
		}
		g, size := Must(o.Greeks(option.BumpVol)), max(o.Spot, o.Strike)
		if g.Price-o.priceRange().Floor > 1e-6*size {
			// Two vols may get different nodes, and so prices that differ by the sums' error.
			Near(t, o, Must(o.ImpliedVol(g.Price)), o.Vol, 1e-6+2e-7*size/g.Vega)
		}
	}
}
