package arith

import "math/bits"

// quad is the limbs of a Wide4, or a two's complement total of them, in registers.
// It is what limbs.go has for any length, unrolled for the commonest.
type quad struct{ a, b, c, d uint64 }

func (x *Wide4) exponent() int { return int(int64(x[0]) >> 2) }
func (x *Wide4) limbs() quad   { return quad{x[1], x[2], x[3], x[4]} }

// times returns the leading limbs of the product of two fractions.
func (x *Wide4) times(y *Wide4) quad {
	h3, l3 := bits.Mul64(x[1], y[3])
	h2, d := bits.Mul64(x[1], y[2])
	h1, l1 := bits.Mul64(x[1], y[1])
	h4, _ := bits.Mul64(x[1], y[4])
	var q quad
	var carry uint64
	q.d, carry = bits.Add64(h4, l3, 0)
	q.c, carry = bits.Add64(h3, d, carry)
	q.b, carry = bits.Add64(h2, l1, carry)
	q.a, _ = bits.Add64(h1, 0, carry)
	if x[2]|x[3]|x[4] == 0 {
		return q
	}
	q = q.plusColumns(bits.Mul64(x[2], y[2]))
	q = q.plusColumns(bits.Mul64(x[3], y[1]))
	h1, l1 = bits.Mul64(x[2], y[1])
	h2, _ = bits.Mul64(x[2], y[3])
	q.d, carry = bits.Add64(q.d, h2, 0)
	q.c, carry = bits.Add64(q.c, l1, carry)
	q.b, carry = bits.Add64(q.b, h1, carry)
	q.a, _ = bits.Add64(q.a, 0, carry)
	h3, _ = bits.Mul64(x[3], y[2])
	h4, _ = bits.Mul64(x[4], y[1])
	h4, carry = bits.Add64(h3, h4, 0)
	return q.plusColumns(carry, h4)
}

func (q quad) plusColumns(c, d uint64) quad {
	var carry uint64
	q.d, carry = bits.Add64(q.d, d, 0)
	q.c, carry = bits.Add64(q.c, c, carry)
	q.b, carry = bits.Add64(q.b, 0, carry)
	q.a, _ = bits.Add64(q.a, 0, carry)
	return q
}

// plus adds the fraction m, shifted right, with the sign in the given header.
func (q quad) plus(m quad, shift int, header uint64) quad {
	for ; shift >= 64; shift -= 64 {
		if m = (quad{0, m.a, m.b, m.c}); shift >= 256 {
			return q
		}
	}
	right, negative := uint(shift)&63, -(header >> 1 & 1)
	left := (63 - right) & 63
	m = quad{m.a>>right ^ negative, (m.b>>right | m.a<<1<<left) ^ negative, (m.c>>right | m.b<<1<<left) ^ negative, (m.d>>right | m.c<<1<<left) ^ negative}
	var carry uint64
	q.d, carry = bits.Add64(q.d, m.d, negative&1)
	q.c, carry = bits.Add64(q.c, m.c, carry)
	q.b, carry = bits.Add64(q.b, m.b, carry)
	q.a, _ = bits.Add64(q.a, m.a, carry)
	return q
}

// store sets z to the total times 2^exponent.
func (q quad) store(z *Wide4, exponent int) {
	negative := uint64(int64(q.a) >> 63)
	q = quad{q.a ^ negative, q.b ^ negative, q.c ^ negative, q.d ^ negative}.plusColumns(0, negative&1)
	q.normalize(z, exponent, negative&signBit)
}

func (q quad) normalize(z *Wide4, exponent int, sign uint64) {
	for ; q.a == 0; exponent -= 64 {
		if q = (quad{q.b, q.c, q.d, 0}); q.a|q.b|q.c == 0 {
			*z = Wide4{}
			return
		}
	}
	left := uint(bits.LeadingZeros64(q.a)) & 63
	right := (63 - left) & 63
	z[0] = header(exponent-int(left), sign)
	z[1], z[2], z[3], z[4] = q.a<<left|q.b>>1>>right, q.b<<left|q.c>>1>>right, q.c<<left|q.d>>1>>right, q.d<<left
}

// add adds the fraction m times 2^exponent, with the sign in the given header.
func (x *Wide4) add(m quad, exponent int, header uint64) {
	if x[0] == 0 {
		m.normalize(x, exponent, header&signBit)
		return
	}
	top := max(exponent, x.exponent()) + 2
	quad{}.plus(x.limbs(), top-x.exponent(), x[0]).plus(m, top-exponent, header).store(x, top)
}

// addDot adds Σ values[k]·from[index[k]], where a nil index counts from 0.
func (x *Wide4) addDot(index []int32, values, from []Wide4) {
	pick := func(k int) *Wide4 {
		if index != nil {
			k = int(index[k])
		}
		return &from[k]
	}
	top := words(x[:]).top()
	for k := range values {
		top = max(top, words(values[k][:]).top()+words(pick(k)[:]).top())
	}
	top += 1 + bits.Len(uint(len(values)))
	var sum quad
	if x[0] != 0 {
		sum = sum.plus(x.limbs(), top-x.exponent(), x[0])
	}
	for k := range values {
		if a, b := &values[k], pick(k); a[0]&b[0]&1 != 0 {
			sum = sum.plus(a.times(b), top-a.exponent()-b.exponent(), a[0]^b[0])
		}
	}
	sum.store(x, top)
}
