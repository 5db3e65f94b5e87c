package templates

import "snell/workbook/sheet"

// column is a column of a table: its header, and how its cells look.
type column struct {
	name string
	look
}

// header returns the look of the column's header, which is aligned as its cells are.
func (c column) header() look {
	if c.role == note {
		return look{role: textHeader}
	}
	return look{role: header}
}

// table is a fixed number of rows under a header, from column A of a sheet.
type table struct {
	*builder
	name      string // of the sheet
	top, last int    // the first row below the header, and the last that is formatted
	columns   []column
}

// table writes a header on a row, and formats so many rows below it.
func (b *builder) table(row, rows int, columns ...column) table {
	t := table{b, b.page, row + 1, row + rows, columns}
	for i, c := range columns {
		b.put(at(sheet.Column(i), row), look{role: header}, c.name)
		b.format(t.cells(sheet.Column(i)), c.look)
	}
	return t
}

// cells returns the area of a column, below the header.
func (t table) cells(letter string) string { return at(letter, t.top) + ":" + at(letter, t.last) }

// row writes the first cells of a row, which counts from 0.
func (t table) row(i int, values ...any) {
	for j, v := range values {
		t.put(at(sheet.Column(j), t.top+i), t.columns[j].look, v)
	}
}

// spill writes a formula at the top of a column.
func (t table) spill(letter, format string, args ...any) {
	t.array(at(letter, t.top), t.columns[letter[0]-'A'].look, format, args...)
}

// line returns a chart's series for a column against another.
func (t table) line(x, y string) series {
	return series{name: at(y, t.top-1), x: t.cells(x), y: t.cells(y)}
}

// dots is line with points in place of a line.
func (t table) dots(x, y string) series {
	s := t.line(x, y)
	s.points = true
	return s
}

// report writes a formula that spills names and values into columns A and B, and formats the values.
func (b *builder) report(row int, formula string, formats ...string) {
	b.put(at("A", row), look{}, formula)
	for i, format := range formats {
		b.format(at("B", row+i), look{result, format})
	}
}
