package workbook

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/functions/outputs"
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

// arguments are those of one contract's formulas. What the market's fit gave, such as an
// implied yield or a fair vol, is a constant among them.
type arguments struct {
	style               option.Style
	future              bool
	each                [len(argumentNames)]string // "" for one that is left out
	dividends, calendar string
}

var argumentNames = [...]string{"type", "quote", "spot", "strike", "expiry", "rate", "yield", "vol", "asof",
	"market vol", "advice vol", "advice yield", "bid", "ask"}

// Places in arguments.each.
const (
	typeArgument = iota
	quoteArgument
	spotArgument
	strikeArgument
	expiryArgument
	rateArgument
	yieldArgument
	volArgument
	asofArgument
	fairVolArgument
	adviceVolArgument
	adviceYieldArgument
	bidArgument
	askArgument
)

var advice = outputs.List{outputs.Boundary, outputs.Exercise, outputs.ExerciseGain}

func (v *valued) wants(some ...outputs.Output) bool {
	return slices.ContainsFunc(some, func(o outputs.Output) bool { return slices.Contains(v.list, o) })
}

// arguments returns those of contract i, whose implied vol stands in a column.
func (v *valued) arguments(i, ivCol int, book *sheet.Book) arguments {
	t, used := terms{v.Run, &v.Contracts[i], book}, v.used[i]
	a := arguments{style: t.Style, future: t.Future, dividends: t.dividends(v.schedule(i))}
	if used.Nightly && t.Style == option.American && v.wants(advice...) {
		a.calendar = t.calendar(v.calendar)
	}
	each, iv := &a.each, sheet.Address(t.Row, ivCol)
	each[typeArgument], each[spotArgument], each[strikeArgument] = t.kind(), t.number(columns.Spot, t.Spot), t.number(columns.Strike, t.Strike)
	each[rateArgument], each[yieldArgument] = t.number(columns.Rate, t.Rate), t.yield(t.Yield)
	if t.Future && t.Yield == t.Rate {
		each[yieldArgument] = each[rateArgument]
	}
	each[expiryArgument], each[asofArgument] = t.times(v.schedule(i) != nil || a.calendar != "")
	if !math.IsNaN(t.Quote) {
		each[quoteArgument] = t.quote()
	}

	ownVol, _ := v.row(i)[0].Float()
	vol := func(x float64) string {
		if x == t.Vol {
			return t.number(columns.Vol, x)
		} else if x == ownVol || math.IsNaN(x) {
			return iv
		}
		return constant(x)
	}
	each[volArgument] = vol(used.Vol)
	if v.wants(outputs.FairVol, outputs.Fair) {
		each[fairVolArgument] = vol(used.FairVol)
	}
	if v.wants(advice...) || v.wants(outputs.ExDateBoundary) {
		each[adviceVolArgument] = vol(used.AdviceVol)
	}
	if v.wants(advice...) {
		each[adviceYieldArgument] = each[yieldArgument]
	}
	if v.wants(advice...) && used.AdviceYield != t.Yield {
		each[adviceYieldArgument] = t.yield(used.AdviceYield)
	}
	if v.wants(outputs.BidIV, outputs.AskIV) && !math.IsNaN(t.Bid+t.Ask) {
		each[bidArgument], each[askArgument] = t.number(columns.Bid, t.Bid), t.number(columns.Ask, t.Ask)
	}
	return a
}

// fits reports whether one formula over ranges can serve both contracts.
func (a arguments) fits(b arguments) bool {
	return a.style == b.style && a.future == b.future && a.dividends == b.dividends && a.calendar == b.calendar &&
		slices.EqualFunc(a.each[:], b.each[:], func(x, y string) bool { return (x == "") == (y == "") })
}

// implied returns the formula for the vol of one of the prices, or "" if there is no such price.
// Function names start with prefix.
func (a arguments) implied(prefix string, price int) string {
	if a.each[price] == "" {
		return ""
	}
	args := slices.Concat([]string{a.each[typeArgument], a.each[price]}, a.each[spotArgument:volArgument], []string{a.dividends, a.each[asofArgument]})
	return prefix + family(a.style) + "IV(" + strings.TrimRight(strings.Join(args, ","), ",") + ")"
}

// basis is the arguments in which the formulas for a contract's outputs differ.
type basis struct{ vol, yield, calendar string }

func (a arguments) basis(o outputs.Output) basis {
	b := basis{vol: a.each[volArgument], yield: a.each[yieldArgument]}
	switch {
	case slices.Contains(advice, o):
		return basis{a.each[adviceVolArgument], a.each[adviceYieldArgument], a.calendar}
	case o == outputs.ExDateBoundary:
		b.vol = a.each[adviceVolArgument]
	case o == outputs.FairVol || o == outputs.Fair:
		b.vol = a.each[fairVolArgument]
	}
	return b
}

// formula returns the formula for the first of some outputs, and how many of them it spills over.
// It runs on to output n only if joins(n).
func (a arguments) formula(prefix string, list outputs.List, joins func(n int) bool) (text string, n int) {
	sides := map[outputs.Output]int{outputs.BidIV: bidArgument, outputs.AskIV: askArgument}
	if side, ok := sides[list[0]]; ok {
		return a.implied(prefix, side), 1
	}
	b := a.basis(list[0])
	n = 1
	for n < len(list) && sides[list[n]] == 0 && a.basis(list[n]) == b && joins(n) {
		n++
	}
	list = slices.Clone(list[:n])
	if at := slices.Index(list, outputs.Rho); at >= 0 && a.future {
		list[at] = outputs.FuturesRho
	}
	text = fmt.Sprintf(`%s%sGREEKS(%s,%s,%s,%s,%s,%s,"%v"`, prefix, family(a.style), a.each[typeArgument],
		strings.Join(a.each[spotArgument:yieldArgument], ","), b.yield, b.vol, a.dividends, a.each[asofArgument], list)
	if b.calendar != "" {
		text += "," + b.calendar
	}
	return text + ")", n
}

// addFormulas puts live formulas over the results of contract i: one for the implied
// vol, and one that spills over each stretch of adjacent outputs with the same arguments.
func (p placed) addFormulas(edits []sheet.Edit, i int, book *sheet.Book) {
	results := p.row(i)
	a := p.arguments(i, edits[0].Col, book)
	put := func(formula string, from, n int) {
		if formula == "" {
			return
		}
		// A call that fails whole gives one error, and does not spill.
		if !slices.ContainsFunc(results[from:from+n], func(v cell.Value) bool { return v.Kind() != cell.KindBlank }) {
			n = 1
		}
		edits[from].Formula, edits[from].Rows, edits[from].Cols = formula, 1, n
		for j := from; j < from+n; j++ {
			e := &edits[j]
			if e.Value.Kind() == cell.KindBlank {
				e.Value = results[j]
			}
			if e.Value.Kind() == cell.KindBlank {
				e.Value = cell.Error(cell.NoValue, "")
			}
		}
	}
	put(a.implied(xlsx.StoredPrefix, quoteArgument), 0, 1)
	for from := 1; from <= len(p.list); {
		formula, n := a.formula(xlsx.StoredPrefix, p.list[from-1:], func(n int) bool { return p.joins(p.Contracts[i].Row, edits[from+n-1].Col, edits[from+n].Col) })
		put(formula, from, n)
		from += n
	}
}
