package main

// tile emits kernel.Tile. Rounding is directed either by a suffix on every
// arithmetic instruction or by setting MXCSR, which is restored before the
// function returns: the runtime never preempts assembly.
func (p *program) tile(s isa, name, suffix string, setMXCSR bool) {
	params := "k int, a *float64, rowStep int, colStep int, b *float64, c *float64, ldc int, add bool"
	if setMXCSR {
		p.begin(name+s.name, params+", control uint32", false, 8)
		p.op("VSTMXCSR", "saved-8(SP)")
		p.op("VLDMXCSR", p.arg("control"))
	} else {
		p.begin(name+s.name, params, false, 0)
	}
	p.load("k", "CX", "a", "SI", "rowStep", "R8", "colStep", "R9", "b", "DI", "c", "DX", "ldc", "R10")
	p.toBytes("R8", "R9", "R10")
	p.op("LEAQ", "(R8)(R8*2)", "R11")
	p.op("LEAQ", "(SI)(R8*4)", "R12")
	sum := func(i, j int) string { return s.reg(3*i + j) }
	p.op("MOVQ", "DX", "AX")
	for i := range s.mr {
		for j := range 3 {
			p.zero(s, sum(i, j))
			p.op("PREFETCHT0", at(j*s.bytes(), "AX"))
		}
		p.op("PREFETCHT0", at(3*s.bytes()-8, "AX"))
		p.op("ADDQ", "R10", "AX")
	}

	p.op("PCALIGN", "$32")
	p.label("loop")
	rows := []string{"(SI)", "(SI)(R8*1)", "(SI)(R8*2)", "(SI)(R11*1)", "(R12)", "(R12)(R8*1)", "(R12)(R8*2)", "(R12)(R11*1)"}
	for j := range 3 {
		p.op("VMOVUPD", at(j*s.bytes(), "DI"), sum(s.mr, j))
	}
	for i := range s.mr {
		factor := s.reg(3*s.mr + 3 + i%(s.mr-3))
		p.op("VBROADCASTSD", rows[i], factor)
		for j := range 3 {
			p.op("VFMADD231PD"+suffix, sum(s.mr, j), factor, sum(i, j))
		}
	}
	p.op("ADDQ", "R9", "SI")
	if s.mr > 4 {
		p.op("ADDQ", "R9", "R12")
	} else { // the small tile uses up B faster than the hardware fetches it
		p.op("PREFETCHT0", at(768, "DI"))
		p.op("PREFETCHT0", at(768+48, "DI"))
	}
	p.op("ADDQ", imm(3*s.bytes()), "DI")
	p.op("DECQ", "CX")
	p.op("JNZ", "loop")

	p.op("CMPB", p.arg("add"), "$0")
	p.op("JEQ", "store")
	p.op("MOVQ", "DX", "AX")
	for i := range s.mr {
		for j := range 3 {
			p.op("VMOVUPD", at(j*s.bytes(), "AX"), sum(s.mr, j))
			p.op("VADDPD"+suffix, sum(s.mr, j), sum(i, j), sum(i, j))
		}
		p.op("ADDQ", "R10", "AX")
	}
	p.label("store")
	for i := range s.mr {
		for j := range 3 {
			p.op("VMOVUPD", sum(i, j), at(j*s.bytes(), "DX"))
		}
		p.op("ADDQ", "R10", "DX")
	}
	if setMXCSR {
		p.op("VLDMXCSR", "saved-8(SP)")
	}
	p.end()
}

// solveTile emits kernel.SolveTile, with the whole tile in registers.
func (p *program) solveTile(s isa) {
	p.begin("solveTile"+s.name, "t *float64, x *float64", false, 0)
	p.load("t", "SI", "x", "DI")
	for r := range 3 * s.mr {
		p.op("VMOVUPD", at(r*s.bytes(), "DI"), s.reg(r))
	}
	factor := s.reg(3 * s.mr)
	for done := range s.mr {
		for i := done; i < s.mr; i++ {
			p.op("VBROADCASTSD", at(8*(done*s.mr+i), "SI"), factor)
			for j := range 3 {
				row := s.reg(3*i + j)
				if i == done {
					p.op("VMULPD", factor, row, row)
					p.op("VMOVUPD", row, at((3*i+j)*s.bytes(), "DI"))
				} else {
					p.op("VFMADD231PD", s.reg(3*done+j), factor, row)
				}
			}
		}
	}
	p.end()
}

func (p *program) beginPack(name string) {
	p.begin(name, "dst *float64, width int, alpha float64, src *float64, step int, k int, cols int", false, 0)
	p.load("dst", "DI", "width", "R8", "src", "SI", "step", "R9", "k", "CX", "cols", "DX")
	p.toBytes("R8", "R9")
	p.op("VBROADCASTSD", p.arg("alpha"), "Y15")
}

// packRows emits the part of kernel.Pack that reads along rows.
func (p *program) packRows() {
	p.beginPack("packRows")
	p.label("row")
	p.op("XORQ", "AX", "AX")
	p.label("vector")
	p.op("VMULPD", "(SI)(AX*8)", "Y15", "Y0")
	p.op("VMOVUPD", "Y0", "(DI)(AX*8)")
	p.op("ADDQ", "$4", "AX")
	p.op("CMPQ", "AX", "DX")
	p.op("JLT", "vector")
	p.op("ADDQ", "R9", "SI")
	p.op("ADDQ", "R8", "DI")
	p.op("DECQ", "CX")
	p.op("JNZ", "row")
	p.end()
}

// packColumns emits the part of kernel.Pack that transposes, in 4×4 blocks.
func (p *program) packColumns() {
	p.beginPack("packColumns")
	p.op("LEAQ", "(R8)(R8*2)", "R10")
	p.op("LEAQ", "(R9)(R9*2)", "R11")
	p.label("columns")
	p.op("MOVQ", "SI", "AX")
	p.op("MOVQ", "DI", "BX")
	p.op("MOVQ", "CX", "R12")
	p.label("block")
	p.op("VMULPD", "(AX)", "Y15", "Y0")
	p.op("VMULPD", "(AX)(R9*1)", "Y15", "Y1")
	p.op("VMULPD", "(AX)(R9*2)", "Y15", "Y2")
	p.op("VMULPD", "(AX)(R11*1)", "Y15", "Y3")
	p.op("VUNPCKLPD", "Y1", "Y0", "Y4")
	p.op("VUNPCKHPD", "Y1", "Y0", "Y5")
	p.op("VUNPCKLPD", "Y3", "Y2", "Y6")
	p.op("VUNPCKHPD", "Y3", "Y2", "Y7")
	for i, out := range []string{"(BX)", "(BX)(R8*1)", "(BX)(R8*2)", "(BX)(R10*1)"} {
		p.op("VPERM2F128", []string{"$0x20", "$0x31"}[i/2], []string{"Y6", "Y7"}[i%2], []string{"Y4", "Y5"}[i%2], "Y0")
		p.op("VMOVUPD", "Y0", out)
	}
	p.op("ADDQ", "$32", "AX")
	p.op("LEAQ", "(BX)(R8*4)", "BX")
	p.op("SUBQ", "$4", "R12")
	p.op("JNZ", "block")
	p.op("LEAQ", "(SI)(R9*4)", "SI")
	p.op("ADDQ", "$32", "DI")
	p.op("SUBQ", "$4", "DX")
	p.op("JNZ", "columns")
	p.end()
}

// tileDD emits kernel.TileDD: four rows of one register each, with the leading
// sums in registers 8 to 11 and the trailing ones in 12 to 15.
func (p *program) tileDD(s isa) {
	r := s.reg
	p.begin("tileDD"+s.name, "k int, a *DD, b *DD, c *DD, ldc int, one float64", false, 0)
	p.load("k", "CX", "a", "SI", "b", "DI", "c", "DX", "ldc", "R10")
	p.op("SHLQ", "$4", "R10")
	one, v, sum, w := r(4), r(5), r(6), r(7)
	p.op("VBROADCASTSD", p.arg("one"), one)
	p.op("MOVQ", "DX", "AX")
	for i := range 4 {
		p.splitDD(s, "AX", 0)
		p.op("VMOVAPD", r(0), r(8+i))
		p.op("VMOVAPD", r(1), r(12+i))
		p.op("ADDQ", "R10", "AX")
	}
	p.op("PCALIGN", "$32")
	p.label("loop")
	p.splitDD(s, "DI", 0)
	for i := range 4 {
		hi, lo := r(8+i), r(12+i)
		p.op("VBROADCASTSD", at(16*i, "SI"), r(2))
		p.op("VBROADCASTSD", at(16*i+8, "SI"), r(3))
		p.op("VMULPD", r(0), r(2), v)
		p.op("VADDPD", v, hi, sum)
		p.op("VSUBPD", hi, sum, v) // the part of the product that the sum took
		p.op("VSUBPD", v, sum, w)
		p.op("VSUBPD", w, hi, w) // what the old sum lost
		p.op("VMOVAPD", sum, hi)
		p.op("VFMSUB231PD", r(0), r(2), v)
		p.op("VFMADD231PD", r(1), r(2), v)
		p.op("VFMADD231PD", r(0), r(3), v)
		p.op("VFMADD231PD", one, w, v) // the adders are the busier units
		p.op("VADDPD", v, lo, lo)
	}
	p.op("ADDQ", "$64", "SI")
	p.op("ADDQ", imm(2*s.bytes()), "DI")
	p.op("DECQ", "CX")
	p.op("JNZ", "loop")
	for i := range 4 {
		hi, lo := r(8+i), r(12+i)
		p.op("VADDPD", lo, hi, sum)
		p.op("VSUBPD", hi, sum, v)
		p.op("VSUBPD", v, sum, w)
		p.op("VSUBPD", w, hi, w)
		p.op("VSUBPD", v, lo, v)
		p.op("VADDPD", v, w, w)
		p.op("VUNPCKLPD", w, sum, r(0))
		p.op("VUNPCKHPD", w, sum, r(1))
		p.op("VMOVUPD", r(0), "(DX)")
		p.op("VMOVUPD", r(1), at(s.bytes(), "DX"))
		p.op("ADDQ", "R10", "DX")
	}
	p.end()
}
