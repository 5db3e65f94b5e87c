package american

import (
	"math"

	"snell/functions/boundary"
	"snell/functions/european"
	"snell/functions/fastmath"
	"snell/functions/gauss"
	"snell/functions/normal"
	"snell/functions/option"
)

// solvedPremium is the premium for a put outside the table, where the integrand
// may be as steep as a step. It integrates by Gauss-Legendre on panels in
// t = ln(u/(1−u)), halving those on which d₁ or d₂ moves fast. It shares no
// approximation with the tuned path, so the tests use it to check that.
func (p *put) solvedPremium(d *derivatives) (premium, error) {
	solution, err := boundary.Cached(p.Put)
	if err != nil {
		return premium{}, err
	}
	in := integral{put: p, depthAt: solution.Depth, d: d}
	today := solution.Depth(1)
	out := premium{clearance: p.height() + today}
	if out.exercise = out.clearance <= sliver*p.layer(today); out.exercise {
		return out, nil
	}
	if d != nil {
		if in.slopes, err = solution.Slopes(); err != nil {
			return premium{}, err
		}
	}

	in.run(out.clearance, today)
	if d != nil {
		p.finish(d, in.depth, in.gradient)
	}
	out.value = max(in.value, 0)
	return out, nil
}

// layer is the depth, 1/|μ| under a strong drift, over which the time value builds up.
func (p *put) layer(today float64) float64 { return 1 / (1 + math.Abs(p.Drift()) + p.V + today) }

// PriceOver returns the premium formula's value with another boundary than the optimal
// one: critical gives the spot beyond which it exercises, by the years that are left.
// The contract must have a single boundary.
func PriceOver(c option.Contract, m option.Market, critical func(years float64) float64) float64 {
	var p put
	p.mirror(c, m, european.LogMoneyness(c, m))
	in := integral{put: &p, depthAt: func(tau float64) float64 {
		return c.Type.Sign() * fastmath.Log(critical(tau*c.Expiry)/c.Strike) / p.V
	}}
	today := in.depthAt(1)
	in.run(1e-5, today) // deep in the region, even the first moments count
	return european.Price(c, m) + p.unit*in.value
}

// run integrates from expiry back to where d₂ is above 9 for this clearance.
func (in *integral) run(clearance, today float64) {
	start := 2 * fastmath.Log(min(clearance/10, math.Sqrt(clearance*in.layer(today)/10), 0.1))
	upper := in.at(24)
	for t := 21.0; upper.t > start; {
		lower := in.at(t)
		in.panel(lower, upper)
		upper = lower
		if t -= 1.5; t > 4 {
			t -= 1.5
		}
	}
}

var panelRule = gauss.Legendre(10)

// integral accumulates the premium and, unless d is nil, its derivatives.
type integral struct {
	*put
	depthAt func(tau float64) float64
	slopes  *boundary.Slopes
	d       *derivatives

	value    float64
	depth    float64
	gradient boundary.Put
}

// station is the state of the integrand at one t.
type station struct{ t, u, tau, depth, d1, d2 float64 }

func (in *integral) at(t float64) station {
	odds := fastmath.Exp(t)
	s := station{t: t, u: odds / (1 + odds), tau: 1 / (1 + odds)}
	root := math.Sqrt(s.u)
	s.depth = in.depthAt(s.tau)
	s.d2 = (in.height()+s.depth)/root + (in.Drift()-in.V/2)*root
	s.d1 = s.d2 + in.V*root
	return s
}

// steep reports whether N(−d) changes too much between two values for one panel.
func steep(from, to float64) bool {
	return math.Abs(to-from) > 2 && min(from, to) < 9 && max(from, to) > -9
}

func (in *integral) panel(from, to station) {
	width := to.t - from.t
	if (steep(from.d1, to.d1) || steep(from.d2, to.d2)) && width > 1e-12 {
		middle := in.at(from.t + width/2)
		in.panel(middle, to)
		in.panel(from, middle)
		return
	}
	for _, node := range panelRule {
		s := in.at(from.t + width*node.X)
		cashDiscount := fastmath.Exp(-in.A * s.u)
		n := sample{
			weight: node.W * width * s.u * s.tau, u: s.u, d2: s.d2,
			cashTail:  cashDiscount * normal.CDF(-s.d2),
			stockTail: fastmath.Exp(-in.C*s.u) * normal.CDF(-s.d1),
		}
		in.value += n.weight * (in.A*n.cashTail - in.C*in.spot*n.stockTail)
		if in.d == nil {
			continue
		}
		n.invRoot, n.cashDensity = 1/math.Sqrt(s.u), cashDiscount*normal.PDF(s.d2)
		// a − cB, in a form that does not cancel.
		n.flux = n.cashDensity * (max(in.A-in.C, 0) - min(in.A, in.C)*math.Expm1(-in.V*s.depth))
		pull, slope := in.add(in.d, &n), in.slopes.At(s.tau, s.depth)
		in.depth += pull * s.depth
		in.gradient.V += pull * slope.V
		in.gradient.A += pull * slope.A
		in.gradient.C += pull * slope.C
	}
}
