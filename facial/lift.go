package facial

import (
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Lift turns a point X of the reduced problem into one of the problem that the
// first steps of the chain give, with the same residuals and value.
//
// It fails unless each later step drops equations or restricts nonnegative
// coordinates of the lmi side, as when a free variable was split in two. Those
// coordinates are then free in X, and a multiple of the exposing vector makes them positive.
func (c Chain) Lift(x sdp.Vector, first int) (sdp.Vector, bool) {
	for k := len(c.Steps) - 1; k >= first; k-- {
		switch step := c.Steps[k]; {
		case len(step.Dependencies) > 0 && step.Side == sdp.Standard:
		case len(step.Dependencies) > 0:
			x = restoreFree(c.blocks[k], step.Dependencies, x)
		case step.Side == sdp.LMI && step.Exposer != nil && isLinear(c.blocks[k], step.Faces):
			x = restoreSigns(c.blocks[k], step, x)
		default:
			return nil, false
		}
	}
	return x, true
}

func isLinear(blocks []sdp.Block, faces []witness.Face) bool {
	return !slices.ContainsFunc(faces, func(f witness.Face) bool { return blocks[f.Block].Cone != sdp.Nonnegative && blocks[f.Block].Size > 1 })
}

// restoreFree puts zeros in the free coordinates that were dropped.
func restoreFree(blocks []sdp.Block, dropped []witness.Dependency, x sdp.Vector) sdp.Vector {
	out, gone, coordinate := make(sdp.Vector, len(blocks)), map[int]bool{}, 0
	for _, d := range dropped {
		gone[d.Index] = true
	}
	for k, b := range blocks {
		if b.Cone != sdp.Free {
			out[k], x = x[0], x[1:]
			continue
		}
		used := 0
		out[k] = make([]sdp.Number, b.Size)
		for i := range out[k] {
			if !gone[coordinate+i] {
				out[k][i] = x[0][used]
				used++
			}
		}
		coordinate, x = coordinate+b.Size, x[min(used, 1):]
	}
	return out
}

// restoreSigns merges each block's kept and freed coordinates, and adds enough of the exposing vector.
func restoreSigns(blocks []sdp.Block, step witness.Step, x sdp.Vector) sdp.Vector {
	out, faces := make(sdp.Vector, len(blocks)), step.Faces
	for k, b := range blocks {
		if len(faces) == 0 || faces[0].Block != k {
			out[k], x = slices.Clone(x[0]), x[1:]
			continue
		}
		out[k] = make([]sdp.Number, b.Size)
		for _, rows := range [][]int{faces[0].Kept, complement(faces[0], b.Size).Kept} {
			for j, i := range rows {
				out[k][i] = x[0][j]
			}
			x = x[min(len(rows), 1):]
		}
		faces = faces[1:]
	}
	weight := 0.0
	for _, e := range step.Exposer.X {
		if blocks[e.Block].Cone != sdp.Free {
			weight = max(weight, (1-out[e.Block][e.Row].Float64())/e.Value.Float64())
		}
	}
	for _, e := range step.Exposer.X {
		out[e.Block][e.Row] = out[e.Block][e.Row].Add(e.Value.Mul(sdp.Float(4 * powerNear(weight))))
	}
	return out
}
