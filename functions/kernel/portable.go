package kernel

import (
	"math"

	"snell/functions/normal"
)

func seriesPortable(row *Row, terms []Term, basis *Basis) {
	// Named sums stay in registers; an array would not.
	var s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11 float64
	for i := range terms {
		t := &terms[i]
		b := basis[0][t.Degree[0]] * basis[1][t.Degree[1]] * basis[2][t.Degree[2]]
		c := &t.Coefficient
		s0 += b * float64(c[0])
		s1 += b * float64(c[1])
		s2 += b * float64(c[2])
		s3 += b * float64(c[3])
		s4 += b * float64(c[4])
		s5 += b * float64(c[5])
		s6 += b * float64(c[6])
		s7 += b * float64(c[7])
		s8 += b * float64(c[8])
		s9 += b * float64(c[9])
		s10 += b * float64(c[10])
		s11 += b * float64(c[11])
	}
	*row = Row{s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11}
}

// premiumPortable fills parts unless it is nil.
func premiumPortable(p *Put, blocks []Block, depths *Row, parts []Parts) float64 {
	var sum Vector
	var scratch Parts
	for i := range blocks {
		b, out := &blocks[i], &scratch
		if parts != nil {
			out = &parts[i]
		}
		var y0, y1, y2, y3 float64
		for j, y := range depths {
			mix := &b.Mix[j]
			y0 += y * mix[0]
			y1 += y * mix[1]
			y2 += y * mix[2]
			y3 += y * mix[3]
		}
		for l, y := range (Vector{y0, y1, y2, y3}) {
			u := b.U[l]
			d2 := (p.Height + y + p.Drift*u) * b.InvRoot[l]
			out.D2[l] = d2
			out.CashTail[l], out.CashDensity[l] = discountedTail(d2, p.A*u)
			out.StockTail[l], out.StockDensity[l] = discountedTail(d2+p.V*b.Root[l], p.C*u)
			sum[l] += b.Weight[l] * (p.A*out.CashTail[l] - p.CS*out.StockTail[l])
		}
	}
	return (sum[0] + sum[2]) + (sum[1] + sum[3])
}

// discountedTail returns e^(−decay)·N(−d) and e^(−decay)·φ(d).
func discountedTail(d, decay float64) (tail, density float64) {
	bell := exp2(-math.Log2E * (decay + d*d/2))
	tail = bell * mills(d)
	if math.Signbit(d) {
		tail = exp2(-math.Log2E*decay) - tail
	}
	return tail, normal.PeakDensity * bell
}

// mills returns N(−|d|)·exp(d²/2).
func mills(d float64) float64 {
	k := &approximations
	t := 1 / (math.Abs(d) + millsShift)
	x := k.MillsGain[0]*t - k.MillsBias[0]
	x2 := x * x
	x4 := x2 * x2
	q := &k.Mills
	return t * (q[0][0] + q[1][0]*x + x2*(q[2][0]+q[3][0]*x) +
		x4*(q[4][0]+q[5][0]*x+x2*(q[6][0]+q[7][0]*x)+
			x4*(q[8][0]+q[9][0]*x+x2*(q[10][0]+q[11][0]*x)+x4*q[12][0])))
}

func exp2(x float64) float64 {
	if x < lowestLog2 {
		x = lowestLog2
	}
	shifted := x + roundingShift
	f := x - (shifted - roundingShift)
	f2 := f * f
	f4 := f2 * f2
	p := &approximations.Exp
	power := p[0][0] + p[1][0]*f + f2*(p[2][0]+p[3][0]*f) +
		f4*(p[4][0]+p[5][0]*f+f2*(p[6][0]+p[7][0]*f)+f4*p[8][0])
	return power * math.Float64frombits(math.Float64bits(shifted)<<52)
}
