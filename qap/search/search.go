package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/find/tune"
	"github.com/surebound/surebound/qap/internal/lange"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp"
)

// earlyEnd is the most by which the work is planned to end before the deadline.
const earlyEnd = 300 * time.Millisecond

// search is the state of one call of [Solve].
type search struct {
	q           *qap.Instance
	options     Options
	clock       *clock
	tabu        *tabu
	certificate *relax.Certificate
	certified   []int // the permutation that the certificate saw last
	result      Result
	brancher    *brancher // nil without cuts and branching
}

func newSearch(q *qap.Instance, options Options) *search {
	return &search{q: q, options: options, certificate: relax.NewCertificate(q)}
}

// Solve proves bounds on the optimum of q. It plans its work to end by the
// deadline of ctx. If ctx is cancelled, it proves the best bound that it has
// found, and returns that with no error. If only the jobs cannot be written, the result
// comes with the error.
func Solve(ctx context.Context, q *qap.Instance, options Options) (*Result, error) {
	start := time.Now()
	if err := options.check(); err != nil {
		return nil, err
	}
	ctx, end := pace.Begin(ctx, options.MaxMemory)
	defer end()
	if deadline, ok := ctx.Deadline(); ok { // leave time for the last step of whatever is running
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, deadline.Add(-min(deadline.Sub(start)/40, earlyEnd)))
		defer cancel()
	}
	s := newSearch(q, options)
	if options.Cuts || options.Branch {
		if err := s.runWithTree(ctx); errors.Is(err, branch.ErrJobs) {
			return s.finish(start), err
		} else if err != nil {
			return nil, err
		}
	} else if q.Feasible() {
		if err := s.run(ctx); err != nil {
			return nil, err
		}
	}
	return s.finish(start), nil
}

func (s *search) finish(start time.Time) *Result {
	r, options := &s.result, s.options
	r.Bounds, r.Certificate, r.Target = s.certificate.Bounds(), s.certificate, options.Target
	if _, ok := r.Relaxations[options.Relaxation]; ok {
		r.Relaxation = options.Relaxation
	} else {
		r.Relaxation = r.Strongest()
	}
	r.Prove = min(r.Prove, time.Since(start)) // provers may have run side by side
	r.Find = time.Since(start) - r.Prove
	return r
}

var relaxations = []qap.Relaxation{qap.GilmoreLawler, qap.Eigenvalue, qap.DNN}

func (o *Options) check() error {
	switch {
	case o.Relaxation != "" && !slices.Contains(relaxations, o.Relaxation) && !lange.Has(o.Relaxation):
		return fmt.Errorf("the relaxation %q is unknown", o.Relaxation)
	case o.Target != nil && !o.Target.Exact():
		return errors.New("the target is not an exact, finite number")
	case !(o.Tolerance >= 0):
		return errors.New("the tolerance is negative or not a number")
	case o.Settings != qap.Settings{} && !lange.Has(o.Relaxation):
		return errors.New("the settings apply to Lange's relaxations only")
	}
	return errors.Join(tune.Check(o.Relaxation, o.Settings), o.checkTree())
}

func (s *search) run(ctx context.Context) error {
	s.clock, s.tabu = newClock(ctx), newTabu(newRounded(s.q), s.options.Seed)
	s.q.RoundUp(sdp.Number{}) // its first call is slow, and should not come after the deadline
	saved, err := readCheckpoint(s.options.Checkpoint, s.q, nil)
	if err != nil {
		return err
	}
	for _, p := range [][]int{s.options.Start, saved, s.certificate.Bounds().Permutation} {
		if p == nil {
			continue
		}
		if err := s.certificate.AddPermutation(p); err != nil {
			return err
		}
		s.tabu.offer(p)
	}
	switch s.options.Relaxation {
	case qap.GilmoreLawler:
		s.proveCheap(ctx, relax.GilmoreLawler{})
	case qap.Eigenvalue:
		s.proveCheap(ctx, relax.Eigenvalue{})
	case qap.VL, qap.ES, qap.ESC, qap.ML, qap.MLX, qap.MS, qap.IIMS:
		if s.result.Stop, err = s.proveLange(ctx); err != nil {
			return err
		}
	default:
		if s.result.Stop, err = s.proveStrongest(ctx); err != nil {
			return err
		}
	}
	// The tabu search gets the rest of its steps, unless nobody is waiting for them.
	steps := s.tabuSteps()
	if s.treeFollows(ctx) { // it gets most of the time
		steps = int(min(float64(steps), float64(s.tabu.steps)+s.clock.left()/10/s.clock.predict(tabuWork(s.q.Size()))))
	}
	switch lower := s.certificate.Bounds().Optimum.Lower; {
	case s.options.TabuSteps > 0:
	case s.reachesTarget(lower):
		steps = min(steps, runLength*s.q.Size())
	case s.options.Relaxation == "" && s.options.Target == nil && s.result.Steps == 0 && s.result.Stop != Finished && !s.clock.deadline.IsZero() && s.brancher == nil:
		steps = math.MaxInt // the solver is out of reach, so nothing else has a use for the time
	}
	if s.improve(ctx, nil, steps-s.tabu.steps); len(s.certificate.Bounds().Relaxations) == 0 {
		s.result.Stop = stopFor(ctx)
	}
	return nil
}

// tabuSteps returns the least number of steps that the tabu search should get.
func (s *search) tabuSteps() int {
	if s.options.TabuSteps > 0 {
		return s.options.TabuSteps
	}
	const mostWork = 1e11 // a few seconds
	n := float64(s.q.Size())
	return int(max(min(100*n*n, mostWork/tabuWork(s.q.Size())), 2*n))
}

// proveStrongest proves the cheap bounds, which also stand in if the solver is
// cut short, and then the doubly nonnegative one.
func (s *search) proveStrongest(ctx context.Context) (Stop, error) {
	asked, n := s.options.Relaxation == qap.DNN, s.q.Size()
	steps := leastSteps
	if asked || s.options.Checkpoint != "" { // a few steps add to those of other runs
		steps = 1
	}
	group, stop, err := s.planDNN(ctx, steps)
	if asked && err != nil {
		return stop, err
	}
	if s.proveCheap(ctx, relax.GilmoreLawler{}); s.clock.fits(eigenvalueWork(n)) {
		s.proveCheap(ctx, relax.Eigenvalue{})
	}
	if stop != Finished || ctx.Err() != nil || s.brancher != nil && s.brancher.resumed {
		return cmp.Or(stopFor(ctx), stop), nil
	}
	// If the solver is likely to use up the time, the tabu search takes its share first.
	const usualSteps, share = 300, 0.06
	first := runLength * n
	if !s.clock.fits(usualSteps * group.footprint().stepWork(n*n)) {
		first = int(share * s.clock.left() / s.clock.predict(tabuWork(n)))
	}
	if s.improve(ctx, s.tabu.best, min(first, s.tabuSteps())); !asked && s.satisfied() {
		return Finished, nil
	}
	return s.solveDNN(ctx, group)
}

func stopFor(ctx context.Context) Stop { return Stop(pace.StopFor(ctx)) }

// improve runs the tabu search, and hands its best permutation to the certificate.
func (s *search) improve(ctx context.Context, start []int, steps int) {
	s.tabu.search(ctx, start, steps, s.certificate.Bounds().Optimum.Lower.Float64())
	if !slices.Equal(s.tabu.best, s.certified) {
		began := time.Now()
		s.certified = s.tabu.best
		_ = s.certificate.AddPermutation(s.certified) // the search makes only allowed ones
		s.result.Prove += time.Since(began)
	}
}

func (s *search) prove(ctx context.Context, w relax.Witness) error {
	start := time.Now()
	err := s.certificate.Add(ctx, w)
	s.result.Prove += time.Since(start)
	return err
}

// proveCheap proves a bound that needs no solver, unless that takes long after ctx has ended.
func (s *search) proveCheap(ctx context.Context, w relax.Witness) {
	lasting, cancel := limit.Grace(ctx)
	defer cancel()
	_ = s.prove(lasting, w) // if it fails, the bounds stay as they are
}

func (s *search) reachesTarget(lower sdp.Number) bool {
	return s.options.Target != nil && record.AtLeast(lower, *s.options.Target)
}

// satisfied reports whether what was asked for is proved.
func (s *search) satisfied() bool {
	b := s.certificate.Bounds()
	if s.reachesTarget(b.Optimum.Lower) {
		return true
	}
	if s.options.Tolerance > 0 {
		r, ok := b.Relaxations[qap.DNN]
		return ok && r.Width() <= s.options.Tolerance
	}
	return b.Optimal()
}
