package dense

import (
	"math"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

const (
	// reflectorPanel is the number of reflections gathered into one update.
	reflectorPanel = 16
	// threadedOrder is the least order at which a matrix-vector product is shared.
	threadedOrder = 320
)

// tridiagonalize reduces the upper triangle held in s.reflectors by
// reflections I − τvvᵀ, leaving v in the row that it cleared. The matrix has
// zeros below its diagonal and in its padding, and vectors are zero outside
// their range, so every pass can start and end on a cache line.
func (s *EigenSolver) tridiagonalize(diagonal []float64) {
	a, n := s.reflectors, len(diagonal)
	const rows = 2 * reflectorPanel
	threads := parallel.Threads()
	buffer := borrow((2*rows + threads) * a.Stride)
	defer buffer.release()
	all := Matrix{2*rows + threads, a.Cols, a.Stride, buffer.data}
	// The pending update is A −= pairsᵀ·swapped, with rows v₀, w₀, v₁, … and w₀, v₀, w₁, ….
	pairs, swapped, sums := all.Slice(0, 0, rows, a.Cols), all.Slice(rows, 0, rows, a.Cols), all.Slice(2*rows, 0, threads, a.Cols)
	for first := 0; first < n; first += reflectorPanel {
		clear(pairs.Data[:rows*a.Stride])
		last := min(n, first+reflectorPanel)
		for k := first; k < last; k++ {
			v, used, from := a.Row(k), 2*(k-first), k&^7
			for r := 0; r < used; r += 4 {
				c := [4]float64{-pairs.At(r+1, k), -pairs.At(r, k), -pairs.At(r+3, k), -pairs.At(r+2, k)}
				kernel.FourRows(a.Cols-from, pairs.Data[r*a.Stride+from:], a.Stride, nil, nil, v[from:], &c)
			}
			diagonal[k] = v[k]
			clear(v[from : k+1])
			s.offDiagonal[k], s.tau[k] = reflect(v[k+1 : n])
			if s.tau[k] != 0 {
				companion(a, k, s.tau[k], pairs, used, sums)
			}
		}
		if m := n - last; m > 0 {
			for r := range rows {
				copy(swapped.Row(r)[last:], pairs.Row(r ^ 1)[last:])
			}
			Product{TransA: true, Negate: true, Add: true, UpperOnly: true}.Do(
				a.Slice(last, last, m, m), pairs.Slice(0, last, rows, m), swapped.Slice(0, last, rows, m))
		}
	}
}

// reflect overwrites x with v such that (I − τvvᵀ)x = βe₁. If x needs no
// reflection, τ and v are zero.
func reflect(x []float64) (beta, tau float64) {
	if len(x) == 0 {
		return 0, 0
	}
	head, tail := x[0], x[1:]
	rest := kernel.Dot(tail, tail)
	if rest < negligible*negligible {
		clear(x)
		return head, 0
	}
	beta = -math.Copysign(math.Sqrt(head*head+rest), head)
	scale := 1 / (head - beta)
	for i := range tail {
		tail[i] *= scale
	}
	x[0] = 1
	return beta, (beta - head) / beta
}

// companion appends to pairs the vector v in row k of a, and the w for which
// reflecting the trailing matrix subtracts vwᵀ + wvᵀ from it.
func companion(a Matrix, k int, tau float64, pairs Matrix, used int, sums Matrix) {
	from := (k + 1) &^ 7
	v, y := a.Row(k)[from:], sums.Row(0)[from:]
	trailingProduct(a, k, sums)
	for r := 0; r < used; r += 4 {
		var dots [4]float64
		four := pairs.Data[r*a.Stride+from:]
		kernel.FourRows(len(v), four, a.Stride, v, &dots, nil, nil)
		c := [4]float64{-dots[1], -dots[0], -dots[3], -dots[2]}
		kernel.FourRows(len(v), four, a.Stride, nil, nil, y, &c)
	}
	clear(y[:k+1-from])
	copy(pairs.Row(used)[from:], v)
	w := pairs.Row(used + 1)[from:]
	kernel.Axpy(tau, y, w)
	kernel.Axpy(-tau/2*kernel.Dot(w, v), v, w)
}

// trailingProduct sets the first row of sums, past column k, to the product of
// the trailing matrix with row k of a.
func trailingProduct(a Matrix, k int, sums Matrix) {
	if a.Rows-k < threadedOrder || sums.Rows == 1 {
		partialProduct(a, k, sums.Row(0), 0, 1)
		return
	}
	parallel.For(sums.Rows, func(part int) { partialProduct(a, k, sums.Row(part), part, sums.Rows) })
	for part := 1; part < sums.Rows; part++ {
		kernel.Axpy(1, sums.Row(part)[k:], sums.Row(0)[k:])
	}
}

// partialProduct does the share of trailingProduct that falls to every
// parts-th group of four rows. Successive calls run in opposite directions, to
// start with what is still in the cache.
func partialProduct(a Matrix, k int, y []float64, part, parts int) {
	v := a.Row(k)
	clear(y[k&^7:])
	first := (k + 1) / 4
	first += (part - first%parts + parts) % parts
	count := (a.Rows/4 - first + parts - 1) / parts
	for g := range count {
		if k%2 == 1 {
			g = count - 1 - g
		}
		i := 4 * (first + g*parts)
		from := i &^ 7
		var dots [4]float64
		kernel.FourRows(a.Cols-from, a.Data[i*a.Stride+from:], a.Stride, v[from:], &dots, y[from:], (*[4]float64)(v[i:]))
		for r, dot := range dots {
			y[i+r] += dot - a.At(i+r, i+r)*v[i+r] // both halves counted the diagonal
		}
	}
}

// backTransform turns rows that are eigenvectors of the tridiagonal matrix into
// those of the original. A run of reflections with rows V is I − VᵀR⁻¹V, where
// R is the strict upper triangle of VVᵀ with 1/τ on its diagonal.
func (s *EigenSolver) backTransform(z Matrix) {
	n, block := z.Cols, 48
	if z.Rows == 0 || n < 3 {
		return
	}
	if z.Rows > 600 {
		block = 96
	}
	buffer := borrow(block * (block + n + z.Rows))
	defer buffer.release()
	for k := (n - 3) / block * block; k >= 0; k -= block {
		b, m := min(block, n-2-k), n-k
		v, part := s.reflectors.Slice(k, k, b, m), z.Slice(0, k, z.Rows, m)
		r, y, w := View(b, b, buffer.data), View(b, m, buffer.data[b*b:]), View(z.Rows, b, buffer.data[b*(b+m):])
		Product{TransB: true, UpperOnly: true}.Do(r, v, v)
		for i, tau := range s.tau[k : k+b] {
			r.Set(i, i, 1/max(tau, 1)) // τ is in [1, 2], or 0 with v = 0
		}
		y.Copy(v)
		SolveTransposed(r, y)
		Product{TransB: true}.Do(w, part, v)
		Product{Negate: true, Add: true}.Do(part, w, y)
	}
}
