// Package table is the first step of reading anything that users bring: from cells, of a file
// or a range, to columns with a meaning and a unit. It belongs to the arguments layer.
//
// [Values] turns cells into numbers, dates and moments by the conventions that the book itself
// shows, and refuses what could be read in two ways. [Values.List] finds a plain table, such as
// dividends or closes, by its headers. Package records builds typed rows on both.
package table

import (
	"slices"
	"strconv"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
)

// Book is the sheets of a file, or the one of a range.
type Book struct {
	Sheets []*Sheet
	// Epoch is what to add to one of its serial numbers to get a calendar.Date.
	Epoch calendar.Date
	// Decimal is the mark that its numbers show, '.' or ',', or 0 if they do not tell.
	Decimal byte
	// Range marks a function's argument, whose cells come without their formats.
	Range bool
}

// Sheet is a ragged grid of values. Rows and columns count from 0.
type Sheet struct {
	Name   string
	Hidden bool
	Rows   [][]cell.Value
	// Percent marks the columns that have numbers formatted as percentages.
	Percent map[int]bool
}

// At returns a cell, which is blank outside the rows held.
func (s *Sheet) At(row, col int) cell.Value {
	if row < 0 || row >= len(s.Rows) {
		return cell.Value{}
	}
	return At(s.Rows[row], col)
}

// NextFilled returns the first row after one that has anything in it, or the number of rows.
func (s *Sheet) NextFilled(row int) int {
	row++
	for row < len(s.Rows) && Filled(s.Rows[row]) == 0 {
		row++
	}
	return row
}

// At returns a cell of a row, which is blank outside it.
func At(row []cell.Value, col int) cell.Value {
	if col < 0 || col >= len(row) {
		return cell.Value{}
	}
	return row[col]
}

// FromGrid returns a range as a book, which shares its cells. Some Excels send a blank as 0,
// so the zeros of a row that has no other figure are taken for blanks.
func FromGrid(g cell.Grid) *Book {
	s := &Sheet{Rows: make([][]cell.Value, g.Rows)}
	var marks Marks
	for r := range g.Rows {
		row, figures := g.Row(r), false
		for _, v := range row {
			if v.Kind() == cell.KindText {
				marks.Note(v.String())
			}
			figures = figures || hasFigure(v)
		}
		switch {
		case figures:
			s.Rows[r] = row
		case !cell.AllVoid(row):
			s.Rows[r] = slices.Clone(row)
			for col, v := range row {
				if v.IsVoid() {
					s.Rows[r][col] = cell.Value{}
				}
			}
		}
	}
	return &Book{Sheets: []*Sheet{s}, Decimal: marks.Decimal(), Range: true}
}

// hasFigure reports whether a cell is a number other than 0, or text that is a number or a date.
func hasFigure(v cell.Value) bool {
	if v.Kind() != cell.KindText {
		return !v.IsVoid()
	}
	if !HasDigit(v.String()) {
		return false
	}
	_, notNumber := ParseNumber(v.String(), '.')
	return notNumber == nil || calendar.Find(v.String()) != ""
}

// HasDigit reports whether text has one of 0 to 9 in it.
func HasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }

// Filled returns the number of cells that are not blank.
func Filled(row []cell.Value) (n int) {
	for _, c := range row {
		if !c.IsBlank() {
			n++
		}
	}
	return n
}

// Missing reports whether a cell is blank, #N/A, or text that says "no value".
func Missing(c cell.Value) bool {
	switch c.Kind() {
	case cell.KindText:
		return columns.Missing(c.String())
	case cell.KindError:
		code, _ := c.Failure()
		return code == cell.NoValue
	}
	return c.Kind() == cell.KindBlank
}

// IsTotal reports whether a row's first text labels a total or a mean.
func IsTotal(first cell.Value) bool {
	word, _, _ := strings.Cut(strings.TrimSpace(first.String()), " ")
	word = strings.TrimSuffix(word, ":")
	return slices.ContainsFunc([]string{"total", "totals", "subtotal", "sum", "average", "mean"}, func(w string) bool { return strings.EqualFold(w, word) })
}

// Sample returns up to 40 of the rows, evenly spread.
func Sample(rows []int) []int {
	const most = 40
	if len(rows) <= most {
		return rows
	}
	some := make([]int, most)
	for i := range some {
		some[i] = rows[i*len(rows)/most]
	}
	return some
}

// AppendColumn appends a column's letters.
func AppendColumn(b []byte, col int) []byte {
	if col >= 26 {
		b = AppendColumn(b, col/26-1)
	}
	return append(b, byte('A'+col%26))
}

// Column returns a column's letters.
func Column(col int) string { return string(AppendColumn(nil, col)) }

// Where names a cell, with its sheet if there are several.
func (b *Book) Where(s *Sheet, row, col int) string {
	address := Column(col) + strconv.Itoa(row+1)
	if len(b.Sheets) > 1 {
		return "'" + s.Name + "'!" + address
	}
	return address
}

// Turned returns a reader of the book with rows for columns, for a list that lies on its side.
// It is nil if the book is too large to be one.
func (v *Values) Turned() *Values {
	const mostCells = 1 << 16
	book, cells := *v.Book, 0
	book.Sheets = nil
	for _, s := range v.Sheets {
		width := 0
		for _, row := range s.Rows {
			width = max(width, len(row))
		}
		cells += width * len(s.Rows)
		if cells > mostCells {
			return nil
		}
		turned := &Sheet{Name: s.Name, Hidden: s.Hidden, Rows: make([][]cell.Value, width)}
		for col := range width {
			for r := range s.Rows {
				turned.Rows[col] = append(turned.Rows[col], s.At(r, col))
			}
		}
		if len(s.Percent) > 0 { // the formats are known by column alone
			turned.Percent = map[int]bool{}
			for r := range s.Rows {
				turned.Percent[r] = true
			}
		}
		book.Sheets = append(book.Sheets, turned)
	}
	return book.Values(v.mark, v.order)
}
