// Package exact replays certificates of quadratic problems in integer and
// rational arithmetic. It is a second opinion on package qop/relax. The two share
// the readers and the model builders, which round nothing, and no other arithmetic.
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
