package read

import (
	"errors"
	"fmt"
	"slices"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/internal/records"
	"snell/internal/table"
)

func values(g cell.Grid) *table.Values { return table.FromGrid(g).Values(0, calendar.Unknown) }

// listError words the reader's error for an argument. A cell that holds #N/A keeps that code.
func listError(name string, err error) error {
	if bad, ok := errors.AsType[*records.BadCell](err); ok {
		article := "a "
		if bad.Field[0] == 'e' {
			article = "an "
		}
		return fmt.Errorf("%w (row %d)", Refuse(article+bad.Field+" in "+name, bad.Value, bad.Wanted), bad.Row+1)
	}
	return fmt.Errorf("%s %w", name, err)
}

// Events reads a column or row of dates, such as those of earnings, as years or serials. Where
// another column names underlyings, it gives those of one.
func Events(g cell.Grid, underlying string) ([]float64, error) {
	if header, body := Body(g); body == nil && (header == nil || g.Rows > 1 && !slices.ContainsFunc(header, func(v cell.Value) bool { return v.Kind() == cell.KindText && table.HasDigit(v.String()) })) {
		return nil, nil // nothing, or a header waiting for its rows
	}
	if g.Rows == 1 && !IsHeader(g.Cells[:1]) && !IsHeader(g.Cells[g.Cols-1:]) {
		g = cell.Column(g.Cells)
	}
	events, err := records.ReadEvents(values(g))
	if err != nil {
		return nil, listError("events", err)
	}
	if underlying == "" && len(events) > 1 {
		return nil, errors.New(`events has several underlyings, and the quotes name none; pick one with the option "underlying="`)
	}
	return events.For(underlying), nil
}
