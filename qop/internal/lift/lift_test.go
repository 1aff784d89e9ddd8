package lift_test

import (
	"testing"

	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/qop/internal/qoptest"
	"github.com/surebound/surebound/sdp"
)

var one = sdp.Float(1)

// vector returns the t of a point, and checks all that the standard form says of it.
func vector(t *testing.T, s *lift.Standard, x []sdp.Number) []sdp.Number {
	t.Helper()
	v := make([]sdp.Number, len(s.Rows))
	v[0] = one
	solve := func(k echelon.Vector, value sdp.Number) {
		last := k[len(k)-1]
		v[last.Index] = echelon.Quotient(value.Sub(k.Dot(v)), last.Value)
	}
	for j, k := range s.Values {
		if !s.Fixed(j) {
			solve(k, x[j])
		}
		if !k.Dot(v).Equal(x[j]) {
			t.Fatalf("variable %d is lost at %v", j, x)
		}
	}
	for _, k := range s.Equations {
		if s.Rows[k[len(k)-1].Index].Role > lift.Variable {
			solve(k, sdp.Number{})
		}
		if !k.Dot(v).IsZero() {
			t.Fatalf("an equation fails at %v", x)
		}
	}
	for a, row := range s.Rows {
		if !row.Signless && v[a].Sign() < 0 || !qoptest.AtLeast(row.Reach, v[a]) || row.Binary && !v[a].Mul(v[a]).Equal(v[a]) {
			t.Fatalf("row %+v is %v at %v", row, v[a], x)
		}
	}
	return v
}

func inner(entries []sdp.Entry, v []sdp.Number) (sum sdp.Number) {
	for _, e := range entries {
		if e.Block == 0 {
			sum = sum.Add(lift.Coefficient(e).Mul(v[e.Row]).Mul(v[e.Col]))
		}
	}
	return sum
}

func cost(p *qop.Problem, x []sdp.Number) sdp.Number {
	value, _ := p.Value(x)
	return proof.Signed(p, value)
}

func TestStandardFormKeepsEveryPoint(t *testing.T) {
	for _, kind := range qoptest.Kinds {
		for seed := range uint64(120) {
			p := qoptest.Random(kind, seed)
			s := standardize(t, p)
			points, _ := qoptest.Points(p)
			if s.Infeasible && points != nil {
				t.Fatalf("%s %d is called infeasible", kind, seed)
			}
			costs, lattice := s.CostRange(), s.Lattice()
			for _, x := range points {
				c := cost(p, x)
				if !inner(s.Cost, vector(t, s, x)).Equal(c) || !qoptest.AtLeast(c, costs.Lower) || !qoptest.AtLeast(costs.Upper, c) || !lattice.RoundUp(c).Equal(c) {
					t.Fatalf("%s %d: the cost %v of %v does not fit %v and %v", kind, seed, c, x, costs, lattice)
				}
			}
		}
	}
}

func TestEveryPointLifts(t *testing.T) {
	lifted := map[qop.Formulation]int{}
	for k, f := range qoptest.Formulations() {
		for _, kind := range qoptest.Kinds {
			p := qoptest.Random(kind, uint64(k))
			m, err := lift.Build(t.Context(), standardize(t, p), f)
			if err != nil {
				continue
			}
			if m, err = m.Literal(t.Context()); err != nil {
				t.Fatal(err)
			}
			exported, err := m.Conic(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if err := exported.Validate(); err != nil {
				t.Fatalf("%v, %s: %v", f, kind, err)
			}
			points, _ := qoptest.Points(p)
			for at := 0; at < len(points); at += 1 + len(points)/12 {
				if why := checkLift(m, exported, vector(t, &m.Standard, points[at]), cost(p, points[at])); why != "" {
					t.Fatalf("%v, %s %d, at %v: %s", f, kind, k, points[at], why)
				}
				lifted[f]++
			}
		}
		if lifted[f] == 0 {
			t.Errorf("%v is not tested", f)
		}
	}
}

// checkLift says what is wrong with vvᵀ, which for theta is over the sum of v.
func checkLift(m *lift.Model, exported *sdp.Problem, v []sdp.Number, cost sdp.Number) string {
	scale := one
	if !m.Bordered() {
		v[0], scale = sdp.Number{}, sdp.Number{}
		for _, x := range v {
			scale = scale.Add(x)
		}
		if scale.IsZero() {
			return ""
		}
	}
	var kept []sdp.Number
	for _, a := range m.Kept {
		kept = append(kept, v[a])
	}
	for a, row := range m.Basis {
		if !row.Dot(kept).Equal(v[a]) {
			return "it is off the face"
		}
	}
	holds := func(value, rhs sdp.Number, atMost bool) bool {
		sign := value.Sub(rhs.Mul(scale)).Sign()
		return sign == 0 || sign < 0 && atMost
	}
	for _, c := range append(m.SignConstraints(), m.Constraints...) {
		if !holds(inner(c.Entries, v), c.RHS, c.AtMost) {
			return "a constraint fails"
		}
	}
	written := v[len(v)-exported.Blocks[0].Size:]
	if m.Formulation.Linear == qop.Reduced {
		written = kept
	}
	for _, c := range exported.Constraints {
		if !holds(inner(c.Entries, written), c.RHS, len(c.Entries) > 0 && c.Entries[len(c.Entries)-1].Block == 1) {
			return "an exported constraint fails"
		}
	}
	if !holds(inner(m.Objective, v), cost, false) || !holds(inner(exported.Objective, written), cost, false) {
		return "the cost changes"
	}
	return ""
}

func TestEveryPointLiftsToMoments(t *testing.T) {
	for _, kind := range qoptest.Kinds[:len(qoptest.Kinds)-1] {
		for seed := range uint64(9) {
			p := qoptest.Random(kind, seed)
			s, order := standardize(t, p), 1+int(seed)%3
			if s.Infeasible || kind == "qap" && order == 3 {
				continue
			}
			m, err := lift.NewMoments(t.Context(), s, order)
			if err != nil || m.Validate() != nil {
				t.Fatal(kind, seed, err, m.Validate())
			}
			points, _ := qoptest.Points(p)
			for at := 0; at < len(points); at += 1 + len(points)/8 {
				if why := checkMoments(m, vector(t, s, points[at]), cost(p, points[at])); why != "" {
					t.Fatalf("%s %d at %v: %s", kind, seed, points[at], why)
				}
			}
		}
	}
}

// checkMoments says what is wrong with the moments of a point. Each block must be c·uuᵀ for signs u and c ≥ 0.
func checkMoments(m *lift.Moments, v []sdp.Number, cost sdp.Number) string {
	slack, value := sdp.NewVector(m.Blocks), m.Offset
	add := func(c sdp.Number, entries []sdp.Entry) {
		for _, e := range entries {
			at := &slack[e.Block][m.Blocks[e.Block].Index(e.Row, e.Col)]
			*at = at.Add(c.Mul(e.Value))
		}
	}
	add(one, m.Objective)
	for k, set := range m.Sets {
		y := one
		for _, a := range set {
			y = y.Mul(one.Sub(v[a]).Sub(v[a]))
		}
		add(y.Neg(), m.Constraints[k].Entries)
		value = value.Add(y.Mul(m.Constraints[k].RHS))
	}
	for k, b := range m.Blocks {
		for i, z := 0, slack[k]; i < b.Size; i++ {
			if b.Cone == sdp.Free && !z[i].IsZero() {
				return "an equation fails"
			}
			for j := i; j < b.Size && b.Cone == sdp.PSD; j++ {
				if z[0].Sign() < 0 || !z[b.Index(i, i)].Equal(z[0]) || !z[b.Index(i, j)].Mul(z[0]).Equal(z[i].Mul(z[j])) || z[0].IsZero() != z[b.Index(i, j)].IsZero() {
					return "a block is not semidefinite of rank one"
				}
			}
		}
	}
	if !value.Neg().Equal(cost) {
		return "the cost changes"
	}
	return ""
}

func standardize(t *testing.T, p *qop.Problem) *lift.Standard {
	t.Helper()
	s, err := lift.Standardize(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return s
}
