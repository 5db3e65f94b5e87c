package formula

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"strings"

	"snell/functions/cell"
	"snell/functions/syntax"
)

// large is the size of a range from which it pays to keep what has been made of it.
const large = 64

// caches hold what many formulas make of the same cells. They last for one pass, in which no
// cell changes once it has been read.
type caches struct {
	cells   int
	grids   map[reference]cell.Grid
	results map[string]remembered
	series  map[seriesKey]*series
	indexes map[string]*rowIndex
	lines   map[lineKey]*lineIndex
	samples map[reference]sample
}

// spend counts what is kept, in cells. Past 128 MB of them, all is dropped.
func (c *caches) spend(cells int) {
	const most = 8 << 20
	if c.cells += cells; c.cells > most {
		*c = caches{cells: cells}
	}
}

func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// remembered is a result, with what computing it added to the attempt.
type remembered struct {
	operand
	cuts int
	seen uint64
}

var checksumSeed = maphash.MakeSeed()

// remember evaluates a piece of a formula. One that reads large, fixed ranges and nothing else,
// such as the SORT in INDEX(SORT($A$1:$A$9999), B1), is computed once for all formulas that have it.
func (s *scope) remember(n *syntax.Node) operand {
	a := s.attempt
	p := printer{scope: *s}
	worthwhile := n.Kind != syntax.Table && p.print(n) && p.costly
	if worthwhile {
		p.key = append(p.key, byte(a.tail), boolByte(s.array))
		if r, ok := s.caches.results[string(p.key)]; ok {
			a.cuts, a.seen = a.cuts+r.cuts, a.seen+r.seen
			return r.operand
		}
	}
	placed, cuts, seen := a.placed, a.cuts, a.seen
	o := s.compound(n)
	if a.cuts > 0 && len(o.grid.Cells) == 1 {
		a.seen += maphash.Comparable(checksumSeed, exactKey(o.grid.Cells[0]))
	}
	if worthwhile && a.placed == placed && o.lambda == nil {
		o.lasting = true
		s.caches.spend(len(o.grid.Cells) + len(p.key)/cell.Size + 16)
		put(&s.caches.results, string(p.key), remembered{o, a.cuts - cuts, a.seen - seen})
	}
	return o
}

// isFixed reports whether a piece of a formula is the same in every row.
func (s *scope) isFixed(n *syntax.Node) bool { return (&printer{scope: *s}).print(n) }

func boolByte(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// printer writes a piece of a formula, with its references resolved, as a key.
type printer struct {
	scope
	key    []byte
	costly bool
	names  int // how many have been entered
}

func (p *printer) ints(x ...int) {
	for _, x := range x {
		p.key = binary.AppendVarint(p.key, int64(x))
	}
}

func (p *printer) text(text string) {
	p.ints(len(text))
	p.key = append(p.key, text...)
}

func (p *printer) reference(ref reference) {
	p.text(ref.page.Name)
	p.ints(ref.Top, ref.Left, ref.Bottom, ref.Right)
	p.costly = p.costly || size(ref.Area) >= large
}

// print reports false as soon as it meets something that differs from row to row. It starts with
// the last argument, so that a long chain of sums is not descended at each of its steps.
func (p *printer) print(n *syntax.Node) bool {
	for i := len(n.Args) - 1; i >= 0; i-- {
		if !p.print(n.Args[i]) {
			return false
		}
	}
	switch n.Kind {
	case syntax.Word:
		return p.word(n)
	case syntax.Table:
		if strings.Contains(n.Spec, "@") || strings.Contains(strings.ToLower(n.Spec), "#this row") {
			return false
		}
		ref, ok := p.table(n.Text, n.Spec)
		if ok {
			p.reference(ref)
		}
		return ok && n.Sheet == ""
	case syntax.Call:
		if name := plainName(n.Text); builtIns[name].eval != nil {
			p.costly = p.costly || name == "ANCHORARRAY" || name == "SEQUENCE"
		} else if f, _ := p.addinFunction(n); f != nil && p.locals.find(n) == nil {
			p.costly = true
		} else {
			return false
		}
	case syntax.Array:
		p.costly = p.costly || len(n.Args) >= large
	case syntax.Unary:
		p.costly = p.costly || n.Text == "#"
	}
	p.text(n.Text)
	p.text(n.Sheet)
	p.key = binary.LittleEndian.AppendUint64(p.key, math.Float64bits(n.Value))
	p.ints(int(n.Kind), n.Rows, len(n.Args))
	return true
}

func (p *printer) word(n *syntax.Node) bool {
	first, last, _ := strings.Cut(n.Text, ":")
	area, isArea := p.area(n)
	if isArea && !(fixedRow(first) && fixedRow(last)) || p.locals.find(n) != nil {
		return false
	}
	pages := p.pagesOf(n)
	if len(pages) != 1 {
		return false
	}
	if isArea {
		p.reference(reference{pages[0], area})
		p.ints(int(syntax.Word))
		return true
	}
	defined := p.lookUp(n.Text, pages[0])
	if defined == nil {
		p.text(n.Text)
		p.ints(-1)
		return strings.EqualFold(n.Text, "true") || strings.EqualFold(n.Text, "false")
	}
	const mostNames = 32 // they may form a loop
	if p.names++; defined.tree == nil || p.names > mostNames {
		return false
	}
	inName, locals := p.inName, p.locals
	p.inName, p.locals = defined, nil
	ok := p.print(defined.tree)
	p.inName, p.locals = inName, locals
	p.ints(-2)
	return ok
}
