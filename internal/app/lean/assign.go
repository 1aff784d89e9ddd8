package lean

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/identity"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/tree"
)

// addAssignments finishes a witness for an assignment problem. What is left of the cost is Σₐ tₐ·Σᵦ Qₐᵦtᵦ,
// and a linear assignment problem bounds each inner sum where tₐ = 1.
func (l *lemma) addAssignments(ctx context.Context, s *sum, w *identity.Witness) error {
	s.eliminate(false)
	n, original, left := s.size, map[int]int{}, s.rest
	for j := range n * n {
		original[s.index(l.image[tree.One(j)].Variable())] = j
	}
	s.rest = form{}
	s.rest.addMultiple(one, left)
	moved := func(a, b int) *big.Int { // from b's row to a's
		return new(big.Int).Add(w.Multipliers[a][b/n], w.Multipliers[a][n+b%n])
	}
	for j := range n * n {
		if a := s.index(j); s.fixed[a] == nil {
			s.addAssignment(a, func(b int) *big.Rat {
				x := quo(left.get(at(0, a, b)), two)
				if u, v := original[a], original[b]; w.Multipliers[u] != nil && w.Multipliers[v] != nil {
					x.Add(x, new(big.Rat).SetInt(new(big.Int).Sub(moved(u, v), moved(v, u))))
				}
				return x
			}, zero)
		}
		if err := limit.Err(ctx); err != nil {
			return err
		}
	}
	s.eliminate(false)
	s.rest.linearize()
	l.below = s.rest
	return nil
}

// addAssignment adds tₐ times the amount by which Σᵦ cost(b)·tᵦ, over the free b ≠ a, exceeds its least value
// where tₐ = 1. For a = 0 it adds only the multiples of the equations, so that no coefficient of rest is negative.
// If no assignment is left, that least value is beyond the target.
func (s *sum) addAssignment(a int, cost func(b int) *big.Rat, target *big.Rat) {
	n, own := s.size, [2]int{-1, -1}
	taken := make([]bool, 2*n)
	for j := range n * n {
		if b := s.index(j); b == a {
			own = [2]int{j / n, n + j%n}
		}
		if b := s.index(j); b == a || s.fixed[b] != nil && s.fixed[b].Sign() > 0 {
			taken[j/n], taken[n+j%n] = true, true
		}
	}
	var lines [2][]int // the open facilities and locations, by their equations
	for e, t := range taken {
		if !t {
			lines[e/n] = append(lines[e/n], e)
		}
	}
	costs, huge := map[[2]int]*big.Rat{}, add(add(abs(target), abs(s.rest.get(entryOf(0)))), one)
	for j := range n * n {
		if b := s.index(j); b != a && s.fixed[b] == nil {
			x := cost(b)
			costs[[2]int{j / n, n + j%n}], huge = x, add(huge, abs(x))
		}
	}
	huge = new(big.Rat).SetInt(floor(mul(whole(4), huge)))
	prices := slices.Repeat([]*big.Rat{zero}, 2*n)
	hungarian(lines, prices, func(i, k int) *big.Rat {
		if x := costs[[2]int{i, k}]; x != nil {
			return x
		}
		return huge
	})
	reduced := func(pair [2]int) *big.Rat { return sub(sub(costs[pair], prices[pair[0]]), prices[pair[1]]) }
	for pair := range costs { // the prices of a's own lines make up for the pairs that conflict with it
		for side, e := range own {
			if pair[side] == e && reduced(pair).Sign() < 0 {
				prices[e] = add(prices[e], reduced(pair))
			}
		}
	}
	for pair := range costs {
		if a != 0 {
			s.addProduct(reduced(pair), itself(a), itself(s.index(pair[0]*n+pair[1]-n)))
		}
	}
	for e, price := range prices {
		s.addMultiple(price, e, a)
	}
}

// hungarian sets the prices of the rows lines[0] and the columns lines[1], which are 0 at first, so that their
// sum is greatest with no row's and column's above their cost.
func hungarian(lines [2][]int, prices []*big.Rat, cost func(i, k int) *big.Rat) {
	m := len(lines[0])
	owner := slices.Repeat([]int{-1}, m+1) // column m is where each path starts
	for _, start := range lines[0] {
		owner[m] = start
		slack, before, reached, last := make([]*big.Rat, m), make([]int, m), make([]bool, m+1), m
		for owner[last] >= 0 {
			i, next := owner[last], -1
			reached[last] = true
			for c, k := range lines[1] {
				if reached[c] {
					continue
				}
				if x := sub(sub(cost(i, k), prices[i]), prices[k]); slack[c] == nil || x.Cmp(slack[c]) < 0 {
					slack[c], before[c] = x, last
				}
				if next < 0 || slack[c].Cmp(slack[next]) < 0 {
					next = c
				}
			}
			step := slack[next]
			prices[start] = add(prices[start], step)
			for c, k := range lines[1] {
				if reached[c] {
					prices[owner[c]], prices[k] = add(prices[owner[c]], step), sub(prices[k], step)
				} else {
					slack[c] = sub(slack[c], step)
				}
			}
			last = next
		}
		for ; last != m; last = before[last] {
			owner[last] = owner[before[last]]
		}
	}
}
