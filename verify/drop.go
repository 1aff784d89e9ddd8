package verify

import (
	"context"
	"fmt"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// drop removes equations whose left sides are exact combinations of those that
// stay. If each right side is the same combination, neither optimal value
// changes. If one certainly is not, the side is infeasible.
func (v *Prover) drop(ctx context.Context, side sdp.Side, dependencies []witness.Dependency) (*Prover, error) {
	system := v.equations(side)
	dropped := make([]bool, len(system.Rows))
	for _, d := range dependencies {
		if d.Index < 0 || d.Index >= len(dropped) || dropped[d.Index] {
			return nil, fmt.Errorf("equation %d does not exist or is dropped twice", d.Index+1)
		}
		dropped[d.Index] = true
	}
	left := make([]sdp.Number, len(system.Weights)) // all zero between dependencies
	for _, d := range dependencies {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, term := range d.Terms {
			if term.Index < 0 || term.Index >= len(dropped) || dropped[term.Index] || !term.Value.Exact() {
				return nil, fmt.Errorf("equation %d is not given by equations that stay", d.Index+1)
			}
		}
		terms := append([]witness.Term{{Index: d.Index, Value: sdp.Float(-1)}}, d.Terms...)
		var right sdp.Number
		for _, term := range terms {
			right = right.Add(term.Value.Mul(system.RHS[term.Index]))
			for _, t := range system.Rows[term.Index] {
				left[t.Unknown] = left[t.Unknown].Add(term.Value.Mul(t.Value))
			}
		}
		for _, term := range terms {
			for _, t := range system.Rows[term.Index] {
				if !left[t.Unknown].IsZero() {
					return nil, fmt.Errorf("equation %d is not the stated combination", d.Index+1)
				}
			}
		}
		if right.Sign() != 0 {
			return &Prover{problem: v.problem, parent: v, contradicted: side}, nil
		}
		if !right.IsZero() {
			return nil, fmt.Errorf("the right side of equation %d is not certainly consistent", d.Index+1)
		}
	}
	if side == sdp.LMI {
		return &Prover{problem: withoutFree(v.problem, dropped), parent: v}, nil
	}
	p := *v.problem
	p.Constraints = nil
	for i, c := range v.problem.Constraints {
		if !dropped[i] {
			p.Constraints = append(p.Constraints, c)
		}
	}
	return &Prover{problem: &p, parent: v}, nil
}

// withoutFree removes the marked free coordinates, and any block that is left empty.
func withoutFree(p *sdp.Problem, dropped []bool) *sdp.Problem {
	var blocks []sdp.Block
	number, position := make([]int, len(p.Blocks)), make([][]int, len(p.Blocks))
	for k, b := range p.Blocks {
		if b.Cone == sdp.Free {
			position[k], b.Size = make([]int, b.Size), 0
			for i := range position[k] {
				if position[k][i] = -1; !dropped[i] {
					position[k][i] = b.Size
					b.Size++
				}
			}
			dropped = dropped[len(position[k]):]
		}
		if number[k] = len(blocks); b.Size > 0 {
			blocks = append(blocks, b)
		}
	}
	return mapped(p, blocks, func(entries []sdp.Entry) (kept []sdp.Entry) {
		for _, e := range entries {
			if position[e.Block] != nil {
				e.Row = position[e.Block][e.Row]
				e.Col = e.Row
			}
			if e.Block = number[e.Block]; e.Row >= 0 {
				kept = append(kept, e)
			}
		}
		return kept
	})
}

// mapped returns p on new blocks, with a linear map applied to C and each Aᵢ.
func mapped(p *sdp.Problem, blocks []sdp.Block, linear func([]sdp.Entry) []sdp.Entry) *sdp.Problem {
	q := *p
	q.Blocks, q.Objective, q.Constraints = blocks, linear(p.Objective), make([]sdp.Constraint, len(p.Constraints))
	for i, c := range p.Constraints {
		q.Constraints[i] = sdp.Constraint{Entries: linear(c.Entries), RHS: c.RHS}
	}
	return &q
}
