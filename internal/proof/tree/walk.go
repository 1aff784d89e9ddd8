package tree

import (
	"context"
	"errors"
	"fmt"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
)

// Steps are read in batches, whose witnesses are proved side by side. A batch
// ends at any of these limits.
const batchSteps, batchBytes, batchWitnessesPerThread = 1 << 12, 1 << 25, 4

// step is a step with what the reader and the prover have found out about it.
type step struct {
	tag
	part    Part
	data    []byte
	literal Literal
	limit   Limit
	others  []Literal // what the second child of a split assumes
	bound   Bound
	err     error
}

// version returns the first version of the certificate that can hold a step that has been proved.
func (s *step) version() int {
	if s.tag == divideTag {
		return limitsVersion
	}
	return max(s.bound.Version, 1)
}

// pending is a node whose steps are still to be read, with the symmetries that it is known to have.
type pending struct {
	part       Part
	symmetries [][]Literal
}

// walk reads the tree of one node, for which known holds, and returns l such that
// every solution in part costs at least l. It calls visit for each step, with
// the bound of its node.
//
// By induction from the leaves, the least cost in a node is at least the least
// bound of a leaf below it. A leaf's bound holds, as it was proved for a superset.
// The children of a split or a division cover their parent. So do those of an orbit step, up to
// symmetry: a solution that is not in the second child makes some literal of
// the orbit true, and so has an image of equal cost in the first. The symmetries
// permute the orbit, so they map the second child onto itself.
func walk(ctx context.Context, p Prover, d *certfile.Decoder, part Part, known Bound, visit func(*step, Bound)) (sdp.Number, error) {
	unread, bounds, lower := []pending{{part: part}}, []Bound{known}, Infinity(1)
	for done := 0; len(unread) > 0; {
		batch, witnesses, err := readBatch(ctx, p, d, &unread)
		if err != nil {
			return Infinity(-1), fmt.Errorf("step %d of its tree: %w", done+len(batch)+1, err)
		}
		parallel.For(len(witnesses), func(i int) {
			s := &batch[witnesses[i]]
			if s.err = ctx.Err(); s.err == nil {
				s.bound, s.err = p.Bound(ctx, s.part, s.data)
			}
		})
		for i := range batch {
			s, top := &batch[i], len(bounds)-1
			if done++; ctx.Err() != nil {
				return Infinity(-1), ctx.Err()
			} else if s.err != nil {
				return Infinity(-1), fmt.Errorf("step %d of its tree: %w", done, s.err)
			}
			b := bounds[top]
			switch visit(s, b); s.tag {
			case leafTag:
				bounds, lower = bounds[:top], Least(lower, b.Lower)
			case boundTag:
				bounds[top] = Bound{Lower: Greatest(b.Lower, s.bound.Lower), Given: s.bound.Given}
			case divideTag:
				bounds = append(bounds, b)
			case splitTag, orbitTag:
				bounds = append(bounds[:top], b.within(s.part, s.others), b.within(s.part, []Literal{s.literal}))
			}
		}
	}
	return lower, nil
}

// within returns the bound for those solutions in a part of which some more literals hold.
func (b Bound) within(part Part, more []Literal) Bound {
	part = part.With(more...)
	for _, l := range more {
		if part.Assumes(l.Not()) {
			return Bound{Lower: Infinity(1)}
		}
		if b.Given != nil {
			b.Lower = Greatest(b.Lower, b.Given(l))
		}
	}
	return b
}

// readBatch reads steps, and keeps the stack of unread nodes in line with them.
// It also returns the places of the steps that have a witness.
func readBatch(ctx context.Context, p Prover, d *certfile.Decoder, unread *[]pending) (batch []step, witnesses []int, err error) {
	for size := 0; len(*unread) > 0 && len(batch) < batchSteps && size < batchBytes && len(witnesses) < batchWitnessesPerThread*parallel.Threads(); {
		top := len(*unread) - 1
		node := &(*unread)[top]
		s := step{tag: tag(d.UpTo(int(tags) - 1)), part: node.part}
		switch s.tag {
		case leafTag:
			*unread = (*unread)[:top]
		case boundTag:
			s.data, witnesses = d.Bytes(p.Longest()), append(witnesses, len(batch))
		case symmetriesTag:
			if s.data = d.Bytes(p.Longest()); d.Err() == nil {
				node.symmetries, err = p.Symmetries(ctx, s.part, s.data)
			}
		case divideTag:
			if s.limit = ReadLimit(d, p.Variables()); !s.part.Divisible() {
				err = fmt.Errorf("a path has more than %d divisions", MaxLimits)
			}
			*node = pending{part: s.part.Within(s.limit.Not())}
			*unread = append(*unread, pending{part: s.part.Within(s.limit)})
		default:
			if err = s.readSplit(d, p.Variables(), node); err == nil {
				node.part = s.part.With(s.others...)
				*unread = append(*unread, pending{part: s.part.With(s.literal)})
			}
		}
		if d.Err() != nil {
			err = d.Err()
		}
		if err != nil {
			return batch, nil, err
		}
		batch, size = append(batch, s), size+len(s.data)+len(s.part.bits)+len(s.part.limits)+8*len(s.others)
	}
	return batch, witnesses, nil
}

// readSplit reads a literal, and leaves in node the symmetries of the second child.
func (s *step) readSplit(d *certfile.Decoder, variables int, node *pending) error {
	switch s.literal = Literal(d.Int()); {
	case s.literal.Variable() >= variables || !s.part.Free(s.literal.Variable()): // this bounds the depth
		return errors.New("it splits on a variable that is not free")
	case s.tag == splitTag:
		node.symmetries = nil
	case node.symmetries == nil:
		return errors.New("it splits on an orbit, with no symmetries")
	}
	for _, l := range Orbit(s.literal, node.symmetries) {
		s.others = append(s.others, l.Not())
	}
	return nil
}
