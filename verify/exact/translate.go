package exact

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/referee"
	"github.com/surebound/surebound/internal/referee/exponential"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

var errInexact = errors.New("a number is an interval or is not finite")

// A translator copies data into the referee's types, whose constants have the same
// values. After its first error it gives zeros.
type translator struct {
	ctx  context.Context
	zero big.Rat
	err  error
}

func each[S, T any](list []S, f func(S) T) []T {
	out := make([]T, len(list))
	for i, x := range list {
		out[i] = f(x)
	}
	return out
}

func (t *translator) rat(n sdp.Number) *big.Rat {
	if t.err = cmp.Or(t.err, t.ctx.Err()); t.err == nil && !n.Exact() {
		t.err = errInexact
	}
	if t.err != nil || n.IsZero() {
		return &t.zero
	}
	return n.Rat()
}

func (t *translator) rats(list []sdp.Number) []*big.Rat { return each(list, t.rat) }

// optional translates an assumption. One that is not a single number asserts nothing.
func (t *translator) optional(n sdp.Number) *big.Rat {
	if !n.Exact() {
		return nil
	}
	return t.rat(n)
}

func (t *translator) entry(e sdp.Entry) referee.Entry {
	return referee.Entry{Cell: referee.Cell{Block: e.Block, Row: e.Row, Col: e.Col}, Value: t.rat(e.Value)}
}

func (t *translator) vector(entries []sdp.Entry) referee.Vector {
	v := make(referee.Vector, len(entries))
	for _, e := range entries {
		x := t.entry(e)
		v.Set(x.Cell, x.Value)
	}
	return v
}

func block(b sdp.Block) referee.Block {
	out := referee.Block{Cone: referee.Cone(b.Cone), Size: b.Size}
	if b.Cone.IsExponential() {
		out.Other = exponential.Cone{Dual: b.Cone == sdp.DualExponential}
	}
	return out
}

func (t *translator) problem(p *sdp.Problem) *referee.Problem {
	return &referee.Problem{
		Blocks:    each(p.Blocks, block),
		Objective: t.vector(p.Objective),
		Constraints: each(p.Constraints, func(c sdp.Constraint) referee.Equation {
			return referee.Equation{Left: t.vector(c.Entries), Right: t.rat(c.RHS)}
		}),
		Offset: t.rat(p.Offset),
	}
}

func (t *translator) step(s witness.Step) referee.Step {
	out := referee.Step{Side: referee.Side(s.Side), Faces: each(s.Faces, t.face)}
	out.Dependencies = each(s.Dependencies, func(d witness.Dependency) referee.Dependency {
		return referee.Dependency{Index: d.Index, Terms: each(d.Terms, func(x witness.Term) referee.Term {
			return referee.Term{Index: x.Index, Value: t.rat(x.Value)}
		})}
	})
	switch {
	case s.Exposer == nil:
	case s.Side == sdp.Standard:
		out.Exposer = &referee.Exposer{U: t.rats(s.Exposer.U)}
	default:
		out.Exposer = &referee.Exposer{X: each(s.Exposer.X, t.entry)}
	}
	return out
}

func (t *translator) face(f witness.Face) referee.Face {
	return referee.Face{Block: f.Block, Kept: slices.Clone(f.Kept), Rest: each(f.Rest, func(e witness.BasisEntry) referee.BasisEntry {
		return referee.BasisEntry{Row: e.Row, Col: e.Col, Value: t.rat(e.Value)}
	})}
}

func (t *translator) witness(w witness.Witness) referee.Witness {
	out := referee.Witness{Side: referee.Side(w.Side), Kind: referee.Kind(w.Kind), Bits: w.Bits, Radius: t.rat(w.Radius)}
	if w.Side == sdp.Standard {
		out.X = each(w.X, t.rats)
	} else if out.Y = t.rats(w.Y); w.Kind == witness.Assisted {
		out.Shifts = t.rats(w.Shifts)
	}
	if w.Kind == witness.Factored {
		for k := range w.Factors {
			out.Factors = append(out.Factors, t.rats(w.Factor(k)))
		}
	}
	if w.Kind == witness.Exact && w.Sharp != nil {
		out.Value, out.Faces = t.rat(w.Sharp.Value), each(w.Sharp.Faces, t.face)
	}
	return out
}
