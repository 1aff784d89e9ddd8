package splitting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
)

// The weights of the cuts against the blocks.
const sumWeight, normWeight = 0.15, 2

// cut is a family of cuts on the entries of Y, or of one part. As a matrix it is either
//
//   - sign·Y[i][j] − (Xv)[i] − (Xw)[j] ≥ 0 off the diagonal, and 0 on it; or, if w is nil,
//   - that matrix with Xv on its diagonal, where each row lies in a second-order cone.
type cut struct {
	of           *part // nil for Y
	sign, weight float64
	v, w         []float64
	// These are as in a [part].
	state, cone, target dense.Matrix
}

// addCuts lists the model's cuts in its own order. whole is B̂.
func (s *Solver) addCuts(c lange.Cuts, whole dense.Matrix) {
	add := func(k cut) {
		k.state, k.cone, k.target = dense.New(s.n, s.n), dense.New(s.n, s.n), dense.New(s.n, s.n)
		s.cuts = append(s.cuts, &k)
	}
	for _, bound := range c.Sums {
		k := cut{sign: 1, weight: sumWeight, v: slices.Clone(bound.Rows), w: slices.Repeat([]float64{math.Inf(1)}, s.n)}
		if bound.Upper {
			k.sign = -1
		}
		floats.Scale(k.sign, k.v)
		for at, x := range whole.Data {
			if i, j := at/s.n, at%s.n; i != j {
				k.w[j] = min(k.w[j], k.sign*x-k.v[i])
			}
		}
		add(k)
	}
	norms := func(of *part, data dense.Matrix) {
		v := make([]float64, s.n)
		for i := range v {
			v[i] = math.Sqrt(offDiagonalSquares(data.Row(i), i))
		}
		add(cut{of: of, sign: 1, weight: normWeight, v: v})
	}
	if c.Norm2 || c.PartNorms && len(s.parts) == 1 {
		norms(nil, whole)
	}
	if c.PartNorms && len(s.parts) == 2 {
		norms(s.parts[1], s.parts[1].data)
		norms(s.parts[0], s.parts[0].data)
	}
}

func offDiagonalSquares(row []float64, i int) float64 {
	return kernel.Dot(row[:i], row[:i]) + kernel.Dot(row[i+1:], row[i+1:])
}

// project sets the cut's cone and target from its state.
func (k *cut) project() {
	for i := range k.state.Rows {
		z, u := k.state.Row(i), k.cone.Row(i)
		if k.w != nil {
			for j, x := range z {
				u[j] = max(x, 0)
			}
		} else if length := math.Sqrt(offDiagonalSquares(z, i)); length <= z[i] {
			copy(u, z)
		} else {
			height := max(length+z[i], 0) / 2
			floats.ScaleTo(u, height/max(length, 1e-300), z)
			u[i] = height
		}
		floats.ScaleTo(k.target.Row(i), 2, u)
		floats.Sub(k.target.Row(i), z)
	}
}

// sides returns Xv and Xw for a cut by sum-matrices, and for one by norms zeros.
func (k *cut) sides(x dense.Matrix) (rows, columns []float64) {
	rows, columns = make([]float64, x.Rows), make([]float64, x.Rows)
	if k.w != nil {
		dense.MulVector(rows, x, k.v)
		dense.MulVector(columns, x, k.w)
	}
	return rows, columns
}

// entriesOf returns the entries that a cut constrains: those of its part, or else of the whole.
func (s *Solver) entriesOf(k *cut) dense.Matrix {
	if k.of != nil {
		return k.of.entries
	}
	return s.entries
}

// evaluate sets m to the cut's matrix at the solver's x and entries.
func (s *Solver) evaluate(m dense.Matrix, k *cut) {
	entries := s.entriesOf(k)
	rows, columns := k.sides(s.x)
	for i := range s.n {
		row := m.Row(i)
		for j, y := range entries.Row(i) {
			row[j] = k.sign*y - rows[i] - columns[j]
		}
		if row[i] = 0; k.w == nil {
			row[i] = kernel.Dot(s.x.Row(i), k.v)
		}
	}
}

// pull adds c times the gradient in X of the inner product of m with the cut's matrix.
func (k *cut) pull(gradient dense.Matrix, c float64, m dense.Matrix) {
	rows, columns := lineSums(m)
	for i := range m.Rows {
		if k.w == nil {
			kernel.Axpy(c*m.At(i, i), k.v, gradient.Row(i))
		} else {
			kernel.Axpy(-c*rows[i], k.v, gradient.Row(i))
			kernel.Axpy(-c*columns[i], k.w, gradient.Row(i))
		}
	}
}

func lineSums(m dense.Matrix) (rows, columns []float64) {
	rows, columns = make([]float64, m.Rows), make([]float64, m.Rows)
	for i := range m.Rows {
		rows[i] = floats.Sum(m.Row(i))
		floats.Add(columns, m.Row(i))
	}
	return rows, columns
}

// stiffnesses returns the weight that holds an entry of each part to its targets, and that which holds one of Y.
func (s *Solver) stiffnesses() (ofPart, ofWhole float64) {
	ofPart = 1
	for _, k := range s.cuts {
		switch k.of {
		case nil:
			ofWhole += k.weight
		case s.parts[0]:
			ofPart += k.weight
		}
	}
	return ofPart, ofWhole
}

// fitEntries sets the entries of Y and its parts, off the diagonal, that are nearest to the targets for the solver's x.
func (s *Solver) fitEntries() {
	ofPart, ofWhole := s.stiffnesses()
	count := float64(len(s.parts))
	s.entries.Zero()
	for _, b := range s.parts {
		b.entries.Copy(b.square(b.target))
	}
	for _, k := range s.cuts {
		sum := s.entriesOf(k)
		rows, columns := k.sides(s.x)
		for i := range s.n {
			row := sum.Row(i)
			for j, t := range k.target.Row(i) {
				row[j] += k.weight * k.sign * (t + rows[i] + columns[j])
			}
		}
	}
	s.entries.Symmetrize()
	for _, b := range s.parts {
		b.entries.Symmetrize()
		floats.Scale(1/ofPart, b.entries.Data)
	}
	for at, pulled := range s.entries.Data {
		var free float64
		for _, b := range s.parts {
			free += b.sign * b.entries.Data[at]
		}
		y := (ofPart/count*free + pulled) / (ofPart/count + ofWhole)
		for _, b := range s.parts {
			b.entries.Data[at] += b.sign * (y - free) / count
		}
		s.entries.Data[at] = y
	}
}

// addCurvature adds what the cuts give to the Hessian in a row of X, once the entries are fitted.
//
// For centred a and b, Σ (aᵢ + bⱼ)² over i ≠ j is n‖a‖² + n‖b‖² − ‖a + b‖², so the rows do not interact.
func (s *Solver) addCurvature(hessian dense.Matrix) {
	n, shared := float64(s.n), make([]float64, s.n)
	for _, k := range s.cuts {
		if k.w == nil {
			addSquare(hessian, k.weight, k.v)
			continue
		}
		both := floats.AddTo(make([]float64, s.n), k.v, k.w)
		addSquare(hessian, k.weight*n, k.v)
		addSquare(hessian, k.weight*n, k.w)
		addSquare(hessian, -k.weight, both)
		kernel.Axpy(k.weight*k.sign/2, both, shared)
	}
	ofPart, ofWhole := s.stiffnesses()
	addSquare(hessian, -(2*n-4)/(ofPart/float64(len(s.parts))+ofWhole), shared)
}

func addSquare(m dense.Matrix, c float64, v []float64) {
	for i, x := range v {
		kernel.Axpy(c*x, v, m.Row(i))
	}
}

// multipliers returns those of a cut, which lie in its cone.
func (s *Solver) multipliers(k *cut) dense.Matrix {
	k.project()
	m := k.cone.Clone()
	floats.Sub(m.Data, k.state.Data)
	floats.Scale(s.penalty*k.weight, m.Data)
	for i := range s.n {
		if row := m.Row(i); k.w == nil {
			row[i] = math.Sqrt(offDiagonalSquares(row, i))*(1+depth) + depth*depth*s.penalty
		} else {
			for j, x := range row {
				row[j] = max(x, 0)
			}
		}
	}
	return m
}

// placeCuts puts the multipliers of the cuts into a point of the model's standard side.
func (s *Solver) placeCuts(z sdp.Vector, multipliers []dense.Matrix) {
	linear, cones := z[0][s.n*s.n:s.n*s.n], z[1+len(s.parts):]
	for c, m := range multipliers {
		sums := s.cuts[c].w != nil
		rows, columns := lineSums(m)
		for i := 0; sums && i < s.n; i++ { // those of the variables for Xv and Xw come first
			linear = append(linear, sdp.Float(rows[i]), sdp.Float(columns[i]))
		}
		for i := range s.n {
			list := &linear
			if !sums {
				cone := append(cones[0][:0], sdp.Float(m.At(i, i)))
				list, cones = &cone, cones[1:]
			}
			for j, x := range m.Row(i) {
				if j != i {
					*list = append(*list, sdp.Float(x))
				}
			}
		}
	}
}
