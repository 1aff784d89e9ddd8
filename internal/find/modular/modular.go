// Package modular finds exact linear dependencies among sparse rational vectors,
// by elimination modulo primes and rational reconstruction. It is a finder: its
// answers are almost surely right, and a prover checks them.
package modular

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

const (
	// maxPrimes bounds the size of the coefficients, to about 30 bits a prime.
	maxPrimes = 1024
	// maxWork bounds their number times the square of that size, which is what any
	// later arithmetic with them costs.
	maxWork = 1 << 25
)

type matrix struct {
	rows   [][]entry
	order  []int // of the rows that may take part in a dependency, sparsest first
	counts []int // of the rows that use each column
}

type entry struct {
	index int32
	value *big.Rat
}

// Dependencies expresses as many rows as possible by the others, preferring to
// keep sparse ones. Intervals count as their centres. The result is sorted by row.
func Dependencies(ctx context.Context, rows [][]gram.Term) ([]witness.Dependency, error) {
	m := newMatrix(rows)
	var lifted []map[int32]*big.Int // each dependent row's coefficients, modulo modulus
	modulus, used := big.NewInt(1), 0
	f := field{p: 1 << 62}
	for range maxPrimes {
		f = fieldBelow(f.p)
		combinations, ok := m.eliminate(ctx, f)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !ok {
			continue
		}
		if !samePattern(lifted, combinations) { // the first prime, or an unlucky one before or now
			lifted, used = make([]map[int32]*big.Int, len(rows)), 0
			modulus.SetInt64(1)
		}
		lift(lifted, modulus, combinations, f)
		if used++; used&(used-1) == 0 {
			if found, ok := reconstructAll(ctx, lifted, modulus); ok {
				return found, nil
			}
			terms := 0
			for _, combination := range combinations {
				terms += len(combination)
			}
			if used >= 4 && terms*4*used*used > maxWork {
				break
			}
		}
	}
	return nil, errors.New("the dependencies have coefficients that are too long")
}

// newMatrix sets aside the rows that have a column to themselves, repeatedly.
func newMatrix(rows [][]gram.Term) *matrix {
	m := &matrix{rows: make([][]entry, len(rows))}
	for i, row := range rows {
		m.order = append(m.order, i)
		for _, t := range row {
			for len(m.counts) <= t.Unknown {
				m.counts = append(m.counts, 0)
			}
			m.counts[t.Unknown]++
		}
	}
	for before := -1; before != len(m.order); {
		before = len(m.order)
		m.order = slices.DeleteFunc(m.order, func(i int) bool {
			alone := slices.ContainsFunc(rows[i], func(t gram.Term) bool { return m.counts[t.Unknown] == 1 && t.Value.Sign() != 0 })
			for k := 0; alone && k < len(rows[i]); k++ {
				m.counts[rows[i][k].Unknown]--
			}
			return alone
		})
	}
	slices.SortStableFunc(m.order, func(i, j int) int { return cmp.Compare(len(rows[i]), len(rows[j])) })
	var last sdp.Number // a run of identical values shares one fraction
	fraction := new(big.Rat)
	for _, i := range m.order {
		m.rows[i] = make([]entry, len(rows[i]))
		for k, t := range rows[i] {
			if t.Value != last {
				last, fraction = t.Value, t.Value.Rat()
			}
			m.rows[i][k] = entry{int32(t.Unknown), fraction}
		}
	}
	return m
}

func samePattern(lifted []map[int32]*big.Int, combinations [][]residue) bool {
	return lifted != nil && slices.EqualFunc(lifted, combinations, func(a map[int32]*big.Int, b []residue) bool { return (a == nil) == (b == nil) })
}

// lift extends the coefficients and the modulus by one prime.
func lift(lifted []map[int32]*big.Int, modulus *big.Int, combinations [][]residue, f field) {
	inverse := f.inverse(f.fromInt(modulus))
	var step big.Int
	for i, combination := range combinations {
		if combination == nil {
			continue
		}
		if lifted[i] == nil {
			lifted[i] = map[int32]*big.Int{}
		}
		values := make(map[int32]uint64, len(combination))
		for _, e := range combination {
			if values[e.index] = e.value; lifted[i][e.index] == nil {
				lifted[i][e.index] = new(big.Int)
			}
		}
		for index, x := range lifted[i] {
			step.SetUint64(f.plain(f.mul(f.sub(values[index], f.fromInt(x)), inverse)))
			x.Add(x, step.Mul(&step, modulus))
		}
	}
	modulus.Mul(modulus, step.SetUint64(f.p))
}

func reconstructAll(ctx context.Context, lifted []map[int32]*big.Int, modulus *big.Int) (found []witness.Dependency, ok bool) {
	for i, coefficients := range lifted {
		if coefficients == nil {
			continue
		}
		d := witness.Dependency{Index: i}
		for _, index := range slices.Sorted(maps.Keys(coefficients)) {
			value := reconstruct(coefficients[index], modulus)
			if value == nil || ctx.Err() != nil {
				return nil, false
			}
			d.Terms = append(d.Terms, witness.Term{Index: int(index), Value: sdp.Rational(value)})
		}
		found = append(found, d)
	}
	return found, true
}

// NullVector returns the exact u with Σ uᵢ·rows[i] = 0 that agrees with near on the dependent rows.
func NullVector(dependencies []witness.Dependency, near []sdp.Number) []sdp.Number {
	u := make([]sdp.Number, len(near))
	for _, d := range dependencies {
		u[d.Index] = near[d.Index]
		for _, t := range d.Terms {
			u[t.Index] = u[t.Index].Sub(t.Value.Mul(near[d.Index]))
		}
	}
	return u
}
