package main

// fourRows emits a pass over four rows of a matrix that takes their dot
// products with x, adds a combination of them to y, or does both.
func (p *program) fourRows(s isa, name string, dots, combine bool) {
	r := s.reg
	p.begin(name+s.name, "n int, a *float64, stride int, x *float64, y *float64, c *[4]float64, dots *[4]float64", false, 0)
	p.load("n", "CX", "a", "SI", "stride", "R8", "x", "DI", "y", "DX", "c", "AX", "dots", "BX")
	p.toBytes("R8")
	p.op("LEAQ", "(R8)(R8*2)", "R9")
	for i := range 4 {
		p.zero(s, r(i))
		if combine {
			p.op("VBROADCASTSD", at(8*i, "AX"), r(4+i))
		}
	}
	p.sweep("loop", s.lanes, 8, func() {
		if dots {
			p.op("VMOVUPD", "(DI)", r(8))
		}
		if combine {
			p.op("VMOVUPD", "(DX)", r(9))
		}
		for i, row := range []string{"(SI)", "(SI)(R8*1)", "(SI)(R8*2)", "(SI)(R9*1)"} {
			p.op("VMOVUPD", row, r(10+i))
			if dots {
				p.op("VFMADD231PD", r(10+i), r(8), r(i))
			}
			if combine {
				p.op("VFMADD231PD", r(10+i), r(4+i), r(9))
			}
		}
		if combine {
			p.op("VMOVUPD", r(9), "(DX)")
			p.op("ADDQ", imm(s.bytes()), "DX")
		}
	})
	if dots {
		p.sumFour(s)
		p.op("VMOVUPD", "Y0", "(BX)")
	}
	p.end()
}

// sumFour leaves the sums of the lanes of registers 0 to 3 in Y0.
func (p *program) sumFour(s isa) {
	if s.lanes == 8 {
		for i, low := range []string{"Y0", "Y1", "Y2", "Y3"} {
			p.op("VEXTRACTF64X4", "$1", s.reg(i), "Y8")
			p.op("VADDPD", "Y8", low, low)
		}
	}
	p.op("VHADDPD", "Y1", "Y0", "Y0")
	p.op("VHADDPD", "Y3", "Y2", "Y2")
	p.op("VPERM2F128", "$0x20", "Y2", "Y0", "Y1")
	p.op("VPERM2F128", "$0x31", "Y2", "Y0", "Y3")
	p.op("VADDPD", "Y3", "Y1", "Y0")
}

// beginPoles starts a routine on the distances (d − origin) − offset, and
// returns a function that puts the next of them in register 4.
func (p *program) beginPoles(s isa, name, more string) (distance func()) {
	p.begin(name+s.name, "n int, dst *float64, d *float64, origin float64, offset float64, c float64"+more, false, 0)
	p.load("n", "CX", "dst", "DI", "d", "SI")
	for i, arg := range []string{"origin", "offset", "c"} {
		p.op("VBROADCASTSD", p.arg(arg), s.reg(i))
	}
	return func() {
		p.op("VMOVUPD", "(SI)", s.reg(3))
		p.op("VSUBPD", s.reg(0), s.reg(3), s.reg(4))
		p.op("VSUBPD", s.reg(1), s.reg(4), s.reg(4))
	}
}

func (p *program) overPoles(s isa) {
	distance := p.beginPoles(s, "overPoles", ", z *float64")
	p.load("z", "DX")
	p.sweep("loop", s.lanes, 8, func() {
		distance()
		p.op("VMULPD", "(DX)", s.reg(2), s.reg(5))
		p.op("VDIVPD", s.reg(4), s.reg(5), s.reg(5))
		p.op("VMOVUPD", s.reg(5), "(DI)")
		p.op("ADDQ", imm(s.bytes()), "DX")
	})
	p.end()
}

func (p *program) poleRatios(s isa) {
	distance := p.beginPoles(s, "poleRatios", "")
	p.sweep("loop", s.lanes, 8, func() {
		distance()
		p.op("VSUBPD", s.reg(2), s.reg(3), s.reg(3))
		p.op("VDIVPD", s.reg(3), s.reg(4), s.reg(4))
		p.op("VMULPD", "(DI)", s.reg(4), s.reg(4))
		p.op("VMOVUPD", s.reg(4), "(DI)")
	})
	p.end()
}

// eigen emits the routines of the symmetric eigensolver.
func (p *program) eigen(s isa) {
	p.fourRows(s, "dotFour", true, false)
	p.fourRows(s, "axpyFour", false, true)
	p.fourRows(s, "dotAxpyFour", true, true)
	p.overPoles(s)
	p.poleRatios(s)
}
