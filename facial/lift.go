package facial

import (
	"slices"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Lift turns a point of the reduced problem into one of the problem that the first
// steps of the chain give, with the same value, and feasible if it was.
//
// A side comes back through its own faces, and is nil after a face of the other
// side. The exception is X after a face of nonnegative coordinates, as when a free
// variable was split in two: a multiple of the exposing vector restores their signs.
func (c Chain) Lift(point sdp.Point, first int) sdp.Point {
	for k := len(c.Steps) - 1; k >= max(first, 0); k-- {
		step, blocks := c.Steps[k], c.blocks[k]
		switch drops := len(step.Dependencies) > 0; {
		case point.X == nil, drops && step.Side == sdp.Standard:
		case drops:
			point.X = restoreFree(blocks, step.Dependencies, point.X)
		case step.Side == sdp.Standard:
			point.X = expand(blocks, step.Faces, point.X)
		case step.Exposer != nil && isLinear(blocks, step.Faces):
			point.X = restoreSigns(blocks, step, point.X)
		default:
			point.X = nil
		}
		switch {
		case point.Y == nil, step.Side == sdp.LMI:
		case len(step.Dependencies) > 0:
			point.Y = slices.Clone(point.Y)
			for _, d := range step.Dependencies { // in increasing order
				point.Y = slices.Insert(point.Y, d.Index, sdp.Number{})
			}
		default:
			point.Y = nil
		}
	}
	return point
}

// expand returns W·X·Wᵀ in each block that has a face.
func expand(blocks []sdp.Block, faces []witness.Face, x sdp.Vector) sdp.Vector {
	bases, _ := basesOf(blocks, faces) // the faces were proved
	out := make(sdp.Vector, len(blocks))
	for k, b := range blocks {
		if bases[k] == nil {
			out[k], x = x[0], x[1:]
			continue
		}
		inner := bases[k].Inner()
		var entries []sdp.Entry
		for i := range inner.Size {
			for j := i; j == i || j < inner.Size && inner.Cone == sdp.PSD; j++ {
				entries = append(entries, sdp.Entry{Row: i, Col: j, Value: x[0][inner.Index(i, j)]})
			}
		}
		out[k], x = make([]sdp.Number, b.Len()), x[min(inner.Size, 1):]
		for _, e := range bases[k].Expand(entries) {
			out[k][b.Index(e.Row, e.Col)] = e.Value
		}
	}
	return out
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
