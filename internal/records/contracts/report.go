package contracts

import (
	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/problem"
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
		case r.needless && role != columns.Date:
		case role == columns.Spot && r.spotted && !r.has(role):
			r.tell("spot", "from the rows of stock")
		case s.Col >= 0 && s.Row < 0:
			r.tell(role.String(), "column %s, %s%s", table.Column(s.Col), table.At(r.cells, s.Col).Quoted(), unitNames[s.Scale])
		case r.given(role):
			value := show(role, r.cell(role, r.rows[0]))
			r.note(role, problem.Problem{Message: value + ", as given", Text: value + ", from " + s.Origin})
		case r.has(role):
			r.tell(role.String(), "%s, from %s", show(role, r.cell(role, r.rows[0])), s.Origin)
		case role == columns.Expiry && r.symbol.expiry != 0 && !r.has(columns.Years) && !r.has(columns.Days), role == columns.Type:
			r.tell(role.String(), "from the symbols")
		case role == columns.Yield && r.future:
			r.tell("yield", "equal to the rate, since these are options on a future")
		case role == columns.Yield && r.CashDividends:
			r.note(role, problem.Problem{Message: "0 beside the cash dividends", Cure: "--yield sets it"})
		case role == columns.Yield:
			r.note(role, problem.Problem{Message: "0, assumed", Cure: "--yield or --dividends sets it"})
		case role == columns.Style && (r.symbol.coin || rowReader{resolver: r, row: r.rows[0]}.isIndian()):
			r.note(role, problem.Problem{Message: "european, as options in India and on coins are", Cure: "--style sets it"})
		case role == columns.Style && !r.future && records.Index(r.root) != "":
			r.note(role, problem.Problem{Message: "european, as options on " + r.root + " are", Cure: "--style sets it"})
		}
	}
	if s := r.sources[timeOfDay]; s.Col >= 0 && s.Col != r.sources[columns.Date].Col && !r.given(columns.Date) {
		r.tell("time of day", "column %s, %s", table.Column(s.Col), table.At(r.cells, s.Col).Quoted())
	} else if s.Col < 0 && s.has() && !r.given(columns.Date) {
		r.tell("time of day", "%s, from %s", s.Value, s.Origin)
	}
	for _, line := range r.lines {
		if p, ok := r.notes[line]; ok {
			r.raise(line[0], p)
		} else {
			r.say(line[0], line[1])
		}
	}
	for _, p := range r.doubts {
		r.raise("doubt", p)
	}
}

// note tells of a role in a line that names a flag.
func (r *resolver) note(role columns.Role, p problem.Problem) {
	p.Kind, p.Field = problem.Note, flagName(role)
	r.tell(role.String(), "%s", p.Error())
	if r.notes == nil {
		r.notes = map[[2]string]problem.Problem{}
	}
	r.notes[r.lines[len(r.lines)-1]] = p
}
