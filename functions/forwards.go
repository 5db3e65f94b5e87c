package functions

import (
	"cmp"
	"errors"
	"math"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/parallel"
	"snell/functions/quotes"
	"snell/functions/read"
)

var (
	quotedRate   = state(rateParam, "Interest rate, continuously compounded; the quotes' own if left out")
	atmOptions   = optionsParam("The names are days, the time to expiry (30 if left out), and rate, if the quotes have none; " + readingHelp)
	yieldOptions = optionsParam("The names " + readingHelp)
)

var impliedYieldFunction = &Function{
	Name:    "IMPLIEDYIELD",
	Summary: "For each expiry, the forward and the yield at which calls and puts have the same implied vol.",
	Details: "The columns are expiry, years, forward, yield, vol (at the money) and pairs (the strikes used), for the quotes' latest date. " +
		"The yield holds dividends and the cost of borrowing the stock; with dividends given, it is what remains.",
	Params: []*Param{quotesParam, quotedRate, knownDividends, asofParam, yieldOptions}, Slow: true,
	Example: Example{[]any{exampleQuotes}, "expiry, years, forward, yield, vol, pairs; 0.25, 0.25, 101.0, -0.001, 0.20, 1"},
	eval:    impliedYields,
}

var atmVolFunction = &Function{
	Name:    "ATMVOL",
	Summary: "The at-the-money implied volatility on each date of a table of quotes.",
	Details: "The result has the columns date and vol. Calls and puts are averaged, and expiries interpolated in total variance.",
	Params:  []*Param{quotesParam, atmOptions}, Slow: true,
	Example: Example{[]any{exampleQuotes}, "date, vol; , 0.20"},
	eval:    atTheMoney,
}

// atRate returns a copy of the quotes of a table at this rate or, if that is NaN, at their own.
func atRate(t *quotes.Table, rate float64) ([]quotes.Quote, error) {
	if math.IsNaN(rate) && !t.Has(columns.Rate) {
		return nil, errors.New("quotes has no rate column, and no rate is given; add one or the other")
	}
	if t.Exercises() {
		return nil, errors.New("quotes has a count column, so it holds exercises, but this function takes prices")
	}
	all := quotes.Where(t.Quotes, func(*quotes.Quote) bool { return true })
	for i := range all {
		if !math.IsNaN(rate) {
			all[i].Rate = rate
		}
		if all[i].Future && !t.Has(columns.Yield) {
			all[i].Yield = all[i].Rate
		}
		if all[i].Future && !t.Has(columns.Yield) {
			all[i].Yield = all[i].Rate
		}
	}
	return all, t.Need(1, len(all), "quotes")
}

func atTheMoney(c *call) (table cell.Grid, err error) {
	o := read.NewOptions("options", c.arg(atmOptions))
	t, _, err := c.table(quotesParam, o)
	if err != nil {
		return table, err
	}
	// Calls and puts are averaged, so a rate that is left out does little harm.
	rate := 0.0
	if t.Has(columns.Rate) {
		rate = math.NaN()
	}
	days := o.Get("days", read.Within(1, 3650), 30)
	all, err := atRate(t, o.Get("rate", read.Rate, rate))
	if err = cmp.Or(o.Err(), err); err != nil {
		return table, err
	}
	table.Append(cell.Texts("date", "vol")...)
	for _, day := range quotes.GroupBy(all, quotes.ByDate) {
		date, vol := cell.Empty, cell.Error(cell.NoValue, "no quote on this date lies within 10% of the spot and has an implied vol")
		if day[0].Date != 0 {
			date = cell.Date(float64(day[0].Date.Day()))
		}
		if x := quotes.AtTheMoneyVol(day, days/calendar.DaysPerYear); x > 0 {
			vol = cell.Number(x)
		}
		table.Append(date, vol)
	}
	return table, c.ctx.Err()
}

func impliedYields(c *call) (cell.Grid, error) {
	o := read.NewOptions("options", c.arg(yieldOptions))
	in, err1 := c.one()
	t, _, err2 := c.table(quotesParam, o)
	if err := cmp.Or(err1, err2, o.Err()); err != nil {
		return cell.Grid{}, err
	}
	schedule, err := read.DividendsOf(c.arg(knownDividends), t.Underlying)
	if err != nil {
		return cell.Grid{}, knownDividends.rangeRefusal(err)
	}
	expiries, err := latestExpiries(t, stated(in.Rate))
	if err != nil {
		return cell.Grid{}, err
	}
	dividends := make([][]option.Dividend, len(expiries))
	for i, group := range expiries {
		if dividends[i], err = schedule.Within(read.Clock{AsOf: group[0].Date}, group[0].Expiry); err != nil {
			return cell.Grid{}, err
		}
	}
	header := cell.Texts("expiry", "years", "forward", "yield", "vol", "pairs")
	table := cell.NewGrid(1+len(expiries), len(header))
	copy(table.Cells, header)
	return table, parallel.Each(c.ctx, len(expiries), func(i int) {
		first := expiries[i][0]
		f, ok := quotes.ImplyForward(expiries[i], option.American, dividends[i])
		row := table.Row(1 + i)
		for col, x := range []float64{cmp.Or(float64(first.Expires), first.Expiry), first.Expiry, f.Price, f.Yield, f.Vol, float64(f.Pairs)} {
			row[col] = cell.Number(x)
			if !ok && 2 <= col && col <= 4 {
				row[col] = cell.Error(cell.NoValue, "no strike of this expiry has both a call and a put with an implied vol, at any yield")
			}
		}
		if first.Expires != 0 {
			row[0] = cell.Date(float64(first.Expires))
		}
	})
}

// byEnd is the key of the minute at which a quote expires. Series that settle at the open and at
// the close of one day differ in it; quotes taken at different times of a day do not.
func byEnd(q *quotes.Quote) float64 {
	if q.Expires == 0 || q.Date == 0 {
		return cmp.Or(float64(q.Expires), quotes.ByExpiry(q))
	}
	const minutes = 24 * 60
	now := float64(q.Date)
	if !q.Date.Timed() {
		now += 16.0 / 24 // a plain date means its close
	}
	return math.Round((now + q.Expiry*calendar.DaysPerYear) * minutes)
}
