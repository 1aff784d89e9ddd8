package verify

import (
	"context"
	"math"
	"math/big"
	"math/bits"

	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp"
)

// definiteWide is definite beyond binary64. Its matrix has a positive diagonal.
//
// The diagonal is worst at its lower ends, which powers of two scale into [1/8, 1/2).
// For any matrix R, if M − RᵀR is strictly diagonally dominant with a positive
// diagonal, M is positive definite. R comes from an untrusted factorisation of M
// less a small diagonal. It is cut into slices of so few bits that binary64 products
// of slices are exact, and the test is done in integers, in units of 2⁻ᵘⁿⁱᵗ.
func definiteWide(ctx context.Context, n int, precision uint, at func(i, j int) sdp.Number, propose proposer) bool {
	cut := newSlicing(n, precision+16)
	unit := 2 * cut.bits()
	exponent, diagonal := make([]int, n), make([]sdp.Number, n)
	for i := range n {
		diagonal[i] = sdp.Rational(new(big.Rat).Sub(at(i, i).Rat(), at(i, i).Radius()))
		exponent[i] = -1 - enclose(diagonal[i], 0).Lower.MantExp(nil)>>1
	}
	// Row i of every scaled matrix in range differs from centre by at most radii[i]
	// units, summed over the row.
	centre, radii := make([]big.Int, n*n), make([]big.Int, n)
	for i := range n {
		radii[i].SetInt64(2 * int64(n)) // a unit for each truncation below
	}
	for i := range n {
		for j := i; j < n && ctx.Err() == nil; j++ {
			x, shift := diagonal[i], unit+exponent[i]+exponent[j]
			if j != i {
				x = at(i, j)
			}
			if !x.Finite() {
				return false
			}
			if truncate(&centre[i*n+j], x.Rat(), shift); centre[i*n+j].BitLen() > unit+1 {
				return false
			}
			if !x.Exact() {
				radius := truncate(new(big.Int), x.Radius(), shift)
				radii[i].Add(&radii[i], radius)
				radii[j].Add(&radii[j], radius)
			}
		}
	}
	if ctx.Err() != nil {
		return false
	}
	shifted := func(i, j int) *big.Int {
		if i != j {
			return &centre[i*n+j]
		}
		room := big.NewInt(int64(4 * (n + 4)))
		room.Lsh(room, uint(unit)-precision).Add(room, &radii[i])
		return room.Sub(&centre[i*n+i], room)
	}
	factor := propose(ctx, n, unit, precision, shifted)
	if factor == nil || !cut.subtractGram(ctx, centre, factor) {
		return false
	}
	var size big.Int
	for i := range n {
		for j := i + 1; j < n; j++ {
			radii[i].Add(&radii[i], size.Abs(&centre[i*n+j]))
			radii[j].Add(&radii[j], &size)
		}
		if centre[i*n+i].Cmp(&radii[i]) <= 0 {
			return false
		}
	}
	return true
}

// truncate sets z to an integer less than 1 from x·2^shift.
func truncate(z *big.Int, x *big.Rat, shift int) *big.Int {
	if shift >= 0 {
		return z.Quo(z.Lsh(x.Num(), uint(shift)), x.Denom())
	}
	return z.Quo(x.Num(), new(big.Int).Lsh(x.Denom(), uint(-shift)))
}

// A proposer returns an approximate Cholesky factor of at(i, j)·2⁻ᵘⁿⁱᵗ by rows, or nil.
type proposer func(ctx context.Context, n, unit int, precision uint, at func(i, j int) *big.Int) []*big.Float

func cholesky(ctx context.Context, n, unit int, precision uint, at func(i, j int) *big.Int) []*big.Float {
	if precision <= arith.DoubleDouble {
		return choleskyIn(arith.Until(ctx, arith.DoubleDoubles()), n, unit, at)
	}
	return choleskyIn(arith.Until(ctx, arith.Bigs(precision+16)), n, unit, at)
}

func choleskyIn[T any](f arith.Field[T], n, unit int, at func(i, j int) *big.Int) []*big.Float {
	r := arith.NewMatrix[T](n, n)
	eachUpper(n, func(i, j int) {
		x := new(big.Float).SetInt(at(i, j))
		r.Row(i)[j] = f.FromBig(x.SetMantExp(x, -unit))
	})
	if !f.Cholesky(r, nil) {
		return nil
	}
	factor := make([]*big.Float, n*n)
	eachUpper(n, func(i, j int) { factor[i*n+j] = f.Big(r.Row(i)[j]) })
	return factor
}

func eachUpper(n int, body func(i, j int)) {
	parallel.Range(n, 100*n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for j := i; j < n; j++ {
				body(i, j)
			}
		}
	})
}

// slicing cuts the entries of a matrix of order n, all in (−1, 1), into count
// integers of width bits, where count·n·4^width ≤ 2⁵³.
type slicing struct{ n, count, width int }

func newSlicing(n int, precision uint) slicing {
	for width := 26; ; width-- {
		if count := (int(precision) + width - 1) / width; bits.Len(uint(count*n))+2*width <= 53 {
			return slicing{n, count, width}
		}
	}
}

func (s slicing) bits() int { return s.count * s.width }

// subtractGram subtracts RᵀR exactly from the upper triangle of m, for some R
// that approximates the upper triangular factor times 2^bits.
func (s slicing) subtractGram(ctx context.Context, m []big.Int, factor []*big.Float) bool {
	n, slices := s.n, make([]dense.Matrix, s.count) // R = Σ slices[t]·2^(t·width)
	for t := range slices {
		slices[t] = dense.New(n, n)
	}
	eachUpper(n, func(i, j int) {
		x := factor[i*n+j]
		if x.IsInf() || x.MantExp(nil) > 0 {
			return // any R will do
		}
		whole, _ := new(big.Float).SetMantExp(x, s.bits()).Int(nil)
		sign, mask, low := float64(whole.Sign()), big.NewInt(1<<s.width-1), new(big.Int)
		for t := range slices {
			slices[t].Set(i, j, math.Copysign(float64(low.And(whole.Abs(whole), mask).Int64()), sign))
			whole.Rsh(whole, uint(s.width))
		}
	})
	level := dense.New(n, n)
	for sum := range 2*s.count - 1 {
		if ctx.Err() != nil {
			return false
		}
		level.Zero()
		for t := max(0, sum-s.count+1); t <= min(sum, s.count-1); t++ {
			dense.Product{TransA: true, Add: true, UpperOnly: true, ShapeA: dense.Lower, ShapeB: dense.Upper}.Do(level, slices[t], slices[sum-t])
		}
		parallel.Range(n, 20*n, func(lo, hi int) {
			var term big.Int
			for i := lo; i < hi; i++ {
				for j := i; j < n; j++ {
					m[i*n+j].Sub(&m[i*n+j], term.Lsh(term.SetInt64(int64(level.At(i, j))), uint(sum*s.width)))
				}
			}
		})
	}
	return true
}
