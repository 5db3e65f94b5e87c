package gauss

import (
	"math"
	"testing"
)

// A rule of n nodes that integrates every power below 2n is the Gauss rule, since
// there is only one. The tolerance is rounding: a power k multiplies a node's by k.
func TestEverySizeIsExactForItsDegree(t *testing.T) {
	sizes := []int{500, 1000}
	for n := 1; n <= 200; n++ {
		sizes = append(sizes, n)
	}
	for _, n := range sizes {
		nodes := Legendre(n)
		if len(nodes) != n {
			t.Fatalf("%d nodes, want %d", len(nodes), n)
		}
		moments := make([]float64, 2*n)
		last := 0.0
		for _, node := range nodes {
			if !(last < node.X && node.X < 1 && node.W > 0) {
				t.Fatalf("size %d: node %v follows %v", n, node, last)
			}
			last = node.X
			term := node.W
			for k := range moments {
				moments[k] += term
				term *= node.X
			}
		}
		for k, got := range moments {
			if !(math.Abs(got*float64(k+1)-1) <= 2e-15*float64(k+10)) {
				t.Fatalf("size %d: x^%d integrates to %v, want 1/%d", n, k, got, k+1)
			}
		}
	}
}

func TestNoNodes(t *testing.T) {
	if nodes := append(Legendre(0), Legendre(-1)...); len(nodes) > 0 {
		t.Errorf("got %v", nodes)
	}
}

func TestIntegrateSplitsAtBreaks(t *testing.T) {
	kink := func(x float64) float64 { return math.Abs(x - 1) }
	if got := Integrate(kink, 0, 3, 7, 1, -2, 1); math.Abs(got-2.5) > 1e-14 {
		t.Errorf("a kink integrates to %v, want 2.5", got)
	}
	// Twelve nodes on pieces of at most four deviations leave under 1e-10 of a bell.
	bell := func(x float64) float64 { return math.Exp(-(x - 3) * (x - 3) / (2 * 0.01 * 0.01)) }
	if got, want := Integrate(bell, -50, 50, Around(3, 0.01)...), 0.01*math.Sqrt(2*math.Pi); math.Abs(got/want-1) > 1e-10 {
		t.Errorf("a narrow bell integrates to %v, want %v", got, want)
	}
}
