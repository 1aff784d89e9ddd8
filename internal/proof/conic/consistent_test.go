package conic_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/proof/conic"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// guesser makes tiny problems, steps and witnesses from small integers, so that a good
// share of them holds, and often on a boundary.
type guesser struct{ *rand.Rand }

func pick[T any](g guesser, from ...T) T { return from[g.IntN(len(from))] }

func (g guesser) numbers(n int, from ...float64) []sdp.Number {
	out := make([]sdp.Number, n)
	for i := range out {
		out[i] = sdp.Float(pick(g, from...))
	}
	return out
}

func (g guesser) entries(blocks []sdp.Block) []sdp.Entry {
	var v sdp.Vector
	for _, b := range blocks {
		v = append(v, g.numbers(b.Len(), 0, 0, 0, 0, 0, 1, 1, -1))
	}
	return planted.Entries(blocks, v)
}

func (g guesser) problem() *sdp.Problem {
	p := new(sdp.Problem)
	if g.IntN(4) == 0 { // p* = 1 and d* = 0, unless a term is changed
		at := func(i, j int, x float64) sdp.Entry { return sdp.Entry{Row: i, Col: j, Value: sdp.Float(x)} }
		p.Blocks, p.Objective = []sdp.Block{{Cone: sdp.PSD, Size: 3}}, []sdp.Entry{at(1, 1, pick(g, 1.0, 1, -1))}
		p.Constraints = []sdp.Constraint{{Entries: []sdp.Entry{at(0, 0, 1)}}, {Entries: []sdp.Entry{at(0, 2, 1), at(1, 1, 1)}, RHS: sdp.Float(pick(g, 1.0, 1, -1))}}
		return p
	}
	for range 1 + g.IntN(2) {
		p.Blocks = append(p.Blocks, pick(g, []sdp.Block{
			{Cone: sdp.PSD, Size: 2}, {Cone: sdp.PSD, Size: 3}, {Cone: sdp.Nonnegative, Size: 2}, {Cone: sdp.Free, Size: 1}, {Cone: sdp.Free, Size: 2},
			{Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.Exponential, Size: 3}, {Cone: sdp.DualExponential, Size: 3},
		}...))
	}
	p.Objective = g.entries(p.Blocks)
	for range 1 + g.IntN(3) {
		p.Constraints = append(p.Constraints, sdp.Constraint{Entries: g.entries(p.Blocks), RHS: sdp.Float(pick(g, 0.0, 0, 1, -1))})
	}
	return p
}

func (g guesser) faces(blocks []sdp.Block) (faces []witness.Face) {
	for k, b := range blocks {
		if b.Cone == sdp.Free || g.IntN(4) == 0 {
			continue
		}
		f := witness.Face{Block: k}
		for i := range b.Size {
			if g.IntN(3) > 0 && (i == 0 || b.Cone != sdp.SecondOrder) {
				f.Kept = append(f.Kept, i)
			}
		}
		for i := range b.Size {
			if len(f.Kept) > 0 && !slices.Contains(f.Kept, i) && g.IntN(4) == 0 {
				f.Rest = append(f.Rest, witness.BasisEntry{Row: i, Col: g.IntN(len(f.Kept)), Value: sdp.Float(pick(g, 1.0, -1))})
			}
		}
		faces = append(faces, f)
	}
	return faces
}

func (g guesser) step(p *sdp.Problem, exposed bool) witness.Step {
	s := witness.Step{Side: pick(g, sdp.Standard, sdp.LMI), Faces: g.faces(p.Blocks)}
	switch {
	case !exposed:
	case g.IntN(40) == 0:
		terms := []witness.Term{{Index: g.IntN(3), Value: sdp.Float(pick(g, 1.0, -1))}}
		s.Faces, s.Dependencies = nil, []witness.Dependency{{Index: g.IntN(3), Terms: terms[:g.IntN(2)]}}
	case s.Side == sdp.Standard:
		s.Exposer = &witness.Exposer{U: g.numbers(len(p.Constraints), 0, 1, -1)}
	default:
		s.Exposer = &witness.Exposer{X: g.entries(p.Blocks)}
	}
	return s
}

func (g guesser) witness(p *sdp.Problem) witness.Witness {
	w := witness.Witness{
		Side: pick(g, sdp.Standard, sdp.LMI), Kind: pick(g, witness.Feasible, witness.Ray, witness.Exact, witness.Interior),
		Radius: sdp.Float(pick(g, 0, 0, 0.125, 0.5)), Bits: pick[uint](g, 53, 106),
	}
	var value sdp.Number
	if w.Side == sdp.LMI {
		w.Y = g.numbers(len(p.Constraints), 0, 0, 1, -1, -1, 2, -2, 0.5)
		for i, c := range p.Constraints {
			value = value.Add(c.RHS.Mul(w.Y[i]))
		}
	} else {
		for k, b := range p.Blocks {
			w.X = append(w.X, g.numbers(b.Len(), 0, 0, 0, 1, -1, 0.5))
			for i := range b.Size {
				if b.Cone == sdp.PSD || b.Cone == sdp.Nonnegative || i == 0 && b.Cone != sdp.Free {
					w.X[k][b.Index(i, i)] = sdp.Float(pick(g, 0.0, 1, 1, 3))
				}
			}
		}
		value = planted.Inner(p.Blocks, p.Objective, w.X)
	}
	if w.Kind == witness.Exact {
		w.Sharp = &witness.Sharp{Value: value}
		if g.IntN(2) == 0 {
			w.Sharp.Faces = g.faces(p.Blocks)
		}
	}
	return w
}

// Whatever either checker accepts about one problem must fit together. A rule that
// carries too much across a step soon meets a proof of the opposite.
func TestAcceptedProofsNeverContradictEachOther(t *testing.T) {
	count, accepted := uint64(25), 0
	if os.Getenv("SUREBOUND_DATA") != "" {
		count = 500
	}
	for seed := range count {
		g := guesser{rand.New(rand.NewPCG(seed, 1))}
		p := g.problem()
		ledger, all := ledgerOf(t, p, nil), verify.Trivial()
		enter := func(v *verify.Prover, witnesses ...witness.Witness) {
			_, steps := v.Path()
			for _, checker := range []conic.Checker{verify.Prove, conic.Exact} {
				if b, err := checker(t.Context(), p, witness.Proof{Steps: steps, Witnesses: witnesses}, witness.Assumptions{}); err == nil {
					all = all.Meet(b)
				}
			}
			if accepted++; all.Crossed() {
				t.Fatalf("seed %d: %+v and %+v give %v", seed, steps, witnesses, all)
			}
		}
		provers := []*verify.Prover{ledger.Origin()}
		for try := 0; try < 600 && len(provers) < 20; try++ {
			v := pick(g, provers[0], pick(g, provers...))
			if next, err := v.Apply(t.Context(), g.step(v.Problem(), try%75 > 0)); err == nil && (try%75 == 0 || len(next.Problem().Objective) != len(v.Problem().Objective) || g.IntN(4) == 0) {
				provers = append(provers, next)
				enter(next)
			}
		}
		for _, v := range provers {
			var held []witness.Witness
			for range 60 {
				w := g.witness(v.Problem())
				if _, err := ledger.Check(t.Context(), v, w); err == nil && len(held) < 8 {
					held = append(held, w)
				}
			}
			enter(v, held...)
		}
		r := proved(t, ledger)
		if all = all.Meet(r.Bounds()); all.Crossed() {
			t.Fatalf("seed %d: the ledger has %v", seed, r.Bounds())
		}
		for _, side := range conic.Sides {
			if lower, upper := r.Sharp(side); r.Judge(side, lower, upper) == conic.Refuted || lower != nil && upper != nil && !lower.AtMost(upper) ||
				lower != nil && r.Judge(side, nil, lower) == conic.Confirmed && r.Optimum(side) == nil {
				t.Fatalf("seed %d: the sharp ends %v and %v contradict %v", seed, lower, upper, r.Range(side))
			}
		}
	}
	t.Logf("%d proofs", accepted)
}
