package exactpoint

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/sdp"
)

// One and MinusOne are elements of every field.
var One, MinusOne = algebraic.Element{big.NewRat(1, 1)}, algebraic.Element{big.NewRat(-1, 1)}

// Constant returns the centre of x as an element.
func Constant(x sdp.Number) algebraic.Element { return algebraic.Element{x.Rat()} }

// exactData reports whether p holds no interval.
func exactData(p *sdp.Problem) bool {
	inexact := func(c sdp.Constraint) bool {
		return !c.RHS.Exact() || slices.ContainsFunc(c.Entries, func(e sdp.Entry) bool { return !e.Value.Exact() })
	}
	return !inexact(sdp.Constraint{Entries: p.Objective, RHS: p.Offset}) && !slices.ContainsFunc(p.Constraints, inexact)
}

// Satisfy returns X, or the slack of Y, only if the point satisfies its side's
// equations and has its stated value.
func (p *Point) Satisfy(ctx context.Context, problem *sdp.Problem) (inside [][]algebraic.Element, err error) {
	if !exactData(problem) {
		return nil, errors.New("no point is exactly feasible for interval data")
	}
	difference := p.Objective(problem)
	if difference.Add(MinusOne, p.Value); !p.Field.Total(difference).IsZero() {
		return nil, errors.New("the point does not have the stated value")
	}
	if p.Side == sdp.Standard {
		for i, c := range problem.Constraints {
			residual := p.inner(problem.Blocks, c.Entries)
			if residual.Add(MinusOne, Constant(c.RHS)); ctx.Err() != nil || !p.Field.Total(residual).IsZero() {
				return nil, fmt.Errorf("equation %d is not proved to hold exactly", i+1)
			}
		}
		return p.X, nil
	}
	if inside, err = p.Slack(ctx, problem); err != nil {
		return nil, err
	}
	for k, b := range problem.Blocks {
		if b.Cone == sdp.Free && slices.ContainsFunc(inside[k], func(e algebraic.Element) bool { return !e.IsZero() }) {
			return nil, fmt.Errorf("an equation of block %d does not hold exactly", k+1)
		}
	}
	return inside, nil
}

// Objective returns ⟨C,X⟩ or bᵀy, with the offset.
func (p *Point) Objective(problem *sdp.Problem) *algebraic.Sum {
	value := new(algebraic.Sum)
	if p.Side == sdp.Standard {
		value = p.inner(problem.Blocks, problem.Objective)
	}
	for i, y := range p.Y {
		value.Add(Constant(problem.Constraints[i].RHS), y)
	}
	value.Add(One, Constant(problem.Offset))
	return value
}

func (p *Point) inner(blocks []sdp.Block, entries []sdp.Entry) *algebraic.Sum {
	var s algebraic.Sum
	for _, e := range entries {
		x := p.X[e.Block][blocks[e.Block].Index(e.Row, e.Col)]
		if len(x) == 0 {
			continue
		}
		a := e.Value.Rat()
		if e.Row != e.Col {
			a.Add(a, a)
		}
		s.Add(algebraic.Element{a}, x)
	}
	return &s
}

// Slack returns C − Σ yᵢAᵢ.
func (p *Point) Slack(ctx context.Context, problem *sdp.Problem) ([][]algebraic.Element, error) {
	sums, z := make([][]algebraic.Sum, len(problem.Blocks)), make([][]algebraic.Element, len(problem.Blocks))
	for k, b := range problem.Blocks {
		sums[k], z[k] = make([]algebraic.Sum, b.Len()), make([]algebraic.Element, b.Len())
	}
	add := func(factor algebraic.Element, entries []sdp.Entry) {
		for _, e := range entries {
			sums[e.Block][problem.Blocks[e.Block].Index(e.Row, e.Col)].Add(factor, Constant(e.Value))
		}
	}
	add(One, problem.Objective)
	for i, c := range problem.Constraints {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		add(p.Field.Mul(MinusOne, p.Y[i]), c.Entries)
	}
	for k := range z {
		for i := range z[k] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			z[k][i] = p.Field.Total(&sums[k][i])
		}
	}
	return z, nil
}

// KeptPart returns the rows and columns M̂ that the face of PSD block k keeps of M, only
// if M = W·M̂·Wᵀ. That holds if each other column of M is the combination of the kept
// ones that its row of W gives. Without a face it returns M.
func (p *Point) KeptPart(ctx context.Context, k int, b sdp.Block, m []algebraic.Element) (inner sdp.Block, kept []algebraic.Element, ok bool) {
	face, found := p.Faces[k]
	if !found {
		return b, m, true
	}
	at := func(i, j int) algebraic.Element { return m[b.Index(min(i, j), max(i, j))] }
	for other := range b.Size {
		if _, isKept := slices.BinarySearch(face.Kept, other); isKept {
			continue
		}
		for i := range b.Size {
			var difference algebraic.Sum
			difference.Add(MinusOne, at(i, other))
			for c, weight := range face.Rest[other] {
				difference.Add(weight, at(i, face.Kept[c]))
			}
			if ctx.Err() != nil || !p.Field.Total(&difference).IsZero() {
				return b, nil, false
			}
		}
	}
	for c, i := range face.Kept {
		for _, j := range face.Kept[c:] {
			kept = append(kept, at(i, j))
		}
	}
	return sdp.Block{Cone: sdp.PSD, Size: len(face.Kept)}, kept, true
}
