package main

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
)

func (f *qopFlags) defineTree(flags *pflag.FlagSet) {
	flags.Func("cuts", "add triangle inequalities, as --branch does by default; the `LIST` in --cuts=LIST is triangle or none", func(text string) error {
		if f.options.Cuts = text == usualCuts || text == triangleCuts; !f.options.Cuts && text != "none" {
			return errors.New("expected triangle or none")
		}
		return nil
	})
	flags.Lookup("cuts").NoOptDefVal = usualCuts
	f.tree.define(flags)
	flags.StringVar(&f.options.Checkpoint, "checkpoint", "", "with --cuts or --branch: save the tree in `FILE` as it grows, and resume from it")
}

func (f *qopFlags) checkTree(flags *pflag.FlagSet) error {
	o := &f.options
	o.Branch, o.Jobs, o.Split = f.tree.branch, f.tree.jobs, f.tree.split
	o.Cuts = o.Cuts || o.Branch && !flags.Changed("cuts")
	return errors.Join(f.tree.check(flags), writable(o.Checkpoint))
}

// explainTree adds what a search with --branch proved, or failed to.
func (o *qopOutcome) explainTree(r *search.Result, f *branchFlags) {
	o.treeOutcome = f.outcome(r.Nodes, r.Open, r.Jobs)
	if f.branch && r.Open > 0 && r.Jobs == 0 && r.Stop == search.Finished {
		o.Notes = append(o.Notes, nothingToBranchOn)
	}
	o.code = f.conclude(&o.outcome, o.code, r.Nodes, r.Open, r.Jobs)
}

func (s *invocation) readForJobs(f jobFile) (*qop.Problem, error) {
	how, err := readingOf(f.header)
	if err != nil {
		return nil, err
	}
	return s.readQuadratic(f.input, how)
}

func runQOPJob(ctx context.Context, s *invocation, f jobFile) (jobOutcome, error) {
	p, err := s.readForJobs(f)
	if err != nil {
		return jobOutcome{}, err
	}
	at, err := search.RunJob(ctx, p, f.path, search.Options{MaxMemory: s.memory(), Progress: s.qopProgress()})
	return newJobOutcome(at.Nodes, at.Open, at.Steps), err
}

func mergeQOP(ctx context.Context, s *invocation, f jobFile) (exitCode, error) {
	p, err := s.readForJobs(f)
	if err != nil {
		return exitBadInput, err
	}
	r, warnings, err := search.Merge(ctx, p, f.path)
	if s.warn(warnings...); err != nil {
		return exitBadInput, err
	}
	o := newQOPOutcome(p, r.Bounds)
	o.Open = &r.Open
	if o.explain(r, search.Options{Target: r.Target}); r.Open > 0 {
		o.miss(openAfterMerge)
	}
	if err := errors.Join(s.writeFile(s.cert, r.Certificate.Write), s.print(o)); err != nil {
		return exitBadInput, err
	}
	return o.code, nil
}
