package cliques

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Complete returns a point of the original problem, as yet without a radius, whose decomposed
// blocks are VVᵀ + depth·I and agree with x on the cliques. It fails if x is not that deep.
func (d *Decomposition) Complete(x sdp.Vector, depth float64) (witness.Witness, bool) {
	w := witness.Witness{Side: sdp.Standard, Kind: witness.Factored, X: make(sdp.Vector, len(d.trees)), Factors: make([][]float64, len(d.trees))}
	random := rand.New(rand.NewPCG(1, 1))
	for k, t := range d.trees {
		if t == nil {
			w.X[k] = x[d.blocks[k]]
			continue
		}
		v := dense.New(len(t.owner), t.widest)
		for _, c := range slices.Backward(t.cliques) {
			if !c.extend(v, x[c.block], depth, random) {
				return w, false
			}
		}
		w.X[k], w.Factors[k] = slices.Repeat([]sdp.Number{sdp.Float(depth)}, v.Rows), v.Data
	}
	return w, true
}

// extend sets the clique's own rows of V, given the shared ones.
//
// Those are RᵀQ for an orthonormal Q. The Cholesky factorisation of the clique goes on from
// that R, and Q gets further rows at random. So the entries that the clique owns are met
// to rounding, whatever the error in the overlap.
func (c *clique) extend(v dense.Matrix, x []sdp.Number, depth float64, random *rand.Rand) bool {
	n, s := c.size(), len(c.shared)
	block, r, q := sdp.Block{Cone: sdp.PSD, Size: n}, dense.New(n, n), dense.New(n, v.Cols)
	for k := range n {
		row := q.Row(k)
		if k < s {
			copy(row, v.Row(int(c.shared[k])))
		}
		for j := 0; j < len(row) && k >= s; j++ {
			row[j] = random.NormFloat64()
		}
		for range 2 { // Gram and Schmidt, twice
			for j := range k {
				along := kernel.Dot(row, q.Row(j))
				kernel.Axpy(-along, q.Row(j), row)
				r.Row(j)[k] += along
			}
		}
		norm := math.Sqrt(kernel.Dot(row, row))
		for j := range row {
			row[j] /= norm
		}
		r.Set(k, k, norm)
	}
	for j := s; j < n; j++ {
		for i := range j + 1 {
			r.Set(i, j, x[block.Index(i, j)].Float64())
		}
		r.Row(j)[j] -= depth
	}
	border, rest := r.Slice(0, s, s, n-s), r.Slice(s, s, n-s, n-s)
	dense.SolveTransposed(r.Slice(0, 0, s, s), border)
	dense.Product{TransA: true, Negate: true, Add: true, UpperOnly: true}.Do(rest, border, border)
	if !dense.Cholesky(rest) {
		return false
	}
	for k, i := range c.own {
		for j := range s + k + 1 {
			kernel.Axpy(r.At(j, s+k), q.Row(j), v.Row(int(i)))
		}
	}
	return true
}
