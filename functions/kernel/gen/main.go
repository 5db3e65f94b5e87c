// Command gen writes the AVX2+FMA half of package kernel. It mirrors the portable code
// and takes every size and offset from the package's own types.
package main

import (
	"go/types"

	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"golang.org/x/tools/go/packages"
)

const (
	kernelPath  = "snell/functions/kernel"
	vectorBytes = 32
)

// scope holds the kernel's declarations.
var scope *types.Scope

func main() {
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax}, kernelPath)
	if err != nil {
		panic(err)
	}
	scope = loaded[0].Types.Scope()
	asm.Package(kernelPath)
	series()
	premium("premiumAVX2", false)
	premium("premiumPartsAVX2", true)
	bells()
	stepSlopes()
	addStep()
	addBells()
	asm.Generate()
}

// pointer is a register that holds the address of one of the kernel's types.
type pointer struct {
	reg.Register
	to types.Type
}

func load(c gotypes.Component, typeName string) pointer {
	return pointer{asm.Load(c, asm.GP64()), scope.Lookup(typeName).Type()}
}

func (p pointer) size() int { return int(gotypes.Sizes.Sizeof(p.to)) }

func (p pointer) at(offset int) operand.Mem { return operand.Mem{Base: p.Register, Disp: offset} }

// field returns the address and size of a field.
func (p pointer) field(name string) (operand.Mem, int) {
	s := p.to.Underlying().(*types.Struct)
	var fields []*types.Var
	for f := range s.Fields() {
		fields = append(fields, f)
		if f.Name() == name {
			offsets := gotypes.Sizes.Offsetsof(fields)
			return p.at(int(offsets[len(offsets)-1])), int(gotypes.Sizes.Sizeof(f.Type()))
		}
	}
	panic("no field " + name)
}

func (p pointer) get(name string) operand.Mem {
	mem, _ := p.field(name)
	return mem
}

// vectors returns the elements of a field that is an array of Vector.
func (p pointer) vectors(name string) []operand.Mem {
	mem, size := p.field(name)
	var all []operand.Mem
	for offset := 0; offset < size; offset += vectorBytes {
		all = append(all, mem.Offset(offset))
	}
	return all
}

func (p pointer) advance() { asm.ADDQ(operand.U32(p.size()), p.Register) }

func zero() reg.VecVirtual {
	y := asm.YMM()
	asm.VXORPD(y, y, y)
	return y
}

func broadcast(mem operand.Mem) reg.VecVirtual {
	y := asm.YMM()
	asm.VBROADCASTSD(mem, y)
	return y
}

// apply emits a three-operand instruction into a new register: a op b.
func apply(instruction func(...operand.Op), a reg.Register, b operand.Op) reg.VecVirtual {
	y := asm.YMM()
	instruction(b, a, y)
	return y
}

func fetch(mem operand.Mem) reg.VecVirtual {
	y := asm.YMM()
	asm.VMOVUPD(mem, y)
	return y
}

func series() {
	asm.TEXT("seriesAVX2", asm.NOSPLIT, "func(row *Row, terms []Term, basis *Basis)")
	asm.Pragma("noescape")
	row, basis := load(asm.Param("row"), "Row"), load(asm.Param("basis"), "Basis")
	term := load(asm.Param("terms").Base(), "Term")
	count := asm.Load(asm.Param("terms").Len(), asm.GP64())
	sums := make([]reg.VecVirtual, row.size()/vectorBytes)
	for i := range sums {
		sums[i] = zero()
	}

	asm.Label("term")
	var product reg.VecVirtual
	for axis := range 3 {
		degree := asm.GP64()
		asm.MOVBQZX(term.get("Degree").Offset(axis), degree)
		factor := broadcast(basis.at(axis*basis.size()/3).Idx(degree, 8))
		if axis > 0 {
			asm.VMULPD(product, factor, factor)
		}
		product = factor
	}
	for i, sum := range sums {
		c := asm.YMM()
		asm.VCVTPS2PD(term.get("Coefficient").Offset(i*vectorBytes/2), c)
		asm.VFMADD231PD(c, product, sum)
	}
	term.advance()
	asm.DECQ(count)
	asm.JNZ(operand.LabelRef("term"))

	for i, sum := range sums {
		asm.VMOVUPD(sum, row.at(i*vectorBytes))
	}
	asm.VZEROUPPER()
	asm.RET()
}

func premium(name string, keepParts bool) {
	signature := "func(p *Put, blocks []Block, depths *Row, k *constants) float64"
	if keepParts {
		signature = "func(p *Put, blocks []Block, depths *Row, k *constants, parts []Parts) float64"
	}
	asm.TEXT(name, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
	put, depths := load(asm.Param("p"), "Put"), load(asm.Param("depths"), "Row")
	k, block := load(asm.Param("k"), "constants"), load(asm.Param("blocks").Base(), "Block")
	count := asm.Load(asm.Param("blocks").Len(), asm.GP64())
	var parts pointer
	if keepParts {
		parts = load(asm.Param("parts").Base(), "Parts")
	}
	sum := zero()

	asm.Label("block")
	u := fetch(block.get("U"))
	// Four chains of additions, so that their latencies overlap.
	chains := []reg.VecVirtual{broadcast(put.get("Height")), apply(asm.VMULPD, broadcast(put.get("Drift")), u), zero(), zero()}
	for j, mix := range block.vectors("Mix") {
		asm.VFMADD231PD(mix, broadcast(depths.at(8*j)), chains[j%4])
	}
	d2 := apply(asm.VADDPD, apply(asm.VADDPD, chains[0], chains[1]), apply(asm.VADDPD, chains[2], chains[3]))
	asm.VMULPD(block.get("InvRoot"), d2, d2)
	d1 := broadcast(put.get("V"))
	asm.VFMADD132PD(block.get("Root"), d2, d1)
	if keepParts {
		asm.VMOVUPD(d2, parts.get("D2"))
	}
	asm.VMULPD(k.get("MinusLog2"), u, u)

	side := func(name string, d reg.VecVirtual, rate string) reg.VecVirtual {
		tail, bell := discountedTail(k, d, apply(asm.VMULPD, broadcast(put.get(rate)), u))
		if keepParts {
			asm.VMOVUPD(tail, parts.get(name+"Tail"))
			asm.VMOVUPD(apply(asm.VMULPD, bell, k.get("Peak")), parts.get(name+"Density"))
		}
		return tail
	}
	integrand := apply(asm.VMULPD, side("Cash", d2, "A"), broadcast(put.get("A")))
	asm.VFNMADD231PD(side("Stock", d1, "C"), broadcast(put.get("CS")), integrand)
	asm.VFMADD231PD(block.get("Weight"), integrand, sum)

	block.advance()
	if keepParts {
		parts.advance()
	}
	asm.DECQ(count)
	asm.JNZ(operand.LabelRef("block"))

	returnTotals(sum)
}

// returnTotals returns the sum of the lanes of each register.
func returnTotals(sums ...reg.VecVirtual) {
	totals := make([]reg.VecVirtual, len(sums))
	for i, sum := range sums {
		half := asm.XMM()
		asm.VEXTRACTF128(operand.U8(1), sum, half)
		asm.VADDPD(sum.AsX(), half, half)
		asm.VHADDPD(half, half, half)
		totals[i] = half
	}
	asm.VZEROUPPER()
	for i, total := range totals {
		asm.Store(total, asm.ReturnIndex(i))
	}
	asm.RET()
}

// discountedTail emits 2^logDiscount·N(−d) and 2^logDiscount·exp(−d²/2).
func discountedTail(k pointer, d, logDiscount reg.VecVirtual) (tail, bell reg.VecVirtual) {
	t := asm.YMM()
	asm.VANDNPD(d, fetch(k.get("SignBit")), t)
	t = apply(asm.VDIVPD, fetch(k.get("One")), apply(asm.VADDPD, t, k.get("Shift")))

	exponent := apply(asm.VMULPD, d, k.get("HalfLog2"))
	asm.VFMADD213PD(logDiscount, d, exponent)
	bell = exp2(k, exponent)
	discount := exp2(k, logDiscount)

	x := fetch(k.get("MillsGain"))
	asm.VFMSUB213PD(k.get("MillsBias"), t, x)
	tail = apply(asm.VMULPD, polynomial(k.vectors("Mills"), x), apply(asm.VMULPD, bell, t))
	asm.VBLENDVPD(d, apply(asm.VSUBPD, discount, tail), tail, tail)
	return tail, bell
}

func exp2(k pointer, x reg.VecVirtual) reg.VecVirtual {
	x = apply(asm.VMAXPD, x, k.get("Lowest"))
	shifted := apply(asm.VADDPD, x, k.get("Rounding"))
	f := apply(asm.VSUBPD, x, apply(asm.VSUBPD, shifted, k.get("Rounding")))
	asm.VPSLLQ(operand.U8(52), shifted, shifted)
	return apply(asm.VMULPD, polynomial(k.vectors("Exp"), f), shifted)
}

// polynomial emits Σ c[i]·xⁱ as two Horner chains in x², to halve the latency.
func polynomial(c []operand.Mem, x reg.VecVirtual) reg.VecVirtual {
	square := apply(asm.VMULPD, x, x)
	var chains [2]reg.VecVirtual
	for i := len(c) - 1; i >= 0; i-- {
		if chains[i%2] == nil {
			chains[i%2] = fetch(c[i])
		} else {
			asm.VFMADD213PD(c[i], square, chains[i%2])
		}
	}
	asm.VFMADD231PD(chains[1], x, chains[0])
	return chains[0]
}
