package round

import (
	"math"
	"math/big"
)

// FMAUp returns a·b + c rounded up once.
func FMAUp(a, b, c float64) float64 {
	r := math.FMA(a, b, c)
	if fmaFellShort(a, b, c, r) {
		return NextUp(r)
	}
	return r
}

// FMADown returns a·b + c rounded down once.
func FMADown(a, b, c float64) float64 { return 0 - FMAUp(-a, b, -c) }

// fmaFellShort reports whether r, the float64 nearest to a·b + c, is below it.
func fmaFellShort(a, b, c, r float64) bool {
	const large = 0x1p1000
	p := float64(a * b)
	if m := math.Abs(p); SafeProduct <= m && m <= large && math.Abs(c) <= large {
		// Boldo and Muller's exact error of a fused multiply-add.
		s, low := TwoSum(c, math.FMA(a, b, -p))
		t, high := TwoSum(p, s)
		return ((t-r)+high)+low > 0
	}
	if a == 0 || b == 0 || !finite(a) || !finite(b) || !finite(c) {
		return false
	}
	const exactBits = 4300 // from 2²⁰⁴⁸ down to 2⁻²¹⁴⁸
	exact := new(big.Float).SetPrec(exactBits).Mul(big.NewFloat(a), big.NewFloat(b))
	return exact.Add(exact, big.NewFloat(c)).Cmp(big.NewFloat(r)) > 0
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
