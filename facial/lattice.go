package facial

import (
	"context"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxLattice is the largest order of a block whose faces are sought by lattice reduction.
const maxLattice = 128

// shortNormals returns n − k short integer vectors that are nearly orthogonal to the
// k columns of the n×k matrix near, which is good to about the given number of bits.
//
// If the columns are close to a rational subspace whose Plücker coordinates have size
// H, that takes an accuracy of about H^(−n/k(n−k)), where continued fractions of the
// entries take H⁻². The lattice of the vectors (v, w·vᵀnear) is reduced for a growing
// weight w. Vectors that are truly orthogonal stay short, and leave the others behind.
func shortNormals(ctx context.Context, near [][]*big.Rat, bits int) (normals [][]float64, ok bool) {
	const stride, clearGap, longest = 4, 1 << 16, 1 << 36
	n, k, point := len(near), len(near[0]), bits+64
	fixed, rows := make([][]big.Int, n), make([][]float64, n)
	for i, row := range near {
		fixed[i], rows[i] = make([]big.Int, k), make([]float64, n+k)
		for j, x := range row {
			fixed[i][j].Quo(fixed[i][j].Lsh(x.Num(), uint(point)), x.Denom())
		}
		rows[i][i] = 1
	}
	var sum, term big.Int
	for weight, best := 0, 1.0; weight <= bits && best < clearGap; weight += stride {
		for _, row := range rows {
			if floats.Norm(row[:n], math.Inf(1)) > longest {
				return normals, normals != nil
			}
			for j := range k {
				sum.SetInt64(0)
				for i, v := range row[:n] {
					if v != 0 {
						sum.Add(&sum, term.Mul(term.SetInt64(int64(v)), &fixed[i][j]))
					}
				}
				scaled, _ := sum.Rsh(&sum, uint(point-weight-60)).Float64()
				row[n+j] = scaled * 0x1p-60
			}
		}
		squares, ok := reduceLattice(ctx, rows)
		if !ok {
			break
		}
		if gap := math.Sqrt(slices.Min(squares[n-k:]) / slices.Max(squares[:n-k])); gap > best {
			best, normals = gap, nil
			for _, row := range rows[:n-k] {
				normals = append(normals, slices.Clone(row[:n]))
			}
		}
	}
	return normals, normals != nil
}

// reduceLattice is the algorithm of Lenstra, Lenstra and Lovász, in binary64, for rows that are
// not far from reduced. It returns the squared lengths of their Gram–Schmidt vectors.
func reduceLattice(ctx context.Context, rows [][]float64) (squares []float64, ok bool) {
	n := len(rows)
	squares, orthogonal := make([]float64, n), make([][]float64, n)
	for i := range orthogonal {
		orthogonal[i] = make([]float64, len(rows[i]))
	}
	for k, steps := 0, 0; k < n; steps++ {
		if steps > 200*n*n || ctx.Err() != nil {
			return nil, false
		}
		for j := k - 1; j >= 0; j-- {
			if mu := floats.Dot(rows[k], orthogonal[j]) / squares[j]; math.Abs(mu) > 0.51 {
				floats.AddScaled(rows[k], -math.Round(mu), rows[j])
			}
		}
		copy(orthogonal[k], rows[k])
		mu := 0.0
		for j := range k {
			mu = floats.Dot(orthogonal[k], orthogonal[j]) / squares[j]
			floats.AddScaled(orthogonal[k], -mu, orthogonal[j])
		}
		if squares[k] = floats.Dot(orthogonal[k], orthogonal[k]); !(squares[k] > 0 && squares[k] < 1e300) {
			return nil, false
		}
		if k > 0 && squares[k] < (0.99-mu*mu)*squares[k-1] {
			rows[k-1], rows[k] = rows[k], rows[k-1]
			k--
		} else {
			k++
		}
	}
	return squares, true
}
