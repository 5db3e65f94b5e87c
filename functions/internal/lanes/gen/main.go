// Command gen writes the AVX2+FMA half of package lanes, which mirrors its portable.go.
package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Sizes in bytes. The package's tests fail if its types come to differ from them.
const (
	number  = 8
	vector  = 4 * number
	stencil = 3 * number
	row     = 2 * stencil // Bend, Slope
	block   = 7 * vector  // diffusion, along, mixed
)

func main() {
	asm.Package("snell/functions/internal/lanes")
	apply()
	down("factorDownAVX2", true)
	down("downAVX2", false)
	along()
	combine()
	floor()
	asm.Generate()
}

func begin(name, signature string) {
	asm.TEXT(name, asm.NOSPLIT, signature)
	asm.Pragma("noescape")
}

func end() {
	asm.VZEROUPPER()
	asm.RET()
}

func base(slice string) reg.Register { return asm.Load(asm.Param(slice).Base(), asm.GP64()) }

func length(slice string) reg.Register { return asm.Load(asm.Param(slice).Len(), asm.GP64()) }

// scalar returns an argument in every lane.
func scalar(name string) reg.VecVirtual {
	b, err := asm.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return broadcast(b.Addr)
}

func at(pointer reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: offset}
}

func indexed(pointer, bytes reg.Register) operand.Mem {
	return operand.Mem{Base: pointer, Index: bytes, Scale: 1}
}

func copied(r reg.Register) reg.Register {
	other := asm.GP64()
	asm.MOVQ(r, other)
	return other
}

func cleared() reg.Register {
	r := asm.GP64()
	asm.XORQ(r, r)
	return r
}

func broadcast(m operand.Mem) reg.VecVirtual {
	v := asm.YMM()
	asm.VBROADCASTSD(m, v)
	return v
}

func load(m operand.Mem) reg.VecVirtual {
	v := asm.YMM()
	asm.VMOVUPD(m, v)
	return v
}

func product(a operand.Op, b reg.Register) reg.VecVirtual {
	v := asm.YMM()
	asm.VMULPD(a, b, v)
	return v
}

// next moves an index on by a vector, and jumps back until it reaches the limit.
func next(index, limit reg.Register, label string) {
	asm.ADDQ(operand.U8(vector), index)
	asm.CMPQ(index, limit)
	asm.JLT(operand.LabelRef(label))
}

// repeat counts down, and jumps back until the count is 0.
func repeat(count reg.Register, label string) {
	asm.DECQ(count)
	asm.JNZ(operand.LabelRef(label))
}

// apply walks down four columns at a time, so that their figures stay in registers, and each
// row's values and mixed difference serve three rows.
func apply() {
	begin("applyAVX2", "func(out, source, w []float64, rows []Row, blocks []block, given, cross, straight, carry, dust float64)")
	out, source, w, blocks, left := base("out"), base("source"), base("w"), base("blocks"), length("blocks")
	stride := copied(left)
	asm.SHLQ(operand.U8(5), stride)

	asm.Label("columns")
	var along, mixed [3]reg.VecVirtual
	straight, cross := scalar("straight"), scalar("cross")
	diffusion := product(at(blocks, 0), straight)
	for k := range along {
		along[k], mixed[k] = product(at(blocks, (1+k)*vector), straight), product(at(blocks, (4+k)*vector), cross)
	}
	asm.VADDPD(scalar("carry"), mixed[1], mixed[1]) // Slope acts on both
	// read returns a row's values and their mixed difference.
	read := func(m operand.Mem) (values, difference reg.VecVirtual) {
		values = load(m)
		difference = product(values, mixed[1])
		asm.VFMADD231PD(m.Offset(-number), mixed[0], difference)
		asm.VFMADD231PD(m.Offset(number), mixed[2], difference)
		return values, difference
	}
	low, mixedLow := read(at(w, 0))
	mid, mixedMid := read(indexed(w, stride))
	offset, below, rows, count := copied(stride), copied(w), base("rows"), length("rows")
	asm.ADDQ(stride, below)
	asm.SUBQ(operand.U8(2), count)

	asm.Label("rows")
	asm.ADDQ(operand.U8(row), rows)
	sum := scalar("dust")
	asm.VFMADD231PD(indexed(source, offset), scalar("given"), sum)
	asm.VFMADD231PD(indexed(w, offset).Offset(-number), along[0], sum)
	asm.VFMADD231PD(mid, along[1], sum)
	asm.VFMADD231PD(indexed(w, offset).Offset(number), along[2], sum)
	asm.VMULPD(broadcast(at(rows, 0)), low, low)
	asm.VFMADD231PD(broadcast(at(rows, number)), mid, low)
	asm.VMULPD(broadcast(at(rows, stencil)), mixedLow, mixedLow)
	asm.VFMADD231PD(broadcast(at(rows, stencil+number)), mixedMid, mixedLow)
	high, mixedHigh := read(indexed(below, offset))
	asm.VFMADD231PD(broadcast(at(rows, 2*number)), high, low)
	asm.VFMADD231PD(broadcast(at(rows, stencil+2*number)), mixedHigh, mixedLow)
	asm.VFMADD231PD(low, diffusion, sum)
	asm.VADDPD(mixedLow, sum, sum)
	asm.VMOVUPD(sum, indexed(out, offset))
	asm.VMOVAPD(mid, low)
	asm.VMOVAPD(high, mid)
	asm.VMOVAPD(mixedMid, mixedLow)
	asm.VMOVAPD(mixedHigh, mixedMid)
	asm.ADDQ(stride, offset)
	repeat(count, "rows")

	for _, plane := range []reg.Register{out, source, w} {
		asm.ADDQ(operand.U8(vector), plane)
	}
	asm.ADDQ(operand.U32(block), blocks)
	repeat(left, "columns")
	end()
}

func combine() {
	begin("combineAVX2", "func(out, a, b, c, d []float64, weights *[4]float64)")
	out, size, index := base("out"), length("out"), cleared()
	asm.SHLQ(operand.U8(3), size)
	given := asm.Load(asm.Param("weights"), asm.GP64())
	var planes [4]reg.Register
	var weights [4]reg.VecVirtual
	for k, name := range []string{"a", "b", "c", "d"} {
		planes[k], weights[k] = base(name), broadcast(at(given, k*number))
	}
	asm.Label("values")
	sum := product(indexed(planes[0], index), weights[0])
	for k := 1; k < len(planes); k++ {
		asm.VFMADD231PD(indexed(planes[k], index), weights[k], sum)
	}
	asm.VMOVUPD(sum, indexed(out, index))
	next(index, size, "values")
	end()
}

func floor() {
	begin("floorAVX2", "func(w, change, pressure, floors []float64, width int, dt, perYear float64)")
	w, change, pressure, floors, count := base("w"), base("change"), base("pressure"), base("floors"), length("floors")
	stride, index, limit := asm.Load(asm.Param("width"), asm.GP64()), cleared(), cleared()
	asm.SHLQ(operand.U8(3), stride)
	dt, perYear := scalar("dt"), scalar("perYear")
	asm.Label("rows")
	least := broadcast(at(floors, 0))
	asm.ADDQ(stride, limit)
	asm.Label("values")
	held, value := load(indexed(w, index)), asm.YMM()
	asm.VADDPD(indexed(change, index), held, held)
	asm.VFNMADD231PD(indexed(pressure, index), dt, held)
	asm.VMAXPD(held, least, value) // in this order a NaN stays one
	asm.VMOVUPD(value, indexed(w, index))
	asm.VSUBPD(held, value, value)
	asm.VMOVUPD(product(value, perYear), indexed(pressure, index))
	next(index, limit, "values")
	asm.ADDQ(operand.U8(number), floors)
	repeat(count, "rows")
	end()
}
