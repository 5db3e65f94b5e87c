package templates

import (
	"fmt"
	"maps"
	"slices"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// list is a table that takes any number of rows. Its columns are formatted whole, and formulas
// reach it by names that end at its last row. Those refer only to its header and to whole
// columns, so deleting the example's rows breaks nothing.
type list struct {
	*builder
	page, name   string
	header, left int // a row from 1, and a column from 0
	columns      []column
	rows         [][]cell.Value
}

// list writes a header from a cell rightwards. It defines name, for the header and the rows as far
// as the last column that is an input, or for all if whole is set. The column key finds the last row.
func (b *builder) list(name, corner, key string, whole bool, columns ...column) *list {
	row, left, _ := sheet.ParseAddress(corner)
	l := &list{builder: b, page: b.page, name: name, header: row + 1, left: left, columns: columns}
	right := left
	for i, c := range columns {
		letter := sheet.Column(left + i)
		b.formatBelow(letter, row+1, c.look)
		b.put(at(letter, row+1), c.header(), c.name)
		if whole || c.role == input {
			right = left + i
		}
	}
	b.define(name+"Top", "MIN(ROW(%s))+1", l.corner()) // ROW gives an array of one, which INDEX would not take as a row
	// Asked for what lies past every number or text, MATCH gives the last row that has one.
	b.define(name+"End", `MAX(%sTop,IFERROR(MATCH(9E+307,%s),0),IFERROR(MATCH("zzzzzz",%[2]s),0))`, name, l.wholeColumn(key))
	b.define(name, "%s:INDEX(%s,%sEnd)", l.corner(), l.wholeColumn(columns[right-left].name), name)
	b.lists = append(b.lists, l)
	return l
}

func (l *list) corner() string {
	return fmt.Sprintf("%s!$%s$%d", l.page, sheet.Column(l.left), l.header)
}

func (l *list) has(header string) bool {
	return slices.ContainsFunc(l.columns, func(c column) bool { return c.name == header })
}

func (l *list) letter(header string) string {
	return sheet.Column(l.left + slices.IndexFunc(l.columns, func(c column) bool { return c.name == header }))
}

func (l *list) wholeColumn(header string) string {
	return fmt.Sprintf("%s!$%s:$%[2]s", l.page, l.letter(header))
}

// cells returns a formula for a column's cells below the header.
func (l *list) cells(header string) string {
	return fmt.Sprintf("INDEX(%s,%sTop):INDEX(%[1]s,%[2]sEnd)", l.wholeColumn(header), l.name)
}

// first returns the address of a column's first cell below the header.
func (l *list) first(header string) string { return at(l.letter(header), l.header+1) }

// numbers defines a name for a column as numbers, with 0 for what is not one.
func (l *list) numbers(name, header string) { l.define(name, "IFERROR(0+(%s),0)", l.cells(header)) }

// add adds a row of numbers, texts and cells. Nil is a blank.
func (l *list) add(values ...any) {
	row := make([]cell.Value, len(values))
	for i, v := range values {
		if x, ok := v.(float64); ok {
			row[i] = cell.Number(x)
		} else if text, ok := v.(string); ok {
			row[i] = cell.Text(text)
		} else if value, ok := v.(cell.Value); ok {
			row[i] = value
		}
	}
	l.rows = append(l.rows, row)
}

// patch returns a sheet's arrays, which excelize cannot mark as such, and the rows of its lists, for
// which it would take 600 bytes a cell, and whose numbers it would cut to 15 digits.
func (b *builder) patch(page string) *sheet.Patch {
	patch, lists := &sheet.Patch{}, slices.DeleteFunc(slices.Clone(b.lists), func(l *list) bool { return l.page != page })
	for _, l := range lists {
		patch.Width = max(patch.Width, l.left+len(l.columns))
		for i := range l.rows {
			patch.Rows = append(patch.Rows, l.header+i)
		}
	}
	patch.Rows = slices.AppendSeq(patch.Rows, maps.Keys(b.arrays[page]))
	slices.Sort(patch.Rows)
	patch.Rows = slices.Compact(patch.Rows)
	patch.Edits = func(edits []sheet.Edit, i int) []sheet.Edit {
		for _, l := range lists {
			if at := patch.Rows[i] - l.header; 0 <= at && at < len(l.rows) {
				for col, v := range l.rows[at] {
					edits = append(edits, sheet.Edit{Col: l.left + col, Value: v})
				}
			}
		}
		edits = append(edits, b.arrays[page][patch.Rows[i]]...)
		slices.SortFunc(edits, func(a, b sheet.Edit) int { return a.Col - b.Col })
		return edits
	}
	return patch
}
