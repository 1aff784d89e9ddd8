package conic

import (
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// value is a rational number or, if rat is nil, the infinity of the given sign.
type value struct {
	rat  *big.Rat
	sign int
}

func parseValue(text string) (value, error) {
	switch text {
	case "-inf":
		return value{sign: -1}, nil
	case "inf":
		return value{sign: 1}, nil
	}
	n, err := sdp.ParseNumber(text)
	if err != nil {
		return value{}, err
	}
	return value{rat: n.Rat()}, nil
}

// compare returns the sign of v − x, exactly, and 0 for equal infinities.
func (v value) compare(x *big.Float) int {
	switch {
	case v.rat == nil:
		return new(big.Float).SetInf(v.sign < 0).Cmp(x)
	case x.IsInf():
		return -x.Sign()
	}
	rat, _ := x.Rat(nil)
	return v.rat.Cmp(rat)
}
