package exdate

import (
	"math"
	"testing"

	"snell/functions/american"
	"snell/functions/option"
	"snell/functions/rollback"
	. "snell/internal/reference"
)

// With a dividend too small to matter the table is an independent check of the boundary's
// solver, and of every Greek right up to the boundary.
func TestVanishingDividendMatchesTheTable(t *testing.T) {
	dice := NewDice(2)
	for range Tries(400) {
		o := draw(dice)
		o.Style, o.Expiry = option.American, min(o.Expiry, 1)
		o.Dividends = []option.Dividend{{Time: o.Expiry * dice.Between(0.2, 0.9), Amount: 1e-9}}
		region, sd := Must(american.Region(o.Contract, o.Market)), o.Vol*math.Sqrt(o.Expiry)
		main, _, ok := Regions(&o)
		if region.Empty() || !ok {
			continue
		}
		edge := region.Edge(o.Type)
		Near(t, o, math.Log(main.Edge(o.Type)/edge), 0, 1e-3*sd)
		o.Spot = edge * math.Exp(-o.Type.Sign()*sd*dice.Spanning(1e-3, 2))
		got, ok := Greeks(&o, option.AllBumps)
		if !ok {
			t.Fatalf("%+v is left to the grid", o)
		}
		// Each is allowed a thousandth of its size at the money, or for gamma of its size here if that is more.
		want, size := Must(american.Greeks(o.Contract, o.Market)), max(o.Spot, o.Strike)
		Near(t, o, got.Price, want.Price, promised*size)
		Near(t, o, got.Delta, want.Delta, 5e-4)
		Near(t, o, got.Gamma, want.Gamma, 1e-3*max(1/(o.Spot*sd), want.Gamma))
		Near(t, o, got.Theta, want.Theta, 1e-3*size*max(sd/o.Expiry, o.Rate))
		Near(t, o, got.Vega, want.Vega, 1e-3*size*math.Sqrt(o.Expiry))
		Near(t, o, got.Rho, want.Rho, 1e-3*size*o.Expiry)
		Near(t, o, got.YieldRho, want.YieldRho, 1e-3*size*o.Expiry)
	}
}

// Vega and rho vanish on the boundary, so beside it they are held to a share of their own size.
func TestVegaAndRhoBesideTheBoundary(t *testing.T) {
	dice := NewDice(4)
	for range Tries(600) {
		o := draw(dice)
		o.Style, o.Expiry = option.American, min(o.Expiry, 1)
		o.Dividends = []option.Dividend{{Time: o.Expiry * dice.Between(0.2, 0.9), Amount: 1e-9}}
		edge := Must(american.Region(o.Contract, o.Market)).Edge(o.Type)
		if edge < 0.3*o.Strike || edge > 3*o.Strike {
			continue
		}
		o.Spot = edge * math.Exp(-o.Type.Sign()*o.Vol*math.Sqrt(o.Dividends[0].Time)*dice.Spanning(0.01, 0.5))
		got, _ := Greeks(&o, option.AllBumps)
		want := Must(american.Greeks(o.Contract, o.Market))
		// The edge is good to 1e-4 of a deviation, which is 1% of the least distance from it.
		Near(t, o, got.Vega, want.Vega, 0.01*want.Vega)
		Near(t, o, got.Rho, want.Rho, 0.01*math.Abs(want.Rho))
	}
}

// The table changes charts where the yield is 0 and where it equals the rate.
func TestRhosAcrossTheTablesSeams(t *testing.T) {
	for _, kind := range []option.Type{option.Call, option.Put} {
		for _, carry := range [][2]float64{{0.05, 0}, {0.05, 0.05}, {0, 0.05}} {
			o := Option{Contract: option.Contract{Type: kind, Strike: 100, Expiry: 0.2},
				Market: option.Market{Spot: 99, Rate: carry[0], Yield: carry[1], Vol: 0.2}, Dividends: every(10, 91, 73, 0.07)}
			got, ok := Greeks(&o, option.AllBumps)
			want := rollback.Greeks(problem(&o), o.Spot, rollback.Standard, option.AllBumps)
			if !ok {
				t.Fatalf("%+v is left to the grid", o)
			}
			// Both are near 10, and the grid's are good to 0.5%.
			Near(t, o, got.Rho, want.Rho, 0.05)
			Near(t, o, got.YieldRho, want.YieldRho, 0.05)
		}
	}
}

func TestEdgesAtTheDropMatchTheGrid(t *testing.T) {
	dice := NewDice(6)
	same := func(o Option, got, want option.Region) {
		// Where the dividend barely pays, the grid's own error of 2e-6 moves an edge by this much.
		const share = 5e-4
		Near(t, o, got.Lower, want.Lower, share*want.Lower)
		if got.Upper != want.Upper && min(got.Upper, want.Upper) < 100*o.Strike {
			Near(t, o, 1/got.Upper, 1/want.Upper, 10*share/want.Upper)
		}
	}
	for range Tries(40) {
		o := draw(dice)
		days := 3 + dice.IntN(300)
		o.Type, o.Style, o.Expiry = option.Call, option.American, float64(days)/365
		o.Dividends = every(1, 91, days, dice.Spanning(0.2, 3))
		before, okBefore := RegionBeforeDrop(&o, 0)
		through, okThrough := RegionThroughDrop(&o)
		if !okBefore || !okThrough {
			t.Fatalf("%+v is left to the grid", o)
		}
		locked, rest := problem(&o), o
		locked.Lockout = o.Dividends[0].Time
		same(o, through, rollback.RegionBeforeDrop(locked, 0, rollback.Standard))
		rest.Expiry, rest.Dividends = float64(days-1)/365, every(91, 91, days-1, o.Dividends[0].Amount)
		same(o, before, rollback.RegionBeforeDrop(problem(&rest), o.Dividends[0].Amount, rollback.Standard))
	}
}

// Far from the strike, holding to the ex-date is worth (K + D)e^(−rτ) − Se^(−qτ), or Ke^(−rτ) below the
// dividend. The edges lie where those equal K − S, less a layer of about σ²τ/2 of the spot or under.
func TestTwoPartsAgainstStraightLines(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 0.25},
		Market: option.Market{Rate: 0.05, Yield: -0.02, Vol: 0.15}, Dividends: []option.Dividend{{Time: 0.1, Amount: 0.6}}}
	main, low, ok := Regions(&o)
	if !ok {
		t.Fatal("it is left to the grid")
	}
	layer := o.Vol * o.Vol * 0.1 / 2
	Near(t, "the far edge", main.Lower, (100.6*math.Exp(-0.005)-100)/math.Expm1(0.002), layer*main.Lower)
	Near(t, "the low part", low.Upper, -100*math.Expm1(-0.005)*(1-layer), 20*layer*layer)
}

// A solver is used again, so nothing may linger in it.
func TestSameBitsWhateverCameBefore(t *testing.T) {
	type answers struct {
		greeks              option.Greeks
		main, before, today option.Region
	}
	ask := func(o Option) (a answers) {
		a.greeks, _ = Greeks(&o, option.AllBumps)
		a.main, _, _ = Regions(&o)
		if o.Type == option.Call && o.Style == option.American {
			a.before, _ = RegionBeforeDrop(&o, 0)
			a.today, _ = RegionThroughDrop(&o)
		}
		return a
	}
	dice := NewDice(3)
	options, first := make([]Option, Tries(500)), make([]answers, Tries(500))
	for i := range options {
		options[i] = draw(dice)
		first[i] = ask(options[i])
	}
	for _, i := range dice.Perm(len(options)) {
		if again := ask(options[i]); again != first[i] {
			t.Errorf("%+v gave %+v, then %+v", options[i], first[i], again)
		}
	}
}

func TestDeclines(t *testing.T) {
	for name, change := range map[string]func(*Option){
		"two boundaries":        func(o *Option) { o.Rate, o.Yield = -0.01, -0.03 },
		"no vol":                func(o *Option) { o.Vol = 0 },
		"a drift of 10":         func(o *Option) { o.Vol, o.Rate = 0.005, 0.1 },
		"a stock soon used up":  func(o *Option) { o.Dividends = every(30, 91, 365, 25) },
		"a dividend of nothing": func(o *Option) { o.Dividends[1].Amount = 0 },
	} {
		o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1},
			Market: option.Market{Spot: 100, Rate: 0.05, Vol: 0.3}, Dividends: every(30, 91, 365, 0.2)}
		change(&o)
		if q, ok := Price(&o); ok {
			t.Errorf("with %s it gives %+v", name, q)
		}
	}
}
