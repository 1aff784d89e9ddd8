package admm

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/find/frame"
	"github.com/surebound/surebound/internal/num/dense"
)

// basis is a face that is given by a basis.
type basis struct {
	stated *mat.Dense
	*frame.Frame
}

func (p *Program) checkBasis() error {
	if p.Basis == nil {
		return nil
	}
	if rows, columns := p.Basis.Dims(); rows != p.Order || columns < 1 || columns > rows || p.Face != nil || len(p.Symmetries) > 0 {
		return errors.New("admm: a basis needs a row for each index and no more columns, and goes with neither a face nor symmetries")
	}
	return nil
}

// useBasis gives a block with no normals the face that stated spans, unless that is nil.
func (b *block) useBasis(stated *mat.Dense) {
	if stated != nil {
		rows, columns := stated.Dims()
		b.basis, b.normals = &basis{stated: stated}, dense.Matrix{Rows: rows - columns}
	}
}

func (b *basis) setScale(inverse []float64) {
	scale := make([]float64, len(inverse))
	for a, x := range inverse {
		scale[a] = 1 / x
	}
	b.Frame = frame.New(b.stated, scale)
}

// enter puts the restriction of A to the face in its last rows and columns, and leave undoes that.
func (b *block) enter(a dense.Matrix) {
	if k := b.normals.Rows; b.basis != nil {
		b.basis.Enter(a.Slice(k, k, a.Rows-k, a.Rows-k), a)
	} else {
		b.rotation.enter(a)
	}
}

func (b *block) leave(a dense.Matrix) {
	if k := b.normals.Rows; b.basis != nil {
		b.basis.Leave(a, a.Slice(k, k, a.Rows-k, a.Rows-k))
	} else {
		b.rotation.leave(a)
	}
}

// limitChange cuts a change of D so that D stays within the program's limit.
func (s *Solver) limitChange(change []float64) {
	for a, d := range s.scale {
		if s.program.Scale != nil {
			d /= s.program.Scale[s.images[a][0]]
		}
		if limit := s.program.ScaleLimit; limit >= 1 {
			change[a] = min(max(d*change[a], 1/limit), limit) / d
		}
	}
}
