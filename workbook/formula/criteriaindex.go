package formula

import (
	"encoding/binary"
	"math"
	"slices"
)

// plan sorts a query's criteria by the part that they play in a [rowIndex], as their positions. Bounds
// holds one for each column of numbers that is bounded. The others, such as wildcards, are part of the
// index's identity.
type plan struct{ equals, unequals, bounds, others []int }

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
		case c.op == "<>" && c.pattern == nil:
			p.unequals = append(p.unequals, i)
			id.text("differs")
		case c.isBound():
			if !slices.ContainsFunc(p.bounds, func(j int) bool { return q.ranges[j] == q.ranges[i] }) {
				p.bounds = append(p.bounds, i)
			}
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
	index := s.rowIndex(identity, nil)
	if index == nil {
		return false
	}
	windows, top := q.windows(p, index), q.ranges[0].Top
	place := func(row int, at *point) bool { return s.locate(q, p, index, row-top, at) }
	cutUp(top, top+rows, rows, func(b block) bool {
		if b.size == 1 {
			q.try(t, b.start-top, 0)
		} else {
			s.sieveOf(index, b, len(windows), len(p.equals), place).addTo(t, windows)
		}
		return true
	})
	return true
}

func (q *query) windows(p plan, index *rowIndex) (windows []window) {
	for _, i := range slices.Concat(p.equals, p.unequals) {
		windows = append(windows, everywhere.narrowed(q.criteria[i].op, index.label(q.criteria[i].key)))
	}
	for _, first := range p.bounds {
		w := everywhere
		for i, c := range q.criteria {
			if c.isBound() && q.ranges[i] == q.ranges[first] {
				w = w.narrowed(c.op, c.key.x)
			}
		}
		windows = append(windows, w)
	}
	return windows
}

// locate makes a point of a row, counting from the top of the ranges. It reports whether the row can ever count.
func (s *scope) locate(q *query, p plan, index *rowIndex, row int, to *point) bool {
	to.at, to.value = to.at[:0], q.value(row, 0)
	for _, i := range p.equals {
		to.at = append(to.at, index.label(s.looseKey(q.ranges[i].at(row, 0))))
	}
	for _, i := range p.unequals {
		to.at = append(to.at, index.label(exactKey(q.ranges[i].at(row, 0))))
	}
	for _, i := range p.bounds {
		x, isNumber := q.ranges[i].at(row, 0).Float()
		if !isNumber {
			return false
		}
		to.at = append(to.at, x)
	}
	return !slices.ContainsFunc(p.others, func(i int) bool { return !q.criteria[i].meets(q.ranges[i].at(row, 0)) })
}
