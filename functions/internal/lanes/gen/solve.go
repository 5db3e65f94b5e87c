package main

import (
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// down solves down the columns, and first finds the factors if it is to.
func down(name string, factor bool) {
	begin(name, "func(out, right, pivots, uppers, diffusion []float64, rows []Row, h, carry, one float64)")
	out, right, pivots, uppers, diffusion := base("out"), base("right"), base("pivots"), base("uppers"), base("diffusion")
	stride, rows, count := length("diffusion"), base("rows"), length("rows")
	asm.SHLQ(operand.U8(3), stride)
	asm.SUBQ(operand.U8(2), count)
	h, carry, one := scalar("h"), scalar("carry"), scalar("one")
	here, above := copied(stride), cleared() // offsets in a plane

	asm.Label("rows")
	asm.ADDQ(operand.U8(row), rows)
	var bend, slope [3]reg.VecVirtual
	for k := range bend {
		if k == 0 || factor {
			bend[k], slope[k] = product(broadcast(at(rows, k*number)), h), product(broadcast(at(rows, stencil+k*number)), carry)
		}
	}
	if factor {
		asm.VSUBPD(slope[1], one, slope[1])
	}
	column := cleared()
	asm.Label("eliminate")
	v := load(indexed(diffusion, column))
	weight := func(k int, multiplyAdd func(...operand.Op)) reg.VecVirtual {
		sum := asm.YMM()
		asm.VMOVAPD(slope[k], sum)
		multiplyAdd(v, bend[k], sum)
		return sum
	}
	low := weight(0, asm.VFMADD231PD)
	var pivot operand.Op = indexed(pivots, here)
	if factor {
		diagonal := weight(1, asm.VFNMADD231PD)
		asm.VFNMADD231PD(indexed(uppers, above), low, diagonal)
		asm.VDIVPD(diagonal, one, diagonal)
		asm.VMOVUPD(diagonal, pivot)
		asm.VMOVUPD(product(weight(2, asm.VFMADD231PD), diagonal), indexed(uppers, here))
		pivot = diagonal
	}
	value := load(indexed(right, here))
	asm.VFMADD231PD(indexed(out, above), low, value)
	asm.VMOVUPD(product(pivot, value), indexed(out, here))
	asm.ADDQ(operand.U8(vector), here)
	asm.ADDQ(operand.U8(vector), above)
	next(column, stride, "eliminate")
	repeat(count, "rows")

	// here is at the last row, and goes back to the second as one run.
	below := copied(out)
	asm.ADDQ(stride, below)
	asm.Label("substitute")
	asm.SUBQ(operand.U8(vector), here)
	value = load(indexed(out, here))
	asm.VFMADD231PD(indexed(uppers, here), load(indexed(below, here)), value)
	asm.VMOVUPD(value, indexed(out, here))
	asm.CMPQ(here, stride)
	asm.JGT(operand.LabelRef("substitute"))
	end()
}

// along solves along the rows, in bands of two groups of four. A tile of four rows by four
// columns is transposed as it is read, so that a vector holds one column, and back as it is written.
func along() {
	begin("alongAVX2", "func(w, scratch []float64, factors []Stencil)")
	w, limit, scratch, factors, stride := base("w"), length("w"), base("scratch"), base("factors"), length("factors")
	asm.LEAQ(operand.Mem{Base: w, Index: limit, Scale: number}, limit)
	asm.SHLQ(operand.U8(3), stride)
	triple, column := asm.GP64(), cleared()
	asm.LEAQ(operand.Mem{Base: stride, Index: stride, Scale: 2}, triple)
	groups := [2]reg.Register{w, asm.GP64()}
	tile := func(g int) [4]operand.Mem {
		return [4]operand.Mem{at(groups[g], 0), indexed(groups[g], stride), {Base: groups[g], Index: stride, Scale: 2}, indexed(groups[g], triple)}
	}
	move := func(by func(a, b operand.Op)) {
		by(operand.U8(vector), groups[0])
		by(operand.U8(vector), groups[1])
		by(operand.U32(8*vector), scratch)
		by(operand.U8(4*stencil), factors)
		by(operand.U8(vector), column)
	}

	asm.Label("bands")
	asm.LEAQ(operand.Mem{Base: w, Index: stride, Scale: 4}, groups[1])
	carried := [2]reg.VecVirtual{asm.YMM(), asm.YMM()}
	for _, c := range carried {
		asm.VXORPD(c, c, c)
	}
	asm.Label("eliminate")
	for half := range 2 {
		columns := [2][2]reg.VecVirtual{readColumns(tile(0), half), readColumns(tile(1), half)}
		for k := range 2 {
			j := 2*half + k
			multiplier, pivot := broadcast(at(factors, j*stencil)), broadcast(at(factors, j*stencil+number))
			for g, c := range carried {
				asm.VFMADD213PD(product(columns[g][k], pivot), multiplier, c)
				asm.VMOVUPD(c, at(scratch, (2*j+g)*vector))
			}
		}
	}
	move(asm.ADDQ)
	asm.CMPQ(column, stride)
	asm.JLT(operand.LabelRef("eliminate"))

	asm.Label("substitute") // the last column's upper is 0, so what is carried into it does not matter
	move(asm.SUBQ)
	for half := 1; half >= 0; half-- {
		j := 2 * half
		first, second := broadcast(at(factors, j*stencil+2*number)), broadcast(at(factors, (j+1)*stencil+2*number))
		for g, c := range carried {
			later := load(at(scratch, (2*j+2+g)*vector))
			asm.VFMADD231PD(c, second, later)
			asm.VMOVUPD(at(scratch, (2*j+g)*vector), c)
			asm.VFMADD231PD(later, first, c)
			writeColumns(tile(g), half, c, later)
		}
	}
	asm.TESTQ(column, column)
	asm.JNZ(operand.LabelRef("substitute"))

	asm.LEAQ(operand.Mem{Base: w, Index: stride, Scale: 8}, w)
	asm.CMPQ(w, limit)
	asm.JCS(operand.LabelRef("bands"))
	end()
}

// readColumns returns the first or the second pair of a tile's columns.
func readColumns(rows [4]operand.Mem, half int) [2]reg.VecVirtual {
	var pairs [2]reg.VecVirtual // of rows 0 and 2, and of rows 1 and 3
	for r := range pairs {
		pairs[r] = asm.YMM()
		asm.VBROADCASTF128(rows[r].Offset(half*vector/2), pairs[r])
		asm.VINSERTF128(operand.U8(1), rows[r+2].Offset(half*vector/2), pairs[r], pairs[r])
	}
	return interleave(pairs[0], pairs[1])
}

// writeColumns is the inverse of readColumns.
func writeColumns(rows [4]operand.Mem, half int, first, second reg.VecVirtual) {
	for r, pair := range interleave(first, second) {
		asm.VMOVUPD(pair.AsX(), rows[r].Offset(half*vector/2))
		asm.VEXTRACTF128(operand.U8(1), pair, rows[r+2].Offset(half*vector/2))
	}
}

// interleave returns (a₀ b₀ a₂ b₂) and (a₁ b₁ a₃ b₃).
func interleave(a, b reg.VecVirtual) [2]reg.VecVirtual {
	even, odd := asm.YMM(), asm.YMM()
	asm.VUNPCKLPD(b, a, even)
	asm.VUNPCKHPD(b, a, odd)
	return [2]reg.VecVirtual{even, odd}
}
