package surebound_test

import (
	"slices"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/format"
)

func TestCheck(t *testing.T) {
	in := planted.New(1, allCones[1:], 6)
	stated := func(off string) *format.Stated {
		return &format.Stated{Value: in.Value.Add(number(t, off)), Unit: number(t, "1e-16")}
	}
	near := in.Near(number(t, "1e-12"))
	outside := in.Near(number(t, "-1e-3"))
	for _, c := range []struct {
		name     string
		solution format.Solution
		opt      surebound.CheckOptions
		verdict  surebound.Verdict
		method   surebound.Method
	}{
		{"a good point", format.Solution{Point: near}, surebound.CheckOptions{Tolerance: 1e-6}, surebound.Confirmed, surebound.AsGiven},
		{"long digits", format.Solution{Point: in.Near(number(t, "1e-50")), Digits: 60}, surebound.CheckOptions{Tolerance: 1e-40}, surebound.Confirmed, surebound.AsGiven},
		{"a wrong value", format.Solution{Point: near, LMI: stated("0.5")}, surebound.CheckOptions{Tolerance: 1e-6}, surebound.Refuted, surebound.AsGiven},
		{"a wrong last digit", format.Solution{LMI: stated("3e-16")}, surebound.CheckOptions{}, surebound.Refuted, surebound.Resolved},
		{"a right last digit", format.Solution{LMI: stated("3e-17")}, surebound.CheckOptions{}, surebound.Confirmed, surebound.Resolved},
		{"y alone", format.Solution{Point: sdp.Point{Y: near.Y}}, surebound.CheckOptions{Tolerance: 1e-6}, surebound.Confirmed, surebound.Resolved},
		{"y alone, as given", format.Solution{Point: sdp.Point{Y: near.Y}}, surebound.CheckOptions{Tolerance: 1e-6, AsGiven: true}, surebound.Undecided, surebound.AsGiven},
		{"an infeasible point", format.Solution{Point: outside}, surebound.CheckOptions{Tolerance: 1e-6}, surebound.Refuted, surebound.Resolved},
		{"false infeasibility", format.Solution{Solver: "SDPA", Status: "pUNBD", Point: near}, surebound.CheckOptions{}, surebound.Refuted, surebound.AsGiven},
	} {
		t.Run(c.name, func(t *testing.T) {
			r, err := surebound.Check(t.Context(), in.Problem, &c.solution, c.opt)
			if err != nil {
				t.Fatal(err)
			}
			if r.Verdict != c.verdict || r.Method != c.method && c.name != "an infeasible point" {
				t.Errorf("%s, %s: %+v", r.Verdict, r.Method, r)
			}
			if !contains(r.Bounds, in.Value) || !contains(r.Given.Bounds, in.Value) || (r.Reason != "") != (r.Verdict == surebound.Undecided) {
				t.Errorf("%s and %s for %s; reason %q", r.Bounds, r.Given.Bounds, in.Value, r.Reason)
			}
			wantReplay(t, in.Problem, &r.Result)
		})
	}
}

func TestCheckMeasuresThePoint(t *testing.T) {
	p := awkward(t, "one-tenth") // a single constraint on a block of order 1
	x := sdp.NewVector(p.Blocks)
	x[0][0] = sdp.Float(-3)
	r, err := surebound.Check(t.Context(), p, &format.Solution{Point: sdp.Point{X: x}}, surebound.CheckOptions{AsGiven: true})
	if err != nil || len(r.Measures) != 1 || r.Measures[0].Violation != 3 || r.Measures[0].Residual < 3 || r.Measures[0].Feasible {
		t.Fatalf("%+v, %v", r, err)
	}
}

func TestCheckRefusesWhatDoesNotFit(t *testing.T) {
	in := planted.New(1, allCones, 7)
	notANumber := slices.Clone(in.Optimal.Y)
	notANumber[0] = sdp.Fraction(1, 0)
	for k, solution := range []*format.Solution{
		nil, {}, {Point: sdp.Point{Y: in.Optimal.Y[1:]}}, {Point: sdp.Point{X: in.Optimal.X[1:]}}, {Point: sdp.Point{Y: notANumber}},
	} {
		if _, err := surebound.Check(t.Context(), in.Problem, solution, surebound.CheckOptions{}); err == nil {
			t.Errorf("solution %d is accepted", k)
		}
	}
}
