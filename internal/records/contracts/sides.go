package contracts

import (
	"cmp"
	"fmt"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/option"
	"snell/internal/problem"
)

// resolveType takes calls or puts from the headers, a label, the sheet's name or, for
// two unlabelled halves, from whose prices fall as the strike rises.
func (r *resolver) resolveType() {
	side, origin := r.side, "the headers"
	if side == 0 {
		side, origin = r.labelledSide()
	}
	if side == 0 && r.pair == 0 {
		side, _ = columns.SideOf(r.page.Name)
		origin = "the sheet's name"
	}
	if side == 0 && r.pair != 0 && r.symbol.kind == 0 {
		side, _ = r.slopeSide()
		origin = "how the prices move with the strike"
	}
	if side != 0 && r.symbol.kind == 0 {
		r.take(columns.Type, cell.Text(side.String()), origin)
	}
	if !r.has(columns.Type) && r.symbol.kind == 0 {
		r.explainNoType()
	}
	r.need(columns.Type, r.has(columns.Type) || r.symbol.kind != 0)

	const leastSteps = 3 // fewer may be stale prices
	if s := &r.sources[columns.Type]; s.Col < 0 && r.ledger == nil && typeOf(s.Value) != 0 {
		if shown, steps := r.slopeSide(); shown == -typeOf(s.Value) && steps >= leastSteps {
			r.doubts = append(r.doubts, problem.Problem{Kind: problem.Doubt, Field: "type", Cure: "check the labels; --type sets it",
				Message: fmt.Sprintf("the prices from row %d move with the strike as those of %vs do, but were read as %vs", r.rows[0]+1, shown, -shown)})
		}
	}
}

// explainNoType says why a column that is headed as the type was not taken.
func (r *resolver) explainNoType() {
	for col, c := range r.cells {
		if held := r.page.At(r.rows[0], col); r.classify(c).Role == columns.Type && !r.needless {
			r.lack.explain(columns.Type, fmt.Sprintf("under %s is %s, not call or put", c.Quoted(), held.Quoted()), "")
			return
		}
	}
}

// labelledSide returns the side that the nearest label names. Where one row names both over two
// halves, they go in order, since a file that lost its merged cells may have both over one half.
func (r *resolver) labelledSide() (option.Type, string) {
	for n := range above(r.page.sided, r.run) {
		other, both := r.oppositeOf(n)
		if both && (n.col < other.col) != (r.pair < 0) {
			n = other
		}
		if both || r.pair == 0 || (n.col < r.middle) == (r.pair < 0) {
			return n.side, "the label in " + r.Where(r.page.Sheet, n.row, n.col)
		}
	}
	return 0, ""
}

// oppositeOf returns the label of the other side, if a run is one of two halves and the row of a
// label has just those two.
func (r *resolver) oppositeOf(n note) (other note, found bool) {
	others := 0
	for o := range above(r.page.sided, r.run) {
		if r.pair == 0 || o.row < n.row {
			break
		}
		if o.row == n.row && o.col != n.col {
			other = o
			others++
		}
	}
	return other, others == 1 && other.side*n.side < 0
}

// slopeSide returns the side whose prices move as the run's do, if three in four steps from one
// strike to the next agree, with the number of those.
func (r *resolver) slopeSide() (side option.Type, steps int) {
	figure := func(row int, role columns.Role) float64 {
		x, _ := r.Float(r.page.At(row, r.cols[role]))
		return max(x, 0)
	}
	var falls, rises int
	var strike, price float64
	for _, row := range r.rows[:min(len(r.rows), 200)] {
		quote := cmp.Or(figure(row, columns.Market), figure(row, columns.Ask), figure(row, columns.Price))
		if quote == 0 {
			continue
		}
		switch slope := (figure(row, columns.Strike) - strike) * (quote - price); {
		case price > 0 && slope < 0:
			falls++
		case price > 0 && slope > 0:
			rises++
		}
		strike, price = figure(row, columns.Strike), quote
	}
	switch {
	case falls > 3*rises:
		return option.Call, falls
	case rises > 3*falls:
		return option.Put, rises
	}
	return 0, 0
}

// isIndian reports whether a type, or the header of a side, is spelt CE or PE. The E is for European.
func (r rowReader) isIndian() bool {
	if written := r.cell(columns.Type, r.row); len(strings.Trim(written.String(), " .")) == 2 && typeOf(written) != 0 {
		return true
	}
	return r.indian
}
