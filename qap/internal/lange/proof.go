package lange

import (
	"errors"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/verify/witness"
)

// Proof is what a certificate stores: a model's parameters, and at most two
// witnesses for its conic problem. docs/proofs/certificates-qap.md specifies the layout.
type Proof struct {
	Parameters *Parameters
	Witnesses  []witness.Witness
}

// names numbers the relaxations in a certificate. Version 2 goes on with the same again, for a
// model that has parameters which version 1 lacks.
var names = [...]qap.Relaxation{qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS}

// Encode writes the proof of a model that has been built.
func (f *Proof) Encode(e *certfile.Encoder) {
	p := f.Parameters
	list := func(xs []float64) { certfile.WriteList(e, xs, e.Float) }
	lists := func(xs [][]float64) { certfile.WriteList(e, xs, list) }
	spectrum := func(c EigenCuts) {
		e.Float(c.Base)
		list(c.Gains)
		lists(c.Own)
		lists(c.Probes)
		e.Int(c.Sharp)
	}
	extended := p.extended() || len(p.Defects) > 0 || p.Relaxation == qap.MLX && p.Groups > 3
	if extended {
		e.Need(2)
	}
	for code, name := range names {
		if extended {
			code += len(names)
		}
		if name == p.Relaxation {
			e.Int(code)
		}
	}
	for _, flag := range p.flags() {
		e.Bool(*flag)
	}
	for _, x := range p.scalars() {
		e.Float(*x)
	}
	for _, xs := range p.lists() {
		list(*xs)
	}
	e.Int(p.Groups)
	e.Int(p.Sign + 1)
	lists(p.Matrices)
	certfile.WriteList(e, p.Factors, lists)
	certfile.WriteList(e, p.Sums, func(s SumBound) {
		list(s.Rows)
		e.Bool(s.Upper)
		e.Bool(s.Symmetric)
	})
	spectrum(p.Eigen[0])
	spectrum(p.Eigen[1])
	if extended {
		spectrum(p.Squares)
		e.Int(int(p.SquareBound))
		list(p.NormShifts[0])
		list(p.NormShifts[1])
		list(p.Defects)
	}
	e.Proof(witness.Proof{Witnesses: f.Witnesses})
}

// Decode reads a proof for an instance of size n. It sets the decoder's limit anew.
func Decode(d *certfile.Decoder, n int) *Proof {
	code := d.UpTo(min(d.Version(), 2)*len(names) - 1)
	p := &Parameters{Relaxation: names[code%len(names)]}
	list := func() []float64 { return certfile.ReadList(d, d.Float) }
	lists := func() [][]float64 { return certfile.ReadList(d, list) }
	for _, flag := range p.flags() {
		*flag = d.Bool()
	}
	if err := CheckSize(p.Relaxation, p.XiaYuan, n); err != nil {
		d.Fail(err)
		return &Proof{Parameters: p}
	}
	limit := 1<<12 + 4*n*n*(n+8*maxSumBounds)
	if p.Relaxation == qap.VL {
		limit += n * n * n * n
	}
	d.Limit(limit)
	for _, x := range p.scalars() {
		*x = d.Float()
	}
	for _, xs := range p.lists() {
		*xs = list()
	}
	p.Groups, p.Sign = d.UpTo(n), d.UpTo(2)-1
	p.Matrices, p.Factors = lists(), certfile.ReadList(d, lists)
	p.Sums = certfile.ReadList(d, func() SumBound { return SumBound{list(), d.Bool(), d.Bool()} })
	spectrum := func() EigenCuts { return EigenCuts{d.Float(), list(), lists(), lists(), d.UpTo(n)} }
	p.Eigen = [2]EigenCuts{spectrum(), spectrum()}
	if code >= len(names) {
		p.Squares, p.SquareBound = spectrum(), qap.SquareBound(d.UpTo(int(qap.ConstantBound)))
		p.NormShifts, p.Defects = [2][]float64{list(), list()}, list()
	}
	conic := d.Proof()
	if len(conic.Steps) > 0 || len(conic.Witnesses) > 2 {
		d.Fail(errors.New("the proof of a relaxation has steps, or more than two witnesses"))
	}
	return &Proof{p, conic.Witnesses}
}

func (p *Parameters) flags() []*bool {
	return []*bool{&p.Swap, &p.Norm1, &p.Norm2, &p.PartNorms, &p.XiaYuan}
}

func (p *Parameters) scalars() []*float64 { return []*float64{&p.Scale, &p.Penalty, &p.Unit} }

func (p *Parameters) lists() []*[]float64 {
	return []*[]float64{&p.Shift, &p.Values, &p.Flows, &p.Offsets}
}
