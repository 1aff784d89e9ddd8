package lift

import (
	"context"
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// maxLiteral is the most entries that spelling out the linear equations may take.
const maxLiteral = 3e7

// Literal returns the model as its formulation writes it: with further
// constraints for the linear equations and, if it is simplified, with row 0
// eliminated from the objective and the constraints.
//
// Those constraints give Yk = 0 for each equation k, so the basis loses nothing:
// each of e1, e1sum, e2 and e3 implies Σ kᵀYk = 0, and Y is semidefinite. For the
// assignment shapes and e3squares, the Cauchy-Schwarz inequality does so. With e0 the basis is the identity.
func (m *Model) Literal(ctx context.Context) (*Model, error) {
	if err := m.CheckLiteral(ctx); err != nil {
		return nil, err
	}
	l := *m
	l.Constraints = slices.Concat(m.Constraints, m.linearConstraints(ctx))
	if h := m.firstRow(); h != nil {
		l.Objective = eliminate(l.Objective, h)
		for k, c := range l.Constraints {
			if ctx.Err() != nil {
				break
			}
			l.Constraints[k].Entries = eliminate(c.Entries, h)
		}
	}
	if err := limit.Err(ctx); err != nil {
		return nil, err
	}
	return &l, nil
}

// CheckLiteral returns an error if the literal model is too large.
func (m *Model) CheckLiteral(ctx context.Context) error {
	var size float64
	first := len(m.firstRow())
	for _, k := range m.Equations {
		terms := float64(len(k) + first)
		switch m.Formulation.Linear {
		case qop.E1, qop.E1Sum, qop.E3, qop.E3Squares:
			size += terms * terms
		case qop.E2:
			size += terms * float64(len(m.Rows))
		}
	}
	if size > maxLiteral {
		return fmt.Errorf("%w: %s takes about %.2g coefficients, and the limit is %.2g; reduced has the same value", ErrTooLarge, m.Formulation.Linear, size, float64(maxLiteral))
	}
	return limit.Afford(ctx, "spelling out the linear equations", entryBytes*size)
}

// linearConstraints returns only some of them if ctx ends.
func (m *Model) linearConstraints(ctx context.Context) (all []Constraint) {
	add := func(entries []sdp.Entry) { all = append(all, Constraint{Entries: sdp.Canonical(entries)}) }
	var sum []sdp.Entry
	for _, k := range m.Equations {
		if ctx.Err() != nil {
			return all
		}
		switch m.Formulation.Linear {
		case qop.E1:
			add(addProduct(nil, one, k, k))
		case qop.E1Sum:
			sum = addProduct(sum, one, k, k)
		case qop.E2:
			for a := range m.Rows {
				add(addProduct(nil, one, k, unit(a)))
			}
		case qop.E0:
			add(addProduct(nil, one, k, unit(0)))
		case qop.E3, qop.E3Squares: // aᵀx = b and (aᵀx + b)(aᵀx − b) = 0
			mirrored := slices.Clone(k)
			if k[0].Index == 0 {
				mirrored[0].Value = k[0].Value.Neg()
			}
			if m.Formulation.Linear == qop.E3 || !m.isGroup(k) {
				add(addProduct(nil, one, k, unit(0)))
			}
			add(addProduct(nil, one, k, mirrored))
		}
	}
	if sum != nil {
		add(sum)
	}
	return all
}

// isGroup reports whether k says that some binary rows sum to 1, as the equation of each group does.
func (m *Model) isGroup(k echelon.Vector) bool {
	return k[0].Index == 0 && !slices.ContainsFunc(k[1:], func(t echelon.Term) bool { return !m.Rows[t.Index].Binary || !t.Value.Equal(k[0].Value.Neg()) })
}

// firstRow returns the h ≥ 0 with hᵀt = t₀ that stands in for row 0, or nil if none does.
func (m *Model) firstRow() (h echelon.Vector) {
	switch f := m.Formulation; {
	case f.Barycentre:
		sum := echelon.NewSum(len(m.Rows))
		for _, a := range slices.Concat(m.Groups...) {
			sum.Add(sdp.Fraction(1, int64(len(m.Groups))), unit(a))
		}
		h = sum.Take()
	case f.Simplified:
		for _, a := range m.Groups[0] {
			h = append(h, unit(a)...)
		}
	case f.Shape == qop.PovhRendl || f.Shape == qop.Gangster:
		for a := 1; a < len(m.Rows); a++ {
			h = append(h, echelon.Term{Index: a, Value: sdp.Fraction(2, int64(len(m.Groups)))})
		}
	}
	return h
}

// eliminate substitutes hᵀt for t₀.
func eliminate(entries []sdp.Entry, h echelon.Vector) (out []sdp.Entry) {
	for _, e := range entries {
		switch {
		case e.Col == 0:
			out = addProduct(out, e.Value, h, h)
		case e.Row == 0:
			out = addProduct(out, Coefficient(e), h, unit(e.Col))
		default:
			out = append(out, e)
		}
	}
	return sdp.Canonical(out)
}

// Reduce returns the entries of BᵀAB, whose product with X is that of A with Y.
func (m *Model) Reduce(ctx context.Context, entries []sdp.Entry) ([]sdp.Entry, error) {
	var sum products
	for _, e := range entries {
		if err := limit.Err(ctx); err != nil {
			return nil, err
		}
		sum.add(Coefficient(e), m.Basis[e.Row], m.Basis[e.Col])
	}
	return sdp.Canonical(sum.entries), nil
}

// products is a sum from [addProduct]. Dense vectors give far more terms than there are
// places, so it merges them now and then.
type products struct {
	entries []sdp.Entry
	merged  int
}

func (p *products) add(c sdp.Number, u, v echelon.Vector) {
	if p.entries = addProduct(p.entries, c, u, v); len(p.entries) > 2*p.merged+1<<16 {
		p.entries = sdp.Canonical(p.entries)
		p.merged = len(p.entries)
	}
}
