package workbook

import (
	"context"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/records"
	"snell/internal/records/contracts"
	tables "snell/internal/table"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// counter returns how many records of one kind a book holds, which is 0 if it cannot be read.
type counter func(context.Context, *tables.Book) int

func countOf[T any](read func(*tables.Values) ([]T, error)) counter {
	return func(_ context.Context, book *tables.Book) int {
		rows, _ := read(book.Values(0, 0))
		return len(rows)
	}
}

func countContracts(ctx context.Context, book *tables.Book) (n int) {
	// A function may be given any of these apart from its table.
	o := contracts.Options{Optional: []columns.Role{columns.Spot, columns.Rate, columns.Price, columns.Date, columns.Expiry}}
	_, _ = contracts.Find(ctx, book, o, func(*contracts.Run, *contracts.Contract) { n++ })
	return n
}

func countCloses(_ context.Context, book *tables.Book) int {
	closes, err := records.ReadCloses(book.Values(0, 0), "")
	if err != nil {
		return 0
	}
	return len(closes.All)
}

func countEvents(_ context.Context, book *tables.Book) int {
	events, _ := records.ReadEvents(book.Values(0, 0))
	return len(events)
}

// counters holds the arguments that are tables, by their names, which mean the same in every function.
var counters = map[string]counter{
	"quotes": countContracts, "exercises": countContracts, "data": countContracts, "closes": countCloses, "events": countEvents,
	"dividends": countOf(records.ReadDividends), "history": countOf(records.ReadDividends),
	"curves": countOf(records.ReadCurves), "rates": countOf(records.ReadRates),
}

// ReadArgument is ReadRange for the argument with a name. If that is a table and no sheet is named,
// it comes from the first sheet that holds such a table. Cells formatted as percentages keep that
// meaning under a header that says percent.
func ReadArgument(ctx context.Context, data []byte, place, name string) (cell.Grid, error) {
	book, err := open(ctx, data, xlsx.AsShown)
	if err != nil {
		return cell.Grid{}, err
	}
	count := counters[name]
	if count == nil || book.workbook == nil {
		return readRange(book, place)
	}
	for _, s := range book.Sheets {
		spellPercentages(s)
	}
	if place == "" && len(book.Sheets) > 1 {
		holds := func(s *sheet.Sheet) bool {
			one := &tables.Book{Decimal: book.Decimal, Sheets: []*tables.Sheet{{Name: s.Name, Rows: s.Rows}}}
			return !s.Hidden && count(ctx, one) > 0
		}
		if i := slices.IndexFunc(book.Sheets, holds); i >= 0 {
			place = "'" + book.Sheets[i].Name + "'!"
		}
	}
	return readRange(book, place)
}

// spellPercentages writes out the percent sign of formatted cells under a header that has one, since
// a range carries no formats, and would be scaled twice.
func spellPercentages(s *sheet.Sheet) {
	for col := range s.Percent {
		headed := false
		for r := range s.Rows {
			v := s.At(r, col)
			if x, ok := v.Float(); ok && headed {
				s.Set(r, col, cell.Text(cell.Number(tables.Round(100*x)).String()+"%"))
			} else if v.Kind() == cell.KindText {
				unit, _ := tables.UnitOf(v.String())
				headed = headed || unit == tables.Percent
			}
		}
	}
}
