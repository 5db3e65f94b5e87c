package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"snell/functions/normal"
)

// The bounds are those stated in constants.go; the truth is the standard library's erfc.
func TestTailMatchesErfc(t *testing.T) {
	for d := -12.0; d <= 34; d += 1.0 / 64 {
		for _, decay := range []float64{-3, 0, 0.07, 2} {
			tail, density := discountedTail(d, decay)
			if e := math.Abs(tail/(math.Exp(-decay)*normal.CDF(-d)) - 1); e > 2e-10 {
				t.Fatalf("tail at %g is off by %.1e", d, e)
			}
			if e := math.Abs(density/(math.Exp(-decay)*normal.PDF(d)) - 1); e > 2e-12 {
				t.Fatalf("density at %g is off by %.1e", d, e)
			}
		}
	}
	if tail, _ := discountedTail(1e9, 0); tail < 0 || tail > 1e-270 {
		t.Errorf("the far tail is %g", tail)
	}
}

func randomWork(random *rand.Rand) (terms []Term, basis Basis, p Put, blocks []Block) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	terms = make([]Term, 1+random.IntN(120))
	for i := range terms {
		for j := range Width {
			terms[i].Coefficient[j] = float32(between(-1, 1) / float64(1+i*i))
		}
		for axis := range 3 {
			terms[i].Degree[axis] = uint8(random.IntN(Degrees))
			basis[axis][i%Degrees] = between(-1, 1)
		}
	}
	p = Put{Height: between(-5, 9), Drift: between(-5, 5), V: between(0, 4), A: between(0, 2), C: between(-1, 2), CS: between(-1, 2)}
	blocks = make([]Block, 1+random.IntN(12))
	for i := range blocks {
		b := &blocks[i]
		for l := range Lanes {
			u := math.Exp(between(-6, 0))
			b.U[l], b.Root[l], b.InvRoot[l], b.Weight[l] = u, math.Sqrt(u), 1/math.Sqrt(u), between(0, u/8)
			for j := range Width {
				b.Mix[j][l] = between(-0.2, 0.3)
			}
		}
	}
	return terms, basis, p, blocks
}

// The kernels differ only in fused rounding and the order of sums: a few units
// in the last place of numbers near 1, times up to 1/√u = 20 in d₂.
func TestAssemblyMatchesPortable(t *testing.T) {
	if !hasAVX2 {
		t.Skip("this processor has no AVX2")
	}
	const tolerance = 2e-13
	same := func(what string, got, want []float64) {
		t.Helper()
		for i := range want {
			if !(math.Abs(got[i]-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
				t.Fatalf("%s[%d]: assembly %v, portable %v", what, i, got[i], want[i])
			}
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		terms, basis, p, blocks := randomWork(random)
		var fast, plain Row
		seriesAVX2(&fast, terms, &basis)
		seriesPortable(&plain, terms, &basis)
		same("series", fast[:], plain[:])

		fastParts, plainParts := make([]Parts, len(blocks)), make([]Parts, len(blocks))
		premium := premiumAVX2(&p, blocks, &plain, &approximations)
		if withParts := premiumPartsAVX2(&p, blocks, &plain, &approximations, fastParts); withParts != premium {
			t.Fatalf("the premium is %v with its parts and %v without", withParts, premium)
		}
		same("premium", []float64{premium}, []float64{premiumPortable(&p, blocks, &plain, plainParts)})
		for i, want := range plainParts {
			got := fastParts[i]
			same("d2", got.D2[:], want.D2[:])
			same("cash tail", got.CashTail[:], want.CashTail[:])
			same("cash density", got.CashDensity[:], want.CashDensity[:])
			same("stock tail", got.StockTail[:], want.StockTail[:])
			same("stock density", got.StockDensity[:], want.StockDensity[:])
		}
	}
}
