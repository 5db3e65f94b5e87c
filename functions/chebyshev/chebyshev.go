// Package chebyshev interpolates smooth functions on [−1, 1] by series in the
// polynomials Tₖ(cos θ) = cos kθ.
// It is in the numerics layer.
//
// Coefficients come from the polynomials' discrete orthogonality, as a matrix of cosines:
// the series here are too short for a fast transform to pay.
package chebyshev

import "math"

// Roots returns the n zeros of Tₙ in rising order. They exclude ±1.
func Roots(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = -math.Cos(math.Pi * (float64(i) + 0.5) / float64(n))
	}
	return x
}

// Extrema returns the n+1 extrema of Tₙ in rising order. They include ±1.
func Extrema(n int) []float64 {
	x := make([]float64, n+1)
	for i := range x {
		x[i] = -math.Cos(math.Pi * float64(i) / float64(n))
	}
	return x
}

// Basis sets t[k] = Tₖ(x). It needs len(t) ≥ 2.
func Basis(t []float64, x float64) {
	older, last := 1.0, x
	t[0], t[1] = older, last
	for k := 2; k < len(t); k++ {
		older, last = last, 2*x*last-older
		t[k] = last
	}
}

// Slopes sets t[k] = Tₖ′(x), which is k·Uₖ₋₁(x).
func Slopes(t []float64, x float64) {
	older, last := 0.0, 1.0
	t[0] = 0
	for k := 1; k < len(t); k++ {
		t[k] = float64(k) * last
		older, last = last, 2*x*last-older
	}
}

// Eval returns Σ c[k]·Tₖ(x) by Clenshaw's recurrence.
func Eval(c []float64, x float64) float64 {
	var b1, b2 float64
	for k := len(c) - 1; k > 0; k-- {
		b1, b2 = c[k]-b2+2*x*b1, b1
	}
	return c[0] - b2 + x*b1
}

// Transform is a square matrix that turns values at a set of points into the
// coefficients of the series through them.
type Transform [][]float64

// FromRoots returns the transform for values at Roots(n).
func FromRoots(n int) Transform {
	m := sampled(Roots(n), 2/float64(n))
	for i := range n {
		m[0][i] /= 2
	}
	return m
}

// FromExtrema returns the transform for values at Extrema(n).
func FromExtrema(n int) Transform {
	m := sampled(Extrema(n), 2/float64(n))
	for i := range n + 1 {
		m[0][i] /= 2
		m[n][i] /= 2
		m[i][0] /= 2
		m[i][n] /= 2
	}
	return m
}

// sampled returns the matrix scale·Tₖ(x[i]).
func sampled(x []float64, scale float64) Transform {
	m := make(Transform, len(x))
	for k := range m {
		m[k] = make([]float64, len(x))
	}
	t := make([]float64, len(x))
	for i := range x {
		Basis(t, x[i])
		for k := range m {
			m[k][i] = scale * t[k]
		}
	}
	return m
}

// Apply writes the coefficients of the series through values into c.
func (m Transform) Apply(c, values []float64) {
	for k, row := range m {
		sum := 0.0
		for i, y := range values {
			sum += row[i] * y
		}
		c[k] = sum
	}
}

// Weights sets w so that the series through any values is Σ w[i]·values[i] at x.
func (m Transform) Weights(w []float64, x float64) {
	clear(w)
	older, t := x, 1.0 // T₋₁ = T₁
	for _, row := range m {
		for i := range w {
			w[i] += row[i] * t
		}
		older, t = t, 2*x*t-older
	}
}

// Powers returns p such that Σ p[k]·xᵏ interpolates f at Roots(n). The change of
// basis loses accuracy unless f's series decays faster than 2.4⁻ᵏ.
func Powers(f func(float64) float64, n int) []float64 {
	values := Roots(n)
	for i, x := range values {
		values[i] = f(x)
	}
	c := make([]float64, n)
	FromRoots(n).Apply(c, values)

	p := make([]float64, n)
	older, t := make([]float64, n+1), make([]float64, n+1)
	older[1], t[0] = 1, 1
	for k := range n {
		for i := range p {
			p[i] += c[k] * t[i]
		}
		older[0] = -older[0]
		for i := range n {
			older[i+1] = 2*t[i] - older[i+1]
		}
		older, t = t, older
	}
	return p
}
