package formula

import (
	"slices"
	"strings"

	"snell/functions/syntax"
	"snell/workbook/sheet"
)

// surveyor finds the cells that a formula's text names, in every branch.
type surveyor struct {
	scope
	seen []*name
}

// survey adds a formula's edges to the graph. Those of references that it computes, as with
// INDIRECT, are added when it is computed.
func (e *engine) survey(n *node) {
	switch {
	case n.Type == "dataTable": // it repeats the formulas in the row above it or the column to its left
		border := n.Area
		border.Top, border.Left = max(n.Row-1, 0), max(n.Col-1, 0)
		e.graph.add(n.id, reference{n.page, border})
	case n.tree == nil:
		n.computesReferences = true
	default:
		s := surveyor{scope: scope{engine: e, node: n}}
		s.walk(n.tree)
	}
}

func (s *surveyor) walk(n *syntax.Node) {
	switch n.Kind {
	case syntax.Table:
		if ref, found := s.table(n.Text, n.Spec); found {
			s.graph.add(s.node.id, ref)
		}
	case syntax.Binary:
		s.node.computesReferences = s.node.computesReferences || n.Text == ":"
	case syntax.Word:
		s.word(n)
	case syntax.Call:
		switch name := plainName(n.Text); name {
		case "INDIRECT", "OFFSET", "EVALUATE", "TEXTREF", "ABSREF": // the last three are Excel 4's, which names can call
			s.node.computesReferences = true
		case "SUMIF", "AVERAGEIF":
			s.stretch(n.Args, 0)
		case "LOOKUP":
			s.stretch(n.Args, 1)
		case "ROW", "ROWS", "COLUMN", "COLUMNS": // they look at no value
			if len(n.Args) == 1 && n.Args[0].Kind == syntax.Word {
				if _, direct := s.area(n.Args[0]); direct {
					return
				}
			}
		default:
			s.enter(s.lookUp(n.Text, s.node.page))
		}
	}
	for _, arg := range n.Args {
		s.walk(arg)
	}
}

// stretch allows for a third argument that Excel gives the size of another, so that SUMIF(A1:A9,1,B1) reads B1:B9.
func (s *surveyor) stretch(args []*syntax.Node, like int) {
	if !given(args, 2) {
		return
	}
	a, plain := s.outline(args[like])
	b, alsoPlain := s.outline(args[2])
	if !plain || !alsoPlain || a.Rows() > b.Rows() || a.Cols() > b.Cols() {
		s.node.computesReferences = true
	}
}

// outline returns an area of the size of an argument, if its text shows that.
func (s *surveyor) outline(n *syntax.Node) (sheet.Area, bool) {
	switch n.Kind {
	case syntax.Table:
		ref, found := s.table(n.Text, n.Spec)
		return ref.Area, found
	case syntax.Array:
		return areaAt(0, 0, n.Rows, len(n.Args)/n.Rows), true
	case syntax.Word:
		if pages := s.pagesOf(n); len(pages) == 1 {
			if defined := s.lookUp(n.Text, pages[0]); defined != nil && defined.tree != nil && defined.tree.Kind == syntax.Word {
				return sheet.ParseArea(defined.tree.Text)
			}
		}
		return s.area(n)
	}
	return sheet.Area{}, false
}

func (s *surveyor) word(n *syntax.Node) {
	pages := s.pagesOf(n)
	if len(pages) == 0 {
		return
	}
	if area, ok := s.area(n); ok {
		for _, p := range pages {
			s.graph.add(s.node.id, reference{p, area})
		}
	} else if defined := s.lookUp(n.Text, pages[0]); defined != nil {
		s.enter(defined)
	} else if ref, ok := s.table(n.Text, ""); ok {
		s.graph.add(s.node.id, ref)
	} else if strings.Contains(n.Text, ":") {
		s.walk(splitRange(n))
	}
}

// enter surveys a defined name, if there is one, once for each formula.
func (s *surveyor) enter(defined *name) {
	if defined == nil || slices.Contains(s.seen, defined) {
		return
	}
	s.seen = append(s.seen, defined)
	if defined.tree == nil {
		s.node.computesReferences = true
		return
	}
	outer := s.inName
	s.inName = defined
	s.walk(defined.tree)
	s.inName = outer
}

// splitRange turns a word such as First:Last, whose ends are names, into the range operator.
func splitRange(n *syntax.Node) *syntax.Node {
	first, last, _ := strings.Cut(n.Text, ":")
	end := func(text string) *syntax.Node { return &syntax.Node{Kind: syntax.Word, Text: text, Sheet: n.Sheet} }
	return &syntax.Node{Kind: syntax.Binary, Text: ":", Args: []*syntax.Node{end(first), end(last)}}
}

// reach returns a reference that the formula has computed, and adds it to the graph.
func (s *scope) reach(p *page, a sheet.Area) operand {
	if a.Top < 0 || a.Left < 0 || a.Bottom >= sheet.MaxRows || a.Right >= sheet.MaxCols {
		return errorOperand(refError)
	}
	ref := reference{p, a}
	s.attempt.placed++
	if reached := s.node.reached; len(reached) == 0 || reached[len(reached)-1] != ref {
		s.node.reached = append(reached, ref)
		s.graph.add(s.node.id, ref)
	}
	return operand{reference: ref}
}
