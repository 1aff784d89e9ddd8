package admm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
)

// detachedOrder is the order from which a cancelled step does not wait for an eigendecomposition.
const detachedOrder = 768

// block is one diagonal block of the cone, with its share of the face.
type block struct {
	members []int        // the orbit of each row
	normals dense.Matrix // before scaling
	rotation
	basis     *basis     // if not nil, it takes the place of the rotation
	workspace *workspace // nil until it is needed
	rank      int        // of the last projection
}

// workspace is all that an eigendecomposition touches.
type workspace struct {
	matrix, vectors dense.Matrix
	values          []float64
	eigen           dense.EigenSolver
	rank            int
}

func newBlock(l *layout, chi int, face dense.Matrix) *block {
	b := &block{members: l.members(chi)}
	n := len(b.members)
	if n == 0 {
		return b
	}
	normals := dense.New(face.Rows, n)
	for i, a := range b.members {
		for g, u := range l.images[a] {
			weight := character(chi, g) * l.weight[a]
			for r := range face.Rows {
				normals.Data[r*n+i] += weight * face.At(r, u)
			}
		}
	}
	b.normals = orthonormalize(normals, n, func(r int) float64 { return float64(l.group) * norm(face.Row(r)) })
	return b
}

// setScale adapts the face to the variable DYD, given the diagonal of D⁻¹.
func (b *block) setScale(inverse []float64) {
	if b.basis != nil {
		b.basis.setScale(inverse)
		return
	}
	normals := b.normals.Clone()
	for r := range normals.Rows {
		for i, a := range b.members {
			normals.Row(r)[i] *= inverse[a]
		}
	}
	b.rotation = newRotation(normals)
}

// apply replaces the matrix M in a packed triangle by f(M), over the order of
// the group. f acts on M restricted to the face, and commutes with positive factors.
func (b *block) apply(ctx context.Context, l *layout, triangle []float64, f func(*workspace, dense.Matrix) bool) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	n, k := len(b.members), b.normals.Rows
	if n == k {
		clear(triangle)
		return nil
	}
	if b.workspace == nil {
		b.workspace = &workspace{matrix: dense.New(n, n), vectors: dense.New(n-k, n-k), values: make([]float64, n-k)}
	}
	w := b.workspace
	b.unpack(l, w.matrix, triangle)
	b.enter(w.matrix)
	done := make(chan bool, 1)
	work := func() { done <- f(w, w.matrix.Slice(k, k, n-k, n-k)) }
	if n < detachedOrder {
		work()
	} else {
		go work()
	}
	select {
	case <-ctx.Done():
		b.workspace = nil
		return ctx.Err()
	case ok := <-done:
		if !ok {
			return ErrDiverged
		}
	}
	b.rank = w.rank
	clear(w.matrix.Data[:k*n])
	b.leave(w.matrix)
	b.pack(l, triangle, w.matrix)
	return nil
}

// unpack sets the upper triangle of m to √2 times the block.
func (b *block) unpack(l *layout, m dense.Matrix, triangle []float64) {
	for i, a := range b.members {
		from, to := triangle[l.index(0, a, a)-a:], m.Row(i)
		if len(b.members) == len(l.images) {
			copy(to[i:], from[i:])
		} else {
			for j := i; j < len(to); j++ {
				to[j] = from[b.members[j]]
			}
		}
		to[i] *= math.Sqrt2
	}
}

// pack undoes unpack, and divides by the order of the group.
func (b *block) pack(l *layout, triangle []float64, m dense.Matrix) {
	clear(triangle)
	c := 1 / float64(l.group)
	for i, a := range b.members {
		from, to := m.Row(i), triangle[l.index(0, a, a)-a:]
		from[i] /= math.Sqrt2
		if len(b.members) == len(l.images) {
			kernel.Axpy(c, from[i:], to[i:])
			continue
		}
		for j := i; j < len(from); j++ {
			to[b.members[j]] = c * from[j]
		}
	}
}

// positivePart replaces the upper triangle of A by that of its projection on the
// semidefinite cone. It computes the eigenvectors of the rarer sign only.
func (w *workspace) positivePart(a dense.Matrix) bool {
	m, lo, hi := a.Rows, 0, 0
	if !w.eigen.Some(w.values, w.vectors, a, func(values []float64) (int, int) {
		negative, _ := slices.BinarySearch(values, 0)
		if w.rank, lo, hi = m-negative, negative, m; 2*negative < m {
			lo, hi = 0, negative
		}
		return lo, hi
	}) {
		return false
	}
	half := w.vectors.Slice(0, 0, hi-lo, m)
	for i, value := range w.values[lo:hi] {
		floats.Scale(math.Sqrt(math.Abs(value)), half.Row(i))
	}
	dense.Product{TransA: true, UpperOnly: true, Add: 2*w.rank > m}.Do(a, half, half)
	return true
}
