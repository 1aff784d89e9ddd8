package proof

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/surebound/surebound/interval"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/confirm"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/sdp"
)

// maxRelaxations is the most relaxations in a ledger.
const maxRelaxations = 8

// Ledger holds what is proved about a problem, and all that it rests on. Its numbers are costs, to be minimised.
type Ledger struct {
	check    Checker
	problem  *qop.Problem
	standard *lift.Standard
	costs    qop.Range // of all feasible points
	roundUp  func(sdp.Number) sdp.Number
	// unprepared is the limit that left standard nil. The ledger then takes points only.
	unprepared error

	point, ray []sdp.Number
	cost       sdp.Number // of the point
	entries    []*entry
	// model is the last that was built, and plain the same before it was made literal.
	model, plain *lift.Model
}

// entry is the best that is known of one relaxation.
type entry struct {
	formulation qop.Formulation
	witness     Witness
	value       qop.Range
	// room is what a claim gives away, so that a checker that rounds otherwise proves it too.
	room sdp.Number
}

// NewLedger returns a ledger with no point and no witness. With an error, which is
// that of a limit, it returns one that knows no lower bound and can take none.
func NewLedger(ctx context.Context, p *qop.Problem, check Checker) (*Ledger, error) {
	l := &Ledger{check: check, problem: p, costs: Everything(), cost: infinity, roundUp: func(x sdp.Number) sdp.Number { return x }}
	s, err := lift.Standardize(ctx, p)
	if err == nil && l.confirms() {
		var facts *confirm.Facts
		if facts, err = confirm.Standard(ctx, p, s); facts != nil {
			l.costs, l.roundUp = facts.Costs(), facts.Rounding()
		}
	} else if err == nil {
		l.costs, l.roundUp = s.CostRange(), s.Lattice().RoundUp
	}
	if l.unprepared = err; err == nil {
		l.standard = s
	}
	return l, err
}

// confirms reports whether the builders are not to be trusted.
func (l *Ledger) confirms() bool { return l.check != Checker(Rounded{}) }

// Clone returns a ledger that holds the same, and goes its own way.
func (l *Ledger) Clone() *Ledger {
	clone := *l
	clone.entries = slices.Clone(l.entries) // an entry is replaced, never changed
	return &clone
}

// AddPoint keeps a copy of x if it is the best so far. It fails unless x is feasible.
func (l *Ledger) AddPoint(x []sdp.Number) error {
	value, err := l.problem.Value(x)
	if cost := Signed(l.problem, value); err == nil && !atLeast(cost, l.cost) {
		l.point, l.cost = slices.Clone(x), cost
	}
	return err
}

// AddRay proves that the objective gets better without limit from x along d.
func (l *Ledger) AddRay(x, d []sdp.Number) error {
	err := checkRay(l.problem, x, d)
	if err == nil {
		l.point, l.ray, l.cost = slices.Clone(x), slices.Clone(d), infinity.Neg()
	}
	return err
}

// Add proves what w allows about the relaxation f, and keeps the parts of w that
// improve a bound. With an error the ledger is as it was.
func (l *Ledger) Add(ctx context.Context, f qop.Formulation, w Witness) error {
	f, err := f.Complete()
	if err = cmp.Or(l.unprepared, err); err != nil {
		return err
	}
	at := slices.IndexFunc(l.entries, func(e *entry) bool { return e.formulation == f })
	e := entry{formulation: f, value: Everything()}
	if at >= 0 {
		e = *l.entries[at]
	} else if len(l.entries) == maxRelaxations {
		return fmt.Errorf("a certificate holds at most %d relaxations", maxRelaxations)
	}
	switch lifted := len(w.Multipliers)+len(w.Signs)+len(w.Primal) > 0; {
	case f.Penalised() && f.Penalty == 0:
		err = errors.New("the formulation lacks its penalty")
	case f.Relaxation == qop.Lasserre && !lifted:
		err = l.proveMoments(ctx, &e, w)
	case f.Relaxation != qop.Lasserre && len(w.Conic) == 0:
		err = l.proveLifted(ctx, &e, w)
	default:
		err = errors.New("the witness is for another relaxation")
	}
	if err == nil && at >= 0 {
		l.entries[at] = &e
	} else if err == nil {
		l.entries = append(l.entries, &e)
	}
	return err
}

func (l *Ledger) proveLifted(ctx context.Context, e *entry, w Witness) error {
	if l.model == nil || l.model.Formulation != e.formulation {
		plain, err := lift.Build(ctx, l.standard, e.formulation)
		if err != nil {
			return err
		}
		m, err := plain.Literal(ctx)
		if err != nil {
			return err
		}
		l.model, l.plain = m, plain
	}
	if len(w.Multipliers) > 0 {
		lower, err := lowerBound(ctx, l.check, l.model, w)
		if err == nil && l.confirms() {
			err = confirm.Model(ctx, l.problem, l.plain, l.model, w.Multipliers, w.Signs)
		}
		if err != nil {
			return err
		}
		if !atLeast(e.value.Lower, lower) {
			e.value.Lower, e.witness.Multipliers, e.witness.Signs = lower, w.Multipliers, w.Signs
		}
	}
	if len(w.Primal) > 0 {
		upper, err := upperBound(ctx, l.check, l.model, w.Primal)
		if err != nil {
			return err
		}
		if !atLeast(upper, e.value.Upper) {
			e.value.Upper, e.witness.Primal = upper, w.Primal
		}
	}
	return nil
}

func (l *Ledger) proveMoments(ctx context.Context, e *entry, w Witness) error {
	m, err := lift.NewMoments(ctx, l.standard, e.formulation.Order)
	if err == nil && l.confirms() {
		err = confirm.Moments(ctx, l.problem, l.standard, m)
	}
	if err != nil {
		return err
	}
	if len(e.witness.Conic)+len(w.Conic) > maxConicProofs {
		return fmt.Errorf("a relaxation has at most %d conic proofs", maxConicProofs)
	}
	for _, proof := range w.Conic {
		d, err := l.check.Conic(ctx, m.Problem, proof)
		if err != nil {
			return err
		}
		e.value = meet(e.value, negated(d))
	}
	size := math.Abs(m.Offset.Float64())
	for _, c := range m.Constraints {
		size += math.Abs(c.RHS.Float64())
	}
	e.room, e.witness.Conic = sdp.Float(0x1p-44*size), slices.Concat(e.witness.Conic, w.Conic)
	return nil
}

// Bounds returns what the ledger claims, which is a little less than it has proved.
func (l *Ledger) Bounds() qop.Bounds {
	return l.bounds(func(e *entry) qop.Range {
		return qop.Range{Lower: shorten(e.value.Lower, e.room.Neg(), big.ToNegativeInf), Upper: shorten(e.value.Upper, e.room, big.ToPositiveInf)}
	})
}

// bounds combines the findings. Each relaxation's value is at most the optimum,
// which is a cost and is at most that of the point. If the optimum is above
// every cost, nothing is feasible.
func (l *Ledger) bounds(valueOf func(*entry) qop.Range) qop.Bounds {
	p := l.problem
	b := qop.Bounds{Maximize: p.Statement().Maximize, Point: slices.Clone(l.point), Fixings: p.Fixings()}
	b.Optimum = qop.Range{Lower: l.costs.Lower, Upper: l.cost}
	for _, e := range l.entries {
		value := meet(valueOf(e), qop.Range{Lower: infinity.Neg(), Upper: l.cost})
		b.Relaxations = append(b.Relaxations, qop.Relaxed{Formulation: e.formulation, Range: value})
		b.Optimum = meet(b.Optimum, qop.Range{Lower: value.Lower, Upper: infinity})
	}
	slices.SortStableFunc(b.Relaxations, func(r, s qop.Relaxed) int { return compare(s.Lower, r.Lower) })
	if b.Optimum.Lower = l.roundUp(b.Optimum.Lower); l.standard != nil && l.standard.Infeasible || !atLeast(l.costs.Upper, b.Optimum.Lower) {
		b.Optimum.Lower = infinity
	}
	if b.Maximize {
		b.Optimum = negated(b.Optimum)
		for k, r := range b.Relaxations {
			b.Relaxations[k].Range = negated(r.Range)
		}
	}
	return b
}

// shorten returns x + room, rounded to 13 digits.
func shorten(x, room sdp.Number, mode big.RoundingMode) sdp.Number {
	if !x.Finite() {
		return x
	}
	format := interval.FormatDown
	if mode == big.ToPositiveInf {
		format = interval.FormatUp
	}
	x = x.Add(room)
	if short, err := sdp.ParseNumber(format(new(big.Float).SetPrec(128).SetMode(mode).SetRat(x.Rat()), 13)); err == nil {
		return short
	}
	return x
}

// Everything is the range that says nothing.
func Everything() qop.Range { return qop.Range{Lower: infinity.Neg(), Upper: infinity} }

// atLeast reports whether x ≥ y, for exact numbers or infinities.
func atLeast(x, y sdp.Number) bool { return qop.Range{Lower: x}.Reaches(y) }

func compare(x, y sdp.Number) int {
	switch {
	case !atLeast(x, y):
		return -1
	case !atLeast(y, x):
		return 1
	}
	return 0
}

func negated(r qop.Range) qop.Range { return qop.Range{Lower: r.Upper.Neg(), Upper: r.Lower.Neg()} }

func meet(r, s qop.Range) qop.Range {
	return qop.Range{Lower: slices.MaxFunc([]sdp.Number{r.Lower, s.Lower}, compare), Upper: slices.MinFunc([]sdp.Number{r.Upper, s.Upper}, compare)}
}
