package discrete

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/surebound/surebound/qap"
)

// LangeRelaxations have levels, and parameters that a finder computes.
var LangeRelaxations = []qap.Relaxation{qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS}

// Names in a list of cuts that are not one of Lange's families.
const (
	// UsualCuts stands for those of level 2, and printedCuts for those that the thesis gives that level.
	UsualCuts, printedCuts = "usual", "printed"
	// TriangleCuts are for other relaxations.
	TriangleCuts = "triangle"
)

var (
	swapNames          = map[string]qap.Swap{"auto": qap.SwapAuto, "no": qap.SwapNo, "yes": qap.SwapYes, "both": qap.SwapBoth}
	reformulationNames = map[string]qap.Reformulation{
		"none": qap.AsGiven, "centre": qap.Centred, "frobenius": qap.FrobeniusNorm,
		"trace": qap.TraceNorm, "shift": qap.MedianShift, "mixed": qap.MixedNorm,
	}
	cutNames = map[string]qap.Cuts{
		"none": 0, "glb": qap.GilmoreLawlerCuts, "xy": qap.XiaYuanCuts,
		"evb": qap.EigenvalueCuts, "evb2": qap.SharpEigenvalueCuts, "evb3": qap.AllSharpCuts, "squares": qap.SquareCuts,
		"symsum": qap.SymmetricSumCuts, "sum1": qap.SingleSumCuts, "sum": qap.SumCuts,
		"norm1": qap.Norm1Cuts, "norm2": qap.Norm2Cuts, "parts": qap.PartNormCuts, "shifted1": qap.ShiftedNorm1Cuts, "shifted2": qap.ShiftedNorm2Cuts,
	}
	squareBoundNames = map[string]qap.SquareBound{
		"magnitude": qap.MagnitudeBound, "chord": qap.ChordBound, "entrywise": qap.EntrywiseBound, "constant": qap.ConstantBound,
	}
)

// LangeFlags are the flags that choose a variant of one of Lange's relaxations.
type LangeFlags struct {
	Set                      *pflag.FlagSet
	level                    int
	settings                 qap.Settings
	usual, printed, triangle bool
}

// NewLangeFlags returns them with their defaults.
func NewLangeFlags() *LangeFlags {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	f := &LangeFlags{Set: set}
	s := &f.settings
	set.SortFlags = false
	set.IntVar(&f.level, "level", 2, "of vl to iims: `0|1|2` for plain, reformulated, and with cuts as well")
	set.Func("swap", "exchange A and B: `auto|no|yes|both` (default auto)", choice(swapNames, &s.Swap))
	set.Func("reformulation", "in place of the level's, by `NAME`: none, centre, frobenius, trace, shift or mixed", choice(reformulationNames, &s.Reformulation))
	set.Func("cuts", "add triangle inequalities to dnn; or for vl to iims, in place of the level's, --cuts=`LIST` of none, usual, printed, "+
		"glb, xy, evb, evb2, evb3, squares, symsum, sum1, sum, norm1, norm2, parts, shifted1 and shifted2", f.addCuts)
	set.Lookup("cuts").NoOptDefVal = UsualCuts
	set.Func("square-bound", "for evb2, evb3 and squares, by `NAME`: magnitude, chord, entrywise or constant (default magnitude)", choice(squareBoundNames, &s.SquareBound))
	set.Float64Var(&s.Threshold, "threshold", 0, "neglect or cluster eigenvalues up to the share `E` of the largest")
	set.Float64Var(&s.Snap, "snap", 1e-6, "make eigenvalues equal that are so within the share `E` of the largest")
	set.Float64Var(&s.WeightExponent, "weight-exponent", 4, "weigh the parts of B by the `P`-norms of the eigenvalues of A")
	set.IntVar(&s.Clusters, "clusters", 0, "give esc at most `K` clusters of eigenvalues")
	set.Float64Var(&s.Tau, "tau", 0, "limit the link of iims to `T` times the mean magnitude of the eigenvalues (default: by a search)")
	set.Float64Var(&s.Xi, "xi", 0, "weigh that link by `X`, below 2 (default: by a search)")
	set.Float64Var(&s.Regularisation, "regularisation", 0, "give ml defects with the penalty `K`, in place of its minimal face")
	set.BoolVar(&s.Eigenbasis, "eigenbasis", false, "solve ml to iims in the basis of the eigenvectors of B")
	return f
}

// choice returns a function that sets a value from its name.
func choice[T qap.Swap | qap.Reformulation | qap.Cuts | qap.SquareBound](names map[string]T, value *T) func(string) error {
	return func(text string) error {
		chosen, ok := names[strings.ToLower(strings.TrimSpace(text))]
		if !ok {
			return fmt.Errorf("expected one of %s", strings.Join(slices.Sorted(maps.Keys(names)), ", "))
		}
		*value = chosen
		return nil
	}
}

func (f *LangeFlags) addCuts(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		var cuts qap.Cuts
		if flag := map[string]*bool{UsualCuts: &f.usual, printedCuts: &f.printed, TriangleCuts: &f.triangle}[text]; flag != nil {
			*flag = true
		} else if err := choice(cutNames, &cuts)(text); err != nil {
			return fmt.Errorf("%w, %s, %s or %s", err, printedCuts, TriangleCuts, UsualCuts)
		}
		f.settings.Cuts |= cuts
	}
	return nil
}

// Triangles reports whether --cuts asks for triangle inequalities, which are the usual cuts outside Lange's relaxations.
func (f *LangeFlags) Triangles(name qap.Relaxation) bool {
	return f.triangle || f.usual && !slices.Contains(LangeRelaxations, name)
}

// Settings returns the level's, changed by the other flags.
func (f *LangeFlags) Settings(name qap.Relaxation) (s qap.Settings, err error) {
	if !slices.Contains(LangeRelaxations, name) {
		f.Set.VisitAll(func(flag *pflag.Flag) {
			if flag.Changed && (flag.Name != "cuts" || f.settings.Cuts != 0 || f.printed) {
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
	case f.Set.Changed("tau") && s.Tau == 0 || f.Set.Changed("xi") && s.Xi == 0 || f.Set.Changed("clusters") && s.Clusters == 0:
		return s, errors.New("--tau, --xi and --clusters must be positive")
	}
	level, usual := qap.Level(name, f.level), qap.Level(name, 2).Cuts
	if !f.Set.Changed("reformulation") {
		s.Reformulation = level.Reformulation
	}
	if !f.Set.Changed("cuts") {
		s.Cuts = level.Cuts
	}
	if f.usual {
		s.Cuts |= usual
	}
	if f.printed { // (6.43) to (6.45)
		if s.Cuts |= qap.Norm1Cuts | qap.Norm2Cuts | qap.SingleSumCuts; usual&qap.SharpEigenvalueCuts != 0 {
			s.Cuts |= qap.AllSharpCuts
		}
	}
	return s, nil
}

// ParseSettings returns those of a level, changed by flags without their dashes, as in "threshold=0.2 cuts=sum,norm2".
func ParseSettings(name qap.Relaxation, level int, text string) (qap.Settings, error) {
	f := NewLangeFlags()
	f.level = level
	for _, part := range strings.Fields(text) {
		flag, value, given := strings.Cut(strings.TrimPrefix(part, "--"), "=")
		if known := f.Set.Lookup(flag); known != nil && !given {
			value = known.NoOptDefVal
		}
		if err := f.Set.Set(flag, value); err != nil {
			return qap.Settings{}, err
		}
	}
	return f.Settings(name)
}
