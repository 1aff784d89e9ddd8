package echelon

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/internal/num/limit"
)

// prime is below 2³², so that a product of two residues and a third fit a word.
const prime = 4294967291

// Independent reports true only if the vectors, without their entries 0, are linearly
// independent. As equations they then have a solution with x₀ = 1.
//
// It eliminates modulo a prime, where numbers do not grow. A minor that is not 0 there is not 0.
func Independent(ctx context.Context, unknowns int, vectors []Vector) bool {
	type residue struct{ index, value uint32 }
	solved, pivot, sum := make([][]residue, unknowns), make([]bool, unknowns), make([]uint64, unknowns)
	for _, v := range vectors {
		if len(v) == 0 || limit.Err(ctx) != nil {
			return false
		}
		for _, t := range v {
			var ok bool
			if sum[t.Index], ok = reduce(t.Value.Rat()); !ok {
				return false
			}
		}
		i := v[len(v)-1].Index
		for ; i > 0 && (sum[i] == 0 || pivot[i]); i-- {
			if sum[i] != 0 {
				for _, r := range solved[i] {
					sum[r.index] = (sum[r.index] + sum[i]*uint64(r.value)) % prime
				}
				sum[i] = 0
			}
		}
		if i == 0 {
			return false
		}
		factor := prime - inverse(sum[i])
		for j := 1; j < i; j++ {
			if sum[j] != 0 {
				solved[i] = append(solved[i], residue{uint32(j), uint32(sum[j] * factor % prime)})
			}
		}
		pivot[i] = true
		clear(sum[:i+1])
	}
	return true
}

// reduce returns the residue of x, unless the prime divides its denominator.
func reduce(x *big.Rat) (uint64, bool) {
	of := func(n *big.Int) uint64 { return new(big.Int).Mod(n, big.NewInt(prime)).Uint64() }
	if x.IsInt() {
		return of(x.Num()), true
	}
	denominator := of(x.Denom())
	return of(x.Num()) * inverse(denominator) % prime, denominator != 0
}

// inverse returns x to the power prime − 2.
func inverse(x uint64) uint64 {
	power := uint64(1)
	for e := uint64(prime - 2); e > 0; e, x = e/2, x*x%prime {
		if e%2 == 1 {
			power = power * x % prime
		}
	}
	return power
}
