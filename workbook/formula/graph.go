package formula

import (
	"maps"
	"slices"

	"snell/functions/budget"
	"snell/workbook/sheet"
)

// vertex is a formula, by its index in engine.nodes, or else a group of formulas.
type vertex = int32

// graph says which formulas can read which. A range is linked through groups, O(log n) for
// each of its columns, so that n running sums over n formulas take n log n edges and not n².
type graph struct {
	nodes []*node
	reads [][]vertex
	areas map[reference]vertex // for ranges of several columns
}

// strip is the formulas that cover part of one column, in order of row, with a binary tree over
// them. With n formulas, place i < n is the group of places 2i and 2i+1, and place n+j is formula j.
type strip struct {
	col    int
	nodes  []*node
	ends   []int32 // the last row of each, or nil for that of its span
	base   vertex  // of place 0
	groups []group // by place
}

// group is what is known of several formulas, once all of them are computed.
type group struct {
	done bool
	held *node
}

func (s *strip) vertex(place int) vertex {
	if place >= len(s.nodes) {
		return s.nodes[place-len(s.nodes)].id
	}
	return s.base + vertex(place)
}

// between returns the span of the strip's formulas that cover any of some rows.
func (s *strip) between(top, bottom int) (from, to int) {
	if s.ends == nil {
		from, _ = slices.BinarySearchFunc(s.nodes, top, func(n *node, top int) int { return n.span.Bottom - top })
	} else {
		from, _ = slices.BinarySearch(s.ends, int32(top))
	}
	to, _ = slices.BinarySearchFunc(s.nodes, bottom+1, func(n *node, below int) int { return n.Row - below })
	return from, max(from, to)
}

// cover calls visit for the fewest places that make up the formulas in some rows.
func (s *strip) cover(top, bottom int, visit func(place int)) {
	from, to := s.between(top, bottom)
	for from, to = from+len(s.nodes), to+len(s.nodes); from < to; from, to = from/2, to/2 {
		if from%2 == 1 {
			visit(from)
			from++
		}
		if to%2 == 1 {
			to--
			visit(to)
		}
	}
}

// across returns the strips in an area's columns.
func across(strips []*strip, a sheet.Area) []*strip {
	byColumn := func(s *strip, col int) int { return s.col - col }
	from, _ := slices.BinarySearchFunc(strips, a.Left, byColumn)
	to, _ := slices.BinarySearchFunc(strips, a.Right+1, byColumn)
	return strips[from:to]
}

// formulaAt returns the formula that covers a cell, or nil.
func (p *page) formulaAt(row, col int) *node {
	for _, s := range across(p.strips, areaAt(row, col, 1, 1)) {
		if from, to := s.between(row, row); from < to {
			return s.nodes[from]
		}
	}
	return nil
}

// affordGraph asks whether there is room for a graph, or for one with its edges turned round.
func (e *engine) affordGraph() error {
	const perFormula = 2 * 24 // the lists of edges of it and of a group, which lie in one piece
	scratch, release := budget.Part(e.ctx)
	defer release()
	return budget.Take(scratch, perFormula*len(e.nodes))
}

// link builds the graph for the cells that the formulas now cover.
func (e *engine) link() {
	const spare = 1 << 10 // each formula brings a group; spills and shared areas bring more
	g := &graph{nodes: e.nodes, reads: make([][]vertex, len(e.nodes), 2*len(e.nodes)+spare), areas: map[reference]vertex{}}
	e.graph = g
	for _, p := range e.pages {
		p.strips, p.former = g.plant(p.covered()), g.plant(p.claimed())
		e.bottom = max(e.bottom, len(p.Rows)-1)
	}
	for _, n := range e.nodes {
		if e.ctx.Err() != nil {
			return
		}
		e.survey(n)
		for _, ref := range n.reached {
			g.add(n.id, ref)
		}
	}
}

// covered returns, by column, the strip of the formulas that cover part of it.
func (p *page) covered() map[int][]*strip {
	columns := map[int][]*strip{}
	for _, n := range p.nodes {
		for col := n.Col; col <= n.span.Right; col++ {
			if columns[col] == nil {
				columns[col] = []*strip{{col: col}}
			}
			columns[col][0].nodes = append(columns[col][0].nodes, n)
		}
	}
	return columns
}

// claimed does so for the cells of [node.elsewhere]. Those may overlap, and a strip's must not, so
// a column may have several.
func (p *page) claimed() map[int][]*strip {
	columns, starts := map[int][]*strip{}, slices.Sorted(maps.Keys(p.starts))
	for _, n := range p.nodes {
		n.elsewhere(starts, func(col, bottom int) {
			i := slices.IndexFunc(columns[col], func(s *strip) bool { return int(s.ends[len(s.ends)-1]) < n.Row })
			if i < 0 {
				i, columns[col] = len(columns[col]), append(columns[col], &strip{col: col})
			}
			s := columns[col][i]
			s.nodes, s.ends = append(s.nodes, n), append(s.ends, int32(bottom))
		})
	}
	return columns
}

// plant gives strips their trees, and returns them in order of column.
func (g *graph) plant(columns map[int][]*strip) (strips []*strip) {
	for _, col := range slices.Sorted(maps.Keys(columns)) {
		strips = append(strips, columns[col]...)
	}
	for _, s := range strips {
		count := len(s.nodes)
		s.base, s.groups = vertex(len(g.reads)), make([]group, count)
		children := make([]vertex, 2*count)
		g.reads = append(slices.Grow(g.reads, count), nil)
		for place := 1; place < count; place++ {
			children[2*place], children[2*place+1] = s.vertex(2*place), s.vertex(2*place+1)
			g.reads = append(g.reads, children[2*place:2*place+2])
		}
	}
	return strips
}

// add notes that a vertex reads an area.
func (g *graph) add(reader vertex, ref reference) {
	ref.page.starts[ref.Left] = true
	strips := across(ref.page.strips, ref.Area)
	if len(strips) > 2 {
		shared, known := g.areas[ref]
		if !known {
			shared = vertex(len(g.reads))
			g.reads, g.areas[ref] = append(g.reads, nil), shared
		}
		g.reads[reader] = append(g.reads[reader], shared)
		if known {
			return
		}
		reader = shared
	}
	for _, list := range [][]*strip{strips, across(ref.page.former, ref.Area)} {
		for _, s := range list {
			s.cover(ref.Top, ref.Bottom, func(place int) { g.reads[reader] = append(g.reads[reader], s.vertex(place)) })
		}
	}
}

// order returns the formulas, each after all that it reads, except around a loop.
func (g *graph) order() (order []*node) {
	type frame struct{ at, next vertex }
	var stack []frame
	seen := make([]bool, len(g.reads))
	enter := func(v vertex) {
		if !seen[v] {
			seen[v], stack = true, append(stack, frame{at: v})
		}
	}
	for _, n := range g.nodes {
		for enter(n.id); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if reads := g.reads[top.at]; int(top.next) < len(reads) {
				top.next++
				enter(reads[top.next-1])
				continue
			}
			if int(top.at) < len(g.nodes) {
				order = append(order, g.nodes[top.at])
			}
			stack = stack[:len(stack)-1]
		}
	}
	return order
}

// readers returns the graph with its edges turned round.
func (g *graph) readers() [][]vertex {
	readers := make([][]vertex, len(g.reads))
	for reader, reads := range g.reads {
		for _, v := range reads {
			readers[v] = append(readers[v], vertex(reader))
		}
	}
	return readers
}

// downstream visits once each formula that reads any of the origins, however indirectly.
func (g *graph) downstream(origins []*node, visit func(n, origin *node)) {
	w := g.walker(g.readers())
	for _, origin := range origins {
		w.from(origin, func(n *node) { visit(n, origin) })
	}
}

// walker follows edges, and over all its walks comes to no vertex twice.
type walker struct {
	nodes []*node
	edges [][]vertex
	seen  []bool
}

func (g *graph) walker(edges [][]vertex) *walker {
	return &walker{g.nodes, edges, make([]bool, len(edges))}
}

// from visits the formulas that lie beyond one, which is among them only if it is on a loop.
func (w *walker) from(origin *node, visit func(*node)) {
	for stack := []vertex{origin.id}; len(stack) > 0; {
		at := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, v := range w.edges[at] {
			if w.seen[v] {
				continue
			}
			w.seen[v], stack = true, append(stack, v)
			if int(v) < len(w.nodes) {
				visit(w.nodes[v])
			}
		}
	}
}
