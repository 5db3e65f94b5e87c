package contracts

import (
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/records"
	"snell/internal/table"
)

func show(role columns.Role, v cell.Value) string {
	if x, ok := v.Float(); ok && (role == columns.Date || role == columns.Expiry && x > read.MaxYears) {
		return calendar.Date(x).String()
	}
	return v.String()
}

// unitNames words the scales of columns.
var unitNames = map[float64]string{
	table.Percent.Scale(): ", in percent", table.BasisPoints.Scale(): ", in basis points",
	table.Months.Scale(): ", in months", table.Weeks.Scale(): ", in weeks",
}

// report says where each fact came from.
func (r *resolver) report() {
	for _, role := range []columns.Role{columns.Spot, columns.Date, columns.Expiry, columns.Years, columns.Days, columns.Rate, columns.Yield, columns.Vol, columns.Style, columns.Type} {
		switch s := r.sources[role]; {
		case s.Col >= 0 && s.Row < 0:
			r.tell(role.String(), "column %s, %s%s", table.Column(s.Col), table.At(r.cells, s.Col).Quoted(), unitNames[s.Scale])
		case r.has(role):
			r.tell(role.String(), "%s, from %s", show(role, r.cell(role, r.rows[0])), s.Origin)
		case role == columns.Expiry && r.symbol.expiry != 0 && !r.has(columns.Years) && !r.has(columns.Days), role == columns.Type:
			r.tell(role.String(), "from the symbols")
		case role == columns.Yield && r.future:
			r.tell("yield", "equal to the rate, since these are options on a future")
		case role == columns.Yield && r.CashDividends:
			r.tell("yield", "0 beside the cash dividends; --yield sets it")
		case role == columns.Yield:
			r.tell("yield", "0, assumed; --yield or --dividends sets it")
		case role == columns.Style && !r.future && records.Index(r.root) != "":
			r.tell("style", "european, as options on %s are; --style sets it", r.root)
		}
	}
	if s := r.sources[timeOfDay]; s.Col >= 0 && s.Col != r.sources[columns.Date].Col && !r.given(columns.Date) {
		r.tell("time of day", "column %s, %s", table.Column(s.Col), table.At(r.cells, s.Col).Quoted())
	} else if s.Col < 0 && s.has() && !r.given(columns.Date) {
		r.tell("time of day", "%s, from %s", s.Value, s.Origin)
	}
	for _, line := range r.lines {
		r.say(line[0], line[1])
	}
}
