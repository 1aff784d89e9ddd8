package exact

import (
	"context"
	"math/big"

	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/sdp"
	conic "github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

// lange bounds the value of one of Lange's relaxations, for the scaled instance.
// The model is the one that package relax builds, without rounding. Its conditions
// and its witnesses go to the exact checker of conic problems.
func (q *instance) lange(ctx context.Context, f *lange.Proof) (lower, upper *big.Rat, err error) {
	model, err := lange.Build(ctx, q.Instance, f.Parameters)
	if err != nil {
		return nil, nil, err
	}
	lower, upper, err = model.Check(func(p *sdp.Problem, side sdp.Side, proof witness.Proof, assumed witness.Assumptions) (lower, upper *big.Rat, err error) {
		b, err := conic.Prove(ctx, p, proof, assumed)
		if side == sdp.LMI {
			return b.LMI.Lower.Rat, b.LMI.Upper.Rat, err
		}
		return b.Standard.Lower.Rat, b.Standard.Upper.Rat, err
	}, f.Witnesses)
	scaled := func(x *big.Rat) *big.Rat {
		if x == nil {
			return nil
		}
		return new(big.Rat).Mul(x, new(big.Rat).SetInt(q.unit))
	}
	return scaled(lower), scaled(upper), err
}
