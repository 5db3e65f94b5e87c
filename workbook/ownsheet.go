package workbook

import (
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// ownSheet is a kind of sheet that a fill adds, and that a later fill rewrites. It is known
// by its name and by the title in its first cell.
type ownSheet struct {
	name, title string
	widths      []float64
}

var (
	titleLook   = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Size: 15, Colour: navy}}
	headingLook = &sheet.Look{Like: -1, Style: &sheet.Style{Bold: true, Size: 12, Colour: navy}}
	remarkLook  = &sheet.Look{Like: -1, Style: &sheet.Style{Colour: grey}}
	plainLook   = &sheet.Look{Like: -1}
)

// lastLine ends an own sheet's cells. What the user puts below it or beside them stays.
const lastLine = "Each fill rewrites the cells above this line."

// isOwn reports whether a sheet is one of Snell's, or a copy of one. Nothing is read from those:
// a second fill would take the first one's spot and rate for the user's.
func isOwn(s *sheet.Sheet) bool {
	title := s.At(0, 0).String()
	return title == recordSheet.title || title == smileSheet.title
}

// withoutOwn returns the book without Snell's sheets.
func withoutOwn(book *sheet.Book) *sheet.Book {
	theirs := *book
	theirs.Sheets = slices.DeleteFunc(slices.Clone(book.Sheets), isOwn)
	return &theirs
}

// in returns the workbook's sheet of this kind, or nil. One that was renamed or copied is the user's.
func (o *ownSheet) in(file *xlsx.File) *sheet.Sheet {
	for _, s := range file.Book.Sheets {
		if strings.TrimRight(s.Name, " 0123456789") == o.name && s.At(0, 0).String() == o.title {
			return s
		}
	}
	return nil
}

// lines is the rows of an own sheet.
type lines [][]sheet.Edit

// add adds a row. The last look serves for all further cells.
func (l *lines) add(looks []*sheet.Look, values ...cell.Value) {
	var row []sheet.Edit
	for col, v := range values {
		row = append(row, sheet.Edit{Col: col, Value: v, Look: looks[min(col, len(looks)-1)]})
	}
	*l = append(*l, row)
}

func (l *lines) say(look *sheet.Look, text string) { l.add([]*sheet.Look{look}, cell.Text(text)) }

func (l *lines) skip() { *l = append(*l, nil) }

// begin returns the first rows of the sheet.
func (o *ownSheet) begin(remark string) (l lines) {
	l.say(titleLook, o.title)
	l.say(remarkLook, remark)
	l.skip()
	return l
}

// write puts rows on the sheet, which is added if need be, in place of those of the last fill.
func (o *ownSheet) write(file *xlsx.File, changes *xlsx.Changes, rows lines) (patch *sheet.Patch, err error) {
	rows.skip()
	rows.say(remarkLook, lastLine)
	patch = &sheet.Patch{Width: len(o.widths), Widths: map[int]float64{}}
	s := o.in(file)
	if s == nil {
		if s, err = file.AddSheet(o.name, xlsx.View{NoGrid: true}); err != nil {
			return nil, err
		}
		patch.Heights = map[int]float64{0: 24} // for the title
		for col, width := range o.widths {
			patch.Widths[col] = width
		}
	}
	end := len(s.Rows) // of the last fill's rows
	for r := range s.Rows {
		if s.At(r, 0).String() == lastLine {
			end = r + 1
			break
		}
	}
	var formulas []sheet.Area
	if err := file.EachFormula(s, func(f xlsx.Formula) {
		if f.Area.Left < len(o.widths) {
			formulas = append(formulas, f.Area)
		}
	}); err != nil {
		return nil, err
	}
	for r := range max(len(rows), end) {
		patch.Rows = append(patch.Rows, r)
	}
	patch.Edits = func(edits []sheet.Edit, r int) []sheet.Edit {
		for col := range o.widths {
			used := s.At(r, col).Kind() != cell.KindBlank
			switch {
			case used && (r >= end || slices.ContainsFunc(formulas, func(a sheet.Area) bool { return a.Contains(r, col) })):
			case r < len(rows) && col < len(rows[r]):
				edits = append(edits, rows[r][col])
			case used:
				edits = append(edits, sheet.Edit{Col: col, Look: plainLook})
			}
		}
		return edits
	}
	changes.Patches[s] = patch
	return patch, nil
}
