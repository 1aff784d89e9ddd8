package exact

import (
	"context"
	"errors"
	"math/big"
	"math/bits"

	"github.com/surebound/surebound/internal/num/parallel"
)

// factorBits is the length to which the factor's entries are cut. A sum of up to
// 2¹⁶ of their products then fits a signed integer of 128 bits.
const factorBits = 55

// dual returns a lower bound on the value of the doubly nonnegative relaxation.
// Any factor and any multipliers give one, so it first cuts them to integers on
// a binary grid.
func (q *instance) dual(ctx context.Context, factor, multipliers [][]float64) (*big.Rat, error) {
	pairs, n := q.Pairs(), q.n
	shift := factorBits - exponent(factor...)
	columns := make([][]int64, len(pairs))
	for r, row := range factor {
		for j, x := range row {
			columns[r+j] = append(columns[r+j], truncated(x, shift).Int64())
		}
	}
	grid := max(2*shift, 64-exponent(multipliers...), 0) // Q is counted in units of 2^−grid/2
	u, err := build(ctx, len(pairs), 2*n, func(a, k int) *big.Int { return truncated(multipliers[a][k], grid) })
	if err != nil {
		return nil, err
	}
	twiceUnit := add(q.unit, q.unit)
	shares, failures := square(n, func(int, int) *big.Int { return nil }), make([]error, len(pairs))
	parallel.For(len(pairs), func(row int) {
		if failures[row] = ctx.Err(); failures[row] != nil {
			return
		}
		a, terms := pairs[row], square(n, func(int, int) *big.Int { return nil })
		for column, b := range pairs {
			if a.Conflicts(b) {
				continue
			}
			rest := sub(add(u[row][b.Facility], u[row][n+b.Location]), add(u[column][a.Facility], u[column][n+a.Location]))
			gram := wideDot(columns[row], columns[column])
			rest.Sub(rest, gram.Lsh(gram, uint(grid-2*shift)))
			cost := q.pairCost(a, b)
			terms[b.Facility][b.Location] = add(cost.Lsh(cost, uint(grid)), mul(rest, twiceUnit))
		}
		shares[a.Facility][a.Location], failures[row] = leastAssignment(ctx, terms)
	})
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	total, err := leastAssignment(ctx, shares)
	if err != nil {
		return nil, err
	}
	return fraction(total, new(big.Int).Lsh(whole(2), uint(grid))), nil
}

// wideDot returns Σ x[i]·y[i] over the shorter length, in two's complement on two words.
func wideDot(x, y []int64) *big.Int {
	var high, low, carry uint64
	for i := range min(len(x), len(y)) {
		hi, lo := bits.Mul64(uint64(x[i]), uint64(y[i]))
		hi -= uint64(x[i]>>63&y[i]) + uint64(y[i]>>63&x[i]) // a negative factor was read as 2⁶⁴ more
		low, carry = bits.Add64(low, lo, 0)
		high += hi + carry
	}
	total := big.NewInt(int64(high))
	return total.Add(total.Lsh(total, 64), new(big.Int).SetUint64(low))
}
