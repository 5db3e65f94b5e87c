package workbook

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"snell/functions/cell"
	"snell/functions/columns"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// holder is a table or filter, which sorts its own columns only, and the blocks in it.
type holder struct {
	area   sheet.Area
	table  *xlsx.Table // nil for the sheet's filter
	blocks []*block
}

// placeColumns gives every target a column. One that its header row has is used again. New
// ones go right beside the table or filter that holds the chain, which is widened if the
// result is a workbook, and otherwise to the right of everything on the sheet.
func (p *page) placeColumns(toWorkbook bool) (err error) {
	p.findColumns()
	if p.file != nil && toWorkbook {
		if p.tables, err = p.file.TablesOn(p.Sheet); err != nil {
			return err
		}
	}
	holders, loose := p.holders(toWorkbook)
	var taken []sheet.Area
	for _, t := range p.tables {
		taken = append(taken, t.Area)
	}
	for _, h := range holders {
		keys, rows := p.lacking(h.blocks), h.rows()
		rows.Left = h.edge() + 1
		rows.Right = rows.Left + len(keys) - 1
		if len(keys) > 0 && p.room(rows, taken) != rows.Left {
			loose = append(loose, h.blocks...)
			continue
		}
		p.assign(h.blocks, keys, rows.Left)
		taken = append(taken, rows)
	}
	if keys := p.lacking(loose); len(keys) > 0 {
		start := p.startFor(loose, len(keys), taken)
		if start < 0 {
			return fmt.Errorf("the sheet %q has no room for more columns; pass --tidy", p.Name)
		}
		p.assign(loose, keys, start)
	}
	p.setWidths()
	arrays, err := p.findClaims()
	if err != nil {
		return err
	}
	for _, h := range holders {
		p.widen(h, arrays)
	}
	for _, t := range p.tables {
		p.claim(t.Area, inTable)
	}
	return nil
}

// findColumns gives their columns to the targets whose headers are there already.
func (p *page) findColumns() {
	byRow := map[int]map[string]int{}
	for _, b := range p.blocks {
		found := byRow[b.area.Top]
		if found == nil {
			found = map[string]int{}
			for col, header := range slices.Backward(p.Rows[b.area.Top]) {
				if chain.IsOurs(header) {
					found[columns.Key(header.String())] = col
				}
			}
			byRow[b.area.Top] = found
		}
		for i := range b.targets {
			t := &b.targets[i]
			col, ok := found[columns.Key(t.header)]
			t.fresh = !ok
			if ok {
				t.col = col
			}
		}
	}
}

// holders returns the tables and the filter that hold blocks, and the blocks that none holds.
func (p *page) holders(toWorkbook bool) (holders []*holder, loose []*block) {
	for i := range p.tables {
		holders = append(holders, &holder{area: p.tables[i].Area, table: &p.tables[i]})
	}
	if p.file != nil && toWorkbook {
		if area, ok := p.file.Filter(p.Sheet); ok {
			holders = append(holders, &holder{area: area})
		}
	}
	for _, b := range p.blocks {
		own := b.area
		if quotes := b.quoteColumns(); len(quotes) > 0 { // a shared column may lie in another table
			own.Left, own.Right = slices.Min(quotes), slices.Max(quotes)
		}
		if i := slices.IndexFunc(holders, func(h *holder) bool { return h.area.Overlaps(own) }); i >= 0 {
			holders[i].blocks = append(holders[i].blocks, b)
		} else {
			loose = append(loose, b)
		}
	}
	return slices.DeleteFunc(holders, func(h *holder) bool { return h.blocks == nil }), loose
}

// rows returns an area with the rows of the holder and of its blocks.
func (h *holder) rows() sheet.Area {
	area := h.area
	for _, b := range h.blocks {
		area = area.Union(b.area)
	}
	return area
}

// edge returns the holder's last column, counting those of Snell's that adjoin it.
func (h *holder) edge() int {
	ours := map[int]bool{}
	for _, b := range h.blocks {
		for _, t := range b.targets {
			ours[t.col] = true
		}
	}
	edge := h.area.Right
	for ours[edge+1] {
		edge++
	}
	return edge
}

// lacking returns the headers for which blocks need new columns. A section that was added
// since the last fill first takes the columns of the others, where they are empty beside it.
func (p *page) lacking(blocks []*block) (headers []string) {
	known, listed := map[string]int{}, map[string]bool{}
	for _, b := range blocks {
		for _, t := range b.targets {
			if !t.fresh {
				known[t.header] = t.col
			}
		}
	}
	for _, b := range blocks {
		for i := range b.targets {
			t := &b.targets[i]
			if t.col >= 0 {
				continue
			}
			if col, ok := known[t.header]; ok && col > b.runs[0].Neighbour && p.isEmpty(col, b.area) && !slices.Contains(b.columns(), col) {
				t.col = col
			} else if !listed[t.header] {
				listed[t.header], headers = true, append(headers, t.header)
			}
		}
	}
	return headers
}

// isEmpty reports whether a column is empty in the rows of an area.
func (p *page) isEmpty(col int, rows sheet.Area) bool {
	for row := rows.Top; row <= min(rows.Bottom, len(p.Rows)-1); row++ {
		if p.At(row, col).Kind() != cell.KindBlank {
			return false
		}
	}
	return true
}

// assign gives the targets that still have no column those of their headers, from start on.
func (p *page) assign(blocks []*block, headers []string, start int) {
	cols := map[string]int{}
	for i, header := range headers {
		cols[header] = start + i
		p.patch.Width = max(p.patch.Width, start+i+1)
	}
	for _, b := range blocks {
		for i := range b.targets {
			if t := &b.targets[i]; t.col < 0 {
				t.col = cols[t.header]
			}
		}
	}
}

// room returns the first column, from the area's own on, at which an area of its size would
// cover no value, no merged cell and nothing taken; or −1.
func (p *page) room(wanted sheet.Area, taken []sheet.Area) int {
	used := make([]bool, sheet.MaxCols)
	for row := wanted.Top; row <= min(wanted.Bottom, len(p.Rows)-1); row++ {
		for col := range p.Cells(row) {
			used[col] = true
		}
	}
	band := sheet.Area{Top: wanted.Top, Left: wanted.Left, Bottom: wanted.Bottom, Right: sheet.MaxCols - 1}
	for _, a := range slices.Concat(taken, p.Merged) {
		for col := a.Left; col <= a.Right && a.Overlaps(band); col++ {
			used[col] = true
		}
	}
	for col, free := wanted.Left, 0; col < sheet.MaxCols; col++ {
		free++
		if used[col] {
			free = 0
		} else if free == wanted.Cols() {
			return col - free + 1
		}
	}
	return -1
}

// startFor returns the first of so many new columns for blocks, or −1. They follow all that
// the sheet holds, unless stray cells would put them where nobody looks.
func (p *page) startFor(blocks []*block, count int, taken []sheet.Area) int {
	const farAway = 256 // columns: the whole width of a sheet before Excel 2007
	area := blocks[0].area
	for _, b := range blocks {
		area = area.Union(b.area)
	}
	if p.patch.Width-area.Right < farAway && p.patch.Width+count <= sheet.MaxCols {
		return p.patch.Width
	}
	area.Left, area.Right = area.Right+1, area.Right+count
	return p.room(area, taken)
}

// The bounds on the width of a note's column. A longer note wraps.
const leastNote, mostNote = 24, 110

// setWidths fits each new column to its header, and a note's to the notes.
func (p *page) setWidths() {
	last := 0 // of the user's columns, whose widths stay
	for _, b := range p.blocks {
		last = max(last, b.area.Right)
	}
	for _, b := range p.blocks {
		for _, t := range b.targets {
			if !p.made && (!t.fresh || t.col <= last) {
				continue
			}
			width := float64(max(len(t.header)+4, 12)) // with room for a filter's button
			switch {
			case t.name == noteName:
				width = min(max(proseWidth(b.longestNote()), leastNote), mostNote)
			case p.made:
				width = max(textWidth(len(t.name)), 11) // the header wraps
			}
			p.patch.Widths[t.col] = max(p.patch.Widths[t.col], width)
		}
	}
}

func (b *block) longestNote() (longest int) {
	for _, v := range b.runs {
		for i := range v.Contracts {
			longest = max(longest, utf8.RuneCountInString(v.row(i)[v.width()-1].String()))
		}
	}
	return longest
}

// widen takes Snell's columns into a holder, or says why a sort will leave them behind.
func (p *page) widen(h *holder, arrays []sheet.Area) {
	headers, last := map[int]string{}, 0
	for _, b := range h.blocks {
		for _, t := range b.targets {
			last = max(last, t.col)
			if h.table == nil || h.table.Headers == 0 || b.area.Top == h.area.Top {
				headers[t.col] = t.header
				if !t.fresh {
					headers[t.col] = p.At(b.area.Top, t.col).String() // a table's names are its header cells, to the letter
				}
			}
		}
	}
	if last <= h.area.Right {
		return
	}
	gained := sheet.Area{Top: h.area.Top, Left: h.area.Right + 1, Bottom: h.area.Bottom, Right: last}
	fits := !slices.ContainsFunc(p.tables, func(t xlsx.Table) bool { return t.Area.Overlaps(gained) })
	var names []string
	for col := gained.Left; col <= last && fits; col++ {
		names = append(names, headers[col])
		fits = headers[col] != "" || h.table == nil && p.isEmpty(col, h.rows())
	}
	what := "the filter on " + p.where(h.area.String())
	if h.table != nil {
		what = "the table " + h.table.Name
		fits = fits && !slices.ContainsFunc(slices.Concat(p.Merged, arrays), gained.Overlaps) &&
			!slices.ContainsFunc(h.table.Columns, func(old string) bool {
				return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, old) })
			})
	}
	switch {
	case !fits:
		p.said = append(p.said, fmt.Sprintf("warning: %s could not be widened over Snell's columns, since other cells are in the way, "+
			"so sorting it leaves them on the wrong rows; move those cells, delete Snell's columns and fill again", what))
	case h.table == nil:
		p.patch.Filter = new(h.area.Union(gained))
	default:
		if p.patch.Tables == nil {
			p.patch.Tables = map[string][]string{}
		}
		p.patch.Tables[h.table.Name], h.table.Area = names, h.area.Union(gained)
	}
}

// where returns an address with the sheet's name, if it has one.
func (p *page) where(address string) string {
	if p.file == nil {
		return address
	}
	return fmt.Sprintf("'%s'!%s", p.Name, address)
}
