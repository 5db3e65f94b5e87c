package regress

import (
	"math"
	"slices"
)

// MaxDegree is the highest degree of a spline.
const MaxDegree = 3

// Spline is a B-spline basis. It spans the same functions as Carriere's q-spline (5.11),
// with a far better conditioned least-squares problem.
type Spline struct {
	degree int
	knots  []float64 // the ends included
	// pieces holds, for each interval, its degree+1 B-splines as polynomials in the
	// distance from the interval's start.
	pieces [][MaxDegree + 1]cubic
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
	s := &Spline{degree: degree, knots: knots, pieces: make([][MaxDegree + 1]cubic, len(knots)-1)}
	knot := func(i int) float64 { return knots[min(max(i, 0), len(knots)-1)] }
	for i := range s.pieces {
		// The recurrence of Cox and de Boor, on coefficients.
		b := &s.pieces[i]
		b[0][0] = 1
		for d := 1; d <= degree; d++ {
			var next [MaxDegree + 1]cubic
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
	first, t, beyond := s.locate(x)
	for j := range s.degree + 1 {
		values[j] = s.pieces[first][j].at(t, beyond)
	}
	return first, values
}

// cubic is a polynomial in the distance from the start of an interval.
type cubic [MaxDegree + 1]float64

// at returns its value at t, continued along its tangent for a further distance.
func (c *cubic) at(t, beyond float64) float64 {
	value := c[0] + t*(c[1]+t*(c[2]+t*c[3]))
	if beyond != 0 {
		value += beyond * (c[1] + t*(2*c[2]+3*t*c[3]))
	}
	return value
}

// collapse returns the sum of the basis with these coefficients, an interval at a time.
func (s *Spline) collapse(coefficients []float64) []cubic {
	sums := make([]cubic, len(s.pieces))
	for i := range sums {
		for j := range s.Order() {
			for power, c := range s.pieces[i][j] {
				sums[i][power] += c * coefficients[i+j]
			}
		}
	}
	return sums
}

// locate returns the interval nearest x, the distance into it, and any distance beyond it.
func (s *Spline) locate(x float64) (first int, t, beyond float64) {
	inner := s.knots[1 : len(s.knots)-1]
	if len(inner) > 16 {
		first, _ = slices.BinarySearch(inner, x)
	} else {
		for _, knot := range inner {
			first += int(math.Float64bits(knot-x) >> 63) // 1 if x is above, with no branch to mispredict
		}
	}
	t = x - s.knots[first]
	if width := s.knots[first+1] - s.knots[first]; t > width {
		t, beyond = width, t-width
	} else if t < 0 {
		t, beyond = 0, t
	}
	return first, t, beyond
}
