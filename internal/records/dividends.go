package records

import (
	"snell/functions/cell"
	"snell/internal/table"
)

// Dividend is a cash dividend, past or to come.
type Dividend struct {
	Row int
	// Underlying is in upper case, or "" if the table does not say.
	Underlying string
	// ExDate is a serial date, or years from now.
	ExDate float64
	// Amount is a number if it could be read. A fault in it matters only if the dividend does.
	Amount cell.Value
}

var dividendSpec = &table.Spec{
	Sheet:    "div",
	Expected: `two columns, ex-date and cash amount; where there are more, head those two "ex-date" and "amount". Payment and record dates will not do`,
	Fields: []table.Field{
		{Name: "ex-date", Kind: table.Time,
			Headers: "exdate exdividenddate exdivdate exeffdate exdividend exdiv exdt dvdexdt exday extag ex xd date time t when",
			Never:   "pay* paid pmt record* rec rcrd* decl* dclr* announce* amount zahl* year expir* strike"},
		{Name: "amount", Kind: table.Amount,
			Headers: "amount cashamount dividendamount divamount divamt amt dividend dividends cashdividend dividendpershare divcash dps cash div dividende value payment payout",
			Never:   "yield yld date ratio split* growth freq* shares quantity qty total tax annual* close price spot volume year strike"},
		underlyingField,
	},
}

// ReadDividends reads ex-dates and amounts, with an optional column of underlyings.
func ReadDividends(v *table.Values) ([]Dividend, error) {
	list, err := v.List(dividendSpec)
	if err != nil {
		return nil, err
	}
	all, names := make([]Dividend, len(list.Rows)), owners{}
	for i, row := range list.Rows {
		all[i] = Dividend{Row: row.Index, Amount: row.Cells[1]}
		if all[i].ExDate, err = number(dividendSpec, row, 0); err != nil {
			return nil, err
		}
		if all[i].Underlying, err = names.of(list, row); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Events holds dates, such as those of earnings, for each underlying in upper case, or under "".
type Events map[string][]float64

// For returns an underlying's events, as serial dates or years.
func (e Events) For(underlying string) []float64 { return Of(e, underlying) }

var eventSpec = &table.Spec{
	Sheet:    "earn",
	Expected: `a column of dates, and perhaps one of tickers; where there are more, head them "date" and "ticker"`,
	Fields: []table.Field{
		{Name: "date", Kind: table.Time,
			Headers: "earningsdate eventdate reportdate reporteddate announcementdate earnings events event date",
			Never:   "fiscal period ending ex pay* eps estimate* surprise revenue"},
		underlyingField,
	},
}

// ReadEvents reads a column of dates, with an optional column of underlyings.
func ReadEvents(v *table.Values) (Events, error) {
	list, err := v.List(eventSpec)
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
		all[name] = append(all[name], date)
	}
	return all, nil
}
