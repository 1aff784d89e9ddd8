package format

import (
	"slices"

	"github.com/surebound/surebound/internal/file/lpfile"
	"github.com/surebound/surebound/internal/file/textio"
)

var linearFormats = [...]Format{lpfile.LP: LP, lpfile.MPS: MPS, lpfile.QPLIB: QPLIB}

// readLinear reads a linear program from a file in CPLEX's LP format, MPS or QPLIB.
func readLinear(lines textio.Scanner, opt Options) (*File, error) {
	length := len(lines.Rest())
	src := source{Scanner: lines, numerals: newNumerals(opt, length)}
	m, err := lpfile.Read(lines, lpfile.Options{Numbers: src.numerals.parse})
	if err != nil {
		return nil, err
	}
	const notConic = " is not read as a conic problem; `surebound qop` bounds quadratic programs with complementarity"
	quadratic := func(terms []lpfile.Product) bool {
		return slices.ContainsFunc(terms, func(t lpfile.Product) bool { return !t.Value.IsZero() })
	}
	switch {
	case quadratic(m.Objective.Quadratic):
		return nil, textio.Errorf(lines.Name(), 0, "a quadratic objective"+notConic)
	case len(m.Sets) > 0:
		return nil, textio.Errorf(lines.Name(), m.Sets[0].Line, "a special ordered set"+notConic)
	}
	terms := len(m.Objective.Linear)
	for _, row := range m.Rows {
		terms += len(row.Linear)
	}
	if err := textio.Afford(lines.Context(), "holding the terms", termBytes*float64(terms)); err != nil {
		return nil, &textio.Error{Name: lines.Name(), Err: err}
	}
	src.warnings = m.Warnings.List
	s := statement{maximise: m.Maximize, variables: len(m.Variables), objective: affine{m.Objective.Linear, m.Objective.Constant}}
	for j, v := range m.Variables {
		if s.within(variableAt(j), v.Range); v.Integer && !src.relaxed {
			src.relax(v.Line, integersRelaxed)
		}
	}
	for _, row := range m.Rows {
		if quadratic(row.Quadratic) {
			return nil, textio.Errorf(lines.Name(), row.Line, "a quadratic constraint"+notConic)
		}
		s.within(affine{terms: row.Linear}, row.Range)
	}
	return s.file(src, linearFormats[lpfile.Detect(lines)], s.variables, length)
}
