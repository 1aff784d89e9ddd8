package lowrank

import (
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/sparse"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

func view(v sparse.Strip) dense.Matrix { return dense.View(len(v), kernel.Strip, sparse.Flat(v)) }

// rowsOf returns a strip's rows of block k.
func (it *iterate) rowsOf(v sparse.Strip, k int) sparse.Strip {
	return v[it.first[k]:][:it.problem.Blocks[k].Size]
}

// axes returns the principal axes of block k as rows, longest first, without those whose
// squared lengths sum to at most a share of all. It returns none if the eigensolver fails.
func (it *iterate) axes(k int, share float64) dense.Matrix {
	const w = kernel.Strip
	width := w * len(it.v)
	gram, vectors, values := dense.New(width, width), dense.New(width, width), make([]float64, width)
	for a, u := range it.v {
		for b, v := range it.v {
			dense.Product{TransA: true, Negate: true}.Do(gram.Slice(a*w, b*w, w, w), view(it.rowsOf(u, k)), view(it.rowsOf(v, k)))
		}
	}
	if !dense.Eigen(values, vectors, gram) {
		return dense.Matrix{}
	}
	total, rank := 0.0, width
	for _, x := range values {
		total -= x
	}
	for lost := -values[rank-1]; rank > 1 && (lost <= share*total || rank > it.problem.Blocks[k].Size); lost -= values[rank-1] {
		rank--
	}
	return vectors.Slice(0, 0, rank, width)
}

// full reports whether some block uses every column.
func (it *iterate) full() bool {
	for k, b := range it.problem.Blocks {
		if width := kernel.Strip * len(it.v); b.Cone == sdp.PSD && b.Size > width && it.axes(k, 1e-9).Rows == width {
			return true
		}
	}
	return false
}

// narrow turns each PSD block to its axes, and returns how many columns each then uses.
// The iterate cannot be swept any more.
func (it *iterate) narrow(share float64) (ranks []int) {
	const w, band = kernel.Strip, 1024
	turned := dense.New(band, w*len(it.v))
	for k, b := range it.problem.Blocks {
		if ranks = append(ranks, turned.Cols); b.Cone != sdp.PSD {
			continue
		}
		axes := it.axes(k, share)
		if axes.Rows == 0 {
			continue
		}
		ranks[k] = axes.Rows
		for top := 0; top < b.Size; top += band {
			rows := min(band, b.Size-top)
			turned.Slice(0, 0, rows, turned.Cols).Zero()
			for s, v := range it.v {
				dense.Product{TransB: true, Add: true}.Do(turned.Slice(0, 0, rows, axes.Rows), view(it.rowsOf(v, k)[top:top+rows]), axes.Slice(0, s*w, axes.Rows, w))
			}
			for s, v := range it.v {
				view(it.rowsOf(v, k)[top : top+rows]).Copy(turned.Slice(0, s*w, rows, w))
			}
		}
	}
	return ranks
}

// mostProjections limits the alternation between the spheres and the face.
const mostProjections = 2000

// project moves V onto the face, and so near to the spheres that adding depth·I there meets the constraints.
// It stops when the last step to the face is within the tolerance.
func (it *iterate) project(depth, tolerance float64) {
	reserve := make([]float64, len(it.members))
	for i, g := range it.group {
		reserve[g] += depth * it.spread[i] / (it.scale[i] * it.scale[i])
	}
	var off [kernel.Strip]float64
	for range mostProjections {
		it.normalise(reserve)
		worst := 0.0
		for _, v := range it.v {
			for _, q := range it.normals {
				kernel.Combine(&off, q.Index, q.Values, v)
				for k, i := range q.Index {
					kernel.Axpy(-q.Values[k], off[:], v[i][:])
				}
				worst = max(worst, kernel.Dot(off[:], off[:]))
			}
		}
		if !(math.Sqrt(worst) > tolerance) {
			return
		}
	}
}

// witness returns VVᵀ + dI for the problem after the steps, as yet without a radius. d
// is room times what the rounding of V should call for.
func (it *iterate) witness(ranks []int, room float64) witness.Witness {
	top := slices.Max(it.scale)
	depth := room * 0x1p-49 * math.Sqrt(float64(len(it.cost))) * top * top
	it.project(depth, depth/(16*top*top))
	w := witness.Witness{Side: sdp.Standard, Kind: witness.Factored}
	for k, b := range it.problem.Blocks {
		rows := it.kept(k)
		if len(rows) == 0 {
			continue
		}
		d, factor := slices.Repeat([]sdp.Number{sdp.Float(depth)}, len(rows)), make([]float64, 0, len(rows)*ranks[k])
		for at, row := range rows {
			i := it.first[k] + row
			for c := range ranks[k] {
				factor = append(factor, it.scale[i]*it.v[c/kernel.Strip][i][c%kernel.Strip])
			}
			if b.Cone != sdp.PSD {
				d[at], factor = sdp.Float(depth+kernel.Dot(factor, factor)), factor[:0]
			}
		}
		w.X, w.Factors = append(w.X, d), append(w.Factors, factor)
	}
	return w
}
