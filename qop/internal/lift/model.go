package lift

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/echelon"
	"github.com/surebound/surebound/sdp"
)

// MaxRows is the largest order of Y.
const MaxRows = 8200

// ErrTooLarge is wrapped by the error for a model beyond a limit.
var ErrTooLarge = errors.New("the relaxation is too large")

var errQuadrics = errors.New("quadratic equations go with the relaxations sdp and dnn")

// Sign is the constraint on one entry of Y.
type Sign uint8

// The constraints.
const (
	Free Sign = iota
	Nonnegative
	Zero
)

// Constraint says that ⟨A, Y⟩ is RHS, or at most that.
type Constraint struct {
	Entries []sdp.Entry
	AtMost  bool
	RHS     sdp.Number
}

// The constraints that every model starts with.
const (
	// Normalisation is an equation with a positive right side.
	Normalisation = iota
	// Trace bounds a weighted trace of X.
	Trace
)

// Model is the problem of minimising ⟨Objective, Y⟩ over the matrices Y = BXBᵀ, with
// X semidefinite, that have the signs and meet the constraints.
type Model struct {
	// Standard has the model's complements among its rows, equations and groups.
	Standard
	Formulation qop.Formulation
	// Basis holds the rows of B. Row Kept[c] is the unit vector c, so X is a submatrix of Y.
	Basis       []echelon.Vector
	Kept        []int
	Objective   []sdp.Entry
	Constraints []Constraint
	// Conflicts lists the pairs of rows, the lesser first, whose product is 0 at feasible points.
	Conflicts [][2]int
	// Penalty is the matrix whose λ-fold is in the objective.
	Penalty []sdp.Entry

	signs []Sign
}

// Sign returns the constraint on Y[a][b].
func (m *Model) Sign(a, b int) Sign { return m.signs[a*len(m.Rows)+b] }

func (m *Model) setSign(a, b int, sign Sign) {
	m.signs[a*len(m.Rows)+b], m.signs[b*len(m.Rows)+a] = sign, sign
}

// Bordered reports whether row 0 is kept. If not, as in the shape theta, it is zero.
func (m *Model) Bordered() bool { return m.Formulation.Shape != qop.Theta }

// OnFace reports whether the linear equations hold in every row of Y, and are not penalised or left to row 0.
func (m *Model) OnFace() bool {
	return m.Formulation.Relaxation != qop.Lagrangian && m.Formulation.Linear != qop.LinearPenalty && m.Formulation.Linear != qop.E0
}

// Build returns the model of a formulation other than Lasserre's, for a problem
// that is not known to be infeasible. The linear equations are in the basis, unless the
// formulation is literal or has e0; [Model.Literal] spells them out.
func Build(ctx context.Context, s *Standard, f qop.Formulation) (m *Model, err error) {
	if f, err = f.Complete(); err != nil {
		return nil, err
	}
	if s.Infeasible || f.Relaxation == qop.Lasserre {
		return nil, errors.New("there is no lifted model for that")
	}
	if len(s.Quadrics) > 0 && f.Relaxation == qop.Lagrangian {
		return nil, errQuadrics
	}
	m = &Model{Standard: *s, Formulation: f, Objective: s.Cost}
	if f.Shape == "" {
		m.addComplements()
	}
	if len(m.Rows) > MaxRows {
		return nil, fmt.Errorf("%w: its matrix has %d rows, and the limit is %d", ErrTooLarge, len(m.Rows), MaxRows)
	}
	if f.Simplified && len(m.Groups) == 0 {
		return nil, errors.New("simplified needs a group, or a binary variable with its complement")
	}
	if err := limit.Afford(ctx, "the relaxation's model", m.modelBytes()); err != nil {
		return nil, err
	}
	m.findConflicts()
	m.setSigns()
	if f.Shape == qop.Theta {
		err = m.theta()
	} else if err = m.border(ctx); err == nil {
		err = m.assignment()
	}
	if err != nil {
		return nil, err
	}
	m.addIntegrality()
	for _, entries := range m.Quadrics {
		m.Constraints = append(m.Constraints, Constraint{Entries: entries})
	}
	return m, m.addPenalty(ctx)
}

// addComplements adds the row reach − tₐ for each binary variable in no group, and
// for each continuous one whose upper bound no other row states.
func (m *Model) addComplements() {
	grouped := make([]bool, len(m.Rows))
	for _, a := range slices.Concat(m.Groups...) {
		grouped[a] = true
	}
	m.Rows, m.Equations, m.Groups = slices.Clip(m.Rows), slices.Clip(m.Equations), slices.Clip(m.Groups)
	for a, row := range m.Rows {
		if row.Role != Variable || !row.Reach.Finite() || row.Binary && (grouped[a] || m.Formulation.Plain) || !row.Binary && !m.capped[row.Of] {
			continue
		}
		if row.Binary {
			m.Groups = append(m.Groups, []int{a, len(m.Rows)})
		}
		m.Equations = append(m.Equations, slices.Concat(constant(row.Reach.Neg()), unit(a), unit(len(m.Rows))))
		row.Role = Complement
		m.Rows = append(m.Rows, row)
	}
}

func (m *Model) findConflicts() {
	n := len(m.Rows)
	seen := make([]bool, n*n)
	add := func(a, b int) {
		if a, b = min(a, b), max(a, b); !seen[a*n+b] {
			m.Conflicts, seen[a*n+b] = append(m.Conflicts, [2]int{a, b}), true
		}
	}
	for _, pair := range m.Pairs {
		add(pair[0], pair[1])
	}
	for _, group := range m.Groups {
		for k, a := range group {
			for _, b := range group[:k] {
				add(a, b)
			}
		}
	}
}

// setSigns makes the product of any two signed rows nonnegative or, over the
// semidefinite cone, only each row and the product of a continuous variable with
// its complement. It leaves out the diagonal, and row 0 where the diagonal implies it.
func (m *Model) setSigns() {
	f, n := m.Formulation, len(m.Rows)
	m.signs = make([]Sign, n*n)
	for a, row := range m.Rows[1:] {
		if a++; row.Signless {
			continue
		}
		if implied := f.Shape != "" || row.Binary && m.OnFace() && m.exactlyBinary(); !implied {
			m.setSign(0, a, Nonnegative)
		}
		if row.Role == Complement && !row.Binary {
			m.setSign(m.RowOf(row.Of), a, Nonnegative)
		}
		for b := 1; b < n && f.Relaxation != qop.SDP; b++ {
			if b != a && !m.Rows[b].Signless {
				m.signs[a*n+b] = Nonnegative
			}
		}
	}
	zeros := m.Pairs
	if f.Integrality == qop.C || f.Integrality == qop.ZC || f.Shape == qop.Gangster {
		zeros = m.Conflicts
	}
	for _, pair := range zeros {
		if f.Relaxation != qop.Lagrangian {
			m.setSign(pair[0], pair[1], Zero)
		}
	}
}

func (m *Model) exactlyBinary() bool {
	i := m.Formulation.Integrality
	return i == qop.Z || i == qop.C || i == qop.ZC
}

// border sets the basis, Y₀₀ = 1 and the bound on the trace.
//
// For ρ at least its reach, a kept row has (t/ρ)² ≤ 1, and the rows of a group have
// squares that sum to 1. Where integrality or the equations are only penalised, or left to row 0,
// the bound is doubled, so that it seldom binds.
func (m *Model) border(ctx context.Context) error {
	var equations []echelon.Vector
	switch h := m.firstRow(); {
	case m.OnFace() && !m.Formulation.Literal:
		equations = m.Equations
	case m.Formulation.Simplified: // Y is made from its other rows
		equations = []echelon.Vector{slices.Concat(constant(one.Neg()), h)}
	}
	system, err := echelon.Eliminate(ctx, len(m.Rows), equations)
	if err == nil {
		m.Basis, m.Kept, err = system.Basis(ctx)
	}
	if err != nil {
		return err
	}
	var trace []sdp.Entry
	total, uncounted := 0, make([]bool, len(m.Rows))
	for _, a := range m.Kept {
		if reach := m.Rows[a].Reach; reach.Finite() && reach.Interval().Mag() < 0x1p400 {
			fraction, exponent := math.Frexp(max(reach.Interval().Mag(), 0x1p-400))
			if fraction == 0.5 {
				exponent--
			}
			trace, uncounted[a] = append(trace, sdp.Entry{Row: a, Col: a, Value: sdp.Float(math.Ldexp(1, -2*exponent))}), true
		}
	}
	count := func(rows ...int) {
		if slices.ContainsFunc(rows, func(a int) bool { return uncounted[a] }) {
			total++
		}
		for _, a := range rows {
			uncounted[a] = false
		}
	}
	for _, group := range m.Groups {
		count(group...)
	}
	for _, a := range m.Kept {
		count(a)
	}
	if m.Formulation.Penalised() || !m.OnFace() {
		total *= 2
	}
	m.Constraints = []Constraint{Normalisation: {[]sdp.Entry{{Value: one}}, false, one}, Trace: {trace, true, sdp.Float(float64(total))}}
	return nil
}

// defect appends the entries of c·(Yₐₐ − Y₀ₐ).
func defect(entries []sdp.Entry, c sdp.Number, a int) []sdp.Entry {
	return append(entries, sdp.Entry{Col: a, Value: c.Mul(half).Neg()}, sdp.Entry{Row: a, Col: a, Value: c})
}

func (m *Model) addIntegrality() {
	var sum []sdp.Entry
	for a, row := range m.Rows {
		if !row.Binary || row.Role != Variable && m.Formulation.Linear != qop.E0 { // off the face a complement needs its own
			continue
		}
		switch m.Formulation.Integrality {
		case qop.Z, qop.ZC:
			m.Constraints = append(m.Constraints, Constraint{Entries: defect(nil, one, a)})
		case qop.ZSum:
			sum = defect(sum, one, a)
		case qop.BinaryPenalty:
			m.Penalty = defect(m.Penalty, sdp.Float(-2), a)
		}
	}
	for _, group := range m.Groups {
		for k := 0; k < len(group) && m.Formulation.Integrality == qop.CSum; k++ {
			for _, b := range group[:k] {
				sum = append(sum, sdp.Entry{Row: group[k], Col: b, Value: half})
			}
		}
	}
	if sum != nil {
		m.Constraints = append(m.Constraints, Constraint{Entries: sdp.Canonical(sum)})
	}
}

// addPenalty adds to the objective λ times a matrix whose product with each lift is 0.
func (m *Model) addPenalty(ctx context.Context) error {
	if !m.Formulation.Penalised() {
		return nil
	}
	if !m.OnFace() {
		sum := products{entries: m.Penalty}
		for _, k := range m.Equations {
			if err := limit.Err(ctx); err != nil {
				return err
			}
			sum.add(one, k, k)
		}
		m.Penalty = sum.entries
	}
	if m.Formulation.Relaxation == qop.Lagrangian {
		for _, pair := range m.Conflicts {
			m.Penalty = append(m.Penalty, sdp.Entry{Row: pair[0], Col: pair[1], Value: one})
		}
	}
	m.Penalty = sdp.Canonical(m.Penalty)
	objective := slices.Clone(m.Objective)
	for _, e := range m.Penalty {
		e.Value = e.Value.Mul(sdp.Float(m.Formulation.Penalty))
		objective = append(objective, e)
	}
	m.Objective = sdp.Canonical(objective)
	return nil
}
