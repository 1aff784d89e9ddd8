package lift

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// Conic returns a literal model as a conic problem in the author's sign. Its
// first block is X if the formulation is reduced, and otherwise Y, without row 0 if
// that is eliminated. The second holds the slacks of the inequalities.
func (m *Model) Conic(ctx context.Context) (*sdp.Problem, error) {
	order, h := len(m.Kept), m.firstRow()
	var err error
	place := func(entries []sdp.Entry) (out []sdp.Entry) {
		if err == nil {
			out, err = m.Reduce(ctx, entries)
		}
		return out
	}
	if err := limit.Afford(ctx, "the relaxation as a conic problem", 3*entryBytes*float64(m.SignCount())); err != nil {
		return nil, err
	}
	if h != nil || m.Formulation.Linear != qop.Reduced && m.Bordered() {
		order, place = len(m.Rows), slices.Clone
	}
	if h != nil {
		order--
		place = func(entries []sdp.Entry) []sdp.Entry {
			out := eliminate(entries, h)
			for k := range out {
				out[k].Row, out[k].Col = out[k].Row-1, out[k].Col-1
			}
			return out
		}
	}
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: order}, {Cone: sdp.Nonnegative}}, Objective: place(m.Objective), Negated: m.Problem.Statement().Maximize, Stated: sdp.Standard}
	for _, c := range slices.Concat(m.Constraints, m.SignConstraints()) {
		row := wholeMultiple(sdp.Constraint{Entries: place(c.Entries), RHS: c.RHS})
		if slacks := &p.Blocks[1].Size; c.AtMost {
			row.Entries = append(row.Entries, sdp.Entry{Block: 1, Row: *slacks, Col: *slacks, Value: one})
			*slacks++
		}
		if len(row.Entries) > 0 || !row.RHS.IsZero() {
			p.Constraints = append(p.Constraints, row)
		}
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

// SignCount returns the number of the [Model.SignConstraints].
func (m *Model) SignCount() (count int) {
	for a := range m.Rows {
		for b := range a {
			if m.Sign(a, b) != Free {
				count++
			}
		}
	}
	return count
}

// SignConstraints returns −2Yₐᵦ = 0 or −2Yₐᵦ ≤ 0 for each entry with a sign.
func (m *Model) SignConstraints() (all []Constraint) {
	for a := range m.Rows {
		for b := a + 1; b < len(m.Rows); b++ {
			if sign := m.Sign(a, b); sign != Free {
				all = append(all, Constraint{Entries: []sdp.Entry{{Row: a, Col: b, Value: one.Neg()}}, AtMost: sign == Nonnegative})
			}
		}
	}
	return all
}

// wholeMultiple scales c, in place, so that its numbers have decimals as files need.
func wholeMultiple(c sdp.Constraint) sdp.Constraint {
	factor := one
	for _, e := range c.Entries {
		if x := e.Value.Mul(factor); !hasDecimal(x) {
			factor = factor.Mul(sdp.Rational(new(big.Rat).SetInt(x.Rat().Denom())))
		}
	}
	for k := range c.Entries {
		c.Entries[k].Value = c.Entries[k].Value.Mul(factor)
	}
	c.RHS = c.RHS.Mul(factor)
	return c
}

func hasDecimal(x sdp.Number) bool {
	if _, tail, err := x.Parts(); tail == 0 && err == 0 {
		return true
	}
	_, ok := x.Decimal()
	return ok
}
