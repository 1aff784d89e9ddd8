package surebound_test

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/internal/proof/gram"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/ipm"
)

// chain joins planted problems into one with the sum of their values. Each
// equation gets one of the problem before added to it, which links them all.
func chain(count int) (*sdp.Problem, sdp.Number) {
	const rows = 7
	p, value := &sdp.Problem{}, sdp.Number{}
	var previous []sdp.Constraint
	links := []planted.Instance{planted.New(0, allCones, rows), planted.New(1, allCones, rows), planted.New(2, allCones, rows)}
	for k := range count {
		in := links[k%len(links)]
		move := func(entries []sdp.Entry) (moved []sdp.Entry) {
			for _, e := range entries {
				e.Block += len(p.Blocks)
				moved = append(moved, e)
			}
			return moved
		}
		own := make([]sdp.Constraint, rows)
		for i, c := range in.Problem.Constraints {
			own[i] = sdp.Constraint{Entries: move(c.Entries), RHS: c.RHS}
			linked := own[i]
			if previous != nil && i > 0 {
				linked = sdp.Constraint{Entries: sdp.Canonical(append(move(c.Entries), previous[i-1].Entries...)), RHS: c.RHS.Add(previous[i-1].RHS)}
			}
			p.Constraints = append(p.Constraints, linked)
		}
		p.Objective, p.Offset = append(p.Objective, move(in.Problem.Objective)...), p.Offset.Add(in.Problem.Offset)
		p.Blocks, previous, value = append(p.Blocks, in.Problem.Blocks...), own, value.Add(in.Value)
	}
	return p, value
}

func TestSparseSystems(t *testing.T) {
	p, value := chain(120)
	wantEnclosed(t, enclose(t, p, surebound.Options{Effort: -1}), sdp.Both, value, 1e-6)
	if large, _ := chain(600); ipm.Memory(large, 53) > 1e8 {
		t.Errorf("%d equations are expected to take %g bytes", len(large.Constraints), ipm.Memory(large, 53))
	}
}

// bipartiteCut is the relaxation of max-cut on a sparse bipartite graph, with every
// edge cut at the optimum. With bounded set the diagonal is at most 4, not equal to it.
func bipartiteCut(n int, bounded bool) (p *sdp.Problem, value sdp.Number) {
	rng := rand.New(rand.NewPCG(1, 1))
	p = &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}}
	for i := range n {
		for range 2 {
			weight := sdp.Fraction(1+rng.Int64N(9), 10)
			p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: (i + 1 + 2*rng.IntN(n/2)) % n, Value: weight})
			value = value.Sub(weight.Mul(sdp.Float(8)))
		}
		entries := []sdp.Entry{{Row: i, Col: i, Value: sdp.Float(-0.5)}}
		if bounded {
			entries = append(entries, sdp.Entry{Block: 1, Row: i, Col: i, Value: sdp.Float(-3)})
		}
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: entries, RHS: sdp.Float(-2)})
	}
	if p.Objective = sdp.Canonical(p.Objective); bounded {
		p.Blocks = append(p.Blocks, sdp.Block{Cone: sdp.Nonnegative, Size: n})
	}
	return p, value
}

func TestFixedDiagonals(t *testing.T) {
	for _, bounded := range []bool{false, true} {
		p, value := bipartiteCut(400, bounded)
		r := enclose(t, p, surebound.Options{Effort: -1, KeepPoint: bounded})
		wantEnclosed(t, r, sdp.Both, value, 1e-9)
		wantReplay(t, p, r)
		if bounded && math.Abs(gram.Inner(p.Blocks, p.Objective, r.Point.X, false).Sub(value).Float64()) > 1e-5 {
			t.Error("the point that is kept has another value")
		}
	}
}

// The slack is sparse, but the extra equation keeps the problem from the low-rank finder.
func TestSparseSlack(t *testing.T) {
	p, value := bipartiteCut(150, false)
	p.Blocks = append(p.Blocks, sdp.Block{Cone: sdp.Nonnegative, Size: 1})
	p.Constraints = append(p.Constraints, sdp.Constraint{
		Entries: []sdp.Entry{{Col: 1, Value: sdp.Float(1)}, {Block: 1, Value: sdp.Float(1)}}, RHS: sdp.Float(20),
	})
	r := enclose(t, p, surebound.Options{Effort: -1})
	wantEnclosed(t, r, sdp.Both, value, 1e-8)
	wantReplay(t, p, r)
}

// The Lovász number of the graph that joins words of seven bits up to distance two is 16. Without its
// symmetry the Schur complement would not fit.
func TestSymmetryMergesEquations(t *testing.T) {
	const n = 128
	p := generate.CycleTheta(n)
	p.Constraints = p.Constraints[:1]
	for i := range n {
		for j := i + 1; j < n; j++ {
			if d := bits.OnesCount(uint(i ^ j)); d <= 2 {
				p.Constraints = append(p.Constraints, sdp.Constraint{Entries: []sdp.Entry{{Row: i, Col: j, Value: sdp.Float(1)}}})
			}
		}
	}
	wantEnclosed(t, enclose(t, p, surebound.Options{MaxMemory: 16 << 20}), sdp.Both, sdp.Float(16), 1e-9)
}

// Neighbours on a path have X[i,i+1] = 1/2, so three in a row lie at most 120° apart: X[i,i+2] ≥ −1/2.
func TestCliquesStandInForABlockThatDoesNotFit(t *testing.T) {
	const n = 600
	p := &sdp.Problem{Blocks: []sdp.Block{{Cone: sdp.PSD, Size: n}}}
	for i := range n {
		for j := i; j < min(i+2, n); j++ {
			p.Constraints = append(p.Constraints, sdp.Constraint{Entries: []sdp.Entry{{Row: i, Col: j, Value: sdp.Float(1)}}, RHS: sdp.Float(1)})
		}
		if i+2 < n {
			p.Objective = append(p.Objective, sdp.Entry{Row: i, Col: i + 2, Value: sdp.Float(1)})
		}
	}
	r := enclose(t, p, surebound.Options{MaxMemory: 40 << 20})
	wantEnclosed(t, r, sdp.Both, sdp.Float(2-n), 1e-7)
	wantReplay(t, p, r)
}

func TestInterruptedLowRankSearch(t *testing.T) {
	p := generate.MaxCut(400, 1)
	best := enclose(t, p, surebound.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := surebound.Enclose(ctx, p, surebound.Options{Progress: func(at surebound.Progress) {
		if at.Iteration > 0 {
			cancel()
		}
	}})
	if err != nil || r.Bounds.Lower.Cmp(best.Bounds.Lower) >= 0 || r.Bounds.Upper.Cmp(best.Bounds.Upper) <= 0 {
		t.Errorf("got %v, %v; the value is in %v", r, err, best.Bounds)
	}
}
