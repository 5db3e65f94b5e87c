package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"snell/functions/normal"
)

// The truth is package normal, and central differences of it. The tail's polynomial is good to 2e-10.
func TestSumsMatchTheirFormulas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(low, high float64) (v Vector) {
		for l := range v {
			v[l] = low + (high-low)*random.Float64()
		}
		return v
	}
	near := func(what string, got, want, tolerance float64) {
		if !(math.Abs(got-want) <= tolerance) {
			t.Fatalf("%s is %.12g, want %.12g", what, got, want)
		}
	}
	for range 200 {
		x, sign := draw(-1, 1)[0], float64(2*random.IntN(2)-1)
		steps, bells := make([]Step, 1+random.IntN(4)), make([]Bell, 1+random.IntN(9))
		for i := range steps {
			steps[i] = Step{Level: draw(-2, 2), Scale: draw(0.5, 5), Spread: draw(-1, 1), Cash: draw(-1, 1), Stock: draw(-1, 1)}
		}
		steps[0].Stock[1] = 0
		for i := range bells {
			bells[i] = Bell{draw(-3, 3), draw(-1, 1)}
		}
		sum := func(x float64) (sum float64) {
			for _, s := range steps {
				for l := range Lanes {
					z := (x - s.Level[l]) * s.Scale[l]
					sum += s.Cash[l]*normal.CDF(z) + s.Stock[l]*math.Exp(sign*x)*normal.CDF(z+s.Spread[l])
				}
			}
			return sum
		}
		const h = 1e-4 // leaves h²/6 times a third derivative of some hundreds
		spot := math.Exp(sign * x)
		for _, add := range []func([]Point, *Step, int){AddStep, addStepPortable} {
			points := []Point{{}, {X: Vector{3: x}, Spot: Vector{3: spot}}}
			for i := range Lanes * len(steps) {
				add(points, &steps[i/Lanes], i%Lanes)
			}
			near("the sum of the steps", points[1].Sum[3], sum(x), 2e-9)
		}
		for _, slopes := range []func([]Step, float64, float64, float64) Local{StepSlopes, stepSlopesPortable} {
			steps[0].Flux = Vector{}
			l := slopes(steps, x, spot, sign)
			near("the value", l.Value, sum(x), 2e-9)
			near("the slope", l.Slope, (sum(x+h)-sum(x-h))/(2*h), 2e-6)
			near("the curve", l.Curve, (sum(x+h)-2*sum(x)+sum(x-h))/(h*h), 1e-5)
			steps[0].Level[2] -= h
			lower := sum(x)
			steps[0].Level[2] += 2 * h
			near("the flux", steps[0].Flux[2], (lower-sum(x))/(2*h), 2e-6)
			steps[0].Level[2] -= h
		}

		var want [3]float64
		for _, b := range bells {
			for l := range Lanes {
				z := (b.Centre[l] - x) * 3
				for k := range want {
					want[k] += b.Weight[l] * math.Exp(-z*z/2) * math.Pow(z, float64(k))
				}
			}
		}
		for _, add := range []func(*Point, []Bell, float64, float64, float64){AddBells, addBellsPortable} {
			p := Point{X: Vector{1: x - 0.25}, Sum: Vector{1: 7}}
			add(&p, bells, 0.25, 3, 0.5)
			near("the added bells", p.Sum[1], 7+0.5*want[0], 2e-11)
		}
		for _, moments := range []func([]Bell, float64, float64) (_, _, _ float64){Bells, bellsPortable} {
			var got [3]float64
			got[0], got[1], got[2] = moments(bells, x, 3)
			for k := range got {
				near("a sum of bells", got[k], want[k], 2e-11)
			}
		}
	}
}
