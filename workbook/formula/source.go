package formula

import (
	"slices"
	"strings"

	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// source is the text of a formula, parsed. A formula that was copied down has one for all its
// cells, whether or not the file says that they share it, since the trees are most of the memory.
type source struct {
	text     string
	tree     *syntax.Node // nil if it could not be parsed
	parseErr error
	row, col int // where its relative references are seen from
}

// newSource parses a formula. If it is a copy of the one above it, that is returned.
func newSource(text string, row, col int, above *source) *source {
	tree, err := syntax.Parse(text)
	if err == nil && above != nil && above.tree != nil && above.col == col && copiedDown(above.tree, tree, row-above.row) {
		return above
	}
	return &source{text, tree, err, row, col}
}

func copiedDown(a, b *syntax.Node, rows int) bool {
	if a.Kind != b.Kind || a.Sheet != b.Sheet || a.Spec != b.Spec || a.Value != b.Value || a.Rows != b.Rows {
		return false
	}
	if _, isArea := sheet.ParseArea(a.Text); isArea && a.Kind == syntax.Word {
		first, last, _ := strings.Cut(a.Text, ":")
		otherFirst, otherLast, _ := strings.Cut(b.Text, ":")
		return movedDown(first, otherFirst, rows) && movedDown(last, otherLast, rows)
	}
	return a.Text == b.Text && slices.EqualFunc(a.Args, b.Args, func(a, b *syntax.Node) bool { return copiedDown(a, b, rows) })
}

// movedDown reports whether one end of a reference becomes another when it is copied down.
func movedDown(from, to string, rows int) bool {
	if fixedRow(from) {
		return from == to
	}
	before, _, _ := sheet.ParseAddress(from)
	after, _, ok := sheet.ParseAddress(to)
	return ok && after == before+rows && strings.TrimRight(from, "0123456789") == strings.TrimRight(to, "0123456789")
}
