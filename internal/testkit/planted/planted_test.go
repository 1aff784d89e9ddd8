package planted

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/sdp"
)

// depth estimates the largest d with v − d·e in the block's cone.
func depth(b sdp.Block, v []sdp.Number) float64 {
	if b.Cone == sdp.SecondOrder {
		norm := 0.0
		for _, x := range v[1:] {
			norm = math.Hypot(norm, x.Float64())
		}
		return v[0].Float64() - norm
	}
	m := mat.NewSymDense(b.Size, nil)
	eachPlace([]sdp.Block{b}, func(e sdp.Entry) { m.SetSym(e.Row, e.Col, v[b.Index(e.Row, e.Col)].Float64()) })
	var eigen mat.EigenSym
	eigen.Factorize(m, false)
	return eigen.Values(nil)[0]
}

func checkFeasible(t *testing.T, p *sdp.Problem, point sdp.Point, least float64) {
	t.Helper()
	for i, c := range p.Constraints {
		if _, decimal := c.RHS.Decimal(); !decimal || !Inner(p.Blocks, c.Entries, point.X).Equal(c.RHS) {
			t.Fatalf("constraint %d fails, or is not in decimals", i)
		}
	}
	z := Slack(p, point.Y)
	for k, b := range p.Blocks {
		if b.Cone == sdp.Free && len(Entries(p.Blocks[k:k+1], z[k:])) > 0 ||
			b.Cone != sdp.Free && min(depth(b, point.X[k]), depth(b, z[k])) < least {
			t.Fatalf("block %d is outside its cone", k)
		}
	}
}

func TestPointsAreAsStated(t *testing.T) {
	shapes := [][]sdp.Block{
		{{Cone: sdp.Nonnegative, Size: 2}},
		{{Cone: sdp.SecondOrder, Size: 2}},
		{{Cone: sdp.PSD, Size: 12}},
		{{Cone: sdp.PSD, Size: 1}, {Cone: sdp.SecondOrder, Size: 1}},
		{{Cone: sdp.PSD, Size: 4}, {Cone: sdp.Free, Size: 2}, {Cone: sdp.SecondOrder, Size: 5}, {Cone: sdp.Nonnegative, Size: 2}},
	}
	for seed := range 25 {
		in := New(uint64(seed), shapes[seed%len(shapes)], 1+seed/4)
		p := in.Problem
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		checkFeasible(t, p, in.Optimal, -1e-14)
		checkFeasible(t, p, in.Interior, 0.1)
		checkFeasible(t, p, in.Near(sdp.Fraction(1, 1000)), 1e-4)
		dual := p.Offset
		for i, c := range p.Constraints {
			dual = dual.Add(c.RHS.Mul(in.Optimal.Y[i]))
		}
		if primal := Inner(p.Blocks, p.Objective, in.Optimal.X).Add(p.Offset); !primal.Equal(in.Value) || !dual.Equal(in.Value) {
			t.Fatalf("seed %d: the values are %v and %v, not %v", seed, primal, dual, in.Value)
		}
	}
}
