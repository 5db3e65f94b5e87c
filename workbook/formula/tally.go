package formula

import "snell/functions/cell"

// tally is what SUM, COUNT, MIN, STDEV and their like need to know of some cells. Two can be joined.
type tally struct {
	numbers, filled int
	sum, low, high  float64
	// squares is the sum of squared distances from the mean, joined by the rule of Chan, Golub and
	// LeVeque: Q = Q₁ + Q₂ + (mean₂ − mean₁)² n₁n₂/(n₁+n₂).
	squares float64
	failure cell.Value // the first error
}

func (t *tally) add(v cell.Value) {
	if x, ok := v.Float(); ok {
		t.join(&tally{numbers: 1, filled: 1, sum: x, low: x, high: x})
	} else if v.Kind() != cell.KindBlank {
		t.filled++
		if isError(v) && !isError(t.failure) {
			t.failure = v
		}
	}
}

func (t *tally) join(u *tally) {
	t.filled += u.filled
	if !isError(t.failure) {
		t.failure = u.failure
	}
	switch {
	case u.numbers == 0:
	case t.numbers == 0:
		t.numbers, t.sum, t.low, t.high, t.squares = u.numbers, u.sum, u.low, u.high, u.squares
	default:
		m, n := float64(t.numbers), float64(u.numbers)
		apart := u.sum/n - t.sum/m
		t.squares += u.squares + apart*apart*m*n/(m+n)
		t.numbers, t.sum, t.low, t.high = t.numbers+u.numbers, t.sum+u.sum, min(t.low, u.low), max(t.high, u.high)
	}
}

// Ranges are cut into aligned blocks of 32, 256, 2,048… cells, so that any range is O(log n) blocks
// and a few loose cells, and ranges that grow, shrink or slide from row to row share their blocks.
const (
	smallestBlock = 32
	blockGrowth   = 8
)

// block is size places from start.
type block struct{ start, size int }

// cutUp visits the places from one up to another, in order, as blocks of at most limit. A loose
// place is a block of size 1. It stops when visit returns false.
func cutUp(from, to, limit int, visit func(block) bool) {
	for from < to {
		b := block{from, 1}
		for size := smallestBlock; from%size == 0 && from+size <= to && size <= limit; size *= blockGrowth {
			b.size = size
		}
		if !visit(b) {
			return
		}
		from += b.size
	}
}

// series tallies any run of a sequence of cells.
type series struct {
	at     func(i int) cell.Value
	blocks map[block]*tally
}

// addTo adds the cells from one place up to another, in blocks of at most limit.
func (s *series) addTo(t *tally, from, to, limit int) {
	cutUp(from, to, limit, func(b block) bool {
		if b.size == 1 {
			t.add(s.at(b.start))
			return true
		}
		part := s.blocks[b]
		if part == nil {
			part = &tally{}
			s.addTo(part, b.start, b.start+b.size, b.size-1)
			put(&s.blocks, b, part)
		}
		t.join(part)
		return true
	})
}

// sight is which cells of a range count.
type sight uint8

const (
	everyCell  sight = iota
	unfiltered       // no subtotals, nor rows that a filter hides
	visible          // no subtotals, nor any hidden row
)

type seriesKey struct {
	page  *page
	col   int
	sight sight
}

// tallyRange adds a range. A small one is summed from left to right, to the same last bit as Excel's.
func (s *scope) tallyRange(t *tally, ref reference, which sight) {
	s.settle(ref)
	a, at := ref.used(), s.viewer(ref.page, which)
	s.tick(a.Cols() * min(a.Rows(), large))
	if a.Rows() <= large {
		for i := range size(a) {
			t.add(at(a.Top+i/a.Cols(), a.Left+i%a.Cols()))
		}
		return
	}
	for col := a.Left; col <= a.Right; col++ {
		key := seriesKey{ref.page, col, which}
		column := s.caches.series[key]
		if column == nil {
			column = &series{at: func(row int) cell.Value { return at(row, col) }}
			s.caches.spend(16 + len(ref.page.Rows)/4)
			put(&s.caches.series, key, column)
		}
		column.addTo(t, a.Top, a.Bottom+1, a.Rows())
	}
}
