package functions

import (
	"errors"
	"math"
	"slices"

	"snell/functions/american"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/functions/vanilla"
	"snell/internal/marks"
)

// MaxPoints bounds the rows of an exercise region's table.
const MaxPoints = 1000

var pointsParam = &Param{Name: "points", Help: "Number of evenly spaced times, from now to expiry; the default is 51", Optional: true,
	rule: read.Count(2, MaxPoints).Or(51), set: func(in *inputs, x float64) { in.count = x }}

var exercise = []*Function{
	{
		Name:    "EXBOUNDARY",
		Summary: "Today's critical spot: exercise a call at or above it, a put at or below it.",
		Details: "With a calendar and asof, it answers the question that a holder faces: exercise tonight, or hold until the next " +
			"close? That is one decision each trading day, with interest between settlement dates. Without a calendar, exercise is " +
			"possible at any moment; for a call on the last day before an ex-date (the next weekday with asof, within 1/365 without), " +
			"it is where exercising now pays as much as holding through the drop. Where the region has several edges, it is the one " +
			"nearest the strike. At expiry it is the strike. Where exercise today is never optimal the cell is #N/A and says why.",
		Params:  []*Param{typeParam, strikeParam, expiryParam, rateParam, yieldParam, volParam, dividendsParam, asofParam, calendarParam},
		Example: Example{[]any{"put", 100, 1, 0.05, 0, 0.2}, "80.88"},
		eval:    criticalSpot,
	},
	{
		Name:    "EXREGION",
		Summary: "The exercise region through a contract's life, as a table of time, lower and upper.",
		Details: "Exercise is optimal for spots from lower to upper. An empty upper means no limit; where both are empty, " +
			"no spot will do. Each ex-date adds a row on it and a row one second before it. The last row is the limit as " +
			"expiry nears; at expiry itself anything in the money is exercised. With dividends and a negative yield a put's " +
			"region can have a second part, from 0 up. The table then has a fourth column, orbelow, with the top of that part.",
		Params: []*Param{typeParam, strikeParam, expiryParam, rateParam, yieldParam, volParam, dividendsParam, asofParam, pointsParam}, Slow: true,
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

// holder returns who decides on exercise by the call's calendar, or nil if it has none.
func (c *call) holder() (*marks.Holder, error) {
	days, err := read.Calendar("calendar", c.arg(calendarParam))
	return marks.HolderOn(days), err
}

var errUndated = errors.New("calendar counts trading days, so it needs asof, such as TODAY(), and expiry as a date")

// mark returns the contract at its own vol, for a holder who may be nil.
func (in *inputs) mark(holder *marks.Holder) (marks.Mark, error) {
	m := marks.Alone(&in.Option)
	m.Holder, m.Now = holder, in.clock.AsOf
	if holder != nil && m.Now == 0 {
		return m, errUndated
	}
	return m, nil
}

func criticalSpot(c *call) (cell.Grid, error) {
	holder, err := c.holder()
	if err != nil {
		return cell.Grid{}, err
	}
	return each(quick, func(in *inputs) (float64, error) {
		m, err := in.mark(holder)
		if err != nil {
			return 0, err
		}
		advice, err := m.Advise(in.clock.Eve(), false)
		if err == nil && advice.Boundary == 0 {
			err = option.NoValue(outputs.WhyNoBoundary(&m, advice))
		}
		return advice.Boundary, err
	})(c)
}

func regionTable(moments []vanilla.Moment, clock read.Clock) (table cell.Grid) {
	width := 3
	if slices.ContainsFunc(moments, func(m vanilla.Moment) bool { return !m.Low.Empty() }) {
		width++
	}
	table.Append(cell.Texts("time", "lower", "upper", "orbelow")[:width]...)
	for _, m := range moments {
		lower, upper := cell.Number(m.Lower), cell.Number(m.Upper)
		if m.Empty() {
			lower = cell.Empty
		}
		if m.Empty() || math.IsInf(m.Upper, 1) {
			upper = cell.Empty
		}
		row := []cell.Value{clock.Show(m.Time), lower, upper, cell.Empty}
		if !m.Low.Empty() {
			row[3] = cell.Number(m.Low.Upper)
		}
		table.Append(row[:width]...)
	}
	return table
}
