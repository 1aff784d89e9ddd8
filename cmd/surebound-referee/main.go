// Surebound-referee checks a certificate of a conic problem, in integer and rational
// arithmetic. It and package internal/referee are all that there is to read: they use
// the standard library alone, and share no code with the programs that find proofs.
//
//	surebound-referee [--no-assumptions] [--time-limit 90s] PROBLEM CERTIFICATE
package main

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/big"
	"os"
	"os/signal"
	"time"

	"github.com/surebound/surebound/internal/referee"
)

// The exit codes, which are those of surebound.
const (
	exitProved = iota
	exitRejected
	exitBadInput
	exitUndecided
)

const usage = `Usage: surebound-referee [flags] PROBLEM CERTIFICATE

Prove the claims of a certificate, in integer and rational arithmetic.
PROBLEM is a sparse SDPA file, perhaps gzipped.
` + route + `

  --no-assumptions   reject a certificate that rests on any assumption
  --time-limit TIME  give up after this long, such as 90s or 5m

Exit codes: 0 proved, 1 rejected, 2 bad usage or input, 3 undecided.
`

const route = `For another format or layout, or a file that was read with --duplicates or --rationalize,
run "surebound convert INPUT problem.conic" with the same flags, and check against problem.conic.`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	code := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("surebound-referee", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	strict := flags.Bool("no-assumptions", false, "")
	var limit time.Duration
	flags.Func("time-limit", "", func(text string) (err error) {
		if limit, err = time.ParseDuration(text); err != nil {
			limit, err = time.ParseDuration(text + "s")
		}
		if err != nil || limit < 0 {
			return errors.New("give a time such as 90s or 5m")
		}
		return nil
	})
	var operands []string
	err := flags.Parse(args)
	for ; err == nil && flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		operands = append(operands, flags.Arg(0))
	}
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, usage)
		return exitProved
	}
	if err == nil && len(operands) != 2 {
		err = errors.New("name a problem and a certificate")
	}
	if err != nil {
		fmt.Fprintf(stderr, "surebound-referee: %v\n\n%s", err, usage)
		return exitBadInput
	}
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	code, err := judge(ctx, stdout, operands[0], operands[1], *strict)
	if err != nil && ctx.Err() != nil {
		code, err = exitUndecided, errors.New("undecided: the time limit or an interrupt ended the check")
	}
	if err != nil {
		fmt.Fprintf(stderr, "surebound-referee: %v\n", err)
	}
	return code
}

func judge(ctx context.Context, out io.Writer, problem, certificate string, strict bool) (int, error) {
	stored, err := os.Open(certificate)
	if err != nil {
		return exitBadInput, err
	}
	defer stored.Close()
	p, err := readProblem(ctx, problem)
	if err != nil {
		return exitBadInput, err
	}
	v, err := referee.Check(ctx, p, stored)
	assumed := append(describe("the trace bound of block", v.Assumed.Trace), describe("the bound on |y| of constraint", v.Assumed.Dual)...)
	switch {
	case errors.Is(err, referee.ErrUnsupported):
		return exitUndecided, fmt.Errorf("%s: undecided: %w", certificate, err)
	case errors.Is(err, referee.ErrOtherProblem):
		return exitRejected, fmt.Errorf("%s: rejected: %w\n%s", certificate, err, route)
	case err != nil:
		return exitRejected, fmt.Errorf("%s: rejected: %w", certificate, err)
	case strict && len(assumed) > 0:
		return exitRejected, fmt.Errorf("%s: rejected: it rests on assumptions, the first that %s", certificate, assumed[0])
	}
	report := "proved, with no assumption\n"
	if len(assumed) > 0 {
		report = "proved ONLY IF the assumptions below hold; they are not checked\n"
	}
	stated := map[referee.Side]string{p.Stated: " (the problem as stated)"}
	report += fmt.Sprintf("standard  %s%s\n", show(v.Standard), stated[referee.Standard])
	report += fmt.Sprintf("lmi       %s%s\n", show(v.LMI), stated[referee.LMI])
	_, err = io.WriteString(out, report)
	for _, line := range assumed {
		if err == nil {
			_, err = fmt.Fprintln(out, "assumed  ", line)
		}
	}
	if err != nil {
		return exitBadInput, err
	}
	return exitProved, nil
}

func readProblem(ctx context.Context, path string) (*referee.Problem, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	buffered := bufio.NewReader(f)
	var r io.Reader = buffered
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		if r, err = gzip.NewReader(r); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	p, err := referee.ReadProblem(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w\nThis program reads plain sparse SDPA. %s", path, err, route)
	}
	return p, nil
}

func show(c referee.Claim) string {
	if c.Lower == c.Upper {
		return "optimal value = " + c.Lower
	}
	return c.Lower + " <= optimal value <= " + c.Upper
}

func describe(what string, bounds []*big.Rat) (lines []string) {
	for i, x := range bounds {
		if x != nil {
			lines = append(lines, fmt.Sprintf("%s %d is %s", what, i+1, x.RatString()))
		}
	}
	return lines
}
