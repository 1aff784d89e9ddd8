package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/internal/app/discrete"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/sdp"
)

// defaultSplit is the least number of jobs, unless --split says otherwise.
const defaultSplit = 100

// defaultSample is the number of nodes on each level that --estimate bounds.
const defaultSample = "16"

// triangleCuts names the triangle inequalities in a list of cuts.
const triangleCuts = discrete.TriangleCuts

// The least widths: about what binary64 can prove of a small assignment problem, and
// what leaves room for the 13 digits of a quadratic problem's claim.
const leastQAPWidth, leastQOPWidth = 1e-8, 1e-10

// discreteFlags are the flags that qap and qop share.
type discreteFlags struct {
	set *pflag.FlagSet
	// parts name a formulation, together with --relaxation.
	parts            []string
	target           *sdp.Number
	width            float64
	branch           bool
	jobs, checkpoint string
	split, sample    int
	seed             uint64
	precision        uint
}

// defineDiscrete adds them, and the common flags. saved says what a checkpoint holds.
func (s *invocation) defineDiscrete(f *discreteFlags, flags *pflag.FlagSet, saved string) {
	f.set = flags
	flags.Func("formulation", "the lifted model, as a `LIST` of parts such as sdp,e2,c,simplified or a name such as d2, rlt or povh-rendl", f.addPart(""))
	flags.Func("penalty", "the `LAMBDA` of a penalised formulation (default: from the norms of the data)", f.addPart("penalty="))
	flags.Func("target", "stop once the relaxation's bound reaches `VALUE`", func(text string) error {
		target, err := sdp.ParseNumber(text)
		f.target = &target
		return err
	})
	flags.Float64Var(&f.width, "width", 0, "go on until the relaxation's own value is enclosed to the relative width `W`")
	flags.BoolVar(&f.branch, "branch", false, "go on by branch and bound, until the gap is closed or the target is reached")
	flags.StringVar(&f.jobs, "jobs", "", "with --branch: stop early, and write the open nodes to the new folder `DIR` as jobs")
	flags.IntVar(&f.split, "split", defaultSplit, "with --jobs: stop once at least `N` nodes are open")
	flags.IntVar(&f.sample, "estimate", 0, "with --branch: predict the tree's size and time, from `N` random nodes of each level")
	flags.Lookup("estimate").NoOptDefVal = defaultSample
	flags.StringVar(&f.checkpoint, "checkpoint", "", "save "+saved+" in `FILE` as it goes, and resume from it")
	s.certFlag(flags)
	flags.Uint64Var(&f.seed, "seed", 0, "seed the search for solutions with `N`")
	s.plotFlag(flags)
	s.commonFlags(flags)
	flags.UintVar(&f.precision, "precision", 53, "")
	flags.Lookup("precision").Hidden = true
}

func (f *discreteFlags) addPart(prefix string) func(string) error {
	return func(text string) error {
		f.parts = append(f.parts, prefix+text)
		return nil
	}
}

func (f *discreteFlags) formulation(relaxation string) (qop.Formulation, error) {
	return qop.ParseFormulation(strings.Join(append(slices.Clip(f.parts), relaxation), ","))
}

// check finds the faults in the shared flags before any work is done.
func (f *discreteFlags) check(leastWidth float64) error {
	switch {
	case f.set.Changed("jobs") && (f.jobs == "" || f.jobs == "-"):
		return errors.New("--jobs needs the name of a folder")
	case f.jobs != "" && !f.branch:
		return errors.New("--jobs needs --branch")
	case f.set.Changed("split") && f.jobs == "":
		return errors.New("--split needs --jobs")
	case f.set.Changed("estimate") && (!f.branch || f.jobs != ""):
		return errors.New("--estimate needs --branch, and does not go with --jobs")
	case f.set.Changed("estimate") && f.sample < 1:
		return errors.New("--estimate must be at least 1")
	case f.split < 1:
		return errors.New("--split must be at least 1")
	case f.set.Changed("width") && !(f.width >= leastWidth):
		return fmt.Errorf("--width must be at least %g", leastWidth)
	}
	return writable(f.checkpoint)
}

// usualCuts reports whether branching brings triangle inequalities, as it does unless --cuts is given.
func (f *discreteFlags) usualCuts() bool { return f.branch && !f.set.Changed("cuts") }

// exportable is writable for a model, whose name must also tell its format.
func exportable(path string) error {
	if _, err := writerFor(path, ""); path != "" && err != nil {
		return fmt.Errorf("%s: end the name in .dat-s or .cbf", path)
	}
	return writable(path)
}
