package admm

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
)

// dual is a stored dual matrix, with the factors that undo its scaling.
type dual struct {
	z, scale []float64
	penalty  float64
}

// Keep remembers the current dual matrix for [Solver.Witness]. The bounds from
// successive iterates do not rise steadily, so call it at the best one.
// It does nothing after a step that failed.
func (s *Solver) Keep() {
	if !s.stale {
		s.kept = dual{append(s.kept.z[:0], s.z...), append(s.kept.scale[:0], s.scale...), s.penalty}
	}
}

// Witness splits the dual matrix of the last [Solver.Keep] as
//
//	Z ≈ RᵀR + UK + KᵀUᵀ,
//
// where K is the program's Face. The factor R is upper triangular. The
// multipliers U are nil without a face. For every feasible Y, then,
// ⟨RᵀR + UK + KᵀUᵀ, Y⟩ ≥ 0 exactly, whatever the errors in R and U.
func (s *Solver) Witness(ctx context.Context) (factor, multipliers *mat.Dense, err error) {
	if s.kept.z == nil {
		return nil, nil, errors.New("admm: no dual matrix was kept")
	}
	if s.program.Basis != nil {
		return nil, nil, errors.New("admm: a witness needs the face's normals, not its basis")
	}
	n, k := s.program.Order, s.face.Rows
	// The basis Q = TK of the normals, with T beside it.
	both := dense.New(k, n+k)
	for r := range k {
		copy(both.Row(r), s.face.Row(r))
		both.Set(r, n+r, 1)
	}
	both = orthonormalize(both, n, func(r int) float64 { return norm(s.face.Row(r)) })
	rank := both.Rows
	q := both.Slice(0, 0, rank, n)
	h := rotation{q, q, dense.New(rank, n), dense.New(rank, rank)} // not orthogonal: the projector on the face
	z, unit := dense.New(n, n), s.kept.penalty*s.unit
	for shift := 0x1p-46; shift < 1; shift *= 64 {
		parallel.Range(n, n, func(lo, hi int) {
			for a := lo; a < hi; a++ {
				s.row(z.Row(a), s.kept.z, a, 1, s.kept.scale)
			}
		})
		size := norm(z.Data)/math.Sqrt(float64(n)) + 0x1p-200
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		h.enter(z)
		for a := range n {
			z.Row(a)[a] += shift * (size + math.Abs(z.At(a, a)))
		}
		if ok, err := cholesky(ctx, z); err != nil {
			return nil, nil, err
		} else if !ok {
			continue
		}
		for a := range n {
			clear(z.Row(a)[:a])
			floats.Scale(math.Sqrt(unit), z.Row(a)[a:])
		}
		if k > 0 {
			u := dense.New(n, k)
			dense.Product{TransA: true}.Do(u, h.image, both.Slice(0, n, rank, k))
			multipliers = mat.NewDense(n, k, u.Data)
			multipliers.Scale(unit, multipliers)
		}
		return mat.NewDense(n, n, z.Data), multipliers, nil
	}
	return nil, nil, errors.New("admm: the dual matrix is not semidefinite on the face")
}

// cholesky is dense.Cholesky in panels, between which it can be cancelled.
func cholesky(ctx context.Context, a dense.Matrix) (bool, error) {
	const panel = 192
	for n := a.Rows; n > 0; n = a.Rows {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		h := min(panel, n)
		leading, border := a.Slice(0, 0, h, h), a.Slice(0, h, h, n-h)
		if !dense.Cholesky(leading) {
			return false, nil
		}
		a = a.Slice(h, h, n-h, n-h)
		if n > h {
			dense.SolveTransposed(leading, border)
			dense.Product{TransA: true, Negate: true, Add: true, UpperOnly: true}.Do(a, border, border)
		}
	}
	return true, nil
}
