package exact

import (
	"context"
	"maps"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// inCone returns true only if z + shift·e is in the cone of block k for every z
// within radius of centre, cell by cell. For a free block it tests |z| ≤ shift.
func inCone(ctx context.Context, k int, b sdp.Block, centre, radius vector, shift *big.Rat, bits uint) bool {
	largest := func(c cell) *big.Rat { return add(abs(centre.at(c)), radius.at(c)) }
	least := func(c cell) *big.Rat { return add(sub(centre.at(c), radius.at(c)), shift) }
	switch b.Cone {
	case sdp.PSD:
		z := vector{}
		maps.Copy(z, centre)
		for i := range b.Size {
			z.set(cell{k, i, i}, add(centre.at(cell{k, i, i}), shift))
		}
		den := denominator(z, radius)
		if len(radius) > 0 {
			den.Lsh(den, 32) // so that little is lost when absorb rounds to integers
		}
		m := newSymmetric(b.Size, z, den)
		absorb(m, newSymmetric(b.Size, radius, den))
		return semidefinite(ctx, m, bits)
	case sdp.SecondOrder:
		var squares sum
		for i := 1; i < b.Size; i++ {
			x := largest(cell{k, i, i})
			squares.add(x, x)
		}
		head := least(cell{k, 0, 0})
		return head.Sign() >= 0 && mul(head, head).Cmp(squares.rat()) >= 0
	}
	for i := range b.Size {
		if c := (cell{k, i, i}); b.Cone == sdp.Free && largest(c).Cmp(shift) > 0 || b.Cone != sdp.Free && least(c).Sign() < 0 {
			return false
		}
	}
	return true
}

// absorb subtracts from m a diagonal D such that D + E is semidefinite whenever |E| ≤ r.
//
// Dᵢᵢ ≥ (rv)ᵢ/vᵢ will do for any v > 0, since it makes diag(v)·(D + E)·diag(v)
// diagonally dominant.
func absorb(m, r symmetric) {
	v := weights(m, r)
	for i, x := range r.times(v) {
		d := m.at(i, i)
		d.Add(d, x.Div(x.Neg(x), v[i])) // Div rounds down
	}
}

// weights returns a positive vector; no proof depends on which. A damped power
// iteration brings it near the Perron vector of diag(m)⁻¹·r, for which the
// largest Dᵢᵢ/mᵢᵢ is least.
func weights(m, r symmetric) []*big.Int {
	const iterations, guard = 24, 64
	top := 0
	for i := range m {
		top = max(top, m.at(i, i).BitLen())
	}
	v, next := make([]*big.Int, len(m)), make([]*big.Int, len(m))
	for i := range m {
		v[i], next[i] = big.NewInt(1), big.NewInt(1)
	}
	for range iterations {
		for i, x := range next {
			if d := m.at(i, i); d.Sign() > 0 && x.Sign() > 0 {
				// vᵢ becomes the geometric mean of vᵢ and (rv)ᵢ/mᵢᵢ, times a common factor.
				x.Lsh(x.Mul(x, v[i]), uint(top+2*guard))
				v[i].Sqrt(x.Quo(x, d))
			}
		}
		excess := -1
		for i, x := range v {
			if n := max(x.BitLen()-guard, 0); next[i].Sign() > 0 && (excess < 0 || n < excess) {
				excess = n
			}
		}
		for _, x := range v {
			x.SetBit(x.Rsh(x, uint(max(excess, 0))), 0, 1)
		}
		next = r.times(v)
	}
	return v
}
