package facial

import (
	"context"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// modularWork is the work of a multiplication modulo a prime, against one in a dense factorisation.
const modularWork = 100

// forcedStep looks for vectors that a leading part of the lmi side's slack annihilates
// wherever its equations hold, as a moment matrix does a polynomial constraint. With those
// vectors as the columns of N, the exposing vector is NNᵀ, and whatever free part cancels
// its image. A block is searched if that takes no more than the given work.
func (c Chain) forcedStep(ctx context.Context, work float64) (Chain, bool) {
	p := c.Prover.Problem()
	pencils, numbers := make([]modular.Pencil, len(p.Blocks)), make([][]int32, len(p.Blocks))
	first, searched := make([]int, len(p.Blocks)), false
	var equations [][]gram.Term // in y, and a last unknown that multiplies C
	for k, b := range p.Blocks {
		if n := float64(b.Size); b.Cone == sdp.PSD && b.Size > 1 && modularWork*n*n*n/3 <= work {
			pencils[k].Order, numbers[k], searched = b.Size, make([]int32, b.Len()), true
		} else if first[k] = len(equations); b.Cone == sdp.Free {
			equations = append(equations, make([][]gram.Term, b.Size)...)
		}
	}
	for i := 0; i <= len(p.Constraints) && searched; i++ {
		for _, e := range dataRow(p, i) {
			term, pencil := gram.Term{Unknown: i, Value: e.Value}, &pencils[e.Block]
			if b := p.Blocks[e.Block]; b.Cone == sdp.Free {
				equations[first[e.Block]+e.Row] = append(equations[first[e.Block]+e.Row], term)
			} else if pencil.Order > 0 {
				number := &numbers[e.Block][b.Index(e.Row, e.Col)]
				if *number == 0 {
					pencil.Places, pencil.Forms = append(pencil.Places, [2]int{e.Row, e.Col}), append(pencil.Forms, nil)
					*number = int32(len(pencil.Forms))
				}
				pencil.Forms[*number-1] = append(pencil.Forms[*number-1], term)
			}
		}
	}
	kernels, err := modular.LeadingKernels(ctx, equations, pencils)
	if err != nil {
		return c, false
	}

	var faces []witness.Face
	var s []sdp.Entry
	for k, kernel := range kernels {
		if len(kernel) == 0 {
			continue
		}
		b, vectors := p.Blocks[k], spanOf(k, kernel)
		face := sparsify(complement(vectors, b.Size), b.Size)
		span, err := basis.New(b, vectors)
		if err != nil || ctx.Err() != nil {
			return c, false
		}
		faces, s = append(faces, face), basis.AppendIn(s, k, span.Expand(identityEntries([]sdp.Block{span.Inner()})))
	}
	if len(faces) == 0 {
		return c, false
	}
	s, ok := withFreePart(ctx, p, equations, s)
	if !ok {
		return c, false
	}
	next, err := c.apply(ctx, witness.Step{Side: sdp.LMI, Faces: faces, Exposer: &witness.Exposer{X: s}})
	return next, err == nil
}

// withFreePart adds to s the free coordinates, whose columns are given, that make A(s) and ⟨C,s⟩ vanish.
func withFreePart(ctx context.Context, p *sdp.Problem, columns [][]gram.Term, s []sdp.Entry) ([]sdp.Entry, bool) {
	full := sdp.NewVector(p.Blocks)
	for _, e := range s {
		full[e.Block][p.Blocks[e.Block].Index(e.Row, e.Col)] = e.Value
	}
	var image []gram.Term
	for i := 0; i <= len(p.Constraints) && ctx.Err() == nil; i++ {
		if value := gram.Inner(p.Blocks, dataRow(p, i), full, true); !value.IsZero() {
			image = append(image, gram.Term{Unknown: i, Value: value})
		}
	}
	weights, err := modular.Solve(ctx, columns, image)
	if err != nil {
		return nil, false
	}
	for k, b := range p.Blocks {
		for i := 0; i < b.Size && b.Cone == sdp.Free; i++ {
			s, weights = append(s, sdp.Entry{Block: k, Row: i, Col: i, Value: weights[0].Neg()}), weights[1:]
		}
	}
	return sdp.Canonical(s), true
}
