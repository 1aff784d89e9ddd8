package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// nothing is what a strategy says if it has found nothing.
const nothing = "nothing"

// standing says what is proved of each side.
func (s *Search) standing() string {
	b := s.ledger.Bounds()
	describe := func(side sdp.Side, bounds verify.Range) string {
		r := conic.Authored(bounds, s.problem.Negated)
		return fmt.Sprintf("%s [%s, %s]", side, interval.FormatDown(r.Lower, 11), interval.FormatUp(r.Upper, 11))
	}
	return describe(sdp.Standard, b.Standard) + ", " + describe(sdp.LMI, b.LMI)
}

// notes says what the findings in use needed.
func (s *Search) notes() (notes []string) {
	add := func(note string) {
		if !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	bits := uint(0)
	for _, f := range s.ledger.Findings() {
		if note := describeChain(s.problem, s.nodeOf(f.Prover).Chain); note != "" {
			add(note)
		}
		for _, w := range f.Witnesses {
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
	for _, side := range conic.Sides {
		if steps := countSteps(c.Steps, func(s witness.Step) int {
			if s.Side == side && len(s.Dependencies) == 0 {
				return 1
			}
			return 0
		}); steps > 0 {
			parts = append(parts, fmt.Sprintf("reduced %s to a face in %s", conic.SideName(p, side), count(steps, "step")))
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
func (s *Search) reason(r conic.Summary) string {
	var parts []string
	if r.Bounds.Finite() {
		parts = append(parts, fmt.Sprintf("the relative width is %.1e, above %.0e", r.Bounds.Width(), s.aim))
	}
	for _, side := range conic.Sides {
		end, name := r.Bounds.Upper, "upper"
		if (side == sdp.LMI) != s.problem.Negated {
			end, name = r.Bounds.Lower, "lower"
		}
		if !end.IsInf() {
			continue
		}
		if s.infeasible(side) {
			parts = append(parts, fmt.Sprintf("no %s bound: %s is infeasible, so the value may be infinite", name, conic.SideName(s.problem, side)))
			continue
		}
		part := fmt.Sprintf("no %s bound: no point of %s was proved feasible", name, conic.SideName(s.problem, side))
		if s.unfinished(side) && s.stopped != interrupted {
			part += "; it appears to have no interior point, and its minimal face was not found"
		}
		parts = append(parts, part)
	}
	return strings.Join(append(parts, s.advice(r)), "; ")
}

// advice names what ended the search, and the likeliest cure.
func (s *Search) advice(r conic.Summary) string {
	ended, cure, _ := strings.Cut(string(s.stopped), ": try ")
	scaled := slices.ContainsFunc(s.nodes, func(n *node) bool { return n.solver != nil && n.solver.Scaled() })
	switch {
	case cure == "":
		return ended
	case (s.unfinished(sdp.Standard) || s.unfinished(sdp.LMI)) && looksRounded(s.problem):
		cure = "--rationalize, since the data look rounded"
	case scaled && s.stopped == ladderEnded && s.options.Precision <= arith.Binary64 && s.bits > arith.Binary64:
		return "the data span many orders of magnitude, and rescaling by powers of two did not cure that: try a better conditioned basis for the model"
	}
	if !r.Bounds.Finite() && s.problem.Recast != sdp.Both {
		cure += ", or a-priori bounds (--trace-bound, --dual-bound)"
	}
	return ended + ": try " + cure
}

// ending says why the search gave up, and what to try.
type ending string

const (
	interrupted  ending = "the time limit or an interrupt ended the search"
	oneBoundOnly ending = "regularisation gives one bound only"
	dataTooWide  ending = "no precision can make up for the uncertainty of the data"
	effortSpent  ending = "a higher precision would exceed the allowed effort: try a longer --effort"
	memorySpent  ending = "a higher precision would exceed the allowed memory: try a larger --max-memory"
	ladderEnded  ending = "the precision may rise no further: try a higher --precision"
	onlySparse   ending = "the method for sparse blocks gets no closer, and the problem is too large for any other"
	withoutExtra ending = "no further work was allowed: try a longer --effort"
)
