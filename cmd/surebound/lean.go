package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/lean"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	assignments "github.com/surebound/surebound/qap/relax"
	quadratics "github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp/format"
)

var leanCommand = command{
	name: "lean", operands: "INPUT CERTIFICATE", least: 2, most: 2,
	summary: "Write a Lean project that proves a certificate's claims.",
	example: "surebound lean c5.dat-s c5.cert -o theorem && cd theorem && lake build",
	define:  defineLean,
}

// leanJob is a certificate to export.
type leanJob struct {
	input       string
	header      certfile.Header
	certificate []byte
	checker     lean.Checker
}

// options heads the statement with the input's name and the notes.
func (job leanJob) options(notes []string) lean.Options {
	return lean.Options{Checker: job.checker, About: append([]string{"Read from " + filepath.Base(job.input) + "."}, notes...)}
}

// leanExporters has an entry for each kind of certificate that has theorems. Each also returns what a reader must know of the statement.
var leanExporters = map[string]func(context.Context, *invocation, leanJob) (*lean.Project, []string, error){
	certfile.KindConic:    leanConic,
	qapKind:               leanAssignment,
	qapKind + tree.Suffix: leanAssignment,
	qopKind:               leanQuadratic,
	qopKind + tree.Suffix: leanQuadratic,
}

func defineLean(s *invocation, flags *pflag.FlagSet) action {
	folder := flags.StringP("output", "o", "", "write the project to `DIR`, which is new or empty, or holds an earlier export")
	kernel := flags.Bool("kernel", false, "have the kernel alone check the proofs, however long that takes")
	native := flags.Bool("native", false, "use native_decide even for small proofs")
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		start, job := time.Now(), leanJob{input: operands[0], checker: lean.Auto}
		switch {
		case *folder == "" || *folder == "-":
			return exitBadInput, errors.New("name the project's folder with -o")
		case *kernel && *native:
			return exitBadInput, errors.New("--kernel and --native exclude each other")
		case *kernel:
			job.checker = lean.Kernel
		case *native:
			job.checker = lean.Native
		}
		if err := lean.CheckFolder(*folder); err != nil {
			return exitBadInput, err
		}
		project, notes, err := s.exportLean(ctx, job, operands[1])
		switch {
		case err != nil && (limit.Stopped(err) || ctx.Err() != nil):
			return exitPartial, errors.Join(errors.New("the time limit or an interrupt ended the export"), s.printUnproved(err))
		case errors.Is(err, surebound.ErrRejected):
			return exitRefuted, errors.Join(fmt.Errorf("%s: %w", operands[1], err), s.printUnproved(err))
		case err != nil:
			return exitBadInput, err
		}
		if err := project.Write(*folder); err != nil {
			return exitBadInput, err
		}
		o, code := newLeanOutcome(project, *folder, notes)
		o.Seconds = newSeconds(time.Since(start), 0)
		return code, s.print(o)
	}
}

func (s *invocation) exportLean(ctx context.Context, job leanJob, path string) (*lean.Project, []string, error) {
	r, _, err := s.open(path)
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	header, whole, err := certfile.Peek(r)
	if err != nil && isCertificate(job.input) {
		return nil, nil, fmt.Errorf("%s is a certificate: name the input first", job.input)
	} else if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	export, known := leanExporters[header.Kind]
	if !known {
		return nil, nil, fmt.Errorf("%s is of kind %.20q, which has no theorem in Lean", path, header.Kind)
	}
	if job.certificate, err = io.ReadAll(whole); err != nil {
		return nil, nil, err
	}
	job.header = header
	return export(ctx, s, job)
}

func leanConic(ctx context.Context, s *invocation, job leanJob) (*lean.Project, []string, error) {
	read, notes, err := replayReading(job.header.Reading, nil)
	if err != nil {
		return nil, nil, err
	}
	file, err := s.readProblem(job.input, read)
	if err != nil {
		return nil, nil, err
	}
	if err := errors.Join(lean.CheckConic(file.Problem), s.affordDenseProof(file.Problem, true)); err != nil {
		return nil, nil, err
	}
	if _, err := surebound.Replay(ctx, file.Problem, bytes.NewReader(job.certificate), surebound.ReplayOptions{}); err != nil {
		return nil, nil, err
	}
	name := "problem"
	if file.Relaxed {
		name = "relaxation"
	} else if file.Rationalized > 0 {
		name = "rationalized"
	}
	if notes = append(notes, file.Notes()...); name != "problem" {
		notes = append(notes, "the theorems are about `"+name+"`, which is not the file's problem")
	}
	if file.Format != format.SparseSDPA && file.Format != format.DenseSDPA {
		notes = append(notes, fmt.Sprintf("the %v file was rewritten to conic form, in its own sign and offset; Lean does not check that rewriting", file.Format))
	}
	project, err := lean.Conic(ctx, file.Problem, bytes.NewReader(job.certificate), name, job.options(notes))
	return project, notes, err
}

func leanAssignment(ctx context.Context, s *invocation, job leanJob) (*lean.Project, []string, error) {
	q, err := s.readInstance(job.input)
	if err != nil {
		return nil, nil, err
	}
	b, err := assignments.Replay(ctx, q, bytes.NewReader(job.certificate))
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	var notes []string
	if len(b.Restrictions) > 0 {
		notes = append(notes, "the problem has the certificate's restrictions, which are not the file's")
	}
	project, err := lean.Assignment(ctx, q, bytes.NewReader(job.certificate), b, job.options(notes))
	return project, notes, err
}

func leanQuadratic(ctx context.Context, s *invocation, job leanJob) (*lean.Project, []string, error) {
	how, err := readingOf(job.header)
	if err != nil {
		return nil, nil, err
	}
	p, err := s.readQuadratic(job.input, how)
	if err != nil {
		return nil, nil, err
	}
	b, err := quadratics.Replay(ctx, p, bytes.NewReader(job.certificate))
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", surebound.ErrRejected, err)
	}
	notes := []string{fmt.Sprintf("the file, of kind %s, was rewritten as a polynomial and constraints in 0-1 variables; Lean does not check that rewriting", p.Reading().Kind)}
	if how.Index > 0 {
		notes = append(notes, fmt.Sprintf("this is problem %d of the file", how.Index))
	}
	if len(b.Fixings) > 0 {
		notes = append(notes, "the last rows are the certificate's fixings, which are not the file's")
	}
	project, err := lean.Quadratic(ctx, p, bytes.NewReader(job.certificate), b, job.options(notes))
	return project, notes, err
}

// leanOutcome describes a project. Its bounds are those that the theorems state.
type leanOutcome struct {
	outcome
	Folder   string         `json:"folder"`
	Checker  lean.Checker   `json:"checker"`
	Theorems []lean.Theorem `json:"theorems"`
}

func newLeanOutcome(p *lean.Project, folder string, notes []string) (leanOutcome, exitCode) {
	o := leanOutcome{outcome{Status: string(surebound.Partial), Lower: p.Lower, Upper: p.Upper, Notes: notes}, folder, p.Checker, p.Theorems}
	if o.Assumptions = append([]string{}, p.Hypotheses...); p.Infeasible {
		o.Status = string(surebound.Infeasible)
	} else if p.Discrete && p.Lower == p.Upper {
		o.Status = "optimal"
	} else if p.Lower != "-inf" && p.Upper != "inf" {
		o.Status = string(surebound.Enclosed)
	}
	if len(p.Missing) > 0 {
		o.Reason = "no theorem states " + strings.Join(p.Missing, ", or ")
	}
	if len(p.Missing) > 0 && !p.Infeasible {
		return o, exitPartial
	}
	return o, exitProved
}

func (o leanOutcome) render(p *page) {
	for _, t := range o.Theorems {
		p.add("theorem", t.Name+" : "+t.Statement)
	}
	if o.Checker == lean.Kernel {
		p.add("checked by", "Lean's kernel alone")
	} else {
		p.add("checked by", "native_decide, which adds Lean's compiler and interpreter to what is trusted; --kernel avoids that")
	}
	p.add("note", o.Notes...)
	p.add("reason", o.Reason)
	p.add("next", "run \"lake build\" in "+o.Folder)
}
