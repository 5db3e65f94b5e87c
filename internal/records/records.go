// Package records turns the plain tables that users bring into typed rows: dividends, curves,
// closes and events. It belongs to the arguments layer, and stands on package table, so whatever
// one kind of table tolerates, all do. Quotes, whose layouts are many, are in records/contracts.
//
// Errors begin with a verb, so that the caller can put the name of its argument or flag first.
package records

import (
	"fmt"
	"regexp"
	"slices"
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

// listOnEitherSide finds a list whose records are rows or, if its times run along one row, columns.
func listOnEitherSide(v *table.Values, spec *table.Spec) (*table.List, error) {
	// On one of several sheets, such a row may be anything.
	if len(v.Sheets) == 1 && timesAcross(v, v.Sheets[0]) {
		if turned := v.Turned(); turned != nil {
			if list, err := turned.List(spec); err == nil {
				return list, nil
			}
		}
	}
	return v.List(spec)
}

// timesAcross reports whether a sheet's dates or tenors are all in one row, which has at most a
// label beside them and no header above.
func timesAcross(v *table.Values, s *table.Sheet) bool {
	across := false
	for r, row := range s.Rows {
		times := 0
		for _, c := range row {
			if _, isTenor := table.Tenor(c); isTenor || v.Dated(c) {
				times++
			}
		}
		switch {
		case times == 0:
		case r > 0 && table.Filled(s.Rows[r-1]) > 1: // a header, over one record with several dates
			return false
		case across || times < 2 || times < table.Filled(row)-1 || slices.ContainsFunc(row, func(c cell.Value) bool { return v.Numeric(c) && !v.Dated(c) }):
			return false
		default:
			across = true
		}
	}
	return across
}

// says reports whether any text in a row matches a pattern.
func says(row table.Row, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(row.Written, func(c cell.Value) bool { return c.Kind() == cell.KindText && pattern.MatchString(c.String()) })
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
