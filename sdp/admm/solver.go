package admm

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/parallel"
)

const (
	// overRelaxation is the step along X − Y. The method converges for any value below 2.
	overRelaxation = 1.9
	// firstPenalty is β·trace Y at the start, over the norm of the cost that the first Z leaves.
	firstPenalty = 10
)

// ErrDiverged reports an iterate that is not finite.
var ErrDiverged = errors.New("admm: the iterate is not finite")

// Solver holds the state of the method. It is not safe for concurrent use,
// except that its rows may be read concurrently between steps.
type Solver struct {
	program Program
	*layout
	face      dense.Matrix
	blocks    []*block
	classes   *classes
	equations []equation
	cuts      []cutGroup
	unclipped []float64 // Y before its signs are imposed, while the cuts are

	// The solver works on DYD for a positive diagonal D that it adapts. Its state
	// is the one matrix W = Y + Z/β, where Z is the dual matrix and β the penalty.
	w, y []float64
	// cost is C/β, or +Inf for a zero entry; clip is −1 for an entry that may not be negative.
	cost []float64
	clip []int8
	// z is Z/β after a step, and the argument and result of the cone's projection during it.
	z []float64

	unit               float64   // of the cost
	penalty            float64   // β, in that unit
	scale, inverse     []float64 // the diagonals of D and D⁻¹, by orbit
	earlierY, earlierZ []float32 // at the last adaptation
	adaptAt            int
	sweep              sweep
	stale              bool // y and z are not those of the last step
	status             Status
	kept               dual
}

// Status describes the last step. It is an estimate, not a proof.
type Status struct {
	// Steps counts the steps so far, also those before [Solver.Load].
	Steps int
	// Value is the Lagrangian ⟨C, Y⟩ + ⟨Z, X − Y⟩, where Y and X are the points of
	// the polyhedron and of the cone. It estimates the optimum from no fixed side.
	Value float64
	// Objective is ⟨C, Y⟩.
	Objective float64
	// Residual is ‖X − Y‖/‖Y‖.
	Residual float64
	// Rank is that of X.
	Rank int
}

// New returns a solver for p. It comes to hold about eight dense matrices of p's
// order, and fewer with symmetries.
func New(p Program) (*Solver, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s := &Solver{program: p, layout: newLayout(p.Order, p.Symmetries), adaptAt: firstAdaptation, status: Status{Residual: 1}}
	if p.Face != nil {
		raw := p.Face.RawMatrix()
		s.face = dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
	}
	s.blocks = make([]*block, s.group)
	parallel.For(s.group, func(chi int) { s.blocks[chi] = newBlock(s.layout, chi, s.face) })
	s.blocks[0].useBasis(p.Basis)
	size := s.size()
	s.w, s.y, s.z, s.cost, s.clip = make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size), make([]int8, size)
	s.scale, s.inverse = slices.Repeat([]float64{1}, len(s.images)), make([]float64, len(s.images))
	var err error
	if s.classes, err = newClasses(s.layout, &p); err != nil {
		return nil, err
	}
	if err = s.start(); err != nil {
		return nil, err
	}
	s.equations = newEquations(s.layout, p.Equations)
	s.applyScale()
	return s, nil
}

// start loads the cost and the first iterate, and chooses the first penalty.
func (s *Solver) start() error {
	s.eachEntry(func(place, u, v int, factor float64) {
		cost, sign := s.program.Entry(u, v)
		s.cost[place], s.unit = factor*cost, max(s.unit, math.Abs(cost))
		if sign != Free {
			s.clip[place] = -1
		}
		if sign == Zero {
			s.cost[place] = math.Inf(1)
		}
		if s.program.Start != nil {
			primal, dual := s.program.Start(u, v)
			s.y[place], s.z[place] = factor*primal, factor*dual
		}
	})
	if !finite(s.unit) {
		return errors.New("admm: a cost is not finite")
	}
	if s.unit < 0x1p-1000 {
		s.unit = 1
	}
	var squares, trace float64
	for i, c := range s.cost {
		s.cost[i], s.z[i] = c/s.unit, s.z[i]/s.unit
		if left := s.cost[i] - s.z[i]; finite(c) {
			squares += left * left
		}
	}
	for _, a := range s.orbit {
		trace += s.y[s.index(0, a, a)] / s.factor(a, a)
	}
	if !(trace > 0) {
		trace = float64(s.program.Order)
	}
	s.penalty = max(firstPenalty*math.Sqrt(squares)/trace, 1e-9)
	if s.program.Metric != nil {
		s.adopt(s.program.Metric)
	} else if s.program.Scale != nil {
		s.adopt(&Metric{s.program.Scale, s.penalty * s.unit})
	}
	for i := range s.w {
		s.cost[i], s.z[i] = s.cost[i]/s.penalty, s.z[i]/s.penalty
		s.w[i] = s.y[i] + s.z[i]
	}
	return nil
}

// Step does one iteration. If ctx ends first it returns promptly with its error,
// though a large eigendecomposition that it has left may run on for a while. The
// solver can then still be saved, stepped or asked for its witness, but
// [Solver.DualRow] means nothing until a step has been completed.
func (s *Solver) Step(ctx context.Context) error {
	stale := s.stale
	s.stale = true
	if s.status.Steps >= s.adaptAt && !stale {
		if err := s.adapt(ctx); err != nil {
			return err
		}
	}
	// Y is the nearest point of the polyhedron, and X that of the cone to 2Y − W.
	if s.projectOnPolyhedron(); len(s.cuts) > 0 {
		s.projectOnCuts()
		s.projectOnPolyhedron()
	}
	if err := s.eachBlock(ctx, s.z, (*workspace).positivePart); err != nil {
		return err
	}
	// W moves along X − Y.
	s.advance()
	s.cool()
	s.stale = false
	return nil
}

// Status describes the last step.
func (s *Solver) Status() Status { return s.status }

// Release drops half of the solver's storage, until the next step.
func (s *Solver) Release() {
	for _, b := range s.blocks {
		b.workspace = nil
	}
}

// eachBlock restricts the matrix in data to the face, and applies f to its blocks.
func (s *Solver) eachBlock(ctx context.Context, data []float64, f func(*workspace, dense.Matrix) bool) error {
	s.transform(data)
	failures := make([]error, s.group)
	parallel.For(s.group, func(chi int) {
		failures[chi] = s.blocks[chi].apply(ctx, s.layout, data[chi*s.packed:][:s.packed], f)
	})
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	s.transform(data)
	return nil
}

// advance takes X from z, moves W along X − Y and leaves Z/β = X − (2Y − W) in z.
func (s *Solver) advance() {
	var sums [parts][4]float64
	parallel.Range(parts, len(s.w)/parts, func(first, last int) {
		for part := first; part < last; part++ {
			lo, hi := part*len(s.w)/parts, (part+1)*len(s.w)/parts
			w := s.w[lo:hi]
			cost, y, z := s.cost[lo:][:len(w)], s.y[lo:][:len(w)], s.z[lo:][:len(w)]
			var objective, coupling, residual float64
			for i, v := range y {
				gap := z[i] - v
				dual := gap + w[i] - v
				z[i], w[i] = dual, w[i]+overRelaxation*gap
				if cost[i] <= math.MaxFloat64 {
					objective += cost[i] * v
				}
				coupling, residual = coupling+dual*gap, residual+gap*gap
			}
			sums[part] = [4]float64{objective, coupling, residual, kernel.Dot(y, y)}
		}
	})
	var total [4]float64
	for _, sum := range sums {
		kernel.Axpy(1, sum[:], total[:])
	}
	beta, constant := s.penalty*s.unit, s.cutConstant()
	s.status = Status{
		Steps: s.status.Steps + 1, Objective: beta*total[0] + constant, Value: beta*(total[0]+total[1]) + constant,
		Residual: math.Sqrt(total[2] / max(total[3], 0x1p-1000)),
	}
	for _, b := range s.blocks {
		s.status.Rank += b.rank
	}
}

// PrimalRow sets dst to row a of the last Y, which is in the polyhedron but only near the cone.
func (s *Solver) PrimalRow(dst []float64, a int) { s.row(dst, s.y, a, 1, s.inverse) }

// DualRow sets dst to row a of the last dual matrix Z. After a step Z is
// positive semidefinite on the face, so the optimum is at least the minimum of
// ⟨C − Z, Y⟩ over any set that holds the feasible one.
func (s *Solver) DualRow(dst []float64, a int) { s.row(dst, s.z, a, s.penalty*s.unit, s.scale) }

// Representative returns the first index that the symmetries can map to a.
func (s *Solver) Representative(a int) int { return s.images[s.orbit[a]][0] }
