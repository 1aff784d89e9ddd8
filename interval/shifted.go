package interval

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/round"
)

const (
	// scalingSlack bounds the norm of what underflow changes when a matrix of
	// order below 2³⁰ is scaled: 2⁻¹⁰⁷⁵·(2⁵³⁷ + 1) in each midpoint and radius.
	scalingSlack = 0x1p-500
	// Summing a residual accurately is the faster way up to quickAccurateOrder,
	// and affordable as a second try up to maxAccurateOrder.
	quickAccurateOrder = 6
	maxAccurateOrder   = 64
)

// shifted bounds λmin(PMP) over the symmetric M in an interval matrix, where P
// is a diagonal matrix of powers of two.
//
// Let A be P·mid·P with the lower ends on its diagonal. Then PMP ⪰ A + Δ, where
// |Δ| is at most the off-diagonal part of P·rad·P. For any s, any R and
// B ⪯ A − sI, λmin(PMP) ≥ s − ‖RᵀR − B‖₂ − ‖Δ‖₂ (Rump).
//
// All matrices here are upper triangles, with zeros below.
type shifted struct {
	m               *Matrix
	scale, diagonal []float64 // of P and of A
	r, over, under  dense.Matrix
	x, y            []float64 // scratch
}

// newShifted returns a prover for the square matrix m, to be given a scale next.
func newShifted(m *Matrix) shifted {
	n := m.rows
	free := pages.Make[float64](3*n*n + 4*n)
	take := func(size int) (part []float64) {
		part, free = free[:size], free[size:]
		return part
	}
	return shifted{
		m: m, scale: take(n), diagonal: take(n), x: take(n), y: take(n),
		r: m.view(take(n * n)), over: m.view(take(n * n)), under: m.view(take(n * n)),
	}
}

// lowestDiagonal returns a lower bound on entry (i, i), or NaN.
func (m *Matrix) lowestDiagonal(i int) float64 { return round.SubDown(m.MidRad(i, i)) }

// setScale sets Pᵢᵢ to p, a power of two up to 2⁵³⁷.
func (z *shifted) setScale(i int, p float64) {
	z.scale[i] = p
	z.diagonal[i] = round.MulDown(round.MulDown(z.m.lowestDiagonal(i), p), p)
}

// loadOffDiagonal sets the strict upper triangle of dst to that of P·data·P.
func (z *shifted) loadOffDiagonal(dst dense.Matrix, data []float64) {
	src, scale := z.m.view(data), z.scale
	n := len(scale)
	const parallelOrder = 200
	if n < parallelOrder {
		scaleRows(dst, src, scale, 0, n)
		return
	}
	parallel.Range(n, n, func(first, last int) { scaleRows(dst, src, scale, first, last) })
}

func scaleRows(dst, src dense.Matrix, scale []float64, first, last int) {
	for i := first; i < last; i++ {
		p, right := scale[i], scale[i+1:]
		from, to := src.Row(i)[i+1:][:len(right)], dst.Row(i)[i+1:][:len(right)]
		for j, q := range right {
			to[j] = from[j] * p * q
		}
	}
}

// load sets dst to B, which is A − sI with its diagonal rounded down.
func (z *shifted) load(dst dense.Matrix, s float64) {
	z.loadOffDiagonal(dst, z.m.mid)
	for i, d := range z.diagonal {
		dst.Set(i, i, round.SubDown(d, s))
	}
}

// rowSums bounds the row sums of |A|, until the next call of any method.
func (z *shifted) rowSums() []float64 {
	z.load(z.r, 0)
	fill(z.x, 1)
	absProduct(z.y, z.r, z.x)
	return z.y
}

// radiusNorm bounds ‖Δ‖₂, trying no harder once the bound is below goal.
func (z *shifted) radiusNorm(goal float64) float64 {
	if z.m.rad == nil {
		return scalingSlack
	}
	z.loadOffDiagonal(z.over, z.m.rad)
	for i := range z.diagonal {
		z.over.Set(i, i, 0)
	}
	return round.AddUp(symmetricNorm(z.over, goal, z.x, z.y), scalingSlack)
}

// residualNorm factors B and bounds ‖RᵀR − B‖₂, trying no harder once the bound
// is below goal. It reports false if the factorisation breaks down.
func (z *shifted) residualNorm(s, goal float64, accurate bool) (float64, bool) {
	z.load(z.r, s)
	if !dense.Cholesky(z.r) {
		return inf, false
	}
	z.load(z.over, s)
	if n := z.m.rows; n <= quickAccurateOrder || accurate && n <= maxAccurateOrder {
		z.accurateResidual()
	} else {
		z.load(z.under, s)
		z.dropNegligible()
		z.directedResidual()
	}
	return symmetricNorm(z.over, goal, z.x, z.y), true
}

// dropNegligible zeroes the entries of R whose products would be subnormal, and
// so slow. The factors of sparse matrices are full of them, and any R will do.
func (z *shifted) dropNegligible() {
	for i := range z.m.rows {
		row := z.r.Row(i)[i:]
		for j, v := range row {
			if math.Abs(v) < 0x1p-400 {
				row[j] = 0
			}
		}
	}
}

// directedResidual turns over and under, which both hold B, into the two ends
// of B − RᵀR, and then over into a bound on its magnitude.
func (z *shifted) directedResidual() {
	product := dense.Product{
		TransA: true, ShapeA: dense.Lower, ShapeB: dense.Upper,
		Negate: true, Add: true, UpperOnly: true,
	}
	product.Rounding = kernel.Up
	product.Do(z.over, z.r, z.r)
	product.Rounding = kernel.Down
	product.Do(z.under, z.r, z.r)
	for i := range z.m.rows {
		over := z.over.Row(i)[i:]
		for j, lo := range z.under.Row(i)[i:] {
			over[j] = max(over[j], -lo)
		}
	}
}

// accurateResidual turns over, which holds B, into a bound on |B − RᵀR|.
func (z *shifted) accurateResidual() {
	for i := range z.m.rows {
		row := z.over.Row(i)
		for j := i; j < len(row); j++ {
			sum := Accumulator{head: row[j]}
			for k := 0; k <= i; k++ {
				sum.AddProduct(-z.r.At(k, i), z.r.At(k, j))
			}
			row[j] = sum.magnitude()
		}
	}
}
