// Package records turns the plain tables that users bring into typed rows: dividends, curves,
// closes and events. It belongs to the arguments layer, and stands on package table, so whatever
// one kind of table tolerates, all do. Quotes, whose layouts are many, are in records/contracts.
//
// Errors begin with a verb, so that the caller can put the name of its argument or flag first.
package records

import (
	"fmt"
	"strings"

	"snell/functions/cell"
	"snell/internal/table"
)

// BadCell is the error for a cell that is not what its column holds.
type BadCell struct {
	Row           int // from 0
	Field, Wanted string
	Value         cell.Value
}

func (b *BadCell) Error() string {
	_, why := b.Value.Failure()
	if why != "" {
		why = " (" + why + ")"
	}
	return fmt.Sprintf("has %s for the %s in row %d, which must be %s%s", b.Value.Quoted(), b.Field, b.Row+1, b.Wanted, why)
}

// number returns a field of a row, which must have been read.
func number(spec *table.Spec, row table.Row, field int) (float64, error) {
	x, ok := row.Cells[field].Float()
	if ok {
		return x, nil
	}
	f, wanted := spec.Fields[field], "a number"
	switch f.Kind {
	case table.Time:
		wanted = "a date or a number of years"
	case table.Day:
		wanted = "a date"
	}
	return 0, &BadCell{row.Index, f.Name, wanted, row.Cells[field]}
}

// underlyingField is the optional column that says whose each row is.
var underlyingField = table.Field{Name: "underlying", Kind: table.Name, Optional: true,
	Headers: "underlying underlyingsymbol ticker symbol tickersymbol actsymbol tic root ric stock code security instrument company companyname issuer name",
	Never:   "type kind currency ccy freq* status note* comment* source period exchange flag time hour when price event"}

// owners holds, for each underlying of a list, the spelling that it first had.
type owners map[string]string

// of returns the underlying that a row names, in upper case. Where there is such a column, every row must.
func (o owners) of(list *table.List, row table.Row) (string, error) {
	last := len(row.Cells) - 1
	name := strings.ToUpper(strings.TrimSpace(row.Cells[last].String()))
	if name == "" && list.Has[last] {
		return "", fmt.Errorf("names no underlying in row %d, as it does in the others", row.Index+1)
	}
	root := Root(name)
	if o[root] == "" {
		o[root] = name
	}
	return o[root], nil
}
