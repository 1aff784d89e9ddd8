package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
)

// qopFlags are the flags of the qop command.
type qopFlags struct {
	discreteFlags
	reading            qop.Reading
	relaxation, export string
	fixings            []string
	cuts               bool
}

func (s *invocation) qopFlags(flags *pflag.FlagSet) *qopFlags {
	f := &qopFlags{}
	flags.Func("kind", "the class of problem: `bqp|maxcut|stable|clique|knapsack|lp` (default: from the content)", func(text string) error {
		f.reading.Kind = qop.Kind(strings.ToLower(text))
		return nil
	})
	flags.IntVar(&f.reading.Index, "index", 0, "take problem `N`, from 1, of a file that holds several")
	flags.StringVar(&f.relaxation, "relaxation", "", "the bound: `auto|sdp|dnn|lagrangian|lasserre` (default: the strongest that fits)")
	flags.Func("order", "the order `N` in Lasserre's hierarchy (default 2)", f.addPart("order="))
	flags.Func("cuts", "add triangle inequalities, and longer ones if there are no constraints, as --branch does by default; the `LIST` in --cuts=LIST is triangle or none", func(text string) error {
		if f.cuts = text == usualCuts || text == triangleCuts; !f.cuts && text != "none" {
			return errors.New("expected triangle or none")
		}
		return nil
	})
	flags.Lookup("cuts").NoOptDefVal = usualCuts
	flags.StringArrayVar(&f.fixings, "fix", nil, "fix a binary variable, by name or by number from 1, as `X=0` or X=1; it may be repeated")
	flags.StringVar(&f.export, "export", "", "write the relaxation to `FILE`, which ends in .dat-s or .cbf")
	s.defineDiscrete(&f.discreteFlags, flags, "the tree of --cuts or --branch")
	return f
}

// options finds the faults in the flags before any work is done.
func (f *qopFlags) options(input, cert string) (o search.Options, err error) {
	o = search.Options{
		Target: f.target, Tolerance: f.width, Seed: f.seed,
		Cuts: f.cuts || f.usualCuts(), Branch: f.branch, Jobs: f.jobs, Split: f.split, Sample: f.sample, Checkpoint: f.checkpoint,
	}
	if o.Formulation, err = f.formulation(f.relaxation); err == nil {
		err = f.check(leastQOPWidth)
	}
	switch {
	case err != nil:
		return o, err
	case f.precision != 53:
		return o, errors.New("quadratic problems are solved with --precision 53 only; --width raises it for lasserre")
	case f.set.Changed("index") && f.reading.Index < 1:
		return o, errors.New("--index counts from 1")
	}
	return o, errors.Join(exportable(f.export), distinct([]string{input}, cert, f.export, f.checkpoint))
}

func (f *qopFlags) fix(p *qop.Problem) (*qop.Problem, error) {
	var fixings []qop.Fixing
	for _, text := range f.fixings {
		name, value, _ := strings.Cut(text, "=")
		number, _ := strconv.Atoi(name)
		for j := range p.Statement().Variables {
			if p.Name(j) == name {
				number = j + 1
			}
		}
		if number < 1 || value != "0" && value != "1" {
			return nil, fmt.Errorf("--fix %.40q: expected a variable's name or its number from 1, and then =0 or =1", text)
		}
		fixings = append(fixings, qop.Fixing{Variable: number - 1, One: value == "1"})
	}
	return p.Fix(fixings...)
}
