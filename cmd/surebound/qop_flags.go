package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// qopFlags are the flags of the qop command.
type qopFlags struct {
	reading     qop.Reading
	options     search.Options
	formulation formulationFlags
	relaxation  string
	fixings     []string
	export      string
	precision   uint
}

// formulationFlags name a formulation, together with --relaxation.
type formulationFlags struct{ parts []string }

func (f *formulationFlags) define(flags *pflag.FlagSet) {
	add := func(prefix string) func(string) error {
		return func(text string) error {
			f.parts = append(f.parts, prefix+text)
			return nil
		}
	}
	flags.Func("formulation", "the lifted model, as a `LIST` of parts such as sdp,e2,c,simplified or a name such as d2, rlt or povh-rendl", add(""))
	flags.Func("penalty", "the `LAMBDA` of a penalised formulation (default: from the norms of the data)", add("penalty="))
}

func (f *formulationFlags) resolve(more ...string) (qop.Formulation, error) {
	return qop.ParseFormulation(strings.Join(slices.Concat(f.parts, more), ","))
}

func (s *invocation) qopFlags(flags *pflag.FlagSet) *qopFlags {
	f := &qopFlags{}
	flags.Func("kind", "the class of problem: `bqp|maxcut|stable|clique|knapsack|lp` (default: from the content)", func(text string) error {
		f.reading.Kind = qop.Kind(strings.ToLower(text))
		return nil
	})
	flags.IntVar(&f.reading.Index, "index", 0, "take problem `N`, from 1, of a file that holds several")
	flags.StringVar(&f.relaxation, "relaxation", "", "the bound: `auto|sdp|dnn|lagrangian|lasserre` (default: the strongest that fits)")
	flags.Func("order", "the order `N` in Lasserre's hierarchy (default 2)", func(text string) error {
		f.formulation.parts = append(f.formulation.parts, "order="+text)
		return nil
	})
	f.formulation.define(flags)
	flags.Func("target", "stop once the relaxation's bound reaches `VALUE`", func(text string) error {
		target, err := sdp.ParseNumber(text)
		f.options.Target = &target
		return err
	})
	flags.Float64Var(&f.options.Tolerance, "width", 0, "go on until the relaxation's own value is enclosed to the relative width `W`")
	flags.StringArrayVar(&f.fixings, "fix", nil, "fix a binary variable, by name or by number from 1, as `X=0` or X=1; it may be repeated")
	flags.StringVar(&f.export, "export", "", "write the relaxation to `FILE`, which ends in .dat-s or .cbf")
	s.certFlag(flags)
	flags.Func("max-memory", "plan to use at most this `size`, such as 8G (default: what is free)", func(text string) (err error) {
		f.options.MaxMemory, err = parseBytes(text)
		return err
	})
	flags.Uint64Var(&f.options.Seed, "seed", 0, "seed the local search with `N`")
	s.commonFlags(flags)
	flags.UintVar(&f.precision, "precision", 53, "")
	flags.Lookup("precision").Hidden = true
	return f
}

// check finds the faults in the flags before any work is done.
func (f *qopFlags) check(flags *pflag.FlagSet, input, cert string) (err error) {
	if f.options.Formulation, err = f.formulation.resolve(f.relaxation); err != nil {
		return err
	}
	switch {
	case f.precision != 53:
		return errors.New("quadratic problems are solved with --precision 53 only; --width raises it for lasserre")
	case flags.Changed("index") && f.reading.Index < 1:
		return errors.New("--index counts from 1")
	case flags.Changed("width") && !(f.options.Tolerance >= leastQOPTolerance):
		return fmt.Errorf("--width must be at least %g", leastQOPTolerance)
	}
	return errors.Join(exportable(f.export), distinct([]string{input}, cert, f.export))
}

// leastQOPTolerance leaves room for the 13 digits of a claim.
const leastQOPTolerance = 1e-10

func exportable(path string) error {
	if _, err := writerFor(path, ""); path != "" && err != nil {
		return fmt.Errorf("%s: end the name in .dat-s or .cbf", path)
	}
	return writable(path)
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
