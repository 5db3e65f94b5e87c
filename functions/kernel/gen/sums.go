package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// spread returns a register with a float64 parameter in every lane.
func spread(name string) reg.VecVirtual {
	address, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return broadcast(address.Addr)
}

// each emits a loop over a slice parameter, which is not empty.
func each(name, typeName string, body func(element pointer)) {
	element := load(asm.Param(name).Base(), typeName)
	count := asm.Load(asm.Param(name).Len(), asm.GP64())
	asm.Label("next")
	body(element)
	element.advance()
	asm.DECQ(count)
	asm.JNZ(operand.LabelRef("next"))
}

// gaussian emits exp(−z²/2).
func gaussian(k pointer, z reg.VecVirtual) reg.VecVirtual {
	return exp2(k, apply(asm.VMULPD, apply(asm.VMULPD, z, k.get("HalfLog2")), z))
}

func bells() {
	asm.TEXT("bellsAVX2", asm.NOSPLIT, "func(bells []Bell, x, scale float64, k *constants) (sum, first, second float64)")
	asm.Pragma("noescape")
	k, x, scale := load(asm.Param("k"), "constants"), spread("x"), spread("scale")
	sum, first, second := zero(), zero(), zero()
	each("bells", "Bell", func(bell pointer) {
		z := apply(asm.VMULPD, apply(asm.VSUBPD, fetch(bell.get("Centre")), x), scale)
		term := apply(asm.VMULPD, gaussian(k, z), bell.get("Weight"))
		asm.VADDPD(term, sum, sum)
		asm.VMULPD(z, term, term)
		asm.VADDPD(term, first, first)
		asm.VFMADD231PD(z, term, second)
	})
	returnTotals(sum, first, second)
}

// weighted emits weight·N(z) and weight·exp(−z²/2).
func weighted(k pointer, weight, z reg.VecVirtual) (mass, bell reg.VecVirtual) {
	t := asm.YMM()
	asm.VANDNPD(z, fetch(k.get("SignBit")), t)
	t = apply(asm.VDIVPD, fetch(k.get("One")), apply(asm.VADDPD, t, k.get("Shift")))
	bell = apply(asm.VMULPD, gaussian(k, z), weight)

	x := fetch(k.get("MillsGain"))
	asm.VFMSUB213PD(k.get("MillsBias"), t, x)
	mass = apply(asm.VMULPD, polynomial(k.vectors("Mills"), x), apply(asm.VMULPD, bell, t))
	asm.VBLENDVPD(z, mass, apply(asm.VSUBPD, weight, mass), mass)
	return mass, bell
}

func stepSlopes() {
	asm.TEXT("stepSlopesAVX2", asm.NOSPLIT, "func(steps []Step, x, spot, sign float64, k *constants) (value, slope, curve float64)")
	asm.Pragma("noescape")
	k := load(asm.Param("k"), "constants")
	value, slope, curve := zero(), zero(), zero()
	each("steps", "Step", func(step pointer) {
		z := apply(asm.VMULPD, apply(asm.VSUBPD, spread("x"), step.get("Level")), step.get("Scale"))
		cash, cashBell := weighted(k, fetch(step.get("Cash")), z)
		shifted := apply(asm.VADDPD, z, step.get("Spread"))
		moment := apply(asm.VMULPD, cashBell, z)
		stock, stockBell := weighted(k, apply(asm.VMULPD, spread("spot"), step.get("Stock")), shifted)
		asm.VADDPD(apply(asm.VADDPD, cash, stock), value, value)

		sign, height := spread("sign"), apply(asm.VMULPD, fetch(step.get("Scale")), k.get("Peak"))
		flux := apply(asm.VMULPD, apply(asm.VADDPD, cashBell, stockBell), height)
		asm.VMOVUPD(flux, step.get("Flux"))
		asm.VFMADD231PD(stock, sign, flux)
		asm.VADDPD(flux, slope, slope)

		asm.VFMADD231PD(stockBell, shifted, moment)
		bend := apply(asm.VMULPD, apply(asm.VADDPD, sign, sign), stockBell)
		asm.VFNMADD231PD(step.get("Scale"), moment, bend)
		asm.VFMADD231PD(bend, height, stock)
		asm.VADDPD(stock, curve, curve)
	})
	returnTotals(value, slope, curve)
}

func addStep() {
	asm.TEXT("addStepAVX2", asm.NOSPLIT, "func(points []Point, level, scale, spread, cash, stock float64, k *constants)")
	asm.Pragma("noescape")
	k := load(asm.Param("k"), "constants")
	level, scale, cash, stock := spread("level"), spread("scale"), spread("cash"), spread("stock")
	hasStock := asm.GP64() // its bits, without the sign
	asm.VMOVQ(stock.AsX(), hasStock)
	asm.SHLQ(operand.U8(1), hasStock)
	each("points", "Point", func(point pointer) {
		z := apply(asm.VMULPD, apply(asm.VSUBPD, fetch(point.get("X")), level), scale)
		sum, _ := weighted(k, cash, z)
		asm.VADDPD(point.get("Sum"), sum, sum)
		asm.TESTQ(hasStock, hasStock)
		asm.JZ(operand.LabelRef("store"))
		mass, _ := weighted(k, apply(asm.VMULPD, stock, point.get("Spot")), apply(asm.VADDPD, z, spread("spread")))
		asm.VADDPD(mass, sum, sum)
		asm.Label("store")
		asm.VMOVUPD(sum, point.get("Sum"))
	})
	asm.VZEROUPPER()
	asm.RET()
}

func addBells() {
	asm.TEXT("addBellsAVX2", asm.NOSPLIT, "func(p *Point, bells []Bell, shift, scale, height float64, k *constants)")
	asm.Pragma("noescape")
	k, point := load(asm.Param("k"), "constants"), load(asm.Param("p"), "Point")
	x, scale := apply(asm.VADDPD, spread("shift"), point.get("X")), spread("scale")
	gain := apply(asm.VMULPD, apply(asm.VMULPD, scale, scale), k.get("HalfLog2"))
	sums := [2]reg.VecVirtual{zero(), zero()}
	each("bells", "Bell", func(bell pointer) {
		for lane := range 4 {
			gap := apply(asm.VSUBPD, broadcast(bell.get("Centre").Offset(8*lane)), x)
			term := exp2(k, apply(asm.VMULPD, apply(asm.VMULPD, gap, gain), gap))
			asm.VFMADD231PD(term, broadcast(bell.get("Weight").Offset(8*lane)), sums[lane%2])
		}
	})
	sum := apply(asm.VADDPD, sums[0], sums[1])
	asm.VFMADD213PD(point.get("Sum"), spread("height"), sum)
	asm.VMOVUPD(sum, point.get("Sum"))
	asm.VZEROUPPER()
	asm.RET()
}
