// Package tune computes the parameters of Lange's relaxations in floating point.
// It is a finder: poor parameters make a model weak, or fail its conditions.
package tune

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lange"
)

// Parameters lie on grids, so that the model's exact sums are binary64 numbers, which is fast.
const (
	matrixGrid = 0x1p-42
	factorGrid = 0x1p-47
	// probeGrid keeps products of two entries short as well.
	probeGrid = 0x1p-25
)

// tuner is the state of one call of [Parameters].
type tuner struct {
	ctx      context.Context
	n        int
	settings qap.Settings
	out      *lange.Parameters
	// a and b are symmetric with zero diagonals, and their largest entries are near 1.
	a, b matrix
	// spectrum is that of the reformulated b, divided by scale.
	spectrum spectrum
	scale    float64
	// margin is the multiple of the identity by which the conditions hold.
	margin float64
	// ends, if set, are the matrices of the eigenvalue cuts.
	ends []matrix
}

// Check returns an error unless the settings suit the relaxation.
func Check(name qap.Relaxation, s qap.Settings) error {
	switch {
	case s.Swap > qap.SwapBoth || s.Reformulation > qap.MixedNorm || s.Cuts >= 2*qap.ShiftedNorm2Cuts || s.SquareBound > qap.ConstantBound:
		return errors.New("the swap, the reformulation, the bound on squares or a family of cuts is unknown")
	case !(s.Threshold >= 0 && s.Threshold <= 1):
		return errors.New("the threshold is not between 0 and 1")
	case !(s.Snap >= 0 && s.Snap <= 0.1):
		return errors.New("the tolerance for snapping eigenvalues is not between 0 and 0.1")
	case s.WeightExponent != 0 && !(s.WeightExponent >= 1 && s.WeightExponent <= 10):
		return errors.New("the weight exponent is not between 1 and 10")
	case s.Cuts&qap.PartNormCuts != 0 && name != qap.MLX && name != qap.MS && name != qap.IIMS:
		return errors.New("only mlx, ms and iims have parts for the norm cuts on parts")
	case s.Clusters < 0 || s.Clusters > 0 && name != qap.ESC:
		return errors.New("only esc has a number of clusters, which is positive")
	case (s.Tau != 0 || s.Xi != 0) && name != qap.IIMS:
		return errors.New("only iims has a tau and a xi")
	case !(s.Tau >= 0 && s.Tau <= 100 && s.Xi >= 0 && s.Xi < 2):
		return errors.New("tau is not between 0 and 100, or xi not between 0 and 2")
	case s.Regularisation != 0 && name != qap.ML:
		return errors.New("only ml can be regularised")
	case !(s.Regularisation >= 0 && s.Regularisation <= 1e6):
		return errors.New("the regularisation is not between 0 and 1e6")
	case s.Eigenbasis && (name == qap.VL || name == qap.ES || name == qap.ESC):
		return errors.New("only ml, mlx, ms and iims can be solved in the eigenbasis")
	}
	return nil
}

// CheckSize returns an error unless the relaxation can be built with these settings at size n.
func CheckSize(name qap.Relaxation, s qap.Settings, n int) error {
	return lange.CheckSize(name, s.Cuts&(qap.XiaYuanCuts|qap.SquareCuts) != 0, n)
}

// Parameters returns those of a relaxation of q, for settings that pass [Check].
// swap stands in for the settings' own.
func Parameters(ctx context.Context, q *qap.Instance, name qap.Relaxation, s qap.Settings, swap bool) (*lange.Parameters, error) {
	n := q.Size()
	if err := CheckSize(name, s, n); err != nil {
		return nil, err
	}
	data := lange.Orient(q, swap)
	exactA, exactB, same := data.Symmetric()
	if !same && name != qap.VL {
		return nil, lange.ErrAsymmetric
	}
	s.Snap, s.WeightExponent = cmp.Or(s.Snap, 1e-6), cmp.Or(s.WeightExponent, 4)
	t := &tuner{ctx: ctx, n: n, settings: s, out: &lange.Parameters{Relaxation: name, Swap: swap}}
	t.margin = matrixGrid * float64(n*n) * (2 + float64(n)/8)
	var unitA, unitB float64
	t.a, unitA = normalised(exactA)
	t.b, unitB = normalised(exactB)

	t.reformulate()
	model := t.relaxation()
	t.out.Scale, t.out.Shift = t.scale*unitB, sumPart(t.b.plus(-t.scale, model))
	offsets := make([]float64, n)
	for k, w := range t.out.Shift {
		if t.out.Shift[k] = onGrid(w, matrixGrid/4) * unitB; t.scale > 0 {
			offsets[k] = onGrid(w/t.scale, matrixGrid)
		}
	}
	if len(q.Restrictions()) > 0 {
		t.out.Penalty = 4 * (floats(data.A).norm()*floats(data.B).norm() + floats(data.Linear).norm())
	}
	if s.Regularisation > 0 {
		t.defects(unitA * t.out.Scale)
	}
	t.cuts(model, offsets)
	if s.Cuts&(qap.GilmoreLawlerCuts|qap.XiaYuanCuts) != 0 {
		flows, _ := normalised(data.A)
		t.out.Flows, t.out.Offsets, t.out.XiaYuan = flows.flat(), offsets, s.Cuts&qap.XiaYuanCuts != 0
	}
	return t.out, ctx.Err()
}

// Variants returns the settings to solve, the thesis's first. Only iims has several, unless it is given a tau or a xi.
// One has a steeper and higher link. The other keeps the rank of B low, as section 5.1.3 suggests another reformulation.
func Variants(name qap.Relaxation, s qap.Settings) []qap.Settings {
	if name != qap.IIMS || s.Tau != 0 || s.Xi != 0 {
		return []qap.Settings{s}
	}
	steep, sparse := s, s
	steep.Tau, steep.Xi, sparse.Reformulation = 1.5, 1.95, qap.TraceNorm
	if s.Reformulation != qap.MixedNorm {
		return []qap.Settings{s, steep}
	}
	return []qap.Settings{s, steep, sparse}
}

// Swaps returns the orientations to solve. The rule (4.25) splits the matrix whose
// entries, less the nearest sum-matrix, are the more even. It is a poor guide
// unless they differ much, and none at all with cuts, so then it gives only the order.
func Swaps(q *qap.Instance, name qap.Relaxation, s qap.Settings) []bool {
	switch {
	case s.Swap == qap.SwapYes:
		return []bool{true}
	case s.Swap == qap.SwapNo, name == qap.VL && s.Cuts == 0:
		return []bool{false}
	}
	exactA, exactB, _ := lange.Orient(q, false).Symmetric()
	a, _ := normalised(exactA)
	b, _ := normalised(exactB)
	first, second := unevenness(a), unevenness(b)
	const near = 1.5
	if swap := first < second; s.Swap == qap.SwapBoth || s.Cuts != 0 || max(first, second) < near*min(first, second) {
		return []bool{swap, !swap}
	}
	return []bool{first < second}
}

// unevenness is the ratio of the 2-norm to the 1-norm in (4.25), or 0 for a sum-matrix.
func unevenness(m matrix) float64 {
	rest, sum := lessSumPart(m), 0.0
	if rest.norm() < negligible {
		return 0
	}
	for _, x := range rest.flat() {
		sum += math.Abs(x)
	}
	return rest.norm() / sum
}
