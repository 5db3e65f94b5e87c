package contracts

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/problem"
	"snell/internal/table"
)

// resolveTime settles how the time to expiry is known: from an expiry and a valuation
// date if both can be had, or else from a column of years or of days.
func (r *resolver) resolveTime() {
	s := &r.sources
	date, isDate := r.noteDate(cell.Text(r.expiry), "the expiry in a header")
	if r.expiry != "" && !isDate {
		r.take(columns.Expiry, cell.Text(r.expiry), "the headers")
	}
	r.expiryAsSpan()
	if isDate {
		r.take(columns.Expiry, cell.Number(float64(date)), "the headers")
	}
	spanned := r.has(columns.Years) || r.has(columns.Days)
	own := r.has(columns.Expiry) || r.symbol.expiry != 0
	if !own && !spanned {
		r.expiryFromLabel()
	}
	dated := r.has(columns.Expiry) || r.symbol.expiry != 0
	if dated && !r.has(columns.Date) && !spanned {
		r.dateFromBareTitle()
	} else if dated && !r.has(columns.Date) && r.ledger != nil && r.has(columns.Days) {
		r.dateFromDays()
	}
	if dated && r.has(columns.Date) {
		s[columns.Years].Col, s[columns.Days].Col = -1, -1
	} else if r.has(columns.Years) {
		s[columns.Days].Col = -1
	}
	r.need(columns.Expiry, dated || spanned)
	r.need(columns.Date, r.has(columns.Date) || spanned)
	r.timeFromTitle()
}

// timeFromTitle takes the time of day from a label or, for a column of dates, from a title's stamp.
func (r *resolver) timeFromTitle() {
	times := r.page.nearest(timeOfDay, r.run)
	if len(times) == 0 && r.sources[columns.Date].Col >= 0 && r.sources[columns.Date].Row < 0 {
		times = slices.DeleteFunc(slices.Clone(r.page.nearest(columns.Date, r.run)), func(f fact) bool {
			date, _ := r.Date(f.value)
			return !date.Timed()
		})
	}
	if len(times) == 1 && !r.has(timeOfDay) {
		r.take(timeOfDay, times[0].value, r.Where(r.page.Sheet, times[0].row, times[0].col))
	}
}

// expiryAsSpan moves an expiry that is a number of years or days, not a date, to that role.
func (r *resolver) expiryAsSpan() {
	s := &r.sources
	var dates, spans, wholes int
	largest := 0.0
	for _, row := range table.Sample(r.rows) {
		c := r.cell(columns.Expiry, row)
		v, _ := r.Number(c)
		x, ok := v.Float()
		if _, isMonth := monthOf(c.String()); isMonth || r.Dated(c) {
			dates++
		} else if _, isTenor := table.Tenor(c); isTenor {
			spans++
		} else if r.numeric(c) {
			spans, largest = spans+1, max(largest, x)
			if ok && x == math.Trunc(x) {
				wholes++
			}
		}
	}
	if spans <= dates {
		return
	}
	switch header := table.At(r.cells, s[columns.Expiry].Col); {
	case r.has(columns.Years) || r.has(columns.Days):
	case s[columns.Expiry].Col >= 0 && wholes == spans && largest > 3 || largest > read.MaxYears:
		cure := fmt.Sprintf("say which with --column days=%s or --column years=%[1]s", header)
		if r.Range {
			cure = `head them "days" or "years"`
		}
		doubt := fmt.Sprintf("the numbers under %s could be days or years", header.Quoted())
		r.lack.explain(columns.Expiry, doubt, cure)
		r.lack.span = &problem.Problem{Kind: problem.Ambiguous, Field: "column", Value: header.String(),
			Message: fmt.Sprintf("%s; the column is named as days=%s or years=%[2]s", doubt, header)}
	default:
		s[columns.Years] = s[columns.Expiry]
	}
	s[columns.Expiry] = Source{Row: -1, Col: -1, Scale: 1}
}

// expiryFromLabel takes the nearest date above the run, or else the sheet's name. A
// date that is not called an expiry must be after the valuation date.
func (r *resolver) expiryFromLabel() {
	today, _ := r.Date(r.cell(columns.Date, r.rows[0]))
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
	for n := range above(r.page.dated, r.run) {
		if try(n.date, n.expiry, r.Where(r.page.Sheet, n.row, n.col)) {
			return
		}
	}
	// One labelled expiry anywhere on the sheet, or else in the book, serves for all.
	for _, places := range []map[string]string{r.page.expiries, r.bookExpiries} {
		if len(places) > 1 {
			places = nil
		}
		for date, place := range places {
			if try(date, true, place) {
				return
			}
		}
		if date := calendar.Find(r.page.Name); date != "" && try(date, false, "the sheet's name") {
			return
		}
	}
}

// titleDates are the dates on a sheet that nothing labels, rising.
type titleDates struct {
	before calendar.Date // the first expiry in the sheet's rows
	dates  []calendar.Date
	places []string
	err    error
}

// dateFromBareTitle takes a date that nothing labels as the valuation date, if it is
// the only one on the sheet that comes before the contracts expire.
func (r *resolver) dateFromBareTitle() {
	labelled, _ := r.sources[columns.Expiry].Value.Float()
	if r.page.titleDates == nil {
		r.page.titleDates = r.findTitleDates()
	}
	t := r.page.titleDates
	if r.expiry != "" {
		labelled = 0 // the other headers' expiries are among the dates
	}
	end, _ := slices.BinarySearch(t.dates, cmp.Or(calendar.Date(labelled), t.before))
	switch {
	case t.err != nil:
		r.err = t.err
	case end == 1:
		r.take(columns.Date, cell.Number(float64(t.dates[0])), t.places[0])
	case end > 1:
		var rivals []string
		for i := range min(end, 4) {
			rivals = append(rivals, fmt.Sprintf("%v in %s", t.dates[i], t.places[i]))
		}
		r.doubt(columns.Date, "it could be "+strings.Join(rivals, " or "))
	}
}

func (r *resolver) findTitleDates() *titleDates {
	t := &titleDates{before: calendar.Last}
	for _, run := range r.page.runs {
		if date, err := r.Date(cell.Text(run.expiry)); err == nil {
			t.before = min(t.before, date)
		}
		for _, row := range table.Sample(run.rows) {
			if s, ok := run.symbolAt(r.page, row); ok && s.expiry != 0 {
				t.before = min(t.before, s.expiry)
			} else if date, err := r.Date(r.page.At(row, run.cols[columns.Expiry])); err == nil {
				t.before = min(t.before, date)
			}
		}
	}
	places := map[calendar.Date]string{}
	for _, n := range r.page.dated {
		place := r.Where(r.page.Sheet, n.row, n.col)
		if n.expiry {
			continue
		}
		if date, ok := r.noteDate(cell.Text(n.date), place); ok {
			places[date.Day()] = place
		}
	}
	t.dates, t.err = slices.Sorted(maps.Keys(places)), r.err
	for _, date := range t.dates {
		t.places = append(t.places, places[date])
	}
	return t
}
