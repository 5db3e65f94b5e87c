package contracts

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/read"
	"snell/internal/exchange"
	"snell/internal/problem"
	"snell/internal/records"
	"snell/internal/table"
)

// clock is what a run keeps to place its rows in time. Most rows repeat the cells of the last.
type clock struct {
	// venue is the calendar of the row's market: the one that was asked for, or that of its home.
	venue *exchange.Calendar
	home  *exchange.Home
	// shortMonths says that "Mar 26" is a month.
	shortMonths bool
	moves       bool // quotes from when the market is closed go to the last close
	year        int  // of expiries that are written without one

	dateCell, timeCell, expiryCell cell.Value
	stamp, moment, listed          calendar.Date
}

// moved counts the quotes that were taken to be those of the last close, with the first of them.
type moved struct {
	rows          int
	stamp, moment calendar.Date
	venue         *exchange.Calendar
}

func (f *finder) reportMoved() {
	if m := f.moved; m.rows > 0 {
		quotes := fmt.Sprintf("%d quotes", m.rows)
		if m.rows == 1 {
			quotes = "1 quote"
		}
		f.raise("clock", problem.Problem{Kind: problem.Note, Field: "calendar", Value: f.Calendar.String(),
			Message: fmt.Sprintf("the %v market was closed at the stamp of %s, such as %v, so they are those of the last close, %v", m.venue, quotes, m.stamp, m.moment),
			Cure:    "--asof sets the moment, and --calendar the market"})
	}
}

// homeOf returns the one market outside the US in which an option can trade, or nil.
func homeOf(index string, s symbol, indian bool) *exchange.Home {
	switch {
	case s.coin:
		return exchange.Coins
	case indian:
		return exchange.India
	case index == "":
		return nil
	}
	return exchange.HomeOf(index)
}

// enter sets the clock for the rows of a home, or of none. It takes the place of the US calendar,
// which is everyone's default, but of no other.
func (r *resolver) enter(home *exchange.Home) {
	if home != nil && r.Calendar != exchange.US && r.Calendar != home.Calendar {
		home = nil
	}
	venue := r.Calendar
	if home != nil {
		venue = home.Calendar
	}
	if venue != r.venue {
		r.dateCell, r.timeCell, r.expiryCell, r.stamp, r.moment, r.listed = cell.Value{}, cell.Value{}, cell.Value{}, 0, 0, 0
	}
	r.venue, r.home = venue, home
}

// local returns a moment of some zone on the exchange's clock.
func (r *resolver) local(d calendar.Date, zone *time.Location) calendar.Date {
	if r.venue == nil || zone == nil {
		return d
	}
	return table.Convert(d, zone, r.venue.Zone())
}

func (r *resolver) resolveClock() {
	r.moves = r.venue != nil && !r.given(columns.Date)
	if r.moves && r.Presumed {
		var days []calendar.Date
		for _, row := range table.Sample(r.rows) {
			if date, err := r.Date(r.cell(columns.Date, row)); err == nil {
				days = append(days, date.Day())
			}
		}
		closed := func(day calendar.Date) bool { return !r.venue.Open(day) }
		r.moves = !slices.ContainsFunc(days, closed) || slices.Min(days) == slices.Max(days)
	}
	for n := range above(r.page.years, r.run) {
		r.year = n.number
		if date, err := r.Date(cell.Text(n.date)); err == nil {
			r.year = date.Time().Year()
		}
		break
	}
}

// day reads a cell that is a date, on the exchange's clock.
func (r rowReader) day(role columns.Role, v cell.Value) (calendar.Date, *time.Location, bool) {
	s := &r.sources[role]
	if x, ok := v.Float(); v.Kind() == cell.KindBlank || ok && v == s.Value {
		return calendar.Date(x), nil, true
	}
	date, zone, err := r.Moment(v)
	wanted := "a date, such as 2026-03-20"
	if role == columns.Expiry && errors.Is(err, calendar.ErrNotADate) {
		m, isMonth := monthOf(v.String())
		if r.year > 0 && !r.shortMonths && (!isMonth || m.short) {
			date, err = r.inYear(v.String())
		} else if isMonth {
			date, err = r.monthly(m)
			wanted = fmt.Sprint(err)
		}
	} else if role == columns.Expiry && zone != nil && r.Numeric(v) {
		date, zone = date.Day(), nil // Unix time, which vendors set to any hour of the day
	}
	if table.Ambiguous(err) {
		r.err = r.Unsettled(r.Where(r.page.Sheet, r.row, s.Col), v, err)
	} else if err != nil {
		r.fail(read.Refuse(role.String(), v, wanted))
	}
	return date, cmp.Or(zone, r.heads[role].zone), err == nil
}

// inYear reads a day and a month, such as "Mar 20" or 3/20, in the year of their section.
func (r *resolver) inYear(text string) (calendar.Date, error) {
	separator := " "
	if strings.Contains(text, "/") {
		separator = "/"
	}
	return r.Date(cell.Text(strings.TrimSpace(text) + separator + strconv.Itoa(r.year)))
}

// valuation returns the moment of a row's quote, or 0 if it has none.
func (r rowReader) valuation() calendar.Date {
	dateCell, timeCell := r.cell(columns.Date, r.row), r.cell(timeOfDay, r.row)
	if dateCell != r.dateCell || timeCell != r.timeCell {
		date, zone, ok := r.day(columns.Date, dateCell)
		if !ok || date == 0 {
			return 0
		}
		if r.given(columns.Date) {
			zone = r.AsOfZone
		} else if !date.Timed() && timeCell.Kind() != cell.KindBlank {
			date, zone = r.withTime(date, timeCell)
		}
		r.dateCell, r.timeCell, r.stamp = dateCell, timeCell, r.local(date, zone)
		r.moment = r.lastClose(r.stamp)
		if r.venue != r.Calendar && r.stamp.Timed() {
			r.say("clock", fmt.Sprintf("times are in %v, where these options trade", r.venue.Zone()))
		}
	}
	if r.c.Future && r.venue == exchange.US && r.stamp.Timed() && exchange.FuturesTrade(r.stamp) {
		return r.stamp
	}
	if r.moment != r.stamp {
		if r.moved.rows == 0 {
			r.moved.stamp, r.moved.moment, r.moved.venue = r.stamp, r.moment, r.venue
		}
		r.moved.rows++
	}
	return r.moment
}

// withTime returns a day at the time that another cell gives: a time alone, or a stamp of that day.
func (r *resolver) withTime(day calendar.Date, c cell.Value) (calendar.Date, *time.Location) {
	stated := r.heads[timeOfDay].zone
	if share, zone, ok := table.TimeOfDay(c); ok {
		return day + share, cmp.Or(zone, stated)
	}
	if x, ok := c.Float(); ok && 0 < x && x < 1 {
		return day + calendar.Date(x), stated
	}
	stamp, zone, err := r.Moment(c)
	zone = cmp.Or(zone, stated)
	if err == nil && (stamp.Day() == day || r.local(stamp, zone).Day() == day) {
		return stamp, zone
	}
	return day, nil
}

// lastClose returns the moment that quotes with a stamp are from. The close of a full day is its
// plain date, from which whole days count.
func (r *resolver) lastClose(stamp calendar.Date) calendar.Date {
	if !r.moves {
		return stamp
	}
	moment, moved := r.venue.LastClose(stamp)
	const earliestFullClose = 15.0 / 24
	if moved && moment-moment.Day() > earliestFullClose {
		return moment.Day()
	}
	return moment
}

// lastSaturdayExpiry is the end of 2016. Monthly options were dated the Saturday after their last
// trading day until February 2015, and those already listed by then kept their dates.
const lastSaturdayExpiry = 42735

// ends returns when a contract with a listed expiry really ends.
func (r rowReader) ends(s symbol) calendar.Date {
	c := r.c
	if r.venue == nil {
		return c.Expires
	}
	day := c.Expires.Day()
	if int(day)%7 == 0 && day <= lastSaturdayExpiry && !r.venue.Open(day) { // serial 0 is a Saturday
		day = r.venue.Previous(day)
		r.say("expiries", "those listed for a Saturday end on the trading day before")
	}
	// A plain date has no hour in a market that never closes, so whole days count from it.
	if r.home != nil && !c.Expires.Timed() && !c.Future && (c.Date.Timed() || r.home != exchange.Coins) {
		if moment, early := r.home.Settles(day); early {
			r.say("expiries", "those that settle before the close end then, as at "+moment.Time().Format("15:04"))
			return moment
		}
	}
	morning := r.settlesAtOpen(s, day)
	if !morning && !c.Date.Timed() && !c.Expires.Timed() {
		return day
	}
	opens, closes := r.venue.Hours(day)
	const usualClose, rounding = 16.0 / 24, 1e-7
	switch {
	case morning && opens.Timed():
		r.say("expiries", "the morning-settled ones end at the open")
		return opens
	case c.Expires.Timed() && day == c.Expires.Day():
		return c.Expires
	case math.Abs(float64(closes-day)-usualClose) > rounding:
		return closes
	}
	return day
}

// settlesAtOpen reports whether an index option is settled by the opening prices of its last day.
// A column may say so, or the series' root. Where only the index is named, its monthly options are.
func (r rowReader) settlesAtOpen(s symbol, day calendar.Date) bool {
	if r.index == "" {
		return false
	}
	switch columns.Key(r.cell(settlement, r.row).String()) {
	case "1", "am", "a", "true", "open":
		return true
	case "0", "pm", "p", "false", "close":
		return false
	}
	named := cmp.Or(s.root, r.cell(series, r.row).String())
	switch records.Root(cmp.Or(named, r.c.Underlying)) {
	case "VIX", "VIXW":
		return true
	case "SPX", "GSPC", "NDX", "RUT", "DJX":
		return named != "" || r.venue.Monthly(day)
	case "S&P500", "SP500", "NASDAQ100", "RUSSELL2000":
		return r.venue.Monthly(day)
	}
	return false
}

// time reads the valuation date, the expiry, and the years between them.
func (r rowReader) time(s symbol) {
	c := r.c
	c.Date = r.valuation()
	if written := r.cell(columns.Expiry, r.row); written == r.expiryCell {
		c.Expires = r.listed
	} else if r.ledger != nil && s.expiry != 0 && !r.Dated(written) {
		c.Expires = s.expiry // the column has only its month
	} else if date, zone, ok := r.day(columns.Expiry, written); ok {
		c.Expires = r.local(date, zone)
		if _, isMonth := monthOf(written.String()); !isMonth { // which one it is may depend on the date
			r.expiryCell, r.listed = written, c.Expires
		}
	}
	c.Expires = cmp.Or(c.Expires, s.expiry)
	c.Ends = c.Expires

	var err error
	expired := false
	switch {
	case r.has(columns.Years):
		years := r.by(read.Within(-1e9, 1e9), columns.Years, r.span(columns.Years))
		c.Expiry, err = read.Clock{}.Expiry("years", years)
		expired = years < 0
	case r.has(columns.Days):
		days := r.figure(columns.Days)
		c.Expiry, err = read.Within(0, read.MaxYears*calendar.DaysPerYear)("days", days)
		x, _ := days.Float()
		c.Expiry, expired = c.Expiry/calendar.DaysPerYear, x < 0
	case c.Date == 0:
		err = errors.New("date is blank")
	case c.Expires == 0:
		err = errors.New("expiry is blank")
	default:
		c.Ends = r.ends(s)
		if r.venue != nil && c.Ends.Timed() && !c.Date.Timed() {
			_, c.start = r.venue.Hours(c.Date)
		}
		c.Expiry, err = read.Clock{AsOf: c.Start()}.Expiry("expiry", float64(c.Ends))
		expired = c.Start().UntilClose(c.Ends) < 0
	}
	if err != nil {
		c.Expiry, c.Expired = math.NaN(), expired && !c.Broken
		r.fail(err)
	}
}

// span returns a cell of years, which may be a tenor such as 3M.
func (r rowReader) span(role columns.Role) cell.Value {
	if years, ok := table.Tenor(r.cell(role, r.row)); ok {
		return cell.Number(years)
	}
	return r.figure(role)
}
