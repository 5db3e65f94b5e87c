package chain

import (
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/workbook/sheet"
)

// page is what has been found on one sheet.
type page struct {
	*sheet.Sheet
	wanted bool
	runs   []*run
	notes  []note
	facts  [columns.Roles][]fact
}

// run is a leg's rows, up to the next label.
type run struct {
	*leg
	rows []int
}

// scan finds a sheet's tables, and takes whatever text is left over as notes.
func (f *finder) scan(s *sheet.Sheet) (*page, error) {
	p := &page{Sheet: s}
	var headers []int
	for r, row := range s.Rows {
		if f.isHeader(row) {
			headers = append(headers, r)
		}
	}
	// used holds, for each row of a table, the columns that the table takes up.
	type span struct{ from, to int32 }
	used := make([]span, len(s.Rows))
	for i, header := range headers {
		if err := f.ctx.Err(); err != nil {
			return nil, err
		}
		end := len(s.Rows)
		if i+1 < len(headers) {
			end = headers[i+1]
		}
		var body []int
		for r := header + 1; r < end; r++ {
			if filled(s.Rows[r]) >= min(filled(s.Rows[header]), 2) {
				body = append(body, r)
			}
		}
		cols, last := f.columnsUnder(p, header, body)
		for _, l := range legs(header, cols, last) {
			taken := span{int32(slices.IndexFunc(s.Rows[header], func(c cell.Value) bool { return !c.IsBlank() })), int32(last + 1)}
			if f.labels(s.Rows[header], int(taken.from)) {
				taken.from = int32(cols[0].index)
			}
			for _, r := range f.cut(p, l, end) {
				p.runs, used[header] = append(p.runs, r), taken
				for _, row := range r.rows {
					used[row] = taken
				}
			}
		}
	}

	ours := map[int]bool{}
	for _, header := range headers {
		for col, c := range s.Rows[header] {
			ours[col] = ours[col] || IsOurs(c)
		}
	}
	for r, row := range s.Rows {
		inTable := used[r] != span{}
		for col := 0; col < len(row) && len(p.notes) < maxNotes; col++ {
			if col == int(used[r].from) && inTable {
				col = int(used[r].to) - 1
			} else if row[col].Kind() == cell.KindText && !row[col].IsBlank() && !(inTable && ours[col]) {
				f.note(p, r, col, inTable)
			}
		}
	}
	// A block that is shorter than its neighbour has labels on rows that the other uses.
	for _, r := range p.runs {
		if above := r.rows[0] - 1; r.label != "" && r.pair == 0 && above != r.header && used[above] != (span{}) {
			for col := r.left; col < min(r.right+1, len(s.Rows[above]), r.neighbour+1); col++ {
				if s.At(above, col).Kind() == cell.KindText {
					f.note(p, above, col, false)
				}
			}
		}
	}
	slices.SortStableFunc(p.notes, func(a, b note) int { return a.row - b.row })
	return p, nil
}

// maxNotes bounds the text that is searched for facts on a sheet which is full of it.
const maxNotes = 50_000

func filled(row []cell.Value) (n int) {
	for _, c := range row {
		if !c.IsBlank() {
			n++
		}
	}
	return n
}

// cut returns the runs of a leg, whose table ends before the row end.
func (f *finder) cut(p *page, l *leg, end int) (runs []*run) {
	var current *run
	for r := l.header + 1; r < end; r++ {
		row := p.Rows[r]
		block := row[min(l.left, len(row)):min(l.right+1, l.neighbour+1, len(row))]
		switch {
		case filled(block) == 0:
		case !f.holdsContract(p, l, r, block):
			current = nil
		case l.pair != 0 && !l.occupied(p, r):
		case current == nil:
			current = &run{l, []int{r}}
			runs = append(runs, current)
		default:
			current.rows = append(current.rows, r)
		}
	}
	return runs
}

// occupied reports whether a half has anything of its own in a row.
func (l *leg) occupied(p *page, r int) bool {
	for role, col := range l.cols {
		if (!shared(columns.Role(role)) || columns.Role(role) == columns.Vol) && !p.At(r, col).IsBlank() {
			return true
		}
	}
	return false
}

// holdsContract tells a contract, even a broken one, from a label, a total or a footer.
func (f *finder) holdsContract(p *page, l *leg, r int, block []cell.Value) bool {
	first := block[slices.IndexFunc(block, func(c cell.Value) bool { return !c.IsBlank() })]
	if first.Kind() == cell.KindText && typeOf(first) == 0 {
		word, _, _ := strings.Cut(strings.ToLower(strings.TrimSpace(first.String())), " ")
		if slices.Contains([]string{"total", "totals", "subtotal", "sum", "average", "mean"}, strings.TrimSuffix(word, ":")) {
			return false
		}
		if filled(block) <= 2 && filled(block) < filled(p.Rows[l.header]) && f.factRole(first.String()).Role != columns.None {
			return false
		}
	}
	if f.numeric(p.At(r, l.cols[columns.Strike])) {
		return true
	}
	if _, ok := parseSymbol(p.At(r, l.cols[columns.Symbol]).String()); ok {
		return true
	}
	signs := 0
	for _, role := range []columns.Role{columns.Bid, columns.Ask, columns.Price, columns.Market, columns.Spot, columns.Vol, columns.Years} {
		if f.numeric(p.At(r, l.cols[role])) {
			signs++
		}
	}
	if typeOf(p.At(r, l.cols[columns.Type])) != 0 {
		signs++
	}
	if f.dated(p.At(r, l.cols[columns.Expiry])) && filled(block) > 2 {
		signs++
	}
	return signs >= 2
}
