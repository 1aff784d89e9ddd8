package verify

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/internal/proof/frontal"
)

// sparseRows is a matrix by rows.
type sparseRows = []sparse.Row[float64]

// definiteSparse returns true only if the symmetric matrix is positive definite
// whose upper triangle has the given rows, each with its diagonal entry first.
// The plan only helps to find a factor. The first test is fast, and the second resolves more.
func definiteSparse(ctx context.Context, upper sparseRows, plan *sparse.Plan) bool {
	if frontal.Definite(ctx, upper, plan) {
		return true
	}
	a := sparse.NewMatrix(arith.Until(ctx, arith.Floats()), plan)
	for _, shift := range [...]float64{0x1p-43, 0x1p-36} {
		if ctx.Err() != nil {
			break
		}
		a.Load(upper)
		for i := range upper {
			*a.Diagonal(i) *= 1 - shift
		}
		if a.Factor(nil) && dominates(ctx, upper, a.Rows()) {
			return true
		}
	}
	return false
}

// dominates returns true only if M − RᵀR, and so M, is positive definite. M is
// given as to definiteSparse, and R is any matrix with as many columns.
//
// A symmetric E is definite if Eᵢᵢwᵢ > Σⱼ|Eᵢⱼ|wⱼ over j ≠ i, for some w > 0. If
// column i of R has k entries, an entry in row i of E is a sum of k + 1 terms. With
// its rounding errors added up too, it errs by at most 4u(1 + 4(k+1)²u) times their
// magnitudes, where u = 2⁻⁵³, and by underflow (Ogita, Rump and Oishi).
func dominates(ctx context.Context, upper, r sparseRows) bool {
	n := len(upper)
	lower, ok := transpose(ctx, upper, n)
	columns, ok2 := transpose(ctx, r, n)
	if !ok || !ok2 {
		return false
	}
	w, weighted := make([]float64, n), make([]float64, len(r))
	for i, row := range upper {
		if w[i] = 1 / math.Sqrt(row.Values[0]); !(w[i] > 0 && w[i] <= math.MaxFloat64) {
			return false
		}
	}
	for k, row := range r {
		weighted[k] = magnitude(row, w)
	}
	holds := func(e *accumulator, i int) bool {
		last := len(lower[i].Index) - 1 // the diagonal entry again
		left := sparse.Row[float64]{Index: lower[i].Index[:last], Values: lower[i].Values[:last]}
		terms := float64(len(columns[i].Index) + 1)
		share := round.AddUp(1, round.MulUp(terms, terms)*0x1p-51) * 0x1p-51
		e.add(1, upper[i])
		e.add(1, left)
		for at, k := range columns[i].Index {
			e.add(-columns[i].Values[at], r[k])
		}
		size := round.AddUp(magnitude(columns[i], weighted), round.AddUp(magnitude(upper[i], w), magnitude(left, w)))
		rest, diagonal := round.MulUp(share, size), e.take(int32(i))
		for _, j := range e.index {
			rest = round.AddUp(rest, round.MulUp(round.AddUp(math.Abs(e.take(j)), 0x1p-1000), w[j]))
		}
		e.index = e.index[:0]
		return round.MulDown(diagonal, w[i]) > rest
	}
	var failed atomic.Bool
	parallel.Range(n, 1000, func(lo, hi int) {
		e := &accumulator{values: make([]float64, n), lost: make([]float64, n), used: make([]bool, n)}
		for i := lo; i < hi && !failed.Load(); i++ {
			if ctx.Err() != nil || !holds(e, i) {
				failed.Store(true)
			}
		}
	})
	return !failed.Load()
}

// magnitude bounds Σ|vⱼ|wⱼ from above.
func magnitude(v sparse.Row[float64], w []float64) (sum float64) {
	for k, j := range v.Index {
		sum = round.AddUp(sum, round.MulUp(math.Abs(v.Values[k]), w[j]))
	}
	return sum
}

// transpose returns the n columns of a matrix, each ascending. It reports false
// if a row names a column twice, an entry is not finite, or ctx ends.
func transpose(ctx context.Context, rows sparseRows, n int) (sparseRows, bool) {
	columns := make(sparseRows, n)
	for i, row := range rows {
		if ctx.Err() != nil {
			return nil, false
		}
		for k, j := range row.Index {
			c := &columns[j]
			if len(c.Index) > 0 && c.Index[len(c.Index)-1] == int32(i) || !(math.Abs(row.Values[k]) <= math.MaxFloat64) {
				return nil, false
			}
			c.Index, c.Values = append(c.Index, int32(i)), append(c.Values, row.Values[k])
		}
	}
	return columns, true
}

// accumulator sums multiples of sparse rows, and the rounding errors of those sums.
type accumulator struct {
	values, lost []float64
	used         []bool
	index        []int32 // of those in use
}

func (a *accumulator) add(factor float64, row sparse.Row[float64]) {
	for k, j := range row.Index {
		sum, err := round.TwoSum(a.values[j], float64(factor*row.Values[k]))
		if a.values[j], a.lost[j] = sum, a.lost[j]+err; !a.used[j] {
			a.used[j], a.index = true, append(a.index, j)
		}
	}
}

// take returns a sum, and leaves zero in its place.
func (a *accumulator) take(j int32) float64 {
	sum := a.values[j] + a.lost[j]
	a.values[j], a.lost[j], a.used[j] = 0, 0, false
	return sum
}
