package functions

import (
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
)

var (
	priceParam = &Param{Name: "price", Help: "The option's market price",
		rule: read.Amount, set: func(in *inputs, x float64) { in.price = x }}
	outputsParam = &Param{Name: "outputs", Optional: true,
		Help: `Names, as text with commas or as a range; the default is "price,delta,gamma,theta,vega,rho"`}

	impliedParams = []*Param{typeParam, priceParam, spotParam, strikeParam, expiryParam, rateParam, yieldParam, dividendsParam, asofParam}
)

var pricing = []*Function{
	{
		Name:    "AMERCALL",
		Summary: "Price of an American call.",
		Params:  market(nil, dividendsParam, asofParam),
		Example: Example{[]any{100, 100, 1, 0.06, 0, 0.3, [][]any{{0.5, 7}}}, "11.6564"},
		eval: each(quick, func(in *inputs) (float64, error) {
			in.Type = option.Call
			return in.Price()
		}),
	},
	{
		Name:    "AMERPUT",
		Summary: "Price of an American put.",
		Params:  market(nil, dividendsParam, asofParam),
		Example: Example{[]any{100, []any{90, 100}, 1, 0.05, 0, 0.2}, "2.4723; 6.0904"},
		eval: each(quick, func(in *inputs) (float64, error) {
			in.Type = option.Put
			return in.Price()
		}),
	},
	{
		Name:    "AMERPRICE",
		Summary: "Price of an American call or put.",
		Details: "It is never below the exercise value or EUROPRICE.",
		Params:  market(typed, dividendsParam, asofParam),
		Example: Example{[]any{"put", 100, 100, "2027-03-19", 0.05, 0.05, 0.25, nil, "2026-03-19"}, "9.5694"},
		eval:    each(quick, func(in *inputs) (float64, error) { return in.Price() }),
	},
	{
		Name:    "EUROPRICE",
		Summary: "Price of a European call or put.",
		Details: "With dividends the spot falls by the cash amount on each ex-date, as in AMERPRICE; they are not escrowed.",
		Params:  market(typed, dividendsParam, asofParam),
		Example: Example{[]any{"call", 100, 100, 1, 0.05, 0, 0.2}, "10.4506"},
		eval: each(quick, func(in *inputs) (float64, error) {
			in.Style = option.European
			return in.Price()
		}),
	},
	{
		Name:    "AMERGREEKS",
		Summary: "Price, Greeks and exercise advice for an American option, a row for each contract.",
		Details: "Theta is per calendar day; vega, rho and yieldrho are per percentage point. The other outputs are: " +
			"european (the price without early exercise), earlypremium (price less european), timevalue (price less the " +
			"exercise value), boundary (as EXBOUNDARY), exercise (TRUE if the spot is in today's exercise region), " +
			"exercisegain (what exercising gains a share over holding; negative for a loss), nextexdate, exdateboundary (the critical " +
			"spot just before that date), forward, vanna and volga (delta's and vega's change per point of vol), charm (delta's per day), " +
			"and futuresrho (rho with a futures price held fixed). " +
			"With a calendar and asof, boundary, exercise and exercisegain say whether to exercise tonight or hold until the next close; " +
			"prices and Greeks stay as they are.",
		Params:  market(typed, dividendsParam, asofParam, outputsParam, calendarParam),
		Example: Example{[]any{"put", 100, 100, 1, 0.05, 0, 0.2, nil, nil, "price,delta,boundary,exercise"}, "6.0904, -0.4111, 80.88, FALSE"},
		eval:    greeks(option.American),
	},
	{
		Name:    "EUROGREEKS",
		Summary: "Price and Greeks of a European option, a row for each contract.",
		Details: "The outputs and their units are those of AMERGREEKS.",
		Params:  market(typed, dividendsParam, asofParam, outputsParam),
		Example: Example{[]any{"call", 100, 100, 1, 0.05, 0, 0.2}, "10.4506, 0.6368, 0.018762, -0.017573, 0.3752, 0.5323"},
		eval:    greeks(option.European),
	},
	{
		Name:    "AMERIV",
		Summary: "Implied volatility of an American option.",
		Details: "Where there is none the cell is #N/A and says why: the price is below the exercise value or the value " +
			"at zero vol, has no time value left, or is above the upper bound (a vol of 600%).",
		Params:  impliedParams,
		Example: Example{[]any{"put", 6.0904, 100, 100, 1, 0.05, 0}, "0.2000"},
		eval:    implied(option.American),
	},
	{
		Name:    "EUROIV",
		Summary: "Implied volatility of a European option.",
		Params:  impliedParams,
		Example: Example{[]any{"call", 10.4506, 100, 100, 1, 0.05, 0}, "0.2000"},
		eval:    implied(option.European),
	},
	chainFunction,
}

func greeks(style option.Style) func(*call) (cell.Grid, error) {
	return func(c *call) (cell.Grid, error) {
		list, err := outputs.Parse(c.arg(outputsParam).Cells...)
		if err != nil {
			return cell.Grid{}, err
		}
		holder, err := c.holder()
		if err != nil {
			return cell.Grid{}, err
		}
		return c.rows(len(list), quick, func(in *inputs, out []cell.Value) error {
			in.Style = style
			mark, err := in.mark(holder)
			if err != nil {
				return err
			}
			return list.FillMark(out, &mark)
		})
	}
}

func implied(style option.Style) func(*call) (cell.Grid, error) {
	return each(quick, func(in *inputs) (float64, error) {
		in.Style = style
		return in.ImpliedVol(in.price)
	})
}
