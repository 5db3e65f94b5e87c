package contracts

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
	"snell/internal/records"
)

// Lack is the error for facts that neither the table nor the options give.
type Lack struct {
	Roles   []columns.Role
	Reasons []string // what was found instead, where something was
	Headers []string
	// about holds the role of each reason, and plain its words without any flag.
	about []columns.Role
	plain []string
	// span is set if the expiries are there, but could be days or years.
	span *problem.Problem
}

var flagOf = map[columns.Role]string{
	columns.Spot: "--spot PRICE (or --spot implied)", columns.Date: "--asof YYYY-MM-DD", columns.Expiry: "--expiry YYYY-MM-DD",
	columns.Rate: "--rate 0.04 (for 4%)", columns.Yield: "--yield 0.01 (for 1%)", columns.Type: "--type call or --type put",
	columns.Price: "--vol 0.2 to price at 20%",
}

// flagName returns the flag, without its dashes, that gives a role.
func flagName(role columns.Role) string {
	if flag, _, ok := strings.Cut(flagOf[role], " "); ok {
		return flag[2:]
	}
	return role.String()
}

func lackName(role columns.Role) string {
	switch role {
	case columns.Date:
		return "valuation date"
	case columns.Price:
		return "quotes (bid and ask, or price)"
	}
	return role.String()
}

// explain adds what was found in place of a role, with any cure.
func (l *Lack) explain(role columns.Role, reason, cure string) {
	l.about, l.plain = append(l.about, role), append(l.plain, reason)
	if cure != "" {
		reason += ": " + cure
	}
	l.Reasons = append(l.Reasons, reason)
}

// leftOut words the lack of the table at a place.
func (l *Lack) leftOut(place string) problem.Problem {
	start, plain := "the table at "+place+": ", Lack{Roles: l.Roles, Reasons: l.plain}
	return problem.Problem{Kind: problem.Note, Field: "column", Message: start + plain.What(), Text: start + l.What()}
}

// What says what is lacking, without the cure.
func (l *Lack) What() string {
	var names []string
	for _, role := range l.Roles {
		names = append(names, lackName(role))
	}
	text := "found no " + strings.Join(names, " and no ")
	if len(l.Reasons) > 0 {
		text += " (" + strings.Join(l.Reasons, "; ") + ")"
	}
	return text
}

func (l *Lack) Error() string {
	var flags []string
	for _, role := range l.Roles {
		if flagOf[role] != "" {
			flags = append(flags, flagOf[role])
		}
	}
	cure := ""
	if len(flags) > 0 {
		cure = "pass " + strings.Join(flags, " and ") + ", or "
	}
	return fmt.Sprintf("%s; %sname its column with --column %s=HEADER. The headers seen are: %s", l.What(), cure, l.Roles[0], strings.Join(l.Headers, ", "))
}

// Problems returns a problem for each fact that is lacking.
func (l *Lack) Problems() (all []problem.Problem) {
	if l.span != nil {
		return []problem.Problem{*l.span}
	}
	for _, role := range l.Roles {
		one := Lack{Roles: []columns.Role{role}}
		for i, about := range l.about {
			if about == role {
				one.Reasons = append(one.Reasons, l.plain[i])
			}
		}
		p := problem.Problem{Kind: problem.Missing, Field: "column", Message: one.What()}
		if flagOf[role] != "" {
			p.Field, p.Cure = flagName(role), "pass "+flagOf[role]
		} else {
			p.Message += " among the headers " + strings.Join(l.Headers, ", ")
		}
		all = append(all, p)
	}
	return all
}

// ErrNoTable is the error for a book with nothing like a header.
var ErrNoTable = errors.New("found no table of options: it needs a header row, with a column for the strike or the option's symbol")

// noTable explains why no contracts were found, from the row most like a header.
func (f *finder) noTable() error {
	var best []string
	bestScore, hasStrike := 0, false
	for _, p := range f.pages {
		for _, row := range p.Rows[:min(len(p.Rows), 50)] {
			headers, score, strike := headerTexts(row), 0, false
			for _, v := range row {
				if role := f.classify(v).Role; role != columns.None {
					score, strike = score+4, strike || role == columns.Strike
				}
			}
			score += len(headers)
			if p.wanted && score > bestScore {
				best, bestScore, hasStrike = headers, score, strike
			}
		}
	}
	if best == nil && !f.Positions {
		return ErrNoTable
	}
	if f.Positions {
		message := "found no table of positions: it needs a header row with a quantity, and a symbol, a description or a strike"
		return &problem.Problem{Kind: problem.Missing, Field: "column", Message: message + ". The headers seen are: " + strings.Join(best, ", "), Cure: "--column quantity=HEADER names that column"}
	}
	if slices.ContainsFunc(f.pages, func(p *page) bool { return p.ledgers != nil }) {
		return errors.New("found holdings, but no options among them")
	}
	if hasStrike {
		return fmt.Errorf("found no contracts under the headers %s; a table needs rows with a strike, and a header such as price, bid or vol", strings.Join(best, ", "))
	}
	return &Lack{Roles: []columns.Role{columns.Strike}, Headers: best}
}

func headerTexts(row []cell.Value) (texts []string) {
	for _, v := range row {
		if v.Kind() == cell.KindText && !v.IsBlank() && len(texts) < 60 && !slices.Contains(texts, v.Quoted()) && !accountNumber.MatchString(v.String()) {
			texts = append(texts, v.Quoted())
		}
	}
	return texts
}

// checkColumnsExist refuses a --column that matched nothing, which must be a slip.
func (f *finder) checkColumnsExist(runs []*Run) error {
	for role := range columns.Roles {
		header, given := f.Columns[role]
		named := func(v cell.Value) bool { return sameHeader(v.String(), header) }
		if given && !slices.ContainsFunc(runs, func(r *Run) bool { return slices.ContainsFunc(r.Headers, named) }) {
			err := fmt.Errorf("--column %s=%s: there is no such header. The headers seen are: %s", role, header, strings.Join(headerTexts(runs[0].Headers), ", "))
			return problem.Mark(err, problem.Problem{Kind: problem.Invalid, Field: "column", Value: header, Message: fmt.Sprintf("there is no header %q", header)})
		}
	}
	return nil
}

// checkOneSpot refuses a single spot for contracts on several underlyings or dates.
func (f *finder) checkOneSpot(spot *Source, c *Contract) error {
	if c.Broken || c.Stock || !spot.has() || spot.Col >= 0 && spot.Row < 0 {
		return nil
	}
	first := f.spotUsers[spot.Origin]
	if first == nil {
		first = new(*c)
		f.spotUsers[spot.Origin] = first
	}
	both, cure := "", ""
	switch {
	case !records.SameUnderlying(c.Underlying, first.Underlying):
		both, cure = fmt.Sprintf("options on both %s and %s", first.Underlying, c.Underlying), "fill one sheet at a time with --sheet"
	case c.Date.Day() != first.Date.Day():
		both, cure = fmt.Sprintf("quotes of both %v and %v", first.Date.Day(), c.Date.Day()), "pass --asof if they are all of one day"
	default:
		return nil
	}
	err := fmt.Errorf("the file has %s, but one spot, from %s; add a spot column, or %s", both, spot.Origin, cure)
	return problem.Mark(err, problem.Problem{Kind: problem.Ambiguous, Field: "spot", Message: "there are " + both + ", but one spot; add a spot column"})
}
