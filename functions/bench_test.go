package functions

import (
	"testing"

	"snell/functions/cell"
)

func benchmark(b *testing.B, name string, args ...any) {
	f, grids := Named(name), Example{Args: args}.Grids()
	b.ReportAllocs()
	for b.Loop() {
		if result := f.Call(b.Context(), grids...); result.Cells[0].Kind() == cell.KindError {
			b.Fatal(result.Cells[0].Failure())
		}
	}
}

func BenchmarkSimulatedPut(b *testing.B) {
	benchmark(b, "LSMVALUE", "put", 36, 40, 1, 0.06, 0, 0.2, 50, nil, "paths=100000")
}

func BenchmarkMaxCallOfFive(b *testing.B) {
	benchmark(b, "LSMVALUE", "maxcall", []any{100, 100, 100, 100, 100}, 100, 3, 0.05, 0.1, 0.2, 9)
}

func BenchmarkDividendPut(b *testing.B) {
	benchmark(b, "AMERPUT", 100, 100, 1, 0.05, 0, 0.25, [][]any{{0.1, 0.5}, {0.35, 0.5}, {0.6, 0.5}, {0.85, 0.5}})
}

func BenchmarkGrowingCap(b *testing.B) {
	benchmark(b, "CAPPEDCALL", 100, 100, 120, 1, 0.05, 0.03, 0.3, 0.02)
}

func BenchmarkKnockOut(b *testing.B) {
	benchmark(b, "AMERBARRIER", "put", "up-out", 100, 100, 120, 1, 0.05, 0, 0.3)
}

func BenchmarkLookback(b *testing.B) {
	benchmark(b, "AMERLOOKBACK", "call", 100, 100, 105, 1, 0.05, 0.02, 0.3)
}
