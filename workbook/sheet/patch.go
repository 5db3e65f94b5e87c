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
	Like   int    // the neighbour's column
	Number string // a format code, or "" for the neighbour's own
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
}
