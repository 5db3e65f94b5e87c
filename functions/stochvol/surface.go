package stochvol

import (
	"context"
	"math"
	"runtime"

	"snell/functions/option"
)

// problem is a contract with a strike of 1. With y the state of the variance, its value solves
//
//	V_τ = ½vS² V_SS + (r − q)S V_S − rV + ρ·shock·√v S V_Sy + ½ shock² V_yy + drift V_y
//
// wherever it is above the payoff (the variational form of Theorem 2.2).
type problem struct {
	*Model
	kind               option.Type
	years, rate, yield float64
}

// flows returns what exercise starts to earn and what it gives up, as rates: for a put,
// the interest and the yield.
func (p *problem) flows() (earned, forgone float64) {
	if p.kind == option.Call {
		return p.yield, p.rate
	}
	return p.rate, p.yield
}

// early reports whether exercise before expiry can pay.
func (p *problem) early() bool {
	earned, forgone := p.flows()
	return earned > 0 || forgone < earned
}

// frame returns the rates at which the mesh's spots and values are compounded. Where the
// boundary starts at the strike it stays near there, and is best seen standing still.
// Elsewhere the forward and the undiscounted value are used, which removes the convection.
func (p *problem) frame() (spots, values float64) {
	if earned, forgone := p.flows(); earned > 0 && earned > forgone && forgone >= 0 {
		return 0, 0
	}
	return p.rate - p.yield, p.rate
}

// deviation is the usual size of the move in ln S up to expiry.
func (p *problem) deviation() float64 { return math.Sqrt(p.meanVariance(p.years) * p.years) }

// surface is today's values on a mesh, for a strike of 1.
type surface struct {
	*problem
	logSpots, states []float64
	values           []float64 // a row of states for each spot
	pressure         []float64 // what exercise adds per year: positive where it is optimal
}

// discretise returns the scheme on these nodes. Differences are taken in the spot itself,
// so that they are exact on the straight parts of the payoff.
func (p *problem) discretise(logSpots, states []float64) *scheme {
	nx, ny := len(logSpots), len(states)
	s := &scheme{diffusion: make([]stencil, nx), carry: make([]stencil, nx), slope: make([]stencil, nx),
		along: make([]stencil, ny), mixed: make([]stencil, ny), variances: make([]float64, ny)}
	spotGrowth, valueGrowth := p.frame()
	for i := 1; i < nx-1; i++ {
		first, second := differences(-math.Expm1(logSpots[i-1]-logSpots[i]), math.Expm1(logSpots[i+1]-logSpots[i]))
		s.slope[i], s.diffusion[i] = first, second.times(0.5)
		s.carry[i] = first.times(p.rate - p.yield - spotGrowth).plus(stencil{mid: valueGrowth - p.rate})
	}
	for j, y := range states {
		variance, drift, shock := p.law(y)
		// At the ends only a drift inwards is kept, which at v = 0 is the whole equation.
		switch s.variances[j] = variance; j {
		case 0:
			s.along[j] = stencil{0, -1, 1}.times(max(drift, 0) / (states[1] - y))
		case ny - 1:
			s.along[j] = stencil{1, -1, 0}.times(max(-drift, 0) / (y - states[j-1]))
		default:
			first, second := differences(y-states[j-1], states[j+1]-y)
			s.along[j], s.mixed[j] = first.times(drift).plus(second.times(shock*shock/2)), first.times(p.Rho*shock*math.Sqrt(variance))
		}
	}
	return s
}

// solve rolls the payoff back to today, on a mesh that is finest at the strike and at
// ln(spot/strike) = focus. Exercise enters by Ikonen and Toivanen's splitting: the pressure
// of one step is the source of the next, and both are then corrected node by node. Steps are
// shortest at expiry, where the payoff has a kink, and today, so that the pressure has caught up.
func (p *problem) solve(ctx context.Context, style option.Style, focus float64, level int) (*surface, error) {
	spotGrowth, valueGrowth := p.frame()
	wide := p.highVol(p.years) * math.Sqrt(p.years)
	reach := min(6*wide+wide*wide/2+math.Abs(p.rate-p.yield)*p.years, 60)
	f := &surface{problem: p, states: p.stateNodes(p.years, level),
		logSpots: spotNodes(focus+spotGrowth*p.years, min(0.4*p.deviation(), 1), reach, level)}
	s, n, sign := p.discretise(f.logSpots, f.states), len(f.states), p.kind.Sign()
	f.values, f.pressure = make([]float64, len(f.logSpots)*n), make([]float64, len(f.logSpots)*n)
	for at := range f.values {
		f.values[at] = max(sign*math.Expm1(f.logSpots[at/n]), 0)
	}

	steps, now := timeSteps<<level, 0.0
	for k := 1; k <= steps; k++ {
		if runtime.Gosched(); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		u := float64(k) / float64(steps)
		dt := p.years*u*u*(1+1.8*(1-u)) - now
		s.advance(f.values, f.pressure, dt)
		if now += dt; style == option.European {
			continue
		}
		perYear, growth := 1/dt, math.Exp(valueGrowth*now)
		for i, x := range f.logSpots {
			payoff := growth * sign * math.Expm1(x-spotGrowth*now)
			if payoff <= 0 {
				payoff = math.Inf(-1) // a floor of 0 would turn the scheme's ripples into a bias
			}
			row, pressure := f.values[i*n:][:n], f.pressure[i*n:][:n]
			for j := range row {
				if held := row[j] - dt*pressure[j]; held < payoff {
					row[j], pressure[j] = payoff, (payoff-held)*perYear
				} else {
					row[j], pressure[j] = held, 0
				}
			}
		}
	}
	for i := range f.logSpots {
		f.logSpots[i] -= spotGrowth * p.years
	}
	discount := math.Exp(-valueGrowth * p.years)
	for at := range f.values {
		f.values[at] *= discount
	}
	return f, nil
}

// timeValue returns the value at a node less the payoff, which is continued below 0.
func (f *surface) timeValue(i, j int) float64 {
	return f.values[i*len(f.states)+j] - f.kind.Sign()*math.Expm1(f.logSpots[i])
}

// at returns the value at a spot, for today's variance. In the money it interpolates the
// time value, which is exactly 0 in the exercise region.
func (f *surface) at(logSpot float64) float64 {
	payoff := max(f.kind.Sign()*math.Expm1(logSpot), 0)
	return payoff + cubic(f.logSpots, logSpot, func(i int) float64 {
		return cubic(f.states, f.state(f.V0), func(j int) float64 {
			if payoff > 0 {
				return f.timeValue(i, j)
			}
			return f.values[i*len(f.states)+j]
		})
	})
}
