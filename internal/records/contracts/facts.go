package contracts

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/table"
)

// fromFacts looks for a role outside the table: on its own sheet, and then on the others.
func (r *resolver) fromFacts(role columns.Role) {
	if r.sources[role].Col >= 0 && role != columns.Rate {
		return
	}
	type candidate struct {
		fact
		page *page
	}
	var found []candidate
	for _, f := range r.page.nearest(role, r.run) {
		found = append(found, candidate{f, r.page})
	}
	if len(r.page.facts[role]) == 0 && role != columns.Underlying {
		others := r.withFacts[role]
		for _, p := range others[:min(len(others), mostFacts)] {
			// Another chain's spot or yield is of no use unless it is surely on the same underlying.
			if len(p.runs) > 0 && role != columns.Date && role != columns.Rate && (r.root == "" || p.runs[0].root != r.root) {
				continue
			}
			for _, f := range p.facts[role][:min(len(p.facts[role]), mostFacts)] {
				found = append(found, candidate{f, p})
			}
		}
	}

	var best *candidate
	var rivals []string
	for i := range found {
		c := &found[i]
		v, ok := r.factValue(role, c.fact, c.page)
		c.value = v
		if !ok {
			continue
		}
		place := fmt.Sprintf("%s in %s", show(role, v), r.Where(c.page.Sheet, c.row, c.col))
		switch {
		case role == columns.Date && best != nil && c.rank < best.rank && len(rivals) == 1 && agree(role, v, best.value) && timed(best.value) && !timed(v):
			best.rank = c.rank // a surer label confirms the day of a stamp
		case best == nil || best.rank >= weak-1 && c.rank < best.rank:
			best, rivals = c, []string{place}
		case (c.rank == best.rank || max(c.rank, best.rank) < weak-1) && !agree(role, v, best.value):
			rivals = append(rivals, place)
		case role == columns.Date && agree(role, v, best.value) && timed(v) && !timed(best.value):
			best.value = v
		}
	}
	switch {
	case len(rivals) > 1 && role == columns.Yield && best.page != r.page:
		r.tell("passed over", "the yields on other sheets, which differ")
	case len(rivals) > 1:
		r.doubt(role, "the "+role.String()+" could be "+strings.Join(rivals[:min(len(rivals), 4)], " or "))
	case best != nil:
		r.take(role, best.value, r.Where(best.page.Sheet, best.row, best.col))
		r.future = r.future || role == columns.Spot && best.future
		if s := &r.sources[role]; best.whole && best.page == r.page && s.Col < 0 && !best.percent {
			s.Row, s.Col = best.row, best.col
		}
	}
}

// doubt records why a fact in the file was not taken. A yield has a default, so the
// doubt itself must stop the run.
func (r *resolver) doubt(role columns.Role, reason string) {
	if role != columns.Underlying && r.sources[role].Col < 0 {
		r.lack.explain(role, reason, "")
		r.need(role, role != columns.Yield)
	}
}

// agree reports whether two facts say the same. Two stamps of one day do.
func agree(role columns.Role, a, b cell.Value) bool {
	x, _ := a.Float()
	y, _ := b.Float()
	return a.String() == b.String() || role == columns.Date && math.Floor(x) == math.Floor(y)
}

func timed(date cell.Value) bool {
	x, _ := date.Float()
	return calendar.Date(x).Timed()
}

// mostFacts bounds the facts that are weighed for one run, so that many runs take linear time.
const mostFacts = 50

// nearest returns the facts of a role that speak for a run. Titles speak for what
// follows them, up to the next that gives the role; where the sheet's first table has
// no such title, footers speak for what precedes them.
func (p *page) nearest(role columns.Role, r *run) []fact {
	facts := p.facts[role]
	if len(facts) == 0 {
		return nil
	}
	from := func(row int) int {
		i, _ := slices.BinarySearchFunc(facts, row, func(f fact, row int) int { return f.row - row })
		return i
	}
	chosen := min(from(r.rows[0]), len(facts)-1)
	if titled := facts[0].row < p.starts[0]; titled {
		chosen = from(r.rows[0]) - 1
	}
	// Its fellows stand between the same two starts of runs.
	first, end := 0, len(facts)
	next, _ := slices.BinarySearch(p.starts, facts[chosen].row+1)
	if next > 0 {
		first = from(p.starts[next-1])
	}
	if next < len(p.starts) {
		end = from(p.starts[next])
	}
	near := facts[first:min(end, first+mostFacts)]
	if own := slices.DeleteFunc(slices.Clone(near), func(f fact) bool { return f.col < r.left || f.col > r.right }); len(own) > 0 {
		return own
	}
	return near
}

// factValue reads a fact, and reports whether it can be what its label says. One that could be
// read in two ways stops the run only if it is on the run's own sheet and surely labelled, or
// if nothing else gives its role.
func (r *resolver) factValue(role columns.Role, f fact, p *page) (cell.Value, bool) {
	place := r.Where(p.Sheet, f.row, f.col)
	v, err := r.Number(f.value)
	switch role {
	case columns.Underlying:
		return f.value, true
	case columns.Date:
		var date calendar.Date
		var zone *time.Location
		date, zone, err = r.Moment(f.value)
		v = cell.Number(float64(r.local(date, zone)))
	case columns.Spot:
		if t, ok := table.TicksOf(f.value); ok && t.Whole != "" {
			if x, valid := t.Price(futureTicks); valid && r.amongStrikes(x) {
				return cell.Number(x), true
			}
		}
	}
	if table.Ambiguous(err) {
		r.unsettled[role] = r.Unsettled(place, f.value, err)
		if p == r.page && f.rank < weak && r.sources[role].Col < 0 {
			r.err = r.unsettled[role]
		}
	}
	x, ok := v.Float()
	marked := strings.Contains(f.value.String(), "%") || p.Percent[f.col]
	switch {
	case !ok || err != nil:
		return v, false
	case role == columns.Date:
	case role == columns.Spot:
		return v, x > 0 && (f.rank < weak || r.amongStrikes(x))
	case f.percent && !marked:
		return cell.Number(x / 100), true
	case math.Abs(x) > 0.3 && !marked:
		reason := fmt.Sprintf("%s has %s %g, which may or may not be a percentage", place, role, x)
		if role == columns.Yield && p != r.page {
			r.tell("passed over", "%s", reason)
		} else {
			r.doubt(role, reason)
		}
		return v, false
	}
	return v, true
}

func (r *resolver) noteDate(v cell.Value, place string) (calendar.Date, bool) {
	date, err := r.Date(v)
	if table.Ambiguous(err) {
		r.err = r.Unsettled(place, v, err)
	}
	return date, err == nil
}
