package facial

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/basis"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Span returns the face of a PSD block whose matrices have their range in the
// span of the given exact vectors, each as long as the block's order.
func Span(ctx context.Context, block int, vectors [][]sdp.Number) (witness.Face, error) {
	if len(vectors) == 0 {
		return witness.Face{Block: block}, nil
	}
	rows := make([][]gram.Term, len(vectors[0]))
	for k, v := range vectors {
		for i, x := range v {
			if len(v) != len(rows) || !x.Exact() {
				return witness.Face{}, errors.New("the vectors of a face must be exact and equally long")
			}
			if !x.IsZero() {
				rows[i] = append(rows[i], gram.Term{Unknown: k, Value: x})
			}
		}
	}
	orthogonal, err := nullFace(ctx, block, rows)
	return complement(orthogonal, len(rows)), err
}

// nullFace returns the basis of the vectors w with Σ wᵢ·rows[i] = 0.
func nullFace(ctx context.Context, block int, rows [][]gram.Term) (witness.Face, error) {
	dependencies, err := modular.Dependencies(ctx, rows)
	return spanOf(block, dependencies), err
}

// spanOf returns the basis of the null vectors that dependencies among a block's rows give.
func spanOf(block int, dependencies []witness.Dependency) witness.Face {
	face := witness.Face{Block: block}
	for col, d := range dependencies {
		face.Kept = append(face.Kept, d.Index)
		for _, t := range d.Terms {
			face.Rest = append(face.Rest, witness.BasisEntry{Row: t.Index, Col: col, Value: t.Value.Neg()})
		}
	}
	sortRest(face)
	return face
}

func sortRest(face witness.Face) {
	slices.SortFunc(face.Rest, func(a, b witness.BasisEntry) int {
		return cmp.Or(cmp.Compare(a.Row, b.Row), cmp.Compare(a.Col, b.Col))
	})
}

// complement returns the basis of the orthogonal complement, in a block of order n.
func complement(face witness.Face, n int) witness.Face {
	other, place := witness.Face{Block: face.Block}, make([]int, n)
	for i := range n {
		if _, kept := slices.BinarySearch(face.Kept, i); !kept {
			place[i], other.Kept = len(other.Kept), append(other.Kept, i)
		}
	}
	for _, e := range face.Rest {
		other.Rest = append(other.Rest, witness.BasisEntry{Row: face.Kept[e.Col], Col: place[e.Row], Value: e.Value.Neg()})
	}
	sortRest(other)
	return other
}

// exposedBy returns the faces orthogonal to an exact s, supposing that it lies in the cone.
func exposedBy(ctx context.Context, blocks []sdp.Block, s []sdp.Entry) (faces []witness.Face) {
	for k, part := range basis.ByBlock(s) {
		switch blocks[k].Cone {
		case sdp.Free:
		case sdp.SecondOrder:
			faces = append(faces, oppositeRay(k, part))
		default:
			rows := make([][]gram.Term, blocks[k].Size)
			for _, e := range part {
				if rows[e.Row] = append(rows[e.Row], gram.Term{Unknown: e.Col, Value: e.Value}); e.Row != e.Col {
					rows[e.Col] = append(rows[e.Col], gram.Term{Unknown: e.Row, Value: e.Value})
				}
			}
			face, err := nullFace(ctx, k, rows)
			if err != nil {
				return nil
			}
			faces = append(faces, sparsify(face, blocks[k].Size))
		}
	}
	return faces
}

// oppositeRay returns the face of a second-order cone that is orthogonal to its nonzero point s.
func oppositeRay(block int, s []sdp.Entry) witness.Face {
	values := make([]sdp.Number, len(s))
	for k, e := range s {
		values[k] = e.Value
	}
	if !basis.Determinant(values).IsZero() {
		return witness.Face{Block: block}
	}
	face, scale := witness.Face{Block: block, Kept: []int{0}}, reciprocal(values[0]).Neg()
	for _, e := range s[1:] {
		face.Rest = append(face.Rest, witness.BasisEntry{Row: e.Row, Value: e.Value.Mul(scale)})
	}
	return face
}

// reciprocal returns 1/x for an exact x ≠ 0.
func reciprocal(x sdp.Number) sdp.Number {
	if v := x.Float64(); x == sdp.Float(v) && math.FMA(v, 1/v, -1) == 0 {
		return sdp.Float(1 / v)
	}
	return sdp.Rational(new(big.Rat).Inv(x.Rat()))
}
