package formula

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"snell/functions"
	"snell/functions/budget"
	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
	"snell/workbook/xlsx"
)

// reference is an area of a sheet. The zero reference is none.
type reference struct {
	page *page
	sheet.Area
}

// pageOf returns the sheet that a word is on, or nil if it is in another workbook or
// runs through several sheets.
func (s *scope) pageOf(n *syntax.Node) *page {
	if n.Sheet == "" {
		return s.node.sheet
	}
	found, _ := s.file.Book.Find(strings.TrimPrefix(n.Sheet, "[0]"))
	return s.pages[found]
}

// area reads a word as a reference, moved as a shared formula or a name moves it.
func (s *scope) area(n *syntax.Node) (reference, bool) {
	a, ok := sheet.ParseArea(n.Text)
	if !ok {
		return reference{}, false
	}
	down, across := s.node.down, s.node.across
	if s.inName > 0 { // a name's relative references are stored as seen from A1
		down, across = s.node.Row, s.node.Col
	}
	first, last, pair := strings.Cut(n.Text, ":")
	if !pair {
		last = first
	}
	move := func(address string) (row, col int) {
		row, col, _ = sheet.ParseAddress(address)
		if col >= 0 && address[0] != '$' {
			col = (col + across + sheet.MaxCols) % sheet.MaxCols
		}
		if digits := strings.TrimRight(address, "0123456789"); row >= 0 && !strings.HasSuffix(digits, "$") {
			row = (row + down + sheet.MaxRows) % sheet.MaxRows
		}
		return row, col
	}
	top, left := move(first)
	bottom, right := move(last)
	if top >= 0 {
		a.Top, a.Bottom = min(top, bottom), max(top, bottom)
	}
	if left >= 0 {
		a.Left, a.Right = min(left, right), max(left, right)
	}
	return reference{s.pageOf(n), a}, true
}

// specifier matches the parts of [[#This Row],[Bid]:[Ask]].
var specifier = regexp.MustCompile(`\[((?:[^\]']|'.)*)\]`)

var escape = regexp.MustCompile(`'(.)`)

// table returns the area of a table reference such as Quotes[Strike].
func (s *scope) table(name, spec string) (reference, bool) {
	at := slices.IndexFunc(s.file.Tables, func(t xlsx.Table) bool {
		return strings.EqualFold(t.Name, name) || name == "" && t.Sheet == s.node.sheet.Sheet && t.Area.Contains(s.node.Row, s.node.Col)
	})
	if at < 0 {
		return reference{}, false
	}
	t := s.file.Tables[at]
	var parts []string
	spec, thisRow := strings.CutPrefix(strings.TrimSpace(spec), "@")
	if thisRow {
		parts = []string{"#this row"}
	}
	if spec != "" && spec[0] != '[' {
		spec = "[" + spec + "]"
	}
	for _, g := range specifier.FindAllStringSubmatch(spec, -1) {
		parts = append(parts, g[1])
	}

	first, last := t.Area.Top+t.Headers, t.Area.Bottom-t.Totals
	var rows, cols []int
	for _, part := range parts {
		span, special := map[string][]int{
			"#all": {t.Area.Top, t.Area.Bottom}, "#data": {first, last}, "#headers": {t.Area.Top},
			"#totals": {t.Area.Bottom}, "#this row": {s.node.Row},
		}[strings.ToLower(part)]
		col := slices.IndexFunc(t.Columns, func(c string) bool { return strings.EqualFold(c, escape.ReplaceAllString(part, "$1")) })
		if rows = append(rows, span...); !special && col < 0 {
			return reference{}, false
		} else if !special {
			cols = append(cols, t.Area.Left+col)
		}
	}
	a := sheet.Area{Top: first, Left: t.Area.Left, Bottom: last, Right: t.Area.Right}
	if rows != nil {
		a.Top, a.Bottom = slices.Min(rows), slices.Max(rows)
	}
	if cols != nil {
		a.Left, a.Right = slices.Min(cols), slices.Max(cols)
	}
	return reference{s.pages[t.Sheet], a}, a.Top <= a.Bottom && t.Area.Contains(a.Top, a.Left)
}

// survey resolves every formula that a tree could read, and gathers their influence.
// It reports false if the tree could also read cells that it does not name.
func (s *scope) survey(tree *syntax.Node) (certain bool) {
	certain = true
	tree.Walk(func(n *syntax.Node) {
		switch n.Kind {
		case syntax.Table:
			if ref, ok := s.table(n.Text, n.Spec); ok {
				s.node.add(s.scan(ref))
			}
		case syntax.Binary:
			if n.Text == ":" { // all that lies between two references
				if v, err := s.try(n); err == nil && v.page != nil {
					s.node.add(s.scan(v.reference))
				}
			}
		case syntax.Word, syntax.Call:
			if name := strings.ToUpper(n.Text); n.Kind == syntax.Call && (name == "INDIRECT" || name == "OFFSET") {
				certain = false
			}
			ref, ok := s.area(n)
			if !ok {
				ref, ok = s.table(n.Text, "")
			}
			switch defined := s.lookUp(n.Text, s.node.sheet.Sheet); {
			case ok && ref.page != nil:
				s.node.add(s.scan(ref))
			case ok && !strings.HasPrefix(n.Sheet, "["): // through several sheets: any of them
				for _, other := range s.file.Book.Sheets {
					s.node.add(s.scan(reference{s.pages[other], ref.Area}))
				}
			case defined != nil && defined.tree != nil && s.inName < maxNameDepth:
				s.inName++
				certain = s.survey(defined.tree) && certain
				s.inName--
			}
		}
	})
	return certain
}

// maxNameDepth bounds names that are defined by other names, which may form a loop.
const maxNameDepth = 8

// scan resolves the formulas in an area, and returns their influence.
func (e *engine) scan(ref reference) influence {
	sum, known := e.scans[ref]
	if known {
		return sum
	}
	complete := true
	ref.page.within(ref.Area, func(n *node, _ int) {
		e.resolve(n)
		sum.add(n.influence)
		complete = complete && n.state == done
	})
	if complete && ref.Rows()*ref.Cols() > 8 {
		e.scans[ref] = sum
	}
	return sum
}

var errCircular = errors.New("it refers to itself, or is at the end of too long a chain of formulas")

// read returns the cells of an area. The grid must not be changed.
func (s *scope) read(ref reference) cell.Grid {
	s.node.add(s.scan(ref))
	if g, ok := s.grids.Get(ref); ok {
		return g
	}
	a := ref.page.Clip(ref.Area)
	if ref.Rows() == sheet.MaxRows {
		a.Bottom = max(ref.page.bottom, 0)
	}
	if a.Rows()*a.Cols() > functions.MaxCells {
		s.fail(fmt.Errorf("%v has more than %d cells, which is the limit", ref.Area, functions.MaxCells))
	}
	g := ref.page.Grid(a)
	ref.page.within(a, func(n *node, col int) {
		if n.state != done {
			s.fail(errCircular)
		}
		shown := n.shown()
		for r := max(a.Top, n.Row); r <= min(a.Bottom, n.Row+shown.Rows-1, n.span.Bottom) && col-n.Col < shown.Cols; r++ {
			g.Cells[(r-a.Top)*g.Cols+col-a.Left] = shown.At(r-n.Row, col-n.Col)
		}
	})
	if len(g.Cells) > 8 {
		s.grids.Put(ref, g, len(g.Cells))
	}
	return g
}

// spill returns the area that the formula in a cell fills, for A1#.
func (s *scope) spill(anchor reference) operand {
	found := errorOperand("#REF!")
	if anchor.page != nil {
		anchor.page.within(anchor.Area, func(n *node, _ int) {
			if n.Row == anchor.Top && n.Col == anchor.Left && !n.blocked {
				found = operand{reference: reference{anchor.page, n.span}}
			}
		})
	}
	return found
}

// allocate returns a grid for a result, within the limits.
func (s *scope) allocate(rows, cols int) cell.Grid {
	if rows*cols > functions.MaxCells {
		s.fail(fmt.Errorf("a result of %d by %d is over the limit of %d cells", rows, cols, functions.MaxCells))
	}
	if rows*cols > 1<<16 {
		if err := budget.Take(s.ctx, rows*cols*cell.Size); err != nil {
			s.fail(err)
		}
	}
	return cell.NewGrid(rows, cols)
}
