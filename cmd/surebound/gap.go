package main

import (
	"math"

	"github.com/surebound/surebound/sdp"
)

// relativeGap returns about the difference of two finite bounds over the larger
// magnitude, or nil if binary64 cannot express that.
func relativeGap(lower, upper sdp.Number) *float64 {
	if gap := upper.Sub(lower).Float64() / max(math.Abs(upper.Float64()), math.Abs(lower.Float64())); gap <= 2 {
		return &gap
	}
	return nil
}
