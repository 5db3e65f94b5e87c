package regress

import "slices"

// MaxDegree is the highest degree of a spline.
const MaxDegree = 3

// Spline is a B-spline basis. It spans the same functions as Carriere's q-spline (5.11),
// with a far better conditioned least-squares problem.
type Spline struct {
	degree int
	knots  []float64 // the ends included
	// pieces holds, for each interval, its degree+1 B-splines as polynomials in the
	// distance from the interval's start.
	pieces [][MaxDegree + 1][MaxDegree + 1]float64
}

// Quantiles returns up to count+1 distinct points that cut a sorted sample into equal parts.
func Quantiles(sorted []float64, count int) []float64 {
	var knots []float64
	last := len(sorted) - 1
	for j := range count + 1 {
		if x := sorted[j*last/count]; j == 0 || x > knots[len(knots)-1]+1e-9*(sorted[last]-sorted[0]) {
			knots = append(knots, x)
		}
	}
	return knots
}

// NewSpline returns the basis on rising knots. With one knot, it is a constant.
func NewSpline(knots []float64, degree int) *Spline {
	if len(knots) < 2 {
		knots, degree = []float64{knots[0], knots[0] + 1}, 0
	}
	s := &Spline{degree: degree, knots: knots, pieces: make([][MaxDegree + 1][MaxDegree + 1]float64, len(knots)-1)}
	knot := func(i int) float64 { return knots[min(max(i, 0), len(knots)-1)] }
	for i := range s.pieces {
		// The recurrence of Cox and de Boor, on coefficients.
		b := &s.pieces[i]
		b[0][0] = 1
		for d := 1; d <= degree; d++ {
			var next [MaxDegree + 1][MaxDegree + 1]float64
			for j := range d {
				from, to := knot(i+j+1-d), knot(i+j+1)
				for power, c := range b[j][:d] {
					c /= to - from
					next[j][power] += c * (to - knots[i])
					next[j][power+1] -= c
					next[j+1][power] += c * (knots[i] - from)
					next[j+1][power+1] += c
				}
			}
			*b = next
		}
	}
	return s
}

// Size is the number of basis functions.
func (s *Spline) Size() int { return len(s.pieces) + s.degree }

// Order is the number of them that are not 0 at any one point.
func (s *Spline) Order() int { return s.degree + 1 }

// At returns the index of the first function that is not 0 at x, and the values from it
// on. Beyond the knots each goes on as a straight line.
func (s *Spline) At(x float64) (first int, values [MaxDegree + 1]float64) {
	inner := s.knots[1 : len(s.knots)-1]
	if len(inner) > 16 {
		first, _ = slices.BinarySearch(inner, x)
	} else {
		for _, knot := range inner {
			if x > knot {
				first++
			}
		}
	}
	t, beyond := x-s.knots[first], 0.0
	if width := s.knots[first+1] - s.knots[first]; t > width {
		t, beyond = width, t-width
	} else if t < 0 {
		t, beyond = 0, t
	}
	for j := range s.degree + 1 {
		c := &s.pieces[first][j]
		if values[j] = c[0] + t*(c[1]+t*(c[2]+t*c[3])); beyond != 0 {
			values[j] += beyond * (c[1] + t*(2*c[2]+3*t*c[3]))
		}
	}
	return first, values
}
