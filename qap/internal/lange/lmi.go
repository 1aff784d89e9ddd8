package lange

import (
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// lmi is the form with free variables and no equations. The problem that it
// makes maximises the negated objective on its lmi side.
type lmi struct {
	space
	constant []sdp.Entry
	columns  [][]sdp.Entry // by variable
}

// set makes e an entry of the slack C − Σ yᵢAᵢ.
func (f *lmi) set(block, row, col int, e expr) {
	f.columns = append(f.columns, make([][]sdp.Entry, len(f.bounds)-len(f.columns))...)
	f.constant = append(f.constant, sdp.Entry{Block: block, Row: row, Col: col, Value: e.constant})
	for _, t := range e.terms {
		f.columns[t.variable] = append(f.columns[t.variable], sdp.Entry{Block: block, Row: row, Col: col, Value: t.weight.Neg()})
	}
}

func (f *lmi) nonnegative(bound number, value lift) expr {
	return f.atLeastZero(f.variable(bound, value))
}

func (f *lmi) atLeastZero(e expr) expr {
	if len(e.terms) > 0 {
		block, row := f.addLinear()
		f.set(block, row, row, e)
	}
	return e
}

func (f *lmi) normAtMost(entries []expr, limit expr) {
	block := f.addBlock(sdp.SecondOrder, 1+len(entries))
	for i, e := range append([]expr{limit}, entries...) {
		f.set(block, i, i, e)
	}
}

// above is the intermediate variable of (7.31). Lowering it to e keeps a point
// feasible, so its a-priori bound does not change the optimal value.
func (f *lmi) above(e expr) expr {
	v := f.variable(f.size(e), e.value)
	f.atLeastZero(v.minus(e))
	return v
}

// semidefinite requires that of the symmetric matrix with the given entries, i ≤ j.
func (f *lmi) semidefinite(order int, entry func(i, j int) expr) {
	block := f.addBlock(sdp.PSD, order)
	for i := range order {
		for j := i; j < order; j++ {
			f.set(block, i, j, entry(i, j))
		}
	}
}

func (f *lmi) finish(objective expr) (*sdp.Problem, witness.Assumptions) {
	p := &sdp.Problem{
		Blocks: f.blocks, Objective: sdp.Canonical(f.constant), Constraints: make([]sdp.Constraint, len(f.bounds)),
		Offset: objective.constant.Neg(), Negated: true, Stated: sdp.LMI,
	}
	for v, column := range f.columns {
		p.Constraints[v].Entries = sdp.Canonical(column)
	}
	for _, t := range objective.terms {
		p.Constraints[t.variable].RHS = t.weight.Neg()
	}
	return p, witness.Assumptions{Dual: f.bounds}
}

func (f *lmi) lifted(p []int) sdp.Point { return sdp.Point{Y: f.values(p)} }
