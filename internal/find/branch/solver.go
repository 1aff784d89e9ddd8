package branch

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/sdp/admm"
)

// solver works on the relaxation of a node, with its cuts.
type solver interface {
	Step(context.Context) error
	steps() int
	schedule() schedule
	// look returns about what the iterate would prove, and about where the solver is heading with the
	// cuts that it has. It keeps the iterate for dual if the first is above floor.
	look(ctx context.Context, floor float64) (bound, heading float64)
	// separate drops the cuts that have no multiplier, and adds some that the iterate violates.
	separate(context.Context) error
	// anneal is [pace.Annealer.Plan], and sweeping reports whether the bounds are poor because of it.
	anneal(needed, room float64)
	sweeping() bool
	// improve looks for good solutions near the iterate, with about the work of some steps.
	improve(ctx context.Context, steps int)
	dual(context.Context) (*dual, error)
	warm() *Warm
}

// schedule has counts of steps that suit a solver.
type schedule struct {
	// The least gaps between looks at the bound and between rounds of cuts, and what a solver with no start adds before the first.
	look, cut, cold int
	// least is for a node that stays open, and probe for a child in strong branching.
	least, probe int
	// leads says that the heading is near its limit long before the bound is.
	leads bool
}

// splitting is the [solver] for any node.
type splitting struct {
	*admm.Solver
	node     Node
	pool     *pool
	constant float64
	kept     []cut
	annealer *pace.Annealer // nil if sweeps do not suit the program
}

func newSplitting(node Node, start *Warm, p *pool, resumable bool) (*splitting, error) {
	if start != nil && start.primal == nil {
		start = nil
	}
	program, constant := node.Program(start)
	solver, err := admm.New(program)
	if err != nil {
		return nil, err
	}
	s := &splitting{Solver: solver, node: node, pool: p, constant: constant}
	if program.Totals != nil {
		s.annealer = &pace.Annealer{Patient: resumable}
	}
	return s, s.install()
}

func (s *splitting) steps() int { return s.Status().Steps }

func (s *splitting) schedule() schedule {
	return schedule{look: 6, cut: 12, cold: 20, least: 24, probe: 12}
}

func (s *splitting) anneal(needed, room float64) {
	if s.annealer != nil {
		s.annealer.Plan(s.Solver, needed, room)
	}
}

func (s *splitting) sweeping() bool { return s.Annealing() > 0 }

func (s *splitting) improve(ctx context.Context, steps int) { s.node.Improve(ctx, s.Solver, steps) }

func (s *splitting) look(_ context.Context, floor float64) (bound, heading float64) {
	cuts, status := s.active(), s.Status()
	bound = s.node.Estimate(s.Solver) + s.constant
	for _, c := range cuts {
		bound -= c.multiplier * c.constant()
	}
	if bound > floor {
		s.kept = cuts
		s.Keep()
	}
	return bound, max(status.Value, status.Objective) + s.constant
}

func (s *splitting) warm() *Warm {
	w := NewWarm(s.Solver, s.node.Variables())
	w.cuts = s.active()
	return w
}

func (s *splitting) separate(ctx context.Context) error {
	order := len(s.node.Variables())
	y := dense.New(order, order)
	parallel.Range(order, order, func(lo, hi int) {
		for a := lo; a < hi; a++ {
			s.PrimalRow(y.Row(a), a)
		}
	})
	s.pool.cuts = s.active()
	s.pool.addTriangles(ctx, y)
	return s.install()
}

// install hands the cuts to the solver.
func (s *splitting) install() error {
	stated := make([]admm.Cut, len(s.pool.cuts))
	for i, c := range s.pool.cuts {
		to, total := &stated[i], c.total()
		to.Multiplier, to.Group, to.Value = c.multiplier, s.pool.group[c.list[0].sum()], -c.constant()
		for k, x := range c.terms() {
			if x.sum() == nothing { // so are the rest
				break
			}
			if linear := (1 - total*x.sign()) / 2; linear != 0 {
				to.Terms = append(to.Terms, admm.Term{Row: int(x.sum()), Column: int(x.sum()), Coefficient: linear})
			}
			for _, y := range c.list[:k] {
				to.Terms = append(to.Terms, admm.Term{Row: int(y.sum()), Column: int(x.sum()), Coefficient: x.sign() * y.sign()})
			}
		}
	}
	return s.SetCuts(s.pool.sets, stated)
}

// active returns the cuts that have a multiplier.
func (s *splitting) active() (cuts []cut) {
	for i, multiplier := range s.Multipliers() {
		if multiplier > 0 {
			cuts = append(cuts, cut{s.pool.cuts[i].inequality, multiplier})
		}
	}
	return cuts
}

func (s *splitting) dual(ctx context.Context) (*dual, error) {
	factor, face, err := s.Witness(ctx)
	if err != nil {
		return nil, err
	}
	order, _ := factor.Dims()
	d := &dual{semidefinite: dense.New(order, order), multipliers: s.node.Multipliers(rowsOf(face)), cuts: s.kept, sets: s.pool.sets}
	r := dense.View(order, order, factor.RawMatrix().Data)
	dense.Product{TransA: true, ShapeB: dense.Upper, UpperOnly: true}.Do(d.semidefinite, r, r)
	d.semidefinite.MirrorUpper()
	return d, nil
}

func rowsOf(m *mat.Dense) (rows [][]float64) {
	for r := 0; m != nil && r < m.RawMatrix().Rows; r++ {
		rows = append(rows, m.RawRowView(r))
	}
	return rows
}
