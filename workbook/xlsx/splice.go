package xlsx

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// splicer copies a sheet's XML with a patch applied.
type splicer struct {
	*writer
	on     *sheet.Sheet
	patch  *sheet.Patch
	out    *bufio.Writer
	prefix string
	top    []byte // the start tag of the sheet's top element
	next   int    // index into patch.Rows
	// A new cell takes the format of its row, or else of its column, as one that is typed does.
	rowStyle  int
	colStyles map[int]int

	edits []sheet.Edit
	old   []oldCell
	held  []byte // the XML of the old cells
	line  []byte
}

// oldCell is a cell of the row in hand.
type oldCell struct {
	col, style int
	from, to   int // in held
}

func (p *splicer) splice(s *scanner, w io.Writer) error {
	p.out, p.colStyles = bufio.NewWriterSize(w, 64<<10), map[int]int{}
	at, widthsDone := place{row: -1}, len(p.patch.Widths) == 0
	for s.next() {
		switch {
		case p.top == nil && s.kind == opens:
			p.top = slices.Clone(s.raw)
			p.out.Write(s.raw)
		case s.depth <= 2 && s.is("dimension"):
			area, _ := sheet.ParseArea(attr(s.raw, "ref"))
			area.Right, area.Bottom = max(area.Right, p.patch.Width-1), max(area.Bottom, p.patch.Rows[len(p.patch.Rows)-1])
			p.out.Write(withAttr(s.raw, "ref", area.String()))
		case s.depth <= 2 && s.is("cols") && !widthsDone:
			p.prefix, widthsDone = s.prefix(), true
			p.columns(s)
		case s.depth <= 2 && s.is("sheetData"):
			p.prefix = s.prefix()
			if !widthsDone {
				p.columns(nil)
			}
			fmt.Fprintf(p.out, "<%ssheetData>", p.prefix)
			for open := s.kind == opens; open && s.inside(2); {
				if s.is("row") && at.enterRow(s) {
					p.row(s, &at)
				} else {
					p.out.Write(s.raw)
				}
			}
			p.newRows(sheet.MaxRows)
			fmt.Fprintf(p.out, "</%ssheetData>", p.prefix)
			if err := p.rules(s); err != nil {
				return err
			}
		default:
			if s.is("col") {
				p.noteColumn(s.raw)
			}
			p.out.Write(s.raw) // Flush reports any error
		}
	}
	return p.out.Flush()
}

// noteColumn remembers the format of a span of columns.
func (p *splicer) noteColumn(tag []byte) {
	style, last := intAttr(tag, "style", 0), min(intAttr(tag, "max", 0), sheet.MaxCols)
	for col := max(intAttr(tag, "min", 1), 1) - 1; col < last && style != 0; col++ {
		p.colStyles[col] = style
	}
}

// columns writes the column settings, from the element that s has just opened if there
// is one, with the widths of the new columns.
func (p *splicer) columns(s *scanner) {
	var spans [][]byte
	for open := s != nil && s.kind == opens; open && s.inside(2); {
		if s.is("col") {
			p.noteColumn(s.raw)
			tag := slices.Clone(s.raw)
			if s.kind == opens {
				tag = append(tag[:len(tag)-1], "/>"...)
			}
			spans = append(spans, tag)
		}
	}
	between := func(tag []byte, first, last int) []byte {
		return withAttr(withAttr(tag, "min", strconv.Itoa(first)), "max", strconv.Itoa(last))
	}
	for _, col := range slices.Sorted(maps.Keys(p.patch.Widths)) {
		n := col + 1
		own := fmt.Appendf(nil, `<%scol min="%d" max="%d" width="%g" customWidth="1"/>`, p.prefix, n, n, p.patch.Widths[col])
		i := slices.IndexFunc(spans, func(tag []byte) bool { return intAttr(tag, "max", 0) >= n })
		if i < 0 {
			spans = append(spans, own)
			continue
		}
		// A span that covers the new column is cut around it.
		span := spans[i]
		first, last := intAttr(span, "min", 1), intAttr(span, "max", 0)
		pieces := [][]byte{own}
		if first < n {
			pieces = [][]byte{between(span, first, n-1), own}
		}
		if last > n {
			pieces = append(pieces, between(span, max(first, n+1), last))
		}
		spans = slices.Replace(spans, i, i+1, pieces...)
	}
	fmt.Fprintf(p.out, "<%scols>%s</%[1]scols>", p.prefix, slices.Concat(spans...))
}

// newRows writes the patch's rows before this one, which the sheet does not have.
func (p *splicer) newRows(before int) {
	p.old, p.rowStyle = p.old[:0], 0
	for p.next < len(p.patch.Rows) && p.patch.Rows[p.next] < before {
		row := p.patch.Rows[p.next]
		tag := strconv.AppendInt(p.open(p.out.AvailableBuffer(), `row r="`), int64(row+1), 10)
		if height, ok := p.patch.Heights[row]; ok {
			tag = fmt.Appendf(tag, `" ht="%g" customHeight="1`, height)
		}
		p.out.Write(append(tag, `">`...))
		p.merge()
		p.out.Write(p.shut(p.out.AvailableBuffer(), "row"))
	}
}

// row copies or patches the row that s has just opened.
func (p *splicer) row(s *scanner, at *place) {
	p.newRows(at.row)
	open := s.kind == opens
	if p.next == len(p.patch.Rows) || p.patch.Rows[p.next] != at.row {
		p.out.Write(s.raw)
		for open && s.next() {
			p.out.Write(s.raw)
			open = s.depth >= 3
		}
		return
	}

	if style := intAttr(s.raw, "s", 0); style != 0 && boolAttr(s.raw, "customFormat") {
		p.rowStyle = style
	}
	tag := withAttr(s.raw, "spans", "") // a hint that would now be wrong
	if !open {
		tag = append(tag[:len(tag)-2], '>')
	}
	p.out.Write(tag)
	p.held = p.held[:0]
	var trailer []byte
	for open && s.inside(3) {
		if !s.is("c") || s.depth > 4 || !at.enterCell(s) {
			if s.kind != text {
				trailer = append(trailer, s.raw...)
			}
			continue
		}
		old := oldCell{col: at.col, style: intAttr(s.raw, "s", 0), from: len(p.held)}
		p.held = append(p.held, s.raw...)
		for inside := s.kind == opens; inside && s.next(); inside = s.depth >= 4 {
			p.held = append(p.held, s.raw...)
		}
		old.to = len(p.held)
		p.old = append(p.old, old)
	}
	p.merge()
	p.out.Write(trailer)
	p.out.WriteString("</" + p.prefix + "row>")
}

// merge writes the old cells and the next row's edits, in order.
func (p *splicer) merge() {
	row := p.patch.Rows[p.next]
	p.edits = p.patch.Edits(p.edits[:0], p.next)
	p.next++
	b, old := p.line[:0], p.old
	for i := range p.edits {
		e := &p.edits[i]
		for ; len(old) > 0 && old[0].col < e.Col; old = old[1:] {
			b = append(b, p.held[old[0].from:old[0].to]...)
		}
		var replaced element
		style := 0
		if len(old) > 0 && old[0].col == e.Col {
			replaced, style, old = document(p.held[old[0].from:old[0].to]).top(), old[0].style, old[1:]
		} else if e.Look == nil {
			style = cmp.Or(p.rowStyle, p.colStyles[e.Col])
		}
		if e.Look != nil {
			style = 0
			if like, ok := slices.BinarySearchFunc(p.old, e.Look.Like, func(c oldCell, col int) int { return c.col - col }); ok {
				style = p.old[like].style
			}
			style = p.styles.derive(style, e.Look)
		}
		b = p.appendCell(b, row, e, style, replaced)
	}
	for _, c := range old {
		b = append(b, p.held[c.from:c.to]...)
	}
	p.out.Write(b)
	p.line = b
}

func (p *splicer) open(b []byte, tag string) []byte {
	return append(append(append(b, '<'), p.prefix...), tag...)
}
func (p *splicer) shut(b []byte, tag string) []byte {
	return append(append(append(append(b, "</"...), p.prefix...), tag...), '>')
}

// appendCell writes a cell in place of an old one, which may be the zero element.
func (p *splicer) appendCell(b []byte, row int, e *sheet.Edit, style int, old element) []byte {
	var formula element
	if old.doc != nil {
		formula, _ = old.child("f")
		p.overwrote = true
		p.droppedFormula = p.droppedFormula || formula.doc != nil && !e.KeepFormula && e.Formula == ""
	}
	computed := e.Formula != "" || e.KeepFormula
	b = append(sheet.AppendAddress(p.open(b, `c r="`), row, e.Col), '"')
	if style != 0 {
		b = append(strconv.AppendInt(append(b, ` s="`...), int64(style), 10), '"')
	}
	switch kind := e.Value.Kind(); {
	case kind == cell.KindBool:
		b = append(b, ` t="b"`...)
	case kind == cell.KindError:
		b = append(b, ` t="e"`...)
	case kind == cell.KindText && computed:
		b = append(b, ` t="str"`...)
	case kind == cell.KindText:
		b = append(b, ` t="inlineStr"`...)
	}

	switch {
	case e.KeepFormula:
		if cm := attr(old.tag(), "cm"); cm != "" {
			b = fmt.Appendf(b, ` cm=%q`, cm)
		}
		b = append(b, '>')
		if e.Formula == "" {
			b = append(b, formula.whole()...)
		} else {
			b = p.shut(appendEscaped(append(b, formula.tag()...), e.Formula), "f")
		}
	case computed && e.Rows == 0:
		b = p.shut(appendEscaped(p.open(append(b, '>'), "f>"), e.Formula), "f")
	case computed:
		area := sheet.Area{Top: row, Left: e.Col, Bottom: row + e.Rows - 1, Right: e.Col + e.Cols - 1}
		b = p.open(fmt.Appendf(b, ` cm="%d">`, p.dynamicArray), `f t="array" ref="`+area.String()+`">`)
		b = p.shut(appendEscaped(b, e.Formula), "f")
	default:
		b = append(b, '>')
	}

	switch x, isNumber := e.Value.Float(); {
	case isNumber || e.Value.Kind() == cell.KindBool: // TRUE is stored as 1
		b = p.shut(cell.AppendNumber(p.open(b, "v>"), x), "v")
	case e.Value.Kind() == cell.KindText && !computed:
		b = p.open(p.open(b, "is>"), `t xml:space="preserve">`)
		b = p.shut(p.shut(appendEscaped(b, e.Value.String()), "t"), "is")
	case e.Value.Kind() != cell.KindBlank:
		b = p.shut(appendEscaped(p.open(b, "v>"), e.Value.String()), "v")
	}
	return p.shut(b, "c")
}
