package interval

import (
	"fmt"
	"math"
	"math/big"
	"strings"
)

// FormatDown returns a decimal number that is at most x and has at most the
// given number of significant digits (at least one). It is written as by %g,
// without trailing zeros. Zero is "0" and the infinities are "-inf" and "inf".
// A nil x counts as unknown and gives "-inf".
func FormatDown(x *big.Float, digits int) string {
	if x == nil {
		return "-inf"
	}
	return formatDirected(x, digits, false)
}

// FormatUp is like [FormatDown], but its result is at least x.
func FormatUp(x *big.Float, digits int) string {
	if x == nil {
		return "inf"
	}
	return formatDirected(x, digits, true)
}

func formatDirected(x *big.Float, digits int, up bool) string {
	switch {
	case x.Sign() == 0:
		return "0"
	case x.Sign() < 0:
		return "-" + formatDirected(negate(x), digits, !up)
	case x.IsInf():
		return "inf"
	}
	digits = min(max(digits, 1), maxPrec)
	r := rounder{4*uint(digits) + guardBits, up}
	// Start at or below the decimal exponent of x, and raise it until the digits fit.
	exp := int(math.Floor((float64(x.MantExp(nil))-1)*(math.Ln2/math.Ln10) - 1e-3))
	for ; ; exp++ {
		n, acc := r.scale10(x, digits-1-exp).Int(nil)
		if up && acc == big.Below {
			n.Add(n, big.NewInt(1))
		}
		if text := n.String(); len(text) <= digits {
			return placePoint(text, exp-(digits-len(text)), digits)
		}
	}
}

// placePoint writes the number with the given digits, the first of which has
// weight 10^exp. Exponents below −4, or from limit on, are written out.
func placePoint(digits string, exp, limit int) string {
	digits = strings.TrimRight(digits, "0")
	switch {
	case exp < -4 || exp >= limit:
		return fmt.Sprintf("%se%+03d", placePoint(digits, 0, 1), exp)
	case exp < 0:
		return "0." + strings.Repeat("0", -exp-1) + digits
	case exp+1 >= len(digits):
		return digits + strings.Repeat("0", exp+1-len(digits))
	}
	return digits[:exp+1] + "." + digits[exp+1:]
}

// Text returns "[lo, hi]" with the ends rounded outward to at most the given
// number of significant digits, or "[empty]". [ParseBig] reads it back.
func (x Big) Text(digits int) string {
	if x.IsEmpty() {
		return "[empty]"
	}
	lo, hi := x.ends()
	return "[" + FormatDown(lo, digits) + ", " + FormatUp(hi, digits) + "]"
}

// String returns [Big.Text] with as many digits as the precision warrants.
func (x Big) String() string { return x.Text(int(float64(x.Prec())*(math.Ln2/math.Ln10)) + 2) }

// Text returns "[lo, hi]" with the ends rounded outward to at most the given
// number of significant digits, or "[empty]". [Parse] reads it back.
func (x Interval) Text(digits int) string { return x.Big(float64Bits).Text(digits) }

// String returns [Interval.Text] with 17 digits.
func (x Interval) String() string { return x.Big(float64Bits).String() }
