package gram

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
)

// random returns a float, a pair, a fraction or an interval, of about 2^exponent,
// and one of its ends.
func random(rng *rand.Rand, exponent int) (n, end sdp.Number) {
	scale, _ := new(big.Float).SetMantExp(big.NewFloat(1), exponent).Rat(nil)
	var radius sdp.Number
	switch n = sdp.Float(rng.NormFloat64()); rng.IntN(4) {
	case 0:
		n = sdp.FromParts(n.Float64(), 0x1p-54*rng.NormFloat64(), 0)
	case 1:
		n = sdp.Fraction(1+rng.Int64N(1e6), 999_999)
	case 2:
		radius = sdp.Float(math.Ldexp(rng.NormFloat64(), -30*rng.IntN(3))).Mul(sdp.Rational(scale))
	}
	n = n.Mul(sdp.Rational(scale))
	return n.Widen(radius), n.Add(radius)
}

func holds(n, value sdp.Number) bool { return n.Finite() && n.Sub(value).Sign() == 0 }

func TestSumsContainTheExactValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		exponents := [][2]int{{0, 0}, {0, 0}, {-500, -520}, {-540, -540}, {-1070, 900}, {-1200, 0}, {511, 511}, {1023, -9}, {1100, -200}}[trial%9]
		fast, slow := Sum{}, Sum{Exact: true}
		var want sdp.Number
		exact := true
		for range 1 + rng.IntN(3) {
			weight := []float64{1, -1, 2, -2}[rng.IntN(4)]
			a, x := random(rng, exponents[0])
			b, y := random(rng, exponents[1])
			fast.Add(weight, a, b)
			slow.Add(weight, a, b)
			want, exact = want.Add(x.Mul(y).Mul(sdp.Float(weight))), exact && a.Exact() && b.Exact()
		}
		if got := slow.Number(); !holds(got, want) || got.Exact() != exact {
			t.Fatalf("trial %d: the exact sum %v misses %v", trial, got, want)
		}
		got := fast.Number()
		if !holds(got, want) && (got.Finite() || exponents[0] < 500) {
			t.Fatalf("trial %d: %v misses %v", trial, got, want)
		}
		if _, _, err := got.Parts(); exact && exponents[0] == 0 && err > 1e-29 {
			t.Fatalf("trial %d: the error bound is %g", trial, err)
		}
	}
}

// Both parts of the error term are lost to underflow unless they are allowed for.
func TestUnderflowingRadius(t *testing.T) {
	var s Sum
	tiny := sdp.Float(0x1p-600)
	if s.Add(1, sdp.Number{}.Widen(tiny), tiny); !holds(s.Number(), tiny.Mul(tiny)) {
		t.Errorf("got %v", s.Number())
	}
}

// Where the radius is all there is, the roundings in its bound matter.
func TestRadiusIsRoundedUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		a, b := sdp.FromParts(1+rng.Float64(), 0.49*0x1p-52, 0), sdp.Float(1+rng.Float64())
		var s Sum
		if s.Add(1, a, sdp.Number{}.Widen(b)); !holds(s.Number(), a.Mul(b)) {
			t.Fatalf("%v misses %v", s.Number(), a.Mul(b))
		}
	}
}

func TestScalingUnderflows(t *testing.T) {
	row := []sdp.Number{sdp.Float(0x1p600), sdp.Float(0x1p-600)}
	checkGram(t, &System{Rows: [][]Term{{{0, row[0]}, {1, row[1]}}}, Weights: []uint8{1, 1}}, [][]sdp.Number{row})
}

func TestZeroDoesNotHideNaN(t *testing.T) {
	nan := sdp.Float(math.NaN())
	for _, pair := range [][2]sdp.Number{{{}, nan}, {nan, {}}} {
		for _, s := range []Sum{{}, {Exact: true}} {
			if s.Add(1, pair[0], pair[1]); s.Number().Finite() {
				t.Errorf("%v gives %v", pair, s.Number())
			}
		}
	}
}

func TestProblemsAsEquations(t *testing.T) {
	blocks := []sdp.Block{{Cone: sdp.Free, Size: 2}, {Cone: sdp.PSD, Size: 4}, {Cone: sdp.SecondOrder, Size: 3}, {Cone: sdp.Free, Size: 1}}
	in := planted.New(1, blocks, 5)
	p, x, y := in.Problem, in.Optimal.X, in.Optimal.Y
	standard, lmi, z := Equations(p, sdp.Standard), Equations(p, sdp.LMI), planted.Slack(p, y)
	if len(standard.Rows) != 5 || len(lmi.Rows) != 3 {
		t.Fatalf("there are %d and %d equations", len(standard.Rows), len(lmi.Rows))
	}
	homogeneous := planted.Slack(&sdp.Problem{Blocks: blocks, Constraints: p.Constraints}, y)
	for _, exact := range []bool{false, true} {
		check := func(what string, got, want sdp.Number) {
			if _, _, err := got.Parts(); !holds(got, want) || err > 1e-28 || exact && !got.Exact() {
				t.Errorf("%s: got %v, want %v", what, got, want)
			}
		}
		for s, unknowns := range map[*System][]sdp.Number{standard: standard.Unknowns(x), lmi: y} {
			for i, right := range s.RHS {
				check("residual", s.Residuals(unknowns, false, exact)[i], sdp.Number{})
				check("homogeneous residual", s.Residuals(unknowns, true, exact)[i], right.Neg())
			}
		}
		check("⟨C,X⟩", Inner(blocks, p.Objective, x, exact), in.Value.Sub(p.Offset))
		check("bᵀy", DualValue(p, y, exact), in.Value.Sub(p.Offset))
		with, without := standard.Slack(p, y, false, exact), standard.Slack(p, y, true, exact)
		for k := range z {
			for i := range z[k] {
				check("slack", with[k][i], z[k][i])
				check("homogeneous slack", without[k][i], homogeneous[k][i])
			}
		}
	}
}

func TestComponents(t *testing.T) {
	s := &System{Weights: make([]uint8, 6)}
	for _, unknowns := range [][]int{{0}, {1}, {}, {2}, {4, 1}, {2, 0}, {5, 4}} {
		var row []Term
		for _, k := range unknowns {
			row = append(row, Term{Unknown: k})
		}
		s.Rows = append(s.Rows, row)
	}
	if got, want := s.components(), [][]int{{0, 3, 5}, {1, 4, 6}, {2}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wide holds any sum of products of binary64 numbers.
func wide(x float64) *big.Float { return new(big.Float).SetPrec(4400).SetFloat64(x) }

// checkGram checks the two promises of Gram; ends is a choice of the system's data.
func checkGram(t *testing.T, s *System, ends [][]sdp.Number) {
	t.Helper()
	g, err := s.Gram(t.Context(), false)
	if err != nil {
		t.Fatal(err)
	}
	rounded, distance := make([]map[int]float64, len(s.Rows)), new(big.Float).SetPrec(300).SetMode(big.ToZero)
	for i, row := range s.Rows {
		rounded[i] = map[int]float64{}
		for k, term := range row {
			factor := math.Ldexp(1, g.Exponent[i])
			rounded[i][term.Unknown] = term.Value.Float64() * factor
			off := ends[i][k].Mul(sdp.Float(factor)).Sub(sdp.Float(rounded[i][term.Unknown]))
			square := new(big.Float).SetPrec(300).SetMode(big.ToZero).SetRat(off.Mul(off).Rat())
			distance.Add(distance, square.SetMantExp(square, int(s.Weights[term.Unknown])-1))
		}
	}
	if bound := wide(g.Distance); distance.Cmp(bound.Mul(bound, bound)) > 0 || g.Distance > 1e6 {
		t.Fatalf("the distance is √%.3g, and its bound %g", distance, g.Distance)
	}
	for _, c := range g.Components {
		for a, i := range c.Rows {
			sum := wide(0)
			for b, j := range c.Rows {
				off := wide(-c.Matrix.At(min(a, b), max(a, b)))
				for k, x := range rounded[i] {
					if y := rounded[j][k]; y != 0 {
						product := wide(x * float64(s.Weights[k]))
						off.Add(off, product.Mul(product, big.NewFloat(y)))
					}
				}
				sum.Add(sum, off.Abs(off))
			}
			if sum.Cmp(wide(g.Slack[i])) > 0 || g.Slack[i] > 1e-6 {
				t.Fatalf("row %d errs by %.3g, and its slack is %g", i, sum, g.Slack[i])
			}
		}
	}
}

func TestGramErrorsAreBounded(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	sizes := [][3]int{{33, 270, 20}, {45, 30, 10}} // rows, unknowns, percentage of entries: long columns, then both kinds
	for range 150 {
		sizes = append(sizes, [3]int{1 + rng.IntN(4), 1 + rng.IntN(4), 70})
	}
	for trial, size := range sizes {
		s, ends := &System{Rows: make([][]Term, size[0])}, make([][]sdp.Number, size[0])
		for range size[1] {
			s.Weights = append(s.Weights, uint8(1+rng.IntN(2)))
		}
		for i := range s.Rows {
			exponent := []int{0, 40, 1010, -1060}[rng.IntN(2+2*min(trial/2, 1))]
			for k := range s.Weights {
				if rng.IntN(100) < size[2]+trial%2*k%3*20 || trial == 0 && i < 6 {
					n, end := random(rng, exponent-[]int{0, 0, 0, 600, 1100}[rng.IntN(3+2*min(trial/2, 1))])
					s.Rows[i], ends[i] = append(s.Rows[i], Term{k, n}), append(ends[i], end)
				}
			}
		}
		kernel.EachPath(func(string) { checkGram(t, s, ends) })
	}
}

// Each addition to the sum of squares is rounded down by almost half a unit.
func TestGramErrorGrowsWithTheRow(t *testing.T) {
	s, ends := &System{Rows: [][]Term{{{0, sdp.Float(0.75)}}}, Weights: []uint8{1}}, []sdp.Number{sdp.Float(0.75)}
	for k := 1; k < 100; k++ {
		x := sdp.Float(0.99 * 0x1p-27)
		s.Rows[0], s.Weights, ends = append(s.Rows[0], Term{k, x}), append(s.Weights, 1), append(ends, x)
	}
	checkGram(t, s, [][]sdp.Number{ends})
}
