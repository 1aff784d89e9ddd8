package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
	"github.com/surebound/surebound/sdp"
)

// qapFlags are the flags of the qap command.
type qapFlags struct {
	options          search.Options
	restrictions     []qap.Restriction
	solution, output string
	precision        uint
	lange            langeFlags
	formulation      formulationFlags
}

// leastTolerance is about what can be proved in binary64, for a small instance.
const leastTolerance = 1e-8

func (s *invocation) qapFlags(flags *pflag.FlagSet) *qapFlags {
	f := &qapFlags{}
	flags.Func("relaxation", "the lower bound, by `NAME`: auto, glb, evb, dnn, vl, es, esc, ml, mlx, ms, iims, sdp or lagrangian (default: the strongest that fits the memory and the time)", f.setRelaxation)
	f.lange.define(flags)
	f.formulation.define(flags)
	flags.Func("target", "stop once the lower bound reaches `VALUE`", func(text string) error {
		target, err := sdp.ParseNumber(text)
		f.options.Target = &target
		return err
	})
	flags.Float64Var(&f.options.Tolerance, "width", 0, "go on until the relaxation's own value is enclosed to the relative width `W`")
	flags.Func("fix", "place facility I at location K, as `I:K` from 1; repeat it, or use commas", f.restrict(false))
	flags.Func("forbid", "keep facility I from location K, as `I:K`", f.restrict(true))
	flags.StringVar(&f.solution, "solution", "", "check the solution in `FILE`, in QAPLIB's format, and start from it")
	flags.StringVar(&f.output, "write-solution", "", "write the best permutation to `FILE`, in QAPLIB's format")
	s.certFlag(flags)
	flags.StringVar(&f.options.Checkpoint, "checkpoint", "", "save the dnn solver's state in `FILE` as it goes, and resume from it")
	flags.Func("max-memory", "plan to use at most this `size`, such as 8G (default: what is free)", func(text string) (err error) {
		f.options.MaxMemory, err = parseBytes(text)
		return err
	})
	flags.IntVar(&f.options.TabuSteps, "tabu-steps", 0, "run the tabu search for `N` steps (default: a few seconds at most)")
	flags.Uint64Var(&f.options.Seed, "seed", 0, "seed the tabu search with `N`")
	s.commonFlags(flags)
	flags.UintVar(&f.precision, "precision", 53, "")
	flags.Lookup("precision").Hidden = true
	flags.Bool("branch", false, "") // reserved
	flags.Lookup("branch").Hidden = true
	return f
}

func (f *qapFlags) setRelaxation(text string) error {
	switch name := qap.Relaxation(strings.ToLower(text)); {
	case name == "auto" || f.setFormulationFamily(text):
		f.options.Relaxation = ""
	case name == qap.GilmoreLawler || name == qap.Eigenvalue || name == qap.DNN || slices.Contains(langeRelaxations, name):
		f.options.Relaxation = name
	default:
		return errors.New("expected auto, glb, evb, dnn, vl, es, esc, ml, mlx, ms, iims, sdp or lagrangian")
	}
	return nil
}

func (f *qapFlags) restrict(forbid bool) func(string) error {
	return func(list string) error {
		for text := range strings.SplitSeq(list, ",") {
			left, right, _ := strings.Cut(strings.ReplaceAll(text, "=", ":"), ":")
			i, errI := strconv.Atoi(strings.TrimSpace(left))
			k, errK := strconv.Atoi(strings.TrimSpace(right))
			if errI != nil || errK != nil || i < 1 || k < 1 {
				return errors.New("expected a facility and a location, counted from 1, such as 3:7")
			}
			f.restrictions = append(f.restrictions, qap.Restriction{Facility: i - 1, Location: k - 1, Forbid: forbid})
		}
		return nil
	}
}

// check finds the faults in the flags before any work is done.
func (f *qapFlags) check(flags *pflag.FlagSet, instance, cert string) error {
	var err error
	if f.options.Settings, err = f.lange.resolve(f.options.Relaxation); err != nil {
		return err
	}
	o := f.options
	switch cheap := o.Relaxation == qap.GilmoreLawler || o.Relaxation == qap.Eigenvalue; {
	case flags.Changed("branch"):
		return errors.New("this version does not have --branch: it proves root bounds only")
	case f.precision != 53:
		return errors.New("assignment problems are solved with --precision 53 only")
	case flags.Changed("width") && !(o.Tolerance >= leastTolerance):
		return fmt.Errorf("--width must be at least %g", leastTolerance)
	case flags.Changed("tabu-steps") && o.TabuSteps < 1:
		return errors.New("--tabu-steps must be at least 1")
	case cheap && o.Tolerance > 0:
		return errors.New("--width does not apply to glb and evb")
	case o.Checkpoint != "" && o.Relaxation != "" && o.Relaxation != qap.DNN:
		return errors.New("--checkpoint applies to the dnn relaxation only")
	}
	inputs := []string{instance}
	if f.solution != "" {
		inputs = append(inputs, f.solution)
	}
	return errors.Join(writable(f.output), writable(o.Checkpoint), distinct(inputs, cert, f.output, o.Checkpoint, f.lange.export))
}
