package boundary

import (
	"math"

	"snell/functions/chebyshev"
	"snell/functions/fastmath"
)

// panelDegree is the degree of the polynomial on each panel of a Curve.
const panelDegree = 10

// Curve is a solved boundary. Near expiry the depth grows like √τ times a slowly
// changing factor g, so g is what is stored: as a polynomial in ln τ on each of
// a few panels, and as a constant before the first.
type Curve struct {
	horizon float64 // the panels measure τ as a share of this
	first   float64
	panels  []panel
}

// panel holds g for ln τ between from and to, as a Chebyshev series.
type panel struct {
	from, to float64
	series   [panelDegree + 1]float64
}

// position maps ln τ to [−1, 1].
func (p *panel) position(logTau float64) float64 {
	return (2*logTau - p.from - p.to) / (p.to - p.from)
}

func (p *panel) at(logTau float64) float64 { return chebyshev.Eval(p.series[:], p.position(logTau)) }

// Depth returns y(τ) for τ in [0, 1].
func (c *Curve) Depth(tau float64) float64 {
	tau = min(tau, c.horizon)
	logTau := fastmath.Log(tau / c.horizon)
	for i := len(c.panels) - 1; i >= 0; i-- {
		if p := &c.panels[i]; logTau >= p.from {
			return p.at(logTau) * math.Sqrt(tau)
		}
	}
	return c.first * math.Sqrt(tau)
}
