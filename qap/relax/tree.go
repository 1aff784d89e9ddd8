package relax

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/qap/internal/record"
)

// AddTree lets the certificate claim the bound of a tree, which package
// qap/search grows. It fails unless the tree is about all that the instance allows.
//
// Deprecated: no caller outside this module can make a tree. Use package qap/search.
func (c *Certificate) AddTree(t *tree.Tree) error {
	if t.Prover() != tree.Prover(node.Prover{Instance: c.q}) || t.Scope() != (tree.Part{}) {
		return errors.New("the tree is for another instance, or for a part of this one")
	}
	c.tree = t
	return nil
}

// Import proves a stored certificate that has no tree, and adds its permutation
// and its witnesses. It must have the same restrictions.
func (c *Certificate) Import(ctx context.Context, r io.Reader) error {
	f, q, err := record.Read(ctx, r, c.q)
	switch {
	case err != nil:
		return err
	case !slices.Equal(q.Restrictions(), c.q.Restrictions()):
		return errors.New("it has other restrictions")
	}
	return c.load(ctx, f)
}

var checker = record.Checker{
	Root: func(ctx context.Context, q *qap.Instance, f *record.File) error {
		c := NewCertificate(q)
		if err := c.load(ctx, f); err != nil {
			return err
		}
		return record.Follow(f.Claims, c.bounds(false))
	},
	Nodes: func(q *qap.Instance) tree.Prover { return node.Prover{Instance: q} },
}
