package plan

import (
	"fmt"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/find/sharp"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// Options are those of package surebound, which describes and validates them.
type Options struct {
	Precision  uint
	Width      float64
	Effort     time.Duration
	Sides      sdp.Side
	Assume     witness.Assumptions
	Faces      []witness.Face
	FaceSide   sdp.Side
	Regularize float64
	KeepPoint  bool
	Progress   func(Progress)
	Attempted  func(Attempt)
	Proved     func(standard, lmi conic.Range) (enough bool)
}

// Progress describes work under way.
type Progress struct {
	Stage     string
	Iteration int
	Value     float64
	Done      float64
}

// Attempt describes a task that begins or, if Found is set, has ended.
type Attempt struct {
	Name           string
	Expected, Took time.Duration
	Found          string
}

// Relative widths.
const (
	// MinWidth is the least that can be asked for.
	MinWidth = 1e-250
	// aimedWidth is the default.
	aimedWidth = 1e-7
)

// smallProblem is the memory, in bytes, of a solve so quick that anything may be
// tried, and largeProblem that of one that should not be wasted.
const smallProblem, largeProblem = 1 << 18, 1 << 24

// Search is the work on one problem.
type Search struct {
	problem *sdp.Problem
	options Options
	ledger  *conic.Ledger
	target

	// origin is the problem as given, and root the one at the top of the tree.
	origin, root *node
	nodes        []*node

	bits    uint
	effort  effort
	started time.Time
	point   sdp.Point
	// exact holds the exact points that a Goal has led to, and shortOfGoal says why it is not met.
	exact       *sharp.Solution
	shortOfGoal string
	// nearby is the best that binary64 has made of the whole problem, and sensitivity what that shows.
	nearby      *ipm.Iterate
	sensitivity string
	// Setting either ends the search.
	stopped ending
	failure error
}

// target says when the bounds are good enough.
type target struct {
	// wanted are the sides to report and sought those to enclose; 0 means either.
	wanted, sought sdp.Side
	// aim is the width to reach.
	aim float64
	// enough, if set, replaces the test of the width.
	enough func(verify.Bounds) bool
	// announced counts the ledger's changes that Options.Proved has seen, and content is its answer.
	announced int
	content   bool
}

// New returns a search that enters what it proves in the ledger.
func New(ledger *conic.Ledger, opt Options) *Search {
	s := &Search{started: time.Now(), ledger: ledger, options: opt, effort: newEffort(opt)}
	s.problem = ledger.Origin().Problem()
	s.target = target{wanted: opt.Sides, aim: aimedWidth}
	if s.wanted == 0 {
		s.wanted = s.problem.Stated
	}
	s.sought = s.wanted
	if opt.Width > 0 {
		s.aim = opt.Width
	}
	s.bits = max(opt.Precision, arith.Binary64)
	s.options.Precision = s.bits
	s.origin = s.newNode(facial.Chain{Prover: ledger.Origin()}, 0)
	s.root = s.origin
	return s
}

// done reports whether the bounds so far are good enough.
func (s *Search) done() bool {
	b := s.ledger.Bounds()
	if s.announce(b); s.content {
		return true
	}
	if s.enough != nil {
		return s.enough(b)
	}
	settled := s.settled()
	return settled != 0 && settled&s.sought == s.sought
}

// settled returns the sides whose values are known as closely as the aim asks.
func (s *Search) settled() (sides sdp.Side) {
	b := s.ledger.Bounds()
	for side, r := range map[sdp.Side]verify.Range{sdp.Standard: b.Standard, sdp.LMI: b.LMI} {
		if conic.Range(r).Width() <= s.aim*conic.PrintingRoom && (s.enough == nil || s.infeasible(side)) {
			sides |= side
		}
	}
	return sides
}

func (s *Search) infeasible(side sdp.Side) bool { return s.ledger.Bounds().Infeasible()&side != 0 }

// endedInfeasible reports whether a side that is sought is proved infeasible.
func (s *Search) endedInfeasible() bool {
	return s.infeasible(s.sought) || s.sought == 0 && s.infeasible(sdp.Both)
}

// announce hands the bounds to Options.Proved, if they have changed.
func (s *Search) announce(b verify.Bounds) {
	if s.options.Proved != nil && s.ledger.Changes() != s.announced && !b.Crossed() {
		s.announced = s.ledger.Changes()
		s.content = s.options.Proved(conic.Authored(b.Standard, s.problem.Negated), conic.Authored(b.LMI, s.problem.Negated))
	}
}

func (s *Search) report(p Progress) {
	if s.options.Progress != nil {
		s.options.Progress(p)
	}
}

func (s *Search) tell(a Attempt) {
	if s.options.Attempted != nil {
		s.options.Attempted(a)
	}
}

// Account is what a search has to say beside the ledger's bounds.
type Account struct {
	// Wanted and Aim are the arguments for the summary. Short says that it misses a width that was asked for.
	Wanted sdp.Side
	Aim    float64
	Short  bool

	Notes     []string
	Reason    string
	Sensitive bool
	Point     sdp.Point
	Exact     *sharp.Solution
	Took      time.Duration
}

// Account explains what has been proved so far.
func (s *Search) Account(proved *conic.Proved) Account {
	s.wanted = proved.Solved(s.wanted)
	bounds, summary := proved.Bounds(), proved.Summary(s.wanted, s.aim)
	s.announce(bounds)
	a := Account{Wanted: s.wanted, Aim: s.aim, Notes: s.notes()}
	a.Short = summary.Enclosed && s.options.Width > 0 && summary.Bounds.Width() > s.aim*conic.PrintingRoom && s.enough == nil
	switch {
	case summary.Infeasible, summary.Enclosed && !a.Short && summary.Bounds.Width() <= s.aim:
	case summary.HoldsFor == sdp.Both && bounds.LMI.Upper.Cmp(bounds.Standard.Lower) < 0:
		a.Reason = "the two sides' optimal values differ"
	case s.stopped != "":
		a.Reason = s.reason(summary)
	}
	if open := sdp.Both &^ s.settled(); s.wanted == 0 && s.sought == sdp.Both && s.enough == nil && open != 0 && open != sdp.Both {
		a.Notes = append(a.Notes, fmt.Sprintf("the value of the %[1]s side may differ, and is not as closely known; if that is the side you modelled, use --side %[1]s", open))
	}
	if a.Sensitive = s.sensitivity != ""; a.Sensitive {
		a.Notes = append(a.Notes, s.sensitivity)
	}
	if s.options.KeepPoint {
		a.Point = s.bestPoint()
	}
	s.accountForGoal(&a)
	a.Took = time.Since(s.started)
	return a
}
