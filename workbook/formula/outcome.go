package formula

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// Remark is something to be said of one cell.
type Remark struct{ Cell, Text string }

// Outcome is what a recalculation found.
type Outcome struct {
	xlsx.Changes
	Computed   int // formulas that call the add-in
	Dependents int // other formulas whose results were computed anew
	Repaired   int // formulas whose names were not bound to the add-in
	// Left lists the cells that could not be computed, with the reasons.
	Left []Remark
	// Errors lists the add-in's formulas that gave an error, with the first message of each.
	Errors []Remark
}

func (e *engine) outcome(all []*node) *Outcome {
	o := &Outcome{Changes: xlsx.Changes{Patches: map[*sheet.Sheet]*sheet.Patch{}}}
	called, edits := map[string]bool{}, map[*sheet.Sheet]map[int][]sheet.Edit{}
	for _, n := range all {
		for _, f := range n.calls {
			called[f.Name] = true
		}
		if n.repaired != "" {
			o.Repaired++
		}
		switch i := slices.IndexFunc(n.shown().Cells, func(v cell.Value) bool { return v.Kind() == cell.KindError }); {
		case n.err != nil:
			o.Left = append(o.Left, Remark{n.address(), n.err.Error()})
		case n.blocked:
			o.Left = append(o.Left, Remark{n.address(), "its result cannot spill, since the cells that it needs are not empty"})
		case len(n.calls) > 0:
			if o.Computed++; i >= 0 {
				code, message := n.shown().Cells[i].Failure()
				o.Errors = append(o.Errors, Remark{n.address(), strings.TrimSpace(string(code) + " " + message)})
			}
		case n.fresh && (n.tainted || n.changed):
			o.Dependents++
		}
		if n.fresh && n.changed || n.repaired != "" {
			if edits[n.sheet.Sheet] == nil {
				edits[n.sheet.Sheet] = map[int][]sheet.Edit{}
			}
			n.addEdits(edits[n.sheet.Sheet])
		}
	}
	for s, rows := range edits {
		patch := &sheet.Patch{Rows: slices.Sorted(maps.Keys(rows)), Width: s.Width}
		for row, edits := range rows {
			// Where one spill gives up a cell and another takes it, the value wins over the blank.
			slices.SortStableFunc(edits, func(a, b sheet.Edit) int {
				return cmp.Or(a.Col-b.Col, int(b.Value.Kind())-int(a.Value.Kind()))
			})
			rows[row] = slices.CompactFunc(edits, func(a, b sheet.Edit) bool { return a.Col == b.Col })
		}
		patch.Edits = func(edits []sheet.Edit, i int) []sheet.Edit { return append(edits, rows[patch.Rows[i]]...) }
		o.Patches[s] = patch
	}
	o.Functions, o.Current = slices.Sorted(maps.Keys(called)), len(o.Left) == 0
	return o
}

// addEdits writes a node's results, and clears what it covered before and no longer does.
func (n *node) addEdits(rows map[int][]sheet.Edit) {
	shown := n.shown()
	for r := n.Row; r <= max(n.Area.Bottom, n.span.Bottom); r++ {
		for c := n.Col; c <= max(n.Area.Right, n.span.Right); c++ {
			e := sheet.Edit{Col: c}
			if n.span.Contains(r, c) {
				e.Value = shown.At(r-n.Row, c-n.Col)
			} else if !n.Area.Contains(r, c) {
				continue
			}
			if r == n.Row && c == n.Col {
				e.Formula, e.KeepFormula = n.repaired, !n.spills || n.Dynamic && n.span == n.Area
				if !e.KeepFormula {
					e.Formula, e.Rows, e.Cols = cmp.Or(n.repaired, n.Text), shown.Rows, shown.Cols
				}
				if !n.fresh && !n.Cached {
					e.Value = cell.Value{}
				}
			}
			rows[r] = append(rows[r], e)
		}
	}
}
