package node

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/sdp"
)

func randomVector(random *rand.Rand, first, count, least, most int) (v echelon.Vector) {
	for i := first; i < count; i++ {
		v = append(v, echelon.Term{Index: i, Value: sdp.Fraction(int64(least+random.IntN(most-least+1)), 3)})
	}
	return v
}

func TestBoundsHoldForAnyTangentAndLimits(t *testing.T) {
	random, finite := rand.New(rand.NewPCG(4, 4)), 0
	for seed := range uint64(60) {
		stated := qoptest.Random("mixed", seed).Statement()
		last := len(stated.Variables) - 1
		if seed%2 == 0 {
			stated.Integers = []int{last}
		}
		p, _ := qop.New(stated)
		root, _ := NewRoot(t.Context(), p)
		points, _ := qoptest.Points(p)
		for trial := range 8 {
			root.Confirm = trial%2 == 0
			limit := tree.Limit{Variable: last, Value: float64(random.IntN(9)-4) / 2, Above: random.IntN(2) == 0}
			part := randomPart(random, p).Within(limit)
			var witness []byte
			if s, err := root.Standardize(t.Context(), part); err == nil && trial < 6 {
				witness, _ = (&Tangent{
					Empty: trial == 5, Equations: randomVector(random, 0, len(s.Equations), -9, 9), Pairs: randomVector(random, 0, len(s.Pairs), 0, 9),
					Bends: randomVector(random, 1, len(s.Rows), 0, 60), Point: randomVector(random, 1, len(s.Rows), -1, 4),
				}).Encode()
			}
			b, err := Prover{Root: root}.Bound(t.Context(), part, witness)
			if err != nil {
				continue
			}
			for _, x := range points {
				if inside(part, x) && x[last].Float64() > limit.Value == limit.Above {
					if finite++; tree.Below(cost(p, x), b.Lower) {
						t.Fatalf("seed %d: %v costs %v, below the bound %v", seed, x, cost(p, x), b.Lower)
					}
				}
			}
		}
	}
	if finite < 500 {
		t.Errorf("only %d points were compared", finite)
	}
}

func TestFalseTangentsProveNothing(t *testing.T) {
	at := func(index int, value float64) echelon.Vector {
		return echelon.Vector{{Index: index, Value: sdp.Float(value)}}
	}
	const covering, concave = "min x + 2 y \n st x + y >= 3", "min [ -2 x^2 ]/2 \n st x <= 2"
	for _, c := range []struct {
		text    string
		witness Tangent
		want    string // the bound, or a part of the error
	}{
		{covering, Tangent{Equations: at(0, -1)}, "3"},
		{covering, Tangent{Equations: at(0, -1.0000001)}, "-inf"},
		{covering, Tangent{Equations: at(0, 1e-9)}, "-inf"},
		{covering + "\n bounds y free", Tangent{Equations: at(0, -1)}, "-inf"},
		{covering, Tangent{Empty: true}, "-inf"},
		{covering, Tangent{Equations: at(1, 1)}, "out of place"},
		{covering, Tangent{Bends: at(1, 1)}, "out of place"},
		{concave, Tangent{Bends: at(1, 1)}, "-4"},
		{concave, Tangent{Bends: at(1, 0.9999999)}, "not convex"},
		{"min [ 2 x^2 ]/2 \n st x <= 2", Tangent{Bends: at(1, -1)}, "wrong sign"},
		{"min [ 2 x*y ]/2 \n st x <= 2", Tangent{Bends: at(1, 1e9)}, "not convex"},
		{"min x + y \n st x <= 1 \n y <= 1 \n [ x*y ] = 0", Tangent{Pairs: at(0, -1)}, "wrong sign"},
	} {
		p, err := qop.Read(strings.NewReader(c.text+"\nend"), "lp", qop.Reading{})
		if err != nil {
			t.Fatal(err)
		}
		root, _ := NewRoot(t.Context(), p)
		witness, _ := c.witness.Encode()
		b, err := Prover{Root: root}.Bound(t.Context(), tree.Part{}, witness)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && strings.ToLower(fmt.Sprint(b.Lower.Float64())) != c.want {
			t.Errorf("%q with %+v: %v, %v", c.text, c.witness, b.Lower, err)
		}
	}
}

func TestSemidefiniteIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for range 50 {
		var entries []sdp.Entry
		for range 3 { // the rank stays below the order
			v := randomVector(random, 0, 5, -2, 2)
			for i, x := range v {
				for _, y := range v[i:] {
					entries = append(entries, sdp.Entry{Row: x.Index, Col: y.Index, Value: x.Value.Mul(y.Value)})
				}
			}
		}
		lowered := slices.Clone(entries)
		for a := range 5 {
			lowered = append(lowered, sdp.Entry{Row: a, Col: a, Value: sdp.Float(-1e-300)})
		}
		first, _ := semidefinite(t.Context(), sdp.Canonical(entries))
		if second, _ := semidefinite(t.Context(), sdp.Canonical(lowered)); !first || second {
			t.Fatalf("%v: %v, and %v just below", entries, first, second)
		}
	}
}
