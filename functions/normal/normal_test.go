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

// A central difference with this step is off by step²·(x² − 1)/6 of the density, under 2e-7 here.
func TestPDFIsTheSlopeOfCDF(t *testing.T) {
	const step = 1e-4
	for x := -10.0; x < 2; x += 0.37 {
		if slope := (CDF(x+step) - CDF(x-step)) / (2 * step); !(math.Abs(PDF(x)/slope-1) < 2e-7) {
			t.Errorf("PDF(%v) = %v, want %v", x, PDF(x), slope)
		}
	}
}
