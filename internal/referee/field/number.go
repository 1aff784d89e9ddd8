package field

import (
	"context"
	"errors"
	"math/big"
	"slices"
)

// Limits on a field.
const (
	maxDegree = 16
	maxBits   = 1 << 14 // to which α is refined
)

// A number is Σ cₖαᵏ; nil is 0.
type number []*big.Rat

func (a number) isZero() bool {
	return !slices.ContainsFunc(a, func(c *big.Rat) bool { return c.Sign() != 0 })
}

// plus returns a + sign·b·c, as polynomials.
func (a number) plus(sign int64, b, c number) number {
	sum := slices.Clone(a)
	for i, x := range b {
		for j, y := range c {
			for len(sum) <= i+j {
				sum = append(sum, new(big.Rat))
			}
			if x.Sign() != 0 && y.Sign() != 0 {
				term := new(big.Rat).Mul(x, y)
				sum[i+j] = term.Add(sum[i+j], term.Mul(term, big.NewRat(sign, 1)))
			}
		}
	}
	return sum
}

// over returns an interval that holds the polynomial a at every point from lo to hi.
func (a number) over(lo, hi *big.Rat) (least, most *big.Rat) {
	least, most = new(big.Rat), new(big.Rat)
	for _, c := range slices.Backward(a) {
		var values []*big.Rat
		for _, pair := range [][2]*big.Rat{{least, lo}, {least, hi}, {most, lo}, {most, hi}} {
			product := new(big.Rat).Mul(pair[0], pair[1])
			values = append(values, product.Add(product, c))
		}
		least, most = slices.MinFunc(values, (*big.Rat).Cmp), slices.MaxFunc(values, (*big.Rat).Cmp)
	}
	return least, most
}

func (a number) signAt(x *big.Rat) int {
	value := new(big.Rat)
	for _, c := range slices.Backward(a) {
		value.Add(value.Mul(value, x), c)
	}
	return value.Sign()
}

// A root is α: the one zero of poly from lo to hi.
type root struct {
	poly   number
	lo, hi *big.Rat
	halved int
}

func newRoot(poly number, lo, hi *big.Rat) (*root, error) {
	if len(poly) < 2 || len(poly) > maxDegree+1 || poly[len(poly)-1].Sign() == 0 {
		return nil, errors.New("the degree of the number field is out of range")
	}
	var derivative number
	for k, c := range poly[1:] {
		derivative = append(derivative, new(big.Rat).Mul(c, big.NewRat(int64(k+1), 1)))
	}
	if least, most := derivative.over(lo, hi); lo.Cmp(hi) > 0 || poly.signAt(lo)*poly.signAt(hi) > 0 || least.Sign()*most.Sign() <= 0 {
		return nil, errors.New("the interval is not proved to hold exactly one root of the field's polynomial")
	}
	return &root{poly: poly, lo: lo, hi: hi}, nil
}

// reduce returns the remainder of a by α's polynomial, which has the same value at α.
func (r *root) reduce(a number) number {
	for d := len(r.poly) - 1; len(a) > d; a = a[:len(a)-1] {
		quotient := slices.Repeat(number{new(big.Rat)}, len(a)-d)
		quotient[len(quotient)-1] = new(big.Rat).Quo(a[len(a)-1], r.poly[d])
		a = a.plus(-1, quotient, r.poly)
	}
	return a
}

// enclose returns an interval that holds a, no wider than 2^−bits times the magnitude of either end.
func (r *root) enclose(ctx context.Context, a number, bits uint) (least, most *big.Rat, err error) {
	for a = r.reduce(a); ; {
		least, most = a.over(r.lo, r.hi)
		width := new(big.Rat).Sub(most, least)
		width.Mul(width, new(big.Rat).SetInt(new(big.Int).Lsh(big.NewInt(1), bits)))
		if width.Cmp(new(big.Rat).Abs(least)) <= 0 && width.Cmp(new(big.Rat).Abs(most)) <= 0 {
			return least, most, ctx.Err()
		}
		if r.halved >= maxBits {
			return nil, nil, errors.New("a number of the field is too close to zero to be told from it")
		}
		below := r.poly.signAt(r.lo)
		for range 128 {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			middle := new(big.Rat).Add(r.lo, r.hi)
			if r.halved++; below*r.poly.signAt(middle.Quo(middle, big.NewRat(2, 1))) > 0 {
				r.lo = middle
			} else {
				r.hi = middle
			}
		}
	}
}

// nonnegative returns true only if a ≥ 0.
func (r *root) nonnegative(ctx context.Context, a number) bool {
	least, _, err := r.enclose(ctx, a, 0)
	return err == nil && least.Sign() >= 0
}
