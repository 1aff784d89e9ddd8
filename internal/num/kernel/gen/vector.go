package main

// The routines here take a length n that is a positive multiple of 8, in CX,
// and walk x and y with SI and DI.

// sweep emits a loop that calls body while at least count elements of the given size remain.
func (p *program) sweep(name string, count, size int, body func()) {
	p.op("JMP", name+"Test")
	p.label(name)
	body()
	p.op("ADDQ", imm(count*size), "SI")
	p.op("ADDQ", imm(count*size), "DI")
	p.op("SUBQ", imm(count), "CX")
	p.label(name + "Test")
	p.op("CMPQ", "CX", imm(count))
	p.op("JGE", name)
}

// unrolled sweeps four registers at a time and then one.
func (p *program) unrolled(s isa, step func(i int)) {
	p.sweep("four", 4*s.lanes, 8, func() {
		for i := range 4 {
			step(i)
		}
	})
	p.sweep("one", s.lanes, 8, func() { step(0) })
}

func (p *program) dot(s isa) {
	p.begin("dot"+s.name, "n int, x *float64, y *float64", true, 0)
	p.load("n", "CX", "x", "SI", "y", "DI")
	for i := range 4 {
		p.zero(s, s.reg(i))
	}
	p.unrolled(s, func(i int) {
		p.op("VMOVUPD", at(i*s.bytes(), "SI"), s.reg(4+i))
		p.op("VFMADD231PD", at(i*s.bytes(), "DI"), s.reg(4+i), s.reg(i))
	})
	p.op("VADDPD", s.reg(1), s.reg(0), s.reg(0))
	p.op("VADDPD", s.reg(3), s.reg(2), s.reg(2))
	p.op("VADDPD", s.reg(2), s.reg(0), s.reg(0))
	if s.lanes == 8 {
		p.op("VEXTRACTF64X4", "$1", "Z0", "Y1")
		p.op("VADDPD", "Y1", "Y0", "Y0")
	}
	p.op("VEXTRACTF128", "$1", "Y0", "X1")
	p.op("VADDPD", "X1", "X0", "X0")
	p.op("VHADDPD", "X0", "X0", "X0")
	p.op("VMOVSD", "X0", p.arg("ret"))
	p.end()
}

func (p *program) axpy(s isa) {
	p.begin("axpy"+s.name, "n int, a float64, x *float64, y *float64", false, 0)
	p.load("n", "CX", "x", "SI", "y", "DI")
	p.op("VBROADCASTSD", p.arg("a"), s.reg(4))
	p.unrolled(s, func(i int) {
		p.op("VMOVUPD", at(i*s.bytes(), "DI"), s.reg(i))
		p.op("VFMADD231PD", at(i*s.bytes(), "SI"), s.reg(4), s.reg(i))
		p.op("VMOVUPD", s.reg(i), at(i*s.bytes(), "DI"))
	})
	p.end()
}

// splitDD loads double-doubles from base, leading parts to register r and
// trailing parts to r+1, in an order that the same two shuffles undo.
func (p *program) splitDD(s isa, base string, r int) {
	p.op("VMOVUPD", at(0, base), s.reg(6))
	p.op("VMOVUPD", at(s.bytes(), base), s.reg(7))
	p.op("VUNPCKLPD", s.reg(7), s.reg(6), s.reg(r))
	p.op("VUNPCKHPD", s.reg(7), s.reg(6), s.reg(r+1))
}

// mulAddDD adds the product of the double-doubles in registers (0, 1) and
// (2, 3) to (4, 5), without renormalising.
func (p *program) mulAddDD(s isa) {
	r := s.reg
	product, err, sum, v, w := r(6), r(7), r(8), r(9), r(10)
	p.op("VMULPD", r(0), r(2), product)
	p.op("VMOVAPD", product, err)
	p.op("VFMSUB231PD", r(0), r(2), err)
	p.op("VFMADD231PD", r(1), r(2), err)
	p.op("VFMADD231PD", r(0), r(3), err)
	p.op("VADDPD", product, r(4), sum)
	p.op("VSUBPD", r(4), sum, v)
	p.op("VSUBPD", v, sum, w)
	p.op("VSUBPD", w, r(4), w)
	p.op("VSUBPD", v, product, v)
	p.op("VADDPD", v, w, w)
	p.op("VADDPD", w, err, err)
	p.op("VADDPD", err, r(5), r(5))
	p.op("VMOVAPD", sum, r(4))
}

func (p *program) dotDD(s isa) {
	p.begin("dotDD"+s.name, "n int, x *DD, y *DD, lanes *[16]float64", false, 0)
	p.load("n", "CX", "x", "SI", "y", "DI", "lanes", "DX")
	p.zero(s, s.reg(4))
	p.zero(s, s.reg(5))
	p.sweep("loop", s.lanes, 16, func() {
		p.splitDD(s, "SI", 0)
		p.splitDD(s, "DI", 2)
		p.mulAddDD(s)
	})
	p.op("VMOVUPD", s.reg(4), "(DX)")
	p.op("VMOVUPD", s.reg(5), "64(DX)")
	p.end()
}

func (p *program) axpyDD(s isa) {
	r := s.reg
	p.begin("axpyDD"+s.name, "n int, hi float64, lo float64, x *DD, y *DD", false, 0)
	p.load("n", "CX", "x", "SI", "y", "DI")
	p.op("VBROADCASTSD", p.arg("hi"), r(0))
	p.op("VBROADCASTSD", p.arg("lo"), r(1))
	p.sweep("loop", s.lanes, 16, func() {
		p.splitDD(s, "SI", 2)
		p.splitDD(s, "DI", 4)
		p.mulAddDD(s)
		p.op("VADDPD", r(5), r(4), r(8))
		p.op("VSUBPD", r(4), r(8), r(9))
		p.op("VSUBPD", r(9), r(5), r(9))
		p.op("VUNPCKLPD", r(9), r(8), r(6))
		p.op("VUNPCKHPD", r(9), r(8), r(7))
		p.op("VMOVUPD", r(6), "(DI)")
		p.op("VMOVUPD", r(7), at(s.bytes(), "DI"))
	})
	p.end()
}

// A row of kernel.Combine has strip values, in 2^stripShift bytes.
const (
	strip, stripShift = 32, 8
	combineParams     = "n int, index *int32, values *float64, rows *float64, dst *float64"
)

// combine emits kernel.Combine, for any positive n, with the sum in registers.
func (p *program) combine(s isa) {
	p.begin("combine"+s.name, combineParams, false, 0)
	p.load("n", "CX", "index", "SI", "values", "DX", "rows", "BX", "dst", "DI")
	count := strip / s.lanes
	for i := range count {
		p.zero(s, s.reg(i))
	}
	p.label("loop")
	p.op("MOVL", "(SI)", "AX")
	p.op("SHLQ", imm(stripShift), "AX")
	p.op("ADDQ", "BX", "AX")
	p.op("VBROADCASTSD", "(DX)", s.reg(count))
	for i := range count {
		p.op("VFMADD231PD", at(i*s.bytes(), "AX"), s.reg(count), s.reg(i))
	}
	p.op("ADDQ", "$4", "SI")
	p.op("ADDQ", "$8", "DX")
	p.op("DECQ", "CX")
	p.op("JNZ", "loop")
	for i := range count {
		p.op("VMOVUPD", s.reg(i), at(i*s.bytes(), "DI"))
	}
	p.end()
}
