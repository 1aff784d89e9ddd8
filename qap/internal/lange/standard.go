package lange

import (
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// standard is the form whose variables are the coordinates of cones, tied by equations.
type standard struct {
	space
	cells     []cell // by variable
	equations []sdp.Constraint
	traces    []number // by block
}

type cell struct{ block, row, col int }

// coordinate makes a cell a variable. share is what it adds to the bound on its block's trace.
func (f *standard) coordinate(c cell, bound, share number, value lift) expr {
	f.cells = append(f.cells, c)
	f.traces = append(f.traces, make([]number, len(f.blocks)-len(f.traces))...)
	f.traces[c.block] = f.traces[c.block].Add(share)
	return f.variable(bound, value)
}

func (f *standard) entries(e expr) []sdp.Entry {
	return sdp.Canonical(vector(len(e.terms), func(i int) sdp.Entry {
		c, weight := f.cells[e.terms[i].variable], e.terms[i].weight
		if c.row != c.col { // the entry counts twice
			weight = weight.Mul(half)
		}
		return sdp.Entry{Block: c.block, Row: c.row, Col: c.col, Value: weight}
	}))
}

func (f *standard) equal(left, right expr) {
	e := left.minus(right)
	f.equations = append(f.equations, sdp.Constraint{Entries: f.entries(e), RHS: e.constant.Neg()})
}

func (f *standard) nonnegative(bound number, value lift) expr {
	block, row := f.addLinear()
	return f.coordinate(cell{block, row, row}, bound, bound, value)
}

func (f *standard) atLeastZero(e expr) expr {
	if len(e.terms) == 0 {
		return e
	}
	slack := f.nonnegative(f.size(e), e.value)
	f.equal(slack, e)
	return slack
}

func (f *standard) normAtMost(entries []expr, limit expr) {
	block, bound := f.addBlock(sdp.SecondOrder, 1+len(entries)), f.size(limit)
	f.equal(f.coordinate(cell{block, 0, 0}, bound, bound, limit.value), limit)
	for i, e := range entries {
		f.equal(f.coordinate(cell{block, i + 1, i + 1}, bound, zero, e.value), e)
	}
}

func (f *standard) above(e expr) expr { return e }

// semidefinite returns a new semidefinite matrix. The constraints must keep its
// trace, and with that every entry, from exceeding the given bound.
func (f *standard) semidefinite(order int, trace number, value func(i, j int) lift) [][]expr {
	block := f.addBlock(sdp.PSD, order)
	m := symmetric(order, func(i, j int) expr { return f.coordinate(cell{block, i, j}, trace, zero, value(i, j)) })
	f.traces[block] = trace
	return m
}

func (f *standard) finish(objective expr) (*sdp.Problem, witness.Assumptions) {
	return &sdp.Problem{
		Blocks: f.blocks, Objective: f.entries(objective), Constraints: f.equations,
		Offset: objective.constant, Stated: sdp.Standard,
	}, witness.Assumptions{Trace: f.traces}
}

func (f *standard) lifted(p []int) sdp.Point {
	x := sdp.NewVector(f.blocks)
	for v, value := range f.values(p) {
		c := f.cells[v]
		x[c.block][f.blocks[c.block].Index(c.row, c.col)] = value
	}
	return sdp.Point{X: x}
}
