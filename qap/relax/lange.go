package relax

import (
	"context"
	"math"
	"math/big"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Lange returns the [Witness] for one of Lange's relaxations, from its model and
// from witnesses for that conic problem. Package qap/search makes both.
//
// Deprecated: no caller outside this module can make a model. Use package qap/search.
func Lange(model *lange.Model, witnesses ...witness.Witness) Witness {
	return conic{&lange.Proof{Parameters: model.Parameters, Witnesses: witnesses}, model}
}

// conic is a proof about a model. The model, if not nil, saves building it again.
type conic struct {
	proof *lange.Proof
	model *lange.Model
}

// prove encloses the model's value, which package lange shows to be at most the
// cost of every allowed permutation.
func (w conic) prove(ctx context.Context, q *qap.Instance) (f finding, err error) {
	model := w.model
	if model == nil || model.Instance != q {
		if model, err = lange.Build(ctx, q, w.proof.Parameters); err != nil {
			return f, err
		}
	}
	lower, upper, err := model.Check(func(p *sdp.Problem, side sdp.Side, proof witness.Proof, assumed witness.Assumptions) (lower, upper *big.Rat, err error) {
		b, err := verify.Prove(ctx, p, proof, assumed)
		r := b.Standard
		if side == sdp.LMI {
			r = b.LMI
		}
		lower, _ = r.Lower.Rat(nil) // nil for an infinity
		upper, _ = r.Upper.Rat(nil)
		return lower, upper, err
	}, w.proof.Witnesses)
	lo, hi := -inf, inf
	if lower != nil {
		lo = sdp.Rational(lower).Interval().Inf()
	}
	if upper != nil {
		hi = sdp.Rational(upper).Interval().Sup()
	}
	size := math.Abs(model.Problem.Offset.Float64())
	return finding{w.proof.Parameters.Relaxation, interval.New(lo, hi), 0x1p-50 * size}, err
}

func (w conic) stored(*qap.Instance) record.Witness {
	return record.Witness{Kind: record.Lange, Lange: w.proof}
}
