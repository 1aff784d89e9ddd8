package verify

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
)

var one = sdp.Float(1)

func outside(p *sdp.Problem, block int) error {
	return fmt.Errorf("block %d is not proved to lie in its cone (%s)", block+1, p.Blocks[block].Cone)
}

// inCone returns true only if x − depth·e lies in the block's cone for every x
// in range, where e is the identity. On a free block it asks for |xᵢ| ≤ −depth.
func inCone(ctx context.Context, b sdp.Block, x []sdp.Number, depth sdp.Number, bits uint) bool {
	exceedsDepth := func(sign float64, v sdp.Number) bool {
		return nonnegative(func(s *gram.Sum) { s.Add(sign, v, one); s.Add(-1, depth, one) })
	}
	switch {
	case b.Cone.IsExponential():
		return inExponential(b.Cone, x, depth, bits)
	case b.Cone == sdp.SecondOrder:
		top := x[0].Sub(depth)
		return exceedsDepth(1, x[0]) && nonnegative(func(s *gram.Sum) {
			s.Add(1, top, top)
			for _, v := range x[1:] {
				s.Add(-1, v, v)
			}
		})
	case b.Cone == sdp.PSD && b.Size > 1:
		return semidefinite(ctx, b, x, depth, bits)
	}
	for _, v := range x {
		if !exceedsDepth(1, v) || b.Cone == sdp.Free && !exceedsDepth(-1, v) {
			return false
		}
	}
	return true
}

// nonnegative returns true only if the sum that terms builds is at least 0.
func nonnegative(terms func(*gram.Sum)) bool {
	for _, exact := range []bool{false, true} {
		sum := gram.Sum{Exact: exact}
		terms(&sum)
		if n := sum.Number(); n.IsZero() || n.Sign() != 0 {
			return n.Sign() >= 0
		}
	}
	return false
}

// semidefinite proves x − depth·I PSD. It cuts the matrix into the parts that only
// exact zeros connect, and proves each definite unless it is a single zero.
func semidefinite(ctx context.Context, b sdp.Block, x []sdp.Number, depth sdp.Number, bits uint) bool {
	diagonal, seen := make([]sdp.Number, b.Size), make([]bool, b.Size)
	for i := range b.Size {
		diagonal[i] = x[b.Index(i, i)].Sub(depth)
	}
	for first := range b.Size {
		if seen[first] {
			continue
		}
		rows := []int{first}
		seen[first] = true
		for k := 0; k < len(rows); k++ {
			for j := first + 1; j < b.Size; j++ {
				if !seen[j] && !x[b.Index(min(rows[k], j), max(rows[k], j))].IsZero() {
					rows, seen[j] = append(rows, j), true
				}
			}
		}
		slices.Sort(rows)
		at := func(i, j int) sdp.Number {
			if i == j {
				return diagonal[rows[i]]
			}
			return x[b.Index(rows[i], rows[j])]
		}
		if (len(rows) > 1 || !diagonal[first].IsZero()) && !definite(ctx, len(rows), bits, at) {
			return false
		}
	}
	return true
}

// definite returns true only if every symmetric matrix of order n is positive
// definite whose entry (i, j), for i ≤ j, lies in at(i, j).
func definite(ctx context.Context, n int, bits uint, at func(i, j int) sdp.Number) bool {
	if ctx.Err() != nil {
		return false
	}
	for i := range n {
		if at(i, i).Sign() <= 0 {
			return false
		}
	}
	return n <= 1 || definiteBinary64(n, at) || bits > arith.Binary64 && definiteWide(ctx, n, bits, at, cholesky)
}

func definiteBinary64(n int, at func(i, j int) sdp.Number) bool {
	m := interval.NewMatrix(n, n)
	var unfit atomic.Bool
	fill := func(withRadii bool) {
		parallel.Range(n, 2*n, func(lo, hi int) {
			for i := lo; i < hi; i++ {
				for j := i; j < n; j++ {
					head, tail, err := at(i, j).Parts()
					radius := round.AddUp(math.Abs(tail), err)
					if i == j { // the lowest diagonal is the worst
						head, radius = round.SubDown(head, radius), 0
					}
					if !(math.Abs(head)+radius <= math.MaxFloat64) || radius != 0 && !withRadii {
						unfit.Store(true)
						return
					}
					m.SetMidRad(i, j, head, radius)
				}
			}
		})
	}
	if fill(false); unfit.Swap(false) {
		m.SetMidRad(0, 0, 0, 1) // allocates the radii before the threads write them
		fill(true)
	}
	return !unfit.Load() && interval.ProvePositiveDefinite(m)
}
