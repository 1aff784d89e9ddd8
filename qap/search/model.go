package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/lap"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp/admm"
)

// model is the doubly nonnegative relaxation in the solver's hands.
type model struct {
	*rounded
	*admm.Solver
	pairs []qap.Pair
}

func newModel(f *rounded, pairs []qap.Pair, group symmetries) (*model, error) {
	m := &model{rounded: f, pairs: pairs}
	var err error
	m.Solver, err = admm.New(m.program(group.onPairs(f.n, pairs)))
	return m, err
}

func (m *model) program(symmetries [][]int) admm.Program {
	a, b := centre(m.a), centre(m.b)
	p := admm.Program{Order: len(m.pairs), Entry: m.entry, Face: m.face(), Symmetries: symmetries, Start: m.start(a, b)}
	p.Totals, p.Class = m.classes(b.spikiness() > a.spikiness())
	return p
}

func (m *model) entry(row, column int) (float64, admm.Sign) {
	switch u, v := m.pairs[row], m.pairs[column]; {
	case u == v:
		return m.linear.At(u.Facility, u.Location), admm.Nonnegative
	case u.Conflicts(v):
		return 0, admm.Zero
	default:
		return kronecker(m.a, m.b, u, v), admm.Nonnegative
	}
}

// face says that each row and each column of an assignment has the mean sum.
func (m *model) face() *mat.Dense {
	face := mat.NewDense(2*m.n, len(m.pairs), slices.Repeat([]float64{-1 / float64(m.n)}, 2*m.n*len(m.pairs)))
	for column, u := range m.pairs {
		face.Set(u.Facility, column, 1-1/float64(m.n))
		face.Set(m.n+u.Location, column, 1-1/float64(m.n))
	}
	return face
}

// classes says that any two facilities, or any two locations, are used once.
// Either implies the other; it pays to state that of the spikier matrix.
func (m *model) classes(ofLocations bool) (totals []float64, class func(row, column int) int) {
	for j := range m.n {
		totals = append(append(totals, slices.Repeat([]float64{2}, j)...), 1)
	}
	return totals, func(row, column int) int {
		i, j := m.pairs[row].Facility, m.pairs[column].Facility
		if ofLocations {
			i, j = m.pairs[row].Location, m.pairs[column].Location
		}
		return max(i, j)*(max(i, j)+1)/2 + min(i, j)
	}
}

// start puts Y at the barycentre, and Z at the part of the cost that is constant or linear on the face.
func (m *model) start(a, b centred) func(row, column int) (primal, dual float64) {
	n := float64(m.n)
	share := n / float64(len(m.pairs))
	slope := func(u qap.Pair) float64 {
		i, k := u.Facility, u.Location
		return n * (a.rows[i]*b.rows[k] + a.columns[i]*b.columns[k] - a.mean*b.mean)
	}
	return func(row, column int) (primal, dual float64) {
		u, v := m.pairs[row], m.pairs[column]
		dual = kronecker(m.a, m.b, u, v) - kronecker(a.rest, b.rest, u, v)
		switch mean := (slope(u) + slope(v)) / 2; {
		case u == v:
			return share, dual - mean
		case u.Conflicts(v):
			return 0, dual - mean/2
		}
		return share * share * n / (n - 1), dual
	}
}

// estimate returns about what a [relax.Dual] from the current iterate would
// prove. The assignment problems behind it also suggest permutations, which are
// optimal once the bound is tight; it returns the cheapest, or nil.
func (m *model) estimate() (bound float64, suggested []int) {
	n := m.n
	values, solutions := make([]float64, len(m.pairs)), make([][]int, len(m.pairs))
	parallel.Range(len(m.pairs), 10*len(m.pairs), func(lo, hi int) {
		solver, dual, terms := lap.New(n), make([]float64, len(m.pairs)), slices.Repeat([]float64{math.Inf(1)}, n*n)
		for row := lo; row < hi; row++ {
			if m.Representative(row) != row {
				continue
			}
			m.DualRow(dual, row)
			for column, v := range m.pairs {
				cost, sign := m.entry(row, column)
				if sign == admm.Zero {
					cost = math.Inf(1)
				}
				terms[v.Facility*n+v.Location] = cost - dual[column]
			}
			if values[row] = solver.Solve(terms); math.Abs(values[row]) < math.Inf(1) {
				solutions[row] = slices.Clone(solver.Column)
			}
		}
	})
	solver := lap.New(n)
	if bound = solver.Solve(m.square(func(row int) float64 { return values[m.Representative(row)] })); !(bound < math.Inf(1)) {
		return math.Inf(-1), nil
	}
	least := math.Inf(1)
	for _, p := range append(solutions, solver.Column) {
		if cost := m.cost(p); p != nil && cost < least {
			least, suggested = cost, p
		}
	}
	return bound, suggested
}

// square arranges a number for each pair as the costs of an assignment problem.
func (m *model) square(value func(row int) float64) []float64 {
	costs := slices.Repeat([]float64{math.Inf(1)}, m.n*m.n)
	for row, u := range m.pairs {
		costs[u.Facility*m.n+u.Location] = value(row)
	}
	return costs
}

// roundRow returns the permutation nearest to a row of Y, or nil. Row a is the
// relaxation's assignment given that pair a is used; unlike the diagonal, it
// does not average over the symmetries. pick, from 0 to 1, draws one of the
// facility's rows in proportion to their diagonal entries.
func (m *model) roundRow(facility int, pick float64) []int {
	row, weights := make([]float64, len(m.pairs)), []float64(nil)
	first := slices.IndexFunc(m.pairs, func(u qap.Pair) bool { return u.Facility == facility })
	for a := first; a < len(m.pairs) && m.pairs[a].Facility == facility; a++ {
		m.PrimalRow(row, a)
		weights = append(weights, row[a])
	}
	floats.CumSum(weights, weights)
	chosen, _ := slices.BinarySearch(weights, pick*weights[len(weights)-1])
	m.PrimalRow(row, first+min(chosen, len(weights)-1))
	solver := lap.New(m.n)
	if !(solver.Solve(m.square(func(a int) float64 { return -row[a] })) < math.Inf(1)) {
		return nil
	}
	return solver.Column
}

// dual returns the kept dual matrix as a witness. If loss is positive, the factor has only the
// bits that lose about so much of the bound, and packs into a far smaller file.
func (m *model) dual(ctx context.Context, loss float64) (*relax.Dual, error) {
	factor, multipliers, err := m.Witness(ctx)
	if err != nil {
		return nil, err
	}
	for row := range m.pairs { // fold the face's term −1/n into the facilities' multipliers
		u := multipliers.RawRowView(row)
		floats.AddConst(-floats.Sum(u)/float64(m.n), u[:m.n])
	}
	if data := factor.RawMatrix().Data; loss > 0 { // multiples of δ leave an error of δ·√(mean diagonal/6) in an entry of RᵀR
		grid := math.Exp2(math.Floor(math.Log2(loss / float64(2*m.n*m.n) / math.Sqrt(floats.Dot(data, data)/float64(6*len(m.pairs))))))
		for i := 0; i < len(data) && grid > 0 && grid < math.Inf(1); i++ {
			data[i] = math.Round(data[i]/grid)*grid + 0
		}
	}
	return &relax.Dual{Factor: factor, Multipliers: multipliers}, nil
}
