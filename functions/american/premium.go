package american

import (
	"math"

	"snell/functions/boundary"
	"snell/functions/kernel"
)

// premium is the early-exercise premium of the unit put, the integral in [kernel.Put].
type premium struct {
	value     float64
	clearance float64
	exercise  bool // the spot is in the exercise region, and value is not set
}

// derivatives are those of the premium, the boundary's own movement included.
type derivatives struct {
	x         float64 // in x = ln S
	curvature float64 // S² times the second derivative in S
	v, a, c   float64

	level float64 // in a parallel shift of ln B
}

// premium integrates, and also differentiates unless d is nil.
func (p *put) premium(d *derivatives) (premium, error) {
	if !p.early {
		return premium{clearance: math.Inf(1)}, nil
	}
	var entry boundary.Entry
	if !boundary.Lookup(&entry, p.Put, p.logLimit) {
		return p.solvedPremium(d)
	}

	k := kernel.Put{Height: p.height(), Drift: p.Drift() - p.V/2, V: p.V, A: p.A, C: p.C, CS: p.C * p.spot}
	out := premium{clearance: k.Height + entry.Today()}
	if out.exercise = out.clearance <= sliver; out.exercise || k.Height+min(k.Drift, 0) > underflow {
		return out, nil
	}
	blocks := ruleFor(&k).needed(out.clearance, entry.Today()-k.Drift)
	var weights kernel.Row
	for len(blocks) > 0 {
		some := blocks[:min(len(blocks), blocksAtOnce)]
		blocks = blocks[len(some):]
		if d == nil {
			out.value += kernel.Premium(&k, some, &entry.Depths)
		} else {
			out.value += p.differentiate(d, &weights, &k, some, &entry.Depths)
		}
	}
	if d != nil {
		depth := 0.0
		for j, w := range &weights {
			depth += w * entry.Depths[j]
		}
		p.finish(d, depth, entry.Gradient(&weights))
	}
	if out.value < 0 {
		out.value = 0
	}
	return out, nil
}

const (
	// underflow is a d beyond which N(−d) is below 1e-250.
	underflow = 34
	// blocksAtOnce bounds the stack space for the parts of the integrand.
	blocksAtOnce = 8
)

// differentiate integrates over some blocks, adds their terms to d, and adds to
// weights the sensitivity of the premium to each column of the boundary.
func (p *put) differentiate(d *derivatives, weights *kernel.Row, k *kernel.Put, blocks []kernel.Block, depths *kernel.Row) float64 {
	var parts [blocksAtOnce]kernel.Parts
	value := kernel.PremiumParts(k, blocks, depths, parts[:])
	for i := range blocks {
		b, part := &blocks[i], &parts[i]
		var pull kernel.Vector
		for l := range pull {
			pull[l] = p.add(d, &sample{
				weight: b.Weight[l], u: b.U[l], invRoot: b.InvRoot[l], d2: part.D2[l],
				cashTail: part.CashTail[l], stockTail: part.StockTail[l], cashDensity: part.CashDensity[l],
				flux: p.A*part.CashDensity[l] - k.CS*part.StockDensity[l],
			})
		}
		for j := range weights {
			mix := &b.Mix[j]
			weights[j] += pull[0]*mix[0] + pull[1]*mix[1] + pull[2]*mix[2] + pull[3]*mix[3]
		}
	}
	return value
}

// sample is the integrand's parts at one node; see [kernel.Parts].
type sample struct {
	weight, u, invRoot, d2           float64
	cashTail, stockTail, cashDensity float64
	flux                             float64 // G = e^(−au) φ(d₂) (a − cB)
}

// add sums the derivatives of the integrand I with the boundary held still,
// each multiplied by v (the second derivative by v²) until finish divides by it:
//
//	∂I/∂ln B = G/(v√u)
//	∂I/∂x    = −G/(v√u) − cS e^(−cu) N(−d₁)
//	S²∂²I/∂S² = G d₂/(v²u) + a e^(−au) φ(d₂)/(v√u)
//	∂I/∂v    = G d₂/v + a e^(−au) φ(d₂) √u
//	∂I/∂a    = (1 − au) e^(−au) N(−d₂) − G√u/v
//	∂I/∂c    = −(1 − cu) S e^(−cu) N(−d₁) + G√u/v
//
// It returns the node's pull, weight·G/√u: the fall in the premium per unit of depth.
func (p *put) add(d *derivatives, s *sample) (pull float64) {
	pull = s.weight * s.flux * s.invRoot
	spread := pull*s.d2*s.invRoot + s.weight*p.A*s.cashDensity*p.V*s.invRoot
	stock := s.weight * p.V * p.spot * s.stockTail
	d.level += pull
	d.x -= pull + p.C*stock
	d.curvature += spread
	d.v += spread * s.u
	d.a += s.weight*p.V*(1-p.A*s.u)*s.cashTail - pull*s.u
	d.c += pull*s.u - (1-p.C*s.u)*stock
	return pull
}

// finish adds the movement of the boundary, ln B = ln X − v·y, given the sums over
// the nodes of pull times the depth and of pull times its gradient.
func (p *put) finish(d *derivatives, depth float64, gradient boundary.Put) {
	if p.C > p.A {
		d.a += d.level / p.A
		d.c -= d.level / p.C
	}
	over := 1 / p.V
	d.x *= over
	d.curvature *= over * over
	d.v = (d.v-depth)*over - gradient.V
	d.a = d.a*over - gradient.A
	d.c = d.c*over - gradient.C
}
