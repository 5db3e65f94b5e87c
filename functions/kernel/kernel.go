// Package kernel holds the inner loops of a price: summing a tile of the
// boundary table, integrating the early-exercise premium, and the sums of Gaussians
// and of normal tails that carry a value from one ex-date to the one before. It is in
// the numerics layer. Each loop exists in portable Go and in AVX2+FMA assembly, which
// is chosen at run time. The two agree to about 1e-12, not bit for bit.
package kernel

//go:generate go run ./gen -out avx2_amd64.s -stubs avx2_amd64.go -pkg kernel

import "os"

const (
	// Width is the number of times at which the table holds each boundary.
	Width = 12
	// Degrees is the number of Chebyshev polynomials along each axis of a tile.
	Degrees = 9
	// Lanes is the number of quadrature nodes that are worked on together.
	Lanes = 4
)

// Row is a boundary at the table's times.
type Row [Width]float64

// Basis holds a set of polynomials evaluated on each of a tile's three axes.
type Basis [3][Degrees]float64

// Term is one term of a tile's series: a product of three polynomials, whose
// degrees are below Degrees, times a coefficient for each time.
type Term struct {
	Coefficient [Width]float32
	Degree      [4]uint8 // the last is padding
}

// Vector is a number for each lane.
type Vector [Lanes]float64

// Block is four nodes of a quadrature rule over u in (0, 1).
type Block struct {
	U       Vector
	Root    Vector // √u
	InvRoot Vector // 1/√u
	Weight  Vector
	Mix     [Width]Vector // the depth at a node is Σ Mix[j]·Row[j]
}

// Put describes the premium integral of a put with strike 1 and a life of 1:
//
//	∫₀¹ a e^(−au) N(−d₂) − c S e^(−cu) N(−d₁) du,
//	d₂ = (Height + depth(u) + Drift·u)/√u,   d₁ = d₂ + v√u.
type Put struct {
	Height float64 // ln(S/X)/v
	Drift  float64 // (a − c)/v − v/2
	V      float64
	A      float64
	C      float64
	CS     float64 // c·S
}

// Parts are the pieces of the integrand on one block, from which its derivatives follow.
type Parts struct {
	D2           Vector
	StockTail    Vector // e^(−cu) N(−d₁)
	StockDensity Vector // e^(−cu) φ(d₁)
	CashTail     Vector // e^(−au) N(−d₂)
	CashDensity  Vector // e^(−au) φ(d₂)
}

// vectorised is whether the assembly runs. SNELL_KERNEL=portable turns it off.
var vectorised = hasAVX2 && os.Getenv("SNELL_KERNEL") != "portable"

// Name returns the kernel in use: "avx2" or "portable".
func Name() string {
	if vectorised {
		return "avx2"
	}
	return "portable"
}

// Series sets row to the sum of the terms, of which there is at least one.
func Series(row *Row, terms []Term, basis *Basis) {
	if vectorised {
		seriesAVX2(row, terms, basis)
		return
	}
	seriesPortable(row, terms, basis)
}

// Premium integrates over the blocks, of which there is at least one, with the
// boundary in depths. It needs |a| and |c| below 700.
func Premium(p *Put, blocks []Block, depths *Row) float64 {
	if vectorised {
		return premiumAVX2(p, blocks, depths, &approximations)
	}
	return premiumPortable(p, blocks, depths, nil)
}

// PremiumParts returns the same as Premium, and fills parts[i] for blocks[i].
func PremiumParts(p *Put, blocks []Block, depths *Row, parts []Parts) float64 {
	parts = parts[:len(blocks)]
	if vectorised {
		return premiumPartsAVX2(p, blocks, depths, &approximations, parts)
	}
	return premiumPortable(p, blocks, depths, parts)
}
