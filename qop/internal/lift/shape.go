package lift

import (
	"errors"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// StableWeight returns w > 0 and c if the problem is to minimise c − w·Σ tₐ over
// binary rows, of which there are some, with no constraints but complementary pairs.
func (s *Standard) StableWeight() (w, c sdp.Number, ok bool) {
	terms := s.Cost
	if len(terms) > 0 && terms[0].Col == 0 {
		c, terms = terms[0].Value, terms[1:]
	}
	if !s.AllBinary() || len(s.Equations)+len(s.Quadrics) > 0 || len(terms) == 0 || len(terms) != len(s.Rows)-1 {
		return zero, zero, false
	}
	w = Coefficient(terms[0]).Neg()
	return w, c, w.Sign() > 0 && !slices.ContainsFunc(terms, func(e sdp.Entry) bool { return e.Row > 0 || !e.Value.Equal(terms[0].Value) })
}

// theta minimises c − w·Σ Yₐᵦ with trace Y = 1. A stable set x that is not empty
// lifts to xxᵀ/Σx. The empty one is not optimal, as any one vertex is better.
func (m *Model) theta() error {
	w, c, ok := m.StableWeight()
	if !ok {
		return errors.New("theta is for stable sets and cliques whose vertices have equal weights")
	}
	n := len(m.Rows)
	var trace []sdp.Entry
	m.Objective, m.Basis = make([]sdp.Entry, 0, n*(n-1)/2), make([]echelon.Vector, n)
	for a := 1; a < n; a++ {
		m.Basis[a], m.Kept = unit(a-1), append(m.Kept, a)
		trace = append(trace, sdp.Entry{Row: a, Col: a, Value: one})
		if !c.Equal(w) {
			m.Objective = append(m.Objective, sdp.Entry{Row: a, Col: a, Value: c.Sub(w)})
		}
		for b := a + 1; b < n; b++ {
			m.Objective = append(m.Objective, sdp.Entry{Row: a, Col: b, Value: w.Neg()})
		}
	}
	m.Constraints = []Constraint{Normalisation: {trace, false, one}, Trace: {trace, true, one}}
	return nil
}

// assignment adds the equations of Povh and Rendl, if the shape has them. With
// the rows as a square matrix P they say that PPᵀ = PᵀP = I. The shape gangster has
// only those on the diagonal, as its zeros imply the others.
func (m *Model) assignment() error {
	if m.Formulation.Shape == "" {
		return nil
	}
	size := len(m.Groups) / 2
	if !m.isAssignment(size) {
		return errors.New("povh-rendl and gangster are for assignment problems with no forbidden pair")
	}
	for _, side := range [][][]int{m.Groups[:size], m.Groups[size:]} {
		for p, first := range side {
			for q, second := range side[:p+1] {
				c, value := Constraint{}, half
				if p == q {
					c.RHS, value = one, one
				} else if m.Formulation.Shape == qop.Gangster {
					continue
				}
				for i := range size {
					c.Entries = append(c.Entries, sdp.Entry{Row: second[i], Col: first[i], Value: value})
				}
				m.Constraints = append(m.Constraints, c)
			}
		}
	}
	return nil
}

// isAssignment reports whether the rows, in their order, fill a square whose
// lines and then columns are the groups, and there is no other equation.
func (m *Model) isAssignment(size int) bool {
	if size == 0 || len(m.Groups) != 2*size || len(m.Equations) != 2*size || len(m.Rows) != 1+size*size {
		return false
	}
	for p := range size {
		line, column := make([]int, size), make([]int, size)
		for i := range size {
			line[i], column[i] = 1+p*size+i, 1+i*size+p
		}
		if !slices.Equal(m.Groups[p], line) || !slices.Equal(m.Groups[size+p], column) {
			return false
		}
	}
	return true
}
