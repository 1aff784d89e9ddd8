package surebound_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

func TestPlantedOptimumOnEveryPath(t *testing.T) {
	kernel.EachPath(func(path string) {
		t.Run(path, func(t *testing.T) {
			for seed := range uint64(24) {
				blocks := allCones[seed%4:]
				if seed%8 == 7 {
					blocks = []sdp.Block{{Cone: sdp.PSD, Size: 33}, {Cone: sdp.Nonnegative, Size: 9}}
				}
				in := planted.New(seed, blocks, 7)
				r := enclose(t, in.Problem, surebound.Options{})
				wantEnclosed(t, r, sdp.Both, in.Value, 1e-7)
				if len(r.Notes) > 0 {
					t.Errorf("seed %d: a well-posed problem needed %q", seed, r.Notes)
				}
				wantReplay(t, in.Problem, r)
			}
		})
	})
}

func TestWidthRaisesThePrecision(t *testing.T) {
	in := planted.New(3, allCones, 7)
	for _, width := range []float64{1e-6, 1e-18, 1e-25, 1e-60} {
		r := enclose(t, in.Problem, surebound.Options{Width: width})
		wantEnclosed(t, r, sdp.Both, in.Value, width)
		wantReplay(t, in.Problem, r)
		lower, upper := r.Bounds.Decimal()
		if printed := number(t, upper).Sub(number(t, lower)).Float64(); printed > width*max(1, math.Abs(in.Value.Float64())) {
			t.Errorf("width %g is printed as %s", width, r.Bounds)
		}
	}
}

func TestFixedPrecision(t *testing.T) {
	in := planted.New(5, allCones, 7)
	for bits, width := range map[uint]float64{106: 1e-15, 200: 1e-30} {
		wantEnclosed(t, enclose(t, in.Problem, surebound.Options{Precision: bits}), sdp.Both, in.Value, width)
	}
	r := enclose(t, in.Problem, surebound.Options{Width: 1e-30, Effort: -1})
	if r.Status != surebound.Partial || !contains(r.Bounds, in.Value) || !strings.Contains(r.Reason, "width") {
		t.Errorf("without effort: %+v", r)
	}
}

func TestIntervalData(t *testing.T) {
	in := planted.New(1, allCones[1:], 6)
	p, radius := *in.Problem, number(t, "1e-12")
	widen := func(entries []sdp.Entry) []sdp.Entry {
		entries = slices.Clone(entries)
		for k := range entries {
			entries[k].Value = entries[k].Value.Add(radius).Widen(radius)
		}
		return entries
	}
	p.Objective, p.Constraints = widen(p.Objective), slices.Clone(p.Constraints)
	for i, c := range p.Constraints {
		p.Constraints[i] = sdp.Constraint{Entries: widen(c.Entries), RHS: c.RHS.Widen(radius)}
	}
	wantEnclosed(t, enclose(t, &p, surebound.Options{}), sdp.Both, in.Value, 1e-5)
}

func TestHiddenFaces(t *testing.T) {
	for seed := range uint64(12) {
		depth := 1 + int(seed%3)
		t.Run(fmt.Sprint("seed ", seed, " depth ", depth), func(t *testing.T) {
			p, value := planted.Hidden{Seed: seed, Depth: depth}.Problem()
			r := enclose(t, p, surebound.Options{Sides: sdp.Standard})
			wantEnclosed(t, r, sdp.Standard, value, 1e-7)
			wantReplay(t, p, r)

			p = planted.Mirror(p)
			r = enclose(t, p, surebound.Options{Sides: sdp.LMI})
			wantEnclosed(t, r, sdp.LMI, value.Neg(), 1e-7)
			wantReplay(t, p, r)
		})
	}
}

func TestShiftedFaceIsNotAFace(t *testing.T) {
	shift := number(t, "1e-20")
	for seed := range uint64(4) {
		p, value := planted.Hidden{Seed: seed, Depth: 1, Shift: shift}.Problem()
		r := enclose(t, p, surebound.Options{Width: 1e-26})
		wantEnclosed(t, r, sdp.Both, value, 1e-26)
		if contains(r.Bounds, value.Sub(shift)) || strings.Contains(fmt.Sprint(r.Notes), "face") {
			t.Errorf("seed %d: %s, %q", seed, r.Bounds, r.Notes)
		}
		wantEnclosed(t, enclose(t, p, surebound.Options{}), sdp.Both, value, 1e-7)

		p, _ = planted.Hidden{Seed: seed, Depth: 1, Shift: shift.Neg()}.Problem()
		if r = enclose(t, p, surebound.Options{}); r.Infeasible != sdp.Standard {
			t.Fatalf("seed %d: %+v", seed, r)
		}
		wantReplay(t, p, r)
	}
}

func TestSidesCanDiffer(t *testing.T) {
	p := awkward(t, "duality-gap")
	wantEnclosed(t, enclose(t, p, surebound.Options{Sides: sdp.Standard}), sdp.Standard, sdp.Float(-1), 1e-7)
	wantEnclosed(t, enclose(t, p, surebound.Options{Sides: sdp.LMI}), sdp.LMI, sdp.Float(0), 1e-7)
	if r := enclose(t, p, surebound.Options{}); r.HoldsFor == sdp.Both {
		t.Errorf("%s is said to hold for both sides", r.Bounds)
	}
}

func TestSplitFreeVariableKeepsBothSides(t *testing.T) {
	in := planted.New(2, allCones, 7)
	p := *in.Problem
	p.Blocks = append([]sdp.Block{{Cone: sdp.Nonnegative, Size: 4}}, p.Blocks[1:]...)
	split := func(entries []sdp.Entry) []sdp.Entry {
		out := slices.Clone(entries)
		for _, e := range entries {
			if e.Block == 0 {
				out = append(out, sdp.Entry{Row: e.Row + 2, Col: e.Row + 2, Value: e.Value.Neg()})
			}
		}
		return sdp.Canonical(out)
	}
	p.Objective, p.Constraints = split(p.Objective), slices.Clone(p.Constraints)
	for i, c := range p.Constraints {
		p.Constraints[i].Entries = split(c.Entries)
	}
	r := enclose(t, &p, surebound.Options{})
	wantEnclosed(t, r, sdp.Both, in.Value, 1e-8)
	wantReplay(t, &p, r)
}

func TestKnownFace(t *testing.T) {
	const n = 8
	p := generate.Bisection(n, 1)
	truth := enclose(t, p, surebound.Options{})
	right, wrong := witness.Face{}, witness.Face{Kept: []int{0, 1}}
	for j := range n - 1 {
		right.Kept, right.Rest = append(right.Kept, j), append(right.Rest, witness.BasisEntry{Row: n - 1, Col: j, Value: sdp.Float(-1)})
	}
	for _, face := range []witness.Face{right, wrong} {
		r := enclose(t, p, surebound.Options{Faces: []witness.Face{face}, FaceSide: sdp.Standard})
		if r.Status != surebound.Enclosed || r.Bounds.Lower.Cmp(truth.Standard.Upper) > 0 || r.Bounds.Upper.Cmp(truth.Standard.Lower) < 0 {
			t.Errorf("face %v gives %s, not %s", face.Kept, r.Bounds, truth.Standard)
		}
		wantReplay(t, p, r)
	}
}

func TestAssumptions(t *testing.T) {
	p, value := planted.Hidden{Seed: 1, Depth: 1}.Problem()
	p, value = planted.Mirror(p), value.Neg() // its lmi side has no interior point
	bound := sdp.Float(1000)
	r := enclose(t, p, surebound.Options{Effort: -1, Assume: witness.Assumptions{Trace: []sdp.Number{bound, bound}}})
	if len(r.Assumptions) != 1 || r.Standard.Lower.IsInf() || !r.LMI.Lower.IsInf() || !contains(r.LMI, value) {
		t.Fatalf("got %+v", r)
	}
	wantReplay(t, p, r)

	in := planted.New(1, allCones, 7)
	r = enclose(t, in.Problem, surebound.Options{Assume: witness.Assumptions{Trace: slices.Repeat([]sdp.Number{bound}, 4)}})
	if len(r.Assumptions) != 0 {
		t.Errorf("a well-posed problem needed %q", r.Assumptions)
	}
}

func TestRegularizationGivesOneBound(t *testing.T) {
	p, value := planted.Hidden{Seed: 2, Depth: 1}.Problem()
	r := enclose(t, p, surebound.Options{Regularize: 1e5})
	lower, _ := r.Standard.Lower.Float64()
	if r.Status != surebound.Partial || !r.Standard.Upper.IsInf() || !contains(r.Standard, value) || lower < value.Float64()-0.1 {
		t.Fatalf("got %+v for %s", r, value)
	}
	wantReplay(t, p, r)
}

func TestInterruptKeepsTrueBounds(t *testing.T) {
	in := planted.New(4, allCones[1:], 7)
	for _, bits := range []uint{53, 106, 200} {
		for _, stopAt := range []int{-1, 0, 3, 9} {
			ctx, cancel := context.WithCancel(t.Context())
			if stopAt < 0 {
				cancel()
			}
			r, err := surebound.Enclose(ctx, in.Problem, surebound.Options{Precision: bits, Width: 1e-40, Progress: func(p surebound.Progress) {
				if p.Iteration == stopAt {
					cancel()
				}
			}})
			if cancel(); err != nil || r.Status != surebound.Partial || !contains(r.Bounds, in.Value) || !strings.Contains(r.Reason, "interrupt") {
				t.Fatalf("%d bits, stopped at %d: %+v, %v", bits, stopAt, r, err)
			}
		}
	}
}

func TestBadOptionsAreErrors(t *testing.T) {
	p := generate.CycleTheta(5)
	for _, opt := range []surebound.Options{
		{Precision: 9000}, {Width: -1}, {Width: math.NaN()}, {Regularize: -1}, {Sides: 9}, {MaxMemory: 100},
		{Faces: []witness.Face{{}}}, {Faces: []witness.Face{{Block: 4}}, FaceSide: sdp.LMI},
		{Assume: witness.Assumptions{Dual: []sdp.Number{{}}}}, {Assume: witness.Assumptions{Trace: []sdp.Number{sdp.Float(-1)}}},
	} {
		if _, err := surebound.Enclose(t.Context(), p, opt); err == nil {
			t.Errorf("%+v is accepted", opt)
		}
	}
	if _, err := surebound.Enclose(t.Context(), nil, surebound.Options{}); err == nil {
		t.Error("no problem is accepted")
	}
}

func BenchmarkEncloseMaxCut(b *testing.B) {
	p := generate.MaxCut(300, 1)
	for b.Loop() {
		enclose(b, p, surebound.Options{})
	}
}
