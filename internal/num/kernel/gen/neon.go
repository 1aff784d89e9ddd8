package main

import "fmt"

// The arm64 routines use only fused multiply-adds, the one vector operation on
// binary64 that Go's assembler has. A sum is a product with 1.

func vector(i int) string { return fmt.Sprintf("V%d.D2", i) }

// vectors names count registers from the first, for a load or a store.
func vectors(first, count int) string {
	list := vector(first)
	for i := 1; i < count; i++ {
		list += ", " + vector(first+i)
	}
	return "[" + list + "]"
}

func (p *program) loadNEON(pairs ...string) {
	for i := 0; i < len(pairs); i += 2 {
		p.op("MOVD", p.arg(pairs[i]), pairs[i+1])
	}
}

func (p *program) zeroNEON(count int) {
	for i := range count {
		all := fmt.Sprintf("V%d.B16", i)
		p.op("VEOR", all, all, all)
	}
}

// onesNEON fills a register with 1, and spoils R10.
func (p *program) onesNEON(i int) {
	p.op("MOVD", "$0x3ff0000000000000", "R10")
	p.op("VDUP", "R10", vector(i))
}

// countDown takes step from R0, and repeats the loop until nothing is left.
func (p *program) countDown(step int) {
	p.op("SUBS", imm(step), "R0")
	p.op("BNE", "loop")
}

// tileNEON emits kernel.Tile for 4×12. It sets the rounding in FPCR, with
// subnormal numbers kept, and restores it: the runtime never preempts assembly.
func (p *program) tileNEON() {
	const rows, across, right, left = 4, 6, 24, 30
	p.begin("tileNEON", "k int, a *float64, rowStep int, colStep int, b *float64, c *float64, ldc int, add bool, control uint64", false, 0)
	p.loadNEON("k", "R0", "a", "R1", "rowStep", "R5", "colStep", "R6", "b", "R7", "c", "R8", "ldc", "R9", "control", "R10")
	p.op("MRS", "FPCR", "R11")
	p.op("CMP", "R10", "R11")
	p.op("BEQ", "ready")
	p.op("MSR", "R10", "FPCR")
	p.label("ready")
	p.op("LSL", "$3", "R6")
	for i := 1; i < rows; i++ {
		p.op("ADD", "R5<<3", fmt.Sprint("R", i), fmt.Sprint("R", i+1))
	}
	p.zeroNEON(rows * across)
	p.label("loop")
	p.op("VLD1.P", "48(R7)", vectors(right, 3))
	p.op("VLD1.P", "48(R7)", vectors(right+3, 3))
	for i := range rows {
		p.op("VLD1R.P", fmt.Sprintf("(R%d)(R6)", i+1), vectors(left+i%2, 1))
		for j := range across {
			p.op("VFMLA", vector(right+j), vector(left+i%2), vector(across*i+j))
		}
	}
	p.countDown(1)

	p.op("MOVBU", p.arg("add"), "R0")
	p.onesNEON(left)
	for i := range rows {
		store := fmt.Sprint("store", i)
		p.op("ADD", "$48", "R8", "R1")
		p.op("CBZ", "R0", store)
		p.op("VLD1", "(R8)", vectors(right, 3))
		p.op("VLD1", "(R1)", vectors(right+3, 3))
		for j := range across {
			p.op("VFMLA", vector(right+j), vector(left), vector(across*i+j))
		}
		p.label(store)
		p.op("VST1", vectors(across*i, 3), "(R8)")
		p.op("VST1", vectors(across*i+3, 3), "(R1)")
		p.op("ADD", "R9<<3", "R8")
	}
	p.loadNEON("control", "R10")
	p.op("CMP", "R10", "R11")
	p.op("BEQ", "done")
	p.op("MSR", "R11", "FPCR")
	p.label("done")
	p.op("RET")
}

// dotNEON and axpyNEON take a length that is a positive multiple of 8.
func (p *program) dotNEON() {
	p.begin("dotNEON", "n int, x *float64, y *float64", true, 0)
	p.loadNEON("n", "R0", "x", "R1", "y", "R2")
	p.zeroNEON(4)
	p.label("loop")
	p.op("VLD1.P", "64(R1)", vectors(4, 4))
	p.op("VLD1.P", "64(R2)", vectors(8, 4))
	for i := range 4 {
		p.op("VFMLA", vector(4+i), vector(8+i), vector(i))
	}
	p.countDown(8)
	p.onesNEON(4)
	for i := 1; i < 4; i++ {
		p.op("VFMLA", vector(i), vector(4), vector(0))
	}
	p.op("VMOV", "V0.D[1]", "R0")
	p.op("FMOVD", "R0", "F1")
	p.op("FADDD", "F1", "F0")
	p.op("FMOVD", "F0", p.arg("ret"))
	p.op("RET")
}

func (p *program) axpyNEON() {
	p.begin("axpyNEON", "n int, a float64, x *float64, y *float64", false, 0)
	p.loadNEON("n", "R0", "x", "R1", "y", "R2", "a", "R3")
	p.op("VDUP", "R3", vector(8))
	p.label("loop")
	p.op("VLD1.P", "64(R1)", vectors(4, 4))
	p.op("VLD1", "(R2)", vectors(0, 4))
	for i := range 4 {
		p.op("VFMLA", vector(4+i), vector(8), vector(i))
	}
	p.op("VST1.P", vectors(0, 4), "64(R2)")
	p.countDown(8)
	p.op("RET")
}

func (p *program) combineNEON() {
	const count, row, factor = strip / 2, 16, 20
	p.begin("combineNEON", combineParams, false, 0)
	p.loadNEON("n", "R0", "index", "R1", "values", "R2", "rows", "R3", "dst", "R4")
	p.zeroNEON(count)
	p.label("loop")
	p.op("MOVWU.P", "4(R1)", "R5")
	p.op("ADD", fmt.Sprint("R5<<", stripShift), "R3", "R5")
	p.op("VLD1R.P", "8(R2)", vectors(factor, 1))
	for first := 0; first < count; first += 4 {
		p.op("VLD1.P", "64(R5)", vectors(row, 4))
		for i := range 4 {
			p.op("VFMLA", vector(row+i), vector(factor), vector(first+i))
		}
	}
	p.countDown(1)
	for first := 0; first < count; first += 4 {
		p.op("VST1.P", vectors(first, 4), "64(R4)")
	}
	p.op("RET")
}
