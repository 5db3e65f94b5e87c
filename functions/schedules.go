package functions

import (
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/functions/tree"
)

// MaxTreeSteps bounds a binomial tree, whose cost grows with the square.
const MaxTreeSteps = 20_000

var (
	datesParam  = &Param{Name: "dates", Help: "A count of evenly spaced exercise dates, or a range of them"}
	curvesParam = &Param{Name: "curves", Help: "Four columns: time, zero rate, zero yield and implied vol"}
	styleParam  = &Param{Name: "style", Help: `"american" (the default) or "european"`, Optional: true,
		rule: read.Word("american", "european").Or(0), set: func(in *inputs, x float64) { in.Style = option.Style(x) }}
	stepsParam = &Param{Name: "steps", Help: "Number of steps in the tree",
		rule: read.Count(1, MaxTreeSteps), set: func(in *inputs, x float64) { in.count = x }}
)

var schedules = []*Function{
	{
		Name:    "BERMPRICE",
		Summary: "Price of a Bermudan option, which can be exercised on given dates.",
		Details: "A count spaces the dates evenly, with none now. In a range, past dates and zeros are ignored. " +
			"Expiry is always an exercise date. On an ex-date, exercise follows the drop.",
		Params: market(typed, datesParam, dividendsParam, asofParam), Slow: true,
		Example: Example{[]any{"put", 36, 40, 1, 0.06, 0, 0.2, 50}, "4.4778"},
		eval: func(c *call) (cell.Grid, error) {
			return each(heavy, func(in *inputs) (float64, error) {
				dates, err := read.Dates(c.arg(datesParam), in.clock, in.Expiry)
				if err != nil {
					return 0, err
				}
				return in.BermudanPrice(dates), nil
			})(c)
		},
	},
	{
		Name:    "TERMPRICE",
		Summary: "Price under term structures of rate, yield and volatility.",
		Details: "Between two rows of curves the forward rate, yield and variance are constant; before the first and after " +
			"the last, that row holds. A header row may put the columns in any order. Total variance, vol² × time, must not fall.",
		Params: []*Param{typeParam, spotParam, strikeParam, expiryParam, curvesParam, styleParam, dividendsParam, asofParam}, Slow: true,
		Example: Example{[]any{"call", 100, 100, 1, [][]any{{0.5, 0.03, 0, 0.25}, {1, 0.05, 0, 0.2}}, "european"}, "10.4506"},
		eval: func(c *call) (cell.Grid, error) {
			return each(heavy, func(in *inputs) (float64, error) {
				pillars, err := read.Curves(c.arg(curvesParam), in.clock)
				if err != nil {
					return 0, err
				}
				return in.TermPrice(pillars)
			})(c)
		},
	},
	{
		Name:    "AMERTREE",
		Summary: "Cox-Ross-Rubinstein price with escrowed dividends, to reconcile with vendors.",
		Details: "It differs from AMERPRICE for two reasons. The tree's error falls only like 1/steps, and swings from one " +
			"count to the next. And it applies the vol to the spot less the present value of the dividends, not to the " +
			"spot, so at the same vol it gives lower prices, the more so the later and larger the dividends.",
		Params: market(typed, stepsParam, dividendsParam, asofParam), Slow: true,
		Example: Example{[]any{"put", 50, 50, 5.0 / 12, 0.1, 0, 0.4, 5}, "4.49"},
		eval: each(heavy, func(in *inputs) (float64, error) {
			return tree.Price(in.Contract, in.Market, in.Dividends, int(in.count))
		}),
	},
	forecastFunction,
	holidays,
}
