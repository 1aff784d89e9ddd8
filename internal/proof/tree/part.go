package tree

import (
	"context"
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// Literal is the statement that a variable has a value: twice the variable, plus the value.
type Literal int

// One returns the statement that a variable is 1.
func One(variable int) Literal { return Literal(2*variable + 1) }

// Not returns the opposite statement.
func (l Literal) Not() Literal { return l ^ 1 }

// Variable returns the variable of which l speaks.
func (l Literal) Variable() int { return int(l / 2) }

// Value returns 0 or 1.
func (l Literal) Value() int { return int(l % 2) }

// Part is the set of the solutions of which certain literals and limits hold. It is
// immutable, and the zero value holds all solutions.
type Part struct{ bits, limits string }

// Assumes reports whether l is one of those literals.
func (p Part) Assumes(l Literal) bool { return int(l/8) < len(p.bits) && p.bits[l/8]>>(l%8)&1 == 1 }

// Free reports whether p assumes nothing about a variable.
func (p Part) Free(variable int) bool {
	return !p.Assumes(One(variable)) && !p.Assumes(One(variable).Not())
}

// With returns the part in which some more literals hold.
func (p Part) With(more ...Literal) Part {
	bits := []byte(p.bits)
	for _, l := range more {
		bits = append(bits, make([]byte, max(0, int(l/8)+1-len(bits)))...)
		bits[l/8] |= 1 << (l % 8)
	}
	return Part{string(bits), p.limits}
}

// Literals returns what p assumes, in ascending order.
func (p Part) Literals() (all []Literal) {
	for l := range Literal(8 * len(p.bits)) {
		if p.Assumes(l) {
			all = append(all, l)
		}
	}
	return all
}

// Bound says that every solution in a part costs at least Lower. Its numbers are
// exact or infinite.
type Bound struct {
	Lower sdp.Number
	// Given, if not nil, returns a lower bound for those solutions in the part of
	// which a literal holds. It is safe for concurrent use.
	Given func(Literal) sdp.Number
	// Version, if above 1, is the first version of the certificate that can hold the witness.
	Version int
}

// Prover is what a tree needs to know about a problem. It is safe for concurrent use.
type Prover interface {
	// Variables returns their number. Literals are about those that are 0 or 1, and limits about the others.
	Variables() int
	// Longest returns the most bytes in a witness or in a list of symmetries.
	Longest() int
	// Bound returns what a witness proves about a part. It may ignore limits, which only make that smaller.
	Bound(ctx context.Context, p Part, witness []byte) (Bound, error)
	// Symmetries returns a permutation g of the literals for each symmetry in data.
	// It fails unless each comes with a map f of the part onto itself that keeps
	// the cost, such that l holds of x exactly if g[l] holds of f(x).
	Symmetries(ctx context.Context, p Part, data []byte) ([][]Literal, error)
}

// Below reports whether x < y, for exact numbers or infinities.
func Below(x, y sdp.Number) bool {
	a, aTail, aErr := x.Parts()
	b, bTail, bErr := y.Parts()
	switch {
	case !x.Finite() && !y.Finite(), aTail == 0 && aErr == 0 && bTail == 0 && bErr == 0:
		return a < b
	case !x.Finite():
		return a < 0
	case !y.Finite():
		return b > 0
	}
	return new(big.Rat).Sub(x.Rat(), y.Rat()).Sign() < 0
}

// Least returns the lesser of two exact numbers or infinities.
func Least(x, y sdp.Number) sdp.Number {
	if Below(y, x) {
		return y
	}
	return x
}

// Greatest returns the greater of two exact numbers or infinities.
func Greatest(x, y sdp.Number) sdp.Number {
	if Below(x, y) {
		return y
	}
	return x
}

// Infinity returns +Inf for a sign of 1, and -Inf for −1.
func Infinity(sign int) sdp.Number { return sdp.Float(math.Inf(sign)) }

// Orbit returns l, and all that products of some permutations map it to.
func Orbit(l Literal, generators [][]Literal) []Literal {
	orbit, seen := []Literal{l}, map[Literal]bool{l: true}
	for i := 0; i < len(orbit); i++ {
		for _, g := range generators {
			if image := g[orbit[i]]; !seen[image] {
				orbit, seen[image] = append(orbit, image), true
			}
		}
	}
	return orbit
}
