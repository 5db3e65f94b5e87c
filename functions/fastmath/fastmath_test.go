package fastmath

import (
	"math"
	"math/rand/v2"
	"testing"
)

// Package math is within one unit of the last place, 2.2e-16, and ours within three.
func TestAgainstStandardLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500_000 {
		x := random.NormFloat64() * math.Pow(10, -12+14.3*random.Float64())
		want := math.Exp(x)
		if got := Exp(x); got != want && math.Abs(got/want-1) > 9e-16 {
			t.Fatalf("Exp(%v) = %v, want %v", x, got, want)
		}
		if got, want := Log(want), math.Log(want); got != want && !(math.Abs(got/want-1) <= 9e-16) {
			t.Fatalf("Log(exp(%v)) = %v, want %v", x, got, want)
		}
	}
	if Exp(0) != 1 || Log(1) != 0 || Exp(-800) != 0 || !math.IsInf(Exp(800), 1) || !math.IsInf(Log(0), -1) || !math.IsNaN(Log(-1)) || !math.IsNaN(Exp(math.NaN())) {
		t.Error("a special value is wrong")
	}
}

var sink float64

// BenchmarkBesideMath times independent calls, as the inner loops make them.
func BenchmarkBesideMath(b *testing.B) {
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, 1024)
	for i := range x {
		x[i] = 0.1 + 5*random.Float64()
	}
	for _, c := range []struct {
		name string
		f    func(float64) float64
	}{{"Exp", Exp}, {"math.Exp", math.Exp}, {"Log", Log}, {"math.Log", math.Log}} {
		b.Run(c.name, func(b *testing.B) {
			for i := range b.N {
				sink = c.f(x[i%1024])
			}
		})
	}
}
