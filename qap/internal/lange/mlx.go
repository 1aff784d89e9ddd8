package lange

import (
	"slices"

	"github.com/surebound/surebound/sdp"
)

// extendedLifting is (5.14). The eigenvalues fall into at most four Groups, each
// with a projection G, and these sum to the identity. The first groups have a
// single eigenvalue each, which Values lists, as the null space has; their part of
// Y is that multiple of G. The others have the matrices Y and Z of their own.
//
// The matrices come by group, in the order G, Y, Z. The last group's G is left out.
func (b *builder) extendedLifting() {
	if b.in.Groups < max(1, len(b.in.Values)) || b.in.Groups > 4 {
		b.fail(errShape)
		return
	}
	s, rest := b.small(), b.unit()
	var ys []matrix
	for group := range b.in.Groups {
		g := rest
		if group < b.in.Groups-1 {
			g = s.newMatrix()
			rest = rest.minus(g)
		}
		if group < len(b.in.Values) {
			s.require(g)
			ys = append(ys, g.times(sdp.Float(b.in.Values[group])))
		} else {
			ys = append(ys, s.newMatrix())
			s.require(g, ys[group], s.newMatrix())
		}
		if group >= len(b.in.Values) || b.in.Values[group] != 0 {
			b.parts = append(b.parts, ys[group])
		}
	}
	b.y = mix(slices.Repeat([]number{one}, len(ys)), ys...)
}
