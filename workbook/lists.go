package workbook

import (
	"context"
	"fmt"

	"snell/functions/cell"
	"snell/internal/records"
	tables "snell/internal/table"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// openList returns the cells of a file's bytes, or of an array in braces.
func openList(ctx context.Context, data []byte) (*sheet.Book, error) {
	if IsLiteral(string(data[:min(len(data), 8)])) {
		g, err := cell.ParseLiteral(string(data))
		return sheet.FromGrid(g, 0, 0), err
	}
	in, err := open(ctx, data, xlsx.AsShown)
	return in.Book, err
}

// readList reads a plain table, such as records.ReadRates or records.ReadEvents does, from a
// file's bytes or an array in braces.
func readList[T any](ctx context.Context, data []byte, o *Options, read func(*tables.Values) (T, error)) (list T, err error) {
	book, err := openList(ctx, data)
	if err != nil {
		return list, err
	}
	if list, err = read(o.Values(book)); err != nil {
		return list, fmt.Errorf("it %w", err)
	}
	return list, nil
}

// ReadRates reads a zero curve from a file's bytes, or from an array in braces.
func ReadRates(ctx context.Context, data []byte, o *Options) ([]records.Rate, error) {
	return readList(ctx, data, o, records.ReadRates)
}

// ReadEvents reads earnings dates from a file's bytes, or from an array in braces.
func ReadEvents(ctx context.Context, data []byte, o *Options) (records.Events, error) {
	return readList(ctx, data, o, records.ReadEvents)
}
