package boundary

//go:generate go run ./gen -out table.bin

import (
	_ "embed"
	"encoding/binary"
	"math"
	"sync"

	"snell/functions/chebyshev"
	"snell/functions/kernel"
)

// The table is a binary tree for each chart, written root first. A node begins
// with a byte: 0, 1 or 2 halves the box across that axis and is followed by the two
// halves; TileMark is followed by a count of terms (one byte), and for each its
// three degrees (a byte each) and its coefficients (little-endian float32).
// A tile with no terms is a gap, which is left to the solver.
//
//go:embed table.bin
var tableBytes string

// TileMark begins a tile in the table's file.
const TileMark = 3

// node is a branch of the tree, or a leaf if tile is set.
type node struct {
	axis  int
	cut   float64
	child [2]*node
	tile  *tile
}

type tile struct {
	box           Box
	middle, scale Point
	// terms unpacks the series on first use, which keeps the first price quick.
	terms func() []kernel.Term
}

// packedTerm is the bytes of a term in the table's file.
const packedTerm = 3 + 4*kernel.Width

var table = sync.OnceValue(func() (roots [Charts]*node) {
	rest := tableBytes
	for ch := range Charts {
		roots[ch] = decode(&rest, ch.Domain())
	}
	return roots
})

func decode(rest *string, box Box) *node {
	take := func(n int) (head string) {
		head, *rest = (*rest)[:n], (*rest)[n:]
		return head
	}
	if axis := int(take(1)[0]); axis != TileMark {
		lower, upper := box.Halves(axis)
		return &node{axis: axis, cut: upper.Low[axis], child: [2]*node{decode(rest, lower), decode(rest, upper)}}
	}
	packed := take(packedTerm * int(take(1)[0]))
	t := &tile{box: box, middle: box.At(Point{}), terms: sync.OnceValue(func() []kernel.Term { return unpack([]byte(packed)) })}
	for i := range t.scale {
		t.scale[i] = 2 / (box.High[i] - box.Low[i])
	}
	return &node{tile: t}
}

func unpack(packed []byte) []kernel.Term {
	terms := make([]kernel.Term, len(packed)/packedTerm)
	for i := range terms {
		own := packed[i*packedTerm:]
		copy(terms[i].Degree[:], own[:3])
		for j := range terms[i].Coefficient {
			terms[i].Coefficient[j] = math.Float32frombits(binary.LittleEndian.Uint32(own[3+4*j:]))
		}
	}
	return terms
}

var (
	timeNodes     = chebyshev.Extrema(kernel.Width)
	timeTransform = chebyshev.FromExtrema(kernel.Width)
)

// Time returns the τ of column j of the table. The times are the Chebyshev
// extrema in the cube root of τ, without τ = 0, where the depth is 0.
// The last column is today.
func Time(j int) float64 { return math.Pow((timeNodes[j+1]+1)/2, 3) }

// Mix returns the weights that interpolate the table's columns at τ.
func Mix(tau float64) kernel.Row {
	var w [kernel.Width + 1]float64
	timeTransform.Weights(w[:], 2*math.Cbrt(tau)-1)
	return kernel.Row(w[1:])
}

// Entry is a boundary read from the table.
type Entry struct {
	// Depths holds, at each Time, the polynomial in ∛τ that is closest to y for the
	// purpose of pricing. It equals y today, but elsewhere only on average.
	Depths kernel.Row

	put   Put
	chart Chart
	at    Point
	tile  *tile
	basis kernel.Basis
}

// Today returns y(1).
func (e *Entry) Today() float64 { return e.Depths[kernel.Width-1] }

// Lookup fills e with the put's boundary, and reports whether the table covers it.
// It takes p.LogLimit(), which its callers have at hand.
func Lookup(e *Entry, p Put, logLimit float64) bool {
	e.put = p
	e.chart, e.at = p.locate(logLimit)
	if d := &domains[e.chart]; !(e.at[0] <= d.High[0] && d.Low[1] <= e.at[1] && e.at[1] <= d.High[1]) {
		return false
	}
	n := table()[e.chart]
	for n.tile == nil {
		half := 0
		if e.at[n.axis] >= n.cut {
			half = 1
		}
		n = n.child[half]
	}
	return e.read(n.tile)
}

// Nudge moves the entry to a put very close to its own. It stays on the same tile, so that the
// difference holds none of the table's error, and reports false if the put is in another chart.
func (e *Entry) Nudge(p Put, logLimit float64) bool {
	chart, at := p.locate(logLimit)
	if chart != e.chart {
		return false
	}
	e.put, e.at = p, at
	return e.read(e.tile)
}

func (e *Entry) read(t *tile) bool {
	terms := t.terms()
	if len(terms) == 0 {
		return false
	}
	e.tile = t
	for i := range e.basis {
		chebyshev.Basis(e.basis[i][:], (e.at[i]-t.middle[i])*t.scale[i])
	}
	kernel.Series(&e.Depths, terms, &e.basis)
	return true
}

// Gradient returns the derivatives of Σ weights[j]·Depths[j] in v, a and c, in
// the fields of those names, by differentiating the tile's series.
func (e *Entry) Gradient(weights *kernel.Row) Put {
	var slope Point
	var row kernel.Row
	t := e.tile
	for i := range slope {
		basis := e.basis
		chebyshev.Slopes(basis[i][:], basis[i][1]) // T₁(x) = x
		kernel.Series(&row, t.terms(), &basis)
		sum := 0.0
		for j, w := range weights {
			sum += w * row[j]
		}
		slope[i] = sum * t.scale[i]
	}
	return e.put.gradient(e.chart, e.at, slope)
}
