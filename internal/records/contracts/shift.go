package contracts

import (
	"fmt"
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
	"snell/internal/table"
)

// align moves a header that sits one column off its rows, as a download's may, or one that leaves
// out the column of row names. The rows must overhang it, and must fit it better when it is moved.
// Where they overhang on one side, fall short on the other and fit either way, that is a doubt.
func (f *finder) align(p *page, h *heading, body []int) {
	rows := table.Sample(body)
	first, last := slices.IndexFunc(h.cells, func(c cell.Value) bool { return !c.IsBlank() }), 0
	for col, c := range h.cells {
		if !c.IsBlank() && !IsOurs(c) {
			last = col
		}
	}
	used := func(col int) (n int) {
		for _, r := range rows {
			if !p.At(r, col).IsBlank() && !IsOurs(table.At(h.cells, col)) {
				n++
			}
		}
		return n
	}
	for _, side := range []struct {
		by, beyond, vacated int
		name                string
	}{{1, last + 1, first, "left"}, {-1, first - 1, last, "right"}} {
		if 2*used(side.beyond) <= len(rows) {
			continue
		}
		moved := slices.Concat(h.cells, make([]cell.Value, 1))
		copy(moved[first+side.by:], h.cells[first:last+1])
		moved[side.vacated] = cell.Value{}
		gain := f.fit(p, moved, rows) - f.fit(p, h.cells, rows)
		place := f.Where(p.Sheet, h.header, first)
		switch {
		case 2*gain > len(rows):
			h.cells = moved
			p.remarks = append(p.remarks, problem.Problem{Kind: problem.Doubt,
				Message: fmt.Sprintf("the header at %s sits one column to the %s of its rows, and was shifted to fit them", place, side.name)})
			return
		case gain >= 0 && side.by > 0 && used(side.vacated) == 0:
			p.remarks = append(p.remarks, problem.Problem{Kind: problem.Doubt,
				Message: fmt.Sprintf("the header at %s may sit one column to the left of its rows, since its first column is empty and column %s has no header; if so, shift it", place, table.Column(side.beyond))})
		}
	}
}

// fit counts the cells of some rows that are what a header says, less those that cannot be.
func (f *finder) fit(p *page, headers []cell.Value, rows []int) (score int) {
	count := func(fits bool) {
		if fits {
			score++
		} else {
			score--
		}
	}
	for _, r := range rows {
		quotes := map[columns.Role]float64{}
		for col, name := range headers {
			c := p.At(r, col)
			x, isNumber := f.Float(c)
			switch role := f.classify(name).Role; {
			case role == columns.None:
			case table.Missing(c):
				if role == columns.Strike || role == columns.Type {
					score--
				}
			case role == columns.Type:
				count(typeOf(c) != 0)
			case role == columns.Date:
				count(f.Dated(c))
			case role == columns.Expiry:
				count(f.Dated(c) || isNumber && x < 50)
			case role == columns.Rate:
				count(isNumber && (x < 1 || f.classify(name).Percent))
			case role == columns.Strike || role == columns.Spot || role == columns.Price:
				count(isNumber)
			case (role == columns.Bid || role == columns.Ask) && !isNumber:
				score--
			case role == columns.Bid || role == columns.Ask:
				quotes[role] = x
				if bid, ask := quotes[columns.Bid], quotes[columns.Ask]; len(quotes) == 2 {
					count(bid <= ask && ask <= 2*bid+1) // a market, and not a price beside a size
					clear(quotes)
				}
			}
		}
	}
	return score
}
