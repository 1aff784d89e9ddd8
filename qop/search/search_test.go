package search_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// solve also has both checkers replay the certificate.
func solve(t *testing.T, p *qop.Problem, options search.Options) *search.Result {
	t.Helper()
	r, err := search.Solve(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	var stored bytes.Buffer
	if err := r.Certificate.Write(&stored); err != nil {
		t.Fatal(err)
	}
	for _, replay := range []func(context.Context, *qop.Problem, io.Reader) (qop.Bounds, error){relax.Replay, exact.Replay} {
		if b, err := replay(t.Context(), p, bytes.NewReader(stored.Bytes())); err != nil || b.Optimum.String() != r.Optimum.String() {
			t.Fatalf("%v replays as %v: %v", r.Optimum, b.Optimum, err)
		}
	}
	return r
}

func as(t *testing.T, text string, tolerance float64) search.Options {
	t.Helper()
	f, err := qop.ParseFormulation(text)
	if err != nil {
		t.Fatal(err)
	}
	return search.Options{Formulation: f, Tolerance: tolerance}
}

func problem(t *testing.T, s qop.Statement) *qop.Problem {
	t.Helper()
	p, err := qop.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func overlap(r, s qop.Range) bool {
	return qoptest.AtLeast(r.Upper, s.Lower) && qoptest.AtLeast(s.Upper, r.Lower)
}

func TestDefaultEnclosesTheOptimum(t *testing.T) {
	for _, kind := range qoptest.Kinds {
		for seed := range uint64(16) {
			t.Run(fmt.Sprint(kind, seed), func(t *testing.T) {
				p := qoptest.Random(kind, seed)
				r := solve(t, p, search.Options{})
				if err := qoptest.Sound(p, r.Bounds); err != nil {
					t.Fatal(err)
				}
				points, values := qoptest.Points(p)
				found := r.Maximize && qoptest.AtLeast(r.Optimum.Lower, values.Upper) || !r.Maximize && qoptest.AtLeast(values.Lower, r.Optimum.Upper)
				if points != nil && (!found || r.Optimum.Width() > 0.5) {
					t.Errorf("the bounds %v are weak for values in %v", r.Optimum, values)
				}
			})
		}
	}
}

func TestEveryFormulationIsSound(t *testing.T) {
	all := qoptest.Formulations()
	for order := 1; order <= 14; order++ {
		all = append(all, qop.Formulation{Relaxation: qop.Lasserre, Order: 1 + order%2})
	}
	for k, f := range all {
		kind := qoptest.Kinds[k%len(qoptest.Kinds)]
		switch {
		case f.Shape == qop.Theta:
			kind = "stable"
		case f.Shape != "", f.Simplified && f.Plain:
			kind = "qap"
		case f.Order > 0 && (kind == "mixed" || kind == "qap"):
			kind = "binary"
		}
		t.Run(fmt.Sprint(f, ",", kind), func(t *testing.T) {
			p := qoptest.Random(kind, uint64(k/4*4+k%3))
			if _, err := relax.Model(p, f); err != nil {
				t.Skip(err)
			}
			r := solve(t, p, search.Options{Formulation: f})
			if err := qoptest.Sound(p, r.Bounds); err != nil || len(r.Relaxations) == 0 && !r.Optimal() {
				t.Fatal(r.Bounds, err)
			}
		})
	}
}

// The exported model is solved as written, with no knowledge of its face.
func TestExportedModelsHaveTheSameValue(t *testing.T) {
	for _, c := range [][2]string{
		{"qap", "sdp,e1sum,z"}, {"qap", "sdp,e2,c,simplified"}, {"qap", "sdp,povh-rendl"}, {"qap", "sdp,gangster"}, {"knapsack", "sdp,e3,zsum"},
		{"knapsack", "rlt"}, {"bqp", "d1"}, {"stable", "theta"}, {"mixed", "sdp"}, {"knapsack", "epenalty,penalty=2"}, {"bqp", "lasserre"},
	} {
		p := qoptest.Random(c[0], 4)
		r := solve(t, p, as(t, c[1], 1e-6))
		model, err := relax.Model(p, r.Formulation)
		if err != nil {
			t.Fatal(err)
		}
		direct, err := surebound.Enclose(t.Context(), model, surebound.Options{})
		if err != nil {
			t.Fatal(err)
		}
		lower, _ := direct.Bounds.Lower.Float64()
		upper, _ := direct.Bounds.Upper.Float64()
		if own := r.Relaxations[0]; own.Width() > 1e-6 || direct.Bounds.Width() > 1e-4 || !overlap(own.Range, qop.Range{Lower: sdp.Float(lower), Upper: sdp.Float(upper)}) {
			t.Errorf("%v: %v, but the exported model has %v", c, own.Range, direct.Bounds)
		}
	}
}

func TestKnapsackVariantsAgreeAndPenaltiesRise(t *testing.T) {
	p := problem(t, generate.Knapsack(9, 2, 1))
	first := solve(t, p, as(t, "rlt", 1e-6)).Relaxations[0]
	for _, name := range []string{"burer", "merged-linear", "merged-binary", "merged-both", "reduced-unmerged", "reduced-merged"} {
		if r := solve(t, p, as(t, name, 1e-5)).Relaxations[0]; r.Width() > 1e-5 || !overlap(r.Range, first.Range) {
			t.Errorf("%s has %v, and rlt %v", name, r.Range, first.Range)
		}
	}
	for _, name := range []string{"penalised-linear", "penalised-binary"} {
		weak, strong := solve(t, p, as(t, name+",penalty=1", 0)).Relaxations[0], solve(t, p, as(t, name+",penalty=100", 0)).Relaxations[0]
		if !qoptest.AtLeast(weak.Lower, strong.Upper) || !qoptest.AtLeast(strong.Upper, first.Lower) {
			t.Errorf("%s: %v, then %v, and in the limit %v", name, weak.Range, strong.Range, first.Range)
		}
	}
}

func TestOnesNeedHalfTheirOrder(t *testing.T) {
	for n := 3; n <= 7; n++ {
		p, needed := problem(t, generate.Ones(n)), (n+1)/2
		for text, want := range map[string]float64{fmt.Sprint("order=", needed-1): 0, fmt.Sprint("order=", needed): 1, "s": 0, "d1": 0} {
			r := solve(t, p, as(t, text, 0)).Relaxations[0]
			if !overlap(r.Range, qop.Range{Lower: sdp.Float(want), Upper: sdp.Float(want)}) || r.Width() > 1e-6 {
				t.Errorf("n = %d, %s: %v", n, text, r.Range)
			}
		}
	}
}

func TestFirstOrderSolversAgree(t *testing.T) {
	p := problem(t, generate.Knapsack(18, 1, 2))
	cold := solve(t, p, search.Options{Tolerance: 1e-3})
	if own := cold.Relaxations[0]; own.Width() > 1e-3 || cold.State == nil || !qoptest.AtLeast(own.Lower, cold.Optimum.Lower.Add(sdp.Float(1))) {
		t.Fatalf("%v in %v", own.Range, cold.Optimum)
	}
	fixed, _ := p.Fix(qop.Fixing{Variable: 2, One: true}, qop.Fixing{Variable: 5})
	warm, again := solve(t, fixed, search.Options{Warm: cold.State, Tolerance: 1e-3}), solve(t, fixed, search.Options{Tolerance: 1e-3})
	if !overlap(warm.Relaxations[0].Range, again.Relaxations[0].Range) || warm.Relaxations[0].Width() > 1e-3 {
		t.Errorf("warm %v, cold %v", warm.Relaxations, again.Relaxations)
	}
	p = problem(t, generate.NearOnes(8, 700, 1))
	dnn, lagrangian := solve(t, p, as(t, "d2", 1e-6)).Relaxations[0], solve(t, p, as(t, "lagrangian", 0)).Relaxations[0]
	if gap := dnn.Upper.Sub(lagrangian.Lower).Float64(); gap < 0 || gap > 2e-3*math.Abs(dnn.Upper.Float64()) {
		t.Errorf("lagrangian has %v, and d2 %v", lagrangian.Range, dnn.Range)
	}
}

func TestEndlessAndEmptySets(t *testing.T) {
	for text, want := range map[string]string{
		"min [ - x^2 ]/2 \n st x - y <= 1":                               "unbounded",
		"max x + b \n st x - y = 0.1 \n bin b":                           "unbounded",
		"min -2 x + [ 2 x^2 + 2 y^2 ]/2 \n st x + y >= 1":                "-1",
		"max [ 2 x*y ]/2 \n st 2 x - y <= 1 \n 2 y - x <= 1":             "1",
		"max x + y \n st x + y <= 3 \n 3 x <= 1 \n y <= 1 \n [x*y] = 0":  "1",
		"max x + y \n st 3 x + y = 1 \n x - 4 y = 0":                     "0.384615",
		"min x \n st x + y = 1 \n x + y = 2":                             "infeasible",
		"min a \n st 2 a + 2 b + 2 c = 3 \n [a*b+b*c+a*c]=0 \nbin a b c": "infeasible",
		"min a \n st a + b + c >= 2 \n [a*b+b*c+a*c]=0 \nbin a b c":      "infeasible",
		"min [ 2 x*y ]/2 \n st x - y = 0 \n x + z >= 1 \n bounds z free": "0",
	} {
		p, err := qop.Read(strings.NewReader(text+"\nend"), "lp", qop.Reading{})
		if err != nil {
			t.Fatal(err)
		}
		r := solve(t, p, search.Options{})
		value, err := sdp.ParseNumber(want)
		if err == nil && !(math.Abs(r.Optimum.Lower.Float64()-value.Float64()) < 1e-5 && r.Optimum.Width() < 1e-5) ||
			r.Unbounded() != (want == "unbounded") || r.Infeasible() != (want == "infeasible") {
			t.Errorf("%q: %v, endless %q", text, r.Optimum, r.Endless)
		}
	}
}

func TestTargetsAndInterrupts(t *testing.T) {
	p := problem(t, generate.Knapsack(40, 2, 1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cut, err := search.Solve(ctx, p, search.Options{Progress: func(search.Progress) { cancel() }})
	if err != nil || cut.Stop != search.Interrupted || len(cut.Relaxations) != 1 || cut.Point == nil {
		t.Fatalf("%+v, %v", cut, err)
	}
	target := cut.Optimum.Lower.Mul(sdp.Fraction(11, 10))
	if r := solve(t, p, search.Options{Target: &target}); !r.Reaches(target) || r.Steps > 500 {
		t.Errorf("%v after %d steps", r.Optimum, r.Steps)
	}
	if r := solve(t, p, search.Options{MaxMemory: 1}); r.Stop != search.TooLarge || !r.Optimum.Upper.Finite() {
		t.Errorf("%v, %v", r.Optimum, r.Stop)
	}
}
