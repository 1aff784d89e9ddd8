package exact

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
	conic "github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// primal checks that a matrix is feasible for the doubly nonnegative relaxation,
// and returns its cost. The reader has checked that every number is from 0 to
// 2⁵², so no sum of a row overflows.
func (q *instance) primal(ctx context.Context, denominator int64, numerators []int64) (*big.Rat, error) {
	pairs := q.Pairs()
	triangle := sdp.Block{Cone: sdp.PSD, Size: len(pairs)}
	y := func(a, b int) int64 { return numerators[triangle.Index(min(a, b), max(a, b))] }
	cost := new(big.Int)
	feasible := denominator > 0 && q.sumsTo(pairs, denominator, func(a int) int64 { return y(a, a) })
	for a, u := range pairs {
		feasible = feasible && q.sumsTo(pairs, y(a, a), func(b int) int64 { return y(a, b) })
		for b, v := range pairs {
			if y(a, b) != 0 {
				feasible = feasible && !u.Conflicts(v)
				cost.Add(cost, mul(q.pairCost(u, v), big.NewInt(y(a, b))))
			}
		}
	}
	if !feasible {
		return nil, errors.New("the primal witness breaks a linear constraint")
	}
	kept := q.offForest(pairs)
	core := []sdp.Number{sdp.Fraction(denominator, 1)}
	for _, a := range kept {
		core = append(core, sdp.Fraction(y(a, a), 1))
	}
	for i, a := range kept {
		for _, b := range kept[i:] {
			core = append(core, sdp.Fraction(y(a, b), 1))
		}
	}
	// A point of a problem with no constraints is feasible if it is semidefinite.
	cone := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: len(kept) + 1}}}
	proof := witness.Proof{Witnesses: []witness.Witness{{Side: sdp.Standard, Kind: witness.Feasible, X: sdp.Vector{core}}}}
	if _, err := conic.Prove(ctx, cone, proof, witness.Assumptions{}); err != nil {
		return nil, fmt.Errorf("the primal witness is not proved positive semidefinite: %w", err)
	}
	return fraction(cost, big.NewInt(2*denominator)), nil
}

// sumsTo reports whether the entries of each facility, and of each location, sum to total.
func (q *instance) sumsTo(pairs []qap.Pair, total int64, entry func(a int) int64) bool {
	sums := make([]int64, 2*q.n)
	for a, u := range pairs {
		sums[u.Facility] += entry(a)
		sums[q.n+u.Location] += entry(a)
	}
	return slices.Min(sums) == total && slices.Max(sums) == total
}

// offForest returns the pairs that close a cycle with earlier ones, as edges
// between facilities and locations.
func (q *instance) offForest(pairs []qap.Pair) (kept []int) {
	parent := slices.Repeat([]int{-1}, 2*q.n)
	root := func(v int) int {
		for parent[v] >= 0 {
			v = parent[v]
		}
		return v
	}
	for a, u := range pairs {
		if from, to := root(u.Facility), root(q.n+u.Location); from == to {
			kept = append(kept, a)
		} else {
			parent[to] = from
		}
	}
	return kept
}
