package formula

import (
	"cmp"
	"slices"

	"snell/functions/cell"
	"snell/workbook/sheet"
)

// wanted returns the cells that a spill asks for.
func (n *node) wanted() sheet.Area {
	if !n.fresh {
		return n.Area
	}
	return areaAt(n.Row, n.Col, n.result.Rows, n.result.Cols)
}

// placeSpills gives each spill the area of its result if that is free, and returns those
// that moved. All first give up their cells, since one may grow where another shrinks.
func (e *engine) placeSpills() (moved []*node, err error) {
	type claim struct {
		*node
		before     sheet.Area
		wasBlocked bool
	}
	var claims []claim
	for _, n := range e.nodes {
		if !n.spills || n.wanted() == n.span && !n.blocked {
			continue
		}
		claims = append(claims, claim{n, n.span, n.blocked})
		for i := 1; i < size(n.span); i++ {
			n.page.Set(n.Row+i/n.span.Cols(), n.Col+i%n.span.Cols(), cell.Value{})
		}
		e.arrays -= size(n.span) - 1
		n.span = areaAt(n.Row, n.Col, 1, 1)
	}
	for _, c := range claims {
		c.obstacle = e.obstacle(c.node, c.wanted())
		if c.blocked = c.obstacle != ""; !c.blocked {
			c.span = c.wanted()
		}
		if err := cmp.Or(e.ctx.Err(), e.hold(size(c.span)-1)); err != nil {
			return nil, err
		}
		c.show()
		if c.span != c.before || c.blocked != c.wasBlocked {
			moved = append(moved, c.node)
		}
	}
	return moved, nil
}

// obstacle says why a formula cannot fill an area, or returns "".
func (e *engine) obstacle(n *node, a sheet.Area) string {
	if size(a) == 1 {
		return ""
	}
	if a.Bottom >= sheet.MaxRows || a.Right >= sheet.MaxCols {
		return "it would run off the sheet"
	}
	if what := e.enclosure(n.page, a); what != "" {
		return "no array can go into " + what
	}
	for i := 1; i < size(a); i++ {
		row, col := a.Top+i/a.Cols(), a.Left+i%a.Cols()
		other := n.page.formulaAt(row, col)
		if n.page.At(row, col).Kind() != cell.KindBlank || other != nil && other.span.Contains(row, col) {
			return sheet.Address(row, col) + " is not empty"
		}
	}
	return ""
}

// enclosure names the table or the merged cells that an area touches, or returns "". An array
// in either makes Excel offer to repair the workbook.
func (e *engine) enclosure(p *page, a sheet.Area) string {
	for _, t := range e.file.Tables {
		if t.Sheet == p.Sheet && t.Area.Overlaps(a) {
			return "the table " + t.Name
		}
	}
	if i := slices.IndexFunc(p.Merged, a.Overlaps); i >= 0 {
		return "the merged cells " + p.Merged[i].String()
	}
	return ""
}

// spill returns what the formula in a cell fills, for A1#.
func (s *scope) spill(anchor operand) operand {
	if anchor.page == nil || size(anchor.Area) != 1 {
		return errorOperand(refError)
	}
	s.settle(anchor.reference)
	switch n := anchor.page.formulaAt(anchor.Top, anchor.Left); {
	case n == nil || n.Row != anchor.Top || n.Col != anchor.Left || n.blocked:
		return errorOperand(refError)
	case n.spills && n.fresh && n.wanted() != n.span: // it is placed after this pass
		return operand{grid: n.result, lasting: true}
	default:
		return operand{reference: reference{anchor.page, n.span}}
	}
}
