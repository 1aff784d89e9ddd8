package ipm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

var allCones = []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.Nonnegative, Size: 3}, {Cone: sdp.SecondOrder, Size: 4}, {Cone: sdp.PSD, Size: 5}}

func solve(t testing.TB, p *sdp.Problem, opt ipm.Options) *ipm.Result {
	t.Helper()
	r, err := ipm.Solve(t.Context(), p, opt)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wantSolved checks the point's value and residuals without rounding.
func wantSolved(t *testing.T, p *sdp.Problem, value sdp.Number, r *ipm.Result, accuracy float64) {
	t.Helper()
	worst := math.Abs(planted.Inner(p.Blocks, p.Objective, r.Point.X).Add(p.Offset).Sub(value).Float64())
	dual := p.Offset
	for i, c := range p.Constraints {
		worst = max(worst, math.Abs(planted.Inner(p.Blocks, c.Entries, r.Point.X).Sub(c.RHS).Float64()))
		dual = dual.Add(c.RHS.Mul(r.Point.Y[i]))
	}
	if worst = max(worst, math.Abs(dual.Sub(value).Float64())); !(worst <= accuracy*max(1, math.Abs(value.Float64()))) {
		t.Errorf("%s after %d iterations, with an error of %g", r.Status, r.Iterations, worst)
	}
}

func TestEveryConeAndPrecision(t *testing.T) {
	for bits, accuracy := range map[uint]float64{53: 1e-7, 106: 1e-16, 256: 1e-40} {
		for seed := range uint64(8) {
			in := planted.New(seed, allCones[seed%4:], 7)
			wantSolved(t, in.Problem, in.Value, solve(t, in.Problem, ipm.Options{Bits: bits}), accuracy)
		}
	}
}

func TestResumingSparesIterations(t *testing.T) {
	for seed := range uint64(4) {
		in := planted.New(seed, allCones[seed:], 7)
		last := solve(t, in.Problem, ipm.Options{})
		for _, bits := range []uint{106, 212, 500} {
			fresh, began := solve(t, in.Problem, ipm.Options{Bits: bits}), math.NaN()
			last = solve(t, in.Problem, ipm.Options{Bits: bits, Resume: last.Resume, Progress: func(it ipm.Iterate) {
				if it.Number == 0 {
					began = it.Error
				}
			}})
			wantSolved(t, in.Problem, in.Value, last, math.Exp2(-0.5*float64(bits)))
			if !(began < 1e-6) || last.Iterations >= fresh.Iterations {
				t.Errorf("seed %d, %d bits: %d iterations from an error of %g, and %d from the start", seed, bits, last.Iterations, began, fresh.Iterations)
			}
		}
		other := planted.New(seed, allCones, 9)
		wantSolved(t, other.Problem, other.Value, solve(t, other.Problem, ipm.Options{Resume: last.Resume}), 1e-7)
	}
}

func TestSparseAndDenseRows(t *testing.T) {
	in := planted.New(1, []sdp.Block{{Cone: sdp.PSD, Size: 65}, {Cone: sdp.Nonnegative, Size: 40}, {Cone: sdp.PSD, Size: 3}}, 90)
	wantSolved(t, in.Problem, in.Value, solve(t, in.Problem, ipm.Options{}), 1e-6)
}

func TestBlockThatFallsApart(t *testing.T) {
	in := planted.New(4, []sdp.Block{{Cone: sdp.PSD, Size: 4}, {Cone: sdp.PSD, Size: 4}, {Cone: sdp.Nonnegative, Size: 4}}, 8)
	interleave := func(entries []sdp.Entry) (out []sdp.Entry) {
		for _, e := range entries {
			out = append(out, sdp.Entry{Row: 3*e.Row + e.Block, Col: 3*e.Col + e.Block, Value: e.Value})
		}
		return sdp.Canonical(out)
	}
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: 12}}, Objective: interleave(in.Problem.Objective), Offset: in.Problem.Offset}
	for _, c := range in.Problem.Constraints {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: interleave(c.Entries), RHS: c.RHS})
	}
	wantSolved(t, p, in.Value, solve(t, p, ipm.Options{}), 1e-7)
}

func TestDependentRows(t *testing.T) {
	in := planted.New(2, allCones, 7)
	p := *in.Problem
	a, b := p.Constraints[0], p.Constraints[1]
	p.Constraints = append(slices.Clone(p.Constraints), sdp.Constraint{}, a,
		sdp.Constraint{Entries: sdp.Canonical(slices.Concat(a.Entries, b.Entries)), RHS: a.RHS.Add(b.RHS)})
	wantSolved(t, &p, in.Value, solve(t, &p, ipm.Options{}), 1e-7)
}

func TestInfeasibility(t *testing.T) {
	p := generate.CycleTheta(5)
	p.Constraints[0].RHS = sdp.Float(-1) // the trace
	if r := solve(t, p, ipm.Options{}); r.Status != ipm.StandardInfeasible {
		t.Errorf("with a negative trace: %s", r.Status)
	}
	p.Constraints = p.Constraints[1:]
	if r := solve(t, p, ipm.Options{}); r.Status != ipm.LMIInfeasible {
		t.Errorf("with no bound on the trace: %s", r.Status)
	}
}

func TestInterruptReturnsTheBestPoint(t *testing.T) {
	in := planted.New(3, allCones, 7)
	for _, bits := range []uint{53, 106, 256} {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := ipm.Solve(ctx, in.Problem, ipm.Options{Bits: bits, Progress: func(it ipm.Iterate) {
			if it.Error < 1e-4 {
				cancel()
			}
		}})
		if cancel(); err != nil || r.Status != ipm.Interrupted {
			t.Fatalf("%d bits: %+v, %v", bits, r, err)
		}
		wantSolved(t, in.Problem, in.Value, r, 1e-3)
	}
}

func ExampleSolve() {
	r, err := ipm.Solve(context.Background(), generate.CycleTheta(5), ipm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.6f\n", r.Status, -r.Best.LMI) // the problem is a negated maximisation
	// Output: converged 2.236068
}

func BenchmarkMaxCut(b *testing.B) {
	p := generate.MaxCut(500, 1)
	for b.Loop() {
		solve(b, p, ipm.Options{})
	}
}
