package stochvol

// scheme steps W_τ = (A₀ + A₁ + A₂) W, where A₁ acts along the spots, A₂ along the states
// of the variance, and A₀ is the mixed derivative. Arrays hold a row of states for each
// spot. The first and last rows change by exercise alone.
type scheme struct {
	// At spot i and state j, A₁ = variances[j]·diffusion[i] + carry[i], A₂ = along[j], and
	// A₀ = slope[i] ⊗ mixed[j].
	diffusion, carry, slope []stencil
	along, mixed            []stencil
	variances               []float64

	pivots, uppers []float64 // the factors of I − θ dt A₁
	factors        []stencil // those of I − θ dt A₂: multiplier, 1/pivot, upper
	first, second  []float64
	slopes         []float64 // of one row, with a 0 at each end
}

// theta is the scheme's implicitness. Diffusion alone needs 1/3 for stability; the rest is a
// margin for convection with a correlation near ±1.
const theta = 0.4

// advance sets w to its value dt later, with a source that stays fixed over the step. It is
// the modified Craig-Sneyd scheme, of second order: with P = (I − θ dt A₁)(I − θ dt A₂),
//
//	D₀ = dt (A W + source),  D₁ = P⁻¹D₀,  W += P⁻¹(D₀ + dt (½A₀ + (½ − θ)(A₁ + A₂)) D₁).
func (s *scheme) advance(w, source []float64, dt float64) {
	if s.first == nil {
		s.pivots, s.uppers, s.first, s.second = make([]float64, len(w)), make([]float64, len(w)), make([]float64, len(w)), make([]float64, len(w))
		s.factors, s.slopes = make([]stencil, len(s.along)), make([]float64, len(s.along)+2)
	}
	s.factorise(theta * dt)
	for at, x := range source {
		s.second[at] = dt * x
	}
	s.apply(s.second, w, dt, dt)
	copy(s.first, s.second)
	s.solve(s.first, theta*dt)
	s.apply(s.second, s.first, dt/2, (0.5-theta)*dt)
	s.solve(s.second, theta*dt)
	for at, change := range s.second {
		w[at] += change
	}
}

// apply adds (cross·A₀ + straight·(A₁ + A₂)) w to out.
func (s *scheme) apply(out, w []float64, cross, straight float64) {
	n := len(s.along)
	along, mixed, variances, slopes := s.along[:n], s.mixed[:n], s.variances[:n], s.slopes[1:][:n]
	for i := 1; i < len(s.slope)-1; i++ {
		low, mid, high, row := w[(i-1)*n:][:n], w[i*n:][:n], w[(i+1)*n:][:n], out[i*n:][:n]
		d, c, f := s.diffusion[i].times(straight), s.carry[i].times(straight), s.slope[i].times(cross)
		for j := range row {
			l, m, h := low[j], mid[j], high[j]
			row[j] += variances[j]*(d.low*l+d.mid*m+d.high*h) + (c.low*l + c.mid*m + c.high*h)
			slopes[j] = f.low*l + f.mid*m + f.high*h
		}
		// The weights beyond a row's ends are 0, so what lies there does not matter.
		before, after, slopesBefore, slopesAfter := w[i*n-1:][:n], w[i*n+1:][:n], s.slopes[:n], s.slopes[2:][:n]
		for j := range row {
			a, x := &along[j], &mixed[j]
			row[j] += straight*(a.low*before[j]+a.mid*mid[j]+a.high*after[j]) + (x.low*slopesBefore[j] + x.mid*slopes[j] + x.high*slopesAfter[j])
		}
	}
}

// factorise prepares Thomas's algorithm for I − h A₁ and I − h A₂.
func (s *scheme) factorise(h float64) {
	n := len(s.along)
	for i := 1; i < len(s.slope)-1; i++ {
		d, c := s.diffusion[i].times(h), s.carry[i].times(h)
		previous, pivots, uppers := s.uppers[(i-1)*n:][:n], s.pivots[i*n:][:n], s.uppers[i*n:][:n]
		for j, v := range s.variances[:n] {
			p := 1 / (1 - (v*d.mid + c.mid) - (v*d.low+c.low)*previous[j])
			pivots[j], uppers[j] = p, (v*d.high+c.high)*p
		}
	}
	upper := 0.0
	for j, a := range s.along {
		p := 1 / (1 - h*a.mid - h*a.low*upper)
		upper = h * a.high * p
		s.factors[j] = stencil{h * a.low * p, p, upper}
	}
}

// solve replaces w by P⁻¹w. Every inner loop runs across independent lines, so that no
// step waits for the one before.
func (s *scheme) solve(w []float64, h float64) {
	n, last := len(s.along), len(s.slope)-1
	for i := 1; i < last; i++ {
		d, c := h*s.diffusion[i].low, h*s.carry[i].low
		previous, row, pivots := w[(i-1)*n:][:n], w[i*n:][:n], s.pivots[i*n:][:n]
		for j, v := range s.variances[:n] {
			row[j] = (row[j] + (v*d+c)*previous[j]) * pivots[j]
		}
	}
	for i := last - 1; i > 0; i-- {
		next, row, uppers := w[(i+1)*n:][:n], w[i*n:][:n], s.uppers[i*n:][:n]
		for j := range row {
			row[j] += uppers[j] * next[j]
		}
	}
	factors := s.factors[:n]
	for i := 1; i < last; i += 3 { // the last rows of a short group stand in twice, harmlessly
		a, b, c := w[i*n:][:n], w[min(i+1, last-1)*n:][:n], w[min(i+2, last-1)*n:][:n]
		var x, y, z float64
		for j := range factors {
			f := &factors[j]
			x, y, z = f.mid*a[j]+f.low*x, f.mid*b[j]+f.low*y, f.mid*c[j]+f.low*z
			a[j], b[j], c[j] = x, y, z
		}
		for j := n - 2; j >= 0; j-- {
			upper := factors[j].high
			x, y, z = a[j]+upper*x, b[j]+upper*y, c[j]+upper*z
			a[j], b[j], c[j] = x, y, z
		}
	}
}
