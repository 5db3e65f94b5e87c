package contracts

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/table"
)

// month is an expiry that is written without its day.
type month struct {
	year, month int // the year is 0 if it is not written
	// short says that the year has two digits and no apostrophe, so that it may be a day.
	short bool
}

var (
	namedMonth    = regexp.MustCompile(`^([a-z]{3,9})\.?(?:[ ,/-]*('?)(\d\d|(?:19|20)\d\d))?$`)
	numberedMonth = regexp.MustCompile(`^((?:19|20)\d\d)[-/]?(\d\d)$|^(\d\d?)/((?:19|20)\d\d)$`)
)

// monthOf reads March 2026, Mar-26, MAR26, Mar '26, Mar, 2026-03, 202603 or 3/2026.
func monthOf(text string) (m month, ok bool) {
	if len(text) > 20 {
		return m, false
	}
	text = strings.ToLower(strings.TrimSpace(text))
	if len(text) > len("2026-03") && table.HasDigit(text[:1]) {
		return m, false // a whole date, as most are; the patterns would take a fifth of a row's reading
	}
	if g := numberedMonth.FindStringSubmatch(text); g != nil {
		m = month{year: whole(g[1] + g[4]), month: whole(g[2] + g[3])}
		return m, 1 <= m.month && m.month <= 12
	}
	g := namedMonth.FindStringSubmatch(text)
	if g == nil {
		return m, false
	}
	for n := time.January; n <= time.December; n++ {
		if strings.HasPrefix(strings.ToLower(n.String()), g[1]) {
			m.month = int(n)
		}
	}
	m.year = whole(g[3])
	if len(g[3]) == 2 {
		m.year, m.short = 2000+m.year, g[2] == "" && m.year <= 31
	}
	return m, m.month != 0
}

// resolveMonths decides whether expiries such as "Mar 26" are months, and not days. They are if two
// months have the same number, which is that of a year to come, and not all would be Fridays.
func (r *resolver) resolveMonths() {
	var written []string
	for _, c := range r.cells {
		written = append(written, r.classify(c).expiry)
	}
	for _, row := range table.Sample(r.rows) {
		written = append(written, r.page.At(row, r.cols[columns.Expiry]).String())
	}
	today, _ := r.Date(r.cell(columns.Date, r.rows[0]))
	if x, ok := r.sources[columns.Date].Value.Float(); ok {
		today = calendar.Date(x)
	}
	const longestListed = 10 // years
	year, shared, near, fridays := today.Time().Year(), false, true, true
	var seen []month
	var firsts []calendar.Date
	others := false
	for _, text := range slices.Compact(written) {
		if m, ok := monthOf(text); ok && m.short {
			shared = shared || slices.ContainsFunc(seen, func(o month) bool { return o.year == m.year && o.month != m.month })
			day, _ := calendar.New(year, m.month, m.year%100)
			seen, near, fridays = append(seen, m), near && year <= m.year && m.year <= year+longestListed, fridays && day.Time().Weekday() == time.Friday
		} else if date, err := r.Date(cell.Parse(text)); err == nil {
			firsts, others = append(firsts, date), others || date.Time().Day() != 1
		}
	}
	r.shortMonths = shared && near && !fridays

	closed := func(day calendar.Date) bool { return !exchange.Weekdays.Open(day) }
	if !others && r.venue == exchange.US && slices.ContainsFunc(firsts, closed) && slices.Min(firsts) != slices.Max(firsts) {
		r.doubts = append(r.doubts, problem.Problem{Kind: problem.Doubt, Field: "expiry",
			Message: "every expiry is the first of its month, weekends too, which is how a spreadsheet stores Mar-26", Cure: "if they are months, write them as text, as in March 2026"})
	}
}

// monthly returns the last trading day of a month's standard options: its third Friday, or the day
// before if that is closed. A month without a year is the next to come.
func (r rowReader) monthly(m month) (calendar.Date, error) {
	switch {
	case m.short && !r.shortMonths:
		return 0, errors.New("a whole date, or a month with its year in full: " + strconv.Itoa(m.year%100) + " could be the day or the year")
	case r.c.Future || r.index == "VIX" || r.home != nil && r.venue != exchange.Eurex && r.venue != exchange.UK:
		return 0, errors.New("a whole date, since these options do not end on the third Friday of their month")
	case m.year == 0 && r.c.Date == 0:
		return 0, errors.New("a date, or a month with its year")
	}
	last := func(year int) calendar.Date {
		saturday := saturdayExpiry(year, m.month)
		if r.venue == nil {
			return saturday - 1
		}
		return r.venue.Previous(saturday)
	}
	if m.year == 0 {
		m.year = r.c.Date.Time().Year()
		if last(m.year) < r.c.Date.Day() {
			m.year++
		}
	}
	r.say("expiries", "a month stands for its standard options, which end on its third Friday")
	return last(m.year), nil
}
