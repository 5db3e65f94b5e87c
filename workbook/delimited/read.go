// Package delimited reads and writes CSV and its relatives as people really save
// them, and gives a file back in its own encoding, separator and decimal mark. It belongs to the
// workbook layer. The encoding is told by a byte-order mark or by where the zero bytes fall, and
// the separator by which one splits the lines most evenly. Quoting is RFC 4180's, read leniently.
package delimited

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// File is a text file that has been read.
type File struct {
	Book *sheet.Book
	// Ragged is set if the last line has no line end and fewer fields than the one
	// before: the mark of a download that was cut short.
	Ragged bool

	preamble  []byte // a byte-order mark, and Excel's "sep=" line
	text      []byte // the rest: UTF-8, or in a code page if legacy is set
	legacy    bool
	wide      encoding.Encoding // UTF-16 or UTF-32, from which text was converted
	separator byte
}

// Read parses a file into one sheet with this name.
func Read(ctx context.Context, data []byte, name string) (*File, error) {
	f := &File{}
	if err := f.decode(data); err != nil {
		return nil, err
	}
	loader, s := sheet.NewLoader(ctx), &sheet.Sheet{Name: name}
	loader.Survey = f.survey
	var row []cell.Value
	var value []byte
	r := reader{text: f.text, separator: f.separator}
	for index, before := 0, 0; r.next(); index++ {
		if r.unclosed {
			return nil, fmt.Errorf("a quote that opens in row %d is never closed: the file is cut short or damaged; download or save it again", index+1)
		}
		row = row[:0]
		for _, field := range r.fields {
			value = unquote(value[:0], field)
			row = append(row, f.value(loader, value))
		}
		if err := loader.Put(s, index, row); err != nil {
			return nil, err
		}
		f.Ragged, before = len(r.ending) == 0 && len(row) < before, len(row)
	}
	f.Book = &sheet.Book{Sheets: []*sheet.Sheet{s}, Decimal: loader.Decimal()}
	if f.separator == ',' && loader.Commas == 0 {
		f.Book.Decimal = '.'
	}
	return f, nil
}

// survey counts the cells that Read would hold, and keeps none.
func (f *File) survey(counter *sheet.Loader) error {
	for r := (reader{text: f.text, separator: f.separator}); r.next(); {
		width := len(r.fields)
		for width > 0 && len(r.fields[width-1]) == 0 {
			width--
		}
		if err := counter.Count(width); err != nil {
			return err
		}
	}
	return nil
}

// decode finds the encoding and the separator.
func (f *File) decode(data []byte) error {
	sample := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, c := range sample {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch has := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }; {
	case has("\xff\xfe\x00\x00"):
		f.wide = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		f.wide = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe") || zeros[1] > len(sample)/4 && zeros[0] <= zeros[1]/8:
		f.wide = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff") || zeros[0] > len(sample)/4 && zeros[1] <= zeros[0]/8:
		f.wide = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if f.wide != nil {
		var err error
		if data, err = f.wide.NewDecoder().Bytes(data); err != nil {
			return fmt.Errorf("the file's text cannot be decoded: %w", err)
		}
	}
	data = bytes.TrimRight(data, "\x00\x1a") // padding, and the end-of-file mark of DOS
	f.text = bytes.TrimLeft(data, "\uFEFF")
	switch start := bytes.ToLower(bytes.TrimSpace(f.text[:min(len(f.text), 64)])); {
	case len(bytes.TrimSpace(f.text)) == 0:
		return errors.New("the file is empty")
	case bytes.IndexByte(f.text, 0) >= 0 || bytes.HasPrefix(start, []byte("%pdf")):
		return errors.New("the file is neither a workbook nor text; save the table as .xlsx or .csv, and unpack it if it is compressed")
	case bytes.HasPrefix(start, []byte("<!doctype")) || bytes.HasPrefix(start, []byte("<html")) || bytes.HasPrefix(start, []byte("<?xml")) || bytes.HasPrefix(start, []byte("<table")):
		return errors.New("the file is a web page or XML, not a table; open it in Excel and save it as .xlsx")
	}
	f.legacy = !utf8.Valid(f.text)

	r := reader{text: f.text}
	r.next()
	if line := bytes.Trim(r.fields[0], `"`); len(line) == 5 && bytes.EqualFold(line[:4], []byte("sep=")) {
		f.separator, f.text = line[4], r.text
	} else {
		f.separator = sniff(f.text)
	}
	f.preamble = data[:len(data)-len(f.text)]
	return nil
}

// sniff returns the separator that splits the most lines into the same number of
// fields. Commas count for less, since they also turn up inside numbers.
func sniff(text []byte) byte {
	best, bestScore := byte(','), 0.0
	for _, separator := range []byte(",;\t|") {
		lines := map[int]int{}
		r := reader{text: text[:min(len(text), 256<<10)], separator: separator}
		for n := 0; n < 300 && r.next(); n++ {
			lines[len(r.fields)]++
		}
		for fields, count := range lines {
			score := float64(count * min(fields-1, 2))
			if separator != ',' {
				score *= 1.5
			}
			if score > bestScore {
				best, bestScore = separator, score
			}
		}
	}
	return best
}

// value types a field. Plain numbers become numbers; anything that takes judgement,
// or would lose leading zeros or digits, stays text.
func (f *File) value(loader *sheet.Loader, field []byte) cell.Value {
	if field = bytes.TrimSpace(field); len(field) == 0 {
		return cell.Value{}
	}
	digits := bytes.TrimPrefix(field, []byte("-"))
	mark, plain := -1, len(digits) > 0 && len(digits) < 32
	for i, c := range digits {
		if (c == '.' || c == ',') && mark < 0 {
			mark = i
		} else if c < '0' || c > '9' {
			plain = false
			break
		}
	}
	switch {
	case !plain || len(digits) == 1 && mark == 0:
	case mark < 0 && (len(digits) > 15 || len(digits) > 1 && digits[0] == '0'):
	case 1 <= mark && mark <= 3 && len(digits) == mark+4 && digits[0] != '0': // 1,234 or 1.234
	default:
		if mark >= 0 && digits[mark] == ',' {
			digits[mark] = '.'
			loader.Commas++
		} else if mark >= 0 {
			loader.Points++
		}
		x, _ := strconv.ParseFloat(string(field), 64) // digits and one point
		return cell.Number(x)
	}
	if f.legacy && !utf8.Valid(field) {
		field, _ = charmap.Windows1252.NewDecoder().Bytes(field) // every byte decodes
	}
	return loader.Text(field)
}
