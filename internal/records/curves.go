package records

import (
	"snell/functions/cell"
	"snell/internal/table"
)

var (
	timeField = table.Field{Name: "time", Kind: table.Time,
		Headers: "time t tenor maturity expiry expiration term maturitydate expirydate timetomaturity timetoexpiry pillar ttm tau laufzeit date",
		Never:   "strike spot price observation"}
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
	list, err := listOnEitherSide(v, curveSpec)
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
