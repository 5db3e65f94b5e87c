package formula

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"sort"
	"strings"

	"snell/functions/cell"
)

// criteriaIndex answers the queries that differ only in their rows and in the values that they
// compare with, as a column of SUMIFS does. Each block of rows is sorted by the cells that must equal
// something, and then by one column of bounded numbers. The rows that meet a query are then a run
// of each block, so a query costs O(log² n). Any other criterion is part of the index's identity.
type criteriaIndex struct {
	asked  int
	blocks map[block]*sortedBlock
}

type sortedBlock struct {
	entries []entry
	values  series
}

type entry struct {
	equals  string
	bounded float64
	value   cell.Value
}

// plan sorts a query's criteria by the part that they play, as their positions.
type plan struct{ equals, bounds, others []int }

func appendKey(b []byte, k key) []byte {
	b = binary.LittleEndian.AppendUint64(append(b, byte(k.kind)), math.Float64bits(k.x))
	return append(binary.AppendUvarint(b, uint64(len(k.text))), k.text...)
}

// plan returns the plan of a query, and the identity of its index.
func (q *query) plan() (p plan, identity []byte) {
	var id printer
	column := func(ref reference) {
		id.text(ref.page.Name)
		id.ints(ref.Left, ref.Top-q.ranges[0].Top)
	}
	for i, c := range q.criteria {
		column(q.ranges[i])
		switch {
		case c.isEquality():
			p.equals = append(p.equals, i)
			id.text("equals")
		case c.isBound() && (p.bounds == nil || q.ranges[i] == q.ranges[p.bounds[0]]):
			p.bounds = append(p.bounds, i)
			id.text("bound")
		default:
			p.others = append(p.others, i)
			id.text(c.op)
			id.key = appendKey(id.key, c.key)
		}
	}
	if q.values.page != nil {
		column(q.values)
	}
	return p, id.key
}

// answerByIndex tallies the first rows of a query on single columns, unless too few have been like it.
func (s *scope) answerByIndex(q *query, t *tally, rows int) bool {
	p, identity := q.plan()
	index := s.caches.indexes[string(identity)]
	if index == nil {
		index = &criteriaIndex{}
		s.caches.spend(16)
		put(&s.caches.indexes, string(identity), index)
	}
	const worthSorting = 4 // sorting a block costs several scans of it
	if index.asked++; index.asked < worthSorting {
		return false
	}
	var equals []byte
	for _, i := range p.equals {
		equals = appendKey(equals, q.criteria[i].key)
	}
	wanted, top := string(equals), q.ranges[0].Top
	cutUp(top, top+rows, rows, func(b block) bool {
		if b.size == 1 {
			q.try(t, b.start-top, 0)
			return true
		}
		sorted := index.blocks[b]
		if sorted == nil {
			sorted = s.sortBlock(q, p, b.start-top, b.size)
			put(&index.blocks, b, sorted)
		}
		from, to := sorted.run(q, p, wanted)
		sorted.values.addTo(t, from, to, b.size)
		return true
	})
	return true
}

func (s *scope) sortBlock(q *query, p plan, first, rows int) *sortedBlock {
	s.tick(rows)
	entries := make([]entry, 0, rows)
	var equals []byte
	for row := first; row < first+rows; row++ {
		e, counts := entry{value: q.value(row, 0)}, true
		if p.bounds != nil {
			e.bounded, counts = q.ranges[p.bounds[0]].at(row, 0).Float()
		}
		if !counts || slices.ContainsFunc(p.others, func(i int) bool { return !q.criteria[i].meets(q.ranges[i].at(row, 0)) }) {
			continue
		}
		equals = equals[:0]
		for _, i := range p.equals {
			equals = appendKey(equals, s.looseKey(q.ranges[i].at(row, 0)))
		}
		e.equals = string(equals)
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(strings.Compare(a.equals, b.equals), cmp.Compare(a.bounded, b.bounded))
	})
	s.caches.spend(rows) // a third of its size: to drop an index that is in use would cost more than it saves
	return &sortedBlock{entries, series{at: func(i int) cell.Value { return entries[i].value }}}
}

// run returns the span of the entries that meet a query.
func (b *sortedBlock) run(q *query, p plan, equals string) (from, to int) {
	from = sort.Search(len(b.entries), func(i int) bool { return b.entries[i].equals >= equals })
	to = from + sort.Search(len(b.entries)-from, func(i int) bool { return b.entries[from+i].equals != equals })
	for _, i := range p.bounds {
		c := &q.criteria[i]
		lower := c.op[0] == '>'
		edge := from + sort.Search(to-from, func(j int) bool { return holds(c.op, cmp.Compare(b.entries[from+j].bounded, c.key.x)) == lower })
		if lower {
			from = edge
		} else {
			to = edge
		}
	}
	return from, to
}
