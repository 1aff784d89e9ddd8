package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The files in the working folder.
const problemFile, parameterFile = "problem.dat-s", "param.sdpa"

// sdpaParameters are SDPA's defaults, except that it prints no matrices.
const sdpaParameters = "100\n1e-7\n1e2\n2\n-1e5\n1e5\n0.1\n0.2\n0.9\n1e-7\nNOPRINT\nNOPRINT\nNOPRINT\n%+10.16e\n"

// peer is another solver. solved matches its output if it got near the optimum.
type peer struct {
	program string
	args    []string
	solved  *regexp.Regexp
}

func peers() [3]peer {
	return [...]peer{
		{"csdp", []string{problemFile}, regexp.MustCompile(`Success`)},
		{"sdpa", []string{"-ds", problemFile, "-o", "sdpa.out", "-p", parameterFile, "-numThreads", strconv.Itoa(*threads)}, regexp.MustCompile(`phase.value += pd(OPT|FEAS)`)},
		{"dsdp5", []string{problemFile}, regexp.MustCompile(`DSDP (Converged|Terminated Due to Small Steps)`)},
	}
}

// timing is the outcome of one run.
type timing struct {
	took            time.Duration
	stopped, failed bool
}

func (t timing) String() string {
	switch {
	case t.took == 0:
		return "not run"
	case t.stopped:
		return fmt.Sprintf("over %.1f", t.took.Seconds())
	case t.failed:
		return fmt.Sprintf("fails after %.2f", t.took.Seconds())
	}
	return fmt.Sprintf("%.2f", t.took.Seconds())
}

// timed runs a program, with OpenBLAS free to choose its best kernel. The exit code is ignored.
func timed(folder string, limit time.Duration, program string, args ...string) (timing, []byte, error) {
	if *processor {
		args = append([]string{"-c", fmt.Sprintf(`ulimit -t %d; exec "$@"`, 1+limit/time.Second), "sh", program}, args...)
		program, limit = "sh", math.MaxInt64
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.Stderr = folder, io.Discard
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, fmt.Sprint("OPENBLAS_NUM_THREADS=", *threads), fmt.Sprint("OMP_NUM_THREADS=", *threads))
	start := time.Now()
	out, err := cmd.Output()
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		err = nil
	}
	if state := cmd.ProcessState; *processor && state != nil {
		return timing{took: state.UserTime() + state.SystemTime(), stopped: !state.Exited()}, out, err
	}
	return timing{took: time.Since(start), stopped: ctx.Err() != nil}, out, err
}
