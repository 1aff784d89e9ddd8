package surebound

import (
	"cmp"
	"context"

	"github.com/surebound/surebound/internal/find/plan"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/sdp"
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
	ctx, release := limit.WithGrace(limit.WithMemory(ctx, opt.MaxMemory))
	defer release()
	ledger, search, err := begin(p, opt)
	if err != nil {
		return nil, err
	}
	if err := search.Reach(ctx, plan.Goal{Optimum: opt.Exact, AtLeast: opt.AtLeast.real(), AtMost: opt.AtMost.real()}); err != nil {
		return nil, err
	}
	search.EnsurePoint(ctx)
	return resultOf(ledger, search)
}

// begin returns a search, and the ledger that proves and keeps what it finds.
func begin(p *sdp.Problem, opt Options) (*conic.Ledger, *plan.Search, error) {
	ledger, err := conic.NewLedger(p, opt.Assume)
	if err != nil {
		return nil, nil, err
	}
	if err := opt.validate(p); err != nil {
		return nil, nil, err
	}
	return ledger, plan.New(ledger, opt.forPlan(p)), nil
}

// resultOf takes the bounds from the ledger, and only words, times and a point from the search.
func resultOf(ledger *conic.Ledger, search *plan.Search) (*Result, error) {
	proved, err := ledger.Proved()
	if err != nil {
		return nil, err
	}
	account := search.Account(proved)
	r := newResult(proved, account.Wanted, account.Aim)
	if account.Short {
		r.Status = Partial
	}
	r.Notes, r.Reason, r.Point = account.Notes, cmp.Or(proved.Shortfall(), account.Reason), account.Point
	r.Sensitive = account.Sensitive
	r.exact = account.Exact
	r.Prove, r.Find = ledger.Spent(), account.Took-ledger.Spent()
	return r, nil
}
