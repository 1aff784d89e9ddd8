// Package exact replays certificates of quadratic problems in integer and
// rational arithmetic. It is a second opinion on package qop/relax. It does not trust
// the model builders: it confirms that each lifted constraint follows from the problem's,
// and that the lifted cost is the objective. docs/proofs/trust.md lists what the two still share.
package exact

import (
	"context"
	"io"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/proof"
)

// Replay proves the claims of a stored certificate for p, and returns them. They
// hold under the fixings that they list, which start with those of p. Any error
// but that of ctx means that the certificate is rejected.
func Replay(ctx context.Context, p *qop.Problem, r io.Reader) (qop.Bounds, error) {
	return proof.Replay(ctx, p, r, proof.Rational{})
}
