package format

import (
	"slices"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// affine is a linear function of a statement's variables, plus a constant.
type affine struct {
	terms    []lpfile.Term
	constant sdp.Number
}

func variableAt(j int) affine {
	return affine{terms: []lpfile.Term{{Variable: j, Value: sdp.Float(1)}}}
}

// mapped returns f with op applied to each of its numbers.
func (f affine) mapped(op func(sdp.Number) sdp.Number) affine {
	g := affine{slices.Clone(f.terms), op(f.constant)}
	for k := range g.terms {
		g.terms[k].Value = op(g.terms[k].Value)
	}
	return g
}

func (f affine) neg() affine { return f.mapped(sdp.Number.Neg) }

func (f affine) plus(g affine) affine {
	return affine{slices.Concat(f.terms, g.terms), f.constant.Add(g.constant)}
}

// statement is a problem as modelling tools state it: free variables, and affine functions
// of them that lie in cones. It takes the same way to a problem as a CBF file does.
type statement struct {
	maximise          bool
	variables         int
	objective         affine
	zero, nonnegative []affine
	cones             []coneRows
	matrices          []matrixRows
}

// coneRows are functions that lie in a cone of CBF.
type coneRows struct {
	cone cbfCone
	rows []affine
}

// matrixRows is a semidefinite matrix of functions, of which at gives the upper triangle.
type matrixRows struct {
	order int
	at    func(row, col int) affine
}

// within keeps f in a range.
func (s *statement) within(f affine, r lpfile.Range) {
	above := func(x sdp.Number) affine { return affine{f.terms, f.constant.Sub(x)} }
	if r.Fixed || r.Lower.Exact() && r.Lower.Equal(r.Upper) {
		s.zero = append(s.zero, above(r.Lower))
		return
	}
	if r.Lower.Finite() {
		s.nonnegative = append(s.nonnegative, above(r.Lower))
	}
	if r.Upper.Finite() {
		s.nonnegative = append(s.nonnegative, above(r.Upper).neg())
	}
}

// file returns the problem of a file that has been read through src, and had the given length.
// The first own variables are those of the file.
func (s *statement) file(src source, format Format, own, length int) (*File, error) {
	r := &cbfReader{source: src, maximise: s.maximise}
	if r.variables.scalars = s.variables; s.variables > 0 {
		r.variables.cones = []cbfCone{{name: "F", size: s.variables}}
	}
	put := func(over axis, index, row, col int, f affine) {
		for i, section := range cbfSections {
			switch {
			case section.constraint != over:
			case section.variable == absent && !f.constant.IsZero():
				r.data[i] = append(r.data[i], newRecord(index, 0, row, col, 0, f.constant))
			case section.variable == scalar:
				for _, t := range f.terms {
					r.data[i] = append(r.data[i], newRecord(index, t.Variable, row, col, 0, t.Value))
				}
			}
		}
	}
	put(absent, 0, 0, 0, s.objective)
	rows := &r.constraints
	for _, c := range append([]coneRows{{cbfCone{name: "L="}, s.zero}, {cbfCone{name: "L+"}, s.nonnegative}}, s.cones...) {
		if c.cone.start, c.cone.size = rows.scalars, len(c.rows); c.cone.size > 0 {
			rows.cones = append(rows.cones, c.cone)
		}
		for _, f := range c.rows {
			put(scalar, rows.scalars, 0, 0, f)
			rows.scalars++
		}
	}
	for k, m := range s.matrices {
		rows.orders = append(rows.orders, m.order)
		for row, col := range coordinates(sdp.Block{Cone: sdp.PSD, Size: m.order}) {
			put(matrix, k, row, col, m.at(row, col))
		}
	}
	file, err := r.file(cbfLayout{}, 2*length) // a range or a complex entry makes two rows
	if err != nil {
		return nil, &textio.Error{Name: src.Name(), Err: err}
	}
	// The file names neither blocks nor rows in this order, and may have fewer variables.
	recovery := file.variables
	file.recast = file.recast || own < s.variables
	file.Format, file.Problem.Recast = format, sdp.Both
	file.variables = func(x sdp.Vector, y []sdp.Number, z sdp.Vector) *Variables {
		return &Variables{Variables: recovery(x, y, z).Variables[:own], Multipliers: []float64{}}
	}
	return file, nil
}
