package referee

import (
	"context"
	"math/big"
	"slices"
)

// solvable returns true only if ⟨leftᵢ,Δ⟩ = rᵢ has a solution with ‖Δ‖ ≤ δ.
//
// With G the Gram matrix of the left sides, the least ‖Δ‖² is rᵀG⁻¹r, and that is
// at most δ² if [G r; rᵀ δ²] is semidefinite. Connected components of G are
// independent systems: those with r = 0 are left out, and the rest are listed
// one after another, so that only the border joins their rows.
func solvable(ctx context.Context, equations []Equation, r []*big.Rat, radius *big.Rat, bits uint) bool {
	order := components(equations, r)
	n := len(order)

	// Scaling an equation changes no solution, so make each left side integer.
	type entry struct {
		row   int
		value *big.Int
	}
	columns, border := map[Cell][]entry{}, Vector{}
	for i, e := range order {
		den := denominator(equations[e].Left)
		for c, x := range equations[e].Left {
			columns[c] = append(columns[c], entry{i, cleared(x, den)})
		}
		border.Set(yCell(i), mul(r[e], new(big.Rat).SetInt(den)))
	}
	g := make(symmetric, n+1)
	err := parallel(ctx, n, func(i int) {
		left := equations[order[i]].Left
		first := i
		for c := range left {
			first = min(first, columns[c][0].row)
		}
		g[i] = make([]big.Int, i-first+1)
		var x, product big.Int
		for c := range left {
			column := columns[c]
			self := slices.IndexFunc(column, func(e entry) bool { return e.row == i })
			if x.Set(column[self].value); c.Row != c.Col {
				x.Lsh(&x, 1)
			}
			for _, e := range column[:self+1] {
				g.at(i, e.row).Add(g.at(i, e.row), product.Mul(&x, e.value))
			}
		}
	})

	// Scaling r and δ alike changes nothing either.
	border.Set(yCell(n), radius)
	den := denominator(border)
	g[n] = make([]big.Int, n+1)
	for c, x := range border {
		g[n][c.Row].Set(cleared(x, den))
	}
	g[n][n].Mul(&g[n][n], &g[n][n])
	return err == nil && semidefinite(ctx, g, bits)
}

// components lists the equations that are linked, through shared cells, to one with rᵢ ≠ 0.
func components(equations []Equation, r []*big.Rat) []int {
	users := map[Cell][]int{}
	for i, e := range equations {
		for c := range e.Left {
			users[c] = append(users[c], i)
		}
	}
	var order []int
	listed := make([]bool, len(equations))
	for seed := range equations {
		if listed[seed] || r[seed].Sign() == 0 {
			continue
		}
		start := len(order)
		order, listed[seed] = append(order, seed), true
		for next := start; next < len(order); next++ {
			for c := range equations[order[next]].Left {
				for _, i := range users[c] {
					if !listed[i] {
						order, listed[i] = append(order, i), true
					}
				}
				delete(users, c)
			}
		}
		slices.Sort(order[start:])
	}
	return order
}
