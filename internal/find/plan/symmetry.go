package plan

import (
	"context"

	"github.com/surebound/surebound/internal/find/presolve"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// symmetry gives a node a solver that merges the equations which symmetries of the data
// exchange. The point that it finds is lifted, and proved on the node's own problem.
var symmetry = strategy{
	name: "symmetry",
	once: true,
	applies: func(t task) bool {
		p := t.node.problem()
		m := float64(len(p.Constraints))
		return t.node.solver == nil && t.unsolved() && presolve.MayMerge(p) && t.node.memory(arith.Binary64) > m*m // or else the Schur complement is sparse
	},
	run: func(ctx context.Context, t task) string {
		n := t.node
		if !limit.Fits(ctx, ipm.Memory(&sdp.Problem{Blocks: n.problem().Blocks}, arith.Binary64)) {
			return nothing
		}
		if n.solver = presolve.Merged(ctx, n.problem()); n.solver == nil {
			return nothing
		}
		clear(n.bytes)
		return "leaves " + count(len(n.merged().Constraints), "equation")
	},
}

// merged returns the node's problem as symmetry has left it, which decides the cost of a solve.
func (n *node) merged() *sdp.Problem {
	if n.solver != nil && n.solver.Merged() != nil {
		return n.solver.Merged()
	}
	return n.problem()
}
