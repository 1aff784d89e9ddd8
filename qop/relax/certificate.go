package relax

import (
	"context"
	"errors"
	"io"

	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/sdp"
)

// Witness is the data from which a relaxation's value is bounded: Multipliers and
// Signs for the side that bounds the optimum, Primal for the other, or Conic
// proofs for Lasserre's relaxation.
type Witness = proof.Witness

// Certificate holds proved bounds for a problem, and all that they rest on.
type Certificate struct {
	ledger *proof.Ledger
	tree   *tree.Tree // may be nil
}

// NewCertificate returns a certificate with no point and no witness. It has the
// bound that the variables' own ranges give.
func NewCertificate(p *qop.Problem) *Certificate {
	c, _ := NewCertificateContext(context.Background(), p) // it has no limit
	return c
}

// NewCertificateContext is [NewCertificate] within the limits of ctx. With the error
// of one it returns a certificate that takes points only, and has no other bound.
func NewCertificateContext(ctx context.Context, p *qop.Problem) (*Certificate, error) {
	ledger, err := proof.NewLedger(ctx, p, proof.Rounded{})
	return &Certificate{ledger: ledger}, err
}

// Clone returns a certificate that holds the same, and to which other things can be added.
func (c *Certificate) Clone() *Certificate { return &Certificate{c.ledger.Clone(), c.tree} }

// AddPoint keeps a copy of x if it is the best so far. It fails unless x is feasible.
func (c *Certificate) AddPoint(x []sdp.Number) error { return c.ledger.AddPoint(x) }

// AddRay proves the problem unbounded. It fails unless x + τd is feasible for every
// τ ≥ 0, and the objective gets better without limit.
func (c *Certificate) AddRay(x, d []sdp.Number) error { return c.ledger.AddRay(x, d) }

// Add proves what w allows about the relaxation f, and keeps the parts of w that
// improve a bound. The caller must not change w afterwards. With an error the
// certificate is as it was.
func (c *Certificate) Add(ctx context.Context, f qop.Formulation, w Witness) error {
	return c.ledger.Add(ctx, f, w)
}

// Bounds returns what the certificate claims.
func (c *Certificate) Bounds() qop.Bounds {
	if c.tree != nil {
		return proof.Raised(c.ledger.Bounds(), c.tree.Lower())
	}
	return c.ledger.Bounds()
}

// Write stores the certificate, for [Replay].
func (c *Certificate) Write(w io.Writer) error {
	if c.tree != nil {
		return c.ledger.WriteTree(w, c.tree)
	}
	return c.ledger.Write(w)
}

// Replay proves the claims of a stored certificate for p, and returns them. They
// hold under the fixings that they list, which start with those of p. Any error
// but that of ctx means that the certificate is rejected.
func Replay(ctx context.Context, p *qop.Problem, r io.Reader) (qop.Bounds, error) {
	return proof.Replay(ctx, p, r, proof.Rounded{})
}

// Model returns a relaxation of p as a conic problem, with its constraints as
// the formulation writes them. The value of its stated side is the relaxation's.
func Model(p *qop.Problem, f qop.Formulation) (*sdp.Problem, error) {
	return ModelContext(context.Background(), p, f)
}

// ModelContext is [Model] within the limits of ctx.
func ModelContext(ctx context.Context, p *qop.Problem, f qop.Formulation) (*sdp.Problem, error) {
	f, err := f.Complete()
	if err != nil {
		return nil, err
	}
	s, err := lift.Standardize(ctx, p)
	switch {
	case err != nil:
		return nil, err
	case s.Infeasible:
		return nil, errors.New("the problem is plainly infeasible, and has no model")
	case f.Penalised() && f.Penalty == 0:
		return nil, errors.New("the formulation lacks its penalty")
	case f.Relaxation == qop.Lasserre:
		m, err := lift.NewMoments(ctx, s, f.Order)
		if err != nil {
			return nil, err
		}
		return m.Problem, nil
	}
	m, err := lift.Build(ctx, s, f)
	if err == nil {
		m, err = m.Literal(ctx)
	}
	if err != nil {
		return nil, err
	}
	return m.Conic(ctx)
}
