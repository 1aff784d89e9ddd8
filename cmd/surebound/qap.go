package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"runtime/debug"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
)

var qapCommand = command{
	name: "qap", operands: "INSTANCE", least: 1, most: 1,
	summary: "Bound a quadratic assignment problem from both sides.\nINSTANCE is in QAPLIB's format, and may be gzipped.",
	example: "surebound generate taillard 12 | surebound qap - --cert tai12a.cert",
	define:  defineQAP,
}

// qapKind is the kind in the header of a certificate.
const qapKind = "qap"

var taillardFamily = family{"taillard", "Taillard's uniform assignment problem of size N", []parameter{{"N", 1, qap.MaxSize, 0}},
	func(w io.Writer, values []int) error {
		q, err := qap.Taillard(values[0])
		if err != nil {
			return err
		}
		return q.Write(w)
	}}

func defineQAP(s *invocation, flags *pflag.FlagSet) action {
	f := s.qapFlags(flags)
	s.plotFlag(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if len(f.formulation.parts) > 0 {
			return s.runFormulation(ctx, flags, f, operands[0])
		}
		if err := f.check(flags, operands[0], s.cert); err != nil {
			return exitBadInput, err
		}
		q, err := s.readInstance(operands[0])
		if err != nil {
			return exitBadInput, err
		}
		if q, err = q.Restrict(f.restrictions...); err != nil {
			return exitBadInput, err
		}
		given, err := s.readAssignment(q, f.solution)
		if err != nil {
			return exitBadInput, err
		}
		if given != nil {
			f.options.Start = given.Permutation
		}
		r, err := s.solveQAP(ctx, q, f.options)
		if err != nil {
			return exitBadInput, err
		}
		o := newQAPOutcome(r.Bounds, r.Relaxation)
		o.explain(r, f.options)
		o.explainTree(r, &f.tree)
		o.judge(given, f.solution)
		if r.Permutation == nil {
			f.output = ""
		}
		err = errors.Join(
			s.writeDiscretePlot(operands[0], r.Optimum, o.Assumptions),
			r.SaveError,
			s.exportModel(f.lange, r),
			s.writeFile(s.cert, r.Certificate.Write),
			s.writeFile(f.output, func(w io.Writer) error { return q.WriteSolution(w, r.Permutation) }),
			s.print(o), // last, since a closed pipe ends the process
		)
		if err != nil {
			return exitBadInput, err
		}
		return o.code, nil
	}
}

func (s *invocation) solveQAP(ctx context.Context, q *qap.Instance, options search.Options) (*search.Result, error) {
	// The heap is a few large matrices, and by default Go would let it double.
	if os.Getenv("GOGC") == "" && q.Size() >= 20 && (!options.Branch || q.Size() >= 40) {
		defer debug.SetGCPercent(debug.SetGCPercent(8))
	}
	options.MaxMemory = s.memory()
	options.Progress = s.qapProgress()
	return search.Solve(ctx, q, options)
}

func (s *invocation) qapProgress() func(search.Progress) {
	ofTree := s.treeProgress()
	return func(at search.Progress) {
		if s.plot.searching(at.Estimate, at.Cost); at.Nodes > 0 {
			ofTree(at.Nodes, at.Open, at.Estimate, at.Cost)
			return
		}
		digits := -math.Log10(at.Doubt / max(math.Abs(at.Estimate), math.Abs(at.Cost)))
		s.progress(digits/5, fmt.Sprintf("step %d: about %.9g to %.9g", at.Steps, at.Estimate, at.Cost))
	}
}

func (s *invocation) readInstance(path string) (*qap.Instance, error) {
	r, name, err := s.openProblem(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return qap.Read(r, name)
}

// readAssignment reads a solution file, or returns nil for the path "".
func (s *invocation) readAssignment(q *qap.Instance, path string) (*qap.Solution, error) {
	if path == "" {
		return nil, nil
	}
	r, name, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return q.ReadSolution(r, name)
}

func replayQAP(ctx context.Context, s *invocation, job replayJob) (exitCode, error) {
	q, err := s.readInstance(job.input)
	if err != nil {
		return exitBadInput, err
	}
	replay, note := relax.Replay, "the certificate's claims are proved"
	if job.exact {
		replay, note = exact.Replay, note+", in exact arithmetic"
	}
	start := time.Now()
	b, err := replay(ctx, q, job.certificate)
	if err != nil {
		return exitRefuted, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	o := newQAPOutcome(b, b.Strongest())
	o.Notes, o.Seconds = []string{note}, newSeconds(0, time.Since(start))
	return exitProved, s.print(o)
}
