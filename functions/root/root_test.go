package root

import (
	"io"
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

func TestRisingSaysWhyThereIsNoRoot(t *testing.T) {
	s := Search{Guess: 1, Slope: 1, High: 6, LastStep: 1e-6}
	for shift, want := range map[float64]error{-6.001: ErrAbove, 1e-9: ErrBelow} {
		if _, err := Rising(s, func(x float64) (float64, error) { return x + shift, nil }); err != want {
			t.Errorf("x%+g gives %v", shift, err)
		}
	}
	if _, err := Rising(s, func(float64) (float64, error) { return 1, io.EOF }); err != io.EOF {
		t.Errorf("the function's own error becomes %v", err)
	}
	jump, err := Rising(s, func(x float64) (float64, error) { return math.Copysign(math.Inf(1), x-math.Pi), nil })
	if err != nil || math.Abs(jump/math.Pi-1) > 1e-14 {
		t.Errorf("a jump is found at %v: %v", jump, err)
	}
}

// Each value may be a solution on a grid, so the order of convergence matters. From an error of
// 20%, orders of 2, 1.6 and then 1.8 pass 1e-6 in four steps; bisection would take eighteen.
func TestRisingIsQuick(t *testing.T) {
	for _, guess := range []float64{0.8, 1.2} {
		values := 0
		x, err := Rising(Search{Guess: guess, Slope: math.Exp(guess), High: 6, LastStep: 1e-6}, func(x float64) (float64, error) {
			values++
			return math.Exp(x) - math.E, nil
		})
		if err != nil || math.Abs(x-1) > 1e-10 || values > 5 {
			t.Errorf("from %v it found %v in %d values: %v", guess, x, values, err)
		}
	}
}

func TestBetweenAndSummit(t *testing.T) {
	for _, ends := range [][2]float64{{0.5, 4}, {4, 0.5}} {
		values := 0
		f := func(x float64) float64 { values++; return x*x*x - 2 }
		// Plain regula falsi gains a tenth of a digit a step here, and bisection needs 40 steps.
		if x := Between(f, ends[0], ends[1], f(ends[0]), f(ends[1])); math.Abs(x-math.Cbrt(2)) > 3.5e-12 || values > 20 {
			t.Errorf("on %v it found %v in %d values", ends, x, values)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		top, share := rapid.Float64Range(2, 7).Draw(t, "top"), rapid.Float64Range(1e-9, 0.1).Draw(t, "share")
		if x := Summit(func(x float64) float64 { return -math.Abs(x - top) }, 2, 7, share); math.Abs(x-top) > 5*share/2+1e-14 {
			t.Fatalf("got %v", x)
		}
	})
}
