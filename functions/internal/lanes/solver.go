package lanes

// Solver inverts P = (I − h A₁)(I − h A₂) on one plane, by Thomas's algorithm without
// pivoting. That is safe while diffusion or a short step keeps the diagonals dominant.
type Solver struct {
	*Operator
	h, carry       float64
	factored       bool      // pivots and uppers are those of this h and carry
	pivots, uppers []float64 // of I − h A₁, the pivots inverted
	factors        []Stencil // of I − h A₂: multiplier, 1/pivot, upper
	scratch        []float64 // a band of rows, transposed
}

// NewSolver returns a solver, which must be given a step by Set.
func (o *Operator) NewSolver() *Solver {
	planes := o.NewPlanes(2)
	return &Solver{Operator: o, pivots: planes[0], uppers: planes[1], factors: make([]Stencil, o.Width), scratch: make([]float64, band*o.Width)}
}

// Set gives h and A₁'s carry for the solves that follow.
func (s *Solver) Set(h, carry float64) {
	s.h, s.carry, s.factored = h, carry, false
	upper := 0.0
	for j := range s.columns {
		a := &s.columns[j].Along
		pivot := 1 / (1 - h*a.Mid - h*a.Low*upper)
		upper = h * a.High * pivot
		s.factors[j] = Stencil{h * a.Low * pivot, pivot, upper}
	}
}

// Solve sets out to P⁻¹ right. They may be one plane, and must be 0 on the first and last rows.
func (s *Solver) Solve(out, right []float64) {
	out, right = out[:s.Size], right[:s.Size]
	switch {
	case !vectorised:
		s.downPortable(out, right)
		s.alongPortable(out)
	case s.factored:
		downAVX2(out, right, s.pivots, s.uppers, s.diffusion, s.rows, s.h, s.h*s.carry, 1)
		alongAVX2(out, s.scratch, s.factors)
	default:
		factorDownAVX2(out, right, s.pivots, s.uppers, s.diffusion, s.rows, s.h, s.h*s.carry, 1)
		alongAVX2(out, s.scratch, s.factors)
	}
	s.factored = true
}
