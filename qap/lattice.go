package qap

import (
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// lattice is the set of numbers origin + k·step, for integers k.
type lattice struct{ origin, step *big.Rat }

// RoundUp returns a number r such that every permutation that costs at least x
// costs at least r. All costs lie on a lattice, and r is its first point from x
// on: with symmetric integer matrices and no linear term, an even integer at
// the least. If the lattice is a single point, r is that point; otherwise r is x
// if x is not an exact, finite number.
func (q *Instance) RoundUp(x sdp.Number) sdp.Number {
	l := q.lattice()
	if l.step.Sign() == 0 {
		return sdp.Rational(l.origin)
	}
	if !x.Exact() {
		return x
	}
	r := x.Rat()
	r.Quo(r.Sub(l.origin, r), l.step)
	r.SetInt(new(big.Int).Div(r.Num(), r.Denom())) // the floor, as the divisor is positive
	return sdp.Rational(r.Sub(l.origin, r.Mul(r, l.step)))
}

// costLattice returns a lattice that holds the cost of every permutation.
//
// Adding a constant to the off-diagonal entries of A or B, or to a row or a
// column of the linear costs, moves all costs alike, so only differences count.
// If B is symmetric the quadratic part is Σ_{i<j} (Aᵢⱼ + Aⱼᵢ)·B[p(i)][p(j)], and
// likewise if A is.
func (q *Instance) costLattice() lattice {
	n := q.n
	foldA := symmetric(n, q.B)
	foldB := !foldA && symmetric(n, q.A)
	var step divisor
	step.include(offDiagonalStep(n, q.A, foldA).Mul(offDiagonalStep(n, q.B, foldB)))
	identity := make([]int, n)
	for i := range n {
		identity[i] = i
		rowShift := q.Linear(i, 0).Sub(q.Linear(0, 0))
		for k := range n {
			step.include(q.Linear(i, k).Sub(q.Linear(0, k)).Sub(rowShift))
		}
	}
	return lattice{q.cost(identity).Rat(), &step.value}
}

func symmetric(n int, m func(i, j int) sdp.Number) bool {
	for i := range n {
		for j := range i {
			if !m(i, j).Equal(m(j, i)) {
				return false
			}
		}
	}
	return true
}

// offDiagonalStep returns the greatest common divisor of the differences between
// the off-diagonal entries of M, or of M + Mᵀ if fold is set.
func offDiagonalStep(n int, m func(i, j int) sdp.Number, fold bool) sdp.Number {
	entry := m
	if fold {
		entry = func(i, j int) sdp.Number { return m(i, j).Add(m(j, i)) }
	}
	var step divisor
	for i := range n {
		for j := range n {
			if i != j {
				step.include(entry(i, j).Sub(entry(0, 1)))
			}
		}
	}
	return sdp.Rational(&step.value)
}

// divisor is the greatest rational of which all the numbers included are integer multiples.
type divisor struct {
	value big.Rat
	short float64 // value if that is a binary64 number, or else 0
}

func (d *divisor) include(x sdp.Number) {
	// math.Mod is exact, and NaN for a modulus of 0.
	if head, tail, err := x.Parts(); x.IsZero() || tail == 0 && err == 0 && math.Mod(head, d.short) == 0 {
		return
	}
	r := x.Rat()
	left, right := new(big.Int).Mul(r.Num(), d.value.Denom()), new(big.Int).Mul(d.value.Num(), r.Denom())
	d.value.SetFrac(left.GCD(nil, nil, left, right), right.Mul(r.Denom(), d.value.Denom()))
	d.short = 0
	if head, tail, err := sdp.Rational(&d.value).Parts(); tail == 0 && err == 0 {
		d.short = head
	}
}
