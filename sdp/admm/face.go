package admm

import (
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// orthonormalize returns an orthonormal basis of the span of the first cols
// columns of rows, which it spoils. Further columns are carried along. A row
// counts as dependent if what is left of it is tiny against size.
func orthonormalize(rows dense.Matrix, cols int, size func(row int) float64) dense.Matrix {
	rank := 0
	for i := range rows.Rows {
		v := rows.Row(i)
		for range 2 {
			for j := range rank {
				kernel.Axpy(-kernel.Dot(v[:cols], rows.Row(j)), rows.Row(j), v)
			}
		}
		if length := norm(v[:cols]); length > 1e-10*size(i) {
			for j, x := range v {
				rows.Row(rank)[j] = x / length
			}
			rank++
		}
	}
	return rows.Slice(0, 0, rank, rows.Cols)
}

func norm(x []float64) float64 { return math.Sqrt(kernel.Dot(x, x)) }

// rotation is an orthogonal matrix H = I − VᵀW whose first k columns span the
// normals of a face, so that its other columns are a basis of the face.
type rotation struct {
	v, w         dense.Matrix // k rows each
	image, inner dense.Matrix // working storage
}

// newRotation returns the rotation for independent normals, which it spoils.
func newRotation(normals dense.Matrix) rotation {
	k := normals.Rows
	if k == 0 {
		return rotation{}
	}
	for i := range k { // Householder's QR, with each vector of length √2
		v := normals.Row(i)
		clear(v[:i])
		v[i] += math.Copysign(norm(v), v[i])
		scale := math.Sqrt2 / norm(v)
		for j := range v {
			v[j] *= scale
		}
		for j := i + 1; j < k; j++ {
			kernel.Axpy(-kernel.Dot(v, normals.Row(j)), v, normals.Row(j))
		}
	}
	w := normals.Clone()
	for i := k - 1; i >= 0; i-- {
		for j := i + 1; j < k; j++ {
			kernel.Axpy(-kernel.Dot(normals.Row(i), normals.Row(j)), w.Row(j), w.Row(i))
		}
	}
	return rotation{normals, w, dense.New(k, normals.Cols), dense.New(k, k)}
}

// enter sets the upper triangle of A to that of HᵀAH, and leave to that of HAHᵀ.
func (h rotation) enter(a dense.Matrix) { h.congruence(a, h.v, h.w) }
func (h rotation) leave(a dense.Matrix) { h.congruence(a, h.w, h.v) }

// congruence sets A to (I − WᵀV)A(I − VᵀW) = A − WᵀG − GᵀW, and leaves G in h.image.
func (h rotation) congruence(a, v, w dense.Matrix) {
	if v.Rows == 0 {
		return
	}
	a.MirrorUpper()
	g := h.image
	dense.Mul(g, v, a)
	dense.Product{TransB: true}.Do(h.inner, g, v)
	for i := range h.inner.Data {
		h.inner.Data[i] /= 2
	}
	dense.Product{Negate: true, Add: true}.Do(g, h.inner, w)
	update := dense.Product{TransA: true, Negate: true, Add: true, UpperOnly: true}
	update.Do(a, w, g)
	update.Do(a, g, w)
}
