package boundary

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"snell/functions/chebyshev"
	"snell/functions/fastmath"
	"snell/functions/gauss"
	"snell/functions/option"
)

// ErrNoConvergence reports that the solver could not vouch for a boundary.
const ErrNoConvergence = option.NoValue("the exercise boundary could not be solved to full accuracy for this rate, yield, vol and expiry")

const (
	// startLogTau is where the panels begin. An error in the depth at τ reaches
	// today's depth scaled by about τ, so what happens before e⁻¹⁶ does not show.
	startLogTau = -16
	// tailTolerance bounds a panel's last coefficients, scaled likewise.
	tailTolerance = 3e-8
	// narrowestPanel, in ln τ, is far below the sharpest bend of any boundary.
	narrowestPanel = 1.0 / 512
)

var (
	panelEnds      = []float64{-9, -4.5, -1.75, 0}
	panelNodes     = chebyshev.Extrema(panelDegree)
	panelTransform = chebyshev.FromExtrema(panelDegree)
	panelRule      = gauss.Legendre(14)
	startRule      = gauss.Legendre(6)
)

// Solve computes the boundary from its integral equation, marching away from
// expiry one panel at a time. On each it collocates at the Chebyshev extrema,
// solves by Newton's method, and halves the panel if the series has not
// converged. The depth is good to about 1e-8.
func Solve(p Put) (*Curve, error) {
	s := newSolver(p)
	defer solvers.Put(s)
	if !s.start() {
		return nil, ErrNoConvergence
	}
	for _, end := range panelEnds {
		if !s.reach(end) {
			return nil, ErrNoConvergence
		}
	}
	return s.curve, nil
}

// SolveNear solves a put close to one already solved, on the same panels, so
// that the difference between the two curves is smooth in the parameters.
func SolveNear(p Put, near *Curve) (*Curve, error) {
	s := newSolver(p)
	defer solvers.Put(s)
	if !s.start() {
		return nil, ErrNoConvergence
	}
	for _, guess := range near.panels {
		if !s.collocate(&guess) {
			return nil, ErrNoConvergence
		}
		s.curve.panels = append(s.curve.panels, guess)
	}
	return s.curve, nil
}

type solver struct {
	equation
	curve  *Curve
	points [panelDegree][]point // for each node of the panel in hand
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

func newSolver(p Put) *solver {
	s := solvers.Get().(*solver)
	s.curve = &Curve{horizon: p.horizon()}
	s.equation = newEquation(p.Shortened(s.curve.horizon))
	return s
}

// start finds the constant g that holds before the first panel, by bisection.
// The residual falls as g rises, and underflow makes it −Inf or NaN.
func (s *solver) start() bool {
	const largest = 64
	tau := fastmath.Exp(startLogTau)
	low, high := 0.0, float64(largest)
	for g := 2.0; high-low > 1e-13; {
		s.curve.first = g
		points := s.appendStart(s.points[0][:0], tau)
		s.points[0] = points
		f, slope := s.residual(tau, g*math.Sqrt(tau), points)
		slope *= g * math.Sqrt(tau)
		for _, p := range points {
			slope += p.slope[0] * p.depth
		}
		step := g * f / slope
		if math.Abs(step) < 1e-10 {
			return true
		}
		if f > 0 {
			low = g
		} else {
			high = g
		}
		if g -= step; !(low < g && g < high) {
			g = (low + high) / 2
		}
	}
	return false
}

// reach extends the curve to ln τ = end.
func (s *solver) reach(end float64) bool {
	from, g := float64(startLogTau), s.curve.first
	if n := len(s.curve.panels); n > 0 {
		last := &s.curve.panels[n-1]
		from, g = last.to, last.at(last.to)
	}
	next := panel{from: from, to: end}
	next.series[0] = g
	if s.collocate(&next) {
		tail := math.Abs(next.series[panelDegree]) + math.Abs(next.series[panelDegree-1])
		if tail*fastmath.Exp(end) < tailTolerance {
			s.curve.panels = append(s.curve.panels, next)
			return true
		}
	}
	return end-from > narrowestPanel && s.reach((from+end)/2) && s.reach(end)
}

// collocate solves the equation on the panel that follows the curve so far,
// starting from the series that the panel holds.
func (s *solver) collocate(next *panel) bool {
	const n = panelDegree
	var g, tau [n + 1]float64
	g[0] = s.curve.first
	if k := len(s.curve.panels); k > 0 {
		g[0] = s.curve.panels[k-1].at(next.from)
	}
	for i := 1; i <= n; i++ {
		logTau := next.from + (next.to-next.from)*(panelNodes[i]+1)/2
		g[i], tau[i] = next.at(logTau), fastmath.Exp(logTau)
		s.points[i-1] = s.layOut(s.points[i-1][:0], logTau, next)
	}

	jacobian := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	step := blas64.General{Rows: n, Cols: 1, Stride: 1, Data: make([]float64, n)}
	pivots := make([]int, n)
	for range 20 {
		for i := 1; i <= n; i++ {
			step.Data[i-1] = s.linearise(i, tau[i], &g, jacobian.Data[(i-1)*n:i*n])
		}
		if !lapack64.Getrf(jacobian, pivots) {
			return false
		}
		lapack64.Getrs(blas.NoTrans, jacobian, step, pivots)
		largest := 0.0
		for i, change := range step.Data {
			largest = max(largest, math.Abs(change/g[i+1]))
		}
		if math.IsNaN(largest) {
			return false
		}
		for i, change := range step.Data {
			g[i+1] -= change * min(1, 0.5/largest) // damped, so that g stays positive
		}
		if largest < 1e-6 { // convergence is quadratic: the error left is near 1e-12
			panelTransform.Apply(next.series[:], g[:])
			return true
		}
	}
	return false
}

// linearise returns the residual at node i of the panel, and writes into row its
// derivatives in g[1:].
func (s *solver) linearise(i int, tau float64, g *[panelDegree + 1]float64, row []float64) float64 {
	points := s.points[i-1]
	own := points[:len(panelRule)]
	for k := range own {
		p := &own[k]
		sum := 0.0
		for j, w := range &p.mix {
			sum += w * g[j]
		}
		p.depth = sum * p.rootTau
		p.gain = s.gain(p.depth)
	}
	f, slope := s.residual(tau, g[i]*math.Sqrt(tau), points)
	clear(row)
	row[i-1] = slope * math.Sqrt(tau)
	for k := range own {
		p := &own[k]
		for j := range row {
			row[j] += p.slope[0] * p.rootTau * p.mix[j+1]
		}
	}
	return f
}

// layOut appends the quadrature points for the equation at logTau: those on the
// unsolved panel first, then those on each earlier one. The variable is
// w = √(ln τ − ln(τ−u)), in which the integrands have no singularity.
func (s *solver) layOut(points []point, logTau float64, next *panel) []point {
	tau := fastmath.Exp(logTau)
	near := 0.0
	for k := len(s.curve.panels); k >= 0; k-- {
		on := next
		if k < len(s.curve.panels) {
			on = &s.curve.panels[k]
		}
		far := math.Sqrt(logTau - on.from)
		for _, node := range panelRule {
			w := near + (far-near)*node.X
			u := -tau * math.Expm1(-w*w)
			p := point{root: math.Sqrt(u), rootTau: math.Sqrt(tau - u)}
			p.weight = node.W * (far - near) * 2 * w * (tau - u) * fastmath.Exp(-s.c*u)
			if on == next {
				panelTransform.Weights(p.mix[:], on.position(logTau-w*w))
			} else {
				p.depth = on.at(logTau-w*w) * p.rootTau
				p.gain = s.gain(p.depth)
			}
			points = append(points, p)
		}
		near = far
	}
	return s.appendStart(points, tau)
}

// appendStart appends the points before the first panel, with τ−u = τ₀ sin²θ.
func (s *solver) appendStart(points []point, tau float64) []point {
	tau0 := fastmath.Exp(startLogTau)
	for _, node := range startRule {
		sin, cos := math.Sincos(node.X * math.Pi / 2)
		u := tau - tau0 + tau0*cos*cos
		depth := s.curve.first * math.Sqrt(tau0) * sin
		points = append(points, point{
			root:   math.Sqrt(u),
			weight: node.W * math.Pi * tau0 * sin * cos * fastmath.Exp(-s.c*u),
			depth:  depth,
			gain:   s.gain(depth),
		})
	}
	return points
}
