package functions

import (
	"math"
	"slices"

	"snell/functions/american"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/functions/vanilla"
)

// MaxPoints bounds the rows of an exercise region's table.
const MaxPoints = 1000

var pointsParam = &Param{Name: "points", Help: "Number of evenly spaced times, from now to expiry; the default is 51", Optional: true,
	rule: read.Count(2, MaxPoints).Or(51), set: func(in *inputs, x float64) { in.count = x }}

var exercise = []*Function{
	{
		Name:    "EXBOUNDARY",
		Summary: "Today's critical spot: exercise a call at or above it, a put at or below it.",
		Details: "For a call on the last day before an ex-date (the next weekday with asof, within 1/365 without), it is the " +
			"critical spot just before the drop. Where negative rates give the region two edges, it is the one nearer the " +
			"strike. At expiry it is the strike. Where exercise today is never optimal the cell is #N/A and says why.",
		Params:  []*Param{typeParam, strikeParam, expiryParam, rateParam, yieldParam, volParam, dividendsParam, asofParam},
		Example: Example{[]any{"put", 100, 1, 0.05, 0, 0.2}, "80.88"},
		eval: each(quick, func(in *inputs) (float64, error) {
			region, err := in.RegionToday(in.clock.Eve())
			if err == nil && region.Empty() {
				err = option.NoValue(outputs.WhyHold(&in.Option, in.clock))
			}
			return region.Edge(in.Type), err
		}),
	},
	{
		Name:    "EXREGION",
		Summary: "The exercise region through a contract's life, as a table of time, lower and upper.",
		Details: "Exercise is optimal for spots from lower to upper. An empty upper means no limit; where both are empty, " +
			"no spot will do. Each ex-date adds a row on it and a row one second before it. The last row is the limit as " +
			"expiry nears; at expiry itself anything in the money is exercised.",
		Params:  []*Param{typeParam, strikeParam, expiryParam, rateParam, yieldParam, volParam, dividendsParam, asofParam, pointsParam},
		Example: Example{[]any{"put", 100, 1, 0.05, 0, 0.2, nil, nil, 2}, "time, lower, upper; 0, 0, 80.88; 1, 0, 100"},
		eval: func(c *call) (cell.Grid, error) {
			in, err := c.one()
			if err != nil {
				return cell.Grid{}, err
			}
			moments, err := in.RegionOverLife(c.ctx, int(in.count))
			if err == nil && !slices.ContainsFunc(moments, func(m vanilla.Moment) bool { return !m.Empty() }) {
				err = option.NoValue("exercise before expiry is never optimal for this contract, so it has no exercise region and is worth its European price")
			}
			return regionTable(moments, in.clock), err
		},
	},
	{
		Name:    "AMERPERPETUAL",
		Summary: "Price and critical spot of an American option that never expires.",
		Details: "A call on a stock with no yield is never exercised: its price is the spot and its boundary #N/A.",
		Params:  []*Param{typeParam, spotParam, strikeParam, rateParam, yieldParam, volParam},
		Example: Example{[]any{"put", 100, 100, 0.05, 0, 0.2}, "12.3200, 71.4286"},
		eval: func(c *call) (cell.Grid, error) {
			return c.rows(2, quick, func(in *inputs, out []cell.Value) error {
				price, region, err := american.Perpetual(in.Contract, in.Market)
				out[0], out[1] = cell.Number(price), cell.Number(region.Edge(in.Type))
				if region.Empty() {
					out[1] = cell.Error(cell.NoValue, outputs.WhyHold(&in.Option, in.clock))
				}
				return err
			})
		},
	},
}

func regionTable(moments []vanilla.Moment, clock read.Clock) (table cell.Grid) {
	table.Append(cell.Texts("time", "lower", "upper")...)
	for _, m := range moments {
		lower, upper := cell.Number(m.Lower), cell.Number(m.Upper)
		if m.Empty() {
			lower = cell.Empty
		}
		if m.Empty() || math.IsInf(m.Upper, 1) {
			upper = cell.Empty
		}
		table.Append(clock.Show(m.Time), lower, upper)
	}
	return table
}
