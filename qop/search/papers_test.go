package search_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/exact"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/qop/search"
	"github.com/surebound/surebound/sdp"
)

// bound returns the end of a relaxation's enclosure that bounds the optimum.
func bound(t *testing.T, p *qop.Problem, formulation string, tolerance float64) float64 {
	t.Helper()
	r := solve(t, p, as(t, formulation, tolerance))
	if r.Maximize {
		return r.Relaxations[0].Upper.Float64()
	}
	return r.Relaxations[0].Lower.Float64()
}

// Algorithm B alone ends far off, so this fails without the bisection.
func TestBisectionReachesTheFaceFromAColdStart(t *testing.T) {
	p := problem(t, generate.NearOnes(12, 700, 1))
	face := bound(t, p, "d2", 1e-7)
	if got := bound(t, p, "lagrangian", 0); got > face+1e-6*math.Abs(face) || got < face-1e-4*math.Abs(face) {
		t.Errorf("lagrangian gives %v, and d2 %v", got, face)
	}
}

func TestAlgorithmBAloneIsNearTheFace(t *testing.T) {
	p := problem(t, generate.NearOnes(5, 700, 1))
	face := bound(t, p, "d2", 1e-7)
	if got := bound(t, p, "lagrangian,padm", 0); got > face+1e-6*math.Abs(face) || got < face-0.1*math.Abs(face) {
		t.Errorf("padm gives %v, and d2 %v", got, face)
	}
}

// These have one value, by Theorems 3.1 and 3.2 of Ito et al. With two items to a group, so has
// (23) of Kim, Kojima and Toh. Sixteen signs are too many for the interior-point method.
func TestLiteralFormulationsHaveTheValueOfTheFace(t *testing.T) {
	for n, formulations := range map[int][]string{
		5:  {"e1,z,literal", "e2,c,literal", "e3squares,c", "e3squares,z,literal", "e1sum,csum,simplified,literal", "e0,zc"},
		16: {"e3,z,literal", "csum"},
	} {
		p := problem(t, generate.NearOnes(n, 700, 2))
		face := bound(t, p, "dnn", 1e-7)
		for _, f := range formulations {
			if got := bound(t, p, f, 0); got > face+1e-6*math.Abs(face) || got < face-2e-3*math.Abs(face) {
				t.Errorf("%s gives %v for %d signs, and the face %v", f, got, n, face)
			}
		}
	}
}

func TestEquationsInTheFirstRowAreWeaker(t *testing.T) {
	p := problem(t, generate.Knapsack(6, 2, 1))
	if row, face := bound(t, p, "e0,z", 0), bound(t, p, "burer", 0); row < 1.01*face {
		t.Errorf("e0 gives %v, and burer %v", row, face)
	}
}

// withEquation adds a random quadratic equation that one of the problem's points meets.
func withEquation(t *testing.T, p *qop.Problem, random *rand.Rand) *qop.Problem {
	t.Helper()
	s, e := p.Statement(), qop.QuadraticEquation{}
	points, _ := qoptest.Points(p)
	if len(points) == 0 {
		return nil
	}
	x := points[random.IntN(len(points))]
	for j := range x {
		term := qop.Term{Variable: j, Value: sdp.Fraction(random.Int64N(5)-2, 5)}
		product := qop.Product{I: j, J: random.IntN(len(x)), Value: sdp.Fraction(1+random.Int64N(4), 5)}
		e.Terms, e.Products = append(e.Terms, term), append(e.Products, product)
		e.RHS = e.RHS.Add(x[j].Mul(term.Value.Add(product.Value.Mul(x[product.J]))))
	}
	s.QuadraticEquations = []qop.QuadraticEquation{e}
	return problem(t, s)
}

func TestQuadraticEquations(t *testing.T) {
	random, closed := rand.New(rand.NewPCG(1, 2)), 0
	for seed := range uint64(16) {
		kind := qoptest.Kinds[seed%8]
		p := withEquation(t, qoptest.Random(kind, seed/8*4), random)
		if p == nil {
			continue
		}
		var file bytes.Buffer
		if err := p.WriteLP(&file); err != nil {
			t.Fatal(err)
		}
		again, err := qop.Read(&file, kind, qop.Reading{Kind: qop.LP})
		if err != nil || len(again.Statement().QuadraticEquations) != 1 {
			t.Fatal(kind, err)
		}
		r := solve(t, again, as(t, []string{"auto", "sdp,e3,z"}[seed/8], 0))
		if err := qoptest.Sound(p, r.Bounds); err != nil || kind != "mixed" && r.Point == nil {
			t.Errorf("%s: %v, %v", kind, r.Bounds, err)
		}
		if r.Optimal() {
			closed++
		}
	}
	if closed < 3 {
		t.Errorf("only %d gaps were closed", closed)
	}
}

func TestQuadraticEquationsAreNeverIgnored(t *testing.T) {
	read := func(rhs string) *qop.Problem {
		p, err := qop.Read(strings.NewReader("max x + y + z\nst [ x*y + y*z + x*z ] = "+rhs+"\nbinary x y z\nend"), "p", qop.Reading{})
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	p := read("1")
	r := solve(t, p, search.Options{})
	var stored bytes.Buffer
	if err := r.Certificate.Write(&stored); err != nil || r.Optimum.String() != "[2, 2]" {
		t.Fatal(r.Optimum, err)
	}
	if _, err := exact.Replay(t.Context(), read("3"), &stored); err == nil {
		t.Error("the certificate fits another equation")
	}
	for _, options := range []search.Options{{Branch: true}, as(t, "lasserre", 0), as(t, "lagrangian", 0)} {
		if _, err := search.Solve(t.Context(), p, options); err == nil || !strings.Contains(err.Error(), "quadratic equations") {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func TestALargePenaltyStillGivesANarrowEnclosure(t *testing.T) {
	own := solve(t, problem(t, generate.Knapsack(10, 5, 1)), as(t, "cpp-penalised,penalty=100000", 0)).Relaxations[0]
	if own.Width() > 3e-4 {
		t.Error(own.Range)
	}
}

// The bounds are those of Algorithm A in Table 1 of Kim, Kojima and Toh. These two take a few seconds.
func TestBisectionReachesThePublishedBounds(t *testing.T) {
	for name, printed := range map[string]float64{"bqp100-3": -12724.6094, "bqp100-4": -10371.0937} {
		file, err := os.ReadFile(filepath.Join(os.Getenv("SUREBOUND_DATA"), "biq", name+".sparse"))
		if err != nil {
			t.Skip("SUREBOUND_DATA does not name a folder with", name)
		}
		p, err := qop.Read(bytes.NewReader(file), name, qop.Reading{Kind: qop.BQP})
		if err != nil {
			t.Fatal(err)
		}
		if r, err := search.Solve(t.Context(), p, as(t, "lagrangian", 0)); err != nil || r.Relaxations[0].Lower.Float64() < printed {
			t.Errorf("%s: %+v, %v", name, r.Relaxations, err)
		}
	}
}
