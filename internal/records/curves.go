package records

import (
	"math"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/table"
)

var (
	timeField = table.Field{Name: "time", Kind: table.Time,
		Headers: "time t tenor maturity expiry expiration term maturitydate expirydate timetomaturity timetoexpiry pillar ttm tau laufzeit date",
		Never:   "strike spot price"}
	rateField = table.Field{Name: "rate", Kind: table.Rate,
		Headers: "rate zerorate riskfreerate interestrate spotrate riskfree r rf rates interest zins sofr ois",
		Never:   "div* borrow repo foreign forward fwd vol* variance discount df factor strike price"}
)

// Pillar is a row of term structures. Its figures are numbers if they could be read.
type Pillar struct {
	Row int
	// Time is a serial date or years. Span says that its unit makes it years.
	Time             float64
	Span             bool
	Rate, Yield, Vol cell.Value
}

var curveSpec = &table.Spec{
	Sheet:    "curve",
	Expected: "the four columns time, rate, yield and vol, in that order or under a header that names them",
	Fields: []table.Field{timeField, rateField,
		{Name: "yield", Kind: table.Rate,
			Headers: "yield dividendyield zeroyield divyield dividendrate foreignrate q dividend dividends div yld borrow",
			Never:   "forward fwd vol* variance discount df factor strike price"},
		{Name: "vol", Kind: table.Vol,
			Headers: "vol impliedvol volatility impliedvolatility iv sigma σ atmvol vols vola",
			Never:   "forward fwd variance var discount df factor strike price volume"},
	},
}

// ReadCurves reads the columns time, rate, yield and vol.
func ReadCurves(v *table.Values) ([]Pillar, error) {
	list, err := v.List(curveSpec)
	if err != nil {
		return nil, err
	}
	all := make([]Pillar, len(list.Rows))
	for i, row := range list.Rows {
		all[i] = Pillar{Row: row.Index, Span: row.Span, Rate: row.Cells[1], Yield: row.Cells[2], Vol: row.Cells[3]}
		if all[i].Time, err = number(curveSpec, row, 0); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Rate is a point of a zero curve. It has either Years or a Date.
type Rate struct {
	Row   int
	Years float64
	Date  calendar.Date
	Rate  float64
}

var rateSpec = &table.Spec{
	Sheet:    "curve",
	Expected: `two columns, a tenor or a date and a zero rate; where there are more, head those two "tenor" and "rate"`,
	Fields: []table.Field{timeField,
		{Name: "rate", Kind: table.Rate, Headers: rateField.Headers + " zero yield zeroyield", Never: rateField.Never},
	},
}

// ReadRates reads a zero curve, in the order of its rows.
func ReadRates(v *table.Values) ([]Rate, error) {
	list, err := v.List(rateSpec)
	if err != nil {
		return nil, err
	}
	const longestTenor = 100
	all := make([]Rate, len(list.Rows))
	for i, row := range list.Rows {
		time, err := number(rateSpec, row, 0)
		if err != nil {
			return nil, err
		}
		r := Rate{Row: row.Index, Years: time}
		switch {
		case !row.Span && v.Dated(row.Cells[0]):
			r.Years, r.Date = 0, calendar.Date(time)
		case time < 0 || time > longestTenor:
			return nil, &BadCell{row.Index, "time", `a date, a tenor such as 3M, or years; head a column of days "days"`, row.Cells[0]}
		}
		if r.Rate, err = number(rateSpec, row, 1); err != nil {
			return nil, err
		}
		if math.Abs(r.Rate) >= 1 {
			return nil, &BadCell{row.Index, "rate", `between -1 and 1; head a column of percentages "rate (%)"`, row.Cells[1]}
		}
		all[i] = r
	}
	return all, nil
}
