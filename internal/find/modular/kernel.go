package modular

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/verify/witness"
)

// Pencil is a symmetric matrix whose entries are linear forms.
type Pencil struct {
	Order int
	// Forms[k] is the entry at Places[k], and at its mirror image.
	Places [][2]int
	Forms  [][]gram.Term
}

// CommonKernels returns, for each pencil, the dependencies among its rows that hold at
// every solution of the homogeneous equations. It keeps the earliest rows.
//
// A vector that a random solution annihilates is almost surely annihilated by all. So
// it sets solutions side by side until one more leaves the kernel as it was.
func CommonKernels(ctx context.Context, equations [][]gram.Term, pencils []Pencil) ([][]witness.Dependency, error) {
	all := func(n int) (list []int) {
		for i := range n {
			list = append(list, i)
		}
		return list
	}
	system, forms, first := newMatrix(equations, all(len(equations))), make([]*matrix, len(pencils)), []int{0}
	for k, pencil := range pencils {
		forms[k], first = newMatrix(pencil.Forms, all(len(pencil.Forms))), append(first, first[k]+pencil.Order)
		system.width = max(system.width, forms[k].width)
	}
	random, regular := rand.New(rand.NewPCG(1, 2)), make([]bool, len(pencils))
	found, err := overRationals(ctx, func(f field) ([][]residue, error) {
		solved, err := system.eliminate(ctx, f, func(*echelon, int, []residue) {})
		if err != nil {
			return nil, err
		}
		system.order = system.order[:0] // the other equations add nothing
		for _, p := range solved.pivots {
			system.order = append(system.order, p.row)
		}
		var solutions [][]uint64
		combinations := make([][]residue, first[len(pencils)])
		for k, pencil := range pencils {
			if err := forms[k].reduce(f); err != nil {
				return nil, err
			}
			for count, before := 1, -1; !regular[k]; count *= 2 {
				for len(solutions) < count {
					solutions = append(solutions, solved.solution(random))
				}
				nullity, err := pencil.kernel(ctx, f, forms[k], solutions[:count], combinations[first[k]:])
				if err != nil {
					return nil, err
				}
				if regular[k] = nullity == 0; nullity == before {
					break
				}
				before = nullity
			}
		}
		return combinations, nil
	})
	kernels := make([][]witness.Dependency, len(pencils))
	for _, d := range found {
		k, _ := slices.BinarySearch(first, d.Index+1)
		d.Index -= first[k-1]
		kernels[k-1] = append(kernels[k-1], d)
	}
	return kernels, err
}

// solution returns a random vector on which every row vanishes.
func (e *echelon) solution(random *rand.Rand) []uint64 {
	x := make([]uint64, len(e.counts))
	for i := range x {
		x[i] = random.Uint64N(e.p)
	}
	for _, p := range slices.Backward(e.pivots) {
		value := x[p.column]
		for _, t := range p.entries {
			value = e.sub(value, e.mul(t.value, x[t.index]))
		}
		x[p.column] = value
	}
	return x
}

// kernel finds the dependencies among the rows of the pencil's values at the solutions, side by side.
func (p Pencil) kernel(ctx context.Context, f field, forms *matrix, solutions [][]uint64, combinations [][]residue) (nullity int, err error) {
	rows, counts := make([][]residue, p.Order), make([]int, p.Order*len(solutions))
	for s, x := range solutions {
		for k, at := range p.Places {
			var value uint64
			for _, t := range forms.rows[k] {
				value = f.add(value, f.mul(forms.residues[t.value], x[t.index]))
			}
			for range min(2, 1+at[1]-at[0]) {
				rows[at[0]] = append(rows[at[0]], residue{int32(s*p.Order + at[1]), value})
				counts[s*p.Order+at[1]]++
				at[0], at[1] = at[1], at[0]
			}
		}
	}
	e := newEchelon(f, counts)
	for i, row := range rows {
		for _, t := range row {
			e.load(t.index, t.value)
		}
		combinations[i] = nil
		if multipliers, independent := e.insert(i); !independent {
			combinations[i] = e.backSubstitute(multipliers)
			nullity++
		}
		if err := e.obstacle(ctx); err != nil {
			return 0, err
		}
	}
	return nullity, nil
}
