package normal

import (
	"math"
	"testing"
)

// The bound is the one that CDF states: rounding x² alone costs 1e-16·x².
func TestCDFMatchesErfc(t *testing.T) {
	for x := -37.0; x < 9; x += 0.00137 {
		want := 0.5 * math.Erfc(-x/math.Sqrt2)
		if got := CDF(x); math.Abs(got/want-1) > 4e-15*(1+x*x) {
			t.Fatalf("CDF(%v) = %v, want %v", x, got, want)
		}
		if got := ScaledCDF(3, x); math.Abs(got/want/math.Exp(3)-1) > 1e-12 {
			t.Fatalf("ScaledCDF(3, %v) = %v", x, got)
		}
	}
	if CDF(math.Inf(1)) != 1 || CDF(math.Inf(-1)) != 0 {
		t.Error("the limits are wrong")
	}
}
