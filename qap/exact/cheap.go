package exact

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// gilmoreLawler returns the value of that bound, twice.
func (q *instance) gilmoreLawler(ctx context.Context) (lower, upper *big.Rat, err error) {
	least := leastProducts(q.a, q.b)
	value, err := q.leastAllowed(ctx, func(i, k int) *big.Int { return add(least(i, k), q.linear[i][k]) })
	if err != nil {
		return nil, nil, err
	}
	return fraction(value, whole(1)), fraction(value, whole(1)), nil
}

// leastProducts gives the product of row i of a and row k of b, without their
// diagonals, sorted in opposite orders.
func leastProducts(a, b matrix) func(i, k int) *big.Int {
	sorted := func(m matrix, sign int) (rows matrix) {
		for i, row := range m {
			row = slices.Delete(slices.Clone(row), i, i+1)
			slices.SortFunc(row, func(x, y *big.Int) int { return sign * x.Cmp(y) })
			rows = append(rows, row)
		}
		return rows
	}
	rising, falling := sorted(a, 1), sorted(b, -1)
	return func(i, k int) *big.Int { return dot(rising[i], falling[k]) }
}

// eigenvalue encloses the projected eigenvalue bound. It works with A ± Aᵀ and
// B ± Bᵀ, which multiplies the quadratic terms by 4.
func (q *instance) eigenvalue(ctx context.Context, vectors [2][]float64) (lower, upper *big.Rat, err error) {
	var spectra [2][][2]*big.Rat
	var rowSums [2][]*big.Int
	for side, m := range []matrix{q.a.folded(add), q.b.folded(add)} {
		if spectra[side], err = spectrum(ctx, m, vectors[side]); err != nil {
			return nil, nil, err
		}
		for _, row := range m {
			rowSums[side] = append(rowSums[side], sum(row))
		}
	}
	n, skew := whole(q.n), leastProducts(q.a.folded(sub), q.b.folded(sub))
	linear, err := q.leastAllowed(ctx, func(i, k int) *big.Int { // times 4n
		return add(mul(whole(2), mul(rowSums[0][i], rowSums[1][k])), mul(n, add(skew(i, k), mul(whole(4), q.linear[i][k]))))
	})
	if err != nil {
		return nil, nil, err
	}
	lower = fraction(sub(mul(linear, n), mul(sum(rowSums[0]), sum(rowSums[1]))), mul(n, n))
	upper = new(big.Rat).Set(lower)
	for r, x := range spectra[0] {
		product := hull(x, spectra[1][q.n-2-r], (*big.Rat).Mul)
		lower.Add(lower, product[0])
		upper.Add(upper, product[1])
	}
	return lower.Quo(lower, big.NewRat(4, 1)), upper.Quo(upper, big.NewRat(4, 1)), nil
}

// hull returns the least and the greatest result of op on the ends of two intervals.
func hull(x, y [2]*big.Rat, op func(z, x, y *big.Rat) *big.Rat) [2]*big.Rat {
	var corners []*big.Rat
	for k := range 4 {
		corners = append(corners, op(new(big.Rat), x[k/2], y[k%2]))
	}
	return [2]*big.Rat{slices.MinFunc(corners, (*big.Rat).Cmp), slices.MaxFunc(corners, (*big.Rat).Cmp)}
}

// spectrum encloses the ascending eigenvalues of a symmetric matrix M on the
// complement of e, given n − 1 approximate eigenvectors.
//
// Let the rows of X be those, rounded and made exactly orthogonal to e. Let XMXᵀ
// be within φ of its diagonal D, and XXᵀ within δ < s of sI, in the norm of the
// largest row sum. By the theorems of Weyl and Ostrowski, the k-th eigenvalue is
// in (Dₖ ± φ)/(s ± δ), where D is sorted.
func spectrum(ctx context.Context, m matrix, vectors []float64) (values [][2]*big.Rat, err error) {
	const bits = 56
	n := len(m)
	var x matrix
	for vector := range slices.Chunk(vectors, n) {
		var row []*big.Int
		for _, v := range vector {
			row = append(row, truncated(v, bits))
		}
		row[0] = sub(row[0], sum(row))
		x = append(x, row)
	}
	if exponent(vectors) > 1 {
		return nil, errors.New("its eigenvectors are too long")
	}
	image, err := timesTranspose(ctx, x, m)
	if err != nil {
		return nil, err
	}
	form, errForm := timesTranspose(ctx, image, x)
	gram, errGram := timesTranspose(ctx, x, x)
	if err = errors.Join(errForm, errGram); err != nil {
		return nil, err
	}
	s := new(big.Int).Lsh(whole(1), 2*bits)
	var diagonal []*big.Int
	for k := range x {
		diagonal = append(diagonal, form[k][k])
		form[k][k], gram[k][k] = new(big.Int), sub(gram[k][k], s)
	}
	phi, delta := form.norm(), gram.norm()
	if delta.Cmp(s) >= 0 {
		return nil, errors.New("its eigenvectors are far from orthonormal")
	}
	around := func(centre, radius *big.Int) [2]*big.Rat {
		return [2]*big.Rat{new(big.Rat).SetInt(sub(centre, radius)), new(big.Rat).SetInt(add(centre, radius))}
	}
	slices.SortFunc(diagonal, (*big.Int).Cmp)
	for _, d := range diagonal {
		values = append(values, hull(around(d, phi), around(s, delta), (*big.Rat).Quo))
	}
	return values, nil
}

func timesTranspose(ctx context.Context, x, y matrix) (matrix, error) {
	return build(ctx, len(x), len(y), func(i, j int) *big.Int { return dot(x[i], y[j]) })
}

// norm returns the largest sum of the magnitudes in a row.
func (m matrix) norm() *big.Int {
	largest := new(big.Int)
	for _, row := range m {
		total := new(big.Int)
		for _, v := range row {
			total.Add(total, new(big.Int).Abs(v))
		}
		if total.Cmp(largest) > 0 {
			largest = total
		}
	}
	return largest
}
