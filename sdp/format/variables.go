package format

import (
	"fmt"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// Variables is an approximate solution in a file's own terms, rounded to binary64.
// No proof depends on it.
//
// For CBF it holds the scalar and matrix variables, and a multiplier for each scalar
// and matrix constraint, in the dual of that constraint's cone; for MAX these are the
// multipliers of the negated objective. For SeDuMi data it holds x and y. For MathOptFormat,
// LP, MPS and QPLIB it holds the variables alone, in the order in which the file first names them.
type Variables struct {
	Variables         []float64     `json:"variables"`
	MatrixVariables   [][][]float64 `json:"matrix_variables,omitempty"`
	Multipliers       []float64     `json:"multipliers"`
	MatrixMultipliers [][][]float64 `json:"matrix_multipliers,omitempty"`
	// The imaginary parts of SeDuMi's x and y, if those are complex.
	ImaginaryVariables   []float64 `json:"imaginary_variables,omitempty"`
	ImaginaryMultipliers []float64 `json:"imaginary_multipliers,omitempty"`
}

// HasVariables reports whether Variables can be used with this kind of file.
func (f *File) HasVariables() bool { return f.variables != nil }

// Variables returns a point of f.Problem, which must have both sides, in the file's own terms.
func (f *File) Variables(point sdp.Point) (*Variables, error) {
	if f.variables == nil || point.X == nil || point.Y == nil && len(f.Problem.Constraints) > 0 {
		return nil, fmt.Errorf("there are no variables of this %v file to give", f.Format)
	}
	if err := checkPoint(f.Problem, point); err != nil {
		return nil, err
	}
	return f.variables(point.X, point.Y, slackOf(f.Problem, point.Y)), nil
}

// recovery takes a problem's X, y and slack back to the terms of its file.
type recovery func(x sdp.Vector, y []sdp.Number, z sdp.Vector) *Variables

// recovery undoes pl, which made the given side. The blocks were then moved as listed, if at all.
// The file itself stated the given number of scalar constraints.
func (r *cbfReader) recovery(pl *plan, side sdp.Side, moved []int, stated int) recovery {
	undo := pl.inverse()
	variables, rows := r.variables, r.constraints // the closure does not keep the file's data
	return func(x sdp.Vector, y []sdp.Number, z sdp.Vector) *Variables {
		if moved != nil {
			x, z = permuted(x, moved), permuted(z, moved)
		}
		if side == sdp.LMI {
			y = slices.Clone(y)
			for i := range y {
				y[i] = y[i].Neg()
			}
		}
		v, w := undo(x, y, z)
		if side == sdp.LMI {
			v, w = w, v
		}
		var out Variables
		out.Variables, out.MatrixVariables = variableChart(&variables).values(v)
		out.Multipliers, out.MatrixMultipliers = rowChart(&rows).values(w)
		out.Multipliers = out.Multipliers[:stated]
		return &out
	}
}

func permuted(v sdp.Vector, moved []int) sdp.Vector {
	out := make(sdp.Vector, len(v))
	for k, to := range moved {
		out[k] = v[to]
	}
	return out
}

// inverse returns the map from a point of pl.problem() to the program's variables and
// to the multipliers of its rows.
func (pl *plan) inverse() func(x sdp.Vector, y []sdp.Number, z sdp.Vector) (v, w sdp.Vector) {
	variables, rows, absorbed := pl.variables, pl.rows, pl.absorbed
	constants := map[place]sdp.Number{} // of the rows that absorb a variable
	for _, t := range absorbed {
		constants[t.row] = sdp.Number{}
	}
	for _, t := range pl.terms {
		if sum, ok := constants[t.row]; ok && t.variable == outside {
			constants[t.row] = sum.Add(t.value)
		}
	}
	return func(x sdp.Vector, y []sdp.Number, z sdp.Vector) (v, w sdp.Vector) {
		v, w = sdp.NewVector(variables), make(sdp.Vector, len(rows))
		next := 0 // block of the problem
		for k := range variables {
			kept := 0
			for i := range v[k] {
				if _, gone := absorbed[place{int32(k), int32(i), int32(i)}]; !gone {
					v[k][i], kept = x[next][kept], kept+1
				}
			}
			next += min(kept, 1)
		}
		slacks := make(sdp.Vector, len(rows))
		for k, b := range rows {
			if b.Cone == sdp.Free {
				w[k], y = y[:b.Size], y[b.Size:]
				continue
			}
			slacks[k], w[k], next = x[next], z[next], next+1
			for row, col := range coordinates(b) {
				if _, dropped := constants[place{int32(k), int32(row), int32(col)}]; !dropped {
					y = y[1:]
				}
			}
		}
		for at, t := range absorbed {
			s := slacks[t.row.block][rows[t.row.block].Index(int(t.row.row), int(t.row.col))]
			v[at.block][at.row] = t.value.Mul(s.Sub(constants[t.row]))
		}
		return v, w
	}
}

// values takes a vector over the chart's blocks back to its domain.
func (c *chart) values(v sdp.Vector) (scalars []float64, matrices [][][]float64) {
	scalars = make([]float64, c.scalars)
	var images []image
	for i := range scalars {
		images = c.images(images[:0], scalar, int32(i), record{})
		for _, at := range images {
			scalars[i] += at.factor * v[at.block][at.row].Float64()
		}
	}
	for k := len(c.blocks) - len(c.orders); k < len(c.blocks); k++ {
		matrices = append(matrices, fullMatrix(c.blocks[k], v[k]))
	}
	return scalars, matrices
}

func fullMatrix(b sdp.Block, v []sdp.Number) [][]float64 {
	m := make([][]float64, b.Size)
	for i := range m {
		m[i] = make([]float64, b.Size)
		for j := range m[i] {
			m[i][j] = v[b.Index(min(i, j), max(i, j))].Float64()
		}
	}
	return m
}

// recovery gives SeDuMi's x, each element of which is the linear form that a coefficient of 1 makes, and y.
func (r *sedumiReader) recovery() recovery {
	layout := *r
	layout.matReader = nil // the closure does not keep the file's data
	return func(x sdp.Vector, y []sdp.Number, _ sdp.Vector) *Variables {
		var form []sdp.Entry
		part := func(re, im float64) []float64 {
			values := make([]float64, layout.n)
			for j := range values {
				form = layout.appendEntry(form[:0], j, sdp.Float(re), sdp.Float(im))
				for _, e := range form {
					row, col := min(e.Row, e.Col), max(e.Row, e.Col)
					weight := float64(1 + min(1, col-row))
					values[j] += weight * e.Value.Float64() * x[e.Block][layout.blocks[e.Block].Index(row, col)].Float64()
				}
			}
			return values
		}
		m := len(y) - len(layout.complexRows)
		out := &Variables{Variables: part(1, 0), Multipliers: make([]float64, m)}
		for i := range m {
			out.Multipliers[i] = y[i].Float64()
		}
		if slices.Contains(layout.hermitian, true) {
			out.ImaginaryVariables = part(0, 1)
		}
		if m < len(y) {
			out.ImaginaryMultipliers = make([]float64, m)
		}
		for k, i := range layout.complexRows {
			out.ImaginaryMultipliers[i] = y[m+k].Float64()
		}
		return out
	}
}
