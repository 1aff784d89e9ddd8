package report

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/sdp"
)

const (
	// extraDigits is how many more places a bound shows than its claim.
	extraDigits = 2
	// mostExtraDigits ends the search for digits that show a verdict.
	mostExtraDigits = 300
	// leastDigits is the number of significant digits that a bound shows at least, or in a claim of 0.
	leastDigits = 6
)

// shorten rounds an enclosure outward to a little more than the claim's digits, or
// to as many more as it takes for the verdict to follow from what is printed.
func shorten(c claims.Claim, r claims.Range) (lower, upper string) {
	place := min(c.Figure.Place-extraDigits, magnitude(c.Figure.Value)-leastDigits+1)
	// A bound of another order than the claim is not given many more digits than that has.
	digits := magnitude(c.Figure.Value) - place + 1
	for extra := range mostExtraDigits {
		at := func(x sdp.Number) int { return max(place, min(0, magnitude(x)-digits-2)) - extra }
		lower, upper = roundTo(r.Lower, at(r.Lower), false), roundTo(r.Upper, at(r.Upper), true)
		if shown, err := claims.ParseRange(lower, upper); err == nil && (c.Infeasible || claims.Decide(c.Range, shown) == claims.Decide(c.Range, r)) {
			return lower, upper
		}
	}
	return r.Decimal()
}

// magnitude returns the power of ten of the leading digit, give or take one, and 0 for 0 and the infinities.
func magnitude(x sdp.Number) int {
	if !x.Finite() || x.IsZero() {
		return 0
	}
	_, exponent, _ := strings.Cut(new(big.Float).SetPrec(64).SetRat(x.Rat()).Text('e', 12), "e")
	power, _ := strconv.Atoi(exponent)
	return power
}

// roundTo returns the nearest multiple of 10^place below x, or above it. A whole
// number that needs no rounding has no decimals.
func roundTo(x sdp.Number, place int, up bool) string {
	if !x.Finite() {
		text, _ := claims.Range{Lower: x, Upper: x}.Decimal()
		return text
	}
	const plain = 12 // the most zeros that are written out
	if x.Rat().IsInt() && magnitude(x) < 2*plain {
		return x.Rat().Num().String()
	}
	unit := new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(place, -place))), nil))
	if place < 0 {
		unit.Inv(unit)
	}
	scaled := new(big.Rat).Quo(x.Rat(), unit)
	count, rest := new(big.Int).DivMod(scaled.Num(), scaled.Denom(), new(big.Int)) // rounds down
	if up && rest.Sign() != 0 {
		count.Add(count, big.NewInt(1))
	}
	rounded := new(big.Rat).Mul(new(big.Rat).SetInt(count), unit)
	if size := magnitude(sdp.Rational(rounded)); count.Sign() == 0 || size < -plain/2 || size >= 2*plain {
		text, _ := sdp.Rational(rounded).Decimal()
		return text
	}
	return rounded.FloatString(max(0, -place))
}
