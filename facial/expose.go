package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// expose rounds the guess to an exact vector orthogonal to the faces, and applies
// that step. With strict set the vector is meant to contradict the side.
func (c Chain) expose(ctx context.Context, side sdp.Side, faces []witness.Face, g guess, strict bool) (Chain, bool) {
	round := roundMultipliers
	if side == sdp.LMI {
		round = roundPoint
	}
	exposer, ok := round(ctx, c.Prover.Problem(), faces, g, strict)
	if !ok {
		return c, false
	}
	next, err := c.apply(ctx, witness.Step{Side: side, Faces: faces, Exposer: &exposer})
	return next, err == nil && (len(faces) > 0 || next.Ended())
}

// numbering gives each position a number, in order of appearance.
type numbering map[[3]int]int

func (n numbering) term(block int, e sdp.Entry) gram.Term {
	key := [3]int{block, e.Row, e.Col}
	if _, ok := n[key]; !ok {
		n[key] = len(n)
	}
	return gram.Term{Unknown: n[key], Value: e.Value}
}

// nullVectorNear returns an exact u ≠ 0 with Σ uᵢ·rows[i] = 0, close to near if that almost is one.
func nullVectorNear(ctx context.Context, rows [][]gram.Term, near []sdp.Number) ([]sdp.Number, bool) {
	if slices.ContainsFunc(near, func(x sdp.Number) bool { return !x.Exact() }) {
		return nil, false
	}
	u, err := modular.NullVectorNear(ctx, rows, near)
	return u, err == nil
}

func basesOf(blocks []sdp.Block, faces []witness.Face) ([]*basis.Basis, bool) {
	bases := make([]*basis.Basis, len(blocks))
	for _, face := range faces {
		var err error
		if bases[face.Block], err = basis.New(blocks[face.Block], face); err != nil {
			return nil, false
		}
	}
	return bases, true
}

// roundMultipliers solves A*(u)·W = 0 and, unless strict, bᵀu = 0.
func roundMultipliers(ctx context.Context, p *sdp.Problem, faces []witness.Face, g guess, strict bool) (witness.Exposer, bool) {
	rows, ok := multiplierRows(ctx, p, faces, strict)
	if !ok {
		return witness.Exposer{}, false
	}
	u, ok := nullVectorNear(ctx, rows, g.u)
	return witness.Exposer{U: u}, ok
}

// multiplierRows returns for each constraint the entries of A·W and, unless strict, its right side.
func multiplierRows(ctx context.Context, p *sdp.Problem, faces []witness.Face, strict bool) ([][]gram.Term, bool) {
	bases, ok := basesOf(p.Blocks, faces)
	if !ok {
		return nil, false
	}
	rays := oppositeRays(p.Blocks, faces)
	rows, numbers := make([][]gram.Term, len(p.Constraints)), numbering{}
	for i, c := range p.Constraints {
		if ctx.Err() != nil {
			return nil, false
		}
		for k, part := range basis.ByBlock(c.Entries) {
			switch {
			case rays[k] != nil: // S must be a multiple of that ray
				part = rays[k].Leak(part)
			case bases[k] != nil:
				part = bases[k].Times(part)
			}
			for _, e := range part {
				rows[i] = append(rows[i], numbers.term(k, e))
			}
		}
		if !strict && !c.RHS.IsZero() {
			rows[i] = append(rows[i], numbers.term(-1, sdp.Entry{Value: c.RHS}))
		}
	}
	return rows, true
}

// oppositeRays returns, for each second-order block whose face is a ray, the ray orthogonal to it.
func oppositeRays(blocks []sdp.Block, faces []witness.Face) []*basis.Basis {
	rays := make([]*basis.Basis, len(blocks))
	for _, face := range faces {
		if blocks[face.Block].Cone != sdp.SecondOrder || len(face.Kept) == 0 {
			continue
		}
		face.Rest = slices.Clone(face.Rest)
		for k, e := range face.Rest {
			face.Rest[k].Value = e.Value.Neg()
		}
		rays[face.Block], _ = basis.New(blocks[face.Block], face) // nil if the ray is outside the cone
	}
	return rays
}

// roundPoint solves A(S) = 0 and, unless strict, ⟨C,S⟩ = 0, for S = V·U·Vᵀ, where V
// spans the complement of the faces. Its unknowns are U and the free coordinates.
func roundPoint(ctx context.Context, p *sdp.Problem, faces []witness.Face, g guess, strict bool) (witness.Exposer, bool) {
	spans, active := oppositeRays(p.Blocks, faces), make([]bool, len(p.Blocks)) // a nil span is the whole block
	kept := make([][]int, len(p.Blocks))
	for _, face := range faces {
		b := p.Blocks[face.Block]
		if active[face.Block], kept[face.Block] = true, []int{0}; b.Cone != sdp.SecondOrder {
			other := complement(face, b.Size)
			spans[face.Block], _ = basis.New(b, other) // the complement of a valid face is valid
			kept[face.Block] = other.Kept
		}
	}
	var unknowns []sdp.Entry // in the blocks of U, with the guess as their values
	first, inner := make([]int, len(p.Blocks)), slices.Clone(p.Blocks)
	for k, b := range p.Blocks {
		if first[k], active[k] = len(unknowns), active[k] || b.Cone == sdp.Free; !active[k] {
			continue
		}
		at := func(i int) int { return i }
		if spans[k] != nil {
			inner[k], at = spans[k].Inner(), func(i int) int { return kept[k][i] }
		}
		for i := range inner[k].Size {
			for j := i; j == i || j < inner[k].Size && b.Cone == sdp.PSD; j++ {
				unknowns = append(unknowns, sdp.Entry{Block: k, Row: i, Col: j, Value: g.s[k][b.Index(at(i), at(j))]})
			}
		}
	}

	columns := make([][]gram.Term, len(unknowns))
	addRow := func(row int, entries []sdp.Entry) {
		for k, part := range basis.ByBlock(entries) {
			if !active[k] || ctx.Err() != nil {
				continue
			}
			if spans[k] != nil {
				part = spans[k].Compress(part)
			}
			for _, e := range part {
				column, weight := first[k]+inner[k].Index(e.Row, e.Col), math.Min(2, float64(1+e.Col-e.Row))
				columns[column] = append(columns[column], gram.Term{Unknown: row, Value: e.Value.Mul(sdp.Float(weight))})
			}
		}
	}
	for i, c := range p.Constraints {
		addRow(i, c.Entries)
	}
	if !strict {
		addRow(len(p.Constraints), p.Objective)
	}
	near := make([]sdp.Number, len(unknowns))
	for k, e := range unknowns {
		near[k] = e.Value
	}
	values, ok := nullVectorNear(ctx, columns, near)
	if !ok {
		return witness.Exposer{}, false
	}

	for k := range unknowns {
		unknowns[k].Value = values[k]
	}
	var s []sdp.Entry
	for k, part := range basis.ByBlock(sdp.Canonical(unknowns)) {
		if spans[k] != nil {
			part = spans[k].Expand(part)
		}
		s = basis.AppendIn(s, k, part)
	}
	return witness.Exposer{X: s}, true
}
