package workbook

import (
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// The look of what Snell makes, which is that of its templates.
const navy, green, grey = "1F3A5F", "24664A", "666666"

var (
	numberHeader = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Colour: "FFFFFF", Fill: navy, Align: "right", Wrap: true}}
	textHeader   = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Colour: "FFFFFF", Fill: navy, Align: "left", Indent: 1, Wrap: true}}
	resultHeader = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Colour: "FFFFFF", Fill: green, Align: "right", Wrap: true}}
	noteHeader   = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Colour: "FFFFFF", Fill: green, Align: "left", Indent: 1, Wrap: true}}
	textLook     = &sheet.Look{Like: -1, Style: noteStyle}
	longNoteLook = &sheet.Look{Like: -1, Style: &sheet.Style{Align: "left", Indent: 1, Wrap: true}}
	percentLook  = &sheet.Look{Like: -1, Number: "0.00%"}
	logicalStyle = &sheet.Style{Align: "right"} // Excel would centre it
	logicalLook  = &sheet.Look{Like: -1, Number: numberFormats["exercise"], Style: logicalStyle}
	rightLook    = &sheet.Look{Like: -1, Style: logicalStyle}
)

// headerLook returns the look of a target's header.
func (p *page) headerLook(b *block, t target) *sheet.Look {
	switch {
	case p.made && t.name == noteName:
		return noteHeader
	case p.made:
		return resultHeader
	}
	return &sheet.Look{Like: b.runs[0].Neighbour, Style: t.look.Style}
}

// textWidth returns the width of a column that shows so many characters, capitals or bold.
func textWidth(chars int) float64 { return math.Ceil(1.1*float64(chars) + 2) }

// proseWidth is textWidth for sentences, whose letters are narrower than the digits that set the unit.
func proseWidth(chars int) float64 { return math.Ceil(0.9*float64(chars) + 3) }

// tableRow is a row of a new workbook.
type tableRow struct {
	cells  []cell.Value
	header bool
	// typed, if set, is the row as it was typed: a number typed as 5% is shown so.
	typed []cell.Value
	// formats, if set, has a number format for each column.
	formats []string
	// outside marks a title or a footer, which sets no column's width or format.
	outside bool
}

// profile is what a column of a new sheet holds.
type profile struct {
	numbers, texts int
	widest         int // of its texts
	longestWord    int // of its header
	header         int // the length of that
	whole          float64
	decimals       int
	format         string
	look           *sheet.Look // of its numbers
}

// mostDecimals is how many a column may have and still be shown with them all.
const mostDecimals = 6

func (c *profile) note(v cell.Value, header bool) {
	x, isNumber := v.Float()
	switch {
	case header:
		c.header = max(c.header, utf8.RuneCountInString(v.String()))
		for word := range strings.FieldsSeq(v.String()) {
			c.longestWord = max(c.longestWord, utf8.RuneCountInString(word))
		}
	case isNumber:
		c.numbers++
		c.whole = max(c.whole, x, -10*x) // a sign is as wide as a digit
		for c.decimals <= mostDecimals && math.Round(x*math.Pow10(c.decimals))/math.Pow10(c.decimals) != x {
			c.decimals++
		}
	case v.Kind() == cell.KindBool:
		c.numbers++
	case !v.IsBlank():
		c.widest = max(c.widest, utf8.RuneCountInString(v.String()))
		if strings.Trim(v.String(), "-–") != "" { // a dash stands for a number
			c.texts++
		}
	}
}

func (c *profile) isText() bool { return c.texts > c.numbers || c.numbers == 0 && c.widest == 0 }

// settle picks the column's format, and returns its width.
func (c *profile) settle() float64 {
	const widestText, widestProse = 30, 90
	if c.decimals > mostDecimals { // computed, or a price in single precision
		c.decimals = min(max(4, 2-int(math.Log10(c.whole))), 12)
	}
	digits := len(fmt.Sprintf("%.0f", min(c.whole, 1e15))) + c.decimals + 1
	switch {
	case c.format != "":
		digits = max(len(c.format)+2, digits-c.decimals+len(c.format)-2)
	case c.decimals > 0:
		c.format = "0." + strings.Repeat("0", c.decimals)
	case c.decimals == 0 && c.whole >= 1e11: // which General would show with an exponent
		c.format = "0"
	}
	c.look = &sheet.Look{Like: -1, Number: c.format}
	width := max(float64(digits)+1.5, min(textWidth(max(c.longestWord, c.header/2+1)), widestText), 6)
	if c.isText() {
		width++ // its indent
	}
	if c.widest > widestText {
		return max(width, min(proseWidth(c.widest), widestProse))
	}
	return max(width, textWidth(c.widest)+1)
}

// table is the first sheet of a new workbook, laid out.
type table struct {
	rows     iter.Seq[tableRow]
	columns  []profile
	headers  []int // the rows that are
	lastData int
	patch    *sheet.Patch
}

// newTable measures rows, which it will go through once more to write them.
func newTable(width int, rows iter.Seq[tableRow]) (*table, error) {
	// Two lines of header, and room below for the filter's button, which would hide the text.
	const headerHeight = 46
	t := &table{rows: rows, columns: make([]profile, width),
		patch: &sheet.Patch{Width: width, Widths: map[int]float64{}, Heights: map[int]float64{}}}
	for row := range rows {
		r := len(t.patch.Rows)
		if r == sheet.MaxRows {
			return nil, fmt.Errorf("the result has more than the %d rows that a sheet can hold; write it as .csv", sheet.MaxRows)
		}
		t.patch.Rows = append(t.patch.Rows, r)
		if row.outside {
			continue
		}
		t.lastData = r
		if row.header {
			t.headers, t.patch.Heights[r] = append(t.headers, r), headerHeight
		}
		for col, v := range row.cells {
			t.columns[col].note(v, row.header)
			if row.formats != nil {
				t.columns[col].format = row.formats[col]
			} else if row.isPercent(col) {
				t.columns[col].whole = max(t.columns[col].whole, 1000)
			}
		}
	}
	for col := range t.columns {
		t.patch.Widths[col] = t.columns[col].settle()
	}
	return t, nil
}

func (r *tableRow) isPercent(col int) bool {
	return r.typed != nil && r.typed[col].Kind() == cell.KindText && r.cells[col].Kind() == cell.KindNumber && strings.Contains(r.typed[col].String(), "%")
}

// appendEdits appends a row's cells.
func (t *table) appendEdits(edits []sheet.Edit, row tableRow) []sheet.Edit {
	const mostInCell = 32767 // Excel's limit, in characters
	for col, v := range row.cells {
		c, e := &t.columns[col], sheet.Edit{Col: col, Value: v}
		switch kind := v.Kind(); {
		case row.header && c.isText():
			e.Look = textHeader
		case row.header:
			e.Look = numberHeader
		case v.IsBlank():
			continue
		case row.isPercent(col):
			e.Look = percentLook
		case row.outside:
		case kind == cell.KindBool:
			e.Look = logicalLook
		case c.isText():
			e.Look = textLook
		case kind == cell.KindNumber:
			e.Look = c.look
		default:
			e.Look = rightLook
		}
		if v.Kind() == cell.KindText && len(v.String()) > mostInCell {
			e.Value = cell.Text(strings.ToValidUTF8(v.String()[:mostInCell], ""))
		}
		edits = append(edits, e)
	}
	return edits
}

// view freezes the header, if it is near the top, and the columns up to the strike, if they
// leave a third of a laptop's screen to scroll in.
func (t *table) view(strike int) (v xlsx.View) {
	const deepest, widest = 12, 140
	if len(t.headers) > 0 && t.headers[0] < deepest {
		v.FrozenRows = t.headers[0] + 1
	}
	width := 0.0
	for col := range strike + 1 {
		width += t.patch.Widths[col]
	}
	if width <= widest {
		v.FrozenCols = strike + 1
	}
	return v
}

// write writes a new workbook with the table. Over, if set, is laid over its cells, and finish
// may add to the workbook.
func (t *table) write(w io.Writer, name string, strike int, over *sheet.Patch, finish func(*xlsx.File, *xlsx.Changes) error) error {
	if over == nil {
		over = &sheet.Patch{}
	}
	t.patch.Width = max(t.patch.Width, over.Width)
	t.patch.Highlights = append(t.patch.Highlights, over.Highlights...)
	for col, width := range over.Widths {
		t.patch.Widths[col] = width
	}
	if len(t.headers) == 1 { // a filter would sort the sections of a longer one together
		t.patch.Filter = &sheet.Area{Top: t.headers[0], Bottom: t.lastData, Right: t.patch.Width - 1}
	}
	next, stop := iter.Pull(t.rows)
	defer stop()
	var laid []sheet.Edit
	t.patch.Edits = func(edits []sheet.Edit, i int) []sheet.Edit {
		row, _ := next() // a patch's rows are asked for once each, in order
		edits = t.appendEdits(edits, row)
		at, found := slices.BinarySearch(over.Rows, i)
		if !found {
			return edits
		}
		laid = over.Edits(laid[:0], at)
		edits = slices.DeleteFunc(edits, func(e sheet.Edit) bool {
			_, replaced := slices.BinarySearchFunc(laid, e.Col, func(e sheet.Edit, col int) int { return e.Col - col })
			return replaced
		})
		edits = append(edits, laid...)
		slices.SortStableFunc(edits, func(a, b sheet.Edit) int { return a.Col - b.Col })
		return edits
	}

	file, err := xlsx.New()
	if err != nil {
		return err
	}
	s, err := file.AddSheet(name, t.view(strike))
	if err != nil {
		return err
	}
	changes := xlsx.Changes{Patches: map[*sheet.Sheet]*sheet.Patch{s: t.patch}}
	if finish != nil {
		if err := finish(file, &changes); err != nil {
			return err
		}
	}
	return file.Write(w, changes)
}

// writeTable writes a new workbook of one sheet.
func writeTable(w io.Writer, name string, width, _ int, rows iter.Seq[tableRow]) error {
	t, err := newTable(width, rows)
	if err != nil {
		return err
	}
	return t.write(w, name, -1, nil, nil)
}

// textRows returns the rows of a text file as a workbook should hold them: with numbers as numbers.
func (p *page) textRows(decimal byte) iter.Seq[tableRow] {
	headers, contracts := map[int]bool{}, make([]bool, len(p.Rows))
	for _, b := range p.blocks {
		headers[b.area.Top] = true
		for _, v := range b.runs {
			for i := range v.Contracts {
				contracts[v.Contracts[i].Row] = true
			}
		}
	}
	return func(yield func(tableRow) bool) {
		var cells []cell.Value
		for r, typed := range p.Rows {
			cells = append(cells[:0], typed...)
			for i, v := range cells {
				if v.Kind() != cell.KindText || headers[r] || isCode(v.String()) {
					continue
				}
				if x, err := sheet.ParseNumber(v.String(), decimal); err == nil {
					cells[i] = cell.Number(x)
				}
			}
			if !yield(tableRow{cells: cells, typed: typed, header: headers[r], outside: !headers[r] && !contracts[r]}) {
				return
			}
		}
	}
}

// code matches digits that a number would spoil: 00123, sixteen digits or more, and the CUSIP
// 46090E103. Programs write a real exponent with a sign or after a decimal mark.
var code = regexp.MustCompile(`^'?(0\d+|\d{16,}|\d+[eE]\d+)$`)

func isCode(text string) bool { return text != "" && text[0] <= '9' && code.MatchString(text) }
