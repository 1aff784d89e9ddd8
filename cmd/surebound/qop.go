package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
)

var qopCommand = command{
	name: "qop", operands: "FILE", least: 1, most: 1,
	summary: "Bound a binary or mixed quadratic problem from both sides.\nFILE is a binary quadratic program, a graph, a knapsack or a model in LP format, and may be gzipped.",
	example: "surebound generate 1dc 64 | surebound qop - --kind stable --cert 1dc.64.cert",
	define:  defineQOP,
}

// qopKind is the kind in the header of a certificate.
const qopKind = "qop"

func defineQOP(s *invocation, flags *pflag.FlagSet) action {
	f := s.qopFlags(flags)
	s.plotFlag(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if err := f.check(flags, operands[0], s.cert); err != nil {
			return exitBadInput, err
		}
		p, err := s.readQuadratic(operands[0], f.reading)
		if err == nil {
			p, err = f.fix(p)
		}
		if err != nil {
			return exitBadInput, err
		}
		r, err := s.solveQOP(ctx, p, f.options)
		if err != nil {
			return exitBadInput, err
		}
		o := newQOPOutcome(p, r.Bounds)
		o.explain(r, f.options)
		o.explainTree(r, &f.tree)
		plotted := s.writeDiscretePlot(operands[0], r.Optimum, o.Assumptions)
		if err := errors.Join(r.SaveError, s.writeFile(s.cert, r.Certificate.Write), s.exportRelaxation(f.export, p, r.Formulation), plotted, s.print(o)); err != nil {
			return exitBadInput, err
		}
		return o.code, nil
	}
}

func (s *invocation) readQuadratic(path string, how qop.Reading) (*qop.Problem, error) {
	r, name, err := s.openProblem(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return qop.Read(r, name, how)
}

func (s *invocation) solveQOP(ctx context.Context, p *qop.Problem, options search.Options) (*search.Result, error) {
	options.MaxMemory = s.memory()
	options.Progress = s.qopProgress()
	return search.Solve(ctx, p, options)
}

func (s *invocation) qopProgress() func(search.Progress) {
	ofTree := s.treeProgress()
	return func(at search.Progress) {
		if s.plot.searching(at.Estimate, at.Value); at.Nodes > 0 {
			ofTree(at.Nodes, at.Open, at.Estimate, at.Value)
			return
		}
		digits := -math.Log10(at.Doubt / math.Abs(at.Estimate))
		s.progress(digits/5, fmt.Sprintf("step %d: bound about %.9g, best point %.9g", at.Steps, at.Estimate, at.Value))
	}
}

// exportRelaxation writes a relaxation as a conic problem, unless path is "".
func (s *invocation) exportRelaxation(path string, p *qop.Problem, f qop.Formulation) error {
	if path == "" {
		return nil
	}
	write, err := writerFor(path, "")
	if err != nil {
		return err
	}
	model, err := relax.Model(p, f)
	if err != nil {
		return fmt.Errorf("%s is not written: %w", path, err)
	}
	notes, err := s.writeProblem(path, write, model)
	s.warn(notes...)
	return err
}

// readingOf returns the way of reading the input that a certificate names.
func readingOf(h certfile.Header) (how qop.Reading, err error) {
	for key, choice := range h.Reading {
		if key == "kind" {
			how.Kind = qop.Kind(choice)
		} else if how.Index, err = strconv.Atoi(choice); err != nil || key != "index" || how.Index < 1 {
			return how, fmt.Errorf("%w: its way of reading the input is unknown", surebound.ErrRejected)
		}
	}
	return how, nil
}

func replayQOP(ctx context.Context, s *invocation, job replayJob) (exitCode, error) {
	how, err := readingOf(job.header)
	if err != nil {
		return exitRefuted, err
	}
	p, err := s.readQuadratic(job.input, how)
	if err != nil {
		return exitBadInput, err
	}
	replay, note := relax.Replay, "the certificate's claims are proved"
	if job.exact {
		replay, note = exact.Replay, note+", in exact arithmetic"
	}
	start := time.Now()
	b, err := replay(ctx, p, job.certificate)
	if err != nil {
		return exitRefuted, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	o := newQOPOutcome(p, b)
	o.Notes, o.Seconds = append(o.Notes, note), newSeconds(0, time.Since(start))
	return exitProved, s.print(o)
}
