// Surebound proves bounds on the optimal values of semidefinite programs.
// Run "surebound help" for its commands; docs/reference/cli.md is the reference.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/pflag"
)

// exitCode is part of the interface that scripts rely on.
type exitCode int

const (
	exitProved   exitCode = 0
	exitRefuted  exitCode = 1
	exitBadInput exitCode = 2
	exitPartial  exitCode = 3
)

// command describes a subcommand.
type command struct {
	name, operands, summary, example string
	// least and most bound the number of operands.
	least, most int
	// define adds the command's flags, and returns what runs once they are parsed.
	define func(*invocation, *pflag.FlagSet) action
}

// action does a command's work. An error means bad usage or input, unless the code says otherwise.
type action func(ctx context.Context, operands []string) (exitCode, error)

func commands() []command {
	return []command{
		solveCommand,
		checkCommand,
		replayCommand,
		leanCommand,
		reduceCommand,
		convertCommand,
		qapCommand,
		qopCommand,
		jobCommand,
		mergeCommand,
		auditCommand,
		generateCommand(),
		completionCommand,
	}
}

func findCommand(name string) (command, bool) {
	for _, c := range commands() {
		if c.name == name {
			return c, true
		}
	}
	return command{}, false
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills
	os.Exit(int(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) exitCode {
	if len(args) == 0 {
		printOverview(stderr)
		return exitBadInput
	}
	if slices.Contains([]string{"help", "-h", "--help"}, args[0]) {
		if len(args) == 1 {
			printOverview(stdout)
			return exitProved
		}
		args = []string{args[1], "--help"}
	}
	if args[0] == "--version" || args[0] == "version" {
		fmt.Fprintln(stdout, "surebound", version())
		return exitProved
	}
	if args[0] == completeWord {
		for _, word := range completions(args[1:]) {
			fmt.Fprintln(stdout, word)
		}
		return exitProved
	}
	c, ok := findCommand(args[0])
	if !ok {
		fmt.Fprintf(stderr, "surebound: unknown command %q; see \"surebound help\"\n", args[0])
		return exitBadInput
	}
	s := &invocation{stdin: stdin, stdout: stdout, stderr: stderr}
	code, err := s.execute(ctx, c, args[1:])
	if s.clearProgress(); err != nil {
		fmt.Fprintf(stderr, "surebound %s: %v\n", args[0], err)
		if code == exitProved {
			code = exitBadInput
		}
	}
	return code
}

func (s *invocation) execute(ctx context.Context, c command, args []string) (exitCode, error) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	act := c.define(s, flags)
	flags.VisitAll(allowFraction)
	switch err := flags.Parse(args); {
	case errors.Is(err, pflag.ErrHelp):
		printHelp(s.stdout, c, flags)
		return exitProved, nil
	case err != nil:
		return exitBadInput, fmt.Errorf("%w; see \"surebound help %s\"", err, c.name)
	case flags.NArg() < c.least || flags.NArg() > c.most:
		return exitBadInput, fmt.Errorf("expected %s; see \"surebound help %s\"", c.operands, c.name)
	}
	if err := distinct(flags.Args(), s.cert, s.plot.path); s.plot.path != "" && err != nil {
		return exitBadInput, err
	}
	if err := writable(s.cert); err != nil {
		return exitBadInput, err
	}
	return s.withinLimits(ctx, act, flags.Args())
}
