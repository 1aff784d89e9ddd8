package surebound

import (
	"context"
	"errors"
	"io"
	"math/big"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/sdp"
)

// Algebraic is a real algebraic number, such as 4/9 or 3 − 2√3. It is immutable.
// [ParseAlgebraic] and results give one; the zero value is not a number.
type Algebraic algebraic.Real

// ParseAlgebraic returns the exact value of a decimal, a fraction, or an expression with
// one square root, such as "(11 - 5*sqrt(5))/2".
func ParseAlgebraic(text string) (*Algebraic, error) {
	x, err := algebraic.Parse(text)
	return (*Algebraic)(x), err
}

func (a *Algebraic) real() *algebraic.Real { return (*algebraic.Real)(a) }

// String returns a fraction, an expression with a square root, or a description of a root.
func (a *Algebraic) String() string { return a.real().String() }

// Polynomial returns the integer coefficients of a polynomial with the root a, from the
// constant term up, with no common factor and the last one positive. It is the minimal
// polynomial, unless a comes from another program's certificate with a reducible one.
func (a *Algebraic) Polynomial() []*big.Int { return a.real().Polynomial() }

// Rat returns a if it is rational, and otherwise nil.
func (a *Algebraic) Rat() *big.Rat { return a.real().Rat() }

// Judge gives the verdict on the claim that the optimal value of the sides in HoldsFor
// is from least to most, both included. A nil end claims nothing. It compares exactly.
func (r *Result) Judge(least, most *Algebraic) Verdict {
	if r.proved == nil {
		return Undecided
	}
	return Verdict(r.proved.Judge(r.HoldsFor, least.real(), most.real()))
}

// ExactSides returns the sides of which WriteExactSolution has a point. A replay has none.
func (r *Result) ExactSides() sdp.Side {
	if r.exact == nil {
		return 0
	}
	return r.exact.Sides()
}

// WriteExactSolution writes the exactly feasible points in CSDP's layout, as fractions
// or as polynomials in the generator of a number field.
func (r *Result) WriteExactSolution(ctx context.Context, w io.Writer) error {
	if r.exact == nil {
		return errors.New("the result holds no exact point")
	}
	return r.exact.Write(ctx, w)
}
