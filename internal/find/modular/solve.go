package modular

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// Entry is a nonzero coefficient of a column.
type Entry struct {
	Row   int
	Value *big.Rat
}

// ErrInconsistent reports equations that have no solution.
var ErrInconsistent = errors.New("the equations have no solution")

var errTooLong = errors.New("the solution has coefficients that are too long")

// maxLifts bounds the size of a solution, to about 30 bits a lift.
const maxLifts = 1 << 13

// System is linear equations with rational coefficients, to be solved for several right
// sides, with few unknowns and those as early in a given order as possible.
type System struct {
	f       field
	scales  []*big.Int   // that make each row integer
	columns [][]integer  // scaled
	order   []int        // of the columns not yet looked at
	basis   []eliminated // in the order in which they were found
}

type integer struct {
	row   int
	value *big.Int
}

// eliminated is an independent column. Modulo the prime it is Σ multipliers·(earlier
// vectors) + vector/scale, and vector[row] is 1.
type eliminated struct {
	column, row         int
	vector, multipliers []residue
	scale               uint64
}

// NewSystem returns the system with the given columns, each with a row at most once.
func NewSystem(rows int, columns [][]Entry, order []int) *System {
	s := &System{f: fieldBelow(firstLimit), scales: make([]*big.Int, rows), columns: make([][]integer, len(columns)), order: order}
	for i := range s.scales {
		s.scales[i] = big.NewInt(1)
	}
	for _, column := range columns {
		for _, e := range column {
			include(s.scales[e.Row], e.Value.Denom())
		}
	}
	for j, column := range columns {
		for _, e := range column {
			value := new(big.Int).Quo(s.scales[e.Row], e.Value.Denom())
			s.columns[j] = append(s.columns[j], integer{e.Row, value.Mul(value, e.Value.Num())})
		}
	}
	return s
}

// include makes multiple a multiple of n, by the least factor.
func include(multiple, n *big.Int) {
	if new(big.Int).Rem(multiple, n).Sign() != 0 {
		common := new(big.Int).GCD(nil, nil, multiple, n)
		multiple.Mul(multiple, common.Quo(n, common))
	}
}

// reduce subtracts from v its multiples of the basis from the given place on, and returns them.
func (s *System) reduce(v []uint64, from int) (multipliers []residue) {
	for k := from; k < len(s.basis); k++ {
		if factor := v[s.basis[k].row]; factor != 0 {
			multipliers = append(multipliers, residue{int32(k), factor})
			for _, e := range s.basis[k].vector {
				v[e.index] = s.f.sub(v[e.index], s.f.mul(factor, e.value))
			}
		}
	}
	return multipliers
}

func nonzero(x uint64) bool { return x != 0 }

// advance takes the next column into the basis, unless it depends on those before.
func (s *System) advance() {
	v := make([]uint64, len(s.scales))
	for _, e := range s.columns[s.order[0]] {
		v[e.row] = s.f.fromInt(e.value)
	}
	next := eliminated{column: s.order[0], multipliers: s.reduce(v, 0), row: slices.IndexFunc(v, nonzero)}
	if s.order = s.order[1:]; next.row < 0 {
		return
	}
	next.scale = s.f.inverse(v[next.row])
	for i, x := range v {
		if x != 0 {
			next.vector = append(next.vector, residue{int32(i), s.f.mul(x, next.scale)})
		}
	}
	s.basis = append(s.basis, next)
}

// span extends the basis until it spans the right side, modulo the prime.
func (s *System) span(ctx context.Context, right []uint64) error {
	for s.reduce(right, 0); slices.ContainsFunc(right, nonzero); {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(s.order) == 0 {
			return ErrInconsistent
		}
		known := len(s.basis)
		s.advance()
		s.reduce(right, known)
	}
	return nil
}

// Independent returns the columns that do not depend on those before them in the order.
func (s *System) Independent(ctx context.Context) (columns []int, err error) {
	for len(s.order) > 0 && len(s.basis) < len(s.scales) && ctx.Err() == nil {
		s.advance()
	}
	for _, b := range s.basis {
		columns = append(columns, b.column)
	}
	return columns, ctx.Err()
}

// Unique reports whether every column has been found independent, so that there is no other solution.
func (s *System) Unique() bool { return len(s.basis) == len(s.columns) }

// Solve returns the nonzero unknowns of a solution, by Dixon's p-adic lifting.
func (s *System) Solve(ctx context.Context, right []*big.Rat) (map[int]*big.Rat, error) {
	den, rest, v := big.NewInt(1), make([]*big.Int, len(right)), make([]uint64, len(right))
	for _, x := range right {
		include(den, x.Denom())
	}
	for i, x := range right {
		rest[i] = new(big.Int).Quo(den, x.Denom())
		v[i] = s.f.fromInt(rest[i].Mul(rest[i].Mul(rest[i], x.Num()), s.scales[i]))
	}
	if err := s.span(ctx, v); err != nil {
		return nil, err
	}
	prime, modulus, lifted := new(big.Int).SetUint64(s.f.p), big.NewInt(1), make([]big.Int, len(s.basis))
	var digit, product big.Int
	for lift, nextTry := 1, 2; lift <= maxLifts; lift++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i, x := range rest {
			v[i] = s.f.fromInt(x)
		}
		for k, x := range s.digits(v) {
			lifted[k].Add(&lifted[k], product.Mul(digit.SetUint64(x), modulus))
			for _, e := range s.columns[s.basis[k].column] {
				rest[e.row].Sub(rest[e.row], product.Mul(&digit, e.value))
			}
		}
		for _, x := range rest {
			if x.QuoRem(x, prime, &product); product.Sign() != 0 {
				return nil, ErrInconsistent
			}
		}
		if modulus.Mul(modulus, prime); lift == nextTry {
			if solution := s.fractions(ctx, lifted, modulus, den); solution != nil {
				return solution, nil
			}
			nextTry += (nextTry + 1) / 2
		}
	}
	return nil, errTooLong
}

// digits returns the weights of the basis's columns that give v, modulo the prime.
func (s *System) digits(v []uint64) []uint64 {
	weights := make([]uint64, len(s.basis))
	for _, e := range s.reduce(v, 0) {
		weights[e.index] = e.value
	}
	for k, b := range slices.Backward(s.basis) {
		weight := s.f.mul(weights[k], b.scale)
		for _, e := range b.multipliers {
			weights[e.index] = s.f.sub(weights[e.index], s.f.mul(weight, e.value))
		}
		weights[k] = s.f.plain(weight)
	}
	return weights
}

// fractions returns the solution, divided by den, if the modulus is large enough to show
// it. The unknowns share most of their denominator, so few need a reconstruction.
func (s *System) fractions(ctx context.Context, lifted []big.Int, modulus, den *big.Int) map[int]*big.Rat {
	const spare = 48 // bits, against a fraction that fits by chance
	solution, shared := map[int]*big.Rat{}, big.NewInt(1)
	for k := range lifted {
		scaled := new(big.Int).Mul(&lifted[k], shared)
		x := reconstruct(scaled.Mod(scaled, modulus), modulus)
		if x == nil || ctx.Err() != nil {
			return nil
		}
		if shared.Mul(shared, x.Denom()); x.Num().BitLen()+shared.BitLen()+spare > modulus.BitLen() {
			return nil
		}
		if x.Sign() != 0 {
			solution[s.basis[k].column] = new(big.Rat).SetFrac(x.Num(), new(big.Int).Mul(shared, den))
		}
	}
	return solution
}
