package modular

import (
	"context"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

const (
	// maxPrimes bounds the size of the coefficients, to about 30 bits a prime.
	maxPrimes = 1024
	// maxWork bounds their number times the square of that size, which is what any
	// later arithmetic with them costs.
	maxWork = 1 << 25
	// termBytes is about the memory of a coefficient, apart from its digits.
	termBytes = 300
	// firstLimit is above the primes, and far from any power of two. Modulo a prime near
	// one, a third that was rounded to binary64 is congruent to a short, wrong fraction.
	firstLimit = 0x3b9d_62c7_1e85_a4f3
)

// errUnlucky says that a prime divides a denominator, or loses rank.
var errUnlucky = errors.New("unlucky prime")

// overRationals returns the dependencies whose images modulo primes solve gives: for
// each row its coefficients, or nil if it is independent.
func overRationals(ctx context.Context, solve func(field) ([][]residue, error)) ([]witness.Dependency, error) {
	var lifted []map[int32]*big.Int // each dependent row's coefficients, modulo modulus
	modulus, used := big.NewInt(1), 0
	f := field{p: firstLimit}
	for range maxPrimes {
		f = fieldBelow(f.p)
		combinations, err := solve(f)
		if errors.Is(err, errUnlucky) {
			continue
		} else if err != nil {
			return nil, err
		}
		if !samePattern(lifted, combinations) { // the first prime, or an unlucky one before or now
			lifted, used = make([]map[int32]*big.Int, len(combinations)), 0
			modulus.SetInt64(1)
		}
		terms := 0
		for _, combination := range combinations {
			terms += len(combination)
		}
		if err := limit.Afford(ctx, elimination, float64(terms)*float64(termBytes+24*used)); err != nil {
			return nil, err
		}
		lift(ctx, lifted, modulus, combinations, f)
		if used++; used&(used-1) == 0 {
			if found, ok := reconstructAll(ctx, lifted, modulus); ok {
				return found, nil
			}
			if used >= 4 && terms*4*used*used > maxWork {
				break
			}
		}
		if err := limit.Err(ctx); err != nil {
			return nil, err
		}
	}
	return nil, errors.Join(limit.Err(ctx), errors.New("the dependencies have coefficients that are too long"))
}

func samePattern(lifted []map[int32]*big.Int, combinations [][]residue) bool {
	return lifted != nil && slices.EqualFunc(lifted, combinations, func(a map[int32]*big.Int, b []residue) bool { return (a == nil) == (b == nil) })
}

// lift extends the coefficients and the modulus by one prime. It is left undone if ctx ends.
func lift(ctx context.Context, lifted []map[int32]*big.Int, modulus *big.Int, combinations [][]residue, f field) {
	inverse := f.inverse(f.fromInt(modulus))
	var step big.Int
	for i, combination := range combinations {
		if combination == nil || ctx.Err() != nil {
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
	last := big.NewInt(1) // a denominator, which the next coefficient often shares
	for i, coefficients := range lifted {
		if coefficients == nil {
			continue
		}
		d := witness.Dependency{Index: i}
		for _, index := range slices.Sorted(maps.Keys(coefficients)) {
			value := overDenominator(coefficients[index], last, modulus)
			if value == nil {
				if value = reconstruct(coefficients[index], modulus); value != nil {
					last = value.Denom()
				}
			}
			if value == nil || ctx.Err() != nil {
				return nil, false
			}
			d.Terms = append(d.Terms, witness.Term{Index: int(index), Value: sdp.Rational(value)})
		}
		found = append(found, d)
	}
	return found, ctx.Err() == nil
}
