package contracts

import (
	"slices"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/problem"
	"snell/internal/table"
)

// page is what has been found on one sheet.
type page struct {
	*table.Sheet
	wanted bool
	runs   []*run
	headed map[int]bool    // the rows of their headers
	starts []int           // the first rows of the runs, rising
	roots  map[string]bool // the runs' underlyings, in upper case
	// The labels that name a side, a date, a year or a contract's size, by row.
	sided, dated, years, sized []note
	expiries                   map[string]string // the dates that are called expiries, with their places
	facts                      [roles][]fact     // by row
	remarks                    []problem.Problem
	titleDates                 *titleDates

	// holds says that one of its tables has the header of holdings.
	holds   bool
	ledgers []*leg
	// statement says that a broker's title dates the sheet, and account is the last that a title named.
	statement bool
	account   string
}

// run is a leg's rows, up to the next label.
type run struct {
	*leg
	rows []int
	root string // the underlying of its first contract, if its row says
}

// span is the columns that a table takes up in a row.
type span struct{ from, to int32 }

// scan finds a sheet's tables, and takes whatever text is left over as notes.
func (f *finder) scan(s *table.Sheet, wanted bool) (*page, error) {
	p := &page{Sheet: s, wanted: wanted, headed: map[int]bool{}, roots: map[string]bool{}, expiries: map[string]string{}}
	headings := f.headings(s)
	p.holds = slices.ContainsFunc(headings, func(h *heading) bool { return f.headsHoldings(h.cells) && !listsTrades(h.cells) })
	used, ours := make([]span, len(s.Rows)), map[int]bool{}
	for i, h := range headings {
		if err := f.ctx.Err(); err != nil {
			return nil, err
		}
		end := len(s.Rows)
		if i+1 < len(headings) {
			end = headings[i+1].top
		}
		f.scanTable(p, h, end, used)
		for col, c := range h.cells {
			if IsOurs(c) {
				ours[col] = true
			}
		}
	}
	for _, r := range p.runs {
		r.root = rootOf(p, r)
		p.starts, p.roots[r.root], p.headed[r.header] = append(p.starts, r.rows[0]), true, true
	}
	slices.Sort(p.starts)
	f.takeNotes(p, used, ours)
	if p.holds {
		p.dateStatement()
	}
	for _, remark := range p.remarks {
		if wanted {
			f.raise("doubt", remark)
		}
	}
	return p, nil
}

// scanTable adds the runs under one header, and marks the cells that they use.
func (f *finder) scanTable(p *page, h *heading, end int, used []span) {
	holds := f.headsHoldings(h.cells)
	switch {
	case listsTrades(h.cells) && (p.holds || f.Positions):
		f.say("passed over", "the tables of trades, orders and balances")
		for r := h.top; r < end; r++ {
			if table.Filled(p.Rows[r]) > 1 && p.At(r, 0).String() != "Statement" {
				used[r] = span{0, int32(len(p.Rows[r]))}
			}
		}
		return
	case holds:
		end = f.endOfHoldings(p, h, end)
	case f.Positions:
		return
	}
	var body []int
	least := min(table.Filled(h.cells), 2)
	for r := h.header + 1; r < end; r++ {
		if row := p.Rows[r]; table.Filled(row) >= least && (r > h.header+1 || !f.isUnits(row)) {
			body = append(body, r)
		}
	}
	if body == nil {
		return
	}
	f.align(p, h, body)
	if holds && f.scanHoldings(p, h, body, end, used) || f.Positions {
		return
	}
	cols, last := f.columnsUnder(p, h, body)
	for _, l := range legs(h, cols, last) {
		taken := span{int32(slices.IndexFunc(h.cells, func(c cell.Value) bool { return !c.IsBlank() })), int32(last + 1)}
		if f.labels(h.cells, int(taken.from)) {
			taken.from = int32(cols[0].index)
		}
		for _, r := range f.cut(p, l, end) {
			p.runs, used[h.header] = append(p.runs, r), span{min(taken.from, int32(firstFilled(p.Rows[h.header]))), taken.to}
			if f.labels(h.cells, firstFilled(h.cells)) {
				used[h.header] = taken
			}
			for _, row := range r.rows {
				used[row] = taken
			}
		}
	}
	// The upper rows of a header are no titles, but may name the sides.
	for r := h.top; r < h.header; r++ {
		for col, c := range p.Rows[r] {
			if side, named := columns.SideOf(c.String()); named {
				p.sided = append(p.sided, note{row: r, col: col, side: side})
			}
		}
		used[r] = span{0, int32(last + 1)}
	}
}

func firstFilled(row []cell.Value) int {
	return slices.IndexFunc(row, func(c cell.Value) bool { return !c.IsBlank() })
}

// takeNotes reads the text that no table uses.
func (f *finder) takeNotes(p *page, used []span, ours map[int]bool) {
	// The search is bounded on a sheet that is full of text, but each section may have its titles.
	left := 50_000 + 50*len(p.runs)
	for r, row := range p.Rows {
		inTable := used[r] != span{}
		for col := 0; col < len(row) && left > 0; col++ {
			if col == int(used[r].from) && inTable {
				col = int(used[r].to) - 1
			} else if row[col].Kind() == cell.KindText && !row[col].IsBlank() && !(inTable && ours[col]) {
				f.note(p, r, col, inTable)
				if !inTable || left > 25_000 {
					left--
				}
			}
		}
	}
	// A block that is shorter than its neighbour has labels on rows that the other uses.
	for _, r := range p.runs {
		if above := r.rows[0] - 1; r.label != "" && r.pair == 0 && r.expiry == "" && above != r.header && used[above] != (span{}) {
			for col := r.left; col < min(r.right+1, len(p.Rows[above]), r.neighbour+1); col++ {
				if p.At(above, col).Kind() == cell.KindText {
					f.note(p, above, col, false)
				}
			}
		}
	}
	for _, notes := range [][]note{p.sided, p.dated, p.years, p.sized} {
		slices.SortStableFunc(notes, func(a, b note) int { return a.row - b.row })
	}
	for _, facts := range p.facts {
		slices.SortStableFunc(facts, func(a, b fact) int { return a.row - b.row })
	}
	for _, n := range p.dated {
		if n.expiry {
			p.expiries[n.date] = f.Where(p.Sheet, n.row, n.col)
		}
	}
}

// cut returns the runs of a leg, whose table ends before the row end.
func (f *finder) cut(p *page, l *leg, end int) (runs []*run) {
	var current *run
	width := table.Filled(l.block(l.cells))
	for r := l.header + 1; r < end; r++ {
		block := l.block(p.Rows[r])
		switch {
		case firstFilled(block) < 0:
		case !f.holdsContract(p, l, r, block, width):
			current = nil
		case (l.pair != 0 || l.expiry != "") && !l.occupied(p, r):
		case current == nil:
			current = &run{leg: l, rows: []int{r}}
			runs = append(runs, current)
		default:
			current.rows = append(current.rows, r)
		}
	}
	return runs
}

// block returns the cells of a row that are in the leg's block.
func (l *leg) block(row []cell.Value) []cell.Value {
	return row[min(l.left, len(row)):min(l.right+1, l.neighbour+1, len(row))]
}

// occupied reports whether a leg that shares its strikes has anything of its own in a row.
func (l *leg) occupied(p *page, r int) bool {
	for role := range columns.Roles {
		if (!shared(role) || role == columns.Vol) && !p.At(r, l.cols[role]).IsBlank() {
			return true
		}
	}
	return false
}

// holdsContract tells a contract, even a broken one, from a label, a total, a footer or the
// underlying's own quote. The leg's block has so many headers.
func (f *finder) holdsContract(p *page, l *leg, r int, block []cell.Value, headers int) bool {
	at := func(role columns.Role) cell.Value { return p.At(r, l.cols[role]) }
	typed, struck := typeOf(at(columns.Type)) != 0, f.numeric(at(columns.Strike))
	if typed && struck {
		return true
	}
	if _, ok := parseSymbol(at(columns.Symbol).String()); ok {
		return true
	}
	first, filled := block[firstFilled(block)], table.Filled(block)
	dated := l.cols[columns.Expiry] >= 0 && f.Dated(at(columns.Expiry))
	if first.Kind() == cell.KindText && typeOf(first) == 0 {
		if table.IsTotal(first) && !(dated && struck) || filled <= 2 && filled < headers && f.factRole(first.String()).Role != columns.None {
			return false
		}
	}
	if struck {
		return true
	}
	if f.quotesUnderlying(p, l, r) {
		return false
	}
	signs := 0
	for _, role := range []columns.Role{columns.Bid, columns.Ask, columns.Price, columns.Market, columns.Spot, columns.Vol, columns.Years} {
		if f.numeric(at(role)) {
			signs++
		}
	}
	if typed {
		signs++
	}
	if dated && filled > 2 {
		signs++
	}
	// One sign will do in a row that is mostly filled, and has a figure where its contract should be.
	named := table.HasDigit(at(columns.Strike).String() + at(columns.Symbol).String())
	return signs >= 2 || signs == 1 && 2*filled > headers && (named || typed && filled > 2 && !f.allLabels(block))
}

// quotesUnderlying reports whether a row has a name and a price, but no strike, type or expiry, as
// the first row of a vendor's chain has. Its price may then be the spot.
func (f *finder) quotesUnderlying(p *page, l *leg, r int) bool {
	for _, role := range []columns.Role{columns.Strike, columns.Type, columns.Expiry} {
		if l.cols[role] < 0 || !table.Missing(p.At(r, l.cols[role])) {
			return false
		}
	}
	col := l.cols[columns.Price]
	if r != l.header+1 || !f.numeric(p.At(r, col)) || p.At(r, firstFilled(p.Rows[r])).Kind() != cell.KindText {
		return false
	}
	p.facts[columns.Spot] = append(p.facts[columns.Spot], fact{row: r, col: col, value: p.At(r, col), rank: 2 * weak, whole: true})
	return true
}
