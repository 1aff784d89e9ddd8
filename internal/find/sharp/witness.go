package sharp

import (
	"math/big"

	"github.com/surebound/surebound/internal/num/algebraic"
	"github.com/surebound/surebound/internal/proof/exactpoint"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// coefficients returns those of αᵏ.
func coefficients(list []algebraic.Element, k int) []sdp.Number {
	out := make([]sdp.Number, len(list))
	for i, e := range list {
		if c := e.At(k); c.Sign() != 0 {
			out[i] = sdp.Rational(c)
		}
	}
	return out
}

// power returns the coefficients of αᵏ in a point.
func power(p *exactpoint.Point, blocks []sdp.Block, k int) witness.Power {
	out := witness.Power{Value: sdp.Rational(p.Value.At(k))}
	if p.Side == sdp.LMI {
		out.Y = coefficients(p.Y, k)
	} else {
		out.X = make(sdp.Vector, len(blocks))
	}
	for block, b := range blocks {
		if p.Side == sdp.Standard {
			out.X[block] = coefficients(p.X[block], k)
		}
		f, found := p.Faces[block]
		if !found {
			continue
		}
		g := witness.Face{Block: block, Kept: f.Kept}
		for i := range b.Size {
			for c, x := range coefficients(f.Rest[i], k) {
				if !x.IsZero() {
					g.Rest = append(g.Rest, witness.BasisEntry{Row: i, Col: c, Value: x})
				}
			}
		}
		out.Faces = append(out.Faces, g)
	}
	return out
}

// asWitness returns a point as a witness, to be checked at the given precision.
func asWitness(p *exactpoint.Point, blocks []sdp.Block, bits uint) witness.Witness {
	constant := power(p, blocks, 0)
	s := &witness.Sharp{Value: constant.Value, Faces: constant.Faces}
	for k := 1; k < p.Field.Degree(); k++ {
		s.Powers = append(s.Powers, power(p, blocks, k))
	}
	if alpha := p.Field.Generator(); alpha.Degree() > 1 {
		s.Field = new(witness.Field)
		for _, c := range alpha.Polynomial() {
			s.Field.Polynomial = append(s.Field.Polynomial, sdp.Rational(new(big.Rat).SetInt(c)))
		}
		lower, upper := alpha.Interval(0)
		s.Field.Lower, s.Field.Upper = sdp.Rational(lower), sdp.Rational(upper)
	}
	return witness.Witness{Side: p.Side, Kind: witness.Exact, X: constant.X, Y: constant.Y, Bits: bits, Sharp: s}
}
