package formula

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// Remark is something to be said of one cell.
type Remark struct {
	Cell, Text string
	Fate       Fate // of a cell in [Outcome.Left]
}

// Fate is what was done with a cell that may not hold what Excel would compute.
type Fate uint8

// The fates.
const (
	Kept        Fate = iota // it keeps its old result, if it had one
	Unconfirmed             // it was computed from a cell that is listed
	Blocked                 // it cannot spill, and now holds an error
)

// Outcome is what a recalculation found.
type Outcome struct {
	xlsx.Changes
	Computed   int // formulas that call the add-in
	Dependents int // other formulas that were computed: those that feed them or depend on them
	Repaired   int // formulas whose names were not bound to the add-in
	// Left lists the cells that may not hold what Excel would compute, with the reasons.
	Left []Remark
	// Errors lists the add-in's formulas that gave an error, with the first message of each.
	Errors []Remark
	// Bound lists the formulas and defined names that were bound to the add-in, with what they called.
	Bound []Remark
	// Notes lists functions that have our names and were left alone, and results cut to one cell.
	Notes []Remark
	// Missing holds, for each formula that has no result before or after, an error that says why.
	Missing map[*sheet.Sheet]map[[2]int]cell.Value
}

// concerned marks the formulas that the rule covers: the add-in's, those that depend on them, and
// all that feeds either. So that the workbook agrees with itself, it goes on to the readers of any
// cell that changed. A formula with no stored result gets one if that is beyond doubt. The rest keep their bytes.
func (e *engine) concerned(rests []*node) []bool {
	in := make([]bool, len(e.nodes))
	if e.graph == nil {
		return in
	}
	for _, n := range e.nodes {
		if wanted := n.wanted(); n.spills && wanted != n.Area { // it rests on the spills that made way, or did not
			e.graph.add(n.id, reference{n.page, wanted})
		}
	}
	up, down := e.graph.walker(e.graph.reads), e.graph.walker(e.graph.readers())
	var queue []*node
	include := func(n *node) {
		if !in[n.id] {
			in[n.id], queue = true, append(queue, n)
		}
	}
	hasAddin := slices.ContainsFunc(e.nodes, (*node).mayCall)
	for _, n := range e.nodes {
		if n.mayCall() || hasAddin && n.opaque() {
			include(n)
			down.from(n, include)
		} else if !n.Cached && n.fresh && !n.blocked && (rests[n.id] == nil || e.MissingOnly) {
			include(n)
		}
	}
	for i := 0; i < len(queue); i++ {
		up.from(queue[i], include)
		if n := queue[i]; n.changed() && (n.Cached || size(n.span) > 1) {
			down.from(n, include)
		}
	}
	return in
}

// mayCall reports whether a formula calls the add-in, or a function that cannot be told from the add-in's.
func (n *node) mayCall() bool { return len(n.calls) > 0 || n.disputed }

// opaque reports whether a formula may read cells that the graph does not show.
func (n *node) opaque() bool { return n.err != nil && n.computesReferences }

// doubts returns, for each formula, one that it rests on which is blocked or was not computed.
func (e *engine) doubts() []*node {
	rests := make([]*node, len(e.nodes))
	origins := slices.DeleteFunc(slices.Clone(e.nodes), func(n *node) bool {
		_, follows := errors.AsType[heldBy](n.err)
		return follows || n.err == nil && !n.blocked
	})
	if len(origins) > 0 {
		e.graph.downstream(origins, func(n, origin *node) { rests[n.id] = origin })
	}
	return rests
}

func (e *engine) outcome() *Outcome {
	o := &Outcome{Missing: map[*sheet.Sheet]map[[2]int]cell.Value{}}
	rests := e.doubts()
	for !e.MissingOnly && e.ctx.Err() == nil && e.extendDoubtful(rests) {
		e.link()
		rests = e.doubts()
	}
	concerned := e.concerned(rests)
	called, written := map[string]bool{}, map[*page][]*node{}
	o.Bound = e.bindNames()
	for _, n := range e.nodes {
		for _, f := range n.calls {
			called[f.Name] = true
		}
		if e.ctx.Err() != nil {
			return o
		}
		if n.foreign != "" && !n.disputed {
			o.Notes = append(o.Notes, Remark{Cell: n.address(), Text: n.foreign})
		}
		if !n.Cached && n.err != nil {
			o.miss(n)
		}
		if !concerned[n.id] {
			continue
		}
		o.count(n, e)
		o.list(n, rests[n.id], e.file.AsDisplayed)
		if n.changed() || n.repaired != "" {
			written[n.page] = append(written[n.page], n)
		}
	}
	o.Patches = map[*sheet.Sheet]*sheet.Patch{}
	for p, nodes := range written {
		o.Patches[p.Sheet] = patch(p, nodes)
	}
	// Formulas outside the rule are left for Excel to refresh, if they are out of date.
	outdated := slices.ContainsFunc(e.nodes, func(n *node) bool { return !concerned[n.id] && (n.changed() || !n.Cached) })
	o.Functions, o.Current = slices.Sorted(maps.Keys(called)), len(o.Left) == 0 && !outdated
	return o
}

func (o *Outcome) miss(n *node) {
	if o.Missing[n.page.Sheet] == nil {
		o.Missing[n.page.Sheet] = map[[2]int]cell.Value{}
	}
	message := fmt.Sprintf("a formula with no stored result, and %v; open and save the workbook in Excel", n.err)
	o.Missing[n.page.Sheet][[2]int{n.Row, n.Col}] = cell.Error(cell.BadInput, message)
}

func (o *Outcome) count(n *node, e *engine) {
	if n.repaired != "" {
		o.Repaired++
		o.Bound = append(o.Bound, Remark{Cell: n.address(), Text: n.unbound})
	}
	if !n.fresh || n.blocked {
		return
	}
	if len(n.calls) == 0 {
		o.Dependents++
		return
	}
	o.Computed++
	if i := slices.IndexFunc(n.result.Cells, isError); i >= 0 {
		code, message := n.result.Cells[i].Failure()
		o.Errors = append(o.Errors, Remark{Cell: n.address(), Text: strings.TrimSpace(string(code) + " " + message)})
	}
	if len(n.result.Cells) > 1 && !n.spills && size(n.span) == 1 {
		if what := e.enclosure(n.page, n.span); what != "" {
			text := fmt.Sprintf("it shows only the first of its %d results, since no array can go into %s; ask for one output in each cell", len(n.result.Cells), what)
			o.Notes = append(o.Notes, Remark{Cell: n.address(), Text: text})
		}
	}
}

// list adds a node to Left if it is in doubt. rests is the listed cell that it depends on, if any.
func (o *Outcome) list(n, rests *node, asDisplayed bool) {
	r := Remark{}
	switch {
	case n.blocked:
		wanted := n.wanted()
		r.Fate = Blocked
		r.Text = fmt.Sprintf("its result cannot spill over %d by %d cells, since %s; the cell now holds an error, which Excel shows as #SPILL!", wanted.Rows(), wanted.Cols(), n.obstacle)
	case n.opaque() && len(n.calls) == 0:
		r.Text = n.err.Error() + "; it may depend on the add-in's results"
	case n.err != nil:
		r.Text = n.err.Error()
	case rests != nil && rests.blocked:
		r.Fate, r.Text = Unconfirmed, "it depends on "+rests.address()+", which cannot spill"
	case rests != nil:
		r.Fate, r.Text = Unconfirmed, "it depends on "+rests.address()+", whose old result was used"
	case asDisplayed:
		r.Fate, r.Text = Unconfirmed, `it was computed in full, and the workbook has "Set precision as displayed" on`
	default:
		return
	}
	r.Cell = n.address()
	if size(n.span) > 1 {
		r.Cell += ":" + sheet.Address(n.span.Bottom, n.span.Right)
	}
	o.Left = append(o.Left, r)
}

// patch writes the results of some formulas, and clears what they covered before and no longer do.
func patch(p *page, nodes []*node) *sheet.Patch {
	rows := map[int][]*node{}
	for _, n := range nodes {
		for r := n.Row; r <= max(n.Area.Bottom, n.span.Bottom); r++ {
			rows[r] = append(rows[r], n)
		}
	}
	changes := &sheet.Patch{Rows: slices.Sorted(maps.Keys(rows)), Width: p.Width}
	changes.Edits = func(edits []sheet.Edit, i int) []sheet.Edit {
		first, row := len(edits), changes.Rows[i]
		for _, n := range rows[row] {
			edits = n.appendEdits(edits, row)
		}
		// Where one spill gives up a cell and another takes it, the value wins over the blank.
		slices.SortStableFunc(edits[first:], func(a, b sheet.Edit) int {
			return cmp.Or(a.Col-b.Col, int(b.Value.Kind())-int(a.Value.Kind()))
		})
		return edits[:first+len(slices.CompactFunc(edits[first:], func(a, b sheet.Edit) bool { return a.Col == b.Col }))]
	}
	return changes
}

func (n *node) appendEdits(edits []sheet.Edit, row int) []sheet.Edit {
	for col := n.Col; col <= max(n.Area.Right, n.span.Right); col++ {
		e := sheet.Edit{Col: col}
		if n.span.Contains(row, col) {
			e.Value = storable(n.shown(row-n.Row, col-n.Col))
		} else if !n.Area.Contains(row, col) {
			continue
		}
		if row == n.Row && col == n.Col {
			e.Formula, e.KeepFormula = n.repaired, !n.spills || n.Dynamic && n.span == n.Area
			if !e.KeepFormula {
				e.Formula, e.Rows, e.Cols = cmp.Or(n.repaired, n.Text), n.span.Rows(), n.span.Cols()
			}
			if !n.fresh && !n.Cached {
				e.Value = cell.Value{}
			}
		}
		edits = append(edits, e)
	}
	return edits
}
