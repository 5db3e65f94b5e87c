// Package workbook fills option chains in xlsx and CSV files, and recalculates the
// add-in's formulas without Excel. It works on bytes: its callers own the files.
//
// It heads the workbook layer. A fill reads a file into package sheet, finds its contracts with chain,
// values them, and writes a patch that leaves every other cell as it was; see docs/workbooks.md.
package workbook

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"snell/functions/budget"
	"snell/functions/cell"
	"snell/workbook/delimited"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// MaxFile bounds a file that is read: a million rows of CSV with 60 columns.
const MaxFile = 1 << 30

// Format is a kind of file.
type Format string

// The formats, by their extensions.
const (
	CSV  Format = "csv"
	XLSX Format = "xlsx"
	XLSM Format = "xlsm" // with macros
)

// source is a file that has been read. One of workbook and text is set.
type source struct {
	*sheet.Book
	workbook *xlsx.File
	text     *delimited.File
}

// open reads a file by its content, whatever it is called.
func open(ctx context.Context, data []byte, mode xlsx.Mode) (s source, err error) {
	if data, err = gunzipped(ctx, data); err != nil {
		return s, err
	}
	if xlsx.Is(data) {
		if s.workbook, err = xlsx.Read(ctx, data, mode); err == nil {
			s.Book = withoutOwn(s.workbook.Book)
		}
	} else if s.text, err = delimited.Read(ctx, data, ""); err == nil {
		s.Book = s.text.Book
	}
	return s, err
}

// gunzipped returns the text in a gzip file, and any other file as it is.
func gunzipped(ctx context.Context, data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("\x1f\x8b\x08")) {
		return data, nil
	}
	// A first pass finds the size, so that a file that is too large takes no memory.
	unpack := func(to io.Writer) (int64, error) {
		r, err := gzip.NewReader(bytes.NewReader(data))
		if err != nil {
			return 0, err
		}
		return io.Copy(to, io.LimitReader(r, MaxFile+1))
	}
	size, err := unpack(io.Discard)
	if err != nil {
		return nil, fmt.Errorf("the gzip file is damaged (%w); download it again", err)
	} else if size > MaxFile {
		return nil, fmt.Errorf("unpacked, the file is over the limit of %d MB; split it", MaxFile>>20)
	}
	if err := budget.Take(ctx, int(size)); err != nil {
		return nil, err
	}
	text := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = unpack(text)
	if xlsx.Is(text.Bytes()) {
		return nil, errors.New("it is a workbook inside a gzip file; unpack it first")
	}
	return text.Bytes(), err
}

func (s source) format() Format {
	switch {
	case s.text != nil:
		return CSV
	case s.workbook.Macros:
		return XLSM
	}
	return XLSX
}

// ReadRange returns the cells of a file as an argument. The place is "", a sheet's
// name, an area, or both as Sheet!A1:F90; without an area it is all that the sheet holds.
func ReadRange(ctx context.Context, data []byte, place string) (cell.Grid, error) {
	book, err := open(ctx, data, xlsx.AsShown)
	if err != nil {
		return cell.Grid{}, err
	}
	return readRange(book, place)
}

func readRange(book source, place string) (g cell.Grid, err error) {
	if book.workbook != nil {
		book.Book = book.workbook.Book // a range may be on a sheet of Snell's own
	}
	name, address := "", place
	if i := strings.LastIndexByte(place, '!'); i >= 0 {
		name, address = place[:i], place[i+1:]
	} else if _, err := book.Find(strings.Trim(place, "'")); err == nil || !isArea(place) {
		name, address = place, ""
	}
	if len(book.Sheets) == 0 {
		return cell.Grid{}, fmt.Errorf("the workbook has no worksheet")
	}
	s := book.Sheets[0]
	if name != "" {
		if s, err = book.Find(strings.Trim(name, "'")); err != nil {
			return cell.Grid{}, err
		}
	}
	area := s.Used()
	if address != "" {
		asked, ok := sheet.ParseArea(address)
		if !ok {
			return cell.Grid{}, fmt.Errorf("%q is not an area such as A1:F90", address)
		}
		area = s.Clip(asked)
	}
	if area.Rows()*area.Cols() > sheet.MaxCells {
		return cell.Grid{}, fmt.Errorf("%v has more than %d cells, which is the limit", area, sheet.MaxCells)
	}
	g = s.Grid(area)
	return g, book.Plain(g.Cells)
}

func isArea(text string) bool {
	_, ok := sheet.ParseArea(text)
	return ok
}

// IsWorkbook reports whether a file's bytes are a workbook rather than text.
func IsWorkbook(data []byte) bool { return xlsx.Is(data) }
