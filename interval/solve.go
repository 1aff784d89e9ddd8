package interval

import (
	"fmt"
	"slices"

	"github.com/surebound/surebound/internal/num/round"
)

var (
	errUnbounded = fmt.Errorf("%w: an entry is empty, unbounded or NaN", ErrNotProved)
	errRank      = fmt.Errorf("%w: the matrix is rank deficient or ill-conditioned, or its radii are too large", ErrNotProved)
)

// Solve proves that every A in a has full row rank, and returns a box that
// contains, for every such A and every right side in b, the solution of Ax = b
// of least Euclidean norm. For a square matrix that is the only solution.
//
// The error wraps [ErrShape] if a has more rows than columns or b does not fit,
// and [ErrNotProved] if an entry is unbounded or the proof fails.
func Solve(a *Matrix, b Vector) (Vector, error) {
	if err := b.checkLength(a.rows); err != nil {
		return nil, err
	}
	switch {
	case a.rows > a.cols:
		return nil, fmt.Errorf("%w: %d equations in %d unknowns", ErrShape, a.rows, a.cols)
	case !a.isBounded() || !b.isBounded():
		return nil, errUnbounded
	case a.rows == 0:
		return make(Vector, a.cols), nil
	}
	solve := solveSquare
	if a.rows < a.cols {
		solve = solveUnderdetermined
	}
	x, ok := solve(a, b)
	switch {
	case !ok:
		return nil, errRank
	case !x.isBounded():
		return nil, fmt.Errorf("%w: the enclosure overflows", ErrNotProved)
	}
	return x, nil
}

func (v Vector) isBounded() bool {
	return !slices.ContainsFunc(v, func(x Interval) bool { return !x.IsBounded() })
}

// solveSquare encloses A⁻¹b.
//
// For any R and x̃, the error e = x − x̃ satisfies e = z + (I − RA)e with
// z = R(b − Ax̃). Let |I − RA| ≤ C. If |z| + Cy < y for some y > 0, then C has
// spectral radius below 1, so A is regular, |e| ≤ y and e ∈ z ± Cy (Rump).
func solveSquare(a *Matrix, b Vector) (Vector, bool) {
	r, ok := approximateInverse(a)
	if !ok {
		return nil, false
	}
	x := points(refinedSolution(a, r, b))
	z := r.mulVec(a.mulAdd(-1, x, b))
	c := &Matrix{rows: a.rows, cols: a.cols, mid: r.mul(a).subtractIdentity().magnitudes()}
	spread, ok := contract(c, z.numbers(Interval.Mag))
	if !ok {
		return nil, false
	}
	return makeVector(len(x), func(i int) Interval { return x[i].Add(z[i].Add(FromMidRad(0, spread[i]))) }), true
}

// contract proves that C ≥ 0 has spectral radius below 1, and bounds Ce for
// every e ≥ 0 with e ≤ z + Ce.
func contract(c *Matrix, z []float64) (spread []float64, ok bool) {
	const searches, tightenings, inflation, least = 50, 3, 1 + 1.0/16, 0x1p-1022
	y := slices.Clone(z)
	// step replaces y by z + Cy, and reports whether all of it decreased.
	step := func() bool {
		spread = c.mulVec(points(y)).numbers(Interval.Sup)
		decreased := true
		for i, old := range y {
			y[i] = round.AddUp(z[i], spread[i])
			decreased = decreased && y[i] < old
		}
		return decreased
	}
	for k := 0; k < searches && !ok && allFinite(y); k++ {
		for i := range y {
			y[i] = y[i]*inflation + least
		}
		ok = step()
	}
	if !ok {
		return nil, false
	}
	if largest(z) == 0 {
		return z, true
	}
	for range tightenings {
		step()
	}
	return spread, true
}

// solveUnderdetermined encloses A⁺b.
//
// For any P let B = PA. If BBᵀ is regular, A has full row rank and
// A⁺ = Bᵀ(BBᵀ)⁻¹P. For any x̃ and w, with v = Aᵀw − x̃, it follows that
// A⁺b = x̃ + v + Bᵀ(BBᵀ)⁻¹(P(b − Ax̃) − Bv). P is chosen to make BBᵀ close to I,
// so the condition number is not squared.
func solveUnderdetermined(a *Matrix, b Vector) (Vector, bool) {
	p, ok := approximateOrthonormalizer(a)
	if !ok {
		return nil, false
	}
	mid := func(v Vector) Vector { return points(v.numbers(Interval.Mid)) }
	pa, at := p.mul(a), a.T()
	pat := pa.T()
	w := mid(p.T().mulVec(mid(p.mulVec(b))))
	x := mid(at.mulVec(w))
	v := at.mulAdd(1, w, x.Scale(Point(-1)))
	d, err := Solve(pa.mul(pat), pa.mulAdd(-1, v, p.mulVec(a.mulAdd(-1, x, b))))
	if err != nil {
		return nil, false
	}
	return x.add(pat.mulAdd(1, d, v)), true
}
