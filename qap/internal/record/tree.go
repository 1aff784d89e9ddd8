package record

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
)

const (
	// TreeKind is the kind in the header of a certificate with a tree.
	TreeKind = FileKind + tree.Suffix
	// MaxTreeSize is the largest instance that may have one.
	MaxTreeSize = 128
)

// WriteTree writes a certificate with a tree. root writes the one without.
func WriteTree(w io.Writer, q *qap.Instance, claimed qap.Range, root func(io.Writer) error, t *tree.Tree) error {
	h := certfile.Header{Kind: TreeKind, Problem: Hash(q), Claims: map[string]certfile.Claim{optimum: claim(claimed)}}
	return certfile.Write(w, h, func(e *certfile.Encoder) { t.Encode(e, root) })
}

// Checker is one of the two sets of provers.
type Checker struct {
	// Root returns an error unless the claims of f hold for q.
	Root func(ctx context.Context, q *qap.Instance, f *File) error
	// Nodes returns the prover for the nodes of a tree.
	Nodes func(q *qap.Instance) tree.Prover
}

// Replay checks a certificate of either kind, and returns its claims.
func (c Checker) Replay(ctx context.Context, q *qap.Instance, r io.Reader) (b qap.Bounds, err error) {
	h, r, err := certfile.Peek(r)
	if err == nil && h.Kind == TreeKind {
		b, err = c.replayTree(ctx, q, r)
	} else if err == nil {
		b, _, err = c.replayRoot(ctx, q, r)
	}
	if err == nil {
		return b, nil
	}
	if ctx.Err() != nil {
		err = ctx.Err()
	}
	return qap.Bounds{Optimum: Everything()}, err
}

// replayRoot also returns q with the certificate's restrictions.
func (c Checker) replayRoot(ctx context.Context, q *qap.Instance, r io.Reader) (qap.Bounds, *qap.Instance, error) {
	f, q, err := Read(ctx, r, q)
	if err != nil {
		return qap.Bounds{}, nil, err
	}
	return f.Claims, q, c.Root(ctx, q, f)
}

func (c Checker) replayTree(ctx context.Context, q *qap.Instance, r io.Reader) (b qap.Bounds, err error) {
	h, d, err := certfile.Open(r)
	switch {
	case err != nil:
		return b, err
	case h.Problem != Hash(q):
		return b, errors.New("it is for another instance")
	case len(h.Reading) > 0 || len(h.Claims) != 1:
		return b, errors.New("its header does not suit a tree")
	case q.Size() > MaxTreeSize:
		return b, fmt.Errorf("a tree is limited to size %d", MaxTreeSize)
	}
	claims, err := parseClaims(h.Claims)
	if err != nil {
		return b, err
	}
	lower, err := tree.Replay(ctx, d, func(r io.Reader) (_ tree.Prover, err error) {
		if b, q, err = c.replayRoot(ctx, q, r); err != nil {
			return nil, err
		}
		return c.Nodes(q), nil
	})
	if err != nil {
		return b, err
	}
	b.Optimum.Lower = tree.Greatest(b.Optimum.Lower, lower)
	err = Follow(claims, b)
	b.Optimum = claims.Optimum
	return b, err
}
