package main

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

// qapFlags are the flags of the qap command.
type qapFlags struct {
	discreteFlags
	relaxation       qap.Relaxation
	restrictions     []qap.Restriction
	solution, output string
	tabuSteps        int
	lange            langeFlags
}

func (s *invocation) qapFlags(flags *pflag.FlagSet) *qapFlags {
	f := &qapFlags{}
	flags.Func("relaxation", "the lower bound, by `NAME`: auto|glb|evb|dnn|vl|es|esc|ml|mlx|ms|iims|sdp|lagrangian (default: the strongest that fits the memory and the time)", f.setRelaxation)
	f.lange.define(flags)
	flags.Func("fix", "place facility I at location K, as `I:K` from 1; repeat it, or use commas", f.restrict(false))
	flags.Func("forbid", "keep facility I from location K, as `I:K`", f.restrict(true))
	flags.StringVar(&f.solution, "solution", "", "check the solution in `FILE`, in QAPLIB's format, and start from it")
	flags.StringVar(&f.output, "write-solution", "", "write the best permutation to `FILE`, in QAPLIB's format")
	flags.IntVar(&f.tabuSteps, "tabu-steps", 0, "run the tabu search for `N` steps (default: a few seconds at most)")
	s.defineDiscrete(&f.discreteFlags, flags, "the dnn solver's state, or the tree,")
	return f
}

func (f *qapFlags) setRelaxation(text string) error {
	switch name := qap.Relaxation(strings.ToLower(text)); {
	case name == "auto" || f.setFormulationFamily(text):
		f.relaxation = ""
	case name == qap.GilmoreLawler || name == qap.Eigenvalue || name == qap.DNN || slices.Contains(discrete.LangeRelaxations, name):
		f.relaxation = name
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

// options finds the faults in the flags before any work is done.
func (f *qapFlags) options(instance, cert string) (o search.Options, err error) {
	o = search.Options{
		Relaxation: f.relaxation, Target: f.target, Tolerance: f.width, TabuSteps: f.tabuSteps, Seed: f.seed,
		Branch: f.branch, Jobs: f.jobs, Split: f.split, Sample: f.sample, Checkpoint: f.checkpoint,
	}
	strongest := o.Relaxation == "" || o.Relaxation == qap.DNN
	o.Cuts = f.lange.Triangles(o.Relaxation) || f.usualCuts() && strongest
	if o.Settings, err = f.lange.resolve(o.Relaxation); err == nil {
		err = f.check(leastQAPWidth)
	}
	switch cheap := o.Relaxation == qap.GilmoreLawler || o.Relaxation == qap.Eigenvalue; {
	case err != nil:
		return o, err
	case f.precision != 53:
		return o, errors.New("assignment problems are solved with --precision 53 only")
	case f.set.Changed("tabu-steps") && o.TabuSteps < 1:
		return o, errors.New("--tabu-steps must be at least 1")
	case cheap && o.Tolerance > 0:
		return o, errors.New("--width does not apply to glb and evb")
	case o.Checkpoint != "" && !strongest && !o.Branch:
		return o, errors.New("--checkpoint applies to the dnn relaxation only")
	}
	inputs := []string{instance}
	if f.solution != "" {
		inputs = append(inputs, f.solution)
	}
	return o, errors.Join(writable(f.output), distinct(inputs, cert, f.output, o.Checkpoint, f.lange.export))
}
