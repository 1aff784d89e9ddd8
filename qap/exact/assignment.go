package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// leastAssignment returns the least value of Σ cost[i][k]·x[i][k] over the
// doubly stochastic x that vanish where cost is nil.
//
// It does not rely on the Hungarian method, but checks its answer: if each row of
// a permutation takes its least cost less the price, no x can do better.
func leastAssignment(ctx context.Context, cost matrix) (*big.Int, error) {
	owner, price, err := hungarian(ctx, cost)
	if err != nil {
		return nil, err
	}
	total, seen := new(big.Int), make([]bool, len(cost))
	var reduced big.Int
	for k, i := range owner {
		least := sub(cost[i][k], &price[k])
		for l, c := range cost[i] {
			if seen[i] || c != nil && reduced.Sub(c, &price[l]).Cmp(least) < 0 {
				return nil, errors.New("an assignment problem was not solved")
			}
		}
		seen[i] = true
		total.Add(total, cost[i][k])
	}
	return total, nil
}

// hungarian returns the row and the price of each column, by shortest augmenting paths.
func hungarian(ctx context.Context, cost matrix) (owner []int, price []big.Int, err error) {
	n := len(cost)
	owner, price = slices.Repeat([]int{-1}, n), make([]big.Int, n)
	distance := make([]big.Int, n)
	var base, through big.Int
	for start := range n {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		// before[k] is the column before k on its path: −1 for none, and −2 if k is not reached.
		before, settled := slices.Repeat([]int{-2}, n), make([]bool, n)
		last := -1
		base.SetInt64(0)
		for i := start; i >= 0; {
			nearest := -1
			for k, c := range cost[i] {
				if settled[k] {
					continue
				}
				if c != nil && (through.Sub(through.Add(&base, c), &price[k]).Cmp(&distance[k]) < 0 || before[k] == -2) {
					distance[k].Set(&through)
					before[k] = last
				}
				if before[k] != -2 && (nearest < 0 || distance[k].Cmp(&distance[nearest]) < 0) {
					nearest = k
				}
			}
			if nearest < 0 {
				return nil, nil, errors.New("an assignment problem has no solution")
			}
			if last, i, settled[nearest] = nearest, owner[nearest], true; i >= 0 {
				base.Sub(base.Add(&distance[last], &price[last]), cost[i][last])
			}
		}
		for k := range n {
			if settled[k] {
				price[k].Sub(price[k].Add(&price[k], &distance[k]), &distance[last])
			}
		}
		for ; before[last] >= 0; last = before[last] {
			owner[last] = owner[before[last]]
		}
		owner[last] = start
	}
	return owner, price, nil
}

// leastAllowed is leastAssignment over the allowed pairs.
func (q *instance) leastAllowed(ctx context.Context, cost func(i, k int) *big.Int) (*big.Int, error) {
	costs, err := build(ctx, q.n, q.n, func(i, k int) *big.Int {
		if !q.Allowed(i, k) {
			return nil
		}
		return cost(i, k)
	})
	if err != nil {
		return nil, err
	}
	return leastAssignment(ctx, costs)
}
