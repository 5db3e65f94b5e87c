package contracts

import (
	"cmp"
	"slices"
	"strings"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/internal/table"
)

// heading is a table's header, which may take several rows of the sheet.
type heading struct {
	// header is the lowest row with names in it, and top the highest that is no title.
	header, top int
	// cells has the whole header of each column: its rows joined, with any unit from the row below.
	cells []cell.Value
}

// headings returns the headers on a sheet, from the top.
func (f *finder) headings(s *table.Sheet) (all []*heading) {
	for r, row := range s.Rows {
		if h := f.matrix(s, r); h != nil {
			all = append(all, h)
			continue
		}
		if !mostlyText(row) {
			continue
		}
		alone := f.isHeader(row)
		if !alone && (r == 0 || !f.continuesHeader(s.Rows[r-1], row)) {
			continue
		}
		h := &heading{header: r, top: r, cells: row}
		const mostRows = 3
		for above := r - 1; above >= 0 && above > r-mostRows && f.allLabels(s.Rows[above]) && !f.isUnits(row); above-- {
			if !f.join(h, s.Rows[above]) {
				break
			}
			h.top = above
		}
		if dated := f.underDates(h.cells, s, h.top-1); dated != nil {
			h.cells = dated
		}
		if !alone && (h.top == r || !f.isHeader(h.cells)) {
			continue
		}
		if r+1 < len(s.Rows) && f.isUnits(s.Rows[r+1]) {
			h.cells = withUnits(h.cells, s.Rows[r+1])
		}
		if n := len(all) - 1; n >= 0 && all[n].header >= h.top {
			all = all[:n] // it was the upper row of this one
		}
		all = append(all, h)
	}
	return all
}

func mostlyText(row []cell.Value) bool {
	texts, numbers := 0, 0
	for _, c := range row {
		switch c.Kind() {
		case cell.KindText:
			texts++
		case cell.KindNumber:
			numbers++
		}
	}
	return texts > 2*numbers
}

// allLabels reports whether a row has text, and no figure, type or symbol of a contract.
func (f *finder) allLabels(row []cell.Value) bool {
	return table.Filled(row) > 0 && !slices.ContainsFunc(row, func(c cell.Value) bool {
		return c.Kind() == cell.KindNumber || c.Kind() == cell.KindText && table.HasDigit(c.String()) && (f.numeric(c) || f.Dated(c))
	})
}

// continuesHeader reports whether a row that is no header by itself may be the lower row of one,
// and not the label of a section: some word of it must mean something, alone or under the one above.
func (f *finder) continuesHeader(above, row []cell.Value) bool {
	if !f.allLabels(row) || !f.allLabels(above) {
		return false
	}
	means := false
	for col, c := range row {
		if c.IsBlank() {
			continue
		}
		if _, sided := columns.SideOf(c.String()); sided && len(columns.Words(c.String())) == 1 || findDate(c.String()) != "" {
			return false
		}
		both := cell.Text(table.At(above, col).String() + " " + c.String())
		means = means || f.classify(c).Role != columns.None || f.classify(both).Role != columns.None
	}
	return means
}

// labels reports whether the cell at col is a label for a value on its right, not a header.
func (f *finder) labels(row []cell.Value, col int) bool {
	return col+1 < len(row) && (f.numeric(row[col+1]) || row[col+1].Kind() == cell.KindText && f.Dated(row[col+1]))
}

// isHeader reports whether a row names a strike column, symbols and their quotes, or holdings.
func (f *finder) isHeader(row []cell.Value) bool {
	var has [roles]bool
	known := 0
	for col, c := range row {
		if h := f.classify(c); h.Role != columns.None && h.Role < columns.Roles && !f.labels(row, col) {
			has[h.Role], known = true, known+1
		}
	}
	quotes := has[columns.Bid] || has[columns.Price] || has[columns.Market] || has[columns.Vol]
	return f.headsHoldings(row) || has[columns.Strike] && (known > 1 || table.Filled(row) < 4 && len(f.Columns)+len(f.Given) > 0) || quotes && (has[columns.Symbol] || has[columns.Underlying])
}

// join reads the row above a header as part of it, as in "Underlying" over "Price", and reports
// whether it is. Calls and Puts are left to label their whole halves, and a label beside its
// value, such as "Underlying, XYZ", is a title.
func (f *finder) join(h *heading, above []cell.Value) bool {
	cells := slices.Concat(h.cells, make([]cell.Value, max(len(above)-len(h.cells), 0)))
	var unknown []int
	joined := 0
	for col, upper := range above {
		lower := cells[col]
		if _, sided := columns.SideOf(upper.String()); upper.IsBlank() || IsOurs(lower) || sided && len(columns.Words(upper.String())) == 1 {
			continue
		}
		both := cell.Text(strings.TrimSpace(upper.String() + " " + lower.String()))
		switch {
		case f.classify(lower).Rank == forced:
		case f.classify(both).Role != columns.None && f.classify(both).expiry == "":
			cells[col] = both
			joined++
		case f.classify(lower).Role == columns.None && f.classify(upper).Role != columns.None && isAside(lower):
			cells[col] = upper
			joined++
		default:
			unknown = append(unknown, col)
		}
	}
	if joined == 0 || joined < len(unknown) && table.Filled(above) < table.Filled(h.cells) || table.Filled(above) == 2 && len(unknown) == 1 && table.Filled(h.cells) > 2 {
		return false
	}
	// In a header of two full rows, "Last Trade" over "Date" is not the date.
	for _, col := range unknown {
		if key := columns.Key(cells[col].String()); joined > 1 && (key == "date" || key == "price" || key == "time") {
			cells[col] = cell.Text(above[col].String() + " " + cells[col].String())
		}
	}
	h.cells = cells
	return true
}

// isAside reports whether text is a remark in brackets, such as (C/P).
func isAside(c cell.Value) bool { return strings.IndexAny(c.String(), "([") == 0 }

// isUnits reports whether a row gives the units of the header above it.
func (f *finder) isUnits(row []cell.Value) bool {
	return f.allLabels(row) && slices.ContainsFunc(row, isUnit) && !f.isHeader(row) && !slices.ContainsFunc(row, func(c cell.Value) bool {
		role := f.classify(c).Role
		return role == columns.Price || role == columns.Strike
	})
}

func isUnit(c cell.Value) bool {
	unit, rest := table.UnitOf(c.String())
	return unit != table.NoUnit && !slices.ContainsFunc(rest, func(w string) bool {
		return !slices.Contains([]string{"in", "p", "a", "pa", "per", "year", "annum", "annual", "calendar"}, w)
	})
}

func withUnits(cells, units []cell.Value) []cell.Value {
	cells = slices.Clone(cells)
	for col, c := range cells {
		if unit := table.At(units, col); isUnit(unit) && !c.IsBlank() {
			cells[col] = cell.Text(c.String() + " (" + strings.Trim(unit.String(), "()[] ") + ")")
		}
	}
	return cells
}

// underDates returns a header with the expiries that stand over its groups of quotes, where one
// strike column serves several; or else nil.
func (f *finder) underDates(cells []cell.Value, s *table.Sheet, above int) []cell.Value {
	strikes := 0
	for _, c := range cells {
		if f.classify(c).Role == columns.Strike {
			strikes++
		}
	}
	if above < 0 || strikes != 1 || table.Filled(s.Rows[above]) < 2 {
		return nil
	}
	dated, over, groups := slices.Clone(cells), "", 0
	for col, c := range cells {
		switch upper := s.At(above, col); {
		case upper.IsBlank():
		case f.classify(upper).expiry != "" || f.expiryIn(upper) != "":
			over = cmp.Or(f.expiryIn(upper), upper.String())
			groups++
		case groups > 0:
			return nil
		}
		if both := cell.Text(over + " " + c.String()); over != "" && f.classify(both).expiry != "" {
			dated[col] = both
		}
	}
	// Two dates in a title are not groups: a group repeats the headers of another.
	repeats := slices.ContainsFunc(cells, func(c cell.Value) bool {
		same := func(o cell.Value) bool { return o.String() == c.String() }
		role := f.classify(c).Role
		return (isQuote(role) || role == columns.Symbol) && slices.ContainsFunc(cells[slices.IndexFunc(cells, same)+1:], same)
	})
	if groups < 2 || !repeats {
		return nil
	}
	return dated
}
