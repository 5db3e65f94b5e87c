package formula

import (
	"cmp"
	"fmt"
	"math"

	"snell/functions/cell"
)

// weighing is a SUMPRODUCT in the form that a [rowIndex] answers: scale × Σ ∏ weights, over the rows
// that pass every test. Each weight and test is a column, of a sheet or of an array that rows share.
type weighing struct {
	rows    int
	scale   float64
	weights []weight
	tests   []test // those for equality come first
	equals  int
	marks   marking
}

// marking says what a weighing's points hold.
type marking int

const (
	products marking = iota
	ones             // the row, if its product is 1
	nonZero          // the row, if its product is not 0
)

type weight struct {
	operand
	coerced bool
}

// test compares a column with one value.
type test struct {
	operand
	op    string
	value cell.Value
}

// faults is the errors among some rows. Any spoils the sum, whether or not its row passes the tests.
type faults struct {
	first cell.Value
	// unclear is set if the result depends on the order of the work: there are several kinds, or a product overflows.
	unclear bool
}

func (f *faults) join(g faults) {
	f.unclear = f.unclear || g.unclear || isError(f.first) && isError(g.first) && f.first.String() != g.first.String()
	f.first = cmp.Or(f.first, g.first)
}

func (o operand) cellAt(row int) cell.Value {
	if o.page != nil {
		return o.at(row, 0)
	}
	return o.grid.Cells[row]
}

// weigh puts the arguments of SUMPRODUCT in that form, if they have it.
func (s *scope) weigh(args []product) (w weighing, ok bool) {
	w.scale = 1
	isColumn := func(o operand) bool {
		a := s.cut(o.shape())
		if o.page == nil && !o.lasting || a.Cols() != 1 || a.Rows() <= large {
			return false
		}
		w.rows = cmp.Or(w.rows, a.Rows())
		return a.Rows() == w.rows
	}
	for _, arg := range args {
		columns := len(w.weights) + len(w.tests)
		for _, f := range arg.factors {
			if f.op != "" && size(f.shape()) == 1 {
				f = factor{f.against, mirrored[f.op], f.operand}
			}
			switch {
			case f.op == "" && size(f.shape()) == 1:
				x, isNumber := s.first(f.operand).Float()
				w.scale, ok = w.scale*x, isNumber
			case f.op == "":
				w.weights, ok = append(w.weights, weight{f.operand, arg.coerced}), isColumn(f.operand)
			case size(f.against.shape()) == 1 && arg.coerced:
				t := test{f.operand, f.op, s.first(f.against)}
				w.tests, ok = append(w.tests, t), isColumn(f.operand) && t.fits()
			default:
				ok = false
			}
			if !ok {
				return w, false
			}
		}
		if columns == len(w.weights)+len(w.tests) {
			return w, false
		}
	}
	for i, t := range w.tests {
		if t.op == "=" {
			w.tests[i], w.tests[w.equals] = w.tests[w.equals], t
			w.equals++
		}
	}
	return w, true
}

func (t *test) isBound() bool { return t.op != "=" && t.op != "<>" }

// fits reports whether coordinates can stand for the test.
func (t *test) fits() bool {
	kind := t.value.Kind()
	return kind == cell.KindNumber || kind != cell.KindError && !t.isBound()
}

// coordinate places a cell as [compare] would beside the test's value: by 15 digits, with text and
// logicals above every number, and with a blank equal to 0, "" and FALSE.
func (t *test) coordinate(index *rowIndex, v cell.Value) float64 {
	k := exactKey(v)
	k.x = significant(k.x)
	switch {
	case t.isBound() && k.kind > cell.KindNumber:
		return math.Inf(1)
	case t.isBound():
		return k.x
	case k.x == 0 && k.text == "" && (k.kind == t.value.Kind() || t.value.Kind() == cell.KindBlank):
		k = key{}
	}
	return index.label(k)
}

// identity names the index, and returns the row of the sheet from which its blocks count.
func (s *scope) identity(w *weighing) (identity []byte, top int) {
	var id printer
	top = -1
	column := func(o operand) {
		if o.page == nil {
			id.ints(-1)
			id.text(fmt.Sprintf("%p", &o.grid.Cells[0]))
			return
		}
		s.settle(o.reference)
		if top < 0 {
			top = o.Top
		}
		id.ints(o.Left, o.Top-top)
		id.text(o.page.Name)
	}
	shared := false
	for _, c := range w.weights {
		column(c.operand)
		id.ints(int(boolByte(c.coerced)))
		shared = shared || c.page == nil
	}
	for _, t := range w.tests {
		column(t.operand)
		id.text(t.op)
		id.ints(int(t.value.Kind()))
		shared = shared || t.page == nil
	}
	if shared { // an array does not slide with the ranges beside it
		id.ints(top)
	}
	id.ints(len(w.weights), len(w.tests), int(w.marks))
	id.text("SUMPRODUCT")
	return id.key, max(top, 0)
}

// sumByIndex answers a SUMPRODUCT that has the form of a weighing, unless too few have been like it.
func (s *scope) sumByIndex(args []product) (cell.Value, bool) {
	w, ok := s.weigh(args)
	if !ok {
		return cell.Value{}, false
	}
	var sum tally
	found, _, ok := s.sift(&w, func(tree *sieve, windows []window) { tree.addTo(&sum, windows) })
	return cmp.Or(found.first, number(w.scale*sum.sum)), ok && !found.unclear
}

// sift visits the trees that make up a weighing's rows, unless too few have been like it. It returns the
// errors among them, and the number that it gives to the first row.
func (s *scope) sift(w *weighing, visit func(*sieve, []window)) (all faults, top int, ok bool) {
	identity, top := s.identity(w)
	index := s.rowIndex(identity, w)
	if index == nil {
		return all, top, false
	}
	windows := make([]window, len(w.tests))
	for i, t := range w.tests {
		windows[i] = everywhere.narrowed(t.op, t.coordinate(index, t.value))
	}
	var found faults
	place := func(row int, p *point) bool {
		f := s.weighRow(w, index, row-top, p)
		found.join(f)
		if w.marks != products {
			x, _ := p.value.Float()
			p.value = cell.Value{}
			if f == (faults{}) && (x == 1 || x != 0 && w.marks == nonZero) {
				p.value = count(row)
			}
		}
		return true
	}
	at := make([]float64, len(windows))
	loose := sieve{low: at, high: at, points: []point{{at: at}}} // a tree of one row, which is not kept
	cutUp(top, top+w.rows, w.rows, func(b block) bool {
		found = index.faults[b]
		if b.size == 1 {
			place(b.start, &loose.points[0])
			loose.tally = tally{}
			loose.tally.add(loose.points[0].value)
			visit(&loose, windows)
		} else {
			visit(s.sieveOf(index, b, len(windows), w.equals, place), windows)
		}
		if found != (faults{}) {
			put(&index.faults, b, found)
			all.join(found)
		}
		return true
	})
	return all, top, true
}

// weighRow makes a point of a row, counting from the top of the columns.
func (s *scope) weighRow(w *weighing, index *rowIndex, row int, to *point) (f faults) {
	for i := range w.tests {
		v := w.tests[i].cellAt(row)
		to.at[i] = w.tests[i].coordinate(index, v)
		if isError(v) {
			f.join(faults{first: v})
		}
	}
	product := 1.0
	for _, c := range w.weights {
		v := c.cellAt(row)
		x, isNumber := v.Float()
		if c.coerced || isError(v) {
			x, v = s.toNumber(v)
			f.join(faults{first: v})
		} else if !isNumber {
			x = 0
		}
		product *= x
	}
	to.value = cell.Number(product)
	f.unclear = f.unclear || isError(to.value)
	return f
}
