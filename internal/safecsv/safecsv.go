// Package safecsv writes cells as CSV in which text stays text: a spreadsheet that
// opens the file will not run a user's "=…" as a formula. It belongs to the arguments
// layer. Fields are quoted as RFC 4180 has it, and such text gets an apostrophe before it.
package safecsv

import (
	"bufio"
	"io"
	"strings"

	"snell/functions/cell"
)

// Dialect is a file's separator and decimal mark.
type Dialect struct{ Separator, Decimal byte }

// Plain is commas and decimal points.
var Plain = Dialect{',', '.'}

// IsFormula reports whether a spreadsheet would take this text for a formula. Signed
// numbers such as -9.82, +1.02% and a lone dash or two are not.
func IsFormula(text string) bool {
	text = strings.TrimLeft(text, " \t\r\n")
	if text == "" || !strings.ContainsRune("=+-@", rune(text[0])) {
		return false
	}
	if text[0] == '+' || text[0] == '-' {
		return strings.Trim(text, "-") != "" && strings.Trim(text[1:], "0123456789.,%$€£ \u00a0\u202f'eE+-") != ""
	}
	return true
}

// AppendText appends text as a field, quoted if need be, and with an apostrophe before
// it if it would be taken for a formula.
func (d Dialect) AppendText(b []byte, text string) []byte {
	if IsFormula(text) {
		text = "'" + text
	}
	if !strings.ContainsAny(text, "\"\r\n") && strings.IndexByte(text, d.Separator) < 0 {
		return append(b, text...)
	}
	return append(append(append(b, '"'), strings.ReplaceAll(text, `"`, `""`)...), '"')
}

// AppendCell appends a cell as a field.
func (d Dialect) AppendCell(b []byte, v cell.Value) []byte {
	x, ok := v.Float()
	switch {
	case !ok:
		return d.AppendText(b, v.String())
	case d.Decimal == '.':
		return cell.AppendNumber(b, x)
	}
	return d.AppendText(b, strings.Replace(v.String(), ".", string(d.Decimal), 1))
}

// AppendRow appends cells as fields, with no line end.
func (d Dialect) AppendRow(b []byte, row []cell.Value) []byte {
	for i, v := range row {
		if i > 0 {
			b = append(b, d.Separator)
		}
		b = d.AppendCell(b, v)
	}
	return b
}

// WriteGrid writes a grid in the plain dialect.
func WriteGrid(w io.Writer, g cell.Grid) error {
	out := bufio.NewWriter(w)
	for r := range g.Rows {
		out.Write(append(Plain.AppendRow(out.AvailableBuffer(), g.Row(r)), '\n')) // Flush reports any error
	}
	return out.Flush()
}
