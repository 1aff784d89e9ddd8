package modular

import (
	"context"
	"math/big"
)

// residue is a nonzero entry of a sparse vector over a field.
type residue struct {
	index int32
	value uint64
}

// pivot is an independent row after elimination: its original is
// Σ multipliers·(earlier pivots) + entries/scale, and entries[column] is 1.
type pivot struct {
	row, column int
	entries     []residue
	multipliers []residue
	scale       uint64
}

// eliminate returns, for each row that depends on earlier ones modulo the
// field's prime, its coefficients on them. Independent rows get nil.
func (m *matrix) eliminate(ctx context.Context, f field) (combinations [][]residue, ok bool) {
	combinations = make([][]residue, len(m.rows))
	work, seen := make([]uint64, len(m.counts)), make([]bool, len(m.counts))
	inverses := map[uint64]uint64{}
	var pivots []pivot
	var touched []int32
	touch := func(k int32) {
		if !seen[k] {
			seen[k], touched = true, append(touched, k)
		}
	}
	for _, i := range m.order {
		if ctx.Err() != nil {
			return nil, false
		}
		for _, e := range m.rows[i] {
			touch(e.index)
			if work[e.index], ok = f.fromRat(e.value, inverses); !ok {
				return nil, false
			}
		}
		next := pivot{row: i, column: -1}
		for k := range pivots {
			factor := work[pivots[k].column]
			if factor == 0 {
				continue
			}
			next.multipliers = append(next.multipliers, residue{int32(k), factor})
			for _, e := range pivots[k].entries {
				touch(e.index)
				work[e.index] = f.sub(work[e.index], f.mul(factor, e.value))
			}
		}
		for _, k := range touched {
			if work[k] != 0 && (next.column < 0 || m.counts[k] < m.counts[next.column]) {
				next.column = int(k)
			}
		}
		if next.column < 0 {
			combinations[i] = f.backSubstitute(pivots, next.multipliers)
		} else {
			next.scale = f.inverse(work[next.column])
			for _, k := range touched {
				if work[k] != 0 {
					next.entries = append(next.entries, residue{k, f.mul(work[k], next.scale)})
				}
			}
			pivots = append(pivots, next)
		}
		for _, k := range touched {
			work[k], seen[k] = 0, false
		}
		touched = touched[:0]
	}
	return combinations, true
}

// fromRat fails if the prime divides the denominator. It caches inverses.
func (f field) fromRat(r *big.Rat, inverses map[uint64]uint64) (uint64, bool) {
	if r.IsInt() {
		return f.fromInt(r.Num()), true
	}
	denominator := f.fromInt(r.Denom())
	if inverses[denominator] == 0 {
		inverses[denominator] = f.inverse(denominator)
	}
	return f.mul(f.fromInt(r.Num()), inverses[denominator]), denominator != 0
}

// backSubstitute turns a combination of pivots into one of original rows. It never returns nil.
func (f field) backSubstitute(pivots []pivot, multipliers []residue) []residue {
	combination := []residue{}
	if len(multipliers) == 0 {
		return combination
	}
	weights := make([]uint64, multipliers[len(multipliers)-1].index+1)
	for _, e := range multipliers {
		weights[e.index] = e.value
	}
	for k := len(weights) - 1; k >= 0; k-- {
		if weights[k] == 0 {
			continue
		}
		weight := f.mul(weights[k], pivots[k].scale)
		combination = append(combination, residue{int32(pivots[k].row), weight})
		for _, e := range pivots[k].multipliers {
			weights[e.index] = f.sub(weights[e.index], f.mul(weight, e.value))
		}
	}
	return combination
}
