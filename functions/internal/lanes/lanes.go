// Package lanes holds the inner loops of an alternating-direction scheme on a plane of
// values: applying its operators, solving its tridiagonal lines, and the floor of early
// exercise. It is in the numerics layer.
//
// Thomas's algorithm waits at each node for the one before, but the lines of a plane are
// independent, so four are solved at once, one in each lane of a vector. Lines down the
// columns lie that way in memory already; lines along the rows are transposed in registers.
// Each loop exists in portable Go and in AVX2+FMA assembly, which runs where package kernel's
// does. The two agree to rounding, not bit for bit.
package lanes

//go:generate go run ./gen -out avx2_amd64.s -stubs avx2_amd64.go -pkg lanes

import "snell/functions/kernel"

const (
	// Lanes is the number of columns that are worked on together.
	Lanes = 4
	// band is the number of rows that are solved together: two vectors, so that one's
	// arithmetic fills the other's waits.
	band = 2 * Lanes
)

var vectorised = kernel.Name() == "avx2"

// Stencil weighs a node's lower neighbour, the node and its upper neighbour.
type Stencil struct{ Low, Mid, High float64 }

// Times returns the stencil scaled by x.
func (s Stencil) Times(x float64) Stencil { return Stencil{s.Low * x, s.Mid * x, s.High * x} }

// Plus returns the sum of two stencils.
func (s Stencil) Plus(t Stencil) Stencil {
	return Stencil{s.Low + t.Low, s.Mid + t.Mid, s.High + t.High}
}

// Row holds the two stencils that act down a column, at one row.
type Row struct{ Bend, Slope Stencil }

// Column holds a column's multiple of Bend, and the two stencils that act along a row.
// Their weights beyond a row's ends must be 0.
type Column struct {
	Diffusion    float64
	Along, Mixed Stencil
}

// block is four columns, with each of their figures in a vector.
type block struct {
	diffusion    [Lanes]float64
	along, mixed [3][Lanes]float64
}

// Operator is three difference operators on a plane. At row i and column j, for a given carry,
//
//	A₁ = Diffusion[j]·Bend[i] + carry·Slope[i],   A₂ = Along[j],   A₀ = Slope[i] ⊗ Mixed[j].
//
// All are 0 on the first and last rows. A plane is a slice of Size values, row after row.
type Operator struct {
	// Width is the distance between rows: the columns, padded to whole vectors.
	Width int
	// Size is the length of a plane, whose rows are padded to whole bands, by at least one.
	Size int

	rows      []Row
	columns   []Column
	diffusion []float64
	blocks    []block
}

// NewOperator takes at least three rows and one column.
func NewOperator(rows []Row, columns []Column) *Operator {
	width := (len(columns) + Lanes - 1) / Lanes * Lanes
	o := &Operator{Width: width, Size: (len(rows)/band + 1) * band * width, rows: rows,
		columns: make([]Column, width), diffusion: make([]float64, width), blocks: make([]block, width/Lanes)}
	copy(o.columns, columns)
	for j, c := range o.columns {
		b, lane := &o.blocks[j/Lanes], j%Lanes
		o.diffusion[j], b.diffusion[lane] = c.Diffusion, c.Diffusion
		b.along[0][lane], b.along[1][lane], b.along[2][lane] = c.Along.Low, c.Along.Mid, c.Along.High
		b.mixed[0][lane], b.mixed[1][lane], b.mixed[2][lane] = c.Mixed.Low, c.Mixed.Mid, c.Mixed.High
	}
	return o
}

// Weights say how much of each term Apply takes.
type Weights struct{ Source, Cross, Straight, Carry float64 }

// dust is added to every value that Apply sets. Without it, what a solve spreads along a line
// of zeros decays into subnormal numbers, on which some processors are a hundred times slower.
const dust = 1e-150

// Apply sets the inner rows of out to Source·source + (Cross·A₀ + Straight·(A₁ + A₂)) w.
// out may be source, but not w.
func (o *Operator) Apply(out, source, w []float64, k Weights) {
	out, source, w = out[:o.Size], source[:o.Size], w[:o.Size]
	if !vectorised {
		o.applyPortable(out, source, w, k)
		return
	}
	// The assembly reads one value to each side of a vector, which on the first and last rows
	// may lie outside the plane. NewPlanes leaves room, and the weight there is 0.
	applyAVX2(out, source, w, o.rows, o.blocks, k.Source, k.Cross, k.Straight, k.Carry*k.Straight, dust)
}

// NewPlanes returns n planes of zeros. Only these may be the w of Apply.
func (o *Operator) NewPlanes(n int) [][]float64 {
	stride := o.Size + Lanes
	memory, planes := make([]float64, Lanes+n*stride), make([][]float64, n)
	for k := range planes {
		planes[k] = memory[Lanes+k*stride:][:o.Size]
	}
	return planes
}

// Combine sets out to Σ weights[k]·planes[k]. out may be one of them.
func (o *Operator) Combine(out []float64, weights [4]float64, planes [4][]float64) {
	out = out[:o.Size]
	a, b, c, d := planes[0][:len(out)], planes[1][:len(out)], planes[2][:len(out)], planes[3][:len(out)]
	if vectorised {
		combineAVX2(out, a, b, c, d, &weights)
		return
	}
	for at := range out {
		out[at] = weights[0]*a[at] + weights[1]*b[at] + weights[2]*c[at] + weights[3]*d[at]
	}
}

// Floor ends a step of length dt by Ikonen and Toivanen's splitting. With held = w + change −
// dt·pressure, it sets w to max(held, floors[row]) and pressure to (w − held)/dt.
func (o *Operator) Floor(w, change, pressure, floors []float64, dt float64) {
	w, change, pressure, floors = w[:o.Size], change[:o.Size], pressure[:o.Size], floors[:len(o.rows)]
	if vectorised {
		floorAVX2(w, change, pressure, floors, o.Width, dt, 1/dt)
		return
	}
	o.floorPortable(w, change, pressure, floors, dt)
}

// Rows returns the number of rows, without the padding.
func (o *Operator) Rows() int { return len(o.rows) }
