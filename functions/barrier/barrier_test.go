package barrier

import (
	"math"
	"testing"

	"snell/functions/european"
	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/strip"
	. "snell/internal/reference"
)

func TestReferences(t *testing.T) {
	for file, column := range map[string]string{"american_barrier.csv": "price", "published_barrier.csv": "check_price"} {
		for _, row := range Load(t, file) {
			c, m := row.Option()
			o := Option{Contract: c, Market: m, Kind: map[string]Kind{"up_out": UpOut, "down_out": DownOut}[row["barrier_type"]], Barrier: row.Number("barrier")}
			Near(t, row, Must(o.Price()), row.Number(column), 4e-5+2e-6*c.Strike) // the references' own error, and ours
		}
	}
}

// A call with no yield is never exercised early, so the European formulas hold: by reflection,
// the down-and-in call is (H/S)^(2r/σ² − 1) times the call at the spot H²/S, for H ≤ K.
func TestAgainstEuropeanFormulas(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Call, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 100, Rate: 0.05, Vol: 0.3}, Barrier: 85}
	mirrored := o.Market
	mirrored.Spot = 85 * 85 / 100.0
	in := math.Pow(0.85, 2*0.05/0.09-1) * european.Price(o.Contract, mirrored)
	o.Kind = DownIn
	Near(t, "in", Must(o.Price()), in, 1e-8)
	o.Kind = DownOut
	Near(t, "out", Must(o.Price()), european.Price(o.Contract, o.Market)-in, 2e-5)

	// With no interest, a rebate is paid by just one of the two, whenever that is.
	o.Rate, o.Rebate = 0, 3
	out := Must(o.Price())
	o.Kind = DownIn
	Near(t, "rebates", out+Must(o.Price()), european.Price(o.Contract, o.Market)+3, 2e-5)
}

// Knock-ins are priced by an integral; the second method is the grid, with the American price on its edge.
func TestKnockInAgainstTheGrid(t *testing.T) {
	for _, o := range []Option{{Contract: option.Contract{Type: option.Put}, Kind: DownIn, Barrier: 80}, {Contract: option.Contract{Type: option.Put}, Kind: UpIn, Barrier: 110},
		{Contract: option.Contract{Type: option.Call}, Kind: UpIn, Barrier: 130, Rebate: 2}, {Contract: option.Contract{Type: option.Call}, Kind: DownIn, Barrier: 95}} {
		o.Strike, o.Expiry, o.Market = 100, 1, option.Market{Spot: 100, Rate: 0.07, Yield: 0.06, Vol: 0.25}
		solve := func(fineness int) float64 {
			mesh := grid.Mesh{Origin: math.Log(o.Barrier), Step: math.Copysign(0.005/float64(fineness), o.Spot-o.Barrier), N: 400 * fineness}
			line := grid.NewLine(mesh, nil, make([]float64, mesh.N))
			for i := range line.Values {
				line.Values[i] = o.Rebate
			}
			line.Values[0] = o.Payoff(o.Barrier)
			r := strip.Roller{Frame: strip.Frame{Market: o.Market, Expiry: 1}, Stepper: grid.Stepper{Shape: line.Spots}}
			r.Roll(line.Values, mesh.Step, 100*fineness, func(left float64) grid.Bounds {
				return grid.Bounds{Shift: math.Inf(-1), First: Must(o.vanilla(o.Barrier, left)) * math.Exp(o.Rate*left), Last: o.Rebate}
			}, nil)
			return line.At(o.Spot) * r.Discount()
		}
		Near(t, o, Must(o.Price()), grid.Extrapolate(solve(1), solve(2)), 2e-5)
	}
}

func TestLimitsAndSmoothness(t *testing.T) {
	o := Option{Contract: option.Contract{Type: option.Put, Strike: 100, Expiry: 1}, Market: option.Market{Spot: 100, Rate: 0.05, Vol: 0.2}, Rebate: 0}
	whole := Must(o.vanilla(100, 1))
	at := func(kind Kind, barrier float64) float64 {
		o.Kind, o.Barrier = kind, barrier
		return Must(o.Price())
	}
	Near(t, "a far barrier", at(UpOut, 280), whole, 2e-5)
	Near(t, "a barrier inside the exercise region", at(DownOut, 70), whole, 2e-4)
	Near(t, "through a knock-in", at(UpIn, 99), whole, 0)
	Near(t, "next to a knock-in", at(UpIn, 100.0001), whole, 1e-3)
	// The true third difference at this spacing is below 1e-5; a saw-tooth would be far more.
	for h := 110.0; h < 111; h += 0.13 {
		Near(t, h, at(UpOut, h+0.3)-3*at(UpOut, h+0.2)+3*at(UpOut, h+0.1)-at(UpOut, h), 0, 3e-5)
	}
	o.Rebate = 2
	Near(t, "through a knock-out", at(DownOut, 101), 2, 0)
}
