package workbook

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// tableRow is a row of a new workbook.
type tableRow struct {
	cells  []cell.Value
	header bool
	// typed, if set, is the row as it was typed: a number typed as 5% is shown so.
	typed []cell.Value
	// formats, if set, has a number format for each column.
	formats []string
}

// writeTable writes a new workbook of one sheet, frozen below a header row near its top.
func writeTable(w io.Writer, name string, width, headerRow int, rows iter.Seq[tableRow]) (err error) {
	book := excelize.NewFile()
	defer book.Close()
	// A new sheet claims to end at A1, and a stream cannot correct that. Readers that
	// trust the claim would see one cell, so none is made.
	if err := errors.Join(book.SetSheetName("Sheet1", name), book.SetSheetDimension(name, "")); err != nil {
		return err
	}
	out, err := book.NewStreamWriter(name)
	if err != nil {
		return err
	}
	for col, chars := range columnWidths(width, headerRow, rows) {
		err = errors.Join(err, out.SetColWidth(col+1, col+1, chars))
	}
	if headerRow < 6 {
		err = errors.Join(err, out.SetPanes(&excelize.Panes{Freeze: true, YSplit: headerRow + 1, TopLeftCell: sheet.Address(headerRow+1, 0), ActivePane: "bottomLeft"}))
	}
	styles := map[string]int{"": 0}
	styleOf := func(format string) int {
		if _, ok := styles[format]; !ok {
			style := &excelize.Style{CustomNumFmt: &format}
			if format == "header" {
				style = &excelize.Style{Font: &excelize.Font{Bold: true}, Border: []excelize.Border{{Type: "bottom", Style: 1, Color: "808080"}}}
			}
			var styleErr error
			styles[format], styleErr = book.NewStyle(style)
			err = errors.Join(err, styleErr)
		}
		return styles[format]
	}

	r := 0
	var values []any
	for row := range rows {
		values = values[:0]
		for col, v := range row.cells {
			c := excelize.Cell{Value: v.String()}
			x, isNumber := v.Float()
			switch {
			case isNumber:
				c.Value = x
			case v.Kind() == cell.KindBool:
				c.Value = v.True()
			case v.Kind() == cell.KindBlank:
				c.Value = nil
			}
			switch {
			case row.header:
				c.StyleID = styleOf("header")
			case isNumber && row.formats != nil:
				c.StyleID = styleOf(row.formats[col])
			case isNumber && row.typed != nil && row.typed[col].Kind() == cell.KindText && strings.Contains(row.typed[col].String(), "%"):
				c.StyleID = styleOf("0.00%")
			}
			values = append(values, c)
		}
		if r == sheet.MaxRows {
			return fmt.Errorf("the result has more than the %d rows that a sheet can hold; write it as .csv", sheet.MaxRows)
		}
		if err := errors.Join(err, out.SetRow(sheet.Address(r, 0), values)); err != nil {
			return err
		}
		r++
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

// columnWidths fits each column to the text in the header and the first rows under it.
func columnWidths(width, headerRow int, rows iter.Seq[tableRow]) []float64 {
	widths, r := slices.Repeat([]float64{9}, width), 0
	for row := range rows {
		for col, v := range row.cells {
			chars := utf8.RuneCountInString(v.String())
			if v.Kind() == cell.KindNumber {
				chars = min(chars+4, 10)
			}
			if r >= headerRow {
				widths[col] = max(widths[col], min(1.15*float64(chars)+1, 28))
			}
		}
		if r++; r > headerRow+20 {
			break
		}
	}
	return widths
}
