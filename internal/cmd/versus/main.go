// Versus times surebound's solve and proof against CSDP's solve, side by side.
//
//	go run ./internal/cmd/versus [flags] FILE...
//
// Run it in the module's folder, on an idle machine, with csdp on the path. It
// prints a Markdown table of the problems on which CSDP's time is within the
// limits, and the geometric mean of the ratios.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/textio"
)

var (
	least   = pflag.Duration("least", time.Second, "leave out problems that CSDP solves sooner")
	most    = pflag.Duration("most", time.Minute, "leave out problems that take CSDP longer")
	threads = pflag.Int("threads", 2, "threads for each program")
)

func main() {
	pflag.Parse()
	if err := compare(pflag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "versus:", err)
		os.Exit(1)
	}
}

func compare(files []string) error {
	folder, err := os.MkdirTemp("", "versus")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	ours, problem := filepath.Join(folder, "surebound"), filepath.Join(folder, "problem.dat-s")
	if out, err := exec.Command("go", "build", "-o", ours, "./cmd/surebound").CombinedOutput(); err != nil {
		return fmt.Errorf("building surebound: %w\n%s", err, out)
	}
	fmt.Println("| Problem | CSDP, s | surebound, s | Ratio | Status |\n|---|---|---|---|---|")
	logSum, count := 0.0, 0
	for _, file := range files {
		if err := unzip(problem, file); err != nil {
			return err
		}
		theirs, _, err := timed(*most, "csdp", problem)
		if err != nil {
			return err
		}
		if theirs < *least || theirs >= *most {
			continue
		}
		took, out, err := timed(100**most, ours, "solve", "--json", "--threads", strconv.Itoa(*threads), problem)
		var result struct{ Status string }
		if err = errors.Join(err, json.Unmarshal(out, &result)); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		ratio := took.Seconds() / theirs.Seconds()
		name, _, _ := strings.Cut(filepath.Base(file), ".")
		fmt.Printf("| %s | %.2f | %.2f | %.2f | %s |\n", name, theirs.Seconds(), took.Seconds(), ratio, result.Status)
		logSum, count = logSum+math.Log(ratio), count+1
	}
	if count == 0 {
		return errors.New("CSDP's time is within the limits on none of the files")
	}
	fmt.Printf("\nGeometric mean of the ratio over %d problems: %.2f\n", count, math.Exp(logSum/float64(count)))
	return nil
}

// unzip copies a file, decompressed, since CSDP does not read gzip.
func unzip(to, from string) error {
	f, err := os.Open(from)
	if err != nil {
		return err
	}
	defer f.Close()
	data, err := textio.Load(f, from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o600)
}

// timed runs a program, with OpenBLAS free to choose its best kernel. The exit code is ignored.
func timed(limit time.Duration, program string, args ...string) (time.Duration, []byte, error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = io.Discard
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	cmd.Env = append(cmd.Env, fmt.Sprint("OPENBLAS_NUM_THREADS=", *threads), fmt.Sprint("OMP_NUM_THREADS=", *threads))
	start := time.Now()
	out, err := cmd.Output()
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		err = nil
	}
	return time.Since(start), out, err
}
