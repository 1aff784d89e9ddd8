package lange

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

var relaxations = map[qap.Relaxation]func(*builder){
	qap.VL:   (*builder).vectorLifting,
	qap.ES:   (*builder).eigenspace,
	qap.ESC:  (*builder).eigenspaceClusters,
	qap.ML:   (*builder).matrixLifting,
	qap.MLX:  (*builder).extendedLifting,
	qap.MS:   (*builder).matrixSplitting,
	qap.IIMS: (*builder).interrelatedSplitting,
}

// Has reports whether this package builds the relaxation.
func Has(name qap.Relaxation) bool { return relaxations[name] != nil }

// Model is a relaxation of an instance. Nothing in it may be changed.
type Model struct {
	Instance   *qap.Instance
	Parameters *Parameters
	// Problem is the relaxation on its stated side, in its author's sign.
	Problem *sdp.Problem
	// Bounds hold for every lift, and do not change the optimal value.
	Bounds witness.Assumptions

	conditions *sdp.Problem
	spread     number
}

// Build returns the model of q that the parameters define.
func Build(ctx context.Context, q *qap.Instance, p *Parameters) (*Model, error) {
	m, _, err := build(ctx, q, p)
	return m, err
}

func build(ctx context.Context, q *qap.Instance, p *Parameters) (*Model, form, error) {
	if !Has(p.Relaxation) {
		return nil, nil, fmt.Errorf("the relaxation %.20q is unknown", p.Relaxation)
	}
	if err := p.validate(q.Size()); err != nil {
		return nil, nil, err
	}
	b := &builder{ctx: ctx, n: q.Size(), in: p, data: Orient(q, p.Swap)}
	if relaxations[p.Relaxation](b); b.matrices != len(p.Matrices) || b.factors != len(p.Factors) {
		b.fail(errShape)
	}
	if b.stopped() {
		return nil, nil, b.err
	}
	objective, spread := b.objective()
	if b.cuts(); b.stopped() {
		return nil, nil, b.err
	}
	m := &Model{Instance: q, Parameters: p, spread: spread}
	m.Problem, m.Bounds = b.form.finish(objective)
	m.conditions, _ = b.conditions.finish(expr{})
	return m, b.form, m.Problem.Validate()
}

func (b *builder) cuts() {
	for _, bound := range b.in.Sums {
		if !b.stopped() {
			b.sumCuts(bound)
		}
	}
	b.normCuts()
	for end, c := range b.in.Eigen {
		switch {
		case len(c.Gains) == 0:
		case b.ends != nil:
			b.eigenCuts(c, b.ends[end])
		default:
			b.eigenCuts(c, b.y.times(whole(2*end-1)))
		}
	}
	if len(b.in.Flows) > 0 {
		b.gilmoreCuts()
	}
	if len(b.in.Squares.Gains) > 0 {
		b.squareCuts(b.in.Squares)
	}
	b.shiftedNormCuts()
}

// A Checker proves bounds on the optimal value of one side of a conic problem,
// whatever its Negated says, or fails. An end that is infinite is nil.
type Checker func(p *sdp.Problem, side sdp.Side, proof witness.Proof, assumed witness.Assumptions) (lower, upper *big.Rat, err error)

// Check returns bounds on the model's optimal value, which is at most the cost of
// every allowed permutation. A bound that the witnesses do not prove is nil. The
// upper one holds for every linear term within the enclosure of the remainder.
func (m *Model) Check(check Checker, witnesses []witness.Witness) (lower, upper *big.Rat, err error) {
	if len(m.conditions.Blocks) > 0 {
		// With no variables, the lmi side is feasible exactly if the conditions hold.
		feasible := witness.Proof{Witnesses: []witness.Witness{{Side: sdp.LMI, Kind: witness.Feasible}}}
		if value, _, err := check(m.conditions, sdp.LMI, feasible, witness.Assumptions{}); err != nil || value == nil {
			return nil, nil, errors.Join(errors.New("the model's parameters are not proved to meet its conditions"), err)
		}
	}
	if lower, upper, err = check(m.Problem, m.Problem.Stated, witness.Proof{Witnesses: witnesses}, m.Bounds); err != nil {
		return nil, nil, err
	}
	if m.Problem.Negated {
		lower, upper = negated(upper), negated(lower)
	}
	if upper != nil {
		upper = new(big.Rat).Add(upper, m.spread.Rat())
	}
	return lower, upper, nil
}

func negated(x *big.Rat) *big.Rat {
	if x == nil {
		return nil
	}
	return new(big.Rat).Neg(x)
}
