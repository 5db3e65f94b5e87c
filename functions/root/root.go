// Package root finds where a function of one variable crosses zero, or peaks.
// It is in the numerics layer. Each search keeps a bracket, and its comment names its method.
package root

import (
	"errors"
	"math"
)

// The ways in which a search finds no root.
var (
	ErrAbove = errors.New("the function is still negative at the highest value allowed")
	ErrBelow = errors.New("the function is positive at every value tried")
)

// Search says where to look and when to stop.
type Search struct {
	Guess float64 // in (0, High]
	Slope float64 // an estimate of the derivative at Guess
	High  float64
	// LastStep is the relative size of an interpolation step that ends the search.
	// Convergence is nearly quadratic, so the error left is far smaller.
	LastStep float64
}

// lowest ends a search that heads for 0.
const lowest = 1e-12

// Rising returns the x in (0, s.High] at which f crosses zero. It takes a Newton
// step, a secant step, and then steps of inverse quadratic interpolation; any that
// leaves the bracket, or fails to shrink the steps, gives way to bisection, so the
// search always ends. f may be −Inf or +Inf, and may have flat stretches and jumps.
func Rising(s Search, f func(x float64) (float64, error)) (float64, error) {
	var x, y [3]float64 // the latest first
	low, high := 0.0, math.Inf(1)
	steps := [2]float64{high, high}
	for n, next := 0, s.Guess; ; n++ {
		value, err := f(next)
		switch {
		case err != nil || value == 0:
			return next, err
		case value > 0:
			high = next
		default:
			low = next
		}
		x, y = [3]float64{next, x[0], x[1]}, [3]float64{value, y[0], y[1]}

		step := -value / s.Slope
		if n > 0 {
			perY := (x[0] - x[1]) / (y[0] - y[1])
			step = -value * perY
			if bend := (perY - (x[1]-x[2])/(y[1]-y[2])) / (y[0] - y[2]) * y[0] * y[1]; n > 1 && math.Abs(bend) < math.Abs(step) {
				step += bend
			}
		}
		next = x[0] + step
		size := math.Abs(step)
		// A small step is believed only between points that are close, or it may be a steep chord's.
		// It is measured against x, since on a flat stretch the next point is infinite.
		if n > 0 && size <= s.LastStep*x[0] && math.Abs(x[0]-x[1]) <= 0.01*x[0] && low <= next && next <= high {
			return min(next, s.High), nil
		}
		switch {
		case low >= s.High:
			return 0, ErrAbove
		case high <= lowest:
			return 0, ErrBelow
		case high-low <= 1e-14*low:
			return high, nil
		case n == 0 && size < s.LastStep*x[0]: // far enough for the secant to be more than rounding
			next = x[0] - math.Copysign(s.LastStep*x[0], value)
		case !(max(low, x[0]/4) < next && next < min(high, 4*x[0]) && size < steps[1]/2):
			next = bisect(low, high)
		}
		next = min(next, s.High)
		steps = [2]float64{math.Abs(next - x[0]), steps[0]}
	}
}

// bisect halves the bracket in the logarithm, or widens it if it is open.
func bisect(low, high float64) float64 {
	switch {
	case low == 0:
		return high / 2
	case math.IsInf(high, 1):
		return 2 * low
	}
	return math.Sqrt(low * high)
}

// Between returns a point within 1e-12·|b − a| of where f changes sign, given its
// values fa and fb at the ends, which have opposite signs. It is regula falsi that
// halves the value at an end which stays put (the Illinois rule).
func Between(f func(x float64) float64, a, b, fa, fb float64) float64 {
	tolerance := 1e-12 * math.Abs(b-a)
	for range 100 {
		x := b - fb*(b-a)/(fb-fa)
		if !(math.Abs(x-b) > tolerance) {
			break
		}
		fx := f(x)
		if (fx > 0) != (fb > 0) {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = x, fx
	}
	return b
}

// Summit returns where a function with one maximum on [a, b] has it, to within this
// share of the interval, by golden section.
func Summit(f func(x float64) float64, a, b, share float64) float64 {
	const golden = math.Phi - 1
	left, right := b-golden*(b-a), a+golden*(b-a)
	fLeft, fRight := f(left), f(right)
	for width := 1.0; width > share; width *= golden {
		if fLeft >= fRight {
			b, right, fRight = right, left, fLeft
			left = b - golden*(b-a)
			fLeft = f(left)
		} else {
			a, left, fLeft = left, right, fRight
			right = a + golden*(b-a)
			fRight = f(right)
		}
	}
	return (a + b) / 2
}
