// Package echelon solves sparse homogeneous linear equations exactly.
package echelon

import (
	"context"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// Term is an entry of a sparse vector.
type Term struct {
	Index int
	Value sdp.Number
}

// Vector has exact entries that are not zero, by ascending index.
type Vector []Term

// Dot returns vᵀx.
func (v Vector) Dot(x []sdp.Number) (sum sdp.Number) {
	for _, t := range v {
		sum = sum.Add(t.Value.Mul(x[t.Index]))
	}
	return sum
}

// Quotient returns x/y, for exact numbers and y ≠ 0.
func Quotient(x, y sdp.Number) sdp.Number {
	if y.Equal(sdp.Float(1)) || y.Equal(sdp.Float(-1)) {
		return x.Mul(y)
	}
	return sdp.Rational(new(big.Rat).Quo(x.Rat(), y.Rat()))
}

// Sum adds up multiples of vectors whose indices are below a size.
type Sum struct {
	dense   []sdp.Number
	touched []int
}

// NewSum returns the empty sum.
func NewSum(size int) *Sum { return &Sum{dense: make([]sdp.Number, size)} }

// Add adds c·v. The entries of v may be in any order, and repeated.
func (s *Sum) Add(c sdp.Number, v Vector) {
	for _, t := range v {
		if s.dense[t.Index].IsZero() {
			s.touched = append(s.touched, t.Index)
		}
		s.dense[t.Index] = s.dense[t.Index].Add(c.Mul(t.Value))
	}
}

// Take returns the sum, and empties it.
func (s *Sum) Take() (v Vector) {
	slices.Sort(s.touched)
	for _, i := range s.touched {
		if !s.dense[i].IsZero() {
			v, s.dense[i] = append(v, Term{i, s.dense[i]}), sdp.Number{}
		}
	}
	s.touched = s.touched[:0]
	return v
}

// System holds equations vᵀx = 0. Each is solved for its last unknown, which is its pivot.
// After a method has failed, with the error of its context, the system is of no further use.
type System struct {
	solved []Vector // x[i] = solved[i]ᵀx, in earlier unknowns
	pivot  []bool
	sum    *Sum
}

// New returns the system of no equations in the given number of unknowns.
func New(unknowns int) *System {
	return &System{make([]Vector, unknowns), make([]bool, unknowns), NewSum(unknowns)}
}

// Add adds the equation vᵀx = 0, and reports whether it is independent of the earlier ones.
func (s *System) Add(ctx context.Context, v Vector) (bool, error) {
	if len(v) == 0 {
		return false, nil
	}
	s.sum.Add(sdp.Float(1), v)
	for i, least := v[len(v)-1].Index, v[0].Index; i >= least; i-- {
		c := s.sum.dense[i]
		if c.IsZero() {
			continue
		}
		if err := limit.Err(ctx); err != nil {
			return false, err
		}
		if s.sum.dense[i] = (sdp.Number{}); !s.pivot[i] {
			s.solved[i], s.pivot[i] = s.sum.Take(), true
			factor := Quotient(sdp.Float(-1), c)
			for k, t := range s.solved[i] {
				s.solved[i][k].Value = t.Value.Mul(factor)
			}
			return true, nil
		}
		if s.sum.Add(c, s.solved[i]); len(s.solved[i]) > 0 {
			least = min(least, s.solved[i][0].Index)
		}
	}
	s.sum.Take()
	return false, nil
}

// Eliminate returns the system of some equations.
func Eliminate(ctx context.Context, unknowns int, equations []Vector) (*System, error) {
	s := New(unknowns)
	for _, v := range equations {
		if _, err := s.Add(ctx, v); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// IsPivot reports whether the equations determine unknown i from earlier ones.
func (s *System) IsPivot(i int) bool { return s.pivot[i] }

// Solve overwrites the pivots in x so that every equation holds.
func (s *System) Solve(x []sdp.Number) {
	for i, pivot := range s.pivot {
		if pivot {
			x[i] = s.solved[i].Dot(x)
		}
	}
}

// Basis returns the rows of a matrix B, and the unknowns that are no pivots. The
// solutions are the x with x = B·x[kept].
func (s *System) Basis(ctx context.Context) (rows []Vector, kept []int, err error) {
	rows = make([]Vector, len(s.pivot))
	for i, pivot := range s.pivot {
		if !pivot {
			rows[i], kept = Vector{{len(kept), sdp.Float(1)}}, append(kept, i)
			continue
		}
		for _, t := range s.solved[i] {
			if err := limit.Err(ctx); err != nil {
				return nil, nil, err
			}
			s.sum.Add(t.Value, rows[t.Index])
		}
		rows[i] = s.sum.Take()
	}
	return rows, kept, nil
}
