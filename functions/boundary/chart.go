package boundary

import (
	"math"

	"snell/functions/fastmath"
)

// Chart is a system of coordinates in which the depth is smooth. The boundary at
// expiry has a kink at q = r, so the two sides need a chart each; negative yields
// have a third.
//
// In each, the first coordinate is v. The second is ln(|μ| + 3a), the strength of
// the reason to exercise, or to wait. The third runs from 0 to 1 and says how that
// strength is shared between its two terms: the boundary changes its shape where
// they are alike, which for a small v is very close to q = r.
type Chart uint8

// The charts, by the put's yield.
const (
	LowYield      Chart = iota // 0 ≤ q ≤ r: (1 − q/r)(1 + 3v)/(1 − q/r + 3v)
	HighYield                  // q > r: ln(q/r)/(ln(q/r) + 3v)
	NegativeYield              // q < 0 ≤ r: −q/(r − q + 3vr)
	Charts
)

// balance is the 3 in the formulas above: a typical depth at q = r.
const balance = 3

// Point is a put's place in a chart.
type Point [3]float64

// Box is a block of a chart.
type Box struct{ Low, High Point }

// Domain is the part of the chart that the table covers.
func (ch Chart) Domain() Box { return domains[ch] }

var domains = [Charts]Box{
	LowYield:      {Point{0, -18, 0}, Point{4, 2, 1}},
	HighYield:     {Point{0, -18, 0}, Point{4, 2, 1}},
	NegativeYield: {Point{0, -11, 0}, Point{1.5, 1, 1}},
}

// locate returns the put's chart and its place there, given its LogLimit.
func (p Put) locate(logLimit float64) (Chart, Point) {
	gap, spread := math.Abs(p.A-p.C), balance*p.V
	total := gap + spread*p.A
	strength := fastmath.Log(total / p.V)
	switch {
	case p.C > p.A:
		return HighYield, Point{p.V, strength, logLimit / (logLimit - spread)}
	case p.C < 0:
		return NegativeYield, Point{p.V, strength, -p.C / total}
	}
	return LowYield, Point{p.V, strength, gap * (1 + spread) / total}
}

// gradient turns derivatives in the coordinates of the put's point into
// derivatives in v, a and c, which it returns in the fields of those names.
func (p Put) gradient(ch Chart, at, slope Point) Put {
	gap, spread, sign := math.Abs(p.A-p.C), balance*p.V, 1.0
	if ch == HighYield {
		sign = -1
	}
	total := gap + spread*p.A
	dTotal := Put{V: balance * p.A, A: sign + spread, C: -sign}

	out := Put{V: slope[0] - slope[1]/p.V}
	byTotal := slope[1] / total
	switch ch {
	case HighYield:
		rest := 1 - at[2]
		out.V -= slope[2] * at[2] * rest / p.V
		out.A -= slope[2] * rest * rest / (spread * p.A)
		out.C += slope[2] * rest * rest / (spread * p.C)
	case NegativeYield:
		byTotal -= slope[2] * at[2] / total
		out.C -= slope[2] / total
	default:
		byTotal -= slope[2] * at[2] / total
		out.V += slope[2] * gap * balance / total
		out.A += slope[2] * (1 + spread) / total
		out.C -= slope[2] * (1 + spread) / total
	}
	return Put{V: out.V + byTotal*dTotal.V, A: out.A + byTotal*dTotal.A, C: out.C + byTotal*dTotal.C}
}

// Put returns the put at a point with v > 0.
func (ch Chart) Put(at Point) Put {
	v, share := at[0], at[2]
	spread := balance * v
	total := v * fastmath.Exp(at[1])
	switch ch {
	case HighYield:
		// Beyond q/r = e²⁰⁰ the strike is too far off to matter, and e^x would overflow.
		excess := math.Expm1(min(spread*share/(1-share), 200))
		a := total / (excess + spread)
		return Put{V: v, A: a, C: a + a*excess}
	case NegativeYield:
		return Put{V: v, A: total * (1 - share) / (1 + spread), C: -total * share}
	}
	gap := total * share / (1 + spread)
	a := (total - gap) / spread
	return Put{V: v, A: a, C: max(a-gap, 0)}
}

// Halves cuts the box in two across an axis.
func (b Box) Halves(axis int) (lower, upper Box) {
	lower, upper = b, b
	middle := (b.Low[axis] + b.High[axis]) / 2
	lower.High[axis], upper.Low[axis] = middle, middle
	return lower, upper
}

// At maps the cube [−1, 1]³ onto the box.
func (b Box) At(x Point) (at Point) {
	for i := range at {
		at[i] = b.Low[i] + (b.High[i]-b.Low[i])*(x[i]+1)/2
	}
	return at
}
