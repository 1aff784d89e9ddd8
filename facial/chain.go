package facial

import (
	"context"
	"slices"

	"github.com/surebound/surebound/internal/find/modular"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Chain is a list of proved steps. Its methods return longer chains and leave it unchanged.
type Chain struct {
	// Prover holds the reduced problem, and carries its bounds back to the original.
	Prover *verify.Prover
	Steps  []witness.Step
	// blocks are those of the problem before each step.
	blocks [][]sdp.Block
}

// Start returns the empty chain for p.
func Start(p *sdp.Problem) (Chain, error) {
	if err := p.Validate(); err != nil {
		return Chain{}, err
	}
	prover, err := verify.New(p)
	return Chain{Prover: prover}, err
}

// Ended reports whether the steps have met a contradiction, so that no more can follow.
func (c Chain) Ended() bool { return c.Prover.Contradicted() }

// Depth returns the number of steps that restrict to a face.
func (c Chain) Depth() (depth int) {
	for _, step := range c.Steps {
		if len(step.Dependencies) == 0 {
			depth++
		}
	}
	return depth
}

func (c Chain) apply(ctx context.Context, step witness.Step) (Chain, error) {
	prover, err := c.Prover.Apply(ctx, step)
	if err != nil {
		return c, err
	}
	return Chain{prover, append(slices.Clip(c.Steps), step), append(slices.Clip(c.blocks), c.Prover.Problem().Blocks)}, nil
}

// DropDependent removes the equations of the given sides that depend exactly on
// the others, as far as that can be proved.
func (c Chain) DropDependent(ctx context.Context, sides sdp.Side) Chain {
	for _, side := range []sdp.Side{sdp.Standard, sdp.LMI} {
		if sides&side == 0 || c.Ended() {
			continue
		}
		if found, err := modular.Dependencies(ctx, gram.Equations(c.Prover.Problem(), side).Rows); err == nil && len(found) > 0 {
			c, _ = c.apply(ctx, witness.Step{Side: side, Dependencies: found}) // on failure c is unchanged
		}
	}
	return c
}

// tidy drops the dependent equations of a side, and of the other side unless they
// contradict each other, which would end the chain with nothing known of this one.
func (c Chain) tidy(ctx context.Context, side sdp.Side) Chain {
	c = c.DropDependent(ctx, side)
	if both := c.DropDependent(ctx, sdp.Both&^side); !both.Ended() {
		return both
	}
	return c
}

// Options adjusts a reduction.
type Options struct {
	// Bits is the precision of the auxiliary problems; 0 means binary64.
	Bits uint
	// Cheap keeps to the faces that the structure of the data shows, and to a fraction of the work of a solve.
	Cheap bool
}

// Outcome says why a reduction stopped.
type Outcome uint8

// The outcomes. Only Infeasible is proved.
const (
	// Unfinished means that the side may have a smaller face. A higher precision may find it.
	Unfinished Outcome = iota
	// Minimal means that the side now appears to have an interior point.
	Minimal
	// Infeasible means that the steps end in a contradiction.
	Infeasible
)

// Reduce restricts one side to ever smaller exposed faces, and drops the
// equations that become dependent. The side's optimal value is unchanged.
func (c Chain) Reduce(ctx context.Context, side sdp.Side, opt Options) (Chain, Outcome) {
	for !c.Ended() {
		if ctx.Err() != nil {
			return c, Unfinished
		}
		next, found, interior := c.step(ctx, side, opt)
		if interior {
			return c, Minimal
		}
		if !found {
			return c, Unfinished
		}
		c = next.tidy(ctx, side)
	}
	return c, Infeasible
}

// Restrict confines one side to faces that the caller knows, and drops the
// equations that become dependent. If no single vector is found that exposes
// them, the step may lose feasible points: it then yields only the bound that a
// feasible point of that side proves.
func (c Chain) Restrict(ctx context.Context, side sdp.Side, faces []witness.Face, bits uint) (Chain, error) {
	plain, err := c.apply(ctx, witness.Step{Side: side, Faces: faces})
	if err != nil {
		return c, err
	}
	if guess, ok := solveAuxiliary(ctx, c.Prover.Problem(), side, bits); ok {
		if exposed, ok := c.expose(ctx, side, faces, guess, false); ok {
			plain = exposed
		}
	}
	return plain.tidy(ctx, side), nil
}

// Dimension returns the dimension of the cone that the blocks make, less its free part.
func Dimension(blocks []sdp.Block) (dimension int) {
	for _, b := range blocks {
		if b.Cone != sdp.Free {
			dimension += b.Len()
		}
	}
	return dimension
}
