package functions

import (
	"fmt"

	"snell/functions/barrier"
	"snell/functions/capped"
	"snell/functions/cell"
	"snell/functions/lookback"
	"snell/functions/outputs"
	"snell/functions/read"
)

// exotic holds the further inputs of caps, barriers and lookbacks.
type exotic struct {
	level, growth, rebate float64
	variety               int // the kind of barrier, or the style of a capped call
}

func levelParam(name, help string) *Param {
	return &Param{Name: name, Help: help, neverZero: true, rule: read.Positive, set: func(in *inputs, x float64) { in.level = x }}
}

func setVariety(in *inputs, x float64) { in.variety = int(x) }

var (
	capParam    = levelParam("cap", "Today's cap on the spot in the payoff, above the strike")
	growthParam = &Param{Name: "growth", Help: "Rate at which the cap grows, continuously compounded; it may be negative", Optional: true,
		rule: read.Rate, set: func(in *inputs, x float64) { in.growth = x }}
	cappedStyleParam = &Param{Name: "style", Help: `"american" (the default), "european", or "automatic": exercised on first reaching the cap`, Optional: true,
		rule: read.Word("american", "european", "automatic").Or(0), set: setVariety}
	kindParam = &Param{Name: "kind", Help: `"up-out", "down-out", "up-in" or "down-in"`, neverZero: true,
		rule: read.Word("up-out", "down-out", "up-in", "down-in"), set: setVariety}
	rebateParam = &Param{Name: "rebate", Help: "Paid when a knock-out is touched, or at expiry if a knock-in never is", Optional: true,
		rule: read.Rule(read.Amount).Or(0), set: func(in *inputs, x float64) { in.rebate = x }}
	lookbackStrikeParam = &Param{Name: "strike", Help: `Strike price, or "floating"`, neverZero: true,
		rule: strikeOrFloating, set: strikeParam.set}
)

func strikeOrFloating(name string, v cell.Value) (float64, error) {
	if read.Key(v.String()) == "floating" {
		return 0, nil
	}
	x, err := read.Positive(name, v)
	if err != nil {
		err = fmt.Errorf(`%w, or "floating"`, err)
	}
	return x, err
}

func (in *inputs) cappedCall() (capped.Call, error) {
	c := capped.Call{Market: in.Market, Strike: in.Strike, Expiry: in.Expiry, Cap: in.level, Growth: in.growth}
	if c.Cap <= c.Strike {
		return c, fmt.Errorf("cap is %.10g, but must be above the strike, %.10g", c.Cap, c.Strike)
	}
	return c, nil
}

var exotics = []*Function{
	{
		Name:    "AMERBOUNDS",
		Summary: "Broadie and Detemple's lower and upper bounds on an American price, and their bound on the critical spot.",
		Details: "They are computed without the boundary table, so they are an independent check on AMERPRICE. " +
			"The third cell lies between the strike and EXBOUNDARY.",
		Params: market(typed, asofParam), Slow: true,
		Example: Example{[]any{"put", 100, 100, 1, 0.05, 0, 0.2}, "6.04, 6.11, 81.2"},
		eval: func(c *call) (cell.Grid, error) {
			return c.rows(3, heavy, func(in *inputs, out []cell.Value) error {
				b, err := capped.BoundsOf(in.Contract, in.Market)
				out[0], out[1], out[2] = cell.Number(b.Lower), cell.Number(b.Upper), cell.Number(b.Boundary)
				if b.Boundary == 0 {
					out[2] = cell.Error(cell.NoValue, outputs.WhyHold(&in.Option, in.clock))
				}
				return err
			})
		},
	},
	{
		Name:    "CAPPEDCALL",
		Summary: "Price of a call that pays the lesser of the spot and a cap, less the strike.",
		Details: "The spot may be above the cap. An American holder need not then exercise: under a growing cap it can pay to wait. " +
			"The cap does not fall on an ex-date.",
		Params: []*Param{spotParam, strikeParam, capParam, expiryParam, rateParam, yieldParam, volParam, growthParam, cappedStyleParam, asofParam, dividendsParam}, Slow: true,
		Example: Example{[]any{97.71, 100, 110, 1, 0.0991, 0, 0.325, 0.0266}, "7.7162"},
		eval: each(heavy, func(in *inputs) (float64, error) {
			switch c, err := in.cappedCall(); {
			case err != nil:
				return 0, err
			case in.variety == 1:
				return c.EuropeanWith(in.Dividends)
			case in.variety == 2:
				return c.AutomaticWith(in.Dividends)
			default:
				return c.AmericanWith(in.Dividends)
			}
		}),
	},
	{
		Name:    "CAPPEDREGION",
		Summary: "The exercise region of an American capped call through its life, as EXREGION gives it.",
		Details: "Where lower equals upper, the region is the cap line alone. A row is added where the region first " +
			"appears, and another where it spreads above the cap.",
		Params: []*Param{strikeParam, capParam, expiryParam, rateParam, yieldParam, volParam, growthParam, asofParam, pointsParam}, Slow: true,
		Example: Example{[]any{100, 120, 1, 0.05, 0.08, 0.2, nil, nil, 2}, "time, lower, upper; 0, 120, ; 1, 100, "},
		eval: func(c *call) (cell.Grid, error) {
			in, err := c.one()
			if err != nil {
				return cell.Grid{}, err
			}
			call, err := in.cappedCall()
			if err != nil {
				return cell.Grid{}, err
			}
			moments, err := call.RegionOverLife(c.ctx, int(in.count))
			return regionTable(moments, in.clock), err
		},
	},
	{
		Name:    "AMERBARRIER",
		Summary: "Price of an American barrier option, with the barrier watched continuously.",
		Details: "Where a knock-out's barrier is in the money, the holder exercises just before the touch. A knock-in cannot be " +
			"exercised until it is touched. With the spot on or through the barrier, a knock-out is worth its rebate and a knock-in AMERPRICE. " +
			"A dividend that takes the spot through the barrier is a touch.",
		Params: []*Param{typeParam, kindParam, spotParam, strikeParam, levelParam("barrier", "Level of the barrier"),
			expiryParam, rateParam, yieldParam, volParam, rebateParam, asofParam, dividendsParam}, Slow: true,
		Example: Example{[]any{"call", "down-out", 100, 100, 95, 0.5, 0.08, 0.04, 0.25}, "4.5126"},
		eval: each(heavy, func(in *inputs) (float64, error) {
			return barrier.Option{Contract: in.Contract, Market: in.Market, Kind: barrier.Kind(in.variety), Barrier: in.level, Rebate: in.rebate}.PriceWith(in.Dividends)
		}),
	},
	{
		Name:    "AMERLOOKBACK",
		Summary: "Price of an American lookback option, with the extreme watched continuously.",
		Details: "With a fixed strike, a call pays the maximum less the strike and a put the strike less the minimum. With a floating " +
			"strike, a call pays the spot less the minimum and a put the maximum less the spot. For a new option, extreme is the spot.",
		Params: []*Param{typeParam, spotParam, lookbackStrikeParam, levelParam("extreme", "The maximum or minimum of the spot so far, whichever the payoff uses"),
			expiryParam, rateParam, yieldParam, volParam, asofParam}, Slow: true,
		Example: Example{[]any{"call", 50, "floating", 50, 0.25, 0.1, 0, 0.4}, "8.04"},
		eval: each(heavy, func(in *inputs) (float64, error) {
			return lookback.Option{Contract: in.Contract, Market: in.Market, Extreme: in.level}.Price()
		}),
	},
}
