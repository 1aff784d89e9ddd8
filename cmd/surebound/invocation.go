package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/file/atomicfile"
)

// invocation holds what all commands share: the streams and the common flags.
type invocation struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	onInterrupt    func(func())

	json, quiet bool
	cert        string
	timeLimit   duration
	threads     int
	maxMemory   int64

	stdinUsed bool
	bar       bar
	plot      recorder
}

// quietFlag adds --quiet.
func (s *invocation) quietFlag(flags *pflag.FlagSet) {
	flags.BoolVarP(&s.quiet, "quiet", "q", false, "print no progress and no warnings")
}

// commonFlags adds the flags of every command that computes.
func (s *invocation) commonFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&s.json, "json", false, "print the result as one JSON object")
	flags.Var(&s.timeLimit, "time-limit", "stop after this `time`, such as 90s or 2h, with the best bounds so far")
	flags.IntVar(&s.threads, "threads", 0, "use at most `N` threads (default: all)")
	s.memoryFlag(flags)
	s.quietFlag(flags)
}

// certFlag adds --cert.
func (s *invocation) certFlag(flags *pflag.FlagSet) {
	flags.StringVar(&s.cert, "cert", "", "write a certificate to `FILE`")
}

// maxThreads keeps a mistyped count from exhausting the process.
const maxThreads = 1024

// begin applies the common flags, and returns a function that undoes that.
func (s *invocation) begin(ctx context.Context) (context.Context, func(), error) {
	if s.threads < 0 || s.threads > maxThreads {
		return nil, nil, fmt.Errorf("--threads must be from 1 to %d", maxThreads)
	}
	if err := writable(s.cert); err != nil {
		return nil, nil, err
	}
	previous, cancel := runtime.GOMAXPROCS(0), func() {}
	if s.threads > 0 {
		runtime.GOMAXPROCS(s.threads)
	}
	if s.timeLimit > 0 {
		ctx, cancel = context.WithTimeout(ctx, time.Duration(s.timeLimit))
	}
	return ctx, func() {
		if cancel(); s.threads > 0 {
			runtime.GOMAXPROCS(previous)
		}
	}, nil
}

// warn prints lines on standard error, unless --quiet is set.
func (s *invocation) warn(lines ...string) {
	for _, line := range lines {
		if s.clearProgress(); !s.quiet {
			fmt.Fprintln(s.stderr, "warning:", line)
		}
	}
}

// writeFile writes a file atomically, or standard output for "-". It does nothing for "".
func (s *invocation) writeFile(path string, write func(io.Writer) error) error {
	switch path {
	case "":
		return nil
	case "-":
		return write(s.stdout)
	}
	return atomicfile.Write(path, write)
}

var errStdoutTaken = errors.New("standard output carries the result, so name a file instead of -")
