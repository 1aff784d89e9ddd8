package confirm

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// The ends of a range. An end that is nil is infinite.
const low, high = 0, 1

type ends [2]*big.Rat

func finite(x sdp.Number) *big.Rat {
	if !x.Finite() {
		return nil
	}
	return x.Rat()
}

// within reports whether x, as the given end of a range, says at least as much as y.
func within(end int, x, y *big.Rat) bool { return y == nil || x != nil && x.Cmp(y) != 2*end-1 }

// extreme returns an end of x·t, for t in a range.
func extreme(end int, x *big.Rat, of ends) *big.Rat {
	if x.Sign() < 0 {
		end = 1 - end
	}
	if of[end] == nil {
		return nil
	}
	return mul(x, of[end])
}

// box holds a range for the number 1, and then for each variable.
type box []ends

// extreme returns an end of u over the box.
func (b box) extreme(end int, u affine) *big.Rat {
	total := zero
	for j, x := range u {
		term := extreme(end, x, b[j])
		if term == nil {
			return nil
		}
		total = add(total, term)
	}
	return total
}

// stated returns a constraint's left side less its right, in the indices of a box.
func stated(row qop.Constraint) affine {
	u := affine{}
	u.add(0, neg(row.RHS.Rat()))
	for _, t := range row.Terms {
		u.add(t.Variable+1, t.Value.Rat())
	}
	return u
}

// propagate returns a box that holds every feasible point, or nil if there is none. Unless
// the claim is of infeasibility, it tightens no end beyond the claimed one.
func propagate(ctx context.Context, p *qop.Problem, claimed *lift.Box) box {
	s := p.Statement()
	b, empty := box{{one, one}}, false
	for _, v := range s.Variables {
		b = append(b, map[qop.Domain]ends{qop.Binary: {zero, one}, qop.Nonnegative: {zero, nil}}[v.Domain])
	}
	var nonnegative []affine
	for _, row := range s.Constraints {
		if row.Relation != qop.AtMost {
			nonnegative = append(nonnegative, stated(row))
		}
		if row.Relation != qop.AtLeast {
			nonnegative = append(nonnegative, negated(stated(row)))
		}
	}
	uses, due, changed := make([][]int, len(b)), make([]bool, len(nonnegative)), true
	for k, u := range nonnegative {
		due[k] = true
		for j := range u {
			uses[j] = append(uses[j], k)
		}
	}
	limit := func(j, end int, x *big.Rat) {
		if within(end, b[j][end], x) {
			return
		}
		if other := b[j][1-end]; other != nil && !within(end, other, x) {
			empty = true
			return
		} else if s.Variables[j-1].Domain == qop.Binary {
			x = other
		}
		if claim := finite([]sdp.Number{claimed.Lower[j-1], claimed.Upper[j-1]}[end]); !claimed.Infeasible && within(end, x, claim) {
			if x = claim; within(end, b[j][end], x) {
				return
			}
		}
		b[j][end], changed = x, true
		for _, k := range uses[j] {
			due[k] = true
		}
	}
	for _, f := range p.Fixings() {
		limit(f.Variable+1, low, f.Value().Rat())
		limit(f.Variable+1, high, f.Value().Rat())
	}
	for round := 0; changed && !empty && round < 4*len(b)+len(due) && ctx.Err() == nil; round++ {
		changed = false
		for k, u := range nonnegative {
			if !due[k] {
				continue
			}
			due[k] = false
			most, endless, terms := zero, 0, map[int]*big.Rat{} // of u, apart from its terms with no upper end
			for j, x := range u {
				if terms[j] = extreme(high, x, b[j]); terms[j] == nil {
					endless++
				} else {
					most = add(most, terms[j])
				}
			}
			empty = empty || endless == 0 && most.Sign() < 0
			for j, x := range u { // x·tⱼ is at least minus the most that the others can be
				if end := (1 - x.Sign()) / 2; j > 0 && endless == 0 {
					limit(j, end, quo(sub(terms[j], most), x))
				} else if endless == 1 && terms[j] == nil {
					limit(j, end, quo(neg(most), x))
				}
			}
		}
		for _, c := range s.Complementary {
			for side, j := range c {
				if least := b[c[1-side]+1][low]; c[0] == c[1] || least != nil && least.Sign() > 0 {
					limit(j+1, high, zero)
				}
			}
		}
	}
	if empty {
		return nil
	}
	return b
}
