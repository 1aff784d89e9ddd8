package relax

import (
	"context"
	"errors"
	"io"

	"github.com/surebound/surebound/internal/proof/tree"
)

// AddTree lets the certificate claim the bound of a tree, which package
// qop/search grows. It fails unless the tree is about all that the problem allows.
//
// Deprecated: no caller outside this module can make a tree. Use package qop/search.
func (c *Certificate) AddTree(t *tree.Tree) error {
	if !c.ledger.Fits(t) {
		return errors.New("the tree is for another problem, or for a part of this one")
	}
	c.tree = t
	return nil
}

// Import proves a stored certificate that has no tree, and adds its point and the
// relaxations that c lacks. It must have the same fixings.
func (c *Certificate) Import(ctx context.Context, r io.Reader) error { return c.ledger.Import(ctx, r) }
