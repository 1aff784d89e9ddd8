package dense

import (
	"math"

	"github.com/surebound/surebound/internal/num/kernel"
)

// Cholesky overwrites the upper triangle of A with R such that RᵀR ≈ A. The
// lower triangle is neither used nor changed. It returns false, leaving the
// upper triangle spoilt, if a pivot is not positive and finite.
func Cholesky(a Matrix) bool { return Until{}.Cholesky(a, nil) }

// SkippedPivot is the diagonal entry that CholeskySkipping gives to a row that it skips.
const SkippedPivot = 0x1p300

// CholeskySkipping is Cholesky for a semidefinite matrix. A row whose pivot is
// at most floor[i] gets the diagonal entry SkippedPivot, which takes it out of
// later pivots and makes its unknown vanish in solves. It returns false if a
// pivot is not finite.
func CholeskySkipping(a Matrix, floor []float64) bool { return Until{}.Cholesky(a, floor) }

// Cholesky is CholeskySkipping or, with floor nil, the function Cholesky. It returns false if it gave up.
func (u Until) Cholesky(a Matrix, floor []float64) bool {
	n := a.Rows
	if n <= 24 {
		return choleskySmall(a, floor)
	}
	h := min(half(n), 2*solveOrder)
	leading, border, trailing := a.Slice(0, 0, h, h), a.Slice(0, h, h, n-h), a.Slice(h, h, n-h, n-h)
	if !u.Cholesky(leading, floor) {
		return false
	}
	u.SolveTransposed(leading, border)
	Product{TransA: true, Negate: true, Add: true, UpperOnly: true, Until: u}.Do(trailing, border, border)
	if floor != nil {
		floor = floor[h:]
	}
	return !u.Ended() && u.Cholesky(trailing, floor)
}

func choleskySmall(a Matrix, floor []float64) bool {
	for i := range a.Rows {
		row := a.Row(i)
		pivot := row[i]
		switch {
		case math.IsNaN(pivot) || math.IsInf(pivot, 0), floor == nil && pivot <= 0:
			return false
		case floor != nil && pivot <= floor[i]:
			row[i] = SkippedPivot
		default:
			row[i] = math.Sqrt(pivot)
		}
		scale := 1 / row[i]
		for j := i + 1; j < len(row); j++ {
			row[j] *= scale
		}
		for j := i + 1; j < len(row); j++ {
			rest, later := row[j:], a.Data[j*a.Stride+j:]
			if len(rest) >= 8 {
				kernel.Axpy(-row[j], rest, later)
				continue
			}
			for k, v := range rest {
				later[k] -= rest[0] * v
			}
		}
	}
	return true
}
