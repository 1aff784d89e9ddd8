package interval

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxLiteralBytes = 1 << 20
	// maxLiteralExp is so far out of range that no literal's digits bring a
	// number back, so larger exponents can be replaced by it.
	maxLiteralExp = 100_000_000
)

var (
	decimalForm   = regexp.MustCompile(`^([+-]?\d*)\.?(\d*)(?:e([+-]?\d+))?$`)
	hexForm       = regexp.MustCompile(`^([+-]?)0x([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?$`)
	ratioForm     = regexp.MustCompile(`^([+-]?\d+)/(\d+)$`)
	uncertainForm = regexp.MustCompile(`^([+-]?\d*)\.?(\d*)\?(\d*|\?)([ud]?)(?:e([+-]?\d+))?$`)
)

// Parse returns the tightest enclosure of a number or of a bare interval
// literal of IEEE 1788, in either case of letters:
//
//	0.1   2/3   0x1.8p-3      a number
//	[0.1]   [1, 2.5e3]        a point, two ends
//	[1,]   [-inf, 2/3]        half-lines
//	[]   [empty]   [entire]
//	3.56?1   3.56?   3.56?2u  3.56 ± 0.01, 3.56 ± 0.005, [3.56, 3.58]
//
// Exponents may be of any size. Texts above 1 MiB are refused.
func Parse(s string) (Interval, error) {
	x, err := ParseBig(s, float64Bits)
	return x.Interval(), err
}

// ParseBig is like [Parse], with ends of prec bits. With an error, both return
// the whole line.
func ParseBig(s string, prec uint) (Big, error) {
	if len(s) > maxLiteralBytes {
		return entireBig(prec), fmt.Errorf("interval: literal of %d bytes exceeds the limit of %d", len(s), maxLiteralBytes)
	}
	// The extra bits tell the order of ends that differ in their last digit only.
	r, _ := rounders(prec)
	lo, hi, err := parseLiteral(strings.ToLower(strings.TrimSpace(s)), r.finer(4*uint(len(s))))
	if err != nil {
		return entireBig(prec), fmt.Errorf("interval: cannot parse %.60q: %w", s, err)
	}
	return Big{lo: lo, hi: hi}.Round(prec), nil
}

func parseLiteral(s string, down rounder) (lo, hi *big.Float, err error) {
	if m := uncertainForm.FindStringSubmatch(s); m != nil {
		return parseUncertain(m, down)
	}
	left, right := s, s
	if body, ok := strings.CutPrefix(s, "["); ok {
		if body, ok = strings.CutSuffix(body, "]"); !ok {
			return nil, nil, errors.New("it does not end in ]")
		}
		switch body = strings.TrimSpace(body); body {
		case "", "empty":
			return bigInf, bigNegInf, nil
		case "entire":
			return bigNegInf, bigInf, nil
		}
		if left, right, ok = strings.Cut(body, ","); !ok {
			right = left
		}
	} else if s == "" {
		return nil, nil, errors.New("it is blank")
	}
	if lo, err = down.parseEnd(strings.TrimSpace(left)); err != nil {
		return nil, nil, err
	}
	if hi, err = down.opposite().parseEnd(strings.TrimSpace(right)); err != nil {
		return nil, nil, err
	}
	switch {
	case lo.Cmp(bigInf) == 0 || hi.Cmp(bigNegInf) == 0:
		return nil, nil, errors.New("infinity is not a member of any interval")
	case lo.Cmp(hi) > 0:
		return nil, nil, errors.New("the lower end exceeds the upper end")
	}
	return lo, hi, nil
}

// parseEnd bounds a number. A missing one is the infinity in r's direction.
func (r rounder) parseEnd(s string) (*big.Float, error) {
	switch s {
	case "":
		return new(big.Float).SetInf(!r.up), nil
	case "inf", "+inf", "infinity", "+infinity":
		return bigInf, nil
	case "-inf", "-infinity":
		return bigNegInf, nil
	}
	if m := decimalForm.FindStringSubmatch(s); m != nil {
		if n, ok := parseInteger(m[1]+m[2], 10); ok {
			return r.scale10(n, parseExponent(m[3])-len(m[2])), nil
		}
	}
	if m := hexForm.FindStringSubmatch(s); m != nil {
		if n, ok := parseInteger(m[1]+m[2]+m[3], 16); ok {
			return shift(n, parseExponent(m[4])-4*len(m[3])), nil
		}
	}
	if m := ratioForm.FindStringSubmatch(s); m != nil {
		num, _ := parseInteger(m[1], 10)
		den, _ := parseInteger(m[2], 10)
		if den.Sign() == 0 {
			return nil, errors.New("the denominator is zero")
		}
		return r.quo(num, den), nil
	}
	return nil, fmt.Errorf("%.40q is not a number", s)
}

// parseUncertain bounds the ends of a match of uncertainForm.
func parseUncertain(m []string, down rounder) (lo, hi *big.Float, err error) {
	whole, fraction, radius, direction, exponent := m[1], m[2], m[3], m[4], m[5]
	mid, ok := parseInteger(whole+fraction, 10)
	if !ok {
		return nil, nil, errors.New("no digits precede the ?")
	}
	rad := big.NewFloat(0.5)
	if radius == "?" {
		rad = bigInf
	} else if radius != "" {
		rad, _ = parseInteger(radius, 10)
	}
	up := down.opposite()
	lo, hi = mid, mid
	if direction != "u" {
		lo = down.sub(mid, rad)
	}
	if direction != "d" {
		hi = up.add(mid, rad)
	}
	exp := parseExponent(exponent) - len(fraction)
	return down.scale10(lo, exp), up.scale10(hi, exp), nil
}

// parseInteger reads a signed integer exactly.
func parseInteger(s string, base int) (*big.Float, bool) {
	n, ok := new(big.Int).SetString(s, base)
	if !ok {
		return nil, false
	}
	return new(big.Float).SetInt(n), true
}

// parseExponent reads signed digits, saturating at ±maxLiteralExp.
func parseExponent(s string) int {
	// Atoi gives 0 for an absent exponent and saturates for a huge one.
	n, _ := strconv.Atoi(s)
	return min(max(n, -maxLiteralExp), maxLiteralExp)
}
