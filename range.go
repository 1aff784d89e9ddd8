package surebound

import (
	"math/big"

	"github.com/surebound/surebound/internal/proof/conic"
)

// Range says that Lower ≤ value ≤ Upper, in the sign of the problem's author.
// Either end may be infinite, and both are the same infinity if the value is.
type Range struct{ Lower, Upper *big.Float }

// Width returns about (Upper − Lower) / max(1, (|Upper| + |Lower|)/2). It is 0 if
// the ends are equal, and otherwise +Inf if one is infinite.
func (r Range) Width() float64 { return conic.Range(r).Width() }

// Decimal returns the ends rounded outward, as decimals, "-inf" or "inf". They
// have 17 significant digits, or as many more as show the width.
func (r Range) Decimal() (lower, upper string) { return conic.Range(r).Decimal() }

// String returns "[lower, upper]", rounded outward.
func (r Range) String() string { return conic.Range(r).String() }
