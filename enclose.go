package surebound

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/surebound/surebound/facial"
	"github.com/surebound/surebound/internal/num/arith"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
)

// Enclose solves p and proves bounds on its optimal value, or that a side is infeasible.
//
// A well-posed problem takes one solve in binary64. If a bound is then missing, or
// the relative width is above 1e-5, Enclose reduces the problem to faces and raises
// the precision, within opt.Effort, until the width is below 1e-7.
//
// When ctx ends, Enclose returns the best bounds that it can prove at once. An error
// means a malformed problem or options, too little memory, or a false assumption.
func Enclose(ctx context.Context, p *sdp.Problem, opt Options) (*Result, error) {
	s, err := newSearch(p, opt)
	if err != nil {
		return nil, err
	}
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	return s.result()
}

// Relative widths.
const (
	acceptedWidth = 1e-5 // of a first solve
	aimedWidth    = 1e-7 // of further work
	sharedWidth   = 1e-8 // of a range for both sides that is shown although one side has a narrower
)

// search is the state of the work on one problem.
type search struct {
	problem *sdp.Problem
	options Options
	origin  *node
	ledger  ledger

	// wanted are the sides to report and sought those to enclose; 0 means either.
	wanted, sought sdp.Side
	// aim is the width to reach, and goal the one at which to stop for now.
	aim, goal float64
	// enough, if set, replaces the test of the width.
	enough func(verify.Bounds) bool
	// thorough asks for both sides, whatever is wanted.
	thorough bool
	// announced is the ledger that Options.Proved saw last, and content its answer.
	announced ledger
	content   bool

	effort  effort
	started time.Time
	proving time.Duration
	point   sdp.Point

	stopped ending
	// cutShort says that a solve was stopped to meet the deadline.
	cutShort bool
	// lowRank says that the last point came from the low-rank finder, and fullRank
	// that one of its points could not be proved.
	lowRank, fullRank bool
	// unfinished are the sides that seem to have a smaller face than was found.
	unfinished sdp.Side
}

func newSearch(p *sdp.Problem, opt Options) (*search, error) {
	started := time.Now()
	chain, err := facial.Start(p)
	if err != nil {
		return nil, err
	}
	if err := opt.validate(p); err != nil {
		return nil, err
	}
	s := &search{problem: p, options: opt, wanted: opt.Sides, aim: aimedWidth, goal: acceptedWidth, started: started}
	if s.wanted == 0 {
		s.wanted = p.Stated
	}
	s.sought = s.wanted
	if opt.Width > 0 {
		s.aim, s.goal = opt.Width, opt.Width
	}
	s.options.Precision = max(opt.Precision, arith.Binary64)
	s.effort = newEffort(opt)
	s.origin = s.newNode(chain, 0)
	return s, nil
}

// done reports whether the bounds so far are good enough.
func (s *search) done() bool {
	b := s.ledger.bounds()
	if s.announce(b); s.content && !s.thorough {
		return true
	}
	if s.enough != nil {
		return s.enough(b)
	}
	var settled sdp.Side
	for side, r := range map[sdp.Side]verify.Range{sdp.Standard: b.Standard, sdp.LMI: b.LMI} {
		if Range(r).Width() <= s.goal*printingRoom {
			settled |= side
		}
	}
	if s.thorough {
		return settled == sdp.Both
	}
	return settled != 0 && settled&s.sought == s.sought
}

// announce hands the bounds to Options.Proved, if they have changed.
func (s *search) announce(b verify.Bounds) {
	if s.options.Proved != nil && s.ledger != s.announced && !b.Crossed() {
		s.announced = s.ledger
		s.content = s.options.Proved(authored(b.Standard, s.problem.Negated), authored(b.LMI, s.problem.Negated))
	}
}

// printingRoom allows for the outward rounding of Range.Decimal.
const printingRoom = 0.99

var errFalseAssumption = errors.New("the a-priori bounds are false: they lead to a lower bound above an upper one")

func (s *search) result() (*Result, error) {
	bounds := s.ledger.bounds()
	if bounds.Crossed() {
		return nil, errFalseAssumption
	}
	s.announce(bounds)
	r := newResult(s.problem, bounds, s.ledger.evidence(s.options.Assume), s.wanted, min(s.aim, sharedWidth)*printingRoom)
	if r.Status == Enclosed && s.options.Width > 0 && r.Bounds.Width() > s.aim*printingRoom && s.enough == nil {
		r.Status = Partial
	}
	switch {
	case r.Status == Infeasible, r.Status == Enclosed && r.Bounds.Width() <= s.aim:
	case r.HoldsFor == sdp.Both && bounds.LMI.Upper.Cmp(bounds.Standard.Lower) < 0:
		r.Reason = "the two sides' optimal values differ"
	case s.stopped != "":
		r.Reason = s.reason(r)
	}
	if r.Notes = s.notes(); s.options.KeepPoint {
		r.Point = s.bestPoint()
	}
	r.Prove, r.Find = s.proving, time.Since(s.started)-s.proving
	return r, nil
}

func gibibytes(bytes float64) string { return fmt.Sprintf("%.3g GiB", bytes/(1<<30)) }
