package root

import (
	"math"
	"testing"
)

// Two equal values make the secant's step infinite, which once passed for a small one.
func TestRisingLeavesAFlatStretch(t *testing.T) {
	for _, guess := range []float64{0.01, 0.1, 0.29, 2} {
		x, err := Rising(Search{Guess: guess, Slope: 1.5, High: 6, LastStep: 1e-6}, func(x float64) (float64, error) {
			return max(x*x-0.09, -0.02), nil
		})
		if err != nil || math.Abs(x-0.3) > 1e-8 {
			t.Errorf("from %v the root is %v: %v", guess, x, err)
		}
	}
}
