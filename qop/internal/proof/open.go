package proof

import (
	"context"
	"io"

	"github.com/surebound/surebound/qop"
)

// Open replays a certificate that has no tree. It returns the problem with the certificate's
// fixings, and calls found with each of its witnesses.
func Open(ctx context.Context, p *qop.Problem, r io.Reader, found func(qop.Formulation, Witness)) (*qop.Problem, error) {
	_, l, err := replay(ctx, p, r, Rounded{})
	if err != nil {
		return nil, err
	}
	for _, e := range l.entries {
		found(e.formulation, e.witness)
	}
	return l.problem, nil
}
