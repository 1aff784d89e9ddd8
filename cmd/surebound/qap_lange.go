package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

var (
	langeRelaxations = []qap.Relaxation{qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS}

	swapNames          = map[string]qap.Swap{"auto": qap.SwapAuto, "no": qap.SwapNo, "yes": qap.SwapYes, "both": qap.SwapBoth}
	reformulationNames = map[string]qap.Reformulation{
		"none": qap.AsGiven, "centre": qap.Centred, "frobenius": qap.FrobeniusNorm,
		"trace": qap.TraceNorm, "shift": qap.MedianShift, "mixed": qap.MixedNorm,
	}
	cutNames = map[string]qap.Cuts{
		"none": 0, "glb": qap.GilmoreLawlerCuts, "xy": qap.XiaYuanCuts, "evb": qap.EigenvalueCuts, "evb2": qap.SharpEigenvalueCuts,
		"symsum": qap.SymmetricSumCuts, "sum": qap.SumCuts, "norm1": qap.Norm1Cuts, "norm2": qap.Norm2Cuts, "parts": qap.PartNormCuts,
	}
)

// usualCuts stands in a list of cuts for those of level 2.
const usualCuts = "usual"

// langeFlags are the flags of the qap command that only Lange's relaxations have.
type langeFlags struct {
	set      *pflag.FlagSet
	level    int
	settings qap.Settings
	usual    bool
	triangle bool
	export   string
}

func (f *langeFlags) define(flags *pflag.FlagSet) {
	f.set = pflag.NewFlagSet("", pflag.ContinueOnError)
	f.set.SortFlags = false
	f.set.IntVar(&f.level, "level", 2, "of vl to iims: `0|1|2` for plain, reformulated, and with cuts as well")
	f.set.Func("swap", "exchange A and B: `auto|no|yes|both` (default auto)", func(text string) error { return choose(swapNames, text, &f.settings.Swap) })
	f.set.Func("reformulation", "in place of the level's, by `NAME`: none, centre, frobenius, trace, shift or mixed", func(text string) error {
		return choose(reformulationNames, text, &f.settings.Reformulation)
	})
	f.set.Func("cuts", "add triangle inequalities to dnn; or for vl to iims, in place of the level's, --cuts=`LIST` of none, usual, glb, xy, evb, evb2, symsum, sum, norm1, norm2 and parts", f.addCuts)
	f.set.Lookup("cuts").NoOptDefVal = usualCuts
	f.set.Float64Var(&f.settings.Threshold, "threshold", 0, "neglect or cluster eigenvalues up to the share `E` of the largest")
	f.set.Float64Var(&f.settings.Snap, "snap", 1e-6, "make eigenvalues equal that are so within the share `E` of the largest")
	f.set.Float64Var(&f.settings.WeightExponent, "weight-exponent", 4, "weigh the parts of B by the `P`-norms of the eigenvalues of A")
	f.set.StringVar(&f.export, "export", "", "write the model to `FILE`, which ends in .dat-s or .cbf")
	f.set.VisitAll(flags.AddFlag)
}

// choose sets a value from its name.
func choose[T qap.Swap | qap.Reformulation | qap.Cuts](names map[string]T, text string, value *T) error {
	chosen, ok := names[strings.ToLower(strings.TrimSpace(text))]
	if !ok {
		return fmt.Errorf("expected one of %s", strings.Join(slices.Sorted(maps.Keys(names)), ", "))
	}
	*value = chosen
	return nil
}

func (f *langeFlags) addCuts(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		var cuts qap.Cuts
		if text == usualCuts {
			f.usual = true
		} else if text == triangleCuts {
			f.triangle = true
		} else if err := choose(cutNames, text, &cuts); err != nil {
			return fmt.Errorf("%w, %s or %s", err, triangleCuts, usualCuts)
		}
		f.settings.Cuts |= cuts
	}
	return nil
}

// triangles reports whether --cuts asks for triangle inequalities, which are the usual cuts outside Lange's relaxations.
func (f *langeFlags) triangles(name qap.Relaxation) bool {
	return f.triangle || f.usual && !slices.Contains(langeRelaxations, name)
}

// resolve returns the level's settings, changed by the other flags.
func (f *langeFlags) resolve(name qap.Relaxation) (s qap.Settings, err error) {
	if !slices.Contains(langeRelaxations, name) {
		f.set.VisitAll(func(flag *pflag.Flag) {
			if flag.Changed && (flag.Name != "cuts" || f.settings.Cuts != 0) {
				err = fmt.Errorf("--%s needs --relaxation vl, es, esc, ml, mlx, ms or iims", flag.Name)
			}
		})
		return s, err
	}
	switch s = f.settings; {
	case f.level < 0 || f.level > 2:
		return s, errors.New("--level must be 0, 1 or 2")
	case s.Snap == 0 || s.WeightExponent == 0:
		return s, errors.New("--snap and --weight-exponent must be positive")
	}
	level := qap.Level(name, f.level)
	if !f.set.Changed("reformulation") {
		s.Reformulation = level.Reformulation
	}
	if !f.set.Changed("cuts") {
		s.Cuts = level.Cuts
	}
	if f.usual {
		s.Cuts |= qap.Level(name, 2).Cuts
	}
	return s, exportable(f.export)
}

// exportModel writes the model, if that was asked for.
func (s *invocation) exportModel(f langeFlags, r *search.Result) error {
	switch {
	case f.export == "":
		return nil
	case r.Model == nil:
		return fmt.Errorf("%s is not written, as no model was built: the instance is trivial, or the time ran out", f.export)
	}
	return s.export(f.export, r.Model)
}
