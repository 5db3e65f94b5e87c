package sheet

import (
	"strconv"
	"strings"

	"snell/internal/table"
)

// Area is a rectangle of cells, ends included.
type Area struct{ Top, Left, Bottom, Right int }

// Rows returns the area's height.
func (a Area) Rows() int { return a.Bottom - a.Top + 1 }

// Cols returns the area's width.
func (a Area) Cols() int { return a.Right - a.Left + 1 }

// Contains reports whether a cell is in the area.
func (a Area) Contains(row, col int) bool {
	return a.Top <= row && row <= a.Bottom && a.Left <= col && col <= a.Right
}

// Overlaps reports whether two areas have a cell in common.
func (a Area) Overlaps(b Area) bool {
	return a.Top <= b.Bottom && b.Top <= a.Bottom && a.Left <= b.Right && b.Left <= a.Right
}

// Union returns the smallest area that holds both.
func (a Area) Union(b Area) Area {
	return Area{min(a.Top, b.Top), min(a.Left, b.Left), max(a.Bottom, b.Bottom), max(a.Right, b.Right)}
}

// String returns A1 or A1:B2.
func (a Area) String() string {
	if a.Rows() == 1 && a.Cols() == 1 {
		return Address(a.Top, a.Left)
	}
	return Address(a.Top, a.Left) + ":" + Address(a.Bottom, a.Right)
}

// AppendColumn appends a column's letters.
func AppendColumn(b []byte, col int) []byte { return table.AppendColumn(b, col) }

// Column returns a column's letters.
func Column(col int) string { return string(AppendColumn(nil, col)) }

// AppendAddress appends a cell's address, such as B7.
func AppendAddress(b []byte, row, col int) []byte {
	return strconv.AppendInt(AppendColumn(b, col), int64(row+1), 10)
}

// Address returns a cell's address.
func Address(row, col int) string { return string(AppendAddress(nil, row, col)) }

// ParseAddress reads B7, B or 7, in any case and with any dollar signs. A part that
// is absent is −1.
func ParseAddress[T string | []byte](text T) (row, col int, ok bool) {
	digits := false
	for i := range len(text) {
		switch c := text[i]; {
		case c == '$':
		case '0' <= c && c <= '9':
			row, digits = 10*row+int(c-'0'), true
		case 'a' <= c|0x20 && c|0x20 <= 'z' && !digits:
			col = 26*col + int(c|0x20-'a') + 1
		default:
			return 0, 0, false
		}
		if row > MaxRows || col > MaxCols {
			return 0, 0, false
		}
	}
	return row - 1, col - 1, row > 0 || col > 0 && !digits
}

// ParseArea reads A1, A1:B2, A:B or 1:2.
func ParseArea(text string) (Area, bool) {
	first, last, pair := strings.Cut(text, ":")
	if !pair {
		last = first
	}
	top, left, ok1 := ParseAddress(first)
	bottom, right, ok2 := ParseAddress(last)
	if !ok1 || !ok2 || (top < 0) != (bottom < 0) || (left < 0) != (right < 0) || !pair && min(top, left) < 0 {
		return Area{}, false
	}
	if top < 0 {
		top, bottom = 0, MaxRows-1
	}
	if left < 0 {
		left, right = 0, MaxCols-1
	}
	return Area{min(top, bottom), min(left, right), max(top, bottom), max(left, right)}, true
}
