// Package modular finds exact linear dependencies among sparse rational vectors,
// by elimination modulo primes and rational reconstruction. It is a finder: its
// answers are almost surely right, and a prover checks them. Intervals count as
// their centres.
package modular

import (
	"context"
	"errors"
	"slices"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Dependencies expresses as many rows as possible by the others, preferring to
// keep sparse ones. The result is sorted by row.
func Dependencies(ctx context.Context, rows [][]gram.Term) ([]witness.Dependency, error) {
	m := newMatrix(rows, entangled(rows))
	if len(m.order) == 0 {
		return nil, nil
	}
	return overRationals(ctx, func(f field) ([][]residue, error) {
		combinations := make([][]residue, len(rows))
		_, err := m.eliminate(ctx, f, func(e *echelon, i int, multipliers []residue) {
			combinations[i] = e.backSubstitute(multipliers)
		})
		return combinations, err
	})
}

// NullVector returns the exact u with Σ uᵢ·rows[i] = 0 that agrees with near on the dependent rows.
func NullVector(dependencies []witness.Dependency, near []sdp.Number) []sdp.Number {
	u := make([]sdp.Number, len(near))
	for _, d := range dependencies {
		u[d.Index] = near[d.Index]
		for _, t := range d.Terms {
			u[t.Index] = u[t.Index].Sub(t.Value.Mul(near[d.Index]))
		}
	}
	return u
}

// ErrIndependent says that only the zero vector is a null vector.
var ErrIndependent = errors.New("the rows are independent")

// NullVectorNear is NullVector of the rows' Dependencies, which it does not form: it
// solves for their one combination. The entries of near must be finite.
func NullVectorNear(ctx context.Context, rows [][]gram.Term, near []sdp.Number) ([]sdp.Number, error) {
	m := newMatrix(rows, entangled(rows))
	weights := &matrix{}
	var dependent []int // as the first prime shows them; later ones eliminate only the others
	found, err := overRationals(ctx, func(f field) ([][]residue, error) {
		var seen []int
		e, err := m.eliminate(ctx, f, func(_ *echelon, i int, _ []residue) { seen = append(seen, i) })
		switch {
		case err != nil:
			return nil, err
		case dependent == nil && seen == nil:
			return nil, ErrIndependent
		case dependent == nil:
			dependent, m.order = seen, m.order[:0]
			for _, p := range e.pivots {
				m.order = append(m.order, p.row)
			}
			for _, i := range dependent {
				weights.values = append(weights.values, near[i].Rat())
			}
		case seen != nil:
			return nil, errUnlucky
		}
		if err := weights.reduce(f); err != nil {
			return nil, err
		}
		for k, i := range dependent {
			for _, t := range m.rows[i] {
				e.load(t.index, f.mul(weights.residues[k], m.residues[t.value]))
			}
		}
		multipliers, independent := e.insert(-1)
		if independent {
			return nil, errors.New("the first prime lost rank")
		}
		return [][]residue{e.backSubstitute(multipliers)}, nil
	})
	if err != nil {
		return nil, err
	}
	u := make([]sdp.Number, len(rows))
	for _, i := range dependent {
		u[i] = near[i]
	}
	for _, t := range found[0].Terms {
		u[t.Index] = t.Value.Neg()
	}
	return u, nil
}

// Solve returns weights with Σ weights[i]·rows[i] = target, or an error if it finds none.
func Solve(ctx context.Context, rows [][]gram.Term, target []gram.Term) ([]sdp.Number, error) {
	last := len(rows)
	rows = append(rows[:last:last], target)
	m := newMatrix(rows, entangled(rows))
	m.order = append(slices.DeleteFunc(m.order, func(i int) bool { return i == last }), last)
	found, err := overRationals(ctx, func(f field) ([][]residue, error) {
		var combination []residue
		_, err := m.eliminate(ctx, f, func(e *echelon, i int, multipliers []residue) {
			if i == last {
				combination = e.backSubstitute(multipliers)
			}
		})
		if err == nil && (combination == nil || len(m.rows[last]) != len(target)) {
			err = errors.New("the target is no combination of the rows")
		}
		return [][]residue{combination}, err
	})
	if err != nil {
		return nil, err
	}
	weights := make([]sdp.Number, last)
	for _, t := range found[0].Terms {
		weights[t.Index] = t.Value
	}
	return weights, nil
}

// entangled returns the rows that may take part in a dependency. It sets aside those
// that have a column to themselves, repeatedly.
func entangled(rows [][]gram.Term) (left []int) {
	var counts, sums []int // of the rows left in each column, and of their numbers
	for i, row := range rows {
		for _, t := range row {
			if short := t.Unknown + 1 - len(counts); short > 0 {
				counts, sums = append(counts, make([]int, short)...), append(sums, make([]int, short)...)
			}
			counts[t.Unknown]++
			sums[t.Unknown] += i
		}
	}
	aside, queue := make([]bool, len(rows)), make([]int, len(rows))
	for i := range queue {
		queue[i] = i
	}
	for ; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		if aside[i] || !slices.ContainsFunc(rows[i], func(t gram.Term) bool { return counts[t.Unknown] == 1 && t.Value.Sign() != 0 }) {
			continue
		}
		aside[i] = true
		for _, t := range rows[i] {
			sums[t.Unknown] -= i
			if counts[t.Unknown]--; counts[t.Unknown] == 1 {
				queue = append(queue, sums[t.Unknown])
			}
		}
	}
	for i := range rows {
		if !aside[i] {
			left = append(left, i)
		}
	}
	return left
}
