package lpfile

import (
	"cmp"
	"slices"

	"github.com/surebound/surebound/internal/file/textio"
	"github.com/surebound/surebound/sdp"
)

// conclude makes the model from the records. Where programs disagree on their meaning it
// refuses the file or, if CPLEX, Gurobi and HiGHS are of one mind, follows them with a warning.
func (r *mpsReader) conclude() {
	r.takeObjective()
	for _, row := range r.rows {
		if row.kind != 'N' {
			row.Range = r.rangeOf(row)
			r.addRow(row.Row)
		}
	}
	for j := range r.Variables {
		switch v := &r.Variables[j]; {
		case v.binary || v.hasLower:
		case v.Upper.Finite() && v.Upper.Sign() < 0:
			r.fail(v.Line, "%s has a negative upper bound and no lower one, which is then -inf for some programs and 0 for others; add MI or LO", textio.Quote(v.Name))
		case v.Integer && !v.hasUpper:
			r.warn(v.Line, "the integer %s has no bounds, so it is binary; add PL if it has no upper bound", textio.Quote(v.Name))
			v.binary = true
		}
	}
}

// takeObjective takes the row that OBJNAME names, or else the first free one.
func (r *mpsReader) takeObjective() {
	if r.senseComment > 0 && !r.seen["OBJSENSE"] {
		r.fail(r.senseComment, "this comment asks for a maximum, but MPS means a minimum; add the line OBJSENSE MAX or OBJSENSE MIN after NAME")
	}
	for _, t := range r.Objective.Quadratic {
		if r.seen["QMATRIX"] && !r.products[[2]int{t.I, t.J}].Equal(r.products[[2]int{t.J, t.I}]) {
			r.fail(0, "QMATRIX is not symmetric in %s and %s; one triangle belongs in QUADOBJ", r.Variables[t.I].Name, r.Variables[t.J].Name)
		}
	}
	i := slices.IndexFunc(r.rows, func(row mpsRow) bool { return row.kind == 'N' })
	if named, known := r.rowIndex[r.objectiveName]; known && r.rows[named].kind == 'N' {
		i = named
	} else if r.objectiveName != "" {
		r.fail(0, "OBJNAME names %s, which is no row of type N", textio.Quote(r.objectiveName))
	}
	if i < 0 {
		return
	}
	r.Objective.Linear = r.rows[i].Linear
	if rhs := r.rows[i].rhs; rhs != nil {
		if r.Objective.Constant = r.value(rhs.line, rhs.text).Neg(); !r.Objective.Constant.IsZero() {
			r.warn(rhs.line, "the objective's right side is subtracted from it, as CPLEX, Gurobi and HiGHS do; GLPK adds it")
		}
	}
}

// rangeOf applies a row's type and its entry in RANGES to its right side.
func (r *mpsReader) rangeOf(row mpsRow) Range {
	rhs := cmp.Or(row.rhs, &mpsValue{row.Line, "0"})
	direction := map[byte]int{'L': -1, 'G': 1}[row.kind] // in which the range extends from the right side
	if row.width == nil {
		x := r.rightSide(rhs.line, rhs.text, -direction)
		return [...]Range{{Lower: minusInfinity, Upper: x}, {x, x, true}, {Lower: x, Upper: plusInfinity}}[direction+1]
	}
	x, width := r.rightSide(rhs.line, rhs.text, 0), r.rightSide(row.width.line, row.width.text, infinite(row.width.text, boundLimit))
	if width.IsZero() {
		return Range{x, x, true}
	}
	sign := width.Sign()
	if !width.Finite() {
		sign = cmp.Compare(width.Float64(), 0)
	}
	direction = cmp.Or(direction, sign)
	far := [...]sdp.Number{minusInfinity, 2: plusInfinity}[direction+1]
	if width.Finite() {
		far = x.Add(times(sdp.Float(float64(direction*sign)), width))
	}
	if direction < 0 {
		return Range{Lower: far, Upper: x}
	}
	return Range{Lower: x, Upper: far}
}
