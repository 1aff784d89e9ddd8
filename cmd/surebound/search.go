package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// searchFlags are the flags of the commands that search for a proof about a conic problem.
type searchFlags struct {
	invocation   *invocation
	options      surebound.Options
	read         format.Options
	traces, dual []string
	verbose      bool
}

func (s *invocation) searchFlags(flags *pflag.FlagSet) *searchFlags {
	f := &searchFlags{invocation: s}
	s.certFlag(flags)
	flags.UintVar(&f.options.Precision, "precision", 0, "work with this many `BITS`: 53, 106 or up to 8192 (default: rise as needed)")
	flags.Func("effort", "`time` allowed for faces and higher precision; 0 for none (default: 1m or ten solves)", func(text string) (err error) {
		if f.options.Effort, err = parseTime(text); err != nil || f.options.Effort < 0 {
			return errors.New("expected a time such as 90s, or 0")
		}
		if f.options.Effort == 0 {
			f.options.Effort = -1
		}
		return nil
	})
	flags.StringSliceVar(&f.traces, "trace-bound", nil, "assume that each block of X has trace at most `T`; or one T per block, with commas")
	flags.StringSliceVar(&f.dual, "dual-bound", nil, "assume that each |y_i| is at most `U`; or one U per constraint, with commas")
	flags.BoolVarP(&f.verbose, "verbose", "v", false, "print each strategy as it runs, with its time and what it found")
	readingFlags(flags, &f.read)
	s.commonFlags(flags)
	return f
}

// optionsFor completes the options, some of which depend on the problem.
func (f *searchFlags) optionsFor(p *sdp.Problem) (opt surebound.Options, err error) {
	opt = f.options
	opt.MaxMemory = f.invocation.memory()
	if err := f.invocation.affordProof(p, false); err != nil {
		return opt, err
	}
	opt.Progress = func(at surebound.Progress) {
		if at.Iteration > 0 {
			f.invocation.plot.note(&f.invocation.plot.history.Estimate, at.Value)
			at.Stage += fmt.Sprintf(": iteration %d, about %.9g", at.Iteration, at.Value)
		}
		f.invocation.progress(at.Done, at.Stage)
	}
	if f.verbose {
		opt.Attempted = f.invocation.logAttempts()
	}
	if opt.Assume.Trace, err = parseBounds("trace-bound", f.traces, len(p.Blocks), "blocks"); err != nil {
		return opt, err
	}
	opt.Assume.Dual, err = parseBounds("dual-bound", f.dual, len(p.Constraints), "constraints")
	return opt, err
}

func (f *searchFlags) writeCertificate(r *surebound.Result) error {
	return f.invocation.writeFile(f.invocation.cert, func(w io.Writer) error { return r.WriteCertificate(w, f.read) })
}
