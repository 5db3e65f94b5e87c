package chain

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
)

// resolveTime settles how the time to expiry is known: from an expiry and a valuation
// date if both can be had, or else from a column of years or of days.
func (r *resolver) resolveTime() {
	s := r.sources
	r.expiryAsSpan()
	spanned := r.has(columns.Years) || r.has(columns.Days)
	own := r.has(columns.Expiry) || r.symbol.expiry != 0
	if !own && !spanned {
		r.expiryFromLabel()
	}
	dated := r.has(columns.Expiry) || r.symbol.expiry != 0
	if dated && !r.has(columns.Date) && !spanned {
		r.dateFromBareTitle()
	}
	if dated && r.has(columns.Date) {
		s[columns.Years].Col, s[columns.Days].Col = -1, -1
	} else if r.has(columns.Years) {
		s[columns.Days].Col = -1
	}
	r.need(columns.Expiry, dated || spanned)
	r.need(columns.Date, r.has(columns.Date) || spanned)
}

// expiryAsSpan moves an expiry that is a number of years or days, not a date, to that role.
func (r *resolver) expiryAsSpan() {
	s := r.sources
	var dates, spans, wholes int
	largest := 0.0
	for _, row := range sample(r.rows) {
		c := r.cell(columns.Expiry, row)
		v, _ := r.number(c)
		if x, ok := v.Float(); r.dated(c) {
			dates++
		} else if r.numeric(c) {
			if spans, largest = spans+1, max(largest, x); ok && x == math.Trunc(x) {
				wholes++
			}
		}
	}
	if spans <= dates {
		return
	}
	switch header := r.page.At(r.header, s[columns.Expiry].Col); {
	case r.has(columns.Years) || r.has(columns.Days):
	case s[columns.Expiry].Col >= 0 && wholes == spans && largest > 3 || largest > read.MaxYears:
		r.lack.Reasons = append(r.lack.Reasons, fmt.Sprintf("the numbers under %s could be days or years: say which with --column days=%s or --column years=%[2]s", header.Quoted(), header))
	default:
		s[columns.Years] = s[columns.Expiry]
	}
	s[columns.Expiry] = Source{Row: -1, Col: -1, Scale: 1}
}

// expiryFromLabel takes the nearest date above the run, or else the sheet's name. A
// date that is not called an expiry must be after the valuation date.
func (r *resolver) expiryFromLabel() {
	today, _ := r.date(r.cell(columns.Date, r.rows[0]))
	if x, ok := r.sources[columns.Date].Value.Float(); ok {
		today = calendar.Date(x)
	}
	try := func(text string, sure bool, origin string) bool {
		date, ok := r.noteDate(cell.Text(text), origin)
		if ok = ok && (sure || today != 0 && date > today); ok {
			r.take(columns.Expiry, cell.Number(float64(date)), origin)
		}
		return ok
	}
	for n := range r.page.above(r.run) {
		if n.date != "" && try(n.date, n.expiry, r.where(r.page.Sheet, n.row, n.col)) {
			return
		}
	}
	// One labelled expiry anywhere on the sheet, or else in the book, serves for all.
	for _, pages := range [][]*page{{r.page}, slices.DeleteFunc(slices.Clone(r.pages), func(p *page) bool { return len(p.runs) > 0 })} {
		places := map[string]string{}
		for _, p := range pages {
			for _, n := range p.notes {
				if n.expiry {
					places[n.date] = r.where(p.Sheet, n.row, n.col)
				}
			}
		}
		for date, place := range places {
			if len(places) == 1 && try(date, true, place) {
				return
			}
		}
		if date := calendar.Find(r.page.Name); date != "" && try(date, false, "the sheet's name") {
			return
		}
	}
}

// dateFromBareTitle takes a date that nothing labels as the valuation date, if it is
// the only one on the sheet that comes before the contracts expire.
func (r *resolver) dateFromBareTitle() {
	first := calendar.Last
	for _, run := range r.page.runs {
		for _, row := range sample(run.rows) {
			if s, ok := parseSymbol(r.page.At(row, run.cols[columns.Symbol]).String()); ok && s.expiry != 0 {
				first = min(first, s.expiry)
			} else if date, err := r.date(r.page.At(row, run.cols[columns.Expiry])); err == nil {
				first = min(first, date)
			}
		}
	}
	if x, ok := r.sources[columns.Expiry].Value.Float(); ok {
		first = calendar.Date(x)
	}
	places := map[calendar.Date]string{}
	for _, n := range r.page.notes {
		place := r.where(r.page.Sheet, n.row, n.col)
		if n.date == "" || n.expiry {
			continue
		}
		if date, ok := r.noteDate(cell.Text(n.date), place); ok && date < first {
			places[date.Day()] = place
		}
	}
	var rivals []string
	for _, date := range slices.Sorted(maps.Keys(places)) {
		if rivals = append(rivals, fmt.Sprintf("%v in %s", date, places[date])); len(places) == 1 {
			r.take(columns.Date, cell.Number(float64(date)), places[date])
		}
	}
	if len(rivals) > 1 {
		r.doubt(columns.Date, "it could be "+strings.Join(rivals[:min(len(rivals), 4)], " or "))
	}
}
