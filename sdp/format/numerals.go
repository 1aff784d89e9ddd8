package format

import (
	"hash/maphash"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"sync"

	"github.com/surebound/surebound/sdp"
)

// numerals turns the numbers in a file into coefficients, as the options ask.
// Every reader passes each number through it once, before any arithmetic.
type numerals struct {
	opt          Options
	rationalized int

	// recent remembers numbers. Data repeat their values, and most decimals take time
	// to parse and memory to hold.
	recent []numeral
}

type numeral struct {
	text    string
	binary  float64
	value   sdp.Number
	changed bool
}

var numeralSeed = maphash.MakeSeed()

// newNumerals prepares for a file of the given length.
func newNumerals(opt Options, length int) *numerals {
	return &numerals{opt: opt, recent: make([]numeral, 1<<min(bits.Len(uint(length/64)), 14))}
}

// parse returns the coefficient for a decimal or a fraction.
func (n *numerals) parse(text string) (sdp.Number, error) {
	slot := &n.recent[maphash.String(numeralSeed, text)&uint64(len(n.recent)-1)]
	if slot.text != text || text == "" {
		fresh := numeral{text: text}
		var err error
		if n.opt.Rationalize {
			fresh.value, fresh.changed, err = sdp.ParseRationalized(text)
		} else {
			fresh.value, err = sdp.ParseNumber(text)
		}
		if err != nil {
			return sdp.Number{}, err
		}
		fresh.value = n.widen(fresh.value)
		*slot = fresh
	}
	return n.use(slot), nil
}

// float returns the coefficient for a finite binary64 number.
func (n *numerals) float(x float64) sdp.Number {
	if x == 0 || !n.opt.Rationalize && n.opt.DataError.IsZero() {
		return sdp.Float(x)
	}
	slot := &n.recent[maphash.Comparable(numeralSeed, x)&uint64(len(n.recent)-1)]
	if slot.binary != x {
		*slot = numeral{binary: x, value: sdp.Float(x)}
		if n.opt.Rationalize {
			slot.value, slot.changed = slot.value.Rationalize()
		}
		slot.value = n.widen(slot.value)
	}
	return n.use(slot)
}

func (n *numerals) use(slot *numeral) sdp.Number {
	if slot.changed {
		n.rationalized++
	}
	return slot.value
}

func (n *numerals) widen(x sdp.Number) sdp.Number {
	if n.opt.DataError.IsZero() || x.Rat().IsInt() {
		return x
	}
	return x.Widen(x.Mul(n.opt.DataError))
}

// rootHalf is an interval around √½, with a radius of 2⁻²⁵⁶.
var rootHalf = sync.OnceValue(func() sdp.Number {
	const bits = 256
	one := big.NewInt(1)
	scale := new(big.Int).Lsh(one, bits)
	root := new(big.Int).Sqrt(new(big.Int).Lsh(one, 2*bits-1))
	return sdp.Rational(new(big.Rat).SetFrac(root, scale)).Widen(sdp.Rational(new(big.Rat).SetFrac(one, scale)))
})

// overRootTwo returns an interval around x/√2 or, to rationalize, the short number that is the same to 15 digits.
func (n *numerals) overRootTwo(x sdp.Number) sdp.Number {
	if near := x.Float64() / math.Sqrt2; n.opt.Rationalize && x.Exact() && near != 0 {
		long := strconv.FormatFloat(near, 'e', 14, 64)
		value, changed, err := sdp.ParseRationalized(long)
		if short, _ := sdp.ParseNumber(strconv.FormatFloat(near, 'e', 9, 64)); err == nil && (changed || value.Equal(short)) {
			n.rationalized++
			return value
		}
	}
	return x.Mul(rootHalf())
}
