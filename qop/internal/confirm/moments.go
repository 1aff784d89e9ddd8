package confirm

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// A polynomial is in the signs 1 − 2tₐ of binary rows. A monomial has a character for each of its signs, in order.
type polynomial = sum[string]

// monomial returns the product of the signs of some rows. A square is 1.
func monomial(rows ...rune) string {
	var odd []rune
	for _, a := range slices.Sorted(slices.Values(rows)) {
		if n := len(odd); n > 0 && odd[n-1] == a {
			odd = odd[:n-1]
		} else {
			odd = append(odd, a)
		}
	}
	return string(odd)
}

// times returns p times the signs of the given rows.
func times(p polynomial, sets ...[]uint16) polynomial {
	product := polynomial{}
	for m, x := range p {
		rows := []rune(m)
		for _, a := range slices.Concat(sets...) {
			rows = append(rows, rune(a))
		}
		product[monomial(rows...)] = x
	}
	return product
}

// inSigns puts (1 − sign)/2 for each row after the first.
func inSigns(q quadratic) polynomial {
	p := polynomial{}
	for m, x := range q {
		term := polynomial{"": x}
		for _, a := range m {
			if a > 0 {
				halves := polynomial{}
				halves.addMultiple(big.NewRat(1, 2), term)
				halves.addMultiple(big.NewRat(-1, 2), times(term, []uint16{uint16(a)}))
				term = halves
			}
		}
		p.addMultiple(one, term)
	}
	return p
}

func text(p polynomial) string {
	var all []byte
	for _, m := range slices.Sorted(maps.Keys(p)) {
		all = fmt.Appendf(all, "%q %s\n", m, p[m].RatString())
	}
	return string(all)
}

// Moments confirms that the products of the signs of each feasible point are feasible for the lmi side,
// where the objective is minus its cost: each entry of the slack is a polynomial g times the signs of its row and its column,
// with g ≥ 0 the same throughout a semidefinite block, and g = 0 in a free one.
func Moments(ctx context.Context, p *qop.Problem, s *lift.Standard, m *lift.Moments) error {
	f, err := Standard(ctx, p, s)
	if f == nil {
		return err
	}
	zeros, signed := map[string]bool{"": true}, map[string]bool{text(polynomial{"": one}): true}
	note := func(set map[string]bool, u, v affine) {
		q := quadratic{}
		addProduct(q, one, u, v)
		set[text(inSigns(q))] = true
	}
	for a, u := range f.defined {
		if f.nonnegative(a) {
			note(signed, u, f.defined[0])
		}
	}
	for _, k := range f.equations {
		note(zeros, k, f.defined[0])
	}
	for c := range f.pairs {
		note(zeros, affine{c[0]: one}, affine{c[1]: one})
	}
	objective, slack := inSigns(f.cost), map[[3]int]polynomial{}
	include := func(entries []sdp.Entry, sign *big.Rat, moment string) {
		for _, e := range entries {
			at := [3]int{e.Block, e.Row, e.Col}
			if slack[at] == nil {
				slack[at] = polynomial{}
			}
			slack[at].add(moment, mul(sign, e.Value.Rat()))
		}
	}
	include(m.Objective, one, "")
	objective.add("", m.Offset.Rat())
	for k, c := range m.Constraints {
		if slices.ContainsFunc(m.Sets[k], func(a uint16) bool { return !f.binary[a] }) {
			return fault(ctx, "moment %d is not of binary rows", k+1)
		}
		for moment := range times(polynomial{"": one}, m.Sets[k]) {
			include(c.Entries, minusOne, moment)
			objective.add(moment, c.RHS.Rat())
		}
	}
	if len(objective) > 0 {
		return fault(ctx, "its objective is not the cost")
	}
	for k, b := range m.Blocks {
		sets, g := m.Labels[k], slack[[3]int{k, 0, 0}]
		holds := b.Cone == sdp.Free || b.Cone == sdp.PSD && signed[text(g)]
		for i := 0; i < b.Size && holds && ctx.Err() == nil; i++ {
			holds = !slices.ContainsFunc(sets[i], func(a uint16) bool { return !f.binary[a] }) &&
				(b.Cone != sdp.Free || zeros[text(times(slack[[3]int{k, i, i}], sets[i]))])
			for j := i; j < b.Size && holds && b.Cone == sdp.PSD; j++ {
				holds = times(g, sets[i], sets[j]).equal(slack[[3]int{k, i, j}])
			}
		}
		if !holds {
			return fault(ctx, "block %d does not follow", k+1)
		}
	}
	return ctx.Err()
}
