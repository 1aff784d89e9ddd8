package facial

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// embedding lists the faces that lead from a PSD block, of the given order, to a
// present one. A face is simple in the coordinates that the problem's author chose,
// and not in those of an earlier face, so that is where it is recognised.
type embedding struct {
	order int
	faces []witness.Face
}

// embeddings returns one for each PSD block, back to its last face of the other side.
func (c Chain) embeddings(side sdp.Side) []embedding {
	blocks := c.Prover.Problem().Blocks
	var list []embedding // of the PSD blocks, whose order the steps keep
	for _, b := range append(slices.Clip(c.blocks), blocks)[0] {
		if b.Cone == sdp.PSD {
			list = append(list, embedding{order: b.Size})
		}
	}
	for s, step := range c.Steps {
		var next []embedding
		faces := step.Faces
		for k, b := range c.blocks[s] {
			var e embedding
			if b.Cone == sdp.PSD {
				e, list = list[0], list[1:]
			}
			if len(faces) > 0 && faces[0].Block == k {
				if e.faces = append(e.faces, faces[0]); step.Side != side {
					e = embedding{order: len(faces[0].Kept)}
				}
				b.Size, faces = len(faces[0].Kept), faces[1:]
			}
			if b.Cone == sdp.PSD && b.Size > 0 {
				next = append(next, e)
			}
		}
		list = next
	}
	all := make([]embedding, len(blocks))
	for k, b := range blocks {
		if b.Cone == sdp.PSD {
			all[k], list = list[0], list[1:]
		}
	}
	return all
}

// recognise returns the face of the present block, of order n, that is simplest in the
// first block and close to near, whose entries are good to about the given number of bits.
func (e embedding) recognise(ctx context.Context, near witness.Face, n, bits int) (witness.Face, bool) {
	if len(near.Rest) == 0 {
		return near, true
	}
	if slices.ContainsFunc(near.Rest, func(e witness.BasisEntry) bool { return !e.Value.Finite() }) {
		return near, false
	}
	if e.order > maxLattice {
		e = embedding{order: n}
	}
	if e.order > maxLattice {
		return near, false
	}
	var w [][]*big.Rat // the product of the bases, by rows
	for i := range e.order {
		row := make([]sdp.Number, e.order)
		row[i] = sdp.Float(1)
		w = append(w, nil)
		for _, x := range timesBasis(e.descend(row), near) {
			w[i] = append(w[i], x.Rat())
		}
	}
	normals, ok := shortNormals(ctx, w, bits)
	if !ok {
		return near, false
	}
	rows := make([][]gram.Term, n)
	for k, normal := range normals {
		row := make([]sdp.Number, e.order)
		for i, x := range normal {
			row[i] = sdp.Float(x)
		}
		for i, x := range e.descend(row) {
			if !x.IsZero() {
				rows[i] = append(rows[i], gram.Term{Unknown: k, Value: x})
			}
		}
	}
	face, err := nullFace(ctx, near.Block, rows)
	return face, err == nil && len(face.Kept) == len(near.Kept)
}

// descend multiplies a row by the basis of each face.
func (e embedding) descend(row []sdp.Number) []sdp.Number {
	for _, face := range e.faces {
		row = timesBasis(row, face)
	}
	return row
}

func timesBasis(row []sdp.Number, face witness.Face) []sdp.Number {
	product := make([]sdp.Number, len(face.Kept))
	for col, i := range face.Kept {
		product[col] = row[i]
	}
	for _, e := range face.Rest {
		product[e.Col] = product[e.Col].Add(row[e.Row].Mul(e.Value))
	}
	return product
}
