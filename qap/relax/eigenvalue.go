package relax

import (
	"context"
	"math"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
)

// Eigenvalue is the [Witness] for the projected eigenvalue bound of Hadley,
// Rendl and Wolkowicz, which needs no data and takes O(n³) operations.
type Eigenvalue struct{}

// prove encloses the bound, which is at most the cost of every allowed permutation.
//
// Move the diagonals into the linear term, and split the rest of A and B into
// symmetric and skew parts, whose cross terms cancel. Let the columns of V be an
// orthonormal basis of the complement of e. A permutation matrix is
// X = eeᵀ/n + VQVᵀ with Q orthogonal, so for the symmetric parts
//
//	⟨A, XBXᵀ⟩ = ⟨VᵀAV, Q·VᵀBV·Qᵀ⟩ + (2/n)·(Ae)ᵀX(Be) − (eᵀAe)(eᵀBe)/n²,
//
// and the first term is at least the product of the two spectra in opposite
// orders. The skew parts, which count only if both matrices are asymmetric, are
// bounded as in [GilmoreLawler].
func (Eigenvalue) prove(ctx context.Context, q *qap.Instance) (finding, error) {
	n := q.Size()
	var parts [2]projection
	var spectra [2]interval.Vector
	for side, m := range []entries{enclose(q.A), enclose(q.B)} {
		err := ctx.Err()
		if parts[side] = project(n, half(m, interval.Interval.Add)); n > 1 && err == nil {
			spectra[side], err = interval.Eigenvalues(parts[side].matrix)
		}
		if err != nil {
			return finding{}, err
		}
	}
	a, b, size := parts[0], parts[1], interval.Point(float64(n))
	bound := a.total.Mul(b.total).Div(size.Sqr()).Neg()
	for r, value := range spectra[0] {
		bound = bound.Add(value.Mul(spectra[1][n-2-r]))
	}
	skew := leastProducts(n, half(enclose(q.A), interval.Interval.Sub), half(enclose(q.B), interval.Interval.Sub))
	weight := interval.Point(2).Div(size)
	bound = bound.Add(leastAssignment(ctx, q, func(i, k int) interval.Interval {
		return a.rowSums[i].Mul(b.rowSums[k]).Mul(weight).Add(skew(i, k)).Add(q.Linear(i, k).Interval())
	}))
	return finding{qap.Eigenvalue, bound, 16 * roundingRoom(q)}, nil
}

// half encloses (M + Mᵀ)/2 or (M − Mᵀ)/2, with a zero diagonal.
func half(m entries, combine func(x, y interval.Interval) interval.Interval) entries {
	return func(i, j int) interval.Interval {
		if i == j {
			return interval.Interval{}
		}
		return combine(m(i, j), m(j, i)).Mul(interval.Point(0.5))
	}
}

// projection encloses Me, eᵀMe and the upper triangle of VᵀMV.
type projection struct {
	rowSums interval.Vector
	total   interval.Interval
	matrix  *interval.Matrix
}

// project takes for V all but the first column of the reflection I − uuᵀ/c, with
// u = e + √n·e₀ and c = n + √n, which exchanges e₀ and −e/√n. Then for i, j ≥ 1,
// (VᵀMV)ᵢⱼ = Mᵢⱼ − wᵢ − wⱼ + uᵀw/c, where w = Mu/c.
func project(n int, m entries) (p projection) {
	root := interval.Point(float64(n)).Sqrt()
	c := root.Add(interval.Point(float64(n)))
	p.rowSums = make(interval.Vector, n)
	w := make(interval.Vector, n)
	var uw interval.Interval
	for i := range n {
		for j := range n {
			p.rowSums[i] = p.rowSums[i].Add(m(i, j))
		}
		p.total = p.total.Add(p.rowSums[i])
		w[i] = p.rowSums[i].Add(root.Mul(m(i, 0))).Div(c)
		uw = uw.Add(w[i])
	}
	constant := uw.Add(root.Mul(w[0])).Div(c)
	p.matrix = interval.NewMatrix(n-1, n-1)
	for i := 1; i < n; i++ {
		for j := i; j < n; j++ {
			p.matrix.Set(i-1, j-1, m(i, j).Sub(w[i]).Sub(w[j]).Add(constant))
		}
	}
	return p
}

// stored holds approximate eigenvectors, for a checker that has no eigensolver.
func (Eigenvalue) stored(q *qap.Instance) record.Witness {
	n, w := q.Size(), record.Witness{Kind: record.Eigenvalue}
	root := math.Sqrt(float64(n))
	for side, m := range []entries{enclose(q.A), enclose(q.B)} {
		if n == 1 {
			break
		}
		vectors := view(project(n, half(m, interval.Interval.Add)).matrix.Mid())
		dense.Eigen(make([]float64, n-1), vectors, vectors) // the entries are finite
		for r := range n - 1 {
			sum := interval.Sum(vectors.Row(r)).Mid()
			w.Vectors[side] = append(w.Vectors[side], -sum/root)
			for _, x := range vectors.Row(r) {
				w.Vectors[side] = append(w.Vectors[side], x-sum/(float64(n)+root))
			}
		}
	}
	return w
}
