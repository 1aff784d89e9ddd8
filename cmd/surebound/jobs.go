package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/proof/certfile"
)

var (
	jobCommand = command{
		name: "job", operands: "INPUT JOB", least: 2, most: 2,
		summary: "Work on one of the jobs that --branch --jobs wrote.\nJOB is replaced atomically as the work goes on, so a run that is stopped resumes.",
		example: "surebound job nug20.dat work/7.job --time-limit 1h",
		define:  defineJob,
	}
	mergeCommand = command{
		name: "merge", operands: "INPUT DIR", least: 2, most: 2,
		summary: "Prove the bound that a folder of jobs gives, and write one certificate.\nThe jobs need not be finished.",
		example: "surebound merge nug20.dat work --cert nug20.cert",
		define:  defineMerge,
	}
)

// jobFile names a job or a folder of them, and the problem that it is for.
type jobFile struct {
	input, path string
	header      certfile.Header
}

// jobKind runs and merges the jobs for one kind of problem.
type jobKind struct {
	run   func(context.Context, *invocation, jobFile) (jobOutcome, error)
	merge func(context.Context, *invocation, jobFile) (exitCode, error)
}

var jobKinds = map[string]jobKind{
	qapKind: {runQAPJob, mergeQAP},
	qopKind: {runQOPJob, mergeQOP},
}

// kindOf reads the header of a job, or of the top of a tree.
func (f *jobFile) kindOf(path string) (kind jobKind, err error) {
	if f.header, err = branch.ReadHeader(path); err != nil {
		if isCertificate(f.input) {
			err = fmt.Errorf("%s is a job or a certificate: name the input first", f.input)
		}
		return kind, err
	}
	name, _, _ := strings.Cut(f.header.Kind, "-")
	kind, ok := jobKinds[name]
	if !ok {
		return kind, fmt.Errorf("%s: its kind %.20q is unknown", path, f.header.Kind)
	}
	return kind, nil
}

// jobOutcome is what is printed about a job. It has no bounds, as a job covers only a part of the solutions.
type jobOutcome struct {
	Status string `json:"status"`
	treeOutcome
	Steps   int     `json:"steps"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
}

func newJobOutcome(nodes, open, steps int) jobOutcome {
	return jobOutcome{Status: "finished", treeOutcome: treeOutcome{Nodes: &nodes, Open: &open}, Steps: steps}
}

func (o jobOutcome) render(p *page) {
	p.add("status", o.Status)
	o.describe(p)
	p.add("reason", o.Reason)
	p.add("seconds", fmt.Sprintf("%.3f", o.Seconds))
}

func defineJob(s *invocation, flags *pflag.FlagSet) action {
	var f jobFile
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		f.input, f.path = operands[0], operands[1]
		kind, err := f.kindOf(f.path)
		if err != nil {
			return exitBadInput, err
		}
		start := time.Now()
		o, err := kind.run(ctx, s, f)
		o.Seconds = newSeconds(time.Since(start), 0).Find
		switch {
		case ended(ctx, err):
			o.treeOutcome, o.Reason = treeOutcome{}, "the time limit or an interrupt came before the job's tree was read"
		case err != nil:
			return exitBadInput, err
		case *o.Open > 0:
			o.Reason = whyOpen(ctx)
		default:
			return exitProved, s.print(o)
		}
		o.Status = "partial"
		return exitPartial, s.print(o)
	}
}

// whyOpen says why a job has left nodes open. It can stop a little before its deadline.
func whyOpen(ctx context.Context) string {
	if _, limited := ctx.Deadline(); limited || ctx.Err() != nil {
		return "nodes are still open; if the time limit or an interrupt ended the job, run it again to go on"
	}
	return nothingToBranchOn
}

const nothingToBranchOn = "the open nodes have no binary variable left to branch on"

// ended reports whether an error is that of the context.
func ended(ctx context.Context, err error) bool { return ctx.Err() != nil && errors.Is(err, ctx.Err()) }

var errMergeUnfinished = errors.New("the time limit or an interrupt ended the merge")

func defineMerge(s *invocation, flags *pflag.FlagSet) action {
	s.certFlag(flags)
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		f := jobFile{input: operands[0], path: operands[1]}
		top := branch.Top(f.path)
		kind, err := f.kindOf(top)
		if err == nil {
			err = distinct([]string{f.input, top}, s.cert)
		}
		if err == nil && strings.HasSuffix(s.cert, branch.JobSuffix) {
			err = fmt.Errorf("%s would be taken for a job; give the certificate another name", s.cert)
		}
		if err != nil {
			return exitBadInput, err
		}
		code, err := kind.merge(ctx, s, f)
		switch {
		case ended(ctx, err):
			return exitPartial, errors.Join(errMergeUnfinished, s.printUnproved(errMergeUnfinished))
		case errors.Is(err, branch.ErrRejected):
			return exitRefuted, errors.Join(err, s.printUnproved(err))
		}
		return code, err
	}
}

// openAfterMerge is the reason why a merged tree proves less than was asked.
const openAfterMerge = "nodes are still open: some jobs are missing or not finished"
