package sdp

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Limits on a decimal number, which keep its exact value small.
const (
	// MaxDigits is the largest number of significant digits.
	MaxDigits = 10000
	// MaxExponent bounds the decimal exponent of the leading digit, in magnitude.
	MaxExponent = 10000
)

// ParseNumber returns the exact value of a decimal such as 0.1, -3., +.5e-7 or,
// as Fortran writes them, 1.0D+00; or of a fraction of integers such as -1/3 or,
// as Julia writes them, -1//3.
func ParseNumber(s string) (Number, error) {
	negative, whole, fraction, power, ok := splitDecimal(s)
	if !ok {
		return parseFraction(s)
	}
	fraction = strings.TrimRight(fraction, "0")
	power -= len(fraction)
	if fraction == "" {
		trimmed := strings.TrimRight(whole, "0")
		whole, power = trimmed, power+len(whole)-len(trimmed)
	}
	if whole = strings.TrimLeft(whole, "0"); whole == "" {
		fraction = strings.TrimLeft(fraction, "0")
	}
	count := len(whole) + len(fraction)
	switch lead := power + count - 1; {
	case count == 0:
		return Number{}, nil
	case count > MaxDigits:
		return Number{}, fmt.Errorf("%s has %d digits; the limit is %d", quoted(s), count, MaxDigits)
	case lead > MaxExponent || lead < -MaxExponent:
		return Number{}, fmt.Errorf("the exponent of %s is beyond the limit of ±%d", quoted(s), MaxExponent)
	}
	if count <= 18 {
		var digits int64
		for _, part := range [...]string{whole, fraction} {
			for i := range len(part) {
				digits = 10*digits + int64(part[i]-'0')
			}
		}
		if negative {
			digits = -digits
		}
		return shortDecimal(digits, power), nil
	}
	digits, _ := new(big.Int).SetString(whole+fraction, 10)
	if negative {
		digits.Neg(digits)
	}
	return fromRats(decimalRat(digits, power), nil), nil
}

func parseFraction(s string) (Number, error) {
	negative, rest := cutSign(s)
	above, rest := cutDigits(rest)
	rest, divided := strings.CutPrefix(rest, "/")
	below, rest := cutDigits(strings.TrimPrefix(rest, "/"))
	switch {
	case above == "" || !divided || below == "" || rest != "":
		return Number{}, fmt.Errorf("%s is not a number", quoted(s))
	case max(len(above), len(below)) > MaxDigits:
		return Number{}, fmt.Errorf("%s has %d digits; the limit is %d", quoted(s), max(len(above), len(below)), MaxDigits)
	}
	p, _ := new(big.Int).SetString(above, 10)
	q, _ := new(big.Int).SetString(below, 10)
	if q.Sign() == 0 {
		return Number{}, fmt.Errorf("%s is not a number: it divides by zero", quoted(s))
	}
	if negative {
		p.Neg(p)
	}
	return fromRats(new(big.Rat).SetFrac(p, q), nil), nil
}

func quoted(s string) string {
	if len(s) > 40 {
		return strconv.Quote(s[:37] + "...")
	}
	return strconv.Quote(s)
}

func splitDecimal(s string) (negative bool, whole, fraction string, power int, ok bool) {
	negative, s = cutSign(s)
	whole, s = cutDigits(s)
	if s != "" && s[0] == '.' {
		fraction, s = cutDigits(s[1:])
	}
	if s != "" && strings.IndexByte("eEdD", s[0]) >= 0 {
		down, exponent := cutSign(s[1:])
		if exponent, s = cutDigits(exponent); exponent == "" {
			return false, "", "", 0, false
		}
		for i := range len(exponent) {
			power = int(min(10*int64(power)+int64(exponent[i]-'0'), 1<<30))
		}
		if down {
			power = -power
		}
	}
	// The cap on the length keeps a saturated exponent beyond the limit.
	length := len(whole) + len(fraction)
	return negative, whole, fraction, power, s == "" && length > 0 && length < 1<<29
}

func cutSign(s string) (negative bool, rest string) {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[0] == '-', s[1:]
	}
	return false, s
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return s[:i], s[i:]
}

// shortDecimal returns digits·10^power, without big arithmetic when 10^|power|
// is a binary64 number.
func shortDecimal(digits int64, power int) Number {
	hi := float64(digits)
	lo := float64(digits - int64(hi)) // digits = hi + lo exactly
	switch {
	case power >= 0 && power <= 22 && lo == 0:
		return Float(hi).Mul(Float(math.Pow10(power)))
	case power < 0 && power >= -22:
		// The remainder hi − q·scale of a rounded quotient is a binary64 number, so
		// only the sum and the quotient in t round: t errs by under 2⁻⁵¹|t|.
		scale := math.Pow10(-power)
		q := hi / scale
		t := (math.FMA(-q, scale, hi) + lo) / scale
		if t == 0 {
			return Float(q)
		}
		if n := FromParts(q, t, math.Abs(t)*0x1p-51); math.Abs(n.rest.tail) > n.rest.err {
			n.rest.digits, n.rest.power = digits, power
			return n
		}
	}
	return fromRats(decimalRat(big.NewInt(digits), power), nil)
}

func decimalRat(digits *big.Int, power int) *big.Rat {
	scale := big.NewInt(10)
	scale.Exp(scale, big.NewInt(int64(max(power, -power))), nil)
	if power >= 0 {
		return new(big.Rat).SetInt(scale.Mul(scale, digits))
	}
	return new(big.Rat).SetFrac(digits, scale)
}

// Decimal returns the shortest decimal whose value is exactly n. ok is false if
// there is none: n is an interval, or a fraction such as 1/3.
func (n Number) Decimal() (s string, ok bool) {
	switch {
	case !n.Exact():
		return "", false
	case n.rest == nil && math.Abs(n.head) < 1e15 && n.head == math.Trunc(n.head):
		return strconv.FormatInt(int64(n.head), 10), true
	case n.rest != nil && n.rest.digits != 0:
		return placePoint(strconv.FormatInt(n.rest.digits, 10), n.rest.power), true
	}
	r := n.Rat()
	places, ok := r.FloatPrec()
	if !ok {
		return "", false
	}
	return placePoint(r.Mul(r, decimalRat(big.NewInt(1), places)).Num().String(), -places), true
}

// placePoint writes the nonzero integer text times 10^power.
func placePoint(text string, power int) string {
	sign := ""
	if text[0] == '-' {
		sign, text = "-", text[1:]
	}
	digits := strings.TrimRight(text, "0")
	before := len(text) + power // digits before the point
	switch {
	case before > 21 || before < -5:
		return sign + strings.TrimSuffix(digits[:1]+"."+digits[1:], ".") + "e" + strconv.Itoa(before-1)
	case before <= 0:
		return sign + "0." + strings.Repeat("0", -before) + digits
	case before >= len(digits):
		return sign + digits + strings.Repeat("0", before-len(digits))
	}
	return sign + digits[:before] + "." + digits[before:]
}

// String returns n exactly, as a decimal, a fraction or centre±radius.
func (n Number) String() string {
	if s, ok := n.Decimal(); ok {
		return s
	}
	switch {
	case !n.Finite():
		return "NaN"
	case n.Exact():
		return n.Rat().String()
	}
	return Rational(n.Rat()).String() + "±" + Rational(n.Radius()).String()
}
