package lean

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/tree"
)

// lemma says that scale·cost ≥ below, an affine form. It is worked out when a leaf first asks for it.
type lemma struct {
	at     state
	source identity.Source
	image  []tree.Literal // of each literal, under the symmetry that takes the witness's node to this one

	tried, used bool
	scale       *big.Rat
	below       form
	groups      [][]form
	proof       *sum // nil if the witness shows nothing here
	place       int  // among the listed facts
}

// mapped returns an affine form of the witness as one in t.
func (l *lemma) mapped(u identity.Affine) form {
	v := form{}
	for j, x := range u {
		if j == identity.One {
			v.add(entryOf(0), x)
			continue
		}
		literal := l.image[tree.One(j)]
		if literal.Value() == 0 {
			v.add(entryOf(0), x)
			x = neg(x)
		}
		v.add(entryOf(l.at.index(literal.Variable())), x)
	}
	return v
}

func (l *lemma) workOut(ctx context.Context) error {
	if l.tried {
		return nil
	}
	l.tried = true
	w, err := l.source(ctx)
	if w == nil || err != nil {
		return err
	}
	if err := limit.Afford(ctx, "an identity for Lean", entryBytes*float64(len(w.Rows)*len(w.Rows)+len(l.at.cost))); err != nil {
		return err
	}
	l.scale = quo(one, w.Unit)
	s := l.at.newSum(form{})
	s.rest.addMultiple(l.scale, l.at.cost)
	s.zeros = []term{{len(s.pairs), neg(l.scale)}}
	if err = l.addSquares(ctx, s, w); err == nil && s.size > 0 {
		err = l.addAssignments(ctx, s, w)
	} else if err == nil {
		err = l.addProducts(s, w)
	}
	if errors.Is(err, errOutside) {
		return nil
	}
	l.proof = s
	return err
}

func (l *lemma) addSquares(ctx context.Context, s *sum, w *identity.Witness) (err error) {
	rows := make([][]term, len(w.Rows))
	for a, row := range w.Rows {
		rows[a] = termsOf(l.mapped(row))
	}
	s.gram = &gram{basis: rows, factor: w.Factor}
	if w.Matrix != nil {
		m := newForm(w.Matrix)
		if s.gram, err = newGram(ctx, m, lastBits); err != nil {
			return err
		}
		for c, x := range m {
			s.rest.addProduct(0, neg(x), rows[c.row], rows[c.col])
		}
		for i, column := range s.gram.basis {
			v := form{}
			for _, t := range column {
				v.addProduct(0, t.value, single(0), rows[t.index])
			}
			s.gram.basis[i] = termsOf(v)
		}
	}
	for a, u := range w.Factor {
		dots := make([]big.Int, a+1)
		parallel.For(a+1, func(b int) {
			var product big.Int
			for r, v := range w.Factor[b][:min(len(u), len(w.Factor[b]))] {
				dots[b].Add(&dots[b], product.Mul(u[r], v))
			}
		})
		for b := range dots {
			s.rest.addProduct(0, neg(mul(at(0, a, b).weight(), new(big.Rat).SetInt(&dots[b]))), rows[a], rows[b])
		}
		if err := limit.Err(ctx); err != nil {
			return err
		}
	}
	for _, p := range w.Cuts {
		c := cut{mul(l.scale, p.Value), termsOf(l.mapped(p.U))}
		s.cuts = append(s.cuts, c)
		s.rest.addProduct(0, neg(c.weight), c.z, termsOf(l.mapped(p.V)))
	}
	return limit.Err(ctx)
}

// addProducts finishes a witness that states all its terms.
func (l *lemma) addProducts(s *sum, w *identity.Witness) error {
	for _, p := range w.Signs {
		u, first := s.facts(l.mapped(p.U))
		v, second := s.facts(l.mapped(p.V))
		if !first || !second || p.Value.Sign() < 0 {
			return errOutside
		}
		for _, a := range u {
			for _, b := range v {
				s.addProduct(mul(mul(l.scale, p.Value), mul(a.value, b.value)), a.index, b.index)
			}
		}
	}
	for _, p := range w.Zeros {
		product, x := form{}, mul(l.scale, p.Value)
		product.addProduct(0, one, termsOf(l.mapped(p.U)), termsOf(l.mapped(p.V)))
		s.rest.addMultiple(neg(x), product)
		product.linearize()
		for c, y := range product {
			place, ok := s.pairs[c]
			if !ok {
				return errOutside
			}
			s.zeros = append(s.zeros, term{place, mul(x, y)})
		}
	}
	l.below = form{}
	l.below.addMultiple(l.scale, l.mapped(w.Rest))
	s.rest.addMultiple(neg(one), l.below)
	if s.eliminate(true); len(s.rest) > 0 {
		return errOutside
	}
	for _, group := range w.Groups {
		var members []form
		for _, u := range group {
			members = append(members, l.mapped(u))
		}
		l.groups = append(l.groups, members)
	}
	return nil
}

// bound returns a lower bound on the cost at a node below the lemma's, and the sum that shows it along with the lemma.
func (l *lemma) bound(at state, target *big.Rat) (*big.Rat, *sum) {
	s := at.newSum(maps.Clone(l.below))
	s.eliminate(false)
	if s.size > 0 {
		s.addAssignment(0, func(i int) *big.Rat { return s.rest.get(entryOf(i)) }, mul(l.scale, target))
	}
	for _, group := range l.groups {
		var values []*big.Rat
		total := form{entryOf(0): neg(one)}
		for _, u := range group {
			total.addMultiple(one, u)
			for c := range s.substituted(u) {
				if c.col > 0 {
					values = append(values, s.rest.get(c))
				}
			}
		}
		if zero := at.newSum(maps.Clone(total)); len(values) > 0 {
			if zero.eliminate(true); len(zero.rest) == 0 {
				x := slices.MinFunc(values, (*big.Rat).Cmp)
				s.multiples.addMultiple(x, zero.multiples)
				s.rest.addMultiple(neg(x), total)
			}
		}
	}
	inverse := quo(one, l.scale)
	return mul(inverse, s.addLeast()), s.scale(inverse)
}
