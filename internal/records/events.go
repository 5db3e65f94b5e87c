package records

import (
	"math"
	"regexp"

	"snell/internal/table"
)

// Events holds dates, such as those of earnings, for each underlying in upper case, or under "".
type Events map[string][]float64

// For returns an underlying's events, as serial dates or years.
func (e Events) For(underlying string) []float64 { return Of(e, underlying) }

var eventSpec = &table.Spec{
	Sheet:    "earn",
	Expected: `a column of dates, and perhaps one of tickers; where there are more, head them "date" and "ticker"`,
	Fields: []table.Field{
		{Name: "date", Kind: table.Time,
			Headers: "earningsdate eventdate reportdate reporteddate announcementdate announced reported earnings events event date",
			Never:   "fiscal period ending end ex pay* eps estimate* surprise revenue"},
		underlyingField,
	},
}

var afterClose = regexp.MustCompile(`(?i)\b(?:amc|after[ -](?:the |market )?(?:close|hours)|post-?market)\b`)

// sessionOf returns the day whose prices an event first moves, where its time or its row says
// that it comes before the open or after the close.
func sessionOf(date float64, row table.Row) float64 {
	const leastSerial, opens, closes = 200, 9.5 / 24, 16.0/24 - 1e-7
	day, time := math.Modf(date)
	for _, c := range row.Written {
		if share, _, ok := table.TimeOfDay(c); ok && time == 0 {
			time = float64(share)
		}
	}
	switch {
	case date < leastSerial:
		return date
	case time > closes || says(row, afterClose):
		return day + 1
	case time < opens:
		return day
	}
	return day + time
}

// ReadEvents reads a column of dates, with an optional column of underlyings. A report after the
// close counts for the next day.
func ReadEvents(v *table.Values) (Events, error) {
	list, err := listOnEitherSide(v, eventSpec)
	if err != nil {
		return nil, err
	}
	all, names := Events{}, owners{}
	for _, row := range list.Rows {
		date, err := number(eventSpec, row, 0)
		if err != nil {
			return nil, err
		}
		name, err := names.of(list, row)
		if err != nil {
			return nil, err
		}
		all[name] = append(all[name], sessionOf(date, row))
	}
	return all, nil
}
