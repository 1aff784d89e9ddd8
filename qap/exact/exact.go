package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/sdp"
)

// Replay proves the claims of a stored certificate for the matrices of q, and
// returns them. They hold under the restrictions that they list, which start
// with those of q. Any error but that of ctx means that the certificate is
// rejected.
func Replay(ctx context.Context, q *qap.Instance, r io.Reader) (qap.Bounds, error) {
	return record.Checker{Root: checkRoot, Nodes: newNodes}.Replay(ctx, q, r)
}

func checkRoot(ctx context.Context, q *qap.Instance, f *record.File) error {
	proved, err := newInstance(q).prove(ctx, f)
	if err == nil {
		err = record.Follow(f.Claims, proved)
	}
	return cmp.Or(ctx.Err(), err)
}

// prove returns all that follows from the permutation and the witnesses.
func (q *instance) prove(ctx context.Context, f *record.File) (qap.Bounds, error) {
	b := qap.Bounds{Optimum: record.Everything(), Relaxations: map[qap.Relaxation]qap.Range{}}
	if p := f.Claims.Permutation; p != nil {
		if !q.allows(p) {
			return b, errors.New("its permutation is not an allowed one")
		}
		b.Optimum.Upper = q.number(new(big.Rat).SetInt(q.cost(p)))
	}
	if !q.Feasible() {
		b.Optimum.Lower = b.Optimum.Upper
		return b, nil
	}
	origin, step := q.lattice()
	if step.Sign() == 0 {
		b.Optimum.Lower = q.number(new(big.Rat).SetInt(origin))
	}
	for i, w := range f.Witnesses {
		name, lower, upper, err := q.witness(ctx, w)
		if err != nil {
			return b, fmt.Errorf("witness %d: %w", i+1, err)
		}
		r := qap.Range{Lower: record.Everything().Lower, Upper: b.Optimum.Upper}
		if known, ok := b.Relaxations[name]; ok {
			r = known
		}
		if upper != nil {
			r = record.Meet(r, qap.Range{Lower: r.Lower, Upper: q.number(upper)})
		}
		if lower != nil {
			r.Lower = q.number(lower)
			b.Optimum = record.Meet(b.Optimum, qap.Range{Lower: q.number(roundUp(lower, origin, step)), Upper: b.Optimum.Upper})
		}
		b.Relaxations[name] = r
	}
	return b, nil
}

// witness returns bounds on the value of a relaxation. One that is not proved is nil.
func (q *instance) witness(ctx context.Context, w record.Witness) (name qap.Relaxation, lower, upper *big.Rat, err error) {
	switch w.Kind {
	case record.GilmoreLawler:
		lower, upper, err = q.gilmoreLawler(ctx)
		return qap.GilmoreLawler, lower, upper, err
	case record.Eigenvalue:
		lower, upper, err = q.eigenvalue(ctx, w.Vectors)
		return qap.Eigenvalue, lower, upper, err
	case record.Lange:
		lower, upper, err = q.lange(ctx, w.Lange)
		return w.Lange.Parameters.Relaxation, lower, upper, err
	case record.Dual:
		lower, err = q.dual(ctx, w.Factor, w.Multipliers)
	case record.Primal:
		upper, err = q.primal(ctx, w.Denominator, w.Numerators)
	}
	return qap.DNN, lower, upper, err
}

// number turns a value of the scaled instance into one of the original.
func (q *instance) number(x *big.Rat) sdp.Number {
	return sdp.Rational(new(big.Rat).Quo(x, new(big.Rat).SetInt(q.unit)))
}

// roundUp returns the first of the points origin + k·step from x on, or x if step is 0.
func roundUp(x *big.Rat, origin, step *big.Int) *big.Rat {
	if step.Sign() == 0 {
		return x
	}
	below := sub(mul(origin, x.Denom()), x.Num())
	below.Div(below, mul(step, x.Denom())) // the floor of (origin − x)/step
	return new(big.Rat).SetInt(sub(origin, mul(below, step)))
}
