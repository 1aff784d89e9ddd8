package proof

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/sdp"
)

// TreeKind is the kind in the header of a certificate with a tree.
const TreeKind = FileKind + tree.Suffix

// Raised returns b with a further lower bound on the cost.
func Raised(b qop.Bounds, lower sdp.Number) qop.Bounds {
	if b.Maximize {
		b.Optimum.Upper = tree.Least(b.Optimum.Upper, lower.Neg())
	} else {
		b.Optimum.Lower = tree.Greatest(b.Optimum.Lower, lower)
	}
	return b
}

// Fits reports whether a tree is about all that the ledger's problem allows.
func (l *Ledger) Fits(t *tree.Tree) bool {
	p, ok := t.Prover().(node.Prover)
	return ok && p.Problem == l.problem && t.Scope() == tree.Part{}
}

// WriteTree stores the ledger and a tree that fits it as one certificate.
func (l *Ledger) WriteTree(w io.Writer, t *tree.Tree) error {
	h := Header(l.problem)
	h.Kind, h.Claims[optimum] = TreeKind, claim(Raised(l.Bounds(), t.Lower()).Optimum)
	return certfile.Write(w, h, func(e *certfile.Encoder) { t.Encode(e, l.Write) })
}

// Import proves a stored certificate that has no tree, and adds its point and the
// relaxations that the ledger lacks. It must have the same fixings.
func (l *Ledger) Import(ctx context.Context, r io.Reader) error {
	p := l.problem
	b, other, err := replay(ctx, p, r, l.check)
	switch {
	case err != nil:
		return err
	case !slices.Equal(b.Fixings, p.Fixings()):
		return errors.New("it has other fixings")
	case other.ray != nil:
		err = l.AddRay(other.point, other.ray)
	case other.point != nil:
		err = l.AddPoint(other.point)
	}
	for _, e := range other.entries {
		if len(l.entries) < maxRelaxations && !slices.ContainsFunc(l.entries, func(own *entry) bool { return own.formulation == e.formulation }) {
			l.entries = append(l.entries, e)
		}
	}
	return err
}

// replayAny checks a certificate with or without a tree.
func replayAny(ctx context.Context, p *qop.Problem, r io.Reader, check Checker) (b qop.Bounds, err error) {
	h, r, err := certfile.Peek(r)
	if err != nil {
		return b, err
	}
	if h.Kind != TreeKind {
		b, _, err = replay(ctx, p, r, check)
		return b, err
	}
	_, d, err := certfile.Open(r)
	if err != nil {
		return b, err
	} else if h.Problem != Hash(p) {
		return b, errors.New("it is for another problem")
	}
	lower, err := tree.Replay(ctx, d, func(r io.Reader) (tree.Prover, error) {
		var l *Ledger
		if b, l, err = replay(ctx, p, r, check); err != nil {
			return nil, err
		}
		root, err := node.NewRoot(ctx, l.problem)
		if err != nil {
			return nil, err
		}
		root.Confirm = l.confirms()
		return node.Prover{Root: root, Integers: l.confirms()}, nil
	})
	if err != nil {
		return b, err
	}
	relaxations := b.Relaxations
	b.Relaxations = nil
	b, err = follow(h.Claims, Raised(b, lower))
	b.Relaxations = relaxations
	return b, err
}
