package referee

import (
	"context"
	"maps"
	"math/big"
)

// InCone returns true only if z + shift·e is in the cone of block k for every z
// within radius of centre, cell by cell. For a free block it tests |z| ≤ shift.
func InCone(ctx context.Context, side Side, k int, b Block, centre, radius Vector, shift *big.Rat, bits uint) bool {
	largest := func(c Cell) *big.Rat { return add(abs(centre.At(c)), radius.At(c)) }
	least := func(c Cell) *big.Rat { return add(sub(centre.At(c), radius.At(c)), shift) }
	if b.Cone > PSD {
		return b.Other != nil && b.Other.Holds(ctx, side, k, centre, radius, shift)
	}
	switch b.Cone {
	case PSD:
		z, r := Vector{}, Vector{}
		maps.Copy(z, centre)
		maps.Copy(r, radius)
		for i := range b.Size { // the diagonal is worst at its lower end
			z.Set(Cell{k, i, i}, least(Cell{k, i, i}))
			delete(r, Cell{k, i, i})
		}
		return boxSemidefinite(ctx, b.Size, z, r, bits)
	case SecondOrder:
		var squares sum
		for i := 1; i < b.Size; i++ {
			x := largest(Cell{k, i, i})
			squares.add(x, x)
		}
		head := least(Cell{k, 0, 0})
		return head.Sign() >= 0 && mul(head, head).Cmp(squares.rat()) >= 0
	}
	for i := range b.Size {
		if c := (Cell{k, i, i}); b.Cone == Free && largest(c).Cmp(shift) > 0 || b.Cone != Free && least(c).Sign() < 0 {
			return false
		}
	}
	return true
}

// boxSemidefinite returns true only if z + E is semidefinite whenever |E| ≤ r.
//
// For any v > 0 and Dᵢᵢ ≥ (rv)ᵢ/vᵢ, diag(v)·(D + E)·diag(v) is diagonally
// dominant. So D + E is semidefinite, and it suffices that z − D is.
func boxSemidefinite(ctx context.Context, n int, z, r Vector, bits uint) bool {
	if len(r) == 0 {
		return semidefinite(ctx, newSymmetric(n, z, denominator(z)), bits)
	}
	equilibrate(n, z, r)
	den := denominator(z, r)
	den.Lsh(den, 32) // so that little is lost by rounding D up to integers
	spread := newSymmetric(n, r, den)
	for _, iterations := range []int{24, 0} {
		m, v := newSymmetric(n, z, den), weights(spread, iterations)
		for i, x := range spread.times(v) {
			m.at(i, i).Add(m.at(i, i), x.Div(x.Neg(x), v[i])) // Div rounds down
		}
		if semidefinite(ctx, m, bits) {
			return true
		}
	}
	return false
}

// equilibrate replaces z and r by PzP and PrP, for the diagonal P of powers of
// two that takes the positive part of z's diagonal into [½, 2).
func equilibrate(n int, z, r Vector) {
	exponent := make([]int, n)
	for c, x := range z {
		if c.Row == c.Col {
			e := x.Num().BitLen() - x.Denom().BitLen()
			if x.Cmp(power(e)) >= 0 {
				e++
			}
			exponent[c.Row] = -(e >> 1)
		}
	}
	for _, v := range []Vector{z, r} {
		for c, x := range v {
			v[c] = mul(x, power(exponent[c.Row]+exponent[c.Col]))
		}
	}
}

// power returns 2ᵉ.
func power(e int) *big.Rat {
	unit := big.NewInt(1)
	return new(big.Rat).SetFrac(new(big.Int).Lsh(unit, uint(max(e, 0))), new(big.Int).Lsh(unit, uint(max(-e, 0))))
}

// weights returns a positive vector; no proof depends on which. A damped power
// iteration takes it from all ones towards the Perron vector of r, for which
// the largest Dᵢᵢ is least.
func weights(r symmetric, iterations int) []*big.Int {
	const length = 200 // in bits, of the largest element
	v := make([]*big.Int, len(r))
	for i := range v {
		v[i] = new(big.Int).Lsh(big.NewInt(1), length)
	}
	for range iterations {
		top := length
		for i, x := range r.times(v) {
			top = max(top, v[i].Sqrt(x.Mul(x, v[i])).BitLen())
		}
		for _, x := range v {
			x.SetBit(x.Rsh(x, uint(top-length)), 0, 1)
		}
	}
	return v
}
