package verify

import (
	"context"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/frontal"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
)

// slackInCone returns nil only if z − depth·e lies in the dual of block k's cone, for every
// z in the range of the entries. A sparse block is stored dense only if its sparse
// factor has narrowly failed, since the dense proof resolves more.
func (v *Prover) slackInCone(ctx context.Context, k int, entries []sdp.Entry, depth sdp.Number, bits uint) error {
	b := v.problem.Blocks[k]
	if frontal.Suits(b, len(entries)) {
		pattern, err := v.pattern(ctx, k, entries)
		switch {
		case err != nil:
			return err
		case pattern.Semidefinite(ctx, entries, depth):
			return nil
		case b.Size > sdp.MaxOrder || pattern.Hopeless(ctx, entries, depth):
			return outside(v.problem, k)
		}
		if err := limit.Afford(ctx, "a dense proof", gram.DenseBytes*float64(b.Len())); err != nil {
			return err
		}
	}
	if !inCone(ctx, sdp.Block{Cone: b.Cone.Dual(), Size: b.Size}, gram.Dense(b, entries), depth, bits) {
		return outside(v.problem, k)
	}
	return nil
}

// pattern returns that of the slack's block k, which is the same for every y.
func (v *Prover) pattern(ctx context.Context, k int, entries []sdp.Entry) (*frontal.Pattern, error) {
	if v.patterns == nil {
		v.patterns = map[int]*frontal.Pattern{}
	}
	if v.patterns[k] == nil {
		pattern, err := frontal.Analyze(ctx, v.problem.Blocks[k].Size, entries)
		if err != nil {
			return nil, err
		}
		v.patterns[k] = pattern
	}
	return v.patterns[k], nil
}
