package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/sdp"
)

// discreteProblem is what replay, job and merge need of an assignment problem or a quadratic one.
type discreteProblem interface {
	replay(ctx context.Context, certificate io.Reader, exact bool) (*discreteOutcome, error)
	runJob(ctx context.Context, path string, progress discreteProgress) (branch.Status, error)
	merge(ctx context.Context, folder string) (r discreteResult, warnings []string, err error)
}

// discreteReader reads a problem in the way that the header of its certificate says.
type discreteReader func(s *invocation, path string, h certfile.Header) (discreteProblem, error)

// The kinds in the header of a certificate.
const qapKind, qopKind = "qap", "qop"

var discreteReaders = map[string]discreteReader{qapKind: readQAP, qopKind: readQOP}

// discreteResult is what a search or a merge has to show.
type discreteResult struct {
	*discreteOutcome
	optimum     qap.Range
	certificate func(io.Writer) error
}

// deliver writes the certificate and the plot, and then prints the result, also if
// those or the other files have failed. It prints last, since a closed pipe ends the process.
func (s *invocation) deliver(input string, r discreteResult, otherFiles ...error) (exitCode, error) {
	err := errors.Join(
		s.writeFile(s.cert, r.certificate),
		errors.Join(otherFiles...),
		s.writeDiscretePlot(input, r.optimum, r.Assumptions),
		s.print(r.discreteOutcome),
	)
	if err != nil {
		return exitBadInput, err
	}
	return r.code, nil
}

// export writes a relaxation, in the format that its name tells.
func (s *invocation) export(path string, model *sdp.Problem) error {
	write, err := writerFor(path, "")
	if err != nil {
		return err
	}
	notes, err := s.writeProblem(path, write, model)
	s.warn(notes...)
	return err
}

// replay is the entry of replayers for a kind of discrete problem.
func (read discreteReader) replay(ctx context.Context, s *invocation, job replayJob) (exitCode, error) {
	p, err := read(s, job.input, job.header)
	if errors.Is(err, surebound.ErrRejected) {
		return exitRefuted, err
	} else if err != nil {
		return exitBadInput, err
	}
	start := time.Now()
	o, err := limit.Attempt(ctx, func() (*discreteOutcome, error) { return p.replay(ctx, job.certificate, job.exact) })
	if errors.Is(err, limit.ErrMemory) {
		return exitBadInput, err
	} else if err == nil && job.noAssumptions && len(o.Assumptions) > 0 {
		err = fmt.Errorf("it assumes that %s", strings.Join(o.Assumptions, ", and "))
	}
	if err != nil {
		return exitRefuted, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	o.Notes, o.Seconds = append(o.Notes, job.provedNote("", o.Assumptions)), newSeconds(0, time.Since(start))
	return exitProved, s.print(o)
}

// discreteProgress takes the state of a search, and how far off its estimate may be.
type discreteProgress func(at branch.Status, doubt float64)

// discreteProgress shows the digits that a relaxation has, and then how much of its gap a tree has closed.
func (s *invocation) discreteProgress() discreteProgress {
	first := math.Inf(1)
	return func(at branch.Status, doubt float64) {
		s.plot.searching(at.Estimate, at.Best)
		state := fmt.Sprintf("bound about %.9g, best %.9g", at.Estimate, at.Best)
		if at.Nodes == 0 {
			s.progress(-math.Log10(doubt/math.Abs(at.Estimate))/5, fmt.Sprintf("step %d: %s", at.Steps, state))
			return
		}
		gap := math.Abs(at.Best - at.Estimate)
		if at.Nodes == 1 || math.IsInf(first, 1) {
			first = gap
		}
		s.progress(1-gap/first, fmt.Sprintf("node %d, %d open: %s", at.Nodes, at.Open, state))
	}
}
