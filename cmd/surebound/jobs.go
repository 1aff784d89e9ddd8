package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/limit"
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

// readForJobs reads the problem that a job, or the top of a tree, is for.
func (s *invocation) readForJobs(input, path string) (discreteProblem, error) {
	h, err := branch.ReadHeader(path)
	if err != nil {
		if isCertificate(input) {
			err = fmt.Errorf("%s is a job or a certificate: name the input first", input)
		}
		return nil, err
	}
	name, _, _ := strings.Cut(h.Kind, "-")
	read, ok := discreteReaders[name]
	if !ok {
		return nil, fmt.Errorf("%s: its kind %.20q is unknown", path, h.Kind)
	}
	return read(s, input, h)
}

// jobOutcome is what is printed about a job. It has no bounds, as a job covers only a part of the solutions.
type jobOutcome struct {
	Status string `json:"status"`
	treeOutcome
	Steps   int     `json:"steps"`
	Reason  string  `json:"reason,omitempty"`
	Seconds float64 `json:"seconds"`
}

func (o jobOutcome) render(p *page) {
	p.add("status", o.Status)
	o.describe(p)
	p.add("reason", o.Reason)
	p.add("seconds", fmt.Sprintf("%.3f", o.Seconds))
}

func defineJob(s *invocation, flags *pflag.FlagSet) action {
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		start := time.Now()
		p, err := s.readForJobs(operands[0], operands[1])
		var at branch.Status
		if err == nil {
			err = writable(operands[1])
		}
		if err == nil {
			at, err = p.runJob(ctx, operands[1], s.discreteProgress())
		}
		o := jobOutcome{Status: "finished", treeOutcome: treeOutcome{Nodes: &at.Nodes, Open: &at.Open}, Steps: at.Steps, Seconds: newSeconds(time.Since(start), 0).Find}
		switch {
		case limit.Stopped(err):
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

const nothingToBranchOn = "the open nodes have nothing left to branch on, or are within a millionth of the best value"

var errMergeUnfinished = errors.New("the time limit or an interrupt ended the merge")

func defineMerge(s *invocation, flags *pflag.FlagSet) action {
	s.certFlag(flags)
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		input, folder := operands[0], operands[1]
		if err := distinct([]string{input, branch.Top(folder)}, s.cert); err != nil {
			return exitBadInput, err
		}
		if strings.HasSuffix(s.cert, branch.JobSuffix) {
			return exitBadInput, fmt.Errorf("%s would be taken for a job; give the certificate another name", s.cert)
		}
		p, err := s.readForJobs(input, branch.Top(folder))
		if err != nil {
			return exitBadInput, err
		}
		r, warnings, err := p.merge(ctx, folder)
		switch s.warn(warnings...); {
		case limit.Stopped(err):
			return exitPartial, errors.Join(errMergeUnfinished, s.printUnproved(errMergeUnfinished))
		case errors.Is(err, branch.ErrRejected):
			return exitRefuted, errors.Join(err, s.printUnproved(err))
		case err != nil:
			return exitBadInput, err
		case *r.Open > 0:
			r.miss("nodes are still open: some jobs are missing or not finished")
		}
		return s.deliver(input, r)
	}
}
