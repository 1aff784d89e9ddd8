package sharp

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
)

// face is a face of a block, with an exact basis W.
type face struct {
	sdp.Block
	kept []int
	// place is the column of W that belongs to each kept row, and −1 for the others.
	place []int
	// rows lists the nonzeros of each row of W.
	rows [][]term
}

type term struct {
	index int
	value algebraic.Element
}

// inner returns the block of the face's own coordinates.
func (f face) inner() sdp.Block { return sdp.Block{Cone: f.Cone, Size: len(f.kept)} }

// accuracies are the shares of the solver's accuracy that a basis may have. Off the
// central path it has about half, and less without strict complementarity.
var accuracies = []float64{0.8, 0.42, 0.2}

// eachFace calls try with faces, one for each block, that the estimate may lie in the
// interior of, until it succeeds. Otherwise it returns the failure that came nearest.
func (e *Estimate) eachFace(ctx context.Context, hint *algebraic.Field, try func(*algebraic.Field, []face) Failure) Failure {
	spectra := make([]spectrum, len(e.inside))
	for k := range spectra {
		spectra[k] = e.spectrum(ctx, k)
	}
	furthest := NoKernel
	for _, level := range e.cuts(spectra) {
		var outlines []outline
		var numbers []*big.Float
		for k, s := range spectra {
			if ctx.Err() != nil {
				return furthest
			}
			outlines = append(outlines, e.outline(k, s, level))
			for _, entry := range outlines[k].rest {
				numbers = append(numbers, entry.value)
			}
		}
		furthest = max(furthest, NotRecognised)
		for _, share := range accuracies {
			r := recogniser{floats: e.floats, accuracy: int(share * float64(e.accuracy))}
			if r.accuracy < leastAccuracy/2 {
				break
			}
			if exact := r.all(ctx, numbers, hint); exact != nil {
				if furthest = max(furthest, try(r.field, e.faces(outlines, exact))); furthest == Succeeded {
					return furthest
				}
				break
			}
		}
	}
	return furthest
}

func (e *Estimate) faces(outlines []outline, exact []algebraic.Element) (faces []face) {
	for k, o := range outlines {
		b := e.problem.Blocks[k]
		f := face{b, o.kept, make([]int, b.Size), make([][]term, b.Size)}
		for i := range f.place {
			f.place[i] = -1
		}
		for c, i := range o.kept {
			f.place[i], f.rows[i] = c, []term{{c, exactpoint.One}}
		}
		for _, entry := range o.rest {
			if !exact[0].IsZero() {
				f.rows[entry.row] = append(f.rows[entry.row], term{entry.col, exact[0]})
			}
			exact = exact[1:]
		}
		faces = append(faces, f)
	}
	return faces
}

// expand returns W·X̂·Wᵀ, or W·x̂.
func (f face) expand(field *algebraic.Field, x []algebraic.Element) (out []algebraic.Element) {
	row := func(i int, at func(int) algebraic.Element) algebraic.Element {
		if f.place[i] >= 0 {
			return at(f.place[i])
		}
		var s algebraic.Sum
		for _, t := range f.rows[i] {
			s.Add(t.value, at(t.index))
		}
		return field.Total(&s)
	}
	for i := range f.Size {
		if f.Cone != sdp.PSD {
			out = append(out, row(i, func(c int) algebraic.Element { return x[c] }))
			continue
		}
		half := make([]algebraic.Element, len(f.kept)) // row i of W·X̂
		for d := range half {
			half[d] = row(i, func(c int) algebraic.Element { return x[f.inner().Index(min(c, d), max(c, d))] })
		}
		for j := i; j < f.Size; j++ {
			out = append(out, row(j, func(d int) algebraic.Element { return half[d] }))
		}
	}
	return out
}
