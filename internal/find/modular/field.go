package modular

import (
	"math/big"
	"math/bits"
	"slices"
)

// field is arithmetic modulo a prime p < 2⁶², on residues in Montgomery's form x·2⁶⁴ mod p.
type field struct {
	p, negInverse, square uint64 // −1/p mod 2⁶⁴, and 2¹²⁸ mod p
}

// fieldBelow returns the field of the largest prime below the limit.
func fieldBelow(limit uint64) field {
	p := (limit - 2) | 1
	for !new(big.Int).SetUint64(p).ProbablyPrime(0) {
		p -= 2
	}
	inverse := p
	for range 5 {
		inverse *= 2 - p*inverse
	}
	r := -p % p
	hi, lo := bits.Mul64(r, r)
	return field{p, -inverse, bits.Rem64(hi, lo, p)}
}

func (f field) mul(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	high, low := bits.Mul64(lo*f.negInverse, f.p)
	_, carry := bits.Add64(lo, low, 0)
	sum := hi + high + carry
	return min(sum, sum-f.p)
}

func (f field) sub(a, b uint64) uint64 { return min(a-b, a-b+f.p) }

func (f field) inverse(a uint64) uint64 {
	result := f.mul(1, f.square)
	if a == result || a == f.p-result {
		return a
	}
	for e := f.p - 2; e > 0; e, a = e>>1, f.mul(a, a) {
		if e&1 == 1 {
			result = f.mul(result, a)
		}
	}
	return result
}

func (f field) fromInt(n *big.Int) uint64 {
	var r uint64
	for _, word := range slices.Backward(n.Bits()) {
		high, low := r, uint64(word)
		if bits.UintSize == 32 {
			high, low = r>>32, r<<32|low
		}
		_, r = bits.Div64(high, low, f.p)
	}
	if n.Sign() < 0 {
		r = f.sub(0, r)
	}
	return f.mul(r, f.square)
}

// plain leaves Montgomery's form.
func (f field) plain(a uint64) uint64 { return f.mul(a, 1) }

// reconstruct returns the fraction that is congruent to r, if there is one whose
// numerator and denominator are both well below the square root of the modulus.
func reconstruct(r, modulus *big.Int) *big.Rat {
	most := (modulus.BitLen() - 16) / 2
	a, b := new(big.Int).Set(modulus), new(big.Int).Set(r)
	s, t := new(big.Int), big.NewInt(1)
	var q, product big.Int
	for b.BitLen() > most {
		q.QuoRem(a, b, a)
		s.Sub(s, product.Mul(&q, t))
		a, b, s, t = b, a, t, s
	}
	if t.BitLen() > most {
		return nil
	}
	return new(big.Rat).SetFrac(b, t)
}

// overDenominator returns the fraction with denominator d that is congruent to r, if
// it is too short to be so by chance.
func overDenominator(r, d, modulus *big.Int) *big.Rat {
	n := new(big.Int).Mul(r, d)
	if n.Mod(n, modulus); n.BitLen() >= modulus.BitLen()-1 {
		n.Sub(n, modulus)
	}
	if n.BitLen() > (modulus.BitLen()-16)/2 {
		return nil
	}
	return new(big.Rat).SetFrac(n, d)
}

func (f field) add(a, b uint64) uint64 { return min(a+b, a+b-f.p) }
