package main

import (
	"context"
	"errors"

	"github.com/surebound/surebound/qap/search"
)

func runQAPJob(ctx context.Context, s *invocation, f jobFile) (jobOutcome, error) {
	q, err := s.readInstance(f.input)
	if err != nil {
		return jobOutcome{}, err
	}
	at, err := search.RunJob(ctx, q, f.path, search.Options{MaxMemory: s.memory(), Progress: s.qapProgress()})
	return newJobOutcome(at.Nodes, at.Open, at.Steps), err
}

func mergeQAP(ctx context.Context, s *invocation, f jobFile) (exitCode, error) {
	q, err := s.readInstance(f.input)
	if err != nil {
		return exitBadInput, err
	}
	r, warnings, err := search.Merge(ctx, q, f.path)
	if s.warn(warnings...); err != nil {
		return exitBadInput, err
	}
	o := newQAPOutcome(r.Bounds, r.Relaxation)
	o.Open = &r.Open
	if o.explain(r, search.Options{Target: r.Target}); r.Open > 0 {
		o.miss(openAfterMerge)
	}
	if err := errors.Join(s.writeFile(s.cert, r.Certificate.Write), s.print(o)); err != nil {
		return exitBadInput, err
	}
	return o.code, nil
}

// explainTree adds what a search with --branch proved, or failed to.
func (o *qapOutcome) explainTree(r *search.Result, f *branchFlags) {
	o.treeOutcome = f.outcome(r.Nodes, r.Open, r.Jobs)
	o.code = f.conclude(&o.outcome, o.code, r.Nodes, r.Open, r.Jobs)
}
