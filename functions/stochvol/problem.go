package stochvol

import (
	"math"

	"snell/functions/internal/lanes"
	"snell/functions/option"
)

// problem is a contract with a strike of 1. With y the state of the variance, its value solves
//
//	V_τ = ½vS² V_SS + (r − q)S V_S − rV + ρ·shock·√v S V_Sy + ½ shock² V_yy + drift V_y
//
// wherever it is above the payoff (the variational form of Theorem 2.2). A random yield, which
// is its mean path plus σz, adds
//
//	½V_zz − κ_q z V_z + ρ_q √v S V_Sz + ρ ρ_q·shock V_yz.
type problem struct {
	*Model
	kind               option.Type
	style              option.Style
	years, rate, yield float64
	dividends          []option.Dividend
	// heldThrough bars exercise until the first dividend has been paid.
	heldThrough bool
}

// flows returns what exercise starts to earn and what it gives up, as rates, at this yield: for
// a put, the interest and the yield.
func (p *problem) flows(yield float64) (earned, forgone float64) {
	if p.kind == option.Call {
		return yield, p.rate
	}
	return p.rate, yield
}

// paysNow reports whether exercise can pay at today's yield, away from an ex-date.
func (p *problem) paysNow() bool {
	earned, forgone := p.flows(p.yield)
	return p.style == option.American && (earned > 0 || forgone < earned)
}

// plain reports whether the yield is constant and there is no cash dividend.
func (p *problem) plain() bool { return p.Yield == nil && len(p.dividends) == 0 }

// frame returns the rates at which the mesh's spots and values are compounded. Where the
// boundary starts at the strike it stays near there, and is best seen standing still.
// Elsewhere the forward and the undiscounted value are used, which removes the convection.
func (p *problem) frame() (spots, values float64) {
	yield := p.meanYield(0, p.years)
	earned, forgone := p.flows(yield)
	if p.style == option.American && earned > 0 && earned > forgone && forgone >= 0 {
		return 0, 0
	}
	return p.rate - yield, p.rate
}

// deviation is the usual size of the move in ln S up to expiry.
func (p *problem) deviation() float64 {
	return math.Hypot(math.Sqrt(p.meanVariance(p.years)*p.years), p.yieldSpread())
}

// discretise returns the scheme on these nodes. Differences are taken in the spot itself,
// so that they are exact on the straight parts of the payoff.
func (p *problem) discretise(logSpots, states []float64, yields yieldAxis) *scheme {
	rows := make([]lanes.Row, len(logSpots))
	for i := 1; i < len(rows)-1; i++ {
		first, second := differences(-math.Expm1(logSpots[i-1]-logSpots[i]), math.Expm1(logSpots[i+1]-logSpots[i]))
		rows[i] = lanes.Row{Bend: second.Times(0.5), Slope: first}
	}
	_, valueGrowth := p.frame()
	var yieldRho float64
	if p.noisyYield() {
		yieldRho = p.Yield.Rho
	}
	columns, coupled := make([]lanes.Column, len(states)), make([]lanes.Column, len(states))
	for j, y := range states {
		variance, drift, shock := p.law(y)
		c := &columns[j]
		// At the ends only a drift inwards is kept, which at v = 0 is the whole equation.
		switch j {
		case 0:
			c.Along = lanes.Stencil{Mid: -1, High: 1}.Times(max(drift, 0) / (states[1] - y))
		case len(states) - 1:
			c.Along = lanes.Stencil{Low: 1, Mid: -1}.Times(max(-drift, 0) / (y - states[j-1]))
		default:
			first, second := differences(y-states[j-1], states[j+1]-y)
			c.Along = first.Times(drift).Plus(second.Times(shock * shock / 2))
			c.Mixed = first.Times(p.Rho * shock * math.Sqrt(variance))
			coupled[j].Along = first.Times(p.Rho * yieldRho * shock)
		}
		c.Diffusion = variance
		c.Along.Mid += valueGrowth - p.rate
		coupled[j].Mixed.Mid = yieldRho * math.Sqrt(variance)
	}
	if yieldRho == 0 {
		return newScheme(lanes.NewOperator(rows, columns), nil, yields)
	}
	return newScheme(lanes.NewOperator(rows, columns), lanes.NewOperator(rows, coupled), yields)
}
