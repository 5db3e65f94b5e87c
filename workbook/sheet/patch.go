package sheet

import "snell/functions/cell"

// Edit is the new content of a cell.
type Edit struct {
	Col   int
	Value cell.Value
	// Formula, without its "=", makes the cell a dynamic array of Rows by Cols with
	// Value stored under it, or an ordinary formula if Rows is 0. With KeepFormula it
	// only replaces the formula's text.
	Formula    string
	Rows, Cols int
	// KeepFormula leaves the cell's formula in place.
	KeepFormula bool
	// Look, if set, formats the cell. Otherwise it keeps the format that it has.
	Look *Look
}

// Look is a format: that of a neighbour in the same row, with another number format.
type Look struct {
	Like   int    // the neighbour's column, or −1 for the workbook's plain format
	Number string // a format code, or "" for the neighbour's own
	Style  *Style // if set, what else differs from the neighbour
}

// Style is a change of font, fill or alignment. What is left empty stays as it was.
type Style struct {
	Bold         bool
	Size         float64 // in points
	Colour, Fill string  // as RRGGBB
	Align        string  // "left", "center" or "right"
	Indent       int
	Wrap         bool // wrapped text starts at the top of its cell
}

// Highlight colours the rows of an area in which a column holds TRUE. It is a rule, so
// it follows a sort or a live formula.
type Highlight struct {
	Area Area
	Col  int
}

// Smile is a chart of lines: implied vols against strikes, unless its axes say otherwise.
type Smile struct {
	Title    string
	Row, Col int // of its corner
	Lines    []Line
	X, Y     Axis
}

// Axis is the title of an axis, and the format of its numbers.
type Axis struct{ Title, Format string }

// Line is a line of a chart: cells of the chart's sheet, and the numbers that they hold.
type Line struct {
	Name           string
	XCells, YCells Area
	X, Y           []float64
}

// Patch is the changes to one sheet.
type Patch struct {
	// Rows lists the rows that change, rising.
	Rows []int
	// Edits appends the changes to Rows[i], by rising column.
	Edits func(edits []Edit, i int) []Edit
	// Width is the number of columns that the edits reach.
	Width int
	// Widths holds the width, in characters, of each new column.
	Widths map[int]float64
	// Heights holds the height, in points, of any new row that needs one.
	Heights map[int]float64
	// Tables holds, by a table's name, the headers of the columns that it gains on its right.
	Tables map[string][]string
	// Filter, if set, is the area of the sheet's filter: a new one, or the old one widened.
	Filter *Area
	// Highlights, if there are any, replace those of an earlier patch.
	Highlights []Highlight
	// Smile, if set, replaces that of an earlier patch, or is drawn on a sheet that is new.
	Smile *Smile
}
