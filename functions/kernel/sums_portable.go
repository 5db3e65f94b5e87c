package kernel

import (
	"snell/functions/fastmath"
	"snell/functions/normal"
)

func bellsPortable(bells []Bell, x, scale float64) (sum, first, second float64) {
	for i := range bells {
		b := &bells[i]
		for l := range Lanes {
			z := (b.Centre[l] - x) * scale
			term := b.Weight[l] * fastmath.Exp(-0.5*z*z)
			sum += term
			first += term * z
			second += term * z * z
		}
	}
	return sum, first, second
}

func stepSlopesPortable(steps []Step, x, spot, sign float64) (sum Local) {
	for i := range steps {
		s := &steps[i]
		for l := range Lanes {
			scale := s.Scale[l]
			z := (x - s.Level[l]) * scale
			cash, cashDensity := weighted(s.Cash[l], z)
			stock, stockDensity := weighted(s.Stock[l]*spot, z+s.Spread[l])
			s.Flux[l] = scale * (cashDensity + stockDensity)
			sum.Value += cash + stock
			sum.Slope += s.Flux[l] + sign*stock
			sum.Curve += stock + scale*(2*sign*stockDensity-scale*(cashDensity*z+stockDensity*(z+s.Spread[l])))
		}
	}
	return sum
}

// weighted returns weight·N(z) and weight·φ(z).
func weighted(weight, z float64) (mass, density float64) {
	if weight == 0 {
		return 0, 0
	}
	bell := weight * fastmath.Exp(max(-0.5*z*z, lowestLog))
	mass = bell * mills(z)
	if z > 0 {
		mass = weight - mass
	}
	return mass, normal.PeakDensity * bell
}

func addStepPortable(points []Point, s *Step, lane int) {
	for i := range points {
		p := &points[i]
		for l := range Lanes {
			z := (p.X[l] - s.Level[lane]) * s.Scale[lane]
			cash, _ := weighted(s.Cash[lane], z)
			stock, _ := weighted(s.Stock[lane]*p.Spot[l], z+s.Spread[lane])
			p.Sum[l] += cash + stock
		}
	}
}

func addBellsPortable(p *Point, bells []Bell, shift, scale, height float64) {
	for l, x := range p.X {
		sum, _, _ := bellsPortable(bells, x+shift, scale)
		p.Sum[l] += height * sum
	}
}
