package verify

import (
	"math/big"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
)

// inExponential returns true only if the cone, which is exponential or its dual, holds
// every point whose coordinates are within depth of x's range. It knows no identity, so a
// negative depth counts as 0.
//
// (a, b, c) is in the exponential cone if b > 0 and a ≥ b·exp(c/b), or if b = 0, a ≥ 0 and
// c ≤ 0. It is in the dual cone exactly if (a, −c, c − b) is in the exponential one.
func inExponential(cone sdp.Cone, x []sdp.Number, depth sdp.Number, bits uint) bool {
	if depth.Sign() < 0 {
		depth = sdp.Number{}
	}
	a, b, c := x[0].Widen(depth), x[1].Widen(depth), x[2].Widen(depth)
	if cone == sdp.DualExponential {
		b, c = c.Neg(), c.Sub(b)
	}
	switch {
	case !a.Finite() || !b.Finite() || !c.Finite():
		return false
	case b.IsZero():
		return (a.IsZero() || a.Sign() > 0) && (c.IsZero() || c.Sign() < 0)
	case b.Sign() <= 0:
		return false
	}
	for _, prec := range [...]uint{80, bits + 128} {
		b := around(b, prec)
		room := around(a, prec).Sub(b.Mul(around(c, prec).Div(b).Exp()))
		if room.IsEmpty() || room.Sup().Sign() < 0 {
			return false
		}
		if room.Inf().Sign() >= 0 {
			return true
		}
	}
	return false
}

// around encloses a finite number.
func around(n sdp.Number, prec uint) interval.Big {
	centre, radius := n.Rat(), n.Radius()
	return interval.BigFromRat(new(big.Rat).Sub(centre, radius), prec).Hull(interval.BigFromRat(new(big.Rat).Add(centre, radius), prec))
}
