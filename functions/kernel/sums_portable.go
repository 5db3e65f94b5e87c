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

func stepsPortable(steps []Step, x, spot float64) (sum float64) {
	for i := range steps {
		s := &steps[i]
		for l := range Lanes {
			z := (x - s.Level[l]) * s.Scale[l]
			cash, _ := weighted(s.Cash[l], z)
			stock, _ := weighted(s.Stock[l]*spot, z+s.Spread[l])
			sum += cash + stock
		}
	}
	return sum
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
