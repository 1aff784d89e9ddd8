package leaf

import (
	"errors"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
)

// MaxTerms bounds the number of sums in a cut.
const MaxTerms = 15

// Cut is a gap inequality in an odd number of sums, given by their places in a list.
//
// Each sum s is 0 or 1. So y = Σ ±(2s − 1) is odd, and (y² − 1)/8 ≥ 0. That is z(z − 1)/2, for
// the integer z = (y + 1)/2. Three sums give the triangle inequalities, five the pentagonal
// and seven the heptagonal ones. A sum may be empty, and may be named more than once.
type Cut struct{ Plus, Minus []int }

// Terms returns the number of its sums.
func (c Cut) Terms() int { return len(c.Plus) + len(c.Minus) }

// Term returns the place and the sign of sum i.
func (c Cut) Term(i int) (place, sign int) {
	if i < len(c.Plus) {
		return c.Plus[i], 1
	}
	return c.Minus[i-len(c.Plus)], -1
}

// Load returns how many times its weight counts towards six times [WeightLimit].
func (c Cut) Load() int64 { return int64(c.Terms() * (c.Terms() - 1)) }

// The layouts of a cut. The first two are those of version 1.
const (
	apex      = iota // a minus and two plus
	perimeter        // three plus
	general
)

func (c Cut) layout() int {
	switch {
	case len(c.Plus) == 2 && len(c.Minus) == 1:
		return apex
	case len(c.Plus) == 3 && len(c.Minus) == 0:
		return perimeter
	}
	return general
}

func (c Cut) encode(e *certfile.Encoder) {
	if e.Int(c.layout()); c.layout() == general {
		e.Int(len(c.Minus))
		e.Int(len(c.Plus))
	}
	for _, sum := range slices.Concat(c.Minus, c.Plus) {
		e.Int(sum)
	}
}

// decodeCut reads a cut in a list of so many sums.
func decodeCut(d *certfile.Decoder, sums int) Cut {
	minus, plus, layout := 0, 3, d.Int()
	switch layout {
	case apex:
		minus, plus = 1, 2
	case general:
		minus, plus = d.UpTo(MaxTerms), d.UpTo(MaxTerms)
	}
	places := make([]int, minus+plus)
	for i := range places {
		places[i] = d.Int()
	}
	c := Cut{Plus: places[minus:], Minus: places[:minus:minus]}
	switch {
	case c.Terms()%2 == 0 || c.Terms() < 3 || c.Terms() > MaxTerms:
		d.Fail(errors.New("a cut is not valid: it needs an odd number of sums, from 3 to 15"))
	case layout != c.layout() || slices.Max(places) >= sums:
		d.Fail(errors.New("a cut is not valid: its family or one of its sums is unknown"))
	}
	return c
}

// Version returns the first version of the certificate that can hold the witness.
func (w *Witness) Version() int {
	if w.Fine || slices.ContainsFunc(w.Cuts, func(c Cut) bool { return c.layout() == general }) {
		return 2
	}
	return 1
}
