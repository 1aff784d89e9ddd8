package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

// family is a kind of instance. Its arguments are whole numbers.
type family struct {
	name, summary string
	parameters    []parameter
	// write gets a value for every parameter.
	write func(w io.Writer, values []int) error
}

// parameter is an argument with its range. It is required unless it has a fallback above 0.
type parameter struct {
	name                  string
	least, most, fallback int
}

var seedParameter = parameter{"SEED", 0, 1<<31 - 1, 1}

var families = append([]family{
	{"theta", "the Lovász number of the cycle on N vertices", []parameter{{"N", 3, 2000, 5}},
		sdpFamily(func(v []int) *sdp.Problem { return generate.CycleTheta(v[0]) })},
	{"maxcut", "the max-cut relaxation of a random graph on N vertices", []parameter{{"N", 2, 20000, 100}, seedParameter},
		sdpFamily(func(v []int) *sdp.Problem { return generate.MaxCut(v[0], uint64(v[1])) })},
	{"torus", "the same for a toroidal grid of SIDE by SIDE vertices, with weights 1 and -1", []parameter{{"SIDE", 3, 2000, 30}, seedParameter},
		sdpFamily(func(v []int) *sdp.Problem { return generate.Torus(v[0], uint64(v[1])) })},
	{"bisection", "the bisection relaxation of the random graph, which has no interior point", []parameter{{"N", 2, 2000, 100}, seedParameter},
		sdpFamily(func(v []int) *sdp.Problem { return generate.Bisection(v[0], uint64(v[1])) })},
	taillardFamily,
}, qopFamilies...)

func sdpFamily(build func([]int) *sdp.Problem) func(io.Writer, []int) error {
	return func(w io.Writer, values []int) error {
		_, err := format.WriteSDPA(w, build(values))
		return err
	}
}

func (f family) usage() string {
	usage := f.name
	for _, p := range f.parameters {
		if p.fallback > 0 {
			usage += " [" + p.name + "]"
		} else {
			usage += " " + p.name
		}
	}
	return usage
}

func generateCommand() command {
	summary := "Write an instance to standard output.\n\nFamilies:"
	for _, f := range families {
		summary += fmt.Sprintf("\n  %-22s%s", f.usage(), f.summary)
	}
	return command{
		name: "generate", operands: "FAMILY [ARG...]", least: 1, most: 8,
		summary: summary, example: "surebound generate maxcut 200 | surebound solve -",
		define: func(s *invocation, flags *pflag.FlagSet) action {
			s.quietFlag(flags)
			return func(ctx context.Context, operands []string) (exitCode, error) {
				return exitProved, writeInstance(limit.Writer(ctx, s.stdout), operands[0], operands[1:])
			}
		},
	}
}

func writeInstance(w io.Writer, name string, args []string) error {
	at := slices.IndexFunc(families, func(f family) bool { return f.name == name })
	if at < 0 {
		var names []string
		for _, f := range families {
			names = append(names, f.name)
		}
		return fmt.Errorf("unknown family %q; there are %s", name, strings.Join(names, ", "))
	}
	f := families[at]
	values := make([]int, len(f.parameters))
	for k, p := range f.parameters {
		if len(args) > len(values) || k >= len(args) && p.fallback == 0 {
			return fmt.Errorf("expected %s", f.usage())
		}
		if values[k] = p.fallback; k < len(args) {
			var err error
			if values[k], err = strconv.Atoi(args[k]); err != nil || values[k] < p.least || values[k] > p.most {
				return fmt.Errorf("%s must be a whole number from %d to %d, not %q", p.name, p.least, p.most, args[k])
			}
		}
	}
	return f.write(w, values)
}
