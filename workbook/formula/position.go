package formula

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// positions returns the functions that make references, or tell where they are.
func positions() map[string]builtIn {
	unary := func(op string) builtIn {
		return builtIn{1, 1, func(s *scope, args []*syntax.Node) operand { return s.unary(op, s.source(args[0])) }}
	}
	side := func(length func(sheet.Area) int) builtIn {
		return builtIn{1, 1, func(s *scope, args []*syntax.Node) operand {
			o := s.source(args[0])
			if o.failed() {
				return o
			}
			if o.page == nil {
				o.grid = s.asArray().values(o)
			}
			return single(count(length(o.shape())))
		}}
	}
	return map[string]builtIn{
		"ANCHORARRAY": unary("#"), "SINGLE": unary("@"), // as files store A1# and @A1
		"ROWS": side(sheet.Area.Rows), "COLUMNS": side(sheet.Area.Cols),
		"ROW": {0, 1, numbering(false)}, "COLUMN": {0, 1, numbering(true)},
		"INDEX": {2, 3, index}, "OFFSET": {3, 5, offset}, "INDIRECT": {1, 2, indirect}, "ADDRESS": {2, 5, func(s *scope, args []*syntax.Node) operand {
			args = slices.Clone(args)
			for i := 2; i < min(len(args), 4); i++ {
				if !given(args, i) {
					args[i] = &syntax.Node{Kind: syntax.Number, Value: 1}
				}
			}
			return s.each(address, s.arguments(args)...)
		}},
	}
}

// numbering returns ROW, or COLUMN if columns is set.
func numbering(columns bool) func(*scope, []*syntax.Node) operand {
	return func(s *scope, args []*syntax.Node) operand {
		a := s.node.Area
		if s.node.spills {
			a = areaAt(s.node.Row, s.node.Col, 1, 1)
		}
		if given(args, 0) {
			o := s.eval(args[0])
			if o.failed() {
				return o
			}
			if o.page == nil {
				s.unsupported("ROW or COLUMN of something that is not one range")
			}
			a = o.Area
		} else {
			s.attempt.placed++
		}
		if !s.array {
			a.Bottom, a.Right = a.Top, a.Left
		}
		if columns {
			return s.build(1, a.Cols(), func(_, col int) cell.Value { return count(a.Left + col + 1) })
		}
		return s.build(s.cut(a).Rows(), 1, func(row, _ int) cell.Value { return count(a.Top + row + 1) })
	}
}

// part returns a row, a column or a cell of an operand, counting from 1; 0 is all of them.
func (s *scope) part(o operand, row, col int) operand {
	if o.page == nil {
		o.grid = s.asArray().values(o)
	}
	a := o.shape()
	if row < 0 || col < 0 {
		return single(badValue)
	}
	if row > a.Rows() || col > a.Cols() {
		return errorOperand(refError)
	}
	if row > 0 {
		a.Top, a.Bottom = a.Top+row-1, a.Top+row-1
	}
	if col > 0 {
		a.Left, a.Right = a.Left+col-1, a.Left+col-1
	}
	switch {
	case o.page != nil:
		return operand{reference: reference{o.page, a}}
	case a == o.shape():
		return o
	}
	return s.build(a.Rows(), a.Cols(), func(r, c int) cell.Value { return o.grid.At(a.Top+r, a.Left+c) })
}

func index(s *scope, args []*syntax.Node) operand {
	o := s.source(args[0])
	if o.failed() {
		return o
	}
	return s.spread(func(v []cell.Value) operand {
		r := row{scope: s, v: v}
		first, second := r.integer(0, 0), r.integer(1, 0)
		switch a := o.shape(); {
		case isError(r.failure):
			return single(r.failure)
		case len(v) == 1 && a.Rows() == 1:
			return s.part(o, 0, first)
		case len(v) == 1 && a.Cols() > 1 && o.page != nil && first >= 0:
			return errorOperand(refError)
		}
		return s.part(o, first, second)
	}, s.arguments(args[1:])...)
}

func offset(s *scope, args []*syntax.Node) operand {
	o := s.eval(args[0])
	if o.failed() {
		return o
	}
	if o.page == nil {
		s.unsupported("OFFSET from something that is not one range")
	}
	x, failure := s.settings(args[1:], 0, 0, float64(o.Rows()), float64(o.Cols()))
	if isError(failure) {
		return single(failure)
	}
	length := func(x float64) int { return cmp.Or(place(x), cmp.Compare(x, 0)) } // a fraction of one is one
	top, left, rows, cols := o.Top+place(x[0]), o.Left+place(x[1]), length(x[2]), length(x[3])
	if rows == 0 || cols == 0 {
		return errorOperand(refError)
	}
	// A negative height or width counts upwards or leftwards.
	return s.reach(o.page, areaAt(top+min(rows+1, 0), left+min(cols+1, 0), max(rows, -rows), max(cols, -cols)))
}

func indirect(s *scope, args []*syntax.Node) operand {
	r := row{scope: s}
	for _, g := range s.arguments(args) {
		if len(g.Cells) > 1 {
			s.unsupported("INDIRECT of several addresses")
		}
		r.v = append(r.v, g.Cells[0])
	}
	written, a1 := strings.TrimSpace(r.text(0)), r.flag(1, true)
	if isError(r.failure) {
		return single(r.failure)
	}
	s.attempt.placed++
	if !a1 {
		written = s.fromR1C1(written)
	}
	n, err := syntax.Parse(written)
	if err != nil || n.Kind != syntax.Word && n.Kind != syntax.Table || strings.HasPrefix(written, "=") {
		if err == nil && n.Kind == syntax.Unary && n.Text == "#" || err == nil && n.Text == ":" {
			s.unsupported("INDIRECT of " + written)
		}
		return errorOperand(refError)
	}
	pages := s.pagesOf(n)
	if strings.ContainsAny(n.Sheet, "[.") && len(pages) == 0 {
		s.unsupported("a reference to another workbook")
	}
	if len(pages) != 1 {
		return errorOperand(refError)
	}
	if area, ok := sheet.ParseArea(n.Text); ok && n.Kind == syntax.Word {
		return s.reach(pages[0], area)
	}
	ref, found := s.table(n.Text, n.Spec)
	if defined := s.lookUp(n.Text, pages[0]); !found && defined != nil {
		if defined.tree == nil || defined.tree.Kind != syntax.Word && defined.tree.Kind != syntax.Table {
			s.unsupported("INDIRECT of a name that is a formula")
		}
		ref = s.named(defined).reference
		found = ref.page != nil
	}
	if !found {
		return errorOperand(refError)
	}
	return s.reach(ref.page, ref.Area)
}

var r1c1 = regexp.MustCompile(`(?i)^(R(\d+|\[-?\d+\])?)?(C(\d+|\[-?\d+\])?)?$`)

// fromR1C1 rewrites an address such as Sheet!R2C[-1]:R5C3 with letters.
func (s *scope) fromR1C1(written string) string {
	at := strings.LastIndexByte(written, '!') + 1
	coordinate := func(text string, own, limit int) int {
		n, _ := strconv.Atoi(strings.Trim(text, "[]"))
		if text == "" || text[0] == '[' {
			return ((own+n)%limit + limit) % limit
		}
		return n - 1
	}
	var ends []string
	for end := range strings.SplitSeq(written[at:], ":") {
		m := r1c1.FindStringSubmatch(end)
		if m == nil || end == "" {
			if _, isA1 := sheet.ParseArea(written[at:]); isA1 {
				return ""
			}
			return written // perhaps a name
		}
		address := ""
		if col := coordinate(m[4], s.node.Col, sheet.MaxCols); m[3] != "" && col >= 0 {
			address = sheet.Column(col)
		}
		if m[1] != "" {
			address += strconv.Itoa(coordinate(m[2], s.node.Row, sheet.MaxRows) + 1)
		}
		ends = append(ends, address)
	}
	return written[:at] + ends[0] + ":" + ends[len(ends)-1]
}

var plainSheetName = regexp.MustCompile(`^(\[[\pL\d_.]+\])?[\pL_][\pL\d_.]*$`)

func address(r *row) cell.Value {
	row, col, kind := r.integer(0, 0), r.integer(1, 0), r.integer(2, 1)
	if !r.flag(3, true) {
		r.unsupported("ADDRESS in the R1C1 style")
	}
	if row < 1 || row > sheet.MaxRows || col < 1 || col > sheet.MaxCols || kind < 1 || kind > 4 {
		return badValue
	}
	written := strings.Repeat("$", kind%2) + sheet.Column(col-1) + strings.Repeat("$", (4-kind)/2) + strconv.Itoa(row)
	if len(r.v) < 5 {
		return cell.Text(written)
	}
	name := r.text(4)
	if _, isCell := sheet.ParseArea(name); name != "" && (isCell || !plainSheetName.MatchString(name)) {
		name = "'" + strings.ReplaceAll(name, "'", "''") + "'"
	}
	return cell.Text(name + "!" + written)
}
