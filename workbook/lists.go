package workbook

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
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

// LoadLists reads the tables that --rates and --events name, once the flags of Declare are parsed.
// file returns the bytes of one that is not an array in braces.
func (o *Options) LoadLists(ctx context.Context, file func(name string) ([]byte, error)) error {
	if _, given := o.Given[columns.Rate]; given && o.ratesFlag != "" {
		return errors.New("--rate and --rates both give the rate; pass one of them")
	}
	if o.ProjectDividends && o.Dividends == nil {
		return &problem.Problem{Kind: problem.Missing, Field: "dividends", Message: "there is no history of dividends to carry forward",
			Text: "--project-dividends needs a history to carry forward; pass it with --dividends"}
	}
	var errRates, errEvents error
	o.rates, errRates = loadList(ctx, "rates", o.ratesFlag, file, o, records.ReadRates)
	o.events, errEvents = loadList(ctx, "events", o.eventsFlag, file, o, records.ReadEvents)
	if o.rates != nil {
		o.Given[columns.Rate] = cell.Number(0) // until the expiries are read
	}
	return cmp.Or(errRates, errEvents)
}

func loadList[T any](ctx context.Context, flag, value string, file func(string) ([]byte, error), o *Options, read func(*tables.Values) (T, error)) (list T, err error) {
	if value == "" {
		return list, nil
	}
	data := []byte(value)
	if !IsLiteral(value) {
		data, err = file(value)
	}
	if err == nil {
		list, err = readList(ctx, data, o, read)
	}
	if err != nil {
		err = problem.Mark(fmt.Errorf("--%s: %w", flag, err), problem.Problem{Kind: problem.Invalid, Field: flag, Message: err.Error()})
	}
	return list, err
}
