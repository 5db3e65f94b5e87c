package functions

import (
	"cmp"
	"fmt"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/option"
	"snell/functions/read"
	"snell/internal/exchange"
)

var (
	calendarParam = &Param{Name: "calendar", Optional: true,
		Help: `"US", "Eurex", "UK", "weekdays", "daily", or a range of closed dates; with it, exercise is decided once a trading day`}
	holidayCalendarParam = &Param{Name: "calendar", Optional: true, Help: `"US" (the default), "Eurex", "UK", "weekdays", "daily", or a range of closed dates`}
	fromParam            = &Param{Name: "from", Help: "First date", rule: someDate, set: func(in *inputs, x float64) { in.clock.AsOf = calendar.Date(x) }}
	toParam              = &Param{Name: "to", Help: "Last date", rule: someDate, set: func(in *inputs, x float64) { in.time = x }}
)

// someDate reads a date that cannot be left out.
func someDate(name string, v cell.Value) (float64, error) {
	date, err := read.AsOf(name, v)
	if x, _ := v.Numeric(); date == 0 && (err == nil || x != 0) {
		return 0, read.Refuse(name, v, "a date, such as TODAY() or 2026-03-20")
	}
	return date, err
}

var holidays = &Function{
	Name:    "HOLIDAYS",
	Summary: "The weekdays on which an exchange is closed, as a column of dates.",
	Details: "It suits the holidays argument of WORKDAY and NETWORKDAYS. Half days count as open. Where there are none the cell is 0, " +
		"which those functions pass over. Closures that have not been announced are not known; the lists are checked from 2000 to 2035.",
	Params:  []*Param{fromParam, toParam, holidayCalendarParam},
	Example: Example{[]any{"2026-03-01", "2026-06-30"}, "46115; 46167; 46192"},
	eval: func(c *call) (cell.Grid, error) {
		in, err1 := c.one()
		days, err2 := read.Calendar("calendar", c.arg(holidayCalendarParam))
		if err := cmp.Or(err1, err2); err != nil {
			return cell.Grid{}, err
		}
		if days == nil && !c.arg(holidayCalendarParam).IsVoid() {
			return cell.Grid{}, option.NoValue("calendar is none, which has no holidays; name an exchange, such as US")
		}
		from, to := in.clock.AsOf, calendar.Date(in.time)
		if to < from.Day() {
			return cell.Grid{}, fmt.Errorf("to is %v, but must not be before from, %v", to, from)
		}
		var column cell.Grid
		for _, day := range cmp.Or(days, exchange.US).Holidays(from, to) {
			column.Append(cell.Date(float64(day)))
		}
		if column.Rows == 0 {
			column.Append(cell.Number(0))
		}
		return column, nil
	},
}
