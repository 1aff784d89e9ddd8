package surebound

import (
	"fmt"
	"slices"
	"strings"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// sideName names a side as the problem's author knows it.
func sideName(p *sdp.Problem, side sdp.Side) string {
	switch p.Stated {
	case 0:
		return "the " + side.String() + " side"
	case side:
		return "the stated problem"
	}
	return "the dual problem"
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// describeAssumptions lists the a-priori bounds, with equal neighbours as one line.
func describeAssumptions(c certfile.Conic) (lines []string) {
	describe := func(bounds []sdp.Number, one, many string) {
		for first, last := 0, 0; first < len(bounds); first = last + 1 {
			if last = first; !bounds[first].Finite() {
				continue
			}
			for last+1 < len(bounds) && bounds[last+1].Finite() && bounds[last+1].Equal(bounds[first]) {
				last++
			}
			if last == first {
				lines = append(lines, fmt.Sprintf(one, first+1, bounds[first]))
			} else {
				lines = append(lines, fmt.Sprintf(many, first+1, last+1, bounds[first]))
			}
		}
	}
	describe(c.Assumptions.Trace, "trace of block %d <= %s", "trace of each of blocks %d to %d <= %s")
	describe(c.Assumptions.Dual, "|y_%d| <= %s", "|y_i| <= %[3]s for i from %[1]d to %[2]d")
	return lines
}

// notes says what the findings in use needed.
func (s *search) notes() (notes []string) {
	add := func(note string) {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	bits := uint(0)
	for _, f := range s.ledger.findings() {
		if note := describeChain(s.problem, f.node.Chain); note != "" {
			add(note)
		}
		for _, w := range f.witnesses {
			bits = max(bits, w.Bits)
		}
	}
	if bits > arith.Binary64 {
		add(fmt.Sprintf("worked at a precision of %d bits", bits))
	}
	return notes
}

func describeChain(p *sdp.Problem, c facial.Chain) string {
	var parts []string
	for _, side := range bothSides {
		if steps := countSteps(c.Steps, func(s witness.Step) int {
			if s.Side == side && len(s.Dependencies) == 0 {
				return 1
			}
			return 0
		}); steps > 0 {
			parts = append(parts, fmt.Sprintf("reduced %s to a face in %s", sideName(p, side), count(steps, "step")))
		}
	}
	if len(parts) > 0 && !c.Ended() {
		parts[len(parts)-1] += fmt.Sprintf(" (dimension %d to %d)", facial.Dimension(p.Blocks), facial.Dimension(c.Prover.Problem().Blocks))
	}
	if dropped := countSteps(c.Steps, func(s witness.Step) int { return len(s.Dependencies) }); dropped > 0 {
		parts = append(parts, "found "+count(dropped, "dependent equation"))
	}
	if c.Ended() {
		parts = append(parts, "reached a contradiction")
	}
	return strings.Join(parts, ", ")
}

func countSteps(steps []witness.Step, weight func(witness.Step) int) (total int) {
	for _, s := range steps {
		total += weight(s)
	}
	return total
}

// reason explains a result that falls short.
func (s *search) reason(r *Result) string {
	var parts []string
	if r.Bounds.finite() {
		parts = append(parts, fmt.Sprintf("the relative width is %.1e, above %.0e", r.Bounds.Width(), s.aim))
	}
	for _, side := range bothSides {
		end, name := r.Bounds.Upper, "upper"
		if (side == sdp.LMI) != s.problem.Negated {
			end, name = r.Bounds.Lower, "lower"
		}
		if !end.IsInf() {
			continue
		}
		if r.Infeasible&side != 0 {
			parts = append(parts, fmt.Sprintf("no %s bound: %s is infeasible, so the value may be infinite", name, sideName(s.problem, side)))
			continue
		}
		part := fmt.Sprintf("no %s bound: no point of %s was proved feasible", name, sideName(s.problem, side))
		if s.unfinished&side != 0 && s.stopped != interrupted {
			part += "; it appears to have no interior point, and its minimal face was not found"
		}
		parts = append(parts, part)
	}
	advice := string(s.stopped)
	if s.stopped != interrupted && s.stopped != regularized && !r.Bounds.finite() {
		advice += ", or a-priori bounds (--trace-bound, --dual-bound)"
	}
	return strings.Join(append(parts, advice), "; ")
}

// ending says why the search gave up, and what to try.
type ending string

const (
	interrupted  ending = "the time limit or an interrupt ended the search"
	regularized  ending = "regularisation gives one bound only"
	effortSpent  ending = "a higher precision would exceed the allowed effort: try a longer --effort"
	memorySpent  ending = "a higher precision would exceed the allowed memory: try a larger --max-memory"
	ladderEnded  ending = "the precision may rise no further: try a higher --precision"
	withoutExtra ending = "no further work was allowed: try a longer --effort"
)
