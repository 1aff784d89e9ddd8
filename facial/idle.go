package facial

import (
	"context"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// column is a coordinate of the identity, and its terms in the constraints and then the objective.
type column struct {
	at    sdp.Entry
	terms []gram.Term
}

// idleDirections returns a sum of directions in the cone that no constraint sees
// and that do not raise the objective: single diagonal coordinates, and pairs with
// opposite columns, as when a free variable was split in two.
func idleDirections(ctx context.Context, p *sdp.Problem) []sdp.Entry {
	terms := make([][][]gram.Term, len(p.Blocks))
	for k, b := range p.Blocks {
		terms[k] = make([][]gram.Term, b.Size)
	}
	for i := range len(p.Constraints) + 1 {
		for _, e := range dataRow(p, i) {
			if e.Row == e.Col {
				terms[e.Block][e.Row] = append(terms[e.Block][e.Row], gram.Term{Unknown: i, Value: e.Value})
			}
		}
	}
	var sum []sdp.Entry
	alike := map[uint64][]column{}
	for _, e := range identityEntries(p.Blocks) {
		c := column{e, terms[e.Block][e.Row]}
		if len(c.terms) == 0 || c.terms[0].Unknown == len(p.Constraints) && c.sign() < 0 {
			sum = append(sum, e)
		} else if key := c.fingerprint(); c.sign() != 0 {
			alike[key] = append(alike[key], c)
		}
	}
	for _, group := range alike {
		for slices.ContainsFunc(group, func(c column) bool { return c.sign() != group[0].sign() }) && ctx.Err() == nil {
			var with, without []column
			for k, c := range group {
				if k == 0 || c.parallel(group[0]) {
					with = append(with, c)
				} else {
					without = append(without, c)
				}
			}
			sum, group = append(sum, cancelling(with)...), without
		}
	}
	return sdp.Canonical(sum)
}

func (c column) sign() int { return c.terms[0].Value.Sign() }

// fingerprint is the same for parallel columns, unless rounding is unlucky.
func (c column) fingerprint() (hash uint64) {
	const prime = 0x100000001b3
	for _, t := range c.terms {
		ratio := float32(t.Value.Float64() / c.terms[0].Value.Float64())
		hash = (hash ^ uint64(t.Unknown)<<32 ^ uint64(math.Float32bits(ratio))) * prime
		hash ^= hash >> 29
	}
	return hash
}

func (c column) parallel(d column) bool {
	return slices.EqualFunc(c.terms, d.terms, func(s, t gram.Term) bool {
		return s.Unknown == t.Unknown && s.Value.Mul(d.terms[0].Value).Sub(t.Value.Mul(c.terms[0].Value)).IsZero()
	})
}

// cancelling returns weights for parallel columns whose sum is zero. They are positive if both signs occur.
func cancelling(columns []column) (weights []sdp.Entry) {
	var count [3]int64
	for _, c := range columns {
		count[1+c.sign()]++
	}
	for _, c := range columns {
		scale := c.terms[0].Value.Rat()
		c.at.Value = sdp.Rational(scale.Inv(scale.Abs(scale))).Mul(sdp.Float(float64(count[1-c.sign()])))
		weights = append(weights, c.at)
	}
	return weights
}
