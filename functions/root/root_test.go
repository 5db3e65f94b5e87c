package root

import (
	"math"
	"testing"

	"pgregory.net/rapid"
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

// Powers are as flat or as steep near their root as any price is in the vol.
func TestRisingFindsTheRootOfAnyPower(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, power := rapid.Float64Range(0.01, 5.9).Draw(t, "root"), rapid.Float64Range(0.2, 8).Draw(t, "power")
		s := Search{Guess: rapid.Float64Range(0.01, 6).Draw(t, "guess"), Slope: rapid.Float64Range(0.01, 100).Draw(t, "slope"), High: 6, LastStep: 1e-6}
		got, err := Rising(s, func(x float64) (float64, error) {
			if !(0 < x && x <= s.High) {
				t.Fatalf("it tried %v", x)
			}
			return math.Pow(x/want, power) - 1, nil
		})
		// The last step is at most 1e-6 of x, on a chord of at most 1% of it, whose slope is then within 4% of the tangent's.
		if err != nil || !(math.Abs(got/want-1) < 4e-8) {
			t.Fatalf("got %v: %v", got, err)
		}
	})
}
