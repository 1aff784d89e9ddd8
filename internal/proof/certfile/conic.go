package certfile

import (
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// KindConic is the kind of a certificate about a conic problem.
const KindConic = "conic"

// Conic is the body of a certificate of kind KindConic.
type Conic struct {
	Assumptions witness.Assumptions
	Proofs      []witness.Proof
}

// HashProblem returns the hash of a conic problem.
func HashProblem(p *sdp.Problem) string {
	return Hash(func(e *Encoder) {
		e.Bool(p.Negated)
		e.Int(int(p.Stated))
		e.Number(p.Offset)
		WriteList(e, p.Blocks, func(b sdp.Block) {
			e.Int(int(b.Cone))
			e.Int(b.Size)
		})
		e.entries(p.Objective)
		WriteList(e, p.Constraints, func(c sdp.Constraint) {
			e.entries(c.Entries)
			e.Number(c.RHS)
		})
	})
}

// ConicLimit is the most list items that a certificate for p may hold.
func ConicLimit(p *sdp.Problem) int {
	size := len(p.Constraints)
	for _, b := range p.Blocks {
		if b.Cone == sdp.PSD && b.Size > sdp.MaxOrder { // it is never stored dense
			size += 4 * b.Size
		} else {
			size += b.Len()
		}
	}
	for _, c := range p.Constraints {
		size += len(c.Entries)
	}
	return 1<<21 + 32*size
}

// Conic writes a body.
func (e *Encoder) Conic(c Conic) {
	e.numbers(c.Assumptions.Trace)
	e.numbers(c.Assumptions.Dual)
	WriteList(e, c.Proofs, e.Proof)
}

// Conic reads a body.
func (d *Decoder) Conic() Conic {
	return Conic{witness.Assumptions{Trace: d.numbers(), Dual: d.numbers()}, ReadList(d, d.Proof)}
}

// Proof writes a proof.
func (e *Encoder) Proof(p witness.Proof) {
	WriteList(e, p.Steps, e.step)
	WriteList(e, p.Witnesses, e.witness)
}

// Proof reads a proof.
func (d *Decoder) Proof() witness.Proof {
	return witness.Proof{Steps: ReadList(d, d.step), Witnesses: ReadList(d, d.witness)}
}

func (e *Encoder) numbers(xs []sdp.Number) { WriteList(e, xs, e.Number) }
func (d *Decoder) numbers() []sdp.Number   { return ReadList(d, d.Number) }

func (e *Encoder) entries(entries []sdp.Entry) {
	WriteList(e, entries, func(x sdp.Entry) {
		e.Int(x.Block)
		e.Int(x.Row)
		e.Int(x.Col)
		e.Number(x.Value)
	})
}

func (d *Decoder) entries() []sdp.Entry {
	return ReadList(d, func() sdp.Entry { return sdp.Entry{Block: d.Int(), Row: d.Int(), Col: d.Int(), Value: d.Number()} })
}

// lastKind is the last kind of witness that each version has.
var lastKind = [latest + 1]witness.Kind{1: witness.Assisted, 2: witness.Factored}

func (e *Encoder) witness(w witness.Witness) {
	if w.Kind > witness.Assisted {
		e.Need(2)
	}
	e.Int(int(w.Side))
	e.Int(int(w.Kind))
	e.Int(int(w.Bits))
	e.Number(w.Radius)
	if w.Side == sdp.Standard {
		WriteList(e, w.X, e.numbers)
	} else {
		e.numbers(w.Y)
		e.numbers(w.Shifts)
	}
	if w.Kind == witness.Factored {
		WriteList(e, w.Factors, func(v []float64) { WriteList(e, v, e.Float) })
	}
	if w.Kind == witness.Exact {
		e.sharp(w.Side, w.Sharp)
	}
}

func (d *Decoder) witness() witness.Witness {
	w := witness.Witness{
		Side: sdp.Side(d.UpTo(int(sdp.LMI))), Kind: witness.Kind(d.UpTo(int(lastKind[d.version]))),
		Bits: uint(d.UpTo(arith.MaxBits)), Radius: d.Number(),
	}
	if w.Side == sdp.Standard {
		w.X = ReadList(d, d.numbers)
	} else {
		w.Y, w.Shifts = d.numbers(), d.numbers()
	}
	if w.Kind == witness.Factored {
		w.Factors = ReadList(d, func() []float64 { return ReadList(d, d.Float) })
	}
	if w.Kind == witness.Exact {
		w.Sharp = d.sharp(w.Side)
	}
	return w
}

func (e *Encoder) step(s witness.Step) {
	e.Int(int(s.Side))
	WriteList(e, s.Dependencies, func(dependency witness.Dependency) {
		e.Int(dependency.Index)
		WriteList(e, dependency.Terms, func(t witness.Term) {
			e.Int(t.Index)
			e.Number(t.Value)
		})
	})
	WriteList(e, s.Faces, e.face)
	switch e.Bool(s.Exposer != nil); {
	case s.Exposer == nil:
	case s.Side == sdp.Standard:
		e.numbers(s.Exposer.U)
	default:
		e.entries(s.Exposer.X)
	}
}

func (e *Encoder) face(f witness.Face) {
	e.Int(f.Block)
	WriteList(e, f.Kept, e.Int)
	WriteList(e, f.Rest, func(x witness.BasisEntry) {
		e.Int(x.Row)
		e.Int(x.Col)
		e.Number(x.Value)
	})
}

func (d *Decoder) face() witness.Face {
	return witness.Face{Block: d.Int(), Kept: ReadList(d, d.Int), Rest: ReadList(d, func() witness.BasisEntry {
		return witness.BasisEntry{Row: d.Int(), Col: d.Int(), Value: d.Number()}
	})}
}

func (d *Decoder) step() witness.Step {
	s := witness.Step{Side: sdp.Side(d.UpTo(int(sdp.LMI)))}
	s.Dependencies = ReadList(d, func() witness.Dependency {
		return witness.Dependency{Index: d.Int(), Terms: ReadList(d, func() witness.Term {
			return witness.Term{Index: d.Int(), Value: d.Number()}
		})}
	})
	s.Faces = ReadList(d, d.face)
	switch {
	case !d.Bool():
	case s.Side == sdp.Standard:
		s.Exposer = &witness.Exposer{U: d.numbers()}
	default:
		s.Exposer = &witness.Exposer{X: d.entries()}
	}
	return s
}
