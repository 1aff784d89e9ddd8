package lange_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/find/tune"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/internal/qaptest"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/exact"
	"github.com/surebound/surebound/verify/witness"
)

var relaxations = []qap.Relaxation{qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS}

// conditionsHold asks the exact checker.
func conditionsHold(m *lange.Model) bool {
	_, _, err := m.Check(func(p *sdp.Problem, _ sdp.Side, proof witness.Proof, assumed witness.Assumptions) (lower, upper *big.Rat, err error) {
		if len(proof.Witnesses) == 0 {
			return nil, nil, nil
		}
		b, err := exact.Prove(context.Background(), p, proof, assumed)
		return b.LMI.Lower.Rat, b.LMI.Upper.Rat, err
	}, nil)
	return err == nil
}

// checkLifts checks that every allowed permutation lifts to a feasible point, at
// a cost that is below its own by at most the spread.
func checkLifts(m *lange.Model, lift func([]int) sdp.Point) error {
	for p, cost := range qaptest.Costs(m.Instance) {
		oriented := slices.Clone(p)
		for i, k := range p {
			if m.Parameters.Swap {
				oriented[k] = i
			}
		}
		value, err := objectiveAt(m, lift(oriented))
		if err != nil {
			return fmt.Errorf("at %v: %w", p, err)
		}
		if c := sdp.Rational(cost); exceeds(value, c) || exceeds(c, value.Add(m.Spread())) {
			return fmt.Errorf("%v costs %v, and lifts to %v with the spread %v", p, c, value, m.Spread())
		}
	}
	return nil
}

// liftTest tunes a model and checks it. It reports false for an instance that the relaxation refuses.
func liftTest(t *testing.T, c qaptest.Case, name qap.Relaxation, s qap.Settings, swap bool) bool {
	t.Helper()
	p, err := tune.Parameters(t.Context(), c.Instance, name, s, swap)
	if errors.Is(err, lange.ErrAsymmetric) && name != qap.VL {
		return false
	}
	var m *lange.Model
	var lift func([]int) sdp.Point
	if err == nil {
		m, lift, err = lange.BuildWithLift(t.Context(), c.Instance, p)
	}
	if err == nil && !conditionsHold(m) {
		err = errors.New("the conditions fail")
	}
	if err == nil {
		err = checkLifts(m, lift)
	}
	if err != nil {
		t.Errorf("%s, %s with %+v, swap %v: %v", c.Name, name, s, swap, err)
	}
	return true
}

func TestLiftsAtEveryLevel(t *testing.T) {
	for k, c := range qaptest.Cases(20, 4) {
		for _, name := range relaxations {
			for level := 0; level <= 2 && c.Size() >= lange.MinSize; level++ {
				liftTest(t, c, name, qap.Level(name, level), (k+level)%2 == 1)
			}
		}
	}
}

func TestLiftsWithEveryCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range relaxations {
		for cut := qap.GilmoreLawlerCuts; cut <= qap.ShiftedNorm2Cuts; cut *= 2 {
			s := qap.Settings{Cuts: cut, Reformulation: qap.Reformulation(random.IntN(6)), Threshold: []float64{0, 0.1, 0.5, 1}[random.IntN(4)]}
			kind := qaptest.Kind(random.UintN(uint(qaptest.Fixed))) &^ (qaptest.AsymmetricA << random.IntN(2))
			if tune.Check(name, s) == nil && !liftTest(t, qaptest.Case{Name: fmt.Sprint("kind ", kind), Instance: qaptest.Random(random, 4, kind)}, name, s, random.IntN(2) == 0) {
				t.Errorf("%s refuses the kind %#b", name, kind)
			}
		}
	}
}

// structured returns an instance whose B has the given entries.
func structured(n int, b func(k, l int) int) *qap.Instance {
	q := qaptest.Random(rand.New(rand.NewPCG(3, 4)), n, 0)
	var first, second [][]sdp.Number
	for i := range n {
		first, second = append(first, nil), append(second, nil)
		for j := range n {
			first[i], second[i] = append(first[i], q.A(i, j)), append(second[i], sdp.Float(float64(b(i, j))))
		}
	}
	return qaptest.Must(qap.New(first, second, nil))
}

// Repeated and vanishing eigenvalues take the relaxations' other branches.
func TestLiftsOfDegenerateMatrices(t *testing.T) {
	for title, b := range map[string]func(k, l int) int{
		"zero":      func(int, int) int { return 0 },
		"sum":       func(k, l int) int { return k + l },
		"cut":       func(k, l int) int { return (k ^ l) & 1 },
		"Hamming":   func(k, l int) int { return (k^l)&1 + (k^l)>>1 },
		"line":      func(k, l int) int { return max(k-l, l-k) },
		"proximity": func(k, l int) int { return 3 - max(k-l, l-k) },
	} {
		for _, name := range relaxations {
			for _, level := range []int{0, 2} {
				liftTest(t, qaptest.Case{Name: title, Instance: structured(4, b)}, name, qap.Level(name, level), false)
			}
		}
	}
}

func everyCut(name qap.Relaxation) qap.Settings {
	s := qap.Level(name, 2)
	if s.Cuts = 2*qap.ShiftedNorm2Cuts - 1; tune.Check(name, s) != nil {
		s.Cuts &^= qap.PartNormCuts
	}
	return s
}

// Size 5 has two eigenvalue cuts from one end, and so tells (6.27) from its correction.
func TestLiftsWithEverySharpCut(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(5, 6)), 5, qaptest.AsymmetricB|qaptest.Linear)
	for _, name := range []qap.Relaxation{qap.ML, qap.MS} {
		p := qaptest.Must(tune.Parameters(t.Context(), q, name, qap.Level(name, 2), false))
		p.Eigen[0].Sharp, p.Eigen[1].Sharp = 5, 5
		if own := p.Eigen[0].Own; len(own) == 2 { // the identity then matches the vectors crosswise
			p.Eigen[0].Probes = [][]float64{own[1], own[0]}
		}
		m, lift, err := lange.BuildWithLift(t.Context(), q, p)
		if err != nil || !conditionsHold(m) {
			t.Fatalf("%s: the model fails: %v", name, err)
		}
		if err := checkLifts(m, lift); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLiftsWithEveryBoundOnSquares(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	for bound := range qap.ConstantBound + 1 {
		s := qap.Settings{Cuts: qap.AllSharpCuts | qap.SquareCuts, Reformulation: qap.Reformulation(bound), SquareBound: bound}
		liftTest(t, qaptest.Case{Name: "random", Instance: qaptest.Random(random, 4, qaptest.Negative)}, qap.MS, s, false)
	}
}

func TestLiftsOfTheRegularisedModel(t *testing.T) {
	for k, c := range qaptest.Cases(12, 4) {
		s := qap.Level(qap.ML, k%3)
		if s.Regularisation = 10; c.Size() >= lange.MinSize {
			liftTest(t, c, qap.ML, s, k%2 == 1)
		}
	}
}

// Two eigenvalues are far larger than the rest, and each gets a block.
func TestLiftsOfFourGroups(t *testing.T) {
	vectors := [][]int{{1, 1, -1, -1, 0, 0}, {1, 1, 1, 1, -2, -2}, {1, -1, 0, 0, 0, 0}, {0, 0, 1, -1, 0, 0}}
	q := structured(6, func(k, l int) (sum int) {
		for j, weight := range []int{50, -20, 1, 2} {
			sum += weight * vectors[j][k] * vectors[j][l]
		}
		return sum
	})
	s := qap.Settings{Reformulation: qap.MedianShift}
	if p := qaptest.Must(tune.Parameters(t.Context(), q, qap.MLX, s, false)); p.Groups != 4 || len(p.Values) != 3 {
		t.Errorf("there are %d groups, and the values %v", p.Groups, p.Values)
	}
	liftTest(t, qaptest.Case{Name: "two clusters", Instance: qaptest.Must(q.Restrict(qap.Restriction{}))}, qap.MLX, s, false)
}

// fields lists the floating-point parameters, by kind.
func fields(p *lange.Parameters) (kinds [][]*float64) {
	add := func(lists ...[]float64) {
		var kind []*float64
		for _, list := range lists {
			for i := range list {
				kind = append(kind, &list[i])
			}
		}
		if len(kind) > 0 {
			kinds = append(kinds, kind)
		}
	}
	kinds = [][]*float64{{&p.Scale}, {&p.Penalty}, {&p.Unit}}
	for _, list := range slices.Concat(p.Matrices, [][]float64{p.Shift, p.Values, p.Flows, p.Offsets, p.NormShifts[0], p.NormShifts[1], p.Defects, p.Defects[min(2, len(p.Defects)):min(3, len(p.Defects))]}) {
		add(list)
	}
	for _, factor := range p.Factors {
		add(factor...)
	}
	for _, s := range p.Sums {
		add(s.Rows)
	}
	for _, c := range []*lange.EigenCuts{&p.Eigen[0], &p.Eigen[1], &p.Squares} {
		kinds = append(kinds, []*float64{&c.Base})
		add(c.Gains)
		add(c.Own...)
		add(c.Probes...)
	}
	return kinds
}

func TestLyingParametersFailOrStayValid(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	q := qaptest.Random(random, 4, qaptest.AsymmetricA|qaptest.Negative|qaptest.Forbidden)
	accepted, refused := 0, 0
	for k, name := range append(slices.Clip(relaxations), qap.ML) {
		s := qap.Level(name, 1)
		if name == qap.MS || name == qap.VL {
			s = everyCut(name)
		} else if k == len(relaxations) {
			s.Regularisation = 10
		}
		p := qaptest.Must(tune.Parameters(t.Context(), q, name, s, false))
		for _, kind := range fields(p) {
			x := kind[random.IntN(len(kind))]
			truth := *x
			for _, lie := range []float64{truth + 1e-7*random.NormFloat64(), 1.5 * truth, -truth - 0.3, math.NaN(), 1e100} {
				*x = lie
				m, lift, err := lange.BuildWithLift(t.Context(), q, p)
				if err != nil || !conditionsHold(m) {
					refused++
					continue
				}
				if accepted++; checkLifts(m, lift) != nil {
					t.Errorf("%s with %v for %v: %v", name, lie, truth, checkLifts(m, lift))
				}
			}
			*x = truth
		}
	}
	if accepted < 100 || refused < 100 {
		t.Errorf("%d lies were accepted and %d refused", accepted, refused)
	}
}

func TestMisshapenParametersAreRefused(t *testing.T) {
	q := qaptest.Random(rand.New(rand.NewPCG(9, 10)), 5, 0)
	for title, spoil := range map[string]func(*lange.Parameters){
		"name":             func(p *lange.Parameters) { p.Relaxation = qap.DNN },
		"short shift":      func(p *lange.Parameters) { p.Shift = p.Shift[1:] },
		"no matrices":      func(p *lange.Parameters) { p.Matrices = nil },
		"extra matrix":     func(p *lange.Parameters) { p.Matrices = append(p.Matrices, p.Matrices[0]) },
		"short matrix":     func(p *lange.Parameters) { p.Matrices[0] = p.Matrices[0][1:] },
		"extra factor":     func(p *lange.Parameters) { p.Factors = append(p.Factors, nil) },
		"short column":     func(p *lange.Parameters) { p.Factors = [][][]float64{{{1}}} },
		"sign":             func(p *lange.Parameters) { p.Sign = 2 },
		"short sum":        func(p *lange.Parameters) { p.Sums[0].Rows = nil },
		"no probes":        func(p *lange.Parameters) { p.Eigen[0].Probes = nil },
		"negative gain":    func(p *lange.Parameters) { p.Eigen[0].Gains[len(p.Eigen[0].Gains)-1] = -1 },
		"short defects":    func(p *lange.Parameters) { p.Defects = []float64{1, 1, 1} },
		"short norm shift": func(p *lange.Parameters) { p.NormShifts[0] = p.NormShifts[0][1:] },
		"no own squares":   func(p *lange.Parameters) { p.Squares.Own = nil },
		"unknown bound":    func(p *lange.Parameters) { p.SquareBound = qap.ConstantBound + 1 },
		"no flows":         func(p *lange.Parameters) { p.Flows, p.Offsets = nil, nil },
	} {
		for _, name := range relaxations {
			p := qaptest.Must(tune.Parameters(t.Context(), q, name, everyCut(name), false))
			spoil(p)
			if _, err := lange.Build(t.Context(), q, p); err == nil {
				t.Errorf("%s: %s is built", title, name)
			}
		}
	}
}

func TestTwoAsymmetricMatricesAreRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	p := qaptest.Must(tune.Parameters(t.Context(), qaptest.Random(random, 4, 0), qap.MS, qap.Settings{}, false))
	if _, err := lange.Build(t.Context(), qaptest.Random(random, 4, qaptest.AsymmetricA|qaptest.AsymmetricB), p); !errors.Is(err, lange.ErrAsymmetric) {
		t.Error(err)
	}
}

func TestMostElsewhereIsTheMaximum(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for range 200 {
		q := qaptest.Random(random, 4, qaptest.Negative|qaptest.Diagonal)
		var u, v []sdp.Number
		for j := range 4 {
			u, v = append(u, q.A(0, j)), append(v, q.B(0, j))
		}
		i, k, most := random.IntN(4), random.IntN(4), math.Inf(-1)
		for p := range qaptest.Permutations(q) {
			sum := 0.0
			for j, l := range p {
				sum += u[j].Float64() * v[l].Float64()
			}
			if p[i] != k {
				most = max(most, sum)
			}
		}
		if got := lange.MostElsewhere(u, v, i, k).Float64(); got != most {
			t.Errorf("%v and %v without (%d, %d): %v, want %v", u, v, i, k, got, most)
		}
	}
}
