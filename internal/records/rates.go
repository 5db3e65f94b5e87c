package records

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/table"
)

// Rate is a point of a zero curve. It has either Years or a Date.
type Rate struct {
	Row   int
	Years float64
	Date  calendar.Date
	Rate  float64
	// AsOf is the day of its curve, in a table of several days' curves; or else 0.
	AsOf calendar.Date
}

const expectedRates = `two columns, a tenor or a date and a zero rate; where there are more, head those two "tenor" and "rate"`

var (
	zeroRateField = table.Field{Name: "rate", Kind: table.Rate, Headers: rateField.Headers + " zero yield zeroyield", Never: rateField.Never}
	rateSpec      = &table.Spec{Sheet: "curve", Expected: expectedRates, Fields: []table.Field{timeField, zeroRateField}}
	discountSpec  = &table.Spec{Sheet: "curve", Expected: expectedRates, Fields: []table.Field{timeField,
		{Name: "discount factor", Kind: table.Rate, Headed: true, Headers: "discountfactor discountfactors df dfs discount", Never: "rate bank yield"}}}
	// historySpec is OptionMetrics' shape: a row for each day and tenor.
	historySpec = &table.Spec{Sheet: "curve", Expected: expectedRates, Fields: []table.Field{
		{Name: "time", Kind: table.Time, Headed: true, Headers: strings.TrimSuffix(timeField.Headers, " date"), Never: timeField.Never},
		zeroRateField,
		{Name: "day", Kind: table.Day, Headed: true, Headers: "date asof asofdate curvedate valuationdate"}}}
)

// ReadRates reads a zero curve, in the order of its rows: rates or discount factors, by tenor or
// date. It may hold the curves of many days, with their tenors down or across; see [RatesOn].
func ReadRates(v *table.Values) ([]Rate, error) {
	if all, found, err := readAcross(v); found {
		return all, err
	}
	list, err := listOnEitherSide(v, rateSpec)
	if err != nil {
		if factors, notThose := listOnEitherSide(v, discountSpec); notThose == nil {
			return fromDiscounts(v, factors)
		}
		return nil, err
	}
	times := map[cell.Value]bool{}
	for _, row := range list.Rows {
		times[row.Cells[0]] = true
	}
	if len(times) < len(list.Rows) {
		if history, notThat := v.List(historySpec); notThat == nil {
			list = history
		}
	}
	all := make([]Rate, len(list.Rows))
	for i, row := range list.Rows {
		if all[i], err = pointOf(v, rateSpec, row); err != nil {
			return nil, err
		}
		if math.Abs(all[i].Rate) >= 1 {
			return nil, &BadCell{row.Index, "rate", `between -1 and 1; head a column of percentages "rate (%)"`, row.Cells[1]}
		}
		if len(row.Cells) > 2 {
			day, err := number(historySpec, row, 2)
			if err != nil {
				return nil, err
			}
			all[i].AsOf = calendar.Date(day).Day()
		}
	}
	return all, nil
}

// pointOf reads a row's time, and the figure beside it as Rate.
func pointOf(v *table.Values, spec *table.Spec, row table.Row) (Rate, error) {
	const longestTenor = 100
	time, err := number(spec, row, 0)
	r := Rate{Row: row.Index, Years: time}
	switch {
	case err != nil:
		return r, err
	case !row.Span && v.Dated(row.Cells[0]):
		r.Years, r.Date = 0, calendar.Date(time)
	case time < 0 || time > longestTenor:
		return r, &BadCell{row.Index, "time", `a date, a tenor such as 3M, or years; head a column of days "days"`, row.Cells[0]}
	}
	r.Rate, err = number(spec, row, 1)
	return r, err
}

// fromDiscounts turns discount factors into zero rates, −ln(factor)/years. Dates count from the
// first, whose factor must be 1.
func fromDiscounts(v *table.Values, list *table.List) (all []Rate, err error) {
	var start calendar.Date
	for i, row := range list.Rows {
		r, err := pointOf(v, discountSpec, row)
		if err != nil {
			return nil, err
		}
		if i == 0 && r.Rate == 1 {
			start = r.Date
		}
		years := r.Years
		if r.Date != 0 {
			years = start.Until(r.Date)
		}
		switch {
		case r.Date != 0 && start == 0:
			return nil, errors.New("has discount factors by date, but not the day from which they count; put that day first, with a factor of 1")
		case years == 0 && r.Rate == 1:
			continue
		}
		r.Rate = -math.Log(r.Rate) / years
		if !(math.Abs(r.Rate) < 1 && years > 0) {
			return nil, &BadCell{row.Index, "discount factor", "what 1 at that time is worth today, such as 0.96", row.Cells[1]}
		}
		all = append(all, r)
	}
	if all == nil {
		return nil, errors.New("has no discount factor for a time to come")
	}
	return all, nil
}

// readAcross reads the US Treasury's shape, if it is there: tenors across the top, beside a column
// of days. A tenor that was not quoted on a day is blank. The rates are percentages if any bare
// one reaches 1, and decimals if none is above 0.2.
func readAcross(v *table.Values) (all []Rate, found bool, err error) {
	s, found := findAcross(v)
	if !found {
		return nil, false, nil
	}
	tenors := map[int]float64{} // by column
	for col, header := range s.Rows[s.top] {
		if years, ok := table.Tenor(header); ok {
			tenors[col] = years
		}
	}
	cols := slices.Sorted(maps.Keys(tenors))
	var w calendar.Witnesses
	largest := 0.0
	for _, row := range s.Rows[s.body:] {
		table.Hear(&w, table.At(row, s.days))
		for _, col := range cols {
			c := table.At(row, col)
			if x, ok := v.Float(c); ok && !strings.Contains(c.String(), "%") {
				largest = max(largest, math.Abs(x))
			}
		}
	}
	v.SettleOrder(&w)
	const largestDecimal = 0.2
	scale := 1.0
	switch {
	case largest >= 1 || s.percent:
		scale = table.Percent.Scale()
	case largest > largestDecimal:
		return nil, true, fmt.Errorf("has rates of up to %g, which may or may not be percentages; write them with a percent sign", largest)
	}
	for r := s.body; r < len(s.Rows); r++ {
		day, err := v.Date(s.At(r, s.days))
		switch {
		case table.Ambiguous(err):
			return nil, true, fmt.Errorf("cannot be read: %w", v.Unsettled(fmt.Sprintf("the day in row %d", r+1), s.At(r, s.days), err))
		case err != nil && table.Filled(s.Rows[r]) > 1 && !table.IsTotal(s.At(r, s.days)):
			return nil, true, &BadCell{r, "day", "a date", s.At(r, s.days)}
		case err != nil:
			continue
		}
		for _, col := range cols {
			if table.Missing(s.At(r, col)) {
				continue
			}
			rate, _ := v.Scaled(s.At(r, col), scale) // one that is ambiguous stays text
			x, ok := rate.Float()
			if !ok || math.Abs(x) >= 1 {
				return nil, true, &BadCell{r, "rate", "a rate, such as 4.3%", s.At(r, col)}
			}
			all = append(all, Rate{Row: r, Years: tenors[col], Rate: x, AsOf: day.Day()})
		}
	}
	return all, all != nil, nil
}

// across is where the tenors and the days of such a table are.
type across struct {
	*table.Sheet
	top, body, days int  // the row of tenors, the first row of rates, and the column of days
	percent         bool // a row of units says so
}

// findAcross returns the first row of several tenors that has a date under one of its other columns.
func findAcross(v *table.Values) (t across, found bool) {
	const mostTitles = 20
	isTenor := func(c cell.Value) bool {
		_, ok := table.Tenor(c)
		return ok
	}
	for _, s := range v.Sheets {
		for r, row := range s.Rows[:min(len(s.Rows), mostTitles)] {
			first := slices.IndexFunc(row, isTenor)
			if first < 0 || !slices.ContainsFunc(row[first+1:], isTenor) {
				continue
			}
			t = across{Sheet: s, top: r, body: s.NextFilled(r)}
			if t.body < len(s.Rows) && !slices.ContainsFunc(s.Rows[t.body], func(c cell.Value) bool { return v.Dated(c) || v.Numeric(c) }) {
				unit, _ := table.UnitOf(s.At(t.body, first).String())
				t.percent, t.body = unit == table.Percent, s.NextFilled(t.body)
			}
			for t.days = range row {
				if !isTenor(row[t.days]) && v.Dated(s.At(t.body, t.days)) {
					return t, true
				}
			}
		}
	}
	return t, false
}

// RatesOn returns the curve for a day, which is 0 if it is not known. Of several days' curves it
// is the latest up to that day, if that is at most a week old. The error begins with a verb.
func RatesOn(all []Rate, day calendar.Date) ([]Rate, error) {
	const oldest = 7
	var chosen calendar.Date
	several := false
	for _, r := range all {
		several = several || r.AsOf != all[0].AsOf
		if r.AsOf <= day {
			chosen = max(chosen, r.AsOf)
		}
	}
	switch {
	case !several:
		return all, nil
	case day == 0:
		return nil, errors.New("is for several days, but the chain has no valuation date; give one, or keep one day's curve")
	case day-chosen > oldest:
		return nil, fmt.Errorf("is for several days, but none in the week up to %v; add that day's curve, or keep only the one to use", day)
	}
	return slices.DeleteFunc(slices.Clone(all), func(r Rate) bool { return r.AsOf != chosen }), nil
}
