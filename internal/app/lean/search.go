package lean

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/tree"
)

// branch is the library's Tree: a lemma and then zero, a split into one and zero, or a leaf.
type branch struct {
	lemma     *lemma // a leaf has the one that it uses, unless it is empty
	index     int
	one, zero *branch
	proof     *sum
	value     *big.Rat
}

// maxLeaves limits a tree, in which each symmetric image of a subtree is spelt out.
const maxLeaves = 20000

// search turns a certificate's tree into the library's.
type search struct {
	*system
	claim *big.Rat
	// Each cost is origin plus a multiple of step, unless that is 0.
	origin, step *big.Rat
	reached      *big.Rat // the least value of a leaf
	leaves       int
}

func newSearch(s *system, claim *big.Rat) *search {
	cost := maps.Clone(s.cost)
	cost.linearize()
	e := &search{system: s, claim: claim, origin: cost.get(entryOf(0)), step: zero}
	delete(cost, entryOf(0))
	for _, x := range cost {
		divisor := new(big.Int).GCD(nil, nil, new(big.Int).Mul(x.Num(), e.step.Denom()), new(big.Int).Mul(e.step.Num(), x.Denom()))
		e.step = new(big.Rat).SetFrac(divisor, new(big.Int).Mul(x.Denom(), e.step.Denom()))
	}
	return e
}

func (e *search) roundUp(x *big.Rat) *big.Rat {
	if e.step.Sign() == 0 {
		return x
	}
	return sub(e.origin, mul(e.step, new(big.Rat).SetInt(floor(quo(sub(e.origin, x), e.step)))))
}

// run returns the tree for a whole certificate.
func (e *search) run(ctx context.Context, c *identity.Certificate) (*branch, error) {
	same, root := make([]tree.Literal, 2*e.variables), &branch{}
	for l := range same {
		same[l] = tree.Literal(l)
	}
	return root, e.node(ctx, root, state{e.system, e.equations, map[int]*big.Rat{}}, &c.Root, same, nil, nil)
}

// node fills b for the image of a node. Lemmas are those above it, and again the sources of those that must be mapped anew.
func (e *search) node(ctx context.Context, b *branch, s state, n *identity.Node, image []tree.Literal, lemmas []*lemma, again []identity.Source) error {
	if b, s = s.propagate(b); b == nil {
		return limit.Err(ctx)
	}
	for _, source := range slices.Concat(again, n.Witnesses) {
		b.lemma, b.zero = &lemma{at: s, source: source, image: image}, &branch{}
		lemmas, b = append(slices.Clip(lemmas), b.lemma), b.zero
	}
	if n.First == nil {
		return e.leaf(ctx, b, s, lemmas)
	}
	for k, g := range orbit(n.Literal, n.Symmetries, len(image)) {
		moved := make([]tree.Literal, len(image))
		for l := range moved {
			moved[l] = image[g[l]]
		}
		if again = nil; k > 0 {
			for _, l := range lemmas {
				if &l.image[0] == &image[0] {
					again = append(again, l.source)
				}
			}
		} else {
			moved = image
		}
		i, value := e.index(moved[n.Literal].Variable()), whole(int64(moved[n.Literal].Value()))
		if known := s.fixed[i]; known != nil && known.Cmp(value) == 0 {
			return e.node(ctx, b, s, n.First, moved, lemmas, again)
		} else if known != nil {
			continue
		}
		with, without := b.split(i, value)
		if err := e.node(ctx, with, s.with(i, value), n.First, moved, lemmas, again); err != nil {
			return err
		}
		b, s = without, s.with(i, sub(one, value))
	}
	return e.node(ctx, b, s, n.Second, image, lemmas, nil)
}

// split returns the new children of b in which entry i has the value, and the other.
func (b *branch) split(i int, value *big.Rat) (with, without *branch) {
	if b.index, b.one, b.zero = i, new(branch), new(branch); value.Sign() > 0 {
		return b.one, b.zero
	}
	return b.zero, b.one
}

// orbit returns, for each literal in the orbit of l, a product of the generators that takes l to it. The first is the identity.
func orbit(l tree.Literal, generators [][]tree.Literal, literals int) [][]tree.Literal {
	all, seen := [][]tree.Literal{make([]tree.Literal, literals)}, map[tree.Literal]bool{l: true}
	for m := range literals {
		all[0][m] = tree.Literal(m)
	}
	for k := 0; k < len(all); k++ {
		for _, g := range generators {
			if image := g[all[k][l]]; !seen[image] {
				product := make([]tree.Literal, literals)
				for m := range product {
					product[m] = g[all[k][m]]
				}
				all, seen[image] = append(all, product), true
			}
		}
	}
	return all
}

// leaf uses the latest lemma that reaches the claim, or else the best.
func (e *search) leaf(ctx context.Context, b *branch, s state, lemmas []*lemma) error {
	if e.leaves++; e.leaves > maxLeaves {
		return fmt.Errorf("with its symmetries spelt out the tree has over %d leaves, which is the limit for Lean", maxLeaves)
	}
	empty := s.newSum(form{entryOf(0): neg(one)})
	if empty.eliminate(s.size == 0); len(empty.rest) == 0 {
		b.proof = empty
		return nil
	}
	for _, l := range slices.Backward(lemmas) {
		if err := l.workOut(ctx); err != nil {
			return err
		} else if l.proof == nil {
			continue
		}
		if value, proof := l.bound(s, e.claim); b.value == nil || value.Cmp(b.value) > 0 {
			b.lemma, b.value, b.proof = l, value, proof
		}
		if e.roundUp(b.value).Cmp(e.claim) >= 0 {
			break
		}
	}
	if b.lemma == nil {
		return fmt.Errorf("no witness bounds leaf %d", e.leaves)
	}
	if b.lemma.used = true; e.reached == nil || b.value.Cmp(e.reached) < 0 {
		e.reached = b.value
	}
	return limit.Err(ctx)
}

// propagate splits on each entry that one constraint forces, with an empty leaf for its other value.
// It returns the branch that is left open, or nil.
func (s state) propagate(b *branch) (*branch, state) {
	for changed := true; changed; {
		changed = false
		// try takes an affine form that is nonnegative, and a function that adds it to a sum.
		try := func(u form, include func(*sum)) {
			refute := func(b *branch, s state) {
				b.proof = s.newSum(form{})
				include(b.proof)
				b.proof.scale(quo(one, b.proof.addLeast()))
			}
			if b == nil || len(u) == 0 {
				return
			}
			v := form{}
			v.addMultiple(neg(one), s.substituted(u))
			value, facts := least(v) // −value is the most that u can be
			if value.Sign() > 0 {
				refute(b, s)
				b = nil
				return
			}
			for _, t := range facts {
				if i, bad := t.index/3, whole(int64(2-t.index%3)); add(value, t.value).Sign() > 0 {
					with, without := b.split(i, bad)
					refute(with, s.with(i, bad))
					b, s, changed = without, s.with(i, sub(one, bad)), true
				}
			}
		}
		for i, u := range s.nonneg {
			try(u, func(m *sum) { m.addProduct(one, itself(0), listed(i)) })
		}
		for i, k := range s.system.equations {
			for _, sign := range []*big.Rat{one, neg(one)} {
				u := form{}
				u.addMultiple(sign, k)
				try(u, func(m *sum) { m.addMultiple(sign, i, 0) })
			}
		}
		for _, c := range slices.SortedFunc(maps.Keys(s.pairs), func(c, d cell) int { return s.pairs[c] - s.pairs[d] }) {
			u := form{entryOf(0): one} // 1 − tᵢ − tⱼ is negative only where the product is 1
			u.add(entryOf(c.row), neg(one))
			u.add(entryOf(c.col), neg(one))
			try(u, func(m *sum) {
				m.zeros = []term{{s.pairs[c], neg(one)}}
				m.rest.add(c, one)
			})
		}
	}
	return b, s
}

// write returns the name of a branch. The lemmas above it and the problem's rows are so many facts.
func (e *search) write(s *source, b *branch, facts int) string {
	switch {
	case b.one != nil:
		return s.define("Tree", fmt.Sprintf(".split %d %s %s", b.index, e.write(s, b.one, facts), e.write(s, b.zero, facts)))
	case b.proof != nil && b.lemma == nil:
		return fmt.Sprintf("(.empty %s)", s.sum(b.proof, nil))
	case b.proof != nil:
		return fmt.Sprintf("(.done (%s) %s)", sub(b.value, e.reached).RatString(), s.sum(b.proof, b.lemma))
	case !b.lemma.used:
		return e.write(s, b.zero, facts)
	}
	fact := form{entryOf(e.costIndex): b.lemma.scale}
	fact.addMultiple(neg(one), b.lemma.below)
	b.lemma.place = facts
	return s.define("Tree", fmt.Sprintf(".lemma %s %s %s", s.sparse(termsOf(fact), 0), s.sum(b.lemma.proof, nil), e.write(s, b.zero, facts+1)))
}

// sum writes an identity, with a lemma among its facts unless that is nil.
func (s *source) sum(m *sum, l *lemma) string {
	products, gram := m.products, "⟨#[], [], []⟩"
	if l != nil {
		products = maps.Clone(products)
		products.add(at(0, itself(0), listed(l.place)), quo(one, l.scale))
	}
	if len(m.gram.basis) > 0 {
		gram = s.gram(m.gram, 0)
	}
	weights := make([]*big.Rat, len(m.cuts))
	vectors := form{} // row k has the z of cut k
	for k, c := range m.cuts {
		weights[k] = c.weight
		for _, t := range c.z {
			vectors[cell{0, k, t.index}] = t.value
		}
	}
	cuts := "[]"
	if len(weights) > 0 {
		cuts = fmt.Sprintf("(cuts %s %s)", s.rats(weights), s.form(vectors))
	}
	return fmt.Sprintf("⟨%s, %s, %s, %s, %s⟩", gram, s.form(products), cuts, s.form(m.multiples), s.sparse(m.zeros, 0))
}
