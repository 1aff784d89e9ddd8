package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp/format"
)

var replayCommand = command{
	name: "replay", operands: "INPUT CERTIFICATE", least: 2, most: 2,
	summary: "Prove a stored result again, with no solver.\nGiven a data folder and the folder of an audit, prove every row of that again.",
	example: "surebound replay c5.dat-s c5.cert --exact",
	define:  defineReplay,
}

// replayJob is a certificate whose header has been read.
type replayJob struct {
	input  string // the path of the problem
	header certfile.Header
	// certificate yields the whole file, from its first byte.
	certificate          io.Reader
	exact, noAssumptions bool
	// asked holds the ways of reading a conic problem that the flags give.
	asked map[string]string
}

// provedNote ends a replay. scope may say what the claims are about.
func (job replayJob) provedNote(scope string, assumptions []string) string {
	if len(assumptions) > 0 {
		scope += " if its assumptions hold"
	}
	if job.exact {
		scope += ", in exact arithmetic"
	}
	return "the certificate's claims are proved" + scope
}

// replayers has an entry for each kind of certificate. Each prints its result, and
// returns exitRefuted with the error if the certificate is at fault.
var replayers = map[string]func(context.Context, *invocation, replayJob) (exitCode, error){
	certfile.KindConic:    replayConic,
	qapKind:               discreteReader(readQAP).replay,
	qapKind + tree.Suffix: discreteReader(readQAP).replay,
	qopKind:               discreteReader(readQOP).replay,
	qopKind + tree.Suffix: discreteReader(readQOP).replay,
}

func defineReplay(s *invocation, flags *pflag.FlagSet) action {
	exact := flags.Bool("exact", false, "use the second checker, in integer and rational arithmetic only")
	noAssumptions := flags.Bool("no-assumptions", false, "reject a certificate that rests on any assumption")
	asked := readingFlags(flags, new(format.Options))
	s.commonFlags(flags)
	return func(ctx context.Context, operands []string) (exitCode, error) {
		if info, err := os.Stat(operands[1]); err == nil && info.IsDir() {
			if err := s.unused(asked, operands[1]+" is the folder of an audit"); err != nil {
				return exitBadInput, err
			}
			return s.replayAudit(ctx, operands[0], operands[1], *exact)
		}
		r, name, err := s.open(operands[1])
		if err != nil {
			return exitBadInput, err
		}
		defer r.Close()
		header, whole, err := certfile.Peek(r)
		code := exitRefuted
		switch replay, known := replayers[header.Kind]; {
		case err != nil && s.ctx.Err() != nil:
			err = limit.Err(s.ctx)
		case err != nil && isCertificate(operands[0]):
			return exitBadInput, fmt.Errorf("%s is a certificate: name the input first", operands[0])
		case err != nil:
			err = fmt.Errorf("%w: %w", surebound.ErrRejected, err)
		case strings.HasSuffix(header.Kind, branch.WorkSuffix):
			return exitBadInput, fmt.Errorf("%s is a job or a checkpoint, which claims nothing; merge or resume it with --cert", name)
		case !known:
			err = fmt.Errorf("%w: its kind %.20q is unknown", surebound.ErrRejected, header.Kind)
		default:
			if header.Kind != certfile.KindConic {
				if err := s.unused(asked, name+" is not about a conic problem"); err != nil {
					return exitBadInput, err
				}
			}
			code, err = replay(ctx, s, replayJob{operands[0], header, whole, *exact, *noAssumptions, asked})
		}
		switch {
		case limit.Stopped(err):
			unfinished := fmt.Errorf("%s ended the replay", limitName(limit.Err(ctx)))
			return exitPartial, errors.Join(unfinished, s.printUnproved(unfinished))
		case errors.Is(err, limit.ErrMemory): // no fault of the certificate
			return exitBadInput, err
		case err != nil && code == exitRefuted:
			return code, errors.Join(fmt.Errorf("%s: %w", name, err), s.printUnproved(err))
		}
		return code, err
	}
}

func isCertificate(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	_, _, err = certfile.Open(f)
	return err == nil
}

// unproved is the result of a replay that failed.
type unproved struct{ outcome }

func (unproved) render(*page) {}

// printUnproved gives scripts that asked for JSON an object with the trivial bounds.
func (s *invocation) printUnproved(why error) error {
	return s.print(unproved{outcome{Status: string(surebound.Partial), Lower: "-inf", Upper: "inf", Assumptions: []string{}, Reason: why.Error()}})
}

func replayConic(ctx context.Context, s *invocation, job replayJob) (exitCode, error) {
	read, notes, err := replayReading(job.header.Reading, job.asked)
	if err != nil {
		return exitRefuted, err
	}
	file, err := s.readProblem(job.input, read)
	if err == nil {
		err = s.affordProof(file.Problem, job.exact)
	}
	if err != nil {
		return exitBadInput, err
	}
	for _, flag := range alterations(file) {
		if _, asked := job.asked[strings.TrimPrefix(flag, "--")]; job.noAssumptions && !asked {
			return exitRefuted, fmt.Errorf("%w: it is about the problem as read with %s; give that flag too, to accept it", surebound.ErrRejected, flag)
		}
	}
	r, err := limit.Attempt(ctx, func() (*surebound.Result, error) {
		return surebound.Replay(ctx, file.Problem, job.certificate, surebound.ReplayOptions{Exact: job.exact, NoAssumptions: job.noAssumptions})
	})
	if err != nil && len(notes) > 0 {
		err = fmt.Errorf("%w (%s)", err, strings.Join(notes, "; "))
	}
	if err != nil {
		return exitRefuted, err
	}
	scope := ""
	if file.Relaxed {
		scope = " for the continuous relaxation"
	}
	r.Notes = append(notes, job.provedNote(scope, r.Assumptions))
	return exitProved, s.print(newConicOutcome(file, r))
}
