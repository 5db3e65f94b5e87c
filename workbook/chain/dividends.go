package chain

import (
	"errors"
	"fmt"

	"snell/functions/read"
	"snell/internal/records"
	"snell/workbook/sheet"
)

// Dividends holds a schedule for each underlying, in upper case, or one under "".
type Dividends map[string]read.Schedule

// For returns the schedule of an underlying. One that the list does not name has none.
func (d Dividends) For(underlying string) (read.Schedule, error) {
	if underlying == "" && len(d) > 1 {
		return nil, errors.New("the dividends are for several underlyings, but the chain does not say which it is on; give it an underlying column")
	}
	return records.Of(d, underlying), nil
}

// ReadDividends reads a table of ex-dates and amounts, with an optional column of
// underlyings. Its columns are known by their headers or, with none, by what they hold.
func ReadDividends(book *sheet.Book, o Options) (Dividends, error) {
	rows, err := records.ReadDividends(o.Values(book))
	if err != nil {
		return nil, fmt.Errorf("it %w", err)
	}
	all := Dividends{}
	for _, d := range rows {
		if _, err := read.Amount("the amount", d.Amount); err != nil {
			return nil, fmt.Errorf("row %d: %w", d.Row+1, err)
		}
		all[d.Underlying] = append(all[d.Underlying], read.Payment{ExDate: d.ExDate, Amount: d.Amount})
	}
	return all, nil
}
