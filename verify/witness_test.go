package verify_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

func atX(kind witness.Kind, x, radius string) witness.Witness {
	return witness.Witness{Side: sdp.Standard, Kind: kind, X: vector(x), Radius: number(radius)}
}

func atY(kind witness.Kind, y, radius, shifts string) witness.Witness {
	return witness.Witness{Side: sdp.LMI, Kind: kind, Y: numbers(y), Radius: number(radius), Shifts: numbers(shifts)}
}

const (
	rejected = "rejected"
	// These differ from 1 by less than any of the precisions can see.
	above = "1.0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001"
	below = "0.9999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999999"
)

type witnessCase struct {
	name string
	p    *sdp.Problem
	w    witness.Witness
	want string
}

// run checks each case at each precision, against both checkers unless the data are intervals.
func run(t *testing.T, cases []witnessCase, assumed witness.Assumptions, intervals bool) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			for _, c.w.Bits = range precisions {
				b, err := verify.Prove(t.Context(), c.p, witnesses(c.w), assumed)
				if !intervals {
					b, err = prove(t, c.p, witnesses(c.w), assumed)
					if _, second := exact.Prove(t.Context(), c.p, witnesses(c.w), assumed); err != nil && second == nil {
						t.Errorf("%d bits: only exact accepts it", c.w.Bits)
					}
				}
				if show(b, err) != c.want {
					t.Errorf("%d bits: got %s (%v), want %s", c.w.Bits, show(b, err), err, c.want)
				}
			}
		})
	}
}

func TestPointsOfTheStandardSide(t *testing.T) {
	offDiagonal := problem("S2", "1 2 4", "0 1 0 = 2") // ‖C‖ = 5, and the row has norm √2
	separate := problem("L2", "3 4", "0.1 0 = 0.1", "0 1e30 = 1e30")
	oblique := problem("F2", "0 0", "1 0 = 0", "0.96 0.28 = 0") // σmin = 0.2, for the residual (1,−1)
	run(t, []witnessCase{
		{"exact", offDiagonal, atX(feasible, "2 1 1", "0"), "-inf 10 -inf 10"},
		{"radius above √2/10", offDiagonal, atX(feasible, "2 1.1 2", "0.1415"), "-inf 15.1075 -inf 15.1075"},
		{"radius below √2/10", offDiagonal, atX(feasible, "2 1.1 2", "0.1414"), rejected},
		{"no radius", offDiagonal, atX(feasible, "2 "+above+" 2", "0"), rejected},
		{"negative radius", offDiagonal, atX(feasible, "1 1 0.5", "-1"), rejected},
		{"deep enough", offDiagonal, atX(feasible, "2 1 2", "0.999"), "-inf 18.995 -inf 18.995"},
		{"too shallow", offDiagonal, atX(feasible, "2 1 2", above), rejected},
		{"components add up", separate, atX(feasible, "1.3 1.4", "0.501"), "-inf 12.005 -inf 12.005"},
		{"components exceed", separate, atX(feasible, "1.9 0.6", "0.5"), rejected},
		{"a hair short", problem("F2", "0 0", "0.6 0.8 = 0"), atX(feasible, "0.6 0.8", below), rejected},
		{"oblique rows", oblique, atX(feasible, "1 -7", "7.08"), "-inf 0 -inf 0"},
		{"oblique rows, short", oblique, atX(feasible, "1 -7", "7.07"), rejected},
		{"inconsistent", problem("F2", "0 0", "0.1 0.7 = 0", "0.3 2.1 = 1e-200"), atX(feasible, "0 0", "1e200"), rejected},
		{"inconsistent and sparse", problem("F3", "0 0 0", "1 1 0 = 0", "0 1 1 = 0", "1 0 -1 = 1"), atX(feasible, "0 0 0", "1e9"), rejected},
		{"empty equation", problem("L1", "1", "0 = 1"), atX(feasible, "9", "5"), rejected},
		{"underflowing residual", problem("F1", "1", "1e-200 = 0"), atX(feasible, "-1e-200", "0"), rejected},
		{"nonnegative edge", problem("L2", "3 4"), atX(feasible, "1 2", "1"), "-inf 16 -inf 16"},
		{"nonnegative beyond", problem("L2", "3 4"), atX(feasible, "2 "+below, "1"), rejected},
		{"second-order edge", problem("Q3", "1 0 0"), atX(feasible, "2.5 0.6 0.8", "1"), "-inf 3.5 -inf 3.5"},
		{"second-order beyond", problem("Q2", "1 0"), atX(feasible, "2.5 "+above, "1"), rejected},
		{"second-order mirror", problem("Q2", "1 0"), atX(feasible, "-2 1", "0"), rejected},
		{"second-order underflow", problem("Q2", "1 0"), atX(feasible, "1e-200 2e-200", "0"), rejected},
		{"second-order overflow", problem("Q2", "1 0"), atX(feasible, "1e200 2e200", "0"), rejected},
		{"zero row", problem("S3", "1 0 0 1 0 1"), atX(feasible, "2 0 1 0 0 2", "0"), "-inf 4 -inf 4"},
		{"zero diagonal, first", problem("S2", "1 0 1"), atX(feasible, "0 1e-400 1", "0"), rejected},
		{"zero diagonal, last", problem("S2", "1 0 1"), atX(feasible, "1 1e-400 0", "0"), rejected},
		{"negative diagonal", problem("S2", "1 0 1"), atX(feasible, "0 0 -1e-400", "0"), rejected},
		{"beyond binary64", problem("S2", "1 0 1"), atX(feasible, "1 1e400 1", "0"), rejected},
		{"tiny objective", problem("F2", "3e-200 4e-200"), atX(feasible, "0 0", "1"), "-inf 5e-200 -inf 5e-200"},
		{"huge objective", problem("F2", "3e200 4e200"), atX(feasible, "0 0", "1"), "-inf 5e+200 -inf 5e+200"},
	}, nothing, false)
}

func TestPointsOfTheLMISide(t *testing.T) {
	plain := problem("S2", "3 0 4", "0 1 0 = 2")
	free := problem("F1 S2", "1 | 2 0 2", "1 | 0 1 0 = -3", "0 | 1 0 0 = 1")
	run(t, []witnessCase{
		{"inside", plain, atY(feasible, "3.46", "9", ""), "6.92 inf 6.92 inf"},
		{"outside", plain, atY(feasible, "3.47", "0", ""), rejected},
		{"shifts are ignored", plain, atY(feasible, "3.47", "0", "5"), rejected},
		{"box", free, atY(feasible, "1.1 1", "0.28", ""), "-3.14 inf -3.14 inf"},
		{"box too wide", free, atY(feasible, "1.1 1", "0.32", ""), rejected},
		{"box too narrow", free, atY(feasible, "1.1 1", "0.09", ""), rejected},
		{"box too wide for the diagonal", problem("F1 S2", "0 | 1 0 1", "1 | 1 0 0 = 0"), atY(feasible, "0", above, ""), rejected},
		{"box too wide for the second-order cone", problem("F1 Q2", "0 | 1 0", "1 | 0 1 = 0"), atY(feasible, "0", above, ""), rejected},
		{"unused free variable", problem("F1 L1", "1e-400 | 1", "0 | 1 = 1"), atY(feasible, "0", "1", ""), rejected},
		{"cancellation", problem("L1", "1", "1e40 = 0", "-1e40 = 0", "1 = 1"), atY(feasible, "1 1 "+above, "0", ""), rejected},
	}, nothing, false)
}

func TestRays(t *testing.T) {
	unbounded := problem("L2", "-1 0", "1 -1 = 7")
	run(t, []witnessCase{
		{"standard", unbounded, atX(ray, "1 1.1", "0.5"), "-inf inf -inf -inf"},
		{"standard, no gain within the radius", unbounded, atX(ray, "1 1", "1"), rejected},
		{"standard, zero", unbounded, atX(ray, "0 0", "0"), rejected},
		{"standard, a feasible point", unbounded, atX(ray, "8 1", "0"), rejected},
		{"standard, matrix", problem("S2", "0 1 0", "1 0 -1 = 3"), atX(ray, "2 -1 2", "0.1"), "-inf inf -inf -inf"},
		{"lmi", problem("L2", "-9 0", "1 1 = -1"), atY(ray, "-1", "0", ""), "inf inf -inf inf"},
		{"lmi, no gain", problem("L2", "-9 0", "1 1 = 0"), atY(ray, "-1", "0", ""), rejected},
		{"lmi, a feasible point", problem("L2", "9 9", "1 1 = 1"), atY(ray, "1", "0", ""), rejected},
		{"lmi, free", problem("F1 Q2", "5 | 0 0", "1 | 1 0 = 0", "1 | 0 0.5 = 1"), atY(ray, "-1 1.01", "0.1", ""), "inf inf -inf inf"},
		{"lmi, free with C", problem("F1 L1", "1 | 0", "1 | -1 = 1"), atY(ray, "1", "0", ""), rejected},
	}, nothing, false)
}

func TestAssistedPoints(t *testing.T) {
	p := problem("F1 S2", "1 | 2 0 2", "1 | 0 1 0 = -3", "0 | 1 0 0 = 1")
	run(t, []witnessCase{
		{"X", p, atX(assisted, "-2.5 | 1 0 1", "0"), "-inf inf -inf 3"},
		{"X, other residual", p, atX(assisted, "-3.5 | 1 0 1", "0"), "-inf inf -inf 2"},
		{"X, absent bound", p, atX(assisted, "-3 | 2 0 1", "0"), "-inf inf -inf inf"},
		{"X outside", p, atX(assisted, "-3 | 1 0 -1", "0"), rejected},
		{"y", p, atY(assisted, "1.5 3", "0", "0.5 2"), "-23 inf -inf inf"},
		{"y, equations solved", p, atY(assisted, "1.01 3", "0.1", "0 2"), "-20.33 inf -inf inf"},
		{"y, equations unsolved", p, atY(assisted, "1.5 3", "0", "0 2"), rejected},
		{"y, free too low", p, atY(assisted, "1.6 3", "0", "0.5 2"), rejected},
		{"y, free too high", p, atY(assisted, "0.4 3", "0", "0.5 2"), rejected},
		{"y, shift too small", p, atY(assisted, "1 3", "0", "0 1"), rejected},
		{"y, negative shift", p, atY(assisted, "1 0", "0", "0 -0.5"), rejected},
		{"y, one free block unshifted", problem("F1 F1", "1 | 1", "1 | 0 = 1"), atY(assisted, "2", "0", "0 5"), rejected},
	}, witness.Assumptions{Trace: numbers("3 10"), Dual: numbers("3 ?")}, false)
	for _, trace := range []string{"", "3", "3 ?", "3 -10", "3 10±1"} {
		run(t, []witnessCase{{"trace " + trace, p, atY(assisted, "1.5 3", "0", "0.5 2"), rejected}}, witness.Assumptions{Trace: numbers(trace)}, false)
	}
	run(t, []witnessCase{{"no dual bounds", p, atX(assisted, "-3 | 1 0 1", "0"), rejected}}, nothing, false)
}

func TestWorstCaseOfIntervals(t *testing.T) {
	run(t, []witnessCase{
		{"objective", problem("L1", "3±1", "1 = 2"), atX(feasible, "2", "0.5"), "-inf 10 -inf 10"},
		{"right side", problem("L1", "1", "1 = 2±0.5"), atX(feasible, "2", "0.51"), "-inf 2.51 -inf 2.51"},
		{"right side, short above", problem("L1", "1", "1 = 2±0.5"), atX(feasible, "1.9", "0.59"), rejected},
		{"right side, short below", problem("L1", "1", "1 = 2±0.5"), atX(feasible, "2.1", "0.59"), rejected},
		{"row", problem("F1", "1", "1±0.1 = 1"), atX(feasible, "0", "1.2"), "-inf 1.2 -inf 1.2"},
		{"row, short", problem("F1", "1", "1±0.1 = 1"), atX(feasible, "0", "1.11"), rejected},
		{"row off the diagonal, short", problem("S2", "0 0 0", "0 1±0.1 0 = 2"), atX(feasible, "9 0 9", "1.57"), rejected},
		{"row beside a longer one", problem("F3", "0 0 0", "1±0.1 0 0 = 1", "1e-9 0.99 0.99 = 0"), atX(feasible, "0 0 0", "1.11"), rejected},
		{"row may vanish", problem("F1", "1", "1±1 = 1"), atX(feasible, "0", "1e9"), rejected},
		{"slack", problem("S2", "1 0±0.5 1", "1 0 1 = 2±1"), atY(feasible, "0.49", "0", ""), "0.49 inf 0.49 inf"},
		{"slack outside", problem("S2", "1 0±0.5 1", "1 0 1 = 2±1"), atY(feasible, "0.51", "0", ""), rejected},
		{"diagonal outside", problem("S2", "1±0.5 0.75 1"), atY(feasible, "", "0", ""), rejected},
		{"second-order outside", problem("Q2", "2±0.5 1±0.6"), atY(feasible, "", "0", ""), rejected},
		{"sign unknown", problem("L1", "1±2"), atY(feasible, "", "0", ""), rejected},
		{"ray may not gain", problem("L1", "0", "1 = -1±2"), atY(ray, "-1", "0", ""), rejected},
		{"interval X", problem("L1", "1"), atX(feasible, "2±1", "0"), rejected},
		{"interval y", problem("L1", "9", "1 = 1"), atY(feasible, "2±1", "0", ""), rejected},
	}, nothing, true)
}

func TestFalseAssumptionsAreExposed(t *testing.T) {
	p := problem("L1", "1", "1 = 2") // the only x is 2, and the only optimal y is 1
	for _, proof := range []witness.Proof{
		witnesses(atX(feasible, "2", "0"), atY(assisted, "3", "0", "2")),
		witnesses(atX(assisted, "0", "0"), atY(feasible, "1", "0", "")),
	} {
		assumed := witness.Assumptions{Trace: numbers("1"), Dual: numbers("0.5")}
		if b, err := verify.Prove(t.Context(), p, proof, assumed); err == nil {
			t.Errorf("verify gave %s", show(b, nil))
		}
		if b, err := exact.Prove(t.Context(), p, proof, assumed); err == nil {
			t.Errorf("exact gave %v", b)
		}
	}
}

// A certificate keeps only the last witness of a search, and must replay without the others.
func TestEarlierChecksDoNotHelp(t *testing.T) {
	for _, c := range []struct {
		p           *sdp.Problem
		first, next witness.Witness
	}{
		{problem("F1", "0", "1 = 1"), atX(feasible, "0", "1.07"), atX(feasible, "0", "1.01")},
		{problem("F1", "0", "1 = 1"), atX(feasible, "0", "1.07"), atX(feasible, "0", "0.999")},
		{problem("F2", "0 0", "1 0 = 0", "1 1e-10 = 1"), atX(feasible, "0 0", "1e11"), atX(feasible, "0 0", "1e12")},
	} {
		v, _ := verify.New(c.p)
		c.first.Bits = 106
		if _, err := v.Check(t.Context(), c.first, nothing); err != nil {
			t.Fatal(err)
		}
		during, alone := show(v.Check(t.Context(), c.next, nothing)), show(prove(t, c.p, witnesses(c.next), nothing))
		if during != alone {
			t.Errorf("after another witness: %s; alone: %s", during, alone)
		}
	}
}

// The second row is three times the first, but their rounded Gram matrix may well be definite.
func TestRoundingDoesNotMakeRowsIndependent(t *testing.T) {
	const n = 1000
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 20 {
		p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.Free, Size: n}}, Constraints: []sdp.Constraint{{}, {RHS: one}}}
		for k := range n {
			x := float64(1 + rng.Int64N(1<<50))
			for i, factor := range []float64{1, 3} {
				p.Constraints[i].Entries = append(p.Constraints[i].Entries, sdp.Entry{Row: k, Col: k, Value: sdp.Float(factor * x)})
			}
		}
		w := witness.Witness{Side: sdp.Standard, X: sdp.NewVector(p.Blocks), Radius: number("1e30")}
		if _, err := prove(t, p, witnesses(w), nothing); err == nil {
			t.Fatalf("trial %d: inconsistent equations passed", trial)
		}
	}
}

// The square of this objective is beyond the exponents of interval.Big.
func TestEnormousObjective(t *testing.T) {
	p := problem("F1", "1")
	p.Objective[0].Value = power(1<<21 + 1)
	b, err := verify.Prove(t.Context(), p, witnesses(atX(feasible, "0", "1")), nothing)
	if err == nil && compare(b.Standard.Upper, p.Objective[0].Value.Rat()) < 0 {
		t.Error("the bound leaves out the radius")
	}
}

// The two checkers absorb a box's radius in different arithmetic. Find the edge
// of what verify accepts: exact must follow it there.
func TestCheckersAgreeOnTheWidestBox(t *testing.T) {
	for _, c := range [][2]string{
		{"1 0.99 0.3 1 0.3 9", "0 1e-6 1e-6 0 1e-6 9"},
		{"1.9 1 0 0.6 0.1 2.1", "0 1 1 0 0 0"},
		{"0.51 1 30 3.9 2 7000", "1 0.1 90 0 1 0"},
	} {
		p := problem("F1 S3", "0 | "+c[0], "1 | "+c[1]+" = 1")
		for _, bits := range precisions[:2] {
			good, bad := 0.0, 2.0
			for range 16 {
				w := atY(feasible, "0", fmt.Sprint((good+bad)/2), "")
				w.Bits = bits
				if _, err := prove(t, p, witnesses(w), nothing); err == nil {
					good = (good + bad) / 2
				} else {
					bad = (good + bad) / 2
				}
			}
			if good == 0 || bad == 2 {
				t.Errorf("%s: found no edge", c[0])
			}
		}
	}
}

func TestBadProblemsAndCancellation(t *testing.T) {
	repeated, unsorted := problem("L2", "1 1"), problem("L2", "1 1")
	repeated.Objective[1] = repeated.Objective[0]
	unsorted.Objective[0], unsorted.Objective[1] = unsorted.Objective[1], unsorted.Objective[0]
	for i, p := range []*sdp.Problem{nil, repeated, unsorted, problem("L1", "?"), problem("L1", "1", "1 = ?")} {
		if _, err := prove(t, p, witness.Proof{}, nothing); err == nil {
			t.Errorf("problem %d was accepted", i)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in := instance(2)
	if _, err := verify.Prove(ctx, in.Problem, witnesses(found(in, 106)...), nothing); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestInfeasibleSides(t *testing.T) {
	p := problem("L2", "-1 0", "0 1 = -1")
	list := []witness.Witness{atY(ray, "-1", "0", ""), atX(ray, "1 0", "0")}
	for want, proof := range map[sdp.Side][]witness.Witness{0: nil, sdp.Standard: list[:1], sdp.LMI: list[1:], sdp.Both: list} {
		if b, err := prove(t, p, witnesses(proof...), nothing); err != nil || b.Infeasible() != want {
			t.Errorf("got %v (%v), want %v", b.Infeasible(), err, want)
		}
	}
}
