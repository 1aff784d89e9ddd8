package lean

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/parallel"
	systems "github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// gram is the matrix W(RᵀR + D)Wᵀ, as the library's Gram defines it.
type gram struct {
	basis  [][]term     // the columns of W
	factor [][]*big.Int // the columns of R
	rest   form         // for each d at (a, b), D has |d| at (a, a) and at (b, b), and d at (a, b) and at (b, a)
}

// errOutside says that a point proves less than was tried.
var errOutside = errors.New("a point is not in its cone")

// The precisions of a factor, and the memory for each entry of its matrix.
const firstBits, lastBits, entryBytes = 60, 1 << 14, 1500

// newGram writes a semidefinite matrix, the part of a form in one block, as a gram whose factor has at most so many bits.
func newGram(ctx context.Context, m form, most int) (*gram, error) {
	var block int
	used := map[int]bool{}
	for c := range m {
		if block = c.block; m.get(at(block, c.row, c.row)).Sign() <= 0 || m.get(at(block, c.col, c.col)).Sign() <= 0 {
			return nil, errOutside
		}
		used[c.row], used[c.col] = true, true
	}
	if err := limit.Afford(ctx, "a factor for Lean", entryBytes/2*float64(len(used))*float64(len(used))); err != nil {
		return nil, err
	}
	basis := make([][]term, 0, len(used))
	for _, i := range slices.Sorted(maps.Keys(used)) {
		basis = append(basis, []term{{i, one}})
	}
	for bits := firstBits; bits <= most; bits *= 2 {
		g, err := factorize(ctx, m, block, basis, bits)
		if g != nil || err != nil {
			return g, err
		}
		if bits == firstBits {
			if basis, err = span(ctx, m, basis); err != nil {
				return nil, err
			}
		}
	}
	return nil, errOutside
}

// span turns unit vectors into a basis of m's range, which is the identity on its columns' first rows.
func span(ctx context.Context, m form, units [][]term) ([][]term, error) {
	place, rows := map[int]int{}, make([][]systems.Term, len(units))
	for a, u := range units {
		place[u[0].index] = a
	}
	for _, c := range m.cells() {
		a, b, x := place[c.row], place[c.col], sdp.Rational(m.entry(c))
		if rows[a] = append(rows[a], systems.Term{Unknown: b, Value: x}); a != b {
			rows[b] = append(rows[b], systems.Term{Unknown: a, Value: x})
		}
	}
	dependencies, err := modular.Dependencies(ctx, rows)
	for _, d := range dependencies {
		for _, t := range d.Terms {
			units[t.Index] = append(units[t.Index], term{units[d.Index][0].index, t.Value.Rat()})
		}
		units[d.Index] = nil
	}
	return slices.DeleteFunc(units, func(u []term) bool { return u == nil }), err
}

// factorize returns nil if m, on the first rows of the basis, is not definite enough for so many bits.
//
// It scales the diagonal to just under 4^bits, takes a margin off it, and cuts the divisions
// and square roots of Cholesky's method to integers. The margin then dominates what was cut.
func factorize(ctx context.Context, m form, block int, basis [][]term, bits int) (*gram, error) {
	n := len(basis)
	g, scale := &gram{factor: make([][]*big.Int, n), rest: form{}}, make([]int, n)
	for a, w := range basis {
		scale[a] = bits - (exponent(m[at(block, w[0].index, w[0].index)])+1)>>1
		g.basis = append(g.basis, scaled(power(-scale[a]), w))
	}
	left := func(a, b int) *big.Rat { // entry (a, b), less that of the factor so far
		var sum, product big.Int
		for k := range min(a, b) {
			sum.Add(&sum, product.Mul(g.factor[a][k], g.factor[b][k]))
		}
		x := mul(m.entry(at(block, basis[a][0].index, basis[b][0].index)), power(scale[a]+scale[b]))
		return x.Sub(x, new(big.Rat).SetInt(&sum))
	}
	margin, spent, cut := mul(whole(int64(n)), power(bits)), slices.Repeat([]*big.Rat{zero}, n), make([]*big.Rat, n)
	for a := range n {
		diagonal := left(a, a)
		if err := limit.Err(ctx); err != nil || diagonal.Cmp(add(margin, one)) < 0 {
			return nil, err
		}
		root := new(big.Int).Sqrt(floor(sub(diagonal, margin)))
		pivot := new(big.Rat).SetInt(root)
		g.factor[a] = append(g.factor[a], root)
		parallel.For(n-a-1, func(k int) {
			b := a + 1 + k
			x := left(a, b)
			q := new(big.Int).Quo(x.Num(), new(big.Int).Mul(x.Denom(), root))
			g.factor[b], cut[b] = append(g.factor[b], q), x.Sub(x, mul(pivot, new(big.Rat).SetInt(q)))
			spent[b] = add(spent[b], abs(x))
		})
		spare := sub(sub(diagonal, mul(pivot, pivot)), spent[a])
		for b := a + 1; b < n; b++ {
			g.rest.add(at(0, a, b), cut[b])
			spare.Sub(spare, abs(cut[b]))
		}
		g.rest.add(at(0, a, a), quo(spare, whole(4)))
	}
	return g, nil
}

func scaled(x *big.Rat, v []term) []term {
	w := make([]term, len(v))
	for i, t := range v {
		w[i] = term{t.index, mul(x, t.value)}
	}
	return w
}
