// Package templates makes the example workbooks, around a user's chain or around market data
// that is simulated and labelled so. It is the top of the workbook layer. Excelize lays a workbook
// out, and the code behind snell recalc binds its formulas and stores their results.
package templates

import (
	"cmp"
	"errors"
	"strings"

	"github.com/xuri/excelize/v2"

	"snell/workbook/sheet"
)

// builder writes one workbook, and keeps its errors for the end.
type builder struct {
	*excelize.File
	page   string
	styles map[look]int
	arrays map[string]map[int][]sheet.Edit // by sheet and row
	lists  []*list
	err    error
}

// role is what a cell is for, which decides how it looks.
type role uint8

const (
	plain role = iota
	title
	remark
	heading
	header     // over a column of numbers
	textHeader // over a column of text
	input
	result
	note // text beside numbers
)

type look struct {
	role   role
	format string
}

// Number formats.
const (
	money   = "#,##0.00"
	precise = "0.0000"
	signed  = "+0.00;-0.00;0.00"
	percent = "0.00%"
	isoDate = "yyyy-mm-dd"
	logical = `"TRUE";"TRUE";"FALSE"` // LibreOffice holds one as a number, and may show it so
	// An expiry is a date, or else years.
	dateOrYears = "[<100]0.0000;yyyy-mm-dd"
)

const (
	navy = "1F3A5F"
	grey = "666666"
)

func newBuilder() *builder {
	b := &builder{File: excelize.NewFile(), styles: map[look]int{}, arrays: map[string]map[int][]sheet.Edit{}}
	b.check(b.SetDocProps(&excelize.DocProperties{Creator: "Snell", LastModifiedBy: "Snell"}))
	return b
}

func (b *builder) check(err error) { b.err = errors.Join(b.err, err) }

// sheet starts a sheet with a title, a line of explanation, and columns of these widths.
func (b *builder) sheet(name, headline, explanation string, widths ...float64) {
	if b.page == "" {
		b.check(b.SetSheetName("Sheet1", name))
	} else {
		_, err := b.NewSheet(name)
		b.check(err)
	}
	b.page = name
	b.check(b.SetSheetDimension(name, "")) // else it claims to end at A1
	b.check(b.SetSheetView(name, 0, &excelize.ViewOptions{ShowGridLines: new(false)}))
	b.check(b.SetSheetProps(name, &excelize.SheetPropsOptions{FitToPage: new(true)}))
	b.check(b.SetPageLayout(name, &excelize.PageLayoutOptions{Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(0)}))
	for col, width := range widths {
		b.check(b.SetColWidth(name, sheet.Column(col), sheet.Column(col), width))
	}
	b.put("A1", look{role: title}, headline)
	b.put("A2", look{role: remark}, explanation)
}

func (b *builder) style(l look) int {
	if id, ok := b.styles[l]; ok {
		return id
	}
	s := &excelize.Style{Font: &excelize.Font{Family: "Calibri", Size: 11}}
	if l.format != "" {
		s.CustomNumFmt = &l.format
	}
	fill := func(colour string) { s.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}} }
	switch l.role {
	case title:
		s.Font.Size, s.Font.Bold, s.Font.Color = 15, true, navy
	case remark:
		s.Font.Color = grey
	case heading:
		s.Font.Size, s.Font.Bold, s.Font.Color = 12, true, navy
	case header, textHeader:
		s.Font.Bold, s.Font.Color = true, "FFFFFF"
		fill(navy)
		s.Alignment = &excelize.Alignment{Horizontal: "right"}
		if l.role == textHeader {
			s.Alignment = &excelize.Alignment{Horizontal: "left", Indent: 1}
		}
	case note:
		s.Alignment = &excelize.Alignment{Horizontal: "left", Indent: 1}
	case input:
		s.Font.Color, s.Alignment = "0000CC", &excelize.Alignment{Horizontal: "right"}
		fill("FFF9E5")
	case result:
		s.Alignment = &excelize.Alignment{Horizontal: "right"}
	}
	id, err := b.NewStyle(s)
	b.check(err)
	b.styles[l] = id
	return id
}

// format gives an area a look.
func (b *builder) format(area string, l look) {
	first, last, pair := strings.Cut(area, ":")
	if !pair {
		last = first
	}
	b.check(b.SetCellStyle(b.page, first, last, b.style(l)))
}

// formatBelow gives a column a look, in all its rows after this one.
func (b *builder) formatBelow(letter string, row int, l look) {
	above := make([]int, row)
	for i := range above {
		style, err := b.GetCellStyle(b.page, at(letter, i+1))
		above[i] = cmp.Or(style, b.style(look{})) // a style of 0 would take the column's
		b.check(err)
	}
	b.check(b.SetColStyle(b.page, letter, b.style(l)))
	for i, style := range above {
		b.check(b.SetCellStyle(b.page, at(letter, i+1), at(letter, i+1), style))
	}
}

// put writes values from a cell rightwards. Text that begins with "=" is a formula.
func (b *builder) put(at string, l look, values ...any) {
	row, col, _ := sheet.ParseAddress(at)
	for i, v := range values {
		address := sheet.Address(row, col+i)
		if text, ok := v.(string); ok && strings.HasPrefix(text, "=") {
			b.check(b.SetCellFormula(b.page, address, stored(text[1:])))
		} else {
			b.check(b.SetCellValue(b.page, address, v))
		}
		b.format(address, l)
	}
}

// at returns the address of a column in a row that counts from 1.
func at(column string, row int) string {
	_, col, _ := sheet.ParseAddress(column)
	return sheet.Address(row-1, col)
}

// freeze keeps the rows down to this one in view.
func (b *builder) freeze(row int) {
	b.check(b.SetPanes(b.page, &excelize.Panes{Freeze: true, YSplit: row, TopLeftCell: at("A", row+1), ActivePane: "bottomLeft"}))
}
