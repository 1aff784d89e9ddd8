package exact

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/internal/num/parallel"
)

func add(x, y *big.Int) *big.Int { return new(big.Int).Add(x, y) }
func sub(x, y *big.Int) *big.Int { return new(big.Int).Sub(x, y) }
func mul(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }
func whole(n int) *big.Int       { return big.NewInt(int64(n)) }

func fraction(x, y *big.Int) *big.Rat { return new(big.Rat).SetFrac(x, y) }

func sum(x []*big.Int) *big.Int {
	total := new(big.Int)
	for _, v := range x {
		total.Add(total, v)
	}
	return total
}

func dot(x, y []*big.Int) *big.Int {
	total, product := new(big.Int), new(big.Int)
	for i, v := range x {
		total.Add(total, product.Mul(v, y[i]))
	}
	return total
}

// truncated returns the integer part of x·2^shift.
func truncated(x float64, shift int) *big.Int {
	f := big.NewFloat(x)
	n, _ := f.SetMantExp(f, shift).Int(nil)
	return n
}

// exponent returns the least e ≥ −1100 such that every magnitude is below 2^e.
func exponent(rows ...[]float64) int {
	e := -1100
	var f big.Float
	for _, row := range rows {
		for _, x := range row {
			if f.SetFloat64(x).Sign() != 0 {
				e = max(e, f.MantExp(nil))
			}
		}
	}
	return e
}

// matrix is an integer matrix, by rows.
type matrix [][]*big.Int

// build returns the matrix with the given entries, computed on all threads. If
// ctx ends, it returns that error instead.
func build(ctx context.Context, rows, cols int, entry func(i, j int) *big.Int) (matrix, error) {
	m := make(matrix, rows)
	parallel.For(rows, func(i int) {
		for j := 0; j < cols && ctx.Err() == nil; j++ {
			m[i] = append(m[i], entry(i, j))
		}
	})
	return m, ctx.Err()
}

// square is build for cheap entries.
func square(n int, entry func(i, j int) *big.Int) matrix {
	m, _ := build(context.Background(), n, n, entry) // that context never ends
	return m
}
