package branch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp/admm"
)

// spheres is the [solver] for a [Binary] node. In the signs σ₀ = 1 and σₐ = 2tₐ − 1 the relaxation is
// over X = VVᵀ, where each row of V is a short unit vector. A step descends on the augmented
// Lagrangian of the cuts, and then moves their multipliers. It needs no eigenvectors.
type spheres struct {
	node   Binary
	pool   *pool
	random *rand.Rand
	// The cost is unit·⟨cost, X⟩ + constant. Only the upper triangle of cost is set, without its diagonal.
	cost           dense.Matrix
	unit, constant float64
	count          int

	// A cut says that its offset, plus its entries of X with their signs, is nonnegative. That is four times its value.
	rows    []cutRow
	entries []signedEntry

	v dense.Matrix
	// At the last V: X, the cost less the cuts, that times V, the part of each of its rows along V, and the value.
	x, slack, product dense.Matrix
	along             []float64
	value             float64
	memory            memory

	kept struct {
		slack dense.Matrix
		cuts  []cut
	}
}

const (
	// rankStep is by how many columns V grows. It suits the kernels' tiles.
	rankStep = 24
	// penalty is that of a triangle inequality, in the unit of the cost.
	penalty = 3
	// A step evaluates the Lagrangian about stepCalls times.
	stepCalls = 15
)

type cutRow struct {
	end                     int
	offset, penalty         float64
	multiplier, multiplying float64 // the second is what the last V makes of the first
}

type signedEntry struct {
	place int32
	sign  float32
}

func newSpheres(node Binary, start *Warm, p *pool) *spheres {
	q := node.Cost()
	n := q.Rows
	rank := min(n, 2*rankStep)
	if start != nil && start.vectors != nil {
		rank = min(n, len(start.vectors)/len(start.Variables))
	}
	s := &spheres{
		node: node, pool: p, random: rand.New(rand.NewPCG(uint64(n), uint64(len(p.cuts)))), cost: dense.New(n, n), constant: q.At(0, 0),
		v: dense.New(n, rank), x: dense.New(n, n), slack: dense.New(n, n), product: dense.New(n, rank), along: make([]float64, n),
	}
	for a := 1; a < n; a++ {
		linear := q.At(0, a) + q.At(a, a)/2
		s.cost.Row(0)[a] += linear / 2
		s.constant += linear
		for b := a + 1; b < n; b++ {
			x := q.At(a, b) / 4
			s.cost.Set(a, b, x)
			s.cost.Row(0)[a] += x
			s.cost.Row(0)[b] += x
			s.constant += 2 * x
		}
	}
	if s.unit = floats.Norm(s.cost.Data, 2) / float64(n); !(s.unit > 1e-290) {
		s.unit = 1
	}
	floats.Scale(1/s.unit, s.cost.Data)
	s.begin(start)
	s.install()
	return s
}

// begin takes the vectors of a start, or random ones. Those of the variables that were fixed since join row 0.
func (s *spheres) begin(start *Warm) {
	var rows []int
	if start != nil && start.vectors != nil {
		rows = start.Rows(s.node.Variables())
	}
	if rows != nil {
		rank := len(start.vectors) / len(start.Variables)
		add := func(to []float64, row int, sign float64) {
			for i := range min(rank, len(to)) {
				to[i] += sign * float64(start.vectors[row*rank+i])
			}
		}
		for a, row := range rows {
			add(s.v.Row(a), row, 1)
		}
		for row, v := range start.Variables {
			if !slices.Contains(rows, row) {
				add(s.v.Row(0), row, map[bool]float64{true: 1, false: -1}[s.node.Used(v)])
			}
		}
	}
	s.shake(0.01)
}

// shake lets V leave a subspace into which it has sunk.
func (s *spheres) shake(size float64) {
	for i := range s.v.Data {
		s.v.Data[i] += size * (s.random.Float64() - 0.5)
	}
	normalize(s.v)
}

// widen adds columns to V if it uses all that it has, since the rank may then hold it back.
func (s *spheres) widen() {
	n, rank := s.v.Rows, s.v.Cols
	gram := dense.New(rank, rank)
	dense.Gram(gram, s.v)
	for i := range rank {
		gram.Row(i)[i] -= 0.002 * float64(n) / float64(rank)
	}
	if rank == n || len(s.rows) == 0 || !dense.Cholesky(gram) {
		return
	}
	wider := dense.New(n, min(n, rank+rankStep))
	wider.Slice(0, 0, n, rank).Copy(s.v)
	s.v, s.product, s.memory = wider, dense.New(n, wider.Cols), memory{}
	s.shake(0.03)
}

func normalize(v dense.Matrix) {
	for a := range v.Rows {
		row := v.Row(a)
		floats.Scale(1/math.Sqrt(kernel.Dot(row, row)), row)
	}
}

// signed returns the row of a term's sum, and the sign with which its σ counts.
func (s *spheres) signed(t term) (row int, sign float64) {
	if t.sum() == nothing {
		return 0, -t.sign()
	}
	return s.pool.sets[t.sum()][0], t.sign()
}

// install states the pool's cuts in the entries of X.
func (s *spheres) install() {
	slices.SortStableFunc(s.pool.cuts, func(a, b cut) int { return int(a.count - b.count) }) // loops of one length run faster
	s.rows, s.entries = s.rows[:0], s.entries[:0]
	for _, c := range s.pool.cuts {
		row, first := cutRow{offset: float64(c.count-1) / 2, multiplier: c.multiplier / (4 * s.unit)}, len(s.entries)
		for i, x := range c.terms() {
			a, sign := s.signed(x)
			for _, y := range c.list[:i] {
				if b, other := s.signed(y); a == b {
					row.offset += sign * other
				} else {
					s.entries = append(s.entries, signedEntry{int32(min(a, b)*s.x.Cols + max(a, b)), float32(sign * other)})
				}
			}
		}
		row.end, row.penalty = len(s.entries), penalty*math.Sqrt(3/float64(len(s.entries)-first))
		s.rows = append(s.rows, row)
	}
}

// evaluate returns the augmented Lagrangian at V, and sets its gradient along the spheres.
func (s *spheres) evaluate(v, gradient dense.Matrix) float64 {
	copy(s.slack.Data, s.cost.Data)
	if len(s.rows) > 0 {
		dense.Product{TransB: true, UpperOnly: true}.Do(s.x, v, v)
	}
	x, slack, first, value := s.x.Data, s.slack.Data, 0, 0.0
	for i := range s.rows {
		row := &s.rows[i]
		entries, room := s.entries[first:row.end], row.offset
		for _, e := range entries {
			room += float64(e.sign) * x[e.place]
		}
		m := row.multiplier - row.penalty*room
		if first = row.end; m > 0 {
			for _, e := range entries {
				slack[e.place] -= m / 2 * float64(e.sign)
			}
			value += m * (room - row.offset)
		} else {
			m = 0
		}
		row.multiplying = m
		value += (m*m - row.multiplier*row.multiplier) / (2 * row.penalty)
	}
	s.slack.MirrorUpper()
	dense.Mul(s.product, s.slack, v)
	copy(gradient.Data, s.product.Data)
	for a := range v.Rows {
		s.along[a] = kernel.Dot(s.product.Row(a), v.Row(a))
		kernel.Axpy(-s.along[a], v.Row(a), gradient.Row(a))
		value += s.along[a]
	}
	return value / 2 // the gradient is that of half the cost
}

// Step descends, and moves the multipliers.
func (s *spheres) Step(ctx context.Context) error {
	if s.memory.forget(); s.count > 0 && s.count%2 == 0 {
		s.widen()
	}
	value, err := s.memory.descend(ctx, s.v, s.weights(), stepCalls, s.evaluate)
	if err != nil {
		return err
	} else if math.IsNaN(value) || math.IsInf(value, 0) {
		return admm.ErrDiverged
	}
	s.count, s.value = s.count+1, 2*value
	for i := range s.rows {
		s.rows[i].multiplier = s.rows[i].multiplying
		s.pool.cuts[i].multiplier = 4 * s.unit * s.rows[i].multiplier
	}
	return nil
}

// weights returns about the inverse curvature for each row of V.
func (s *spheres) weights() []float64 {
	weights := make([]float64, s.v.Rows)
	for a, y := range s.along {
		weights[a] = math.Abs(y)
	}
	for i, c := range s.pool.cuts {
		for _, x := range c.terms() {
			if a, _ := s.signed(x); c.multiplier > 0 {
				weights[a] += 0.05 * s.rows[i].penalty
			}
		}
	}
	mean := floats.Sum(weights)/float64(len(weights))/4 + 1
	for a, w := range weights {
		weights[a] = 1 / (w + mean)
	}
	return weights
}

func (s *spheres) steps() int { return s.count }

func (s *spheres) anneal(_, _ float64) {}
func (s *spheres) sweeping() bool      { return false }

func (s *spheres) schedule() schedule {
	return schedule{look: 2, cut: 2, least: 8, probe: 2, leads: true}
}

// look uses ⟨S, X⟩ ≥ Σ yₐ + n·λmin(S − Diag y), for the cost less the cuts.
func (s *spheres) look(ctx context.Context, floor float64) (bound, heading float64) {
	n, z := s.v.Rows, s.slack.Clone()
	for a, y := range s.along {
		z.Set(a, a, -y)
	}
	values := make([]float64, n)
	if ok, err := limit.Await(ctx, func() bool { return dense.Eigenvalues(values, z.Clone()) }); err != nil || !ok {
		return math.Inf(-1), math.Inf(-1)
	}
	bound = floats.Sum(s.along) + float64(n)*values[0]
	for _, row := range s.rows {
		bound -= row.multiplier * row.offset
	}
	if bound = s.unit*bound + s.constant; bound > floor {
		for a := range n {
			z.Row(a)[a] -= values[0]
		}
		s.kept.slack, s.kept.cuts = z, s.active()
	}
	return bound, s.unit*s.value + s.constant
}

func (s *spheres) active() []cut {
	return slices.DeleteFunc(slices.Clone(s.pool.cuts), func(c cut) bool { return !(c.multiplier > 0) })
}

// dual writes σᵀZσ in t.
func (s *spheres) dual(context.Context) (*dual, error) {
	z := s.kept.slack.Clone()
	floats.Scale(4*s.unit, z.Data)
	corner := 0.0
	for a := range z.Rows {
		sum := (2*z.At(a, 0) - floats.Sum(z.Row(a))) / 2 // row a times the σ of t = (1, 0, …), over 2
		if a == 0 {
			corner += sum / 2
		} else {
			corner -= sum / 2
			z.Set(a, 0, sum)
		}
	}
	for a := range z.Rows {
		z.Set(0, a, z.At(a, 0))
	}
	z.Set(0, 0, corner)
	return &dual{semidefinite: z, cuts: s.kept.cuts, sets: s.pool.sets, fine: len(s.kept.cuts) > 0}, nil
}

func (s *spheres) warm() *Warm {
	w := &Warm{Variables: s.node.Variables(), Metric: admm.Metric{Penalty: penalty}, vectors: make([]float32, len(s.v.Data)), cuts: s.active()}
	for i, x := range s.v.Data {
		w.vectors[i] = float32(x)
	}
	return w
}

// improve rounds by a random hyperplane, which leans towards row 0.
func (s *spheres) improve(ctx context.Context, steps int) {
	normal, t := slices.Clone(s.v.Row(0)), make([]float64, s.v.Rows)
	for i := range normal {
		normal[i] += s.random.NormFloat64() / 2
	}
	for a := range t {
		if kernel.Dot(normal, s.v.Row(a))*kernel.Dot(normal, s.v.Row(0)) >= 0 {
			t[a] = 1
		}
	}
	s.node.ImproveFrom(ctx, t, 0.5*float64(steps*len(t)*len(t)))
}
