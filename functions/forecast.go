package functions

import (
	"cmp"
	"errors"
	"fmt"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/exchange"
	markets "snell/internal/market"
)

var (
	historyParam  = &Param{Name: "history", Help: "Two columns, ex-date and cash amount, as downloaded; a year or more is best"}
	untilParam    = &Param{Name: "until", Help: "The last date to forecast, such as the longest expiry", rule: read.AsOf, set: setCount}
	forecastAsOf  = &Param{Name: "asof", Help: "Today's date; the history's last if left out", Optional: true, rule: asofParam.rule, set: asofParam.set}
	forecastDays  = &Param{Name: "calendar", Help: "The exchange on whose trading days ex-dates fall, or a range of closed dates; US if left out", Optional: true}
	examplePayout = [][]any{{"2025-03-21", 0.5}, {"2025-06-20", 0.5}, {"2025-08-01", 3}, {"2025-09-19", 0.5}, {"2025-12-19", 0.55}}
)

var forecastFunction = &Function{
	Name:    "DIVFORECAST",
	Summary: "Ex-dates and amounts of the dividends to come, carried forward from a history, without its specials.",
	Details: "The result can be any function's dividends. Dates keep the payer's pattern, such as the third Friday. Amounts do not grow: " +
		"they are the latest, or last year's for the season if they vary. With asof, dividends that the history announces after it are kept as they are.",
	Params:  []*Param{historyParam, untilParam, forecastAsOf, forecastDays},
	Example: Example{[]any{examplePayout, "2026-06-30"}, "46101, 0.55; 46191, 0.55"},
	eval:    forecastDividends,
}

func forecastDividends(c *call) (table cell.Grid, err error) {
	in, err1 := c.one()
	history, err2 := readHistory(c.arg(historyParam))
	days, err3 := read.Calendar("calendar", c.arg(forecastDays))
	if err := cmp.Or(err1, historyParam.rangeRefusal(err2), err3); err != nil {
		return table, err
	}
	asof, until := in.clock.AsOf, calendar.Date(in.count)
	from := asof
	for i := 0; asof == 0 && i < len(history); i++ {
		from = max(from, history[i].Date)
	}
	if until == 0 {
		return table, errors.New("until is blank, but must be the last date to forecast")
	}
	if until < asof.Day() || from != 0 && from.Until(until) > read.MaxYears {
		return table, read.Refuse("until", c.arg(untilParam).Cells[0], fmt.Sprintf("a date from %v to %d years later", from, read.MaxYears))
	}
	coming, err := markets.Forecast(history, asof, until, cmp.Or(days, exchange.US).Open)
	switch {
	case errors.As(err, new(markets.LapsedError)):
		return table, option.NoValuef("in history, %v; bring it up to date or, if the payments have stopped, give no dividends", err)
	case err != nil:
		return table, fmt.Errorf("history has %d dividends, but %w; give a year or more of them", len(history), err)
	case len(coming) == 0:
		table.Append(cell.Empty, cell.Empty)
	}
	for _, p := range coming {
		table.Append(cell.Date(float64(p.Date)), cell.Number(p.Amount))
	}
	return table, nil
}

func readHistory(g cell.Grid) (history []markets.Payment, err error) {
	schedule, err := read.Dividends(g)
	for _, p := range schedule {
		date, err1 := read.AsOf("an ex-date in history", cell.Number(p.ExDate))
		amount, err2 := read.Amount("an amount in history", p.Amount)
		history, err = append(history, markets.Payment{Date: calendar.Date(date), Amount: amount}), cmp.Or(err, err1, err2)
	}
	return history, err
}
