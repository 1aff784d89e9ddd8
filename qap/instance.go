package qap

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/surebound/surebound/sdp"
)

const (
	// MaxSize is the largest number of facilities.
	MaxSize = 4096
	// The magnitude of an entry that is not zero lies between these.
	minEntry, maxEntry = 1e-100, 1e100
)

// Instance is a quadratic assignment problem. It is immutable.
type Instance struct {
	n            int
	a, b, c      []sdp.Number // by rows; c may be nil
	lattice      func() lattice
	restrictions []Restriction
	allowed      []bool // nil if nothing is restricted
}

// New returns the instance with the given square matrices of exact numbers. c may
// be nil. An entry is 0, or has a magnitude from 1e-100 to 1e100.
func New(a, b, c [][]sdp.Number) (*Instance, error) {
	n := len(a)
	if err := checkSize(n); err != nil {
		return nil, err
	}
	matrices := [][][]sdp.Number{a, b}
	if c != nil {
		matrices = append(matrices, c)
	}
	var entries []sdp.Number
	for m, rows := range matrices {
		if len(rows) != n || slices.ContainsFunc(rows, func(row []sdp.Number) bool { return len(row) != n }) {
			return nil, fmt.Errorf("matrix %c is not %d×%d", 'A'+m, n, n)
		}
		for k, v := range slices.Concat(rows...) {
			if err := checkEntry(v); err != nil {
				return nil, fmt.Errorf("matrix %c, row %d, column %d: %w", 'A'+m, k/n+1, k%n+1, err)
			}
			entries = append(entries, v)
		}
	}
	return fromEntries(n, entries), nil
}

// fromEntries keeps entries, which holds two or three matrices.
func fromEntries(n int, entries []sdp.Number) *Instance {
	q := &Instance{n: n, a: entries[:n*n], b: entries[n*n : 2*n*n]}
	if len(entries) > 2*n*n {
		q.c = entries[2*n*n:]
	}
	q.lattice = sync.OnceValue(q.costLattice)
	return q
}

func checkSize(n int) error {
	if n < 1 || n > MaxSize {
		return fmt.Errorf("size %d is not between 1 and %d", n, MaxSize)
	}
	return nil
}

func checkEntry(v sdp.Number) error {
	switch {
	case !v.Exact():
		return errors.New("the entry is not an exact, finite number")
	case math.Abs(v.Float64()) > maxEntry || math.Abs(v.Float64()) < minEntry && !v.IsZero():
		return fmt.Errorf("the entry's magnitude is not between %g and %g", minEntry, maxEntry)
	}
	return nil
}

// Size returns the number of facilities.
func (q *Instance) Size() int { return q.n }

// A returns the entry of the first matrix for facilities i and j.
func (q *Instance) A(i, j int) sdp.Number { return q.a[i*q.n+j] }

// B returns the entry of the second matrix for locations k and l.
func (q *Instance) B(k, l int) sdp.Number { return q.b[k*q.n+l] }

// C returns the linear cost of facility i at location k.
func (q *Instance) C(i, k int) sdp.Number {
	if q.c == nil {
		return sdp.Number{}
	}
	return q.c[i*q.n+k]
}

// Linear returns A[i][i]·B[k][k] + C[i][k], all that facility i costs at
// location k wherever the others are.
func (q *Instance) Linear(i, k int) sdp.Number { return q.A(i, i).Mul(q.B(k, k)).Add(q.C(i, k)) }

// Cost returns the exact cost of placing each facility i at location p[i]. It
// fails unless p is a permutation that obeys the restrictions.
func (q *Instance) Cost(p []int) (sdp.Number, error) {
	if err := checkPermutation(p, q.n); err != nil {
		return sdp.Number{}, err
	}
	for _, r := range q.restrictions {
		if (p[r.Facility] == r.Location) == r.Forbid {
			return sdp.Number{}, fmt.Errorf("the permutation breaks the restriction that %v", r)
		}
	}
	return q.cost(p), nil
}

func (q *Instance) cost(p []int) (sum sdp.Number) {
	for i, k := range p {
		sum = sum.Add(q.C(i, k))
		for j, l := range p {
			sum = sum.Add(q.A(i, j).Mul(q.B(k, l)))
		}
	}
	return sum
}

func checkPermutation(p []int, n int) error {
	if len(p) != n {
		return fmt.Errorf("the permutation has %d entries, but the instance has size %d", len(p), n)
	}
	used := make([]bool, n)
	for i, k := range p {
		if k < 0 || k >= n {
			return fmt.Errorf("entry %d of the permutation is out of range", i+1)
		}
		if used[k] {
			return fmt.Errorf("entry %d of the permutation repeats an earlier one", i+1)
		}
		used[k] = true
	}
	return nil
}
