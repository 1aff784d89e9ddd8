// Versus times surebound's solve and proof against the solves of CSDP, SDPA and DSDP.
//
//	go run ./internal/app/versus [flags] FILE...
//
// Run it with surebound, csdp, sdpa and dsdp5 on the path and OpenBLAS installed, on an
// idle machine unless with --processor. It prints a Markdown table of the problems on which
// the fastest peer's time is within the limits, and the geometric means of the ratios. A peer
// is stopped once an earlier one has beaten it. One that is stopped counts as having
// finished then. The peers get a file in another format converted to SDPA's.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/file/textio"
)

var (
	least     = pflag.Duration("least", time.Second/2, "leave out problems that a peer solves sooner")
	most      = pflag.Duration("most", 2*time.Minute, "leave out problems that take every peer longer")
	patience  = pflag.Int("patience", 10, "stop a peer after this many times surebound's time")
	threads   = pflag.Int("threads", 2, "threads for each program")
	processor = pflag.Bool("processor", false, "compare processor time, which other work hardly changes")
	noDSDP    = pflag.Bool("no-dsdp", false, "leave out DSDP")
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
	if err := os.WriteFile(filepath.Join(folder, parameterFile), []byte(sdpaParameters), 0o600); err != nil {
		return err
	}
	fmt.Println("| Problem | surebound | CSDP | SDPA | DSDP | Ratio to CSDP or SDPA | To the fastest |\n|---|---|---|---|---|---|---|")
	var logs [2]float64
	count := 0.0
	for _, file := range files {
		r, err := measure(folder, file)
		if err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
		if r.best[2] < *least || r.best[2] >= *most {
			continue
		}
		name, _, _ := strings.Cut(filepath.Base(file), ".")
		ofTwo, ofAll := r.ours.took.Seconds()/r.best[1].Seconds(), r.ours.took.Seconds()/r.best[2].Seconds()
		fmt.Printf("| %s | %s | %s | %s | %s | %.2f | %.2f |\n", name, r.ours, r.theirs[0], r.theirs[1], r.theirs[2], ofTwo, ofAll)
		logs[0], logs[1], count = logs[0]+math.Log(ofTwo), logs[1]+math.Log(ofAll), count+1
	}
	if count == 0 {
		return errors.New("the fastest peer's time is within the limits on none of the files")
	}
	fmt.Printf("| Geometric mean | | | | | %.2f | %.2f |\n", math.Exp(logs[0]/count), math.Exp(logs[1]/count))
	return nil
}

// row holds the times for one problem. best[k] is the least of those of the peers up to k.
type row struct {
	ours   timing
	theirs [3]timing
	best   [3]time.Duration
}

func measure(folder, file string) (r row, err error) {
	if file, err = prepare(filepath.Join(folder, problemFile), file); err != nil {
		return r, err
	}
	var out []byte
	var result struct{ Status string }
	r.ours, out, err = timed(folder, 100**most, "surebound", "solve", "--json", "--threads", strconv.Itoa(*threads), file)
	if err = errors.Join(err, json.Unmarshal(out, &result)); err != nil {
		return r, err
	}
	if result.Status == "partial" {
		return r, errors.New("surebound proves only a part")
	}
	limit := min(*most, max(2**least, time.Duration(*patience)*r.ours.took))
	for k, p := range peers() {
		if r.best[k] = limit; *noDSDP && p.program == "dsdp5" {
			continue
		}
		if r.theirs[k], out, err = timed(folder, limit, p.program, p.args...); err != nil {
			return r, err
		}
		if r.theirs[k].failed = !p.solved.Match(out); !r.theirs[k].failed {
			limit = min(limit, r.theirs[k].took)
		}
		r.best[k] = limit
	}
	return r, nil
}

// prepare writes a file as plain SDPA, which is all that the peers read, and returns the file for surebound.
func prepare(to, from string) (string, error) {
	from, err := filepath.Abs(from)
	if err != nil {
		return "", err
	}
	if !strings.Contains(filepath.Base(from), ".dat-s") {
		if out, err := exec.Command("surebound", "convert", from, to).CombinedOutput(); err != nil {
			return "", fmt.Errorf("%w: %s", err, out)
		}
		return from, nil
	}
	f, err := os.Open(from)
	if err != nil {
		return "", err
	}
	defer f.Close()
	data, err := textio.LoadContext(context.Background(), f, from, 1)
	if err != nil {
		return "", err
	}
	return to, os.WriteFile(to, data, 0o600)
}
