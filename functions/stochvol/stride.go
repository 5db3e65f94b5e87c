package stochvol

import (
	"math"
	"math/rand/v2"

	"snell/functions/fastmath"
	"snell/functions/normal"
)

// Point is the state of a path.
type Point struct{ Variance, Yield float64 }

// Stride is a step of fixed length along a path.
type Stride struct {
	*Model
	dt                                 float64
	keep, spread, apart                float64 // of the variance: e^(−κ dt), its shock's size, √(1−ρ²)
	yieldKeep, yieldSpread, yieldApart float64

	// matched says that the variance takes Andersen's step. Its next value then has the variance
	// perLevel·v + atZero, and ln S moves by lever times its surprise. That leaves the share alone
	// of the stock's variance.
	matched                        bool
	perLevel, atZero, lever, alone float64
}

// Stride prepares steps of length dt.
func (m *Model) Stride(dt float64) Stride {
	s := Stride{Model: m, dt: dt, keep: fastmath.Exp(-m.Kappa * dt),
		spread: m.VolOfVol * math.Sqrt(decayed(2*m.Kappa, dt)), apart: math.Sqrt(1 - m.Rho*m.Rho)}
	if y := m.Yield; y != nil {
		s.yieldKeep, s.yieldSpread, s.yieldApart = fastmath.Exp(-y.Kappa*dt), y.Vol*math.Sqrt(decayed(2*y.Kappa, dt)), math.Sqrt(1-y.Rho*y.Rho)
	}
	// Andersen's step divides by the variance's shock, and the stock has a mean under it only
	// while ξ·dt is below about 1.
	s.matched = m.Kind == Heston && s.spread > 1e-12 && m.VolOfVol*dt < 0.5
	if s.matched {
		span, xi2 := decayed(m.Kappa, dt), m.VolOfVol*m.VolOfVol
		s.perLevel, s.atZero = xi2*s.keep*span, xi2*m.Kappa*m.Theta*span*span/2
		// For a variance that stays near one level, ∫√v dW regresses on the next variance with a slope
		// of 2/(ξ(1 + e^(−κ dt))), which explains tanh(κ dt/2)/(κ dt/2) of it. The rest of the lever is Itô's term.
		s.alone = 1 - m.Rho*m.Rho*min(2*span/dt/(1+s.keep), 1)
		s.lever = m.Rho*2/(1+s.keep)/m.VolOfVol - (1-s.alone)*dt/4
	}
	return s
}

// Next moves a point on, and returns the logarithm of the stock's shock, whose exponential
// has mean 1, and the yield that accrued.
//
// Heston's variance takes Andersen's quadratic-exponential step. Euler's would not do: where the
// Feller condition fails, its paths cross 0, and prices come out several percent high at daily
// steps. The logarithm of a variance, and the yield, are normal, and are stepped exactly.
func (s *Stride) Next(p *Point, random *rand.Rand) (shock, accrued float64) {
	stock, other := random.NormFloat64(), random.NormFloat64()
	own := s.Rho*stock + s.apart*other
	variance := max(p.Variance, 0)
	if s.matched {
		p.Variance, shock = s.match(variance, own)
		rest := s.alone * (variance + p.Variance) / 2 * s.dt
		shock += math.Sqrt(rest)*(s.apart*stock-s.Rho*other) - rest/2
	} else {
		if s.Kind == Heston {
			p.Variance += (s.Theta-variance)*(1-s.keep) + s.spread*math.Sqrt(variance)*own
		} else {
			p.Variance = s.Theta * fastmath.Exp(s.keep*fastmath.Log(variance/s.Theta)+s.spread*own)
		}
		shock = math.Sqrt(variance*s.dt)*stock - variance*s.dt/2
	}
	before := p.Yield
	if y := s.Yield; y != nil {
		p.Yield = y.Theta + (p.Yield-y.Theta)*s.yieldKeep + s.yieldSpread*(y.Rho*stock+s.yieldApart*random.NormFloat64())
	}
	return shock, (before + p.Yield) / 2 * s.dt
}

// match returns Heston's next variance for a standard normal z, and the part of the stock's shock
// that goes with it. The method is that of Andersen, "Simple and efficient simulation of the Heston
// stochastic volatility model" (2008). The next variance has its true mean m and variance ψm²:
//
//	v′ = a(b + z)²,  b² = 2/ψ − 1 + √(2/ψ)√(2/ψ − 1),  a = m/(1 + b²),  for ψ up to 1.5;
//
// and beyond that it is 0, or with a chance of 2/(1 + ψ) is exponential. Either law serves for ψ
// from 1 to 2. The shock is L(v′ − m) − ln E e^(L(v′ − m)), with L the lever, arranged so that
// nothing cancels as ξ goes to 0.
func (s *Stride) match(variance, z float64) (next, shock float64) {
	mean := s.Theta + (variance-s.Theta)*s.keep
	if mean < 1e-100 { // it has reached 0, and nothing draws it back
		return 0, 0
	}
	ratio := 2 * mean * mean / (s.perLevel*variance + s.atZero) // 2/ψ
	if ratio >= 2/1.5 {
		b2 := ratio - 1 + math.Sqrt(ratio*(ratio-1))
		a, b := mean/(1+b2), math.Sqrt(b2)
		u := s.lever * a
		return a * (b + z) * (b + z), u*z*(2*b+z) - 2*u*u*b2/(1-2*u) + fastmath.Log(1-2*u)/2
	}
	chance := 2 * ratio / (2 + ratio)
	size := mean / chance
	if tail := normal.CDF(-z); tail < chance {
		next = size * fastmath.Log(chance/tail)
	}
	return next, s.lever*next - fastmath.Log(1+s.lever*mean/(1-s.lever*size))
}
