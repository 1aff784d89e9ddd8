package lange

import (
	"cmp"
	"slices"
)

// expr is an affine function of a model's variables. It is immutable.
type expr struct {
	constant number
	terms    []term // by variable, with no zeros
}

type term struct {
	variable int
	weight   number
}

func constant(c number) expr { return expr{constant: c} }

func (e expr) times(c number) expr { return combine([]number{c}, []expr{e}) }
func (e expr) plus(f expr) expr    { return combine([]number{one, one}, []expr{e, f}) }
func (e expr) minus(f expr) expr   { return combine([]number{one, one.Neg()}, []expr{e, f}) }

func sum(es ...expr) expr { return combine(slices.Repeat([]number{one}, len(es)), es) }

// combine returns Σ weights[i]·es[i].
func combine(weights []number, es []expr) (out expr) {
	count := 0
	for _, e := range es {
		count += len(e.terms)
	}
	out.terms = make([]term, 0, count)
	for i, e := range es {
		if weights[i].IsZero() {
			continue
		}
		out.constant = out.constant.Add(weights[i].Mul(e.constant))
		for _, t := range e.terms {
			out.terms = append(out.terms, term{t.variable, weights[i].Mul(t.weight)})
		}
	}
	out.terms = merge(out.terms)
	return out
}

// merge sorts terms in place, adds those of one variable and drops zeros.
func merge(terms []term) []term {
	slices.SortFunc(terms, func(s, t term) int { return cmp.Compare(s.variable, t.variable) })
	merged := terms[:0]
	for _, t := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].variable == t.variable {
			merged[last].weight = merged[last].weight.Add(t.weight)
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return t.weight.IsZero() })
}

// point is the lift of a permutation, as far as it has been computed.
type point struct {
	p      []int
	values []number
}

// A lift gives a variable's value, and may use those of earlier variables.
type lift func(at point) number

func (e expr) value(at point) number {
	v := e.constant
	for _, t := range e.terms {
		v = v.Add(t.weight.Mul(at.values[t.variable]))
	}
	return v
}

// entryOf lifts to entry (i, j) of XMXᵀ.
func entryOf(m [][]number, i, j int) lift {
	return func(at point) number { return m[at.p[i]][at.p[j]] }
}
