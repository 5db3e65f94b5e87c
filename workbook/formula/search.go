package formula

import (
	"slices"
	"sort"

	"snell/functions/cell"
)

// line is a row or a column that is searched: the places from one up to another of a sequence.
type line struct {
	at       func(i int) cell.Value
	from, to int
	length   int // with the blanks beyond to
	index    *lineIndex
}

// lineKey names a row or column of a sheet, or a grid by its first cell.
type lineKey struct {
	page     *page
	row, col int
	grid     *cell.Value
}

// lineIndex is what searches have learnt of a sequence.
type lineIndex struct {
	asked  int
	blocks map[block]map[key][2]int32 // the first and last place of each value
	ranks  map[rankKey]*ranking
}

type rankKey struct {
	from, to int
	kind     cell.Kind
}

// ranking is the places that hold one kind of value.
type ranking struct {
	places          []int
	rising, falling bool
	sorted          []int // the places by value, if they have been asked for
}

// line returns an operand as a line, or false if it has several rows and several columns.
func (s *scope) line(o operand) (l line, ok bool) {
	a := o.shape()
	if a.Rows() > 1 && a.Cols() > 1 || o.omitted() {
		return l, false
	}
	id := lineKey{page: o.page, row: -1, col: -1}
	switch l.length = size(a); {
	case o.page == nil:
		cells := s.all(o).Cells
		l.at, l.to, id.grid, id.col = func(i int) cell.Value { return cells[i] }, len(cells), &cells[0], len(cells)
	case a.Cols() == 1:
		l.at, l.from, l.to, id.col = func(i int) cell.Value { return o.page.At(i, a.Left) }, a.Top, o.used().Bottom+1, a.Left
	default:
		l.at, l.from, l.to, id.row = func(i int) cell.Value { return o.page.At(a.Top, i) }, a.Left, o.used().Right+1, a.Top
	}
	if o.page != nil {
		s.settle(o.reference)
	}
	if l.index = s.caches.lines[id]; l.index == nil {
		l.index = &lineIndex{}
		if l.to-l.from >= large && (o.page != nil || o.lasting) {
			s.caches.spend(16)
			put(&s.caches.lines, id, l.index)
		}
	}
	return l, true
}

// find returns the position, from 0, of the first or last cell that equals a value, or −1.
func (s *scope) find(l line, wanted cell.Value, patterns, last bool) int {
	k := exactKey(wanted)
	equal := func(v cell.Value) bool { return v.Kind() == k.kind && exactKey(v) == k }
	limit := l.to - l.from
	const worthHashing = 4 // hashing a block costs several scans of it
	if l.index.asked++; l.index.asked < worthHashing {
		limit = 1
	}
	if pattern := matcher(wanted); patterns && pattern != nil {
		equal, limit = pattern, 1
	}
	found := -1
	cutUp(l.from, l.to, limit, func(b block) bool {
		s.tick(1)
		if b.size > 1 {
			if places, ok := s.hashed(l, b)[k]; ok {
				found = int(places[boolByte(last)]) - l.from
			}
		} else if equal(l.at(b.start)) {
			found = b.start - l.from
		}
		return found < 0 || last
	})
	if k.kind == cell.KindBlank && l.to-l.from < l.length {
		if last {
			return l.length - 1
		} else if found < 0 {
			return l.to - l.from
		}
	}
	return found
}

func (s *scope) hashed(l line, b block) map[key][2]int32 {
	places := l.index.blocks[b]
	if places == nil {
		places = map[key][2]int32{}
		for i := b.start; i < b.start+b.size; i++ {
			k := exactKey(l.at(i))
			ends, seen := places[k]
			if !seen {
				ends[0] = int32(i)
			}
			ends[1] = int32(i)
			places[k] = ends
		}
		s.caches.spend(len(places))
		put(&l.index.blocks, b, places)
	}
	return places
}

func (s *scope) rank(l line, kind cell.Kind) *ranking {
	id := rankKey{l.from, l.to, kind}
	r := l.index.ranks[id]
	if r != nil {
		return r
	}
	s.tick(l.to - l.from)
	r = &ranking{rising: true, falling: true}
	for i := l.from; i < l.to; i++ {
		if l.at(i).Kind() != kind {
			continue
		}
		if len(r.places) > 0 {
			step := order(l.at(r.places[len(r.places)-1]), l.at(i))
			r.rising, r.falling = r.rising && step <= 0, r.falling && step >= 0
		}
		r.places = append(r.places, i)
	}
	if l.to-l.from >= large {
		s.caches.spend(len(r.places))
	}
	put(&l.index.ranks, id, r)
	return r
}

// inOrder reports whether the values of one kind rise (direction 1) or fall (−1) along a line.
func (s *scope) inOrder(l line, kind cell.Kind, direction int) bool {
	r := s.rank(l, max(kind, cell.KindNumber))
	return direction > 0 && r.rising || direction < 0 && r.falling
}

// mixed reports whether values of another kind stand among or before those of one kind.
func (s *scope) mixed(l line, kind cell.Kind) bool {
	places := s.rank(l, kind).places
	return len(places) == 0 || places[len(places)-1]-l.from >= len(places)
}

// bisect returns the position of the last cell that is not beyond a value, or −1, in a line that
// rises (direction 1) or falls (−1). Cells of other kinds are passed over. In a line that is out of
// order, what Excel finds depends on where it happens to look, unless the value still splits it in two.
func (s *scope) bisect(l line, wanted cell.Value, direction int) int {
	if matcher(wanted) != nil {
		s.unsupported("wildcards in an approximate match")
	}
	r := s.rank(l, max(wanted.Kind(), cell.KindNumber))
	beyond := func(place int) bool { return direction*order(l.at(place), wanted) > 0 }
	n := sort.Search(len(r.places), func(i int) bool { return beyond(r.places[i]) })
	if !s.inOrder(l, wanted.Kind(), direction) {
		s.tick(len(r.places))
		equal := func(place int) bool { return order(l.at(place), wanted) == 0 }
		firstEqual := slices.IndexFunc(r.places[:n], equal)
		strays := firstEqual >= 0 && slices.ContainsFunc(r.places[firstEqual:n], func(place int) bool { return !equal(place) })
		if strays || slices.ContainsFunc(r.places[:n], beyond) || slices.ContainsFunc(r.places[n:], func(place int) bool { return !beyond(place) }) {
			s.unsupported("an approximate match in cells that are not in order")
		}
	}
	if n == 0 {
		return -1
	}
	return r.places[n-1] - l.from
}

// nearest returns the value next below (side −1) or above (1) one that a line does not hold. As
// XLOOKUP has it, numbers are below text, and text is below logicals.
func (s *scope) nearest(l line, wanted cell.Value, side int) (cell.Value, bool) {
	for kind := max(wanted.Kind(), cell.KindNumber); cell.KindNumber <= kind && kind <= cell.KindBool; kind = cell.Kind(int(kind) + side) {
		r := s.rank(l, kind)
		if r.sorted == nil {
			r.sorted = slices.SortedFunc(slices.Values(r.places), func(a, b int) int { return order(l.at(a), l.at(b)) })
		}
		i := sort.Search(len(r.sorted), func(i int) bool { return order(l.at(r.sorted[i]), wanted) > 0 }) + min(side, 0)
		if 0 <= i && i < len(r.sorted) {
			return l.at(r.sorted[i]), true
		}
	}
	return cell.Value{}, false
}
