package arith

import "math/bits"

// words is a wide number in place: a header, and then the limbs of a fraction in
// [½, 1), most significant first. The header is 0 for zero, and otherwise holds
// the exponent above a sign bit and a 1. Results are truncated.
type words []uint64

const signBit = 2

func header(exponent int, sign uint64) uint64 { return uint64(exponent)<<2 | sign | 1 }

func (x words) exponent() int { return int(int64(x[0]) >> 2) }

// noExponent is below that of any number.
const noExponent = -1 << 30

// top returns the exponent of x, or noExponent for zero.
func (x words) top() int {
	if x[0] == 0 {
		return noExponent
	}
	return x.exponent()
}

// A total is a two's complement fraction of one more limb than its terms have.
// Terms are added at least headroom bits from its top.
type total []uint64

const headroom = 32

// add adds the fraction m, shifted right, with the sign in the given header.
func (t total) add(m []uint64, shift int, header uint64) {
	skip, right := shift>>6, uint(shift)&63
	if skip >= len(t) {
		return
	}
	negative, left := -(header >> 1 & 1), (63-right)&63
	low, carry := t[skip:], negative&1
	j, next := len(low)-1, uint64(0)
	if j < len(m) {
		next = m[j]
	}
	for m = m[:j]; j > 0; j-- {
		w := next >> right
		next = m[j-1]
		low[j], carry = bits.Add64(low[j], (w|next<<1<<left)^negative, carry)
	}
	low[0], carry = bits.Add64(low[0], next>>right^negative, carry)
	for j := skip - 1; j >= 0; j-- {
		t[j], carry = bits.Add64(t[j], negative, carry)
	}
}

// addNumber adds x, where the total's unit is 2^exponent.
func (t total) addNumber(x words, exponent int) {
	if x[0] != 0 {
		t.add(x[1:], exponent-x.exponent(), x[0])
	}
}

// addProduct adds x·y, where the total's unit is 2^exponent. scratch is as long as t.
func (t total) addProduct(x, y words, exponent int, scratch []uint64) {
	if x[0] == 0 || y[0] == 0 {
		return
	}
	shift := exponent - x.exponent() - y.exponent()
	if n := min(len(t)-shift>>6, len(t)-1); n > 0 {
		multiply(scratch[:n+1], x[1:n+1], y[1:n+1])
		t.add(scratch[:n], shift, x[0]^y[0])
	}
}

// store sets z, which is as long, to the total times 2^exponent, and spoils the total.
func (t total) store(z words, exponent int) {
	sign := t[0] >> 63 * signBit
	if sign != 0 {
		borrow := uint64(0)
		for j := len(t) - 1; j >= 0; j-- {
			t[j], borrow = bits.Sub64(0, t[j], borrow)
		}
	}
	normalize(z, t, exponent, sign)
}

// normalize sets z to the fraction m, which is as long, times 2^exponent.
func normalize(z words, m []uint64, exponent int, sign uint64) {
	for m[0] == 0 {
		if m, exponent = m[1:], exponent-64; len(m) == 0 {
			clear(z)
			return
		}
	}
	left := uint(bits.LeadingZeros64(m[0])) & 63
	z[0] = header(exponent-int(left), sign)
	w, right, out := m[0], (63-left)&63, z[1:]
	rest := m[1:]
	for j, next := range rest {
		out[j], w = w<<left|next>>1>>right, next
	}
	if out = out[len(rest):]; len(out) > 0 {
		out[0] = w << left
		clear(out[1:])
	}
}

// multiply sets z, which has one more limb, to the product of two fractions, less
// the columns below z's last limb. It is quick if x ends in zeros, as data does.
func multiply(z, x, y []uint64) {
	used := len(x)
	for x[used-1] == 0 {
		used--
	}
	var c0, c1, c2, carry uint64
	for k := len(x) - 1; k >= 0; k-- {
		column := y[:k+1]
		for i, a := range x[:min(used, k+1)] {
			hi, lo := bits.Mul64(a, column[k-i])
			c0, carry = bits.Add64(c0, lo, 0)
			c1, carry = bits.Add64(c1, hi, carry)
			c2, _ = bits.Add64(c2, 0, carry)
		}
		z[k+1], c0, c1, c2 = c0, c1, c2, 0
	}
	z[0] = c0
}
