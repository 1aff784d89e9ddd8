package sdp

import "slices"

// Model builds the standard side of a Problem from variables and linear
// expressions. The zero value is an empty model. Mistakes, such as an index
// outside a variable, are reported by Problem.
type Model struct{ problem Problem }

// Variable is a vector or symmetric matrix of a Model.
type Variable struct{ block int }

// Expr is a linear expression in the variables of a Model. The zero value is 0.
type Expr struct{ entries []Entry }

// Variable adds a variable that lies in the given cone: a matrix of order size
// for PSD, and otherwise a vector of that length.
func (m *Model) Variable(cone Cone, size int) Variable {
	m.problem.Blocks = append(m.problem.Blocks, Block{cone, size})
	return Variable{len(m.problem.Blocks) - 1}
}

// At returns entry (i, j) of a matrix variable.
func (v Variable) At(i, j int) Expr {
	weight := 1.0
	if i != j {
		weight = 0.5
	}
	return Expr{[]Entry{{v.block, i, j, Float(weight)}}}
}

// Elem returns element i of a vector variable.
func (v Variable) Elem(i int) Expr { return v.At(i, i) }

// Sum returns the sum of the terms.
func Sum(terms ...Expr) Expr {
	var sum Expr
	for _, t := range terms {
		sum.entries = append(sum.entries, t.entries...)
	}
	return sum
}

// Times returns c·e.
func (e Expr) Times(c Number) Expr {
	scaled := slices.Clone(e.entries)
	for i := range scaled {
		scaled[i].Value = scaled[i].Value.Mul(c)
	}
	return Expr{scaled}
}

// Minimize sets the objective.
func (m *Model) Minimize(e Expr) {
	m.problem.Objective, m.problem.Negated = Canonical(slices.Clone(e.entries)), false
}

// Maximize sets the objective.
func (m *Model) Maximize(e Expr) {
	m.Minimize(e.Times(Float(-1)))
	m.problem.Negated = true
}

// Equal adds the constraint e = rhs.
func (m *Model) Equal(e Expr, rhs Number) {
	m.problem.Constraints = append(m.problem.Constraints, Constraint{Canonical(slices.Clone(e.entries)), rhs})
}

// AtMost adds the constraint e ≤ rhs, with a nonnegative block for its slack.
func (m *Model) AtMost(e Expr, rhs Number) {
	m.Equal(Sum(e, m.Variable(Nonnegative, 1).Elem(0)), rhs)
}

// AtLeast adds the constraint e ≥ rhs, with a nonnegative block for its slack.
func (m *Model) AtLeast(e Expr, rhs Number) { m.AtMost(e.Times(Float(-1)), rhs.Neg()) }

// Problem returns the problem stated so far. Its blocks and constraints are in
// the order in which they were added.
func (m *Model) Problem() (*Problem, error) {
	p := m.problem
	p.Blocks, p.Constraints = slices.Clone(p.Blocks), slices.Clone(p.Constraints)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	return &p, nil
}
