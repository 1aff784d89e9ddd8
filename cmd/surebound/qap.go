package main

import (
	"context"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/exact"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/qap/search"
)

var qapCommand = command{
	name: "qap", operands: "INSTANCE", least: 1, most: 1,
	summary: "Bound a quadratic assignment problem from both sides.\nINSTANCE is in QAPLIB's format, and may be compressed.",
	example: "surebound generate taillard 12 | surebound qap - --cert tai12a.cert",
	define:  defineQAP,
}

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
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if len(f.parts) > 0 {
			return s.runFormulation(ctx, f, operands[0])
		}
		options, err := f.options(operands[0], s.cert)
		if err != nil {
			return exitBadInput, err
		}
		q, err := s.readRestricted(operands[0], f.restrictions)
		if err != nil {
			return exitBadInput, err
		}
		given, err := s.readAssignment(q, f.solution)
		if err != nil {
			return exitBadInput, err
		}
		if given != nil {
			options.Start = given.Permutation
		}
		r, err := s.solveQAP(ctx, q, options)
		if r == nil {
			return exitBadInput, err
		}
		result := newQAPResult(r, options)
		result.explainTree(&f.discreteFlags, r.Nodes, r.Open, r.Jobs)
		result.explainSample(&f.discreteFlags, forecast(r.Forecast), r.Stop == search.Finished)
		result.judge(given, f.solution)
		return s.deliver(operands[0], result, err, r.SaveError, s.exportModel(f.lange, r), s.writePermutation(f.output, q, r.Permutation))
	}
}

func (s *invocation) readRestricted(path string, restrictions []qap.Restriction) (*qap.Instance, error) {
	q, err := s.readInstance(path)
	if err != nil {
		return nil, err
	}
	return q.Restrict(restrictions...)
}

func (s *invocation) solveQAP(ctx context.Context, q *qap.Instance, options search.Options) (*search.Result, error) {
	// The heap is a few large matrices, and by default Go would let it double.
	if os.Getenv("GOGC") == "" && q.Size() >= 20 && (!options.Branch || q.Size() >= 40) {
		defer debug.SetGCPercent(debug.SetGCPercent(8))
	}
	options.Progress = s.discreteProgress().ofQAP
	return search.Solve(ctx, q, options)
}

// writePermutation writes a solution file, if there is a permutation.
func (s *invocation) writePermutation(path string, q *qap.Instance, permutation []int) error {
	if permutation == nil {
		return nil
	}
	return s.writeFile(path, func(w io.Writer) error { return q.WriteSolution(w, permutation) })
}

func (show discreteProgress) ofQAP(at search.Progress) { show(qapStatus(at), at.Doubt) }

func qapStatus(at search.Progress) branch.Status {
	return branch.Status{Nodes: at.Nodes, Open: at.Open, Steps: at.Steps, Estimate: at.Estimate, Best: at.Cost}
}

// qapProblem is a [discreteProblem].
type qapProblem struct{ *qap.Instance }

func readQAP(s *invocation, path string, _ certfile.Header) (discreteProblem, error) {
	q, err := s.readInstance(path)
	return qapProblem{q}, err
}

func (q qapProblem) replay(ctx context.Context, certificate io.Reader, inIntegers bool) (*discreteOutcome, error) {
	replay := relax.Replay
	if inIntegers {
		replay = exact.Replay
	}
	b, err := replay(ctx, q.Instance, certificate)
	if err != nil {
		return nil, err
	}
	return newQAPOutcome(b, b.Strongest()), nil
}

func (q qapProblem) runJob(ctx context.Context, path string, progress discreteProgress) (branch.Status, error) {
	at, err := search.RunJob(ctx, q.Instance, path, search.Options{Progress: progress.ofQAP})
	return qapStatus(at), err
}

func (q qapProblem) merge(ctx context.Context, folder string) (result discreteResult, warnings []string, err error) {
	r, warnings, err := search.Merge(ctx, q.Instance, folder)
	if err == nil {
		result = newQAPResult(r, search.Options{Target: r.Target})
		result.Open = &r.Open
	}
	return result, warnings, err
}
