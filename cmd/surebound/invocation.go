package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/pflag"
)

// invocation holds what all commands share: the streams and the common flags.
type invocation struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	// ctx limits the reading of files. It has the action's budget, and lasts
	// through its grace, so that a short time limit still lets a small file in.
	ctx context.Context
	// untimed has every limit but --time-limit.
	untimed context.Context

	json, quiet bool
	cert        string
	timeLimit   duration
	threads     int
	maxMemory   int64

	stdinUsed, printed bool
	bar                bar
	plot               recorder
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
	flags.BoolVar(&s.bar.plain, "progress", false, "print progress as lines, even if standard error is not a terminal")
	s.quietFlag(flags)
}

// certFlag adds --cert.
func (s *invocation) certFlag(flags *pflag.FlagSet) {
	flags.StringVar(&s.cert, "cert", "", "write a certificate to `FILE`")
}

// warn prints lines on standard error, unless --quiet is set.
func (s *invocation) warn(lines ...string) {
	for _, line := range lines {
		if s.clearProgress(); !s.quiet {
			fmt.Fprintln(s.stderr, "warning:", line)
		}
	}
}
