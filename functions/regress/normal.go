package regress

import "math"

// Entry is a basis function that is not 0 at some point.
type Entry struct {
	Index int
	Value float64
}

// Normal accumulates the normal equations of a least-squares problem from sparse rows.
type Normal struct {
	Size   int
	Gram   []float64 // XᵀWX, of which the lower triangle is kept
	Moment []float64 // XᵀWy
}

// NewNormal returns empty equations.
func NewNormal(size int) *Normal {
	return &Normal{size, make([]float64, size*size), make([]float64, size)}
}

// Add adds an observation. The row's indexes must rise.
func (n *Normal) Add(row []Entry, y, weight float64) {
	for i, a := range row {
		scaled := weight * a.Value
		n.Moment[a.Index] += scaled * y
		gram := n.Gram[a.Index*n.Size:]
		for _, b := range row[:i+1] {
			gram[b.Index] += scaled * b.Value
		}
	}
}

// Merge adds the observations of other equations.
func (n *Normal) Merge(other *Normal) {
	for i, x := range other.Gram {
		n.Gram[i] += x
	}
	for i, x := range other.Moment {
		n.Moment[i] += x
	}
}

// Solve returns the coefficients. It is Cholesky's method, but a function that the ones
// before it already span gets a coefficient of 0, which gonum's would refuse. Additive
// bases always have such functions, and thin data makes more.
func (n *Normal) Solve() []float64 {
	size := n.Size
	factor, x := make([]float64, size*size), make([]float64, size)
	for i := range size {
		row := factor[i*size:]
		for j := range i + 1 {
			sum, other := n.Gram[i*size+j], factor[j*size:]
			for k := range j {
				sum -= row[k] * other[k]
			}
			if j < i {
				row[j] = sum * other[j] // the diagonal holds inverses
			} else if sum > 1e-10*n.Gram[i*size+i] {
				row[i] = 1 / math.Sqrt(sum)
			}
		}
		x[i] = n.Moment[i]
		for k := range i {
			x[i] -= row[k] * x[k]
		}
		x[i] *= row[i]
	}
	for i := size - 1; i >= 0; i-- {
		x[i] *= factor[i*size+i]
		for k := range i {
			x[k] -= factor[i*size+k] * x[i]
		}
	}
	return x
}

// Dot returns the fitted value for a row.
func Dot(row []Entry, coefficients []float64) (sum float64) {
	for _, e := range row {
		sum += e.Value * coefficients[e.Index]
	}
	return sum
}

// Restricted returns the equations for some of the functions alone.
func (n *Normal) Restricted(chosen []int) *Normal {
	part := NewNormal(len(chosen))
	for i, a := range chosen {
		part.Moment[i] = n.Moment[a]
		for j, b := range chosen[:i+1] {
			part.Gram[i*part.Size+j] = n.Gram[max(a, b)*n.Size+min(a, b)]
		}
	}
	return part
}
