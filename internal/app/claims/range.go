package claims

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

var (
	plusInfinity  = sdp.Float(math.Inf(1))
	minusInfinity = sdp.Float(math.Inf(-1))
)

// Range is the set of values from Lower to Upper. An end is exact or an infinity,
// and belongs to the set.
type Range struct{ Lower, Upper sdp.Number }

// Everything returns the range that says nothing.
func Everything() Range { return Range{minusInfinity, plusInfinity} }

// ParseRange reads ends that are decimals, "-inf" or "inf".
func ParseRange(lower, upper string) (r Range, err error) {
	var errLower, errUpper error
	r.Lower, errLower = parseEnd(lower)
	r.Upper, errUpper = parseEnd(upper)
	if err := errors.Join(errLower, errUpper); err != nil {
		return Everything(), err
	}
	if Compare(r.Lower, r.Upper) > 0 {
		return Everything(), errors.New("a lower bound lies above its upper bound")
	}
	return r, nil
}

func parseEnd(text string) (sdp.Number, error) {
	switch text {
	case "-inf":
		return minusInfinity, nil
	case "inf":
		return plusInfinity, nil
	}
	return sdp.ParseNumber(text)
}

// Decimal is the inverse of ParseRange. An end with no decimal form is rounded outward.
func (r Range) Decimal() (lower, upper string) {
	format := func(x sdp.Number, rounded string) string {
		if text, ok := x.Decimal(); ok && x.Finite() {
			return text
		}
		return rounded
	}
	lower, upper = qap.Range(r).Decimal()
	return format(r.Lower, lower), format(r.Upper, upper)
}

// Compare returns the sign of x − y, exactly, and 0 for equal infinities.
func Compare(x, y sdp.Number) int {
	if x.Finite() && y.Finite() {
		return x.Rat().Cmp(y.Rat())
	}
	return max(-1, min(1, infinity(x)-infinity(y)))
}

// infinity returns the sign of an infinity, and 0 for a number.
func infinity(x sdp.Number) int {
	switch {
	case x.Finite():
		return 0
	case x.Float64() < 0:
		return -1
	}
	return 1
}

// Contains reports whether s is a subset of r.
func (r Range) Contains(s Range) bool {
	return Compare(r.Lower, s.Lower) <= 0 && Compare(s.Upper, r.Upper) <= 0
}

// Meets reports whether r and s have a value in common.
func (r Range) Meets(s Range) bool {
	return Compare(r.Lower, s.Upper) <= 0 && Compare(s.Lower, r.Upper) <= 0
}

func (r Range) hull(s Range) Range {
	if Compare(s.Lower, r.Lower) < 0 {
		r.Lower = s.Lower
	}
	if Compare(s.Upper, r.Upper) > 0 {
		r.Upper = s.Upper
	}
	return r
}

// Figure is a number as it was printed.
type Figure struct {
	Value sdp.Number
	// Unit is one in the last printed digit, which is 10 to the power Place. A fraction
	// is exact: its Unit is zero, and its Place one at which it stands out from its neighbours.
	Unit  sdp.Number
	Place int
	// surd is the number itself if it is irrational. Value is then only near it.
	surd *algebraic.Real
}

// parseFigure reads a number in its clean form.
func parseFigure(text string) (f Figure, err error) {
	if f.Value, err = sdp.ParseNumber(text); err != nil {
		return f, err
	}
	if Point.read(text) != text {
		return f, errors.New(strconv.Quote(text) + " is not a number")
	}
	if _, denominator, ok := strings.Cut(text, "/"); ok {
		f.Place = -2 * len(denominator)
		return f, nil
	}
	mantissa, exponent, scaled := strings.Cut(text, "e")
	if scaled {
		power, err := strconv.ParseInt(exponent, 10, 24)
		if f.Place = int(power); err != nil {
			return f, errors.New("its exponent is too large")
		}
	}
	_, decimals, _ := strings.Cut(mantissa, ".")
	f.Place -= len(decimals)
	f.Unit, err = sdp.ParseNumber("1e" + strconv.Itoa(f.Place))
	return f, err
}

// around returns the values within one unit of the figure.
func (f Figure) around() Range {
	r := f.itself()
	return Range{r.Lower.Sub(f.Unit), r.Upper.Add(f.Unit)}
}
