package proof

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/verify/witness"
)

// Witness is the data from which a relaxation's value is bounded. Any part may be missing.
type Witness struct {
	// Multipliers has a number for each of the model's first constraints, and Signs
	// the upper triangle of a matrix of multipliers for the entries of Y. They bound
	// the value on the side that bounds the optimum.
	Multipliers []float64
	Signs       []sdp.Entry
	// Primal is the upper triangle, by rows, of a positive multiple of a feasible X.
	Primal []sdp.Number
	// Conic holds proofs about the conic problem of Lasserre's relaxation.
	Conic []witness.Proof
}

// Part is a multiple of a symmetric matrix.
type Part struct {
	Weight  float64
	Entries []sdp.Entry
}

// Checker does the arithmetic that is not exact by itself.
type Checker interface {
	// Definite returns nil only if Bᵀ(Σ parts)B is positive semidefinite. B has the given rows and number of columns.
	Definite(ctx context.Context, basis []echelon.Vector, columns int, parts []Part) error
	// Conic returns a range that holds d*.
	Conic(ctx context.Context, p *sdp.Problem, proof witness.Proof) (qop.Range, error)
}

var (
	one      = sdp.Float(1)
	infinity = sdp.Float(math.Inf(1))
)

// lowerBound returns l such that ⟨C, Y⟩ ≥ l for every Y of the model.
//
// Let y be the multipliers, at most 0 for an inequality, and P the matrix of signs,
// which is nonnegative where Y is and zero where Y is free. If S = Bᵀ(C − Σ yᵢAᵢ − P)B is
// semidefinite, then ⟨C, Y⟩ = ⟨S, X⟩ + Σ yᵢ⟨Aᵢ, Y⟩ + ⟨P, Y⟩ ≥ Σ yᵢbᵢ.
func lowerBound(ctx context.Context, check Checker, m *lift.Model, w Witness) (bound sdp.Number, err error) {
	if len(w.Multipliers) > len(m.Constraints) {
		return bound, errors.New("there are more multipliers than constraints")
	}
	parts := []Part{{1, m.Objective}, {-1, w.Signs}}
	for i, y := range w.Multipliers {
		c := m.Constraints[i]
		if !sdp.Float(y).Finite() || c.AtMost && y > 0 {
			return bound, fmt.Errorf("multiplier %d is not finite or has the wrong sign", i+1)
		}
		if y != 0 {
			parts, bound = append(parts, Part{-y, c.Entries}), bound.Add(c.RHS.Mul(sdp.Float(y)))
		}
	}
	for k, e := range w.Signs {
		if e.Row < 0 || e.Row >= e.Col || e.Col >= len(m.Rows) || k > 0 && e.Row*len(m.Rows)+e.Col <= w.Signs[k-1].Row*len(m.Rows)+w.Signs[k-1].Col {
			return bound, errors.New("the multipliers of the signs are out of place")
		}
		if sign := m.Sign(e.Row, e.Col); !e.Value.Equal(sdp.Float(e.Value.Float64())) || sign == lift.Free || sign == lift.Nonnegative && e.Value.Sign() < 0 {
			return bound, fmt.Errorf("the multiplier of entry (%d, %d) is not allowed", e.Row, e.Col)
		}
	}
	return bound, check.Definite(ctx, m.Basis, len(m.Kept), parts)
}

// upperBound returns the objective at a feasible Y of the model, which is BXBᵀ
// over the positive number that makes the first constraint hold. All else that
// is linear is checked exactly.
func upperBound(ctx context.Context, check Checker, m *lift.Model, primal []sdp.Number) (bound sdp.Number, err error) {
	order := len(m.Kept)
	if len(primal) != order*(order+1)/2 {
		return bound, errors.New("the primal matrix does not fit the model")
	}
	if err := limit.Afford(ctx, "a proof", 48*float64(len(m.Rows)*len(m.Rows)+order*order)); err != nil {
		return bound, err
	}
	x, entries, identity := square(order, order), make([]sdp.Entry, 0, len(primal)), make([]echelon.Vector, order)
	for i := range order {
		identity[i] = echelon.Vector{{Index: i, Value: one}}
		for j := i; j < order; j++ {
			v := primal[len(entries)]
			if !v.Exact() {
				return bound, errors.New("the primal matrix is not exact")
			}
			x[i][j], x[j][i], entries = v, v, append(entries, sdp.Entry{Row: i, Col: j, Value: v})
		}
	}
	y, err := expand(ctx, m, x)
	if err != nil {
		return bound, err
	}
	product := func(entries []sdp.Entry) (sum sdp.Number) {
		for _, e := range entries {
			sum = sum.Add(lift.Coefficient(e).Mul(y[e.Row][e.Col]))
		}
		return sum
	}
	first := m.Constraints[lift.Normalisation]
	multiple := echelon.Quotient(product(first.Entries), first.RHS)
	if multiple.Sign() <= 0 {
		return bound, errors.New("the primal matrix cannot be normalised")
	}
	for i, c := range m.Constraints {
		if sign := product(c.Entries).Sub(c.RHS.Mul(multiple)).Sign(); sign > 0 || sign < 0 && !c.AtMost {
			return bound, fmt.Errorf("the primal matrix breaks constraint %d", i+1)
		}
	}
	return echelon.Quotient(product(m.Objective), multiple), check.Definite(ctx, identity, order, []Part{{1, entries}})
}

// expand returns the upper triangle of Y = BXBᵀ, unless an entry has the wrong sign.
func expand(ctx context.Context, m *lift.Model, x [][]sdp.Number) ([][]sdp.Number, error) {
	y, row := square(len(m.Rows), len(m.Rows)), make([]sdp.Number, len(x))
	for a := range y {
		for c := range row {
			row[c] = m.Basis[a].Dot(x[c])
		}
		for b := a; b < len(y); b++ {
			y[a][b] = m.Basis[b].Dot(row)
			if sign := m.Sign(a, b); sign == lift.Zero && !y[a][b].IsZero() || sign == lift.Nonnegative && y[a][b].Sign() < 0 {
				return nil, fmt.Errorf("entry (%d, %d) of the primal matrix has the wrong sign", a, b)
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return y, nil
}

func square(rows, columns int) [][]sdp.Number {
	m := make([][]sdp.Number, rows)
	for i := range m {
		m[i] = make([]sdp.Number, columns)
	}
	return m
}

// checkRay returns nil only if x + τd is feasible for all τ ≥ 0, and its cost falls without limit.
//
// Feasibility at τ = 0, 1 and 2 keeps d off the binary variables and the
// equations, and keeps the pairs complementary and the quadratic equations true; the inequalities need d itself.
// The cost is a parabola in τ, which those three values determine.
func checkRay(p *qop.Problem, x, d []sdp.Number) error {
	s := p.Statement()
	if len(d) != len(s.Variables) || len(x) != len(d) {
		return errors.New("the ray does not fit the problem")
	}
	var cost [3]sdp.Number
	for step := range cost {
		moved := make([]sdp.Number, len(x))
		for j := range x {
			moved[j] = x[j].Add(d[j].Mul(sdp.Float(float64(step))))
		}
		value, err := p.Value(moved)
		if cost[step] = Signed(p, value); err != nil {
			return fmt.Errorf("along the ray, %w", err)
		}
	}
	for j, v := range s.Variables {
		if v.Domain != qop.Free && d[j].Sign() < 0 {
			return fmt.Errorf("the ray leaves the domain of %s", p.Name(j))
		}
	}
	for k, row := range s.Constraints {
		var slope sdp.Number
		for _, t := range row.Terms {
			slope = slope.Add(t.Value.Mul(d[t.Variable]))
		}
		if slope.Sign() > 0 && row.Relation != qop.AtLeast || slope.Sign() < 0 && row.Relation != qop.AtMost {
			return fmt.Errorf("the ray leaves constraint %d", k+1)
		}
	}
	first, second := cost[1].Sub(cost[0]), cost[2].Sub(cost[1])
	if bend := second.Sub(first).Sign(); bend > 0 || bend == 0 && first.Sign() >= 0 {
		return errors.New("the objective is bounded along the ray")
	}
	return nil
}

// Signed turns a value of p's objective into a cost, or a cost into a value.
func Signed(p *qop.Problem, x sdp.Number) sdp.Number {
	if p.Statement().Maximize {
		return x.Neg()
	}
	return x
}
