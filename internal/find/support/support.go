// Package support finds exact nonnegative solutions of sparse homogeneous equations,
// with as many positive entries as possible. It is a finder.
package support

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// System is the equations Σ xⱼ·Columns[j] = 0, where a term's Unknown is its row. The
// first Free unknowns may have any sign, and the others are nonnegative.
type System struct {
	Columns    [][]gram.Term
	Rows, Free int
}

// Largest returns a solution with a nonzero entry beyond the free ones, or nil if it
// finds none. It gives up if an iteration would take more than the given work, in
// units of about a multiplication in a dense factorisation.
//
// Signs alone usually rule out most columns. An interior-point method finds which of
// the rest can be positive, and exact elimination among those repairs its answer.
func (s System) Largest(ctx context.Context, work float64) []sdp.Number {
	live := s.sieve()
	if len(live) == 0 || live[len(live)-1] < s.Free {
		return nil
	}
	path := newPath(ctx, s, live, work)
	if path == nil {
		return nil
	}
	values := path.follow(ctx)
	near := make([]sdp.Number, len(s.Columns))
	var chosen []int
	for k, j := range live {
		if values != nil && (j < s.Free || values[k] > 0) {
			fraction, exponent := math.Frexp(values[k])
			near[j], chosen = sdp.Float(math.Ldexp(math.Round(fraction*0x1p22), exponent-22)), append(chosen, j)
		}
	}
	return s.repair(ctx, chosen, near)
}

// repair returns an exact solution in the chosen columns, leaving out any that turn negative.
func (s System) repair(ctx context.Context, chosen []int, near []sdp.Number) []sdp.Number {
	const attempts = 4
	for range attempts {
		if len(chosen) == 0 || chosen[len(chosen)-1] < s.Free {
			break
		}
		columns, start := make([][]gram.Term, len(chosen)), make([]sdp.Number, len(chosen))
		for k, j := range chosen {
			columns[k], start[k] = s.Columns[j], near[j]
		}
		exact, err := modular.NullVectorNear(ctx, columns, start)
		if err != nil {
			break
		}
		x, negative := make([]sdp.Number, len(s.Columns)), false
		for k, j := range chosen {
			x[j], negative = exact[k], negative || j >= s.Free && exact[k].Sign() < 0
		}
		chosen = slices.DeleteFunc(chosen, func(j int) bool { return j >= s.Free && x[j].Sign() <= 0 })
		if !negative && len(chosen) > 0 && chosen[len(chosen)-1] >= s.Free {
			return x
		}
	}
	return nil
}

// sieve returns the columns that are left when each row whose terms cannot cancel has
// removed its own, repeatedly. Columns with inexact entries go first.
func (s System) sieve() (live []int) {
	type tally struct{ positive, negative, free int32 }
	tallies, users, gone := make([]tally, s.Rows), make([][]int32, s.Rows), make([]bool, len(s.Columns))
	count := func(j int, by int32) {
		for _, t := range s.Columns[j] {
			switch row := &tallies[t.Unknown]; {
			case j < s.Free:
				row.free += by
			case t.Value.Sign() > 0:
				row.positive += by
			default:
				row.negative += by
			}
		}
	}
	for j, column := range s.Columns {
		if gone[j] = slices.ContainsFunc(column, func(t gram.Term) bool { return !t.Value.Exact() }); !gone[j] {
			count(j, 1)
			for _, t := range column {
				users[t.Unknown] = append(users[t.Unknown], int32(j))
			}
		}
	}
	queue := make([]int, s.Rows)
	for i := range queue {
		queue[i] = i
	}
	for ; len(queue) > 0; queue = queue[1:] {
		row := tallies[queue[0]]
		if row != (tally{free: 1}) && (row.free > 0 || row.positive > 0 && row.negative > 0) {
			continue
		}
		for _, j := range users[queue[0]] {
			if !gone[j] {
				gone[j] = true
				count(int(j), -1)
				for _, t := range s.Columns[j] {
					queue = append(queue, t.Unknown)
				}
			}
		}
		users[queue[0]] = nil
	}
	for j := range s.Columns {
		if !gone[j] {
			live = append(live, j)
		}
	}
	return live
}
