package referee

import "math/big"

// A Cell is a coordinate: row ≤ col in a PSD block, and row = col in any other.
type Cell struct{ Block, Row, Col int }

// A Vector holds its nonzero coordinates. Rationals are shared, so none is ever changed.
type Vector map[Cell]*big.Rat

var zero, one = new(big.Rat), big.NewRat(1, 1)

func add(x, y *big.Rat) *big.Rat { return new(big.Rat).Add(x, y) }
func sub(x, y *big.Rat) *big.Rat { return new(big.Rat).Sub(x, y) }
func mul(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
func abs(x *big.Rat) *big.Rat    { return new(big.Rat).Abs(x) }

// At returns a coordinate.
func (v Vector) At(c Cell) *big.Rat {
	if x := v[c]; x != nil {
		return x
	}
	return zero
}

// Set changes a coordinate.
func (v Vector) Set(c Cell, x *big.Rat) {
	if x.Sign() == 0 {
		delete(v, c)
	} else {
		v[c] = x
	}
}

func (v Vector) abs() Vector {
	w := make(Vector, len(v))
	for c, x := range v {
		w[c] = abs(x)
	}
	return w
}

// Split returns the part of v in each block where it has one.
func (v Vector) Split() map[int]Vector {
	parts := map[int]Vector{}
	for c, x := range v {
		if parts[c.Block] == nil {
			parts[c.Block] = Vector{}
		}
		parts[c.Block][c] = x
	}
	return parts
}

// dot returns ⟨v,w⟩, in which cells off the diagonal count twice.
func (v Vector) dot(w Vector) *big.Rat {
	var s sum
	for c, x := range v {
		s.add(x, w.At(c))
		if c.Row != c.Col {
			s.add(x, w.At(c))
		}
	}
	return s.rat()
}

// A sum is Σ xy as the fraction num/den, which is not reduced: den soon becomes
// a multiple of every term's denominator, and from then on no GCD is needed.
type sum struct{ num, den, d, q, r big.Int }

func (s *sum) add(x, y *big.Rat) {
	if x.Sign() == 0 || y.Sign() == 0 {
		return
	}
	s.d.Mul(x.Denom(), y.Denom())
	if s.den.Sign() == 0 {
		s.den.Set(&s.d)
	}
	if s.q.QuoRem(&s.den, &s.d, &s.r); s.r.Sign() != 0 {
		f := missing(&s.den, &s.d)
		s.num.Mul(&s.num, f)
		s.q.Quo(s.den.Mul(&s.den, f), &s.d)
	}
	s.num.Add(&s.num, s.r.Mul(s.d.Mul(x.Num(), y.Num()), &s.q))
}

func (s *sum) rat() *big.Rat {
	if s.num.Sign() == 0 {
		return new(big.Rat)
	}
	return new(big.Rat).SetFrac(&s.num, &s.den)
}

// sums is a vector being summed.
type sums map[Cell]*sum

func (s sums) add(c Cell, x, y *big.Rat) {
	if s[c] == nil {
		s[c] = new(sum)
	}
	s[c].add(x, y)
}

func (s sums) addMultiple(x *big.Rat, v Vector) {
	for c, y := range v {
		s.add(c, x, y)
	}
}

func (s sums) vector() Vector {
	v := make(Vector, len(s))
	for c, x := range s {
		v.Set(c, x.rat())
	}
	return v
}

// missing returns the least f > 0 such that d divides f·n.
func missing(n, d *big.Int) *big.Int {
	f := new(big.Int).GCD(nil, nil, n, d)
	return f.Quo(d, f)
}

// denominator returns the least common denominator of the vectors.
func denominator(vectors ...Vector) *big.Int {
	den, r := big.NewInt(1), new(big.Int)
	for _, v := range vectors {
		for _, x := range v {
			if r.Rem(den, x.Denom()).Sign() != 0 {
				den.Mul(den, missing(den, x.Denom()))
			}
		}
	}
	return den
}

// cleared returns x·den, for a multiple den of x's denominator.
func cleared(x *big.Rat, den *big.Int) *big.Int {
	n := new(big.Int).Quo(den, x.Denom())
	return n.Mul(n, x.Num())
}
