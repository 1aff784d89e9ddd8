package modular

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/verify/witness"
)

// Pencil is a symmetric matrix whose entries are linear forms.
type Pencil struct {
	Order int
	// Forms[k] is the entry at Places[k], in the upper triangle.
	Places [][2]int
	Forms  [][]gram.Term
}

// LeadingKernels returns, for each pencil, the rows that are a fixed combination of earlier
// rows, as far as their own column, at every solution of the homogeneous equations. The
// null vector v of each such dependency has vᵀMv = 0 there.
//
// What holds at two random solutions almost surely holds at all.
func LeadingKernels(ctx context.Context, equations [][]gram.Term, pencils []Pencil) ([][]witness.Dependency, error) {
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
		x, y := solved.solution(random), solved.solution(random)
		combinations := make([][]residue, first[len(pencils)])
		for k, pencil := range pencils {
			if regular[k] {
				continue
			}
			if err := cmp.Or(forms[k].reduce(f), limit.Afford(ctx, elimination, 12*float64(pencil.Order*pencil.Order))); err != nil {
				return nil, err
			}
			regular[k] = !f.leadingKernel(ctx, pencil.at(f, forms[k], x), pencil.at(f, forms[k], y), combinations[first[k]:])
			if err := limit.Err(ctx); err != nil {
				return nil, err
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

// at returns the lower triangle of the pencil's value at x.
func (p Pencil) at(f field, forms *matrix, x []uint64) [][]uint64 {
	rows := make([][]uint64, p.Order)
	for i := range rows {
		rows[i] = make([]uint64, i+1)
	}
	for k, at := range p.Places {
		entry := &rows[at[1]][at[0]]
		for _, t := range forms.rows[k] {
			*entry = f.add(*entry, f.mul(forms.residues[t.value], x[t.index]))
		}
	}
	return rows
}

// leadingKernel makes the unit vectors orthogonal in turn, in the inner product of the
// symmetric matrix a. It leaves out those of length zero, and reports the ones that b
// treats alike.
func (f field) leadingKernel(ctx context.Context, a, b [][]uint64, combinations [][]residue) (found bool) {
	var kept [][]uint64
	var inverses []uint64 // of their squared lengths
	for i := 0; i < len(a) && ctx.Err() == nil; i++ {
		v := make([]uint64, i+1)
		v[i] = f.mul(1, f.square)
		for j, earlier := range kept {
			if factor := f.mul(f.dot(earlier, a[i]), inverses[j]); factor != 0 {
				for k, x := range earlier {
					v[k] = f.sub(v[k], f.mul(factor, x))
				}
			}
		}
		if length := f.dot(v, a[i]); length != 0 {
			kept, inverses = append(kept, v), append(inverses, f.inverse(length))
			continue
		}
		image := make([]uint64, i+1)
		for j, row := range b[:i+1] {
			image[j] = f.dot(row, v)
			for k := 0; k < j && v[j] != 0; k++ {
				image[k] = f.add(image[k], f.mul(row[k], v[j]))
			}
		}
		if image[i] != 0 || slices.ContainsFunc(kept, func(u []uint64) bool { return image[len(u)-1] != 0 }) {
			continue
		}
		combinations[i], found = []residue{}, true
		for k, x := range v[:i] {
			if x != 0 {
				combinations[i] = append(combinations[i], residue{int32(k), f.sub(0, x)})
			}
		}
	}
	return found
}

// dot runs over the length of x.
func (f field) dot(x, y []uint64) (sum uint64) {
	for k, v := range x {
		sum = f.add(sum, f.mul(v, y[k]))
	}
	return sum
}
