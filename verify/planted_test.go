package verify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/internal/testkit/planted"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

var shapes = []struct {
	blocks      string
	constraints int
}{{"L5", 2}, {"Q6", 3}, {"S4", 4}, {"F2 L3", 3}, {"S3 F2 Q4 L2", 6}, {"S1 Q1 Q2 S8 F1 F1", 9}}

func instance(seed int) planted.Instance {
	s := shapes[seed%len(shapes)]
	return planted.New(uint64(seed), shape(s.blocks), s.constraints)
}

func TestPlantedOptimum(t *testing.T) {
	instances := []planted.Instance{planted.New(1, shape("S27 F3 Q9"), 36)} // past the edges of the kernels' blocks
	for seed := range 2 * len(shapes) {
		instances = append(instances, instance(seed))
	}
	for i, in := range instances {
		for _, bits := range precisions {
			t.Run(fmt.Sprint(i, "/", bits), func(t *testing.T) {
				b, err := prove(t, in.Problem, witnesses(found(in, bits)...), nothing)
				if err != nil {
					t.Fatal(err)
				}
				encloses(t, b.Standard, in.Value, power(32-int(bits)))
				encloses(t, b.LMI, in.Value, power(32-int(bits)))
			})
		}
	}
}

// With no radius to hide behind, only outward rounding keeps the bounds true.
func TestExactPointsAreRoundedOutward(t *testing.T) {
	for seed := range 4 * len(shapes) {
		in := instance(seed)
		b, err := prove(t, in.Problem, witnesses(exactly(in.Near(sdp.Fraction(1, 3e9)), 106)...), nothing)
		if err != nil {
			t.Fatal(err)
		}
		encloses(t, b.Standard, in.Value, number("1e-7"))
	}
}

// A step from the optimum away from the interior gains a little, and leaves the cone.
func TestPointsJustOutside(t *testing.T) {
	for seed := range 2 * len(shapes) {
		in := instance(seed)
		for _, bits := range precisions {
			for _, beyond := range []int{-3, 1, 4, 60} {
				for _, w := range exactly(in.Near(power(-int(bits)-beyond).Neg()), bits) {
					w.Radius = power(-int(bits) - 35)
					if _, err := prove(t, in.Problem, witnesses(w), nothing); err == nil {
						t.Fatalf("seed %d, %d bits: an infeasible %v point passed", seed, bits, w.Side)
					}
				}
			}
		}
	}
}

// Scaling the rows, and y against them, changes no value, but takes sums and
// products through overflow and underflow.
func TestExtremeScales(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	proved := 0
	for seed := range 5 * len(shapes) {
		in, bits := instance(seed), precisions[seed/len(shapes)%2]
		list := found(in, bits)
		exponents := map[int]int{-1: []int{0, -1060, -540, 520, 1030}[seed/len(shapes)]}
		for i, y := range list[1].Y {
			exponents[i] = []int{0, 0, -1090, -1040, -700, 700, 1020, 1100}[rng.IntN(4+4*(seed%2))]
			list[1].Y[i] = y.Mul(power(exponents[-1] - exponents[i]))
		}
		p := mapData(in.Problem, func(row int, x sdp.Number) sdp.Number { return x.Mul(power(exponents[row])) })
		for _, w := range list {
			b, err := prove(t, p, witnesses(w), nothing)
			if contains(t, b, in.Value.Mul(power(exponents[-1]))); err == nil {
				proved++
			}
		}
	}
	if proved < 15 {
		t.Errorf("only %d witnesses passed", proved)
	}
}

func TestIntervalData(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for seed := range 3 * len(shapes) {
		in, bits, radius := instance(seed), precisions[seed/len(shapes)], number("1e-12")
		wide := mapData(in.Problem, func(_ int, x sdp.Number) sdp.Number { return x.Widen(radius) })
		list := exactly(in.Near(number("1e-4")), bits)
		list[0].Radius, list[1].Radius = number("1e-8"), number("1e-8")
		for range 2 {
			corner := mapData(in.Problem, func(_ int, x sdp.Number) sdp.Number {
				return x.Add(radius.Mul(sdp.Float(float64(2*rng.IntN(2) - 1))))
			})
			b, err := proveFor(t, wide, corner, witnesses(list...), nothing)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			encloses(t, b.LMI, in.Value, number("1e-2"))
		}
		list[0].Radius = sdp.Number{}
		if _, err := prove(t, wide, witnesses(list[0]), nothing); err == nil {
			t.Fatalf("seed %d: one point solves every choice of the equations", seed)
		}
	}
}

// lie spoils a good witness.
func lie(rng *rand.Rand, w witness.Witness) witness.Witness {
	size := power(-rng.IntN(int(w.Bits) + 5))
	odd := []sdp.Number{
		{}, one.Neg(), sdp.Float(math.NaN()), sdp.Float(math.Inf(1)), sdp.Float(math.Inf(-1)), sdp.Float(math.MaxFloat64),
		sdp.Float(math.SmallestNonzeroFloat64), number("1e-400"), number("1e400"), number("0±1"), size, size,
	}[rng.IntN(12)]
	switch rng.IntN(9) {
	case 0, 1:
		w = moved(w, func(x sdp.Number) sdp.Number { return x.Add(size.Mul(sdp.Float(rng.NormFloat64()))) })
		w.Radius = size.Mul(sdp.Float(math.Exp2(8 * rng.Float64())))
	case 2:
		w = moved(w, one.Sub(size).Mul)
	case 3:
		w = moved(w, odd.Mul)
	case 4:
		w = moved(w, func(x sdp.Number) sdp.Number { return []sdp.Number{odd, x}[min(1, rng.IntN(8))] })
	case 5:
		w.Radius = odd
	case 6:
		w.Side, w.Kind, w.Shifts = sdp.Side(rng.IntN(4)), witness.Kind(rng.IntN(4)), slices.Repeat([]sdp.Number{odd}, rng.IntN(5))
	case 7:
		w.Bits = []uint{0, 1, 54, 107, 8193, math.MaxUint}[rng.IntN(6)]
	default:
		w.Y = append(slices.Clone(w.Y), odd)[:rng.IntN(len(w.Y)+2)]
		if w.X = slices.Clone(w.X); len(w.X) > 0 {
			w.X[0] = append(slices.Clone(w.X[0]), odd)[:rng.IntN(len(w.X[0])+2)]
			w.X = append(w.X, nil)[:rng.IntN(len(w.X)+2)]
		}
	}
	return w
}

func TestLyingFinder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	outcomes := map[bool]int{}
	for seed := range 3 * len(shapes) {
		in := instance(seed)
		good, assumed := found(in, precisions[seed/len(shapes)]), tightAssumptions(in)
		for trial := range 60 {
			b, err := prove(t, in.Problem, witnesses(lie(rng, good[trial%2])), assumed)
			contains(t, b, in.Value)
			outcomes[err == nil]++
		}
	}
	if min(outcomes[true], outcomes[false]) < 100 {
		t.Errorf("%d lies passed and %d failed, so one outcome is hardly tested", outcomes[true], outcomes[false])
	}
}

func abs(x sdp.Number) sdp.Number { return x.Mul(sdp.Float(float64(x.Sign()))) }

// tightAssumptions returns the least bounds that the planted solutions satisfy.
func tightAssumptions(in planted.Instance) witness.Assumptions {
	assumed := witness.Assumptions{Trace: make([]sdp.Number, len(in.Problem.Blocks)), Dual: each(in.Optimal.Y, abs)}
	for _, e := range planted.Entries(in.Problem.Blocks, in.Optimal.X) {
		if e.Row == e.Col && (e.Row == 0 || in.Problem.Blocks[e.Block].Cone != sdp.SecondOrder) {
			assumed.Trace[e.Block] = assumed.Trace[e.Block].Add(abs(e.Value))
		}
	}
	return assumed
}

func TestAssumptionsBoundTheOtherSide(t *testing.T) {
	for seed := range 3 * len(shapes) {
		in, bits := instance(seed), precisions[seed/len(shapes)]
		list := exactly(sdp.Point{X: in.Near(number("1e-9")).X, Y: in.Near(number("-1e-9")).Y}, bits)
		list[0] = moved(list[0], number("0.999999").Mul)
		list[0].Kind, list[1].Kind = assisted, assisted
		list[1].Shifts = slices.Repeat(numbers("1e-8"), len(in.Problem.Blocks))
		b, err := prove(t, in.Problem, witnesses(list...), tightAssumptions(in))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		contains(t, b, in.Value)
		margin := number("1e-4")
		if !b.Standard.Upper.IsInf() || !b.LMI.Lower.IsInf() ||
			compare(b.Standard.Lower, in.Value.Sub(margin).Rat()) < 0 || compare(b.LMI.Upper, in.Value.Add(margin).Rat()) > 0 {
			t.Fatalf("seed %d: got %s around %v", seed, show(b, nil), in.Value)
		}
	}
}
