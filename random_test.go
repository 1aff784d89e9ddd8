package surebound_test

import (
	"math/rand/v2"
	"testing"

	"github.com/surebound/surebound"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
)

// tinyProblem returns a problem with a few small integers for data. Most are
// degenerate in some way: infeasible, unbounded, dependent or without an interior.
func tinyProblem(seed uint64) *sdp.Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	p := &sdp.Problem{}
	for range 1 + random.IntN(3) {
		p.Blocks = append(p.Blocks, sdp.Block{Cone: sdp.Cone(min(3, random.IntN(5))), Size: 1 + random.IntN(3)})
	}
	small := func() sdp.Number { return sdp.Float(float64(random.IntN(4) - 1)) }
	entries := func() (list []sdp.Entry) {
		for range random.IntN(5) {
			k := random.IntN(len(p.Blocks))
			e := sdp.Entry{Block: k, Row: random.IntN(p.Blocks[k].Size), Value: small()}
			if e.Col = e.Row; p.Blocks[k].Cone == sdp.PSD {
				e.Col = random.IntN(p.Blocks[k].Size)
			}
			list = append(list, e)
		}
		return sdp.Canonical(list)
	}
	p.Objective = entries()
	for range 1 + random.IntN(4) {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: entries(), RHS: small()})
	}
	return p
}

// A problem and its mirror image have the same values on opposite sides, and are
// reduced and proved by different code.
func TestDegenerateProblemsAgreeWithTheirMirrors(t *testing.T) {
	const problems = 400
	open := 0
	for seed := range uint64(problems) {
		p := tinyProblem(seed)
		q := planted.Mirror(p)
		q.Negated = true
		opt := surebound.Options{Precision: 53 << (seed % 2), Sides: sdp.Standard}
		a := enclose(t, p, opt)
		opt.Sides = sdp.LMI
		b := enclose(t, q, opt)
		for _, pair := range [][2]surebound.Range{{a.Standard, b.LMI}, {a.LMI, b.Standard}} {
			if pair[0].Lower.Cmp(pair[1].Upper) > 0 || pair[1].Lower.Cmp(pair[0].Upper) > 0 {
				t.Fatalf("seed %d: %s and %s do not meet", seed, pair[0], pair[1])
			}
		}
		wantReplay(t, p, a)
		wantReplay(t, q, b)
		if a.Status == surebound.Partial || b.Status == surebound.Partial {
			open++
			t.Logf("seed %d: %s %s, %s %s", seed, a.Status, a.Bounds, b.Status, b.Bounds)
		}
	}
	if open > problems/50 {
		t.Errorf("%d of %d problems stay open", open, problems)
	}
}
