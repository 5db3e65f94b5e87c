// Package barrier values American options with a barrier that is watched continuously (Lai and
// Wong, section II.B). It is in the engines layer. A knock-out is solved on the mesh of package
// strip, which ends at the barrier. A knock-in is an integral over the time of the touch or, with
// cash dividends, is solved on that mesh too.
package barrier

import (
	"cmp"
	"math"

	"snell/functions/grid"
	"snell/functions/option"
	"snell/functions/passage"
	"snell/functions/strip"
	"snell/functions/vanilla"
)

// Kind says where the barrier lies and what touching it does.
type Kind uint8

// The kinds.
const (
	UpOut Kind = iota
	DownOut
	UpIn
	DownIn
)

// Option is a barrier option. A knock-out pays its rebate at the touch; a knock-in pays
// it at expiry if it was never touched.
type Option struct {
	option.Contract
	option.Market
	Kind            Kind
	Barrier, Rebate float64
}

func (o Option) vanilla(spot, expiry float64) (float64, error) {
	v := vanilla.Option{Contract: o.Contract, Market: o.Market}
	v.Spot, v.Expiry = spot, expiry
	return v.Price()
}

func (o Option) knocksIn() bool { return o.Kind == UpIn || o.Kind == DownIn }

func (o Option) touched() bool {
	if o.Kind == UpOut || o.Kind == UpIn {
		return o.Spot >= o.Barrier
	}
	return o.Spot <= o.Barrier
}

// Price returns the option's value. With the spot on or through the barrier, a knock-out
// is worth its rebate and a knock-in is an ordinary American option.
func (o Option) Price() (float64, error) {
	touched, in := o.touched(), o.knocksIn()
	switch {
	case touched && in || !touched && !in && o.Expiry == 0:
		return o.vanilla(o.Spot, o.Expiry)
	case touched || o.Expiry == 0:
		return o.Rebate, nil
	case in:
		return o.knockIn()
	}
	return o.knockOut()
}

// knockIn is the expected value, at the touch, of the American option that then begins.
// It is not the vanilla less the knock-out, whose holders exercise differently.
func (o Option) knockIn() (price float64, err error) {
	w := passage.Walk{Level: math.Log(o.Barrier / o.Spot), Drift: o.Rate - o.Yield - o.Vol*o.Vol/2, Vol: max(o.Vol, 1e-7)}
	price = w.Expect(o.Expiry, func(t float64) float64 {
		value, failure := o.vanilla(o.Barrier, o.Expiry-t)
		err = cmp.Or(err, failure)
		return math.Exp(-o.Rate*t) * value
	})
	return price + o.Rebate*math.Exp(-o.Rate*o.Expiry)*max(1-w.Discounted(0, o.Expiry), 0), err
}

// knockOut solves on a mesh that ends at the barrier. The value there is the rebate or,
// if more, the exercise value, which the holder takes just before the touch.
func (o Option) knockOut() (float64, error) {
	frame := strip.Frame{Market: o.Market, Expiry: o.Expiry}
	spot, wall := math.Log(o.Spot), math.Log(o.Barrier)
	whole, err := o.vanilla(o.Spot, o.Expiry)
	if err != nil || math.Abs(wall-spot) > frame.Reach() {
		return whole, err
	}
	step, steps, err := frame.Resolution(30, 60)
	if err != nil {
		return 0, err
	}
	mesh := grid.Mesh{Origin: wall, Step: math.Copysign(step, spot-wall), N: int((math.Abs(spot-wall) + frame.Reach()) / step)}
	solve := func(mesh grid.Mesh, steps int) float64 {
		line := grid.NewLine(mesh, nil, make([]float64, mesh.N))
		u := line.Values
		for i, s := range line.Spots {
			u[i] = o.Payoff(s)
		}
		grid.Smooth(u, mesh, o.Payoff, []grid.Kink{{Spot: o.Strike}})
		u[0] = max(u[0], o.Rebate)
		r := strip.Roller{Frame: frame, Stepper: grid.Stepper{Shape: line.Spots, TwoSided: true}}
		r.Roll(u, mesh.Step, steps, func(left float64) grid.Bounds {
			b := frame.Exercise(o.Type.Sign(), -o.Type.Sign()*o.Strike, left)
			b.First, b.Last = o.Rebate*math.Exp(o.Rate*left), u[len(u)-1]
			return b
		}, nil)
		return line.At(o.Spot) * frame.Discount()
	}
	price := grid.Extrapolate(solve(mesh, steps), solve(mesh.Halved(), 2*steps))
	if o.Rebate == 0 {
		price = min(price, whole)
	}
	return max(price, o.Payoff(o.Spot)), nil
}
