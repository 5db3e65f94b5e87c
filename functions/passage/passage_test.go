package passage

import (
	"math"
	"testing"

	"snell/functions/gauss"
	"snell/functions/normal"
	. "snell/internal/reference"
)

// quadrature is what the Gauss-Legendre panels leave, on figures of size 1.
const quadrature = 1e-8

var walks = []Walk{{0.2, 0.05, 0.3}, {0.2, -0.1, 0.3}, {-0.1, 0.03, 0.2}, {-0.3, -0.4, 0.02}, {1e-4, 0, 0.5}}

// With no drift, the reflection principle makes the chance of a touch twice that of ending beyond the level.
func TestReflection(t *testing.T) {
	for _, level := range []float64{0.25, -0.25} {
		Near(t, level, Walk{level, 0, 0.2}.Discounted(0, 4), 2*normal.CDF(-0.25/0.4), 1e-14)
	}
}

// Given for ever, E e^(−ρτ) is e^(−λh), where λ solves ½σ²λ² + mλ = ρ. Here λ is 2.
func TestPerpetualLimit(t *testing.T) {
	Near(t, "up", Walk{0.3, 0.01, 0.2}.Discounted(0.1, 1e4), math.Exp(-0.6), 1e-14)
	Near(t, "down", Walk{-0.3, 0.01, 0.2}.Discounted(0.06, 1e4), math.Exp(-0.6), 1e-14)
}

func TestTheIntegralMeetsTheClosedForm(t *testing.T) {
	for _, w := range walks {
		Near(t, w, w.Expect(1.5, func(s float64) float64 { return math.Exp(-0.07 * s) }), w.Discounted(0.07, 1.5), quadrature)
	}
}

// Below ρ = −m²/2σ² the closed form gives way to the integral, and the two must meet there.
func TestNegativeDiscount(t *testing.T) {
	w := Walk{0.2, 0.04, 0.2}
	Near(t, "across the change", w.Discounted(-0.02-1e-9, 2), w.Discounted(-0.02+1e-9, 2), quadrature)
}

func TestSurvivors(t *testing.T) {
	for _, w := range walks[:2] {
		Near(t, "all paths", w.Survives(2, -10)+w.Discounted(0, 2), 1, 1e-14)
		density := func(x float64) float64 { return w.Density(2, x) }
		Near(t, "those above −0.3", w.Survives(2, -0.3), gauss.Integrate(density, -0.3, w.Level, 0), quadrature)
		Near(t, "those above the level", w.Survives(2, 0.3), 0, 0)
	}
}

// The reflection's weight, e^(2hm/σ²), is e^(10⁷) here.
func TestNearlyCertainPaths(t *testing.T) {
	w := Walk{0.5, 0.1, 1e-4}
	Near(t, "in time", w.Discounted(0.04, 6), math.Exp(-0.2), quadrature)
	Near(t, "too late", w.Discounted(0.04, 4), 0, 1e-300)
	Near(t, "survival", w.Survives(4, 0), 1, 1e-14)
}
