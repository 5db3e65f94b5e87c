package workbook

import (
	"fmt"
	"math"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/workbook/chain"
	"snell/workbook/sheet"
)

// terms writes the arguments for one contract. Each refers to the user's cell if that
// holds just the value that was used, and is a constant otherwise.
type terms struct {
	*chain.Run
	*chain.Contract
	book *sheet.Book
}

// cell returns the address and value of a role's cell, if it has one.
func (t terms) cell(role columns.Role) (string, cell.Value) {
	switch s := t.Sources[role]; {
	case s.Col < 0:
		return "", cell.Value{}
	case s.Row >= 0:
		return fmt.Sprintf("$%s$%d", sheet.Column(s.Col), s.Row+1), t.Sheet.At(s.Row, s.Col)
	default:
		return sheet.Address(t.Row, s.Col), t.Sheet.At(t.Row, s.Col)
	}
}

// stored returns the address of a role's cell and the number that Excel holds in it.
func (t terms) stored(role columns.Role) (string, float64) {
	address, v := t.cell(role)
	if x, ok := v.Float(); ok {
		return address, x
	}
	// Text such as 130.000 in a text file becomes a number in the workbook made from it.
	if x, ok := v.Numeric(); ok && t.book.Decimal == '.' {
		return address, x
	}
	return "", math.NaN()
}

func constant(x float64) string { return cell.Number(x).String() }

func (t terms) number(role columns.Role, used float64) string {
	address, x := t.stored(role)
	switch scale := t.Sources[role].Scale; {
	case x == used:
		return address
	case scale != 1 && x/math.Round(1/scale) == used:
		return fmt.Sprintf("%s/%g", address, math.Round(1/scale))
	}
	return constant(used)
}

// yield writes one of 100% or more as text, since the functions take such a number for a slip.
func (t terms) yield(used float64) string {
	if math.Abs(used) >= 1 {
		return `"` + constant(100*used) + `%"`
	}
	return t.number(columns.Yield, used)
}

func (t terms) date(role columns.Role, used calendar.Date) string {
	address, v := t.cell(role)
	x, err := read.Time("", v)
	date, _ := calendar.FromNumber(x)
	// In the 1904 system a date cell and a text look alike here, but not to the add-in.
	if err == nil && date == used && !t.book.Date1904 {
		return address
	}
	return `"` + used.String() + `"`
}

func (t terms) kind() string {
	address, v := t.cell(columns.Type)
	if _, err := read.Type("", v); err == nil {
		return address
	}
	return `"` + t.Type.String() + `"`
}

func (t terms) quote() string {
	bidAddress, bid := t.stored(columns.Bid)
	askAddress, ask := t.stored(columns.Ask)
	if address, x := t.stored(columns.Market); x == t.Quote {
		return address
	} else if math.Abs((bid+ask)/2-t.Quote) <= 1e-13*t.Quote {
		return "(" + bidAddress + "+" + askAddress + ")/2"
	}
	return t.number(columns.Price, t.Quote)
}

// times returns the arguments expiry and asof. With dated set, they are dates wherever the contract has one.
func (t terms) times(dated bool) (expiry, asof string) {
	expiry = t.number(columns.Years, t.Expiry)
	if address, days := t.stored(columns.Days); days/calendar.DaysPerYear == t.Expiry {
		expiry = address + "/365"
	}
	spanned := t.Sources[columns.Years].Col >= 0 || t.Sources[columns.Days].Col >= 0
	switch {
	case t.Date != 0 && t.Ends != 0 && !spanned:
		return t.date(columns.Expiry, t.Ends), t.date(columns.Date, t.Start())
	case t.Date != 0 && dated:
		asof = constant(float64(t.Start()) - t.book.Epoch())
		return asof + "+365*" + expiry, asof
	}
	return expiry, ""
}

// dividends returns those of a schedule that are still to come, as an array.
func (t terms) dividends(schedule read.Schedule) string {
	var dividends cell.Grid
	for _, p := range schedule {
		time, err := read.Clock{AsOf: t.Start()}.Moment("", p.ExDate)
		if err != nil || time <= 0 {
			continue
		}
		when := cell.Number(p.ExDate)
		if p.ExDate > read.MaxYears {
			when = cell.Text(calendar.Date(p.ExDate).String())
		}
		dividends.Append(when, p.Amount)
	}
	return cell.Literal(dividends)
}

// calendar returns an exchange's name, or else its closed dates up to a month after expiry, by when all has settled.
func (t terms) calendar(c *exchange.Calendar) string {
	if exchange.Named(c.String()) != nil {
		return `"` + c.String() + `"`
	}
	var closed cell.Grid
	for _, day := range c.Holidays(t.Start(), t.Start().After(t.Expiry)+31) {
		closed.Append(cell.Text(day.String()))
	}
	if closed.Rows == 0 {
		return t.calendar(exchange.Weekdays)
	}
	return cell.Literal(closed)
}
