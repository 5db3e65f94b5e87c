package formula

import (
	"cmp"
	"math"
	"slices"

	"snell/functions/cell"
)

// A column of SUMIFS or SUMPRODUCT asks one question of the same rows, with other values each time.
// So each row becomes a point, with a coordinate for each test, and the points go into a k-d tree
// (Bentley, 1975) whose nodes hold their tallies. The tree is cut first along the coordinates that
// must equal something, and then along the others in turn. With at most one other, a question costs
// O(log n); with k of them, O(n^(1−1/k)).

// window is the coordinates that pass a test: those from low to high, or with outside, the rest.
type window struct {
	low, high float64
	outside   bool
}

var everywhere = window{low: math.Inf(-1), high: math.Inf(1)}

// narrowed returns the part of a window that stands in a relation to x. Only the whole line can be narrowed by "<>".
func (w window) narrowed(op string, x float64) window {
	switch op {
	case "<":
		w.high = min(w.high, math.Nextafter(x, math.Inf(-1)))
	case "<=":
		w.high = min(w.high, x)
	case ">":
		w.low = max(w.low, math.Nextafter(x, math.Inf(1)))
	case ">=":
		w.low = max(w.low, x)
	default:
		w = window{x, x, op == "<>"}
	}
	return w
}

func (w window) passes(x float64) bool { return (w.low <= x && x <= w.high) != w.outside }

// point is a row: its coordinates, and what it adds to a tally.
type point struct {
	at    []float64
	value cell.Value
}

// sieve is a node of the tree.
type sieve struct {
	low, high []float64 // the box around its points
	tally     tally
	halves    [2]*sieve
	points    []point // of a leaf
}

const leafPoints = 16

// newSieve returns the tree of some points, or nil for none. Their first coordinates, so many, are
// those that must equal something.
func newSieve(points []point, equals int) *sieve {
	if len(points) == 0 {
		return nil
	}
	slices.SortFunc(points, func(a, b point) int { return slices.Compare(a.at, b.at) })
	return grow(points, equals, 0)
}

func grow(points []point, equals, turn int) *sieve {
	s, first, last := &sieve{}, points[0].at, points[len(points)-1].at
	s.low, s.high = slices.Clone(first), slices.Clone(first)
	if len(points) <= leafPoints {
		s.points = points
		for _, p := range points {
			s.widen(p.at, p.at)
			s.tally.add(p.value)
		}
		return s
	}
	if others := len(first) - equals; others > 1 && slices.Equal(first[:equals], last[:equals]) {
		along := equals + turn%others
		slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.at[along], b.at[along]) })
		turn++
	}
	s.halves = [2]*sieve{grow(points[:len(points)/2], equals, turn), grow(points[len(points)/2:], equals, turn)}
	for _, half := range s.halves {
		s.widen(half.low, half.high)
		s.tally.join(&half.tally)
	}
	return s
}

func (s *sieve) widen(low, high []float64) {
	for i := range low {
		s.low[i], s.high[i] = min(s.low[i], low[i]), max(s.high[i], high[i])
	}
}

// meets reports whether any point of the box may pass every window, and whether all do.
func (s *sieve) meets(windows []window) (some, whole bool) {
	if s == nil {
		return false, false
	}
	whole = true
	for i, w := range windows {
		all, none := w.low <= s.low[i] && s.high[i] <= w.high, s.high[i] < w.low || w.high < s.low[i]
		if w.outside {
			all, none = none, all
		}
		if none {
			return false, false
		}
		whole = whole && all
	}
	return true, whole
}

func (p point) passes(windows []window) bool {
	for i, w := range windows {
		if !w.passes(p.at[i]) {
			return false
		}
	}
	return true
}

// addTo adds the points that pass every window.
func (s *sieve) addTo(t *tally, windows []window) {
	switch some, whole := s.meets(windows); {
	case whole:
		t.join(&s.tally)
	case some:
		for _, p := range s.points {
			if p.passes(windows) {
				t.add(p.value)
			}
		}
		s.halves[0].addTo(t, windows)
		s.halves[1].addTo(t, windows)
	}
}

// appendMarks appends the whole numbers that those points hold.
func (s *sieve) appendMarks(marks []int, windows []window) []int {
	if some, _ := s.meets(windows); !some {
		return marks
	}
	for _, p := range s.points {
		if x, isNumber := p.value.Float(); isNumber && p.passes(windows) {
			marks = append(marks, int(x))
		}
	}
	return s.halves[1].appendMarks(s.halves[0].appendMarks(marks, windows), windows)
}

// rowIndex answers the questions that differ only in their rows and in the values that they compare
// with. It has a tree for each aligned block of rows, so that ranges which grow or slide share them.
type rowIndex struct {
	asked  int
	labels map[key]float64
	blocks map[block]*sieve
	// For a SUMPRODUCT: the first question, which keeps alive the arrays whose addresses are in the identity.
	of     *weighing
	faults map[block]faults
}

// rowIndex returns the index of a kind of question, or nil while too few have been like it.
func (s *scope) rowIndex(identity []byte, of *weighing) *rowIndex {
	index := s.caches.indexes[string(identity)]
	if index == nil {
		index = &rowIndex{of: of}
		s.caches.spend(16)
		put(&s.caches.indexes, string(identity), index)
	}
	const worthSorting = 4 // sorting a block costs several scans of it
	index.asked++
	if index.asked < worthSorting {
		return nil
	}
	return index
}

// label returns a coordinate that equal values share.
func (x *rowIndex) label(k key) float64 {
	label, known := x.labels[k]
	if !known {
		label = float64(len(x.labels))
		put(&x.labels, k, label)
	}
	return label
}

// sieveOf returns the tree of a block. place gives a row its coordinates and its value, unless it never counts.
func (s *scope) sieveOf(x *rowIndex, b block, dimensions, equals int, place func(row int, p *point) bool) *sieve {
	tree, known := x.blocks[b]
	if known {
		return tree
	}
	s.tick(b.size)
	points, slab := make([]point, 0, b.size), make([]float64, b.size*dimensions)
	for row := b.start; row < b.start+b.size; row++ {
		p := point{at: slab[len(points)*dimensions:][:dimensions]}
		if place(row, &p) {
			points = append(points, p)
		}
	}
	s.caches.spend(b.size) // a quarter of its size: to drop an index that is in use would cost more than it saves
	tree = newSieve(points, equals)
	put(&x.blocks, b, tree)
	return tree
}
