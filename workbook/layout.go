package workbook

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"snell/functions/calendar"
	"snell/functions/cell"
	"snell/functions/columns"
	"snell/functions/outputs"
	"snell/workbook/chain"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

const dateFormat = "yyyy-mm-dd"

// numberFormats holds the format of each column that Snell writes, by its name.
var numberFormats = map[string]string{
	"iv": "0.00%", "price": "0.0000", "delta": "0.0000", "gamma": "0.000000", "theta": "0.0000", "vega": "0.0000",
	"rho": "0.0000", "yieldrho": "0.0000", "european": "0.0000", "earlypremium": "0.0000", "timevalue": "0.0000",
	"boundary": "0.00", "exdateboundary": "0.00", "nextexdate": dateFormat, "date": dateFormat, "expiry": dateFormat, "years": "0.0000",
	"exercisegain": "0.0000", "fairvol": "0.00%", "fair": "0.0000", "bidiv": "0.00%", "askiv": "0.00%", "forward": "0.00",
	"vanna": "0.000000", "volga": "0.000000", "charm": "0.000000", "futuresrho": "0.0000",
	"exercise": `"TRUE";"TRUE";"FALSE"`, // LibreOffice holds a logical as a number, and may show it as one
}

// outputsPresent returns the outputs that an earlier fill left columns for. They are
// computed again whatever is asked, so that none goes stale.
func outputsPresent(found *chain.Chain) (present outputs.List) {
	for _, run := range found.Runs {
		for _, header := range run.Sheet.Rows[run.HeaderRow] {
			words := strings.Fields(header.String())
			if chain.IsOurs(header) {
				if list, err := outputs.Parse(cell.Text(words[len(words)-1])); err == nil && len(list) == 1 {
					present = union(present, list)
				}
			}
		}
	}
	return present
}

// heading returns the header of one of Snell's columns.
func heading(label, name string) string { return strings.TrimSpace("Snell "+label) + " " + name }

// The names of the columns before and after the outputs.
const ivName, noteName = "IV", "note"

// target is where one of a run's results goes.
type target struct {
	name, header string
	col          int
	look         *sheet.Look
	fresh        bool // the header row does not have it yet
}

// block is the runs that have one header row and one label, and so share Snell's columns.
type block struct {
	runs    []*valued
	targets []target
	area    sheet.Area // from the header to the last contract, over the columns that are read
}

// page is the layout of one sheet's results.
type page struct {
	*sheet.Sheet
	file    *xlsx.File // nil for a text file
	made    bool       // the result is a new workbook
	blocks  []*block
	tables  []xlsx.Table
	columns []int          // of the results, rising
	names   map[int]string // of those columns
	claims  claims
	prints  fingerprints  // of the last fill
	cleared map[int][]int // by row, the columns whose results have lost their contract
	patch   *sheet.Patch
	said    []string
}

// layout is where all the results go.
type layout struct {
	pages   []*page
	called  []string // the functions that the formulas call
	read    bool     // by formulas of the user's
	summary []string
}

// layOut returns a page for each sheet that has contracts.
func layOut(all []*valued, in source, format Format, formulas bool) (*layout, error) {
	distinguish(all)
	l, called := &layout{}, map[string]bool{}
	runs := map[*sheet.Sheet][]*valued{}
	for _, v := range all {
		runs[v.Sheet] = append(runs[v.Sheet], v)
		if formulas {
			v.calls(called)
		}
	}
	l.called = slices.Sorted(maps.Keys(called))
	for _, s := range in.Sheets {
		if runs[s] == nil {
			continue
		}
		p := &page{Sheet: s, file: in.workbook, made: in.text != nil && format != CSV, blocks: blocksOf(runs[s]),
			patch: &sheet.Patch{Width: s.Width, Widths: map[int]float64{}}}
		if err := p.placeColumns(format != CSV); err != nil {
			return nil, err
		}
		p.findEmptied()
		p.highlight()
		p.addEdits(runs[s], in.Book, format, formulas)
		l.pages, l.summary = append(l.pages, p), append(l.summary, p.said...)
	}
	if in.workbook != nil && format != CSV {
		return l, l.findReaders(in.workbook)
	}
	return l, nil
}

// quoteRoles are the columns that no two contracts of one row share.
var quoteRoles = [...]columns.Role{columns.Symbol, columns.Market, columns.Bid, columns.Ask, columns.Price, columns.Vol}

// column returns the column from which a run reads a role row by row, or −1.
func (v *valued) column(role columns.Role) int {
	if s := v.Sources[role]; s.Row < 0 {
		return s.Col
	}
	return -1
}

// distinguish numbers the labels of runs that have the same header row and label but
// quotes of their own, which would otherwise be written over each other.
func distinguish(all []*valued) {
	type key struct {
		sheet *sheet.Sheet
		row   int
		label string
	}
	seen := map[key][][len(quoteRoles)]int{}
	for _, v := range all {
		var own [len(quoteRoles)]int
		for i, role := range quoteRoles {
			own[i] = v.column(role)
		}
		k := key{v.Sheet, v.HeaderRow, v.Label}
		if !slices.Contains(seen[k], own) {
			seen[k] = append(seen[k], own)
		}
		if i := slices.Index(seen[k], own); i > 0 {
			v.Label = strings.TrimSpace(fmt.Sprintf("%s block %d", v.Label, i+1))
		}
	}
}

// blocksOf groups a sheet's runs, and names each block's targets.
func blocksOf(runs []*valued) (blocks []*block) {
	type key struct {
		row   int
		label string
	}
	byKey := map[key]*block{}
	for _, v := range runs {
		b := byKey[key{v.HeaderRow, v.Label}]
		if b == nil {
			b = &block{targets: v.targets(), area: sheet.Area{Top: v.HeaderRow, Left: sheet.MaxCols}}
			byKey[key{v.HeaderRow, v.Label}], blocks = b, append(blocks, b)
		}
		b.runs = append(b.runs, v)
		for role := range columns.Roles {
			if col := v.column(role); col >= 0 {
				b.area = b.area.Union(sheet.Area{Top: v.HeaderRow, Left: col, Bottom: v.Contracts[len(v.Contracts)-1].Row, Right: col})
			}
		}
	}
	return blocks
}

// noteStyle sets a note off from the number before it, however the neighbour is aligned.
var noteStyle = &sheet.Style{Align: "left", Indent: 1}

// targets returns a target for each of the run's results, with no column yet.
func (v *valued) targets() (targets []target) {
	for _, name := range slices.Concat([]string{ivName}, strings.Fields(strings.ReplaceAll(v.list.String(), ",", " ")), []string{noteName}) {
		look := &sheet.Look{Like: v.Neighbour, Number: cmp.Or(numberFormats[strings.ToLower(name)], "General")}
		switch {
		case look.Number == dateFormat && v.Contracts[0].Date == 0:
			look.Number = numberFormats["years"]
		case name == noteName:
			look.Style = noteStyle
		case name == outputs.Exercise.String():
			look.Style = logicalStyle
		}
		targets = append(targets, target{name: name, header: heading(v.Label, name), col: -1, look: look})
	}
	return targets
}

// highlight marks the rows to exercise: whole rows, or where contracts stand side by side,
// the quotes and results of the one that is meant.
func (p *page) highlight() {
	beside := map[int]int{}
	for _, b := range p.blocks {
		beside[b.area.Top]++
	}
	rules := map[[3]int]int{} // sections share a rule
	add := func(b *block, col, left, right int) {
		area, key := sheet.Area{Top: b.area.Top + 1, Left: left, Bottom: b.area.Bottom, Right: right}, [3]int{col, left, right}
		if i, ok := rules[key]; ok {
			p.patch.Highlights[i].Area = p.patch.Highlights[i].Area.Union(area)
			return
		}
		rules[key] = len(p.patch.Highlights)
		p.patch.Highlights = append(p.patch.Highlights, sheet.Highlight{Area: area, Col: col})
	}
	for _, b := range p.blocks {
		at := slices.Index(b.runs[0].list, outputs.Exercise)
		if at < 0 {
			continue
		}
		col, results := b.targets[1+at].col, b.columns()
		if beside[b.area.Top] == 1 {
			first := slices.IndexFunc(p.Rows[b.area.Top], func(v cell.Value) bool { return !v.IsBlank() })
			add(b, col, min(max(first, 0), b.area.Left), max(slices.Max(results), b.area.Right))
			continue
		}
		if quotes := b.quoteColumns(); len(quotes) > 0 {
			add(b, col, slices.Min(quotes), slices.Max(quotes))
		}
		if left, right := slices.Min(results), slices.Max(results); right-left < len(results) {
			add(b, col, left, right)
		} else {
			add(b, col, col, col)
		}
	}
}

// columns returns the columns of the block's results.
func (b *block) columns() (cols []int) {
	for _, t := range b.targets {
		cols = append(cols, t.col)
	}
	return cols
}

func (b *block) quoteColumns() (cols []int) {
	for _, role := range quoteRoles {
		if col := b.runs[0].column(role); col >= 0 {
			cols = append(cols, col)
		}
	}
	return cols
}

// placed is a run with a target for each of its results.
type placed struct {
	*valued
	targets []target
	page    *page
}

// addEdits gives the patch its rows: headers, results, and cells to clear.
func (p *page) addEdits(runs []*valued, book *sheet.Book, format Format, formulas bool) {
	placing, headers := map[*valued]placed{}, map[int][]sheet.Edit{}
	for _, b := range p.blocks {
		for _, v := range b.runs {
			placing[v] = placed{v, b.targets, p}
		}
		for _, t := range b.targets {
			if t.fresh || p.made {
				headers[b.area.Top] = append(headers[b.area.Top], sheet.Edit{Col: t.col, Value: cell.Text(t.header), Look: p.headerLook(b, t)})
			}
		}
	}
	places := inOrder(runs)
	rows := slices.AppendSeq(slices.Collect(maps.Keys(headers)), maps.Keys(p.cleared))
	for _, at := range places {
		rows = append(rows, at.run.Contracts[at.index].Row)
	}
	slices.Sort(rows)
	p.patch.Rows = slices.Compact(rows)
	p.patch.Edits = func(edits []sheet.Edit, i int) []sheet.Edit {
		first, row := len(edits), p.patch.Rows[i]
		edits = append(edits, headers[row]...)
		at, _ := slices.BinarySearchFunc(places, row, func(p place, row int) int { return p.run.Contracts[p.index].Row - row })
		for ; at < len(places) && places[at].run.Contracts[places[at].index].Row == row; at++ {
			edits = placing[places[at].run].appendEdits(edits, places[at].index, book, format, formulas)
		}
		for _, col := range p.cleared[row] {
			edits = append(edits, sheet.Edit{Col: col})
		}
		// No cell may be written twice, even where two header rows claim one column.
		own := edits[first:]
		slices.SortStableFunc(own, func(a, b sheet.Edit) int { return a.Col - b.Col })
		return edits[:first+len(slices.CompactFunc(own, func(a, b sheet.Edit) bool { return a.Col == b.Col }))]
	}
}

// appendEdits appends the cells of contract i, but for those that are the user's.
func (p placed) appendEdits(edits []sheet.Edit, i int, book *sheet.Book, format Format, formulas bool) []sheet.Edit {
	first, c := len(edits), &p.Contracts[i]
	for j, result := range p.row(i) {
		t := &p.targets[j]
		if x, ok := result.Float(); ok && t.look.Number == dateFormat {
			result = cell.Number(x - book.Epoch())
			if format == CSV {
				result = cell.Text(calendar.Date(x).String())
			}
		}
		e := sheet.Edit{Col: t.col, Value: shown(result)}
		if t.fresh || p.page.made || p.Sheet.At(c.Row, t.col).IsBlank() {
			e.Look = t.look // a column that the user has formatted since keeps that
		}
		if p.page.made && t.name == noteName && proseWidth(len(e.Value.String())) > mostNote {
			e.Look = longNoteLook
		}
		edits = append(edits, e)
	}
	claims := p.page.claims
	// The other formulas read the implied vol's cell, so they need it to hold ours.
	if formulas && !c.Broken && !claims.has(c.Row, p.targets[0].col, untouchable) {
		p.addFormulas(edits[first:], i, book)
	}
	if len(claims) == 0 {
		return edits
	}
	own := slices.DeleteFunc(edits[first:], func(e sheet.Edit) bool { return claims.has(c.Row, e.Col, untouchable) })
	for j := range own {
		if claims.has(c.Row, own[j].Col, merged) {
			own[j].Rows, own[j].Cols = 0, 0 // not even an array of one cell
		}
	}
	return edits[:first+len(own)]
}

// joins reports whether a formula may spill from one column of a row into another.
// An array in a table or over merged cells makes Excel repair the workbook.
func (p placed) joins(row, from, to int) bool {
	const alone = untouchable | merged | inTable
	return to == from+1 && !p.page.claims.has(row, from, alone) && !p.page.claims.has(row, to, alone)
}
