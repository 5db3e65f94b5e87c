package records

import (
	"regexp"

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
			Headers: "exdate exdividenddate exdivdate exeffdate exdividend exdiv exdt dvdexdt exday extag dataex 除息日 除权除息日 ex xd date time t when",
			Never:   "pay* paid pmt record* rec rcrd* decl* dclr* announce* amount zahl* year expir* strike"},
		{Name: "amount", Kind: table.Amount,
			Headers: "amount cashamount dividendamount divamount divamt amt dividend dividends cashdividend dividendpershare divcash dps cash div dividende dividendo value payment payout",
			Never:   "yield yld date ratio split* growth freq* shares quantity qty total tax annual* close price spot vol* sigma iv year strike"},
		underlyingField,
	},
}

// notCash matches the kinds, in a vendor's history of distributions, whose amount is a ratio or was never paid.
var notCash = regexp.MustCompile(`(?i)^ *(?:(?:[\d.]+[:/][\d.]+ )?(?:stock |reverse |reverse stock )?splits?|stock dividend|bonus(?: issue)?|spin-?off|rights(?: issue)?|cancell?ed|omitted|discontinued) *$`)

// ReadDividends reads ex-dates and amounts, with an optional column of underlyings. Splits and the
// like among them are passed over.
func ReadDividends(v *table.Values) ([]Dividend, error) {
	list, err := listOnEitherSide(v, dividendSpec)
	if err != nil {
		return nil, err
	}
	all, names := make([]Dividend, 0, len(list.Rows)), owners{}
	for _, row := range list.Rows {
		if says(row, notCash) {
			continue
		}
		d := Dividend{Row: row.Index, Amount: row.Cells[1]}
		if d.ExDate, err = number(dividendSpec, row, 0); err != nil {
			return nil, err
		}
		if d.Underlying, err = names.of(list, row); err != nil {
			return nil, err
		}
		all = append(all, d)
	}
	return all, nil
}
