package workbook

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/outputs"
	"snell/functions/read"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// family returns the start of the names of the functions for a style.
func family(style option.Style) string {
	if style == option.European {
		return "EURO"
	}
	return "AMER"
}

// calls marks the functions that the run's formulas use.
func (v *valued) calls(called map[string]bool) {
	for i := range v.Contracts {
		called[family(v.Contracts[i].Style)+"IV"], called[family(v.Contracts[i].Style)+"GREEKS"] = true, true
	}
}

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

// arguments are those of one contract's formulas.
type arguments struct {
	style     option.Style
	each      [len(argumentNames)]string // "" for one that is left out
	dividends string
}

var argumentNames = [...]string{"type", "quote", "spot", "strike", "expiry", "rate", "yield", "vol", "asof"}

// Places in arguments.each.
const (
	typeArgument, quoteArgument, spotArgument, strikeArgument, volArgument, asofArgument = 0, 1, 2, 3, 7, 8
)

func (t terms) arguments(schedule read.Schedule) arguments {
	expiry, asof := t.number(columns.Years, t.Expiry), ""
	if address, days := t.stored(columns.Days); days/calendar.DaysPerYear == t.Expiry {
		expiry = address + "/365"
	}
	if spanned := t.Sources[columns.Years].Col >= 0 || t.Sources[columns.Days].Col >= 0; t.Date != 0 && t.Expires != 0 && !spanned {
		expiry, asof = t.date(columns.Expiry, t.Expires), t.date(columns.Date, t.Date)
	} else if t.Date != 0 && schedule != nil {
		asof = constant(float64(t.Date))
		expiry = asof + "+365*" + expiry
	}
	a := arguments{style: t.Style, each: [...]string{t.kind(), "", t.number(columns.Spot, t.Spot), t.number(columns.Strike, t.Strike),
		expiry, t.number(columns.Rate, t.Rate), t.number(columns.Yield, t.Yield), "", asof}}
	if !math.IsNaN(t.Quote) {
		a.each[quoteArgument] = t.quote()
	}
	if !math.IsNaN(t.Vol) {
		a.each[volArgument] = t.number(columns.Vol, t.Vol)
	}

	var dividends cell.Grid
	for _, p := range schedule {
		if time, err := (read.Clock{AsOf: t.Date}).Moment("", p.ExDate); err == nil && time > 0 {
			if dividends.Append(cell.Number(p.ExDate), p.Amount); p.ExDate > read.MaxYears {
				dividends.Cells[len(dividends.Cells)-2] = cell.Text(calendar.Date(p.ExDate).String())
			}
		}
	}
	a.dividends = cell.Literal(dividends)
	return a
}

// fits reports whether one formula over ranges can serve both contracts.
func (a arguments) fits(b arguments) bool {
	return a.style == b.style && a.dividends == b.dividends &&
		slices.EqualFunc(a.each[:], b.each[:], func(x, y string) bool { return (x == "") == (y == "") })
}

// implied returns the formula for the implied vol, or "" if there is no quote. Function
// names start with prefix.
func (a arguments) implied(prefix string) string {
	if a.each[quoteArgument] == "" {
		return ""
	}
	args := strings.Join(a.each[:volArgument], ",") + "," + a.dividends + "," + a.each[asofArgument]
	return prefix + family(a.style) + "IV(" + strings.TrimRight(args, ",") + ")"
}

// greeks returns the formula for some outputs, given where the implied vol stands.
func (a arguments) greeks(prefix, iv string, list outputs.List) string {
	return fmt.Sprintf(`%s%sGREEKS(%s,%s,%s,%s,%s,"%v")`, prefix, family(a.style), a.each[typeArgument],
		strings.Join(a.each[spotArgument:volArgument], ","), cmp.Or(a.each[volArgument], iv), a.dividends, a.each[asofArgument], list)
}

// addFormulas puts live formulas over the results of contract i: one for the implied
// vol, and one that spills over each stretch of adjacent outputs.
func (p placed) addFormulas(edits []sheet.Edit, i int, book *sheet.Book) {
	c, results := &p.Contracts[i], p.row(i)
	a := terms{p.Run, c, book}.arguments(p.schedule(i))
	live := func(e *sheet.Edit, result cell.Value) {
		if e.Value.Kind() == cell.KindBlank || book.Date1904 {
			e.Value = result
		}
		if e.Value.Kind() == cell.KindBlank {
			e.Value = cell.Error(cell.NoValue, "")
		}
	}
	if implied := a.implied(xlsx.StoredPrefix); implied != "" {
		edits[0].Formula, edits[0].Rows, edits[0].Cols = implied, 1, 1
		live(&edits[0], results[0])
	}
	for from := 1; from <= len(p.list); {
		to := from + 1
		for to <= len(p.list) && p.joins(c.Row, edits[to-1].Col, edits[to].Col) {
			to++
		}
		edits[from].Formula, edits[from].Rows, edits[from].Cols = a.greeks(xlsx.StoredPrefix, sheet.Address(c.Row, edits[0].Col), p.list[from-1:to-1]), 1, to-from
		// A call that fails whole gives one error, and does not spill.
		if !slices.ContainsFunc(results[from:to], func(v cell.Value) bool { return v.Kind() != cell.KindBlank }) {
			edits[from].Cols = 1
		}
		for j := from; j < from+edits[from].Cols; j++ {
			live(&edits[j], results[j])
		}
		from = to
	}
}
