package delimited

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"snell/internal/safecsv"
	"snell/workbook/sheet"
)

// Write writes the file back with a patch applied. The user's fields keep their bytes,
// except that one which a spreadsheet would run as a formula gets an apostrophe.
func (f *File) Write(w io.Writer, patch *sheet.Patch) error {
	var converter *transform.Writer
	if f.wide != nil {
		converter = transform.NewWriter(w, f.wide.NewEncoder())
		w = converter
	}
	dialect := safecsv.Dialect{Separator: f.separator, Decimal: f.Book.Decimal}
	if dialect.Decimal == 0 {
		dialect.Decimal = '.'
	}
	codePage := encoding.ReplaceUnsupported(charmap.Windows1252.NewEncoder())

	out := bufio.NewWriter(w)
	out.Write(f.preamble)
	var line, content []byte
	var edits []sheet.Edit
	r := reader{text: f.text, separator: f.separator}
	for row, next := 0, 0; r.next(); row++ {
		edits, line = edits[:0], line[:0]
		if next < len(patch.Rows) && patch.Rows[next] == row {
			edits = patch.Edits(edits, next)
			next++
		}
		for col, pending := 0, edits; col < len(r.fields) || len(pending) > 0; col++ {
			if col > 0 {
				line = append(line, f.separator)
			}
			if len(pending) > 0 && pending[0].Col == col {
				start := len(line)
				line = dialect.AppendCell(line, pending[0].Value)
				if f.legacy {
					encoded, _ := codePage.Bytes(line[start:]) // what the code page lacks is replaced
					line = append(line[:start], encoded...)
				}
				pending = pending[1:]
			} else if col < len(r.fields) {
				field := r.fields[col]
				if bytes.ContainsAny(field[:min(len(field), 4)], "=+-@ \t") {
					content = unquote(content[:0], field)
					if safecsv.IsFormula(string(content)) {
						field = dialect.AppendText(nil, string(content))
					}
				}
				line = append(line, field...)
			}
		}
		out.Write(append(line, r.ending...)) // Flush reports any error
	}
	if err := out.Flush(); err != nil || converter == nil {
		return err
	}
	return converter.Close()
}
