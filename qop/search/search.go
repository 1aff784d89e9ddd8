package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/lift"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// search is one run. Its numbers are costs: those of a maximisation are negated.
type search struct {
	options  Options
	standard *lift.Standard
	lattice  lift.Lattice
	result   Result
	random   *rand.Rand
	local    localSearch
	padm     *float64 // the y that Algorithm B found along with the penalty, or nil
	// unlifted leaves the root to the local search.
	unlifted bool
	guard    *guard // nil unless the run can be left
}

// Solve bounds p from both sides. When ctx ends it returns the best bounds that
// it can prove at once. An error means bad options, or a formulation that does not
// suit the problem or the memory. If only the jobs cannot be written, the result comes with the error.
func Solve(ctx context.Context, p *qop.Problem, options Options) (*Result, error) {
	start := time.Now()
	if options.Target != nil && !options.Target.Exact() || !(options.Tolerance >= 0) {
		return nil, errors.New("the target must be an exact number, and the tolerance not negative")
	}
	if err := options.checkTree(); err != nil {
		return nil, err
	}
	ctx, end := pace.Begin(ctx, options.MaxMemory)
	defer end()
	s, unprepared := newSearch(ctx, p, options)
	if unprepared != nil && !limit.Stopped(unprepared) {
		return nil, unprepared
	}
	if options.Start != nil {
		if err := s.result.Certificate.AddPoint(options.Start); err != nil {
			return nil, fmt.Errorf("the start is not feasible: %w", err)
		}
	}
	var err error
	switch {
	case unprepared != nil:
		err = unprepared
	case options.Cuts || options.Branch:
		err = s.runWithTree(ctx)
	case s.standard.Infeasible:
	case s.automatic() && options.Tolerance == 0 && !s.standard.AllBinary():
		err = s.runMixed(ctx)
	default:
		err = s.guarded(ctx)
	}
	if errors.Is(err, branch.ErrJobs) {
		return s.finish(start), err
	} else if limit.Stopped(err) && options.Jobs == "" {
		s.result.Stop = stopFor(ctx)
	} else if err != nil {
		return nil, err
	}
	return s.finish(start), nil
}

// heldCopies is about what a search holds throughout, in [lift.Bytes]: the statement, a
// standard form each for the finders and the prover, and the local search's copy.
const heldCopies = 4.5

// newSearch takes the grace if it must, so that even a run with no time gets the
// bounds of the variables' ranges. With an error the search has only a certificate.
func newSearch(ctx context.Context, p *qop.Problem, options Options) (s *search, err error) {
	s = &search{options: options, random: rand.New(rand.NewPCG(options.Seed, 7))}
	if err := lift.Afford(ctx, "the search", p, heldCopies); err != nil {
		return s, err
	}
	late, cancel := limit.Grace(ctx)
	defer cancel()
	if s.result.Certificate, err = relax.NewCertificateContext(late, p); err == nil {
		s.standard, err = lift.Standardize(late, p)
	}
	if err == nil {
		s.lattice = s.standard.Lattice()
	}
	return s, err
}

func (s *search) finish(start time.Time) *Result {
	r := &s.result
	r.Target, r.Prove = s.options.Target, min(r.Prove, time.Since(start)) // provers may have run side by side
	if r.Bounds = r.Certificate.Bounds(); s.automatic() && len(r.Relaxations) > 0 {
		r.Formulation = r.Relaxations[0].Formulation
	}
	if s.standard != nil && !r.Optimal() && s.costs().Lower.Float64() <= s.standard.CostRange().Lower.Float64() {
		if rows := unbounded(s.standard); rows != nil {
			r.Limitless = s.standard.Problem.Name(rows[0].Of)
		}
	}
	if s.standard != nil && s.costs().Lower.Finite() {
		r.Endless = ""
	}
	r.Find = time.Since(start) - r.Prove
	return r
}

func (s *search) automatic() bool { return s.options.Formulation == qop.Formulation{} }

func (s *search) run(ctx context.Context) (err error) {
	s.local = newLocalSearch(s)
	early, cancel := pace.Share(ctx, 4)
	s.local.improve(early, nil, s.local.firstWork())
	cancel()
	if !s.automatic() {
		if s.result.Formulation, err = s.complete(ctx, s.options.Formulation); err != nil {
			return err
		}
	}
	switch {
	case s.result.Certificate.Bounds().Unbounded():
		return nil
	case s.unlifted:
	case s.automatic():
		s.climb(ctx)
	default:
		s.result.Stop, err = s.solve(ctx, s.result.Formulation)
	}
	if err == nil && ctx.Err() == nil && !s.satisfied() {
		s.local.improve(ctx, nil, 2*s.local.firstWork())
	}
	if d, ok := s.local.(*descent); ok && !s.unlifted && len(s.standard.Quadrics) == 0 && math.IsInf(s.costs().Lower.Float64(), -1) {
		s.result.Endless = d.endless(ctx)
	}
	return err
}

// climb solves the strongest relaxation that fits. For a cost that is the same at
// 1 − x nonnegativity adds nothing, nor does it to cuts if there are no constraints. Stable sets get a faster model first, which
// seldom leaves anything to gain.
func (s *search) climb(ctx context.Context) {
	strongest := qop.Formulation{Relaxation: qop.DNN, Linear: qop.Reduced, Integrality: qop.ZC}
	plain := qop.Formulation{Relaxation: qop.DNN, Linear: qop.Reduced, Integrality: qop.ZC, Plain: true}
	rungs := []qop.Formulation{strongest, plain}
	if s.standard.FlipSymmetric() || s.options.Cuts && s.standard.AllBinary() && len(s.standard.Equations)+len(s.standard.Pairs) == 0 {
		rungs = []qop.Formulation{{Relaxation: qop.SDP, Linear: qop.Reduced, Integrality: qop.Z, Plain: true}}
	} else if _, _, stable := s.standard.StableWeight(); stable {
		if rungs = []qop.Formulation{{Relaxation: qop.DNN, Shape: qop.Theta}, strongest}; s.options.Tolerance > 0 || s.options.Warm != nil {
			rungs = rungs[:1]
		}
	}
	for _, f := range rungs {
		if s.satisfied() {
			return
		}
		stop, err := s.solve(ctx, f)
		if s.result.Stop = cmp.Or(s.result.Stop, stop); err == nil && (f.Shape == "" || stop != Finished) {
			return
		}
	}
}

// solve works on one relaxation, with the solver that suits it.
func (s *search) solve(ctx context.Context, f qop.Formulation) (Stop, error) {
	if f.Relaxation == qop.Lasserre {
		return s.solveMoments(ctx, f)
	}
	rows := float64(len(s.standard.Rows))
	if !f.Plain && f.Shape == "" && len(s.standard.Groups) == 0 {
		rows *= 2
	}
	if err := limit.Afford(ctx, "the relaxation", heldCopies*lift.Bytes(s.standard.Problem)+firstOrderMatrices*8*rows*rows); err != nil {
		return TooLarge, err
	}
	m, err := lift.Build(ctx, s.standard, f)
	if err == nil {
		err = m.CheckLiteral(ctx)
	}
	if err == nil && (f.Literal || f.Linear == qop.E0) { // the basis does not hold the equations
		m, err = m.Literal(ctx)
	}
	if limit.Stopped(err) || err == nil && ctx.Err() != nil {
		return stopFor(ctx), nil
	} else if err != nil {
		return TooLarge, err
	}
	r := newRun(s, m)
	if f.Relaxation == qop.Lagrangian {
		return r.bisect(ctx), nil
	}
	split := r.split
	if r.general() {
		split = r.splitGeneral
	} else if !m.OnFace() {
		split = r.splitPenalised
	}
	if r.suitsInteriorPoint(ctx, false) {
		if stop := r.followPath(ctx); stop != Stalled {
			return stop, nil
		}
		return split(ctx), nil
	}
	stop := split(ctx)
	if stop == Stalled && r.suitsInteriorPoint(ctx, true) {
		stop = r.followPath(ctx)
	}
	return stop, nil
}

// asCosts turns a range in the problem's sign into one of costs.
func (s *search) asCosts(r qop.Range) qop.Range {
	if s.standard.Problem.Statement().Maximize {
		return qop.Range{Lower: r.Upper.Neg(), Upper: r.Lower.Neg()}
	}
	return r
}

// costs returns what is proved of the least cost.
func (s *search) costs() qop.Range { return s.asCosts(s.result.Certificate.Bounds().Optimum) }

// own returns what is proved of a relaxation's value.
func (s *search) own(f qop.Formulation) qop.Range {
	all := s.result.Certificate.Bounds().Relaxations
	if at := slices.IndexFunc(all, func(r qop.Relaxed) bool { return r.Formulation == f }); at >= 0 {
		return s.asCosts(all[at].Range)
	}
	return proof.Everything()
}

// satisfied reports whether all that was asked for is proved.
func (s *search) satisfied() bool {
	b := s.result.Certificate.Bounds()
	switch {
	case b.Infeasible() || s.options.Target != nil && b.Reaches(*s.options.Target):
		return true
	case s.options.Tolerance > 0:
		return len(b.Relaxations) > 0 && b.Relaxations[0].Width() <= s.options.Tolerance
	}
	return b.Optimal()
}

// enough reports whether a proof of this lower bound would end the search. Closing
// the gap does so only if no relaxation was asked for by name.
func (s *search) enough(bound float64) bool {
	lower := qop.Range{Lower: s.lattice.RoundUp(sdp.Float(bound - 1e-12*math.Abs(bound)))}
	if t := s.options.Target; t != nil && lower.Reaches(proof.Signed(s.standard.Problem, *t)) {
		return true
	}
	upper := s.costs().Upper
	if !upper.Finite() {
		return lower.Lower.Float64() > s.standard.CostRange().Upper.Float64()
	}
	return s.automatic() && s.options.Tolerance == 0 && lower.Reaches(upper)
}

// prove adds a witness to the certificate, even a little after ctx has ended.
func (s *search) prove(ctx context.Context, f qop.Formulation, w relax.Witness) error {
	start := time.Now()
	defer s.publish()
	defer func() { s.result.Prove += time.Since(start) }()
	lasting, cancel := limit.Grace(ctx)
	defer cancel()
	return s.result.Certificate.Add(lasting, f, w)
}

// addPoint adds a point to the certificate, and reports whether it is feasible.
func (s *search) addPoint(x []sdp.Number) bool {
	defer s.publish()
	return s.result.Certificate.AddPoint(x) == nil
}

func (s *search) report(steps int, estimate, doubt float64) {
	if s.options.Progress != nil {
		sign := proof.Signed(s.standard.Problem, sdp.Float(1)).Float64()
		s.options.Progress(Progress{Steps: steps, Estimate: sign * estimate, Doubt: doubt, Value: sign * s.costs().Upper.Float64()})
	}
}

// stopFor returns why work was cut short. If ctx goes on, it left too little time.
func stopFor(ctx context.Context) Stop { return Stop(cmp.Or(pace.StopFor(ctx), pace.TimeLimit)) }
