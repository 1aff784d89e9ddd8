package referee

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"regexp"
	"strconv"
)

// maxDigits bounds the length of a number's text, and its exponent.
const maxDigits = 25000

var (
	decimalText  = regexp.MustCompile(`^([-+]?)(\d*)\.?(\d*)(?:[eE]([-+]?\d+))?$`)
	fractionText = regexp.MustCompile(`^([-+]?\d+)/(\d+)$`)
)

// parseNumber returns the exact value of a decimal such as -1.5e-3 or a fraction such as 1/3.
func parseNumber(text string) (*big.Rat, error) {
	if len(text) > maxDigits {
		return nil, fmt.Errorf("a number is longer than %d characters", maxDigits)
	}
	integer := func(digits string) *big.Int {
		n, _ := new(big.Int).SetString(digits, 10) // they have matched a pattern
		return n
	}
	if m := decimalText.FindStringSubmatch(text); m != nil && m[2]+m[3] != "" {
		exponent, _ := strconv.Atoi(m[4]) // 0 if absent, and an extreme if out of range
		if exponent < -maxDigits || exponent > maxDigits {
			return nil, fmt.Errorf("the exponent of %.40q is beyond ±%d", text, maxDigits)
		}
		exponent -= len(m[3])
		n, scale := integer(m[1]+m[2]+m[3]), big.NewInt(10)
		if scale.Exp(scale, big.NewInt(int64(max(exponent, -exponent))), nil); exponent >= 0 {
			return new(big.Rat).SetInt(n.Mul(n, scale)), nil
		}
		return new(big.Rat).SetFrac(n, scale), nil
	}
	if m := fractionText.FindStringSubmatch(text); m != nil && integer(m[2]).Sign() != 0 {
		return new(big.Rat).SetFrac(integer(m[1]), integer(m[2])), nil
	}
	return nil, fmt.Errorf("%.40q is not a number", text)
}

// The tags of numbers in a certificate.
const (
	tagZero = iota
	tagBinary
	tagPair
	tagPositive
	tagNegative
	tagAbsent
)

// A binary64 word holds a sign, a biased exponent e and 52 bits f. Its magnitude is
// f·2^leastPower if e is 0, and otherwise (2⁵² + f)·2^(leastPower + e − 1).
const (
	fractionBits = 52
	leastPower   = -1074
	notFinite    = 1<<11 - 1 // as e
)

// fromWord returns the value of a binary64 word, or nil if it has none.
func fromWord(word uint64) *big.Rat {
	e, f := int(word>>fractionBits&notFinite), int64(word&(1<<fractionBits-1))
	if e == notFinite {
		return nil
	}
	if e > 0 {
		e, f = e-1, f+1<<fractionBits
	}
	if word>>63 == 1 {
		f = -f
	}
	return mul(big.NewRat(f, 1), power(leastPower+e))
}

// toWord returns the binary64 word whose value is x ≠ 0, if there is one.
func toWord(x *big.Rat) (word uint64, ok bool) {
	if x.Denom().TrailingZeroBits() != uint(x.Denom().BitLen()-1) {
		return 0, false
	}
	unit := max(x.Num().BitLen()-x.Denom().BitLen()-fractionBits, leastPower)
	f := mul(abs(x), power(-unit))
	if !f.IsInt() || unit-leastPower+1 >= notFinite {
		return 0, false
	}
	// The leading bit of a normal number adds the 1 that e lacks.
	if word = uint64(unit-leastPower)<<fractionBits + f.Num().Uint64(); x.Sign() < 0 {
		word |= 1 << 63
	}
	return word, true
}

// appendNumber appends x as the hash of a problem encodes it.
func appendNumber(p []byte, x *big.Rat) []byte {
	if x.Sign() == 0 {
		return append(p, tagZero)
	}
	if word, ok := toWord(x); ok {
		return binary.LittleEndian.AppendUint64(append(p, tagBinary), word)
	}
	if p = append(p, tagPositive); x.Sign() < 0 {
		p[len(p)-1] = tagNegative
	}
	for _, digits := range [][]byte{x.Num().Bytes(), x.Denom().Bytes()} {
		p = append(appendInts(p, len(digits)), digits...)
	}
	return p
}

func appendInts(p []byte, list ...int) []byte {
	for _, n := range list {
		p = binary.AppendUvarint(p, uint64(n))
	}
	return p
}
