package workbook

import (
	"context"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/workbook/sheet"
)

// book returns a grid as a book, put where it stands, so that every address is the user's own.
func (at Place) book(ctx context.Context, g cell.Grid) (*sheet.Book, error) {
	if err := budget.Take(ctx, g.Rows*(at.Col+g.Cols)*cell.Size); err != nil {
		return nil, err
	}
	book := sheet.FromGrid(g, at.Row, at.Col)
	book.Date1904 = at.Date1904
	return book, nil
}

// TidyGrid is Fill for cells that are on a sheet, not in a file. The result is a tidy table in CSV.
func TidyGrid(ctx context.Context, g cell.Grid, at Place, o Options) (*Result, error) {
	o.Tidy, o.Formulas = true, false
	book, err := at.book(ctx, g)
	if err != nil {
		return nil, err
	}
	return source{Book: book}.fill(ctx, CSV, nil, o)
}
