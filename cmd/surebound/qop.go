package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
)

var qopCommand = command{
	name: "qop", operands: "FILE", least: 1, most: 1,
	summary: "Bound a binary or mixed quadratic problem from both sides.\nFILE is a binary quadratic program, a graph, a knapsack or a model in LP, MPS or QPLIB format, and may be compressed.",
	example: "surebound generate 1dc 64 | surebound qop - --kind stable --cert 1dc.64.cert",
	define:  defineQOP,
}

func defineQOP(s *invocation, flags *pflag.FlagSet) action {
	f := s.qopFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		options, err := f.options(operands[0], s.cert)
		if err != nil {
			return exitBadInput, err
		}
		p, err := s.readQuadratic(operands[0], f.reading)
		if err == nil {
			p, err = f.fix(p)
		}
		if err != nil {
			return exitBadInput, err
		}
		options.Progress = s.discreteProgress().ofQOP
		r, err := search.Solve(ctx, p, options)
		if r == nil {
			return exitBadInput, err
		}
		result := newQOPResult(p, r, options)
		if f.branch && r.Open > 0 && f.jobs == "" && f.sample == 0 && r.Stop == search.Finished {
			result.Notes = append(result.Notes, nothingToBranchOn)
		}
		result.explainTree(&f.discreteFlags, r.Nodes, r.Open, r.Jobs)
		result.explainSample(&f.discreteFlags, forecast(r.Forecast), r.Stop == search.Finished)
		return s.deliver(operands[0], result, err, r.SaveError, s.exportRelaxation(f.export, p, r.Formulation))
	}
}

// exportRelaxation writes a relaxation as a conic problem, unless path is "".
func (s *invocation) exportRelaxation(path string, p *qop.Problem, f qop.Formulation) error {
	if path == "" {
		return nil
	}
	ctx, cancel := s.afresh()
	defer cancel()
	model, err := relax.ModelContext(ctx, p, f)
	if err != nil {
		return fmt.Errorf("%s is not written: %w", path, err)
	}
	return s.export(path, model)
}

func (show discreteProgress) ofQOP(at search.Progress) { show(qopStatus(at), at.Doubt) }

func qopStatus(at search.Progress) branch.Status {
	return branch.Status{Nodes: at.Nodes, Open: at.Open, Steps: at.Steps, Estimate: at.Estimate, Best: at.Value}
}

// qopProblem is a [discreteProblem].
type qopProblem struct{ *qop.Problem }

func readQOP(s *invocation, path string, h certfile.Header) (discreteProblem, error) {
	how, err := readingOf(h)
	if err != nil {
		return nil, err
	}
	p, err := s.readQuadratic(path, how)
	return qopProblem{p}, err
}

func (p qopProblem) replay(ctx context.Context, certificate io.Reader, inRationals bool) (*discreteOutcome, error) {
	replay := relax.Replay
	if inRationals {
		replay = exact.Replay
	}
	b, err := replay(ctx, p.Problem, certificate)
	if err != nil {
		return nil, err
	}
	return newQOPOutcome(p.Problem, b), nil
}

func (p qopProblem) runJob(ctx context.Context, path string, progress discreteProgress) (branch.Status, error) {
	at, err := search.RunJob(ctx, p.Problem, path, search.Options{Progress: progress.ofQOP})
	return qopStatus(at), err
}

func (p qopProblem) merge(ctx context.Context, folder string) (result discreteResult, warnings []string, err error) {
	r, warnings, err := search.Merge(ctx, p.Problem, folder)
	if err == nil {
		result = newQOPResult(p.Problem, r, search.Options{Target: r.Target})
		result.Open = &r.Open
	}
	return result, warnings, err
}
