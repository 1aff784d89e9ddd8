package lean

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/sdp"
)

// cell is an entry of a block, with row ≤ col. A vector is the diagonal of its block.
type cell struct{ block, row, col int }

func at(block, i, j int) cell { return cell{block, min(i, j), max(i, j)} }

// form is a linear form in the cells, so a matrix's entries off the diagonal are doubled
// in it. It holds no zero. Its numbers are shared, and never changed.
type form map[cell]*big.Rat

// term is an entry of a sparse vector.
type term struct {
	index int
	value *big.Rat
}

var zero, one, two = new(big.Rat), big.NewRat(1, 1), big.NewRat(2, 1)

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func quo(x, y *big.Rat) *big.Rat { return new(big.Rat).Quo(x, y) }
func neg(x *big.Rat) *big.Rat    { return new(big.Rat).Neg(x) }
func abs(x *big.Rat) *big.Rat    { return new(big.Rat).Abs(x) }
func whole(n int64) *big.Rat     { return big.NewRat(n, 1) }

// power returns 2ᵉ.
func power(e int) *big.Rat {
	unit := big.NewInt(1)
	return new(big.Rat).SetFrac(new(big.Int).Lsh(unit, uint(max(e, 0))), new(big.Int).Lsh(unit, uint(max(-e, 0))))
}

// exponent returns e such that |x| < 2ᵉ < 4|x|, for x ≠ 0.
func exponent(x *big.Rat) int { return x.Num().BitLen() - x.Denom().BitLen() + 1 }

func floor(x *big.Rat) *big.Int { return new(big.Int).Div(x.Num(), x.Denom()) }

// weight returns how often a cell counts in an inner product.
func (c cell) weight() *big.Rat {
	if c.row == c.col {
		return one
	}
	return two
}

func newForm(entries []sdp.Entry) form {
	f := form{}
	for _, e := range entries {
		c := at(e.Block, e.Row, e.Col)
		f.add(c, mul(c.weight(), e.Value.Rat()))
	}
	return f
}

func (f form) get(c cell) *big.Rat { return cmp.Or(f[c], zero) }

// entry returns that of the form's matrix.
func (f form) entry(c cell) *big.Rat { return quo(f.get(c), c.weight()) }

func (f form) add(c cell, x *big.Rat) {
	if old := f[c]; old != nil {
		x = add(old, x)
	}
	if f[c] = x; x.Sign() == 0 {
		delete(f, c)
	}
}

func (f form) addMultiple(x *big.Rat, g form) {
	if x.Sign() == 0 {
		return
	}
	for c, y := range g {
		f.add(c, mul(x, y))
	}
}

// addProduct adds x·uᵀSv, for a block S.
func (f form) addProduct(block int, x *big.Rat, u, v []term) {
	for _, a := range u {
		xa := mul(x, a.value)
		for _, b := range v {
			f.add(at(block, a.index, b.index), mul(xa, b.value))
		}
	}
}

// dot returns the inner product of two forms' matrices. It is quicker if f is the shorter.
func (f form) dot(g form) *big.Rat {
	sum := new(big.Rat)
	for c, x := range f {
		if g[c] != nil {
			sum.Add(sum, mul(x, g.entry(c)))
		}
	}
	return sum
}

func (f form) cells() []cell {
	return slices.SortedFunc(maps.Keys(f), func(a, b cell) int { return cmp.Or(a.block-b.block, a.row-b.row, a.col-b.col) })
}

// split returns the part in each of so many blocks.
func (f form) split(blocks int) []form {
	parts := make([]form, blocks)
	for k := range parts {
		parts[k] = form{}
	}
	for c, x := range f {
		parts[c.block][c] = x
	}
	return parts
}

func rats(numbers []sdp.Number) []*big.Rat {
	list := make([]*big.Rat, len(numbers))
	for i, n := range numbers {
		list[i] = n.Rat()
	}
	return list
}
