package search

import (
	"context"
	"errors"
	"io"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/internal/node"
	"github.com/surebound/surebound/qop/internal/proof"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// brancher is a problem as a [branch.Problem].
type brancher struct {
	*search
	root     *node.Root
	empty    *relax.Certificate // with no point and no witness
	engine   *branch.Search
	dearest  sdp.Number   // no point costs more
	target   *sdp.Number  // as a cost
	tangents atomic.Int64 // that left their node open
	// mutex guards the certificate and the local search.
	mutex sync.Mutex
	best  atomic.Pointer[sdp.Number]
}

func (o *Options) checkTree() error {
	if o.Checkpoint != "" && !o.Branch && !o.Cuts {
		return errors.New("a checkpoint needs cuts or branching")
	}
	return branch.Options{Branch: o.Branch, Cuts: o.Cuts, Jobs: o.Jobs, Sample: o.Sample}.Check(o.Tolerance)
}

func (s *search) newBrancher(ctx context.Context) (b *brancher, err error) {
	ctx, cancel := limit.Grace(ctx)
	defer cancel()
	p, o := s.standard.Problem, s.options
	b = &brancher{search: s, dearest: s.standard.CostRange().Upper}
	if b.root, err = node.NewRoot(ctx, p); err != nil {
		return nil, err
	}
	if b.empty, err = relax.NewCertificateContext(ctx, p); err != nil {
		return nil, err
	}
	options := branch.Options{Branch: o.Branch, Cuts: o.Cuts, Jobs: o.Jobs, Split: o.Split, Sample: o.Sample, Seed: o.Seed, Checkpoint: o.Checkpoint}
	if o.Target != nil {
		target := proof.Signed(p, *o.Target)
		options.Target, b.target = &target, &target
	}
	if o.Progress != nil {
		options.Progress = func(at branch.Status) { o.Progress(b.progressOf(at)) }
	}
	b.engine = branch.New(b, options)
	b.noteBest()
	return b, nil
}

func (b *brancher) progressOf(at branch.Status) Progress {
	sign := proof.Signed(b.standard.Problem, sdp.Float(1)).Float64()
	return Progress{Steps: b.result.Steps + at.Steps, Estimate: sign * at.Estimate, Value: sign * at.Best, Nodes: at.Nodes, Open: at.Open}
}

func (b *brancher) Prover() tree.Prover                    { return node.Prover{Root: b.root} }
func (b *brancher) Order() int                             { return b.root.Order }
func (b *brancher) Best() sdp.Number                       { return *b.best.Load() }
func (b *brancher) Sums(context.Context) []branch.SumGroup { return nil }
func (b *brancher) Header() certfile.Header                { return proof.Header(b.standard.Problem) }

func (b *brancher) RoundUp(x sdp.Number) sdp.Number {
	if x = b.root.RoundUp(b.lattice.RoundUp(x)); tree.Below(b.dearest, x) {
		return tree.Infinity(1)
	}
	return x
}

func (b *brancher) noteBest() {
	upper := b.costs().Upper
	b.best.Store(&upper)
}

// finding calls f, which may add points to the certificate.
func (b *brancher) finding(f func()) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	f()
	b.noteBest()
}

func (b *brancher) Write(w io.Writer, whole bool) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if whole {
		return b.result.Certificate.Write(w)
	}
	c := b.empty.Clone()
	if x := b.result.Certificate.Bounds().Point; x != nil {
		_ = c.AddPoint(x) // it was accepted before
	}
	return c.Write(w)
}

func (b *brancher) Import(ctx context.Context, r io.Reader) (err error) {
	b.finding(func() { err = b.result.Certificate.Import(ctx, r) })
	return err
}

func (b *brancher) Lower() sdp.Number { return b.costs().Lower }

// runWithTree is run for a search with cuts or branching.
func (s *search) runWithTree(ctx context.Context) error {
	b, err := s.newBrancher(ctx)
	if err != nil {
		return err
	}
	resumed, err := b.engine.Resume(ctx)
	if err != nil {
		return err
	}
	fits := limit.Fits(ctx, b.nodeBytes())
	switch {
	case s.standard.Infeasible || resumed:
	default:
		s.unlifted = fits && s.tangentsComeFirst()
		if err := s.runRoot(ctx, fits && b.root.Order <= quickOrder); err != nil {
			return err
		}
	}
	if s.local == nil && !s.standard.Infeasible {
		s.local = newLocalSearch(s)
	}
	b.noteBest()
	if s.result.Stop = Finished; !fits && !b.engine.Settled() {
		s.result.Stop = TooLarge
	}
	cutShort, err := b.engine.Run(ctx, fits)
	if err != nil {
		return err
	} else if cutShort {
		s.result.Stop = stopFor(ctx)
	}
	if err := b.conclude(); err != nil {
		return err
	}
	s.result.Jobs, err = b.engine.WriteJobs(s.result.Certificate.Write)
	return err
}

// runMixed is run for a problem with variables that are not binary. Where the relaxation leaves a gap, it goes
// on with a tree that does not branch: that derives the limits that variables lack, and closes a convex problem.
func (s *search) runMixed(ctx context.Context) error {
	s.unlifted = s.tangentsComeFirst()
	err := s.runTangents(ctx)
	if err == nil && s.unlifted && ctx.Err() == nil && !s.satisfied() {
		s.unlifted = false
		return s.guarded(ctx)
	}
	return err
}

func (s *search) runTangents(ctx context.Context) error {
	if err := s.runRoot(ctx, unbounded(s.standard) != nil && len(s.standard.Rows) <= quickOrder); err != nil || ctx.Err() != nil || s.local == nil || s.satisfied() {
		return err
	}
	b, err := s.newBrancher(ctx)
	if err != nil || !limit.Fits(ctx, b.nodeBytes()) {
		return nil // it is too large, and the relaxation's bound stands
	}
	cutShort, err := b.engine.Run(ctx, true)
	if err == nil {
		err = b.conclude()
	}
	if s.result.Nodes, s.result.Open = 0, 0; cutShort {
		s.result.Stop = stopFor(ctx)
	} else if s.satisfied() {
		s.result.Stop = Finished
	}
	return err
}

func (b *brancher) nodeBytes() float64 {
	return 8 * branch.NodeMatrices * math.Pow(float64(b.root.Order), 2)
}

// quickOrder is the order up to which a tree soon overtakes an unfinished relaxation.
const quickOrder = 300

// runRoot leaves most of the time to such a tree.
func (s *search) runRoot(ctx context.Context, quickTree bool) error {
	if quickTree {
		var cancel context.CancelFunc
		ctx, cancel = pace.Share(ctx, 3)
		defer cancel()
	}
	if err := s.guarded(ctx); !limit.Stopped(err) {
		return err
	}
	return nil
}

// conclude adds the tree to the certificate, and the engine's figures to the result.
func (b *brancher) conclude() error {
	at, r := b.engine.Status(), &b.result
	r.Steps, r.Nodes, r.Open, r.Prove, r.SaveError = r.Steps+at.Steps, at.Nodes, at.Open, r.Prove+at.Proving, at.SaveError
	if r.Forecast = Forecast(at.Forecast); !b.engine.Needed() {
		return nil
	}
	return r.Certificate.AddTree(b.engine.Tree())
}

// RunJob works on one of the jobs that [Solve] wrote for p, until it is finished
// or ctx ends, and keeps its progress in the same file. It returns how far the job
// is. Of the options it uses MaxMemory, Seed and Progress.
func RunJob(ctx context.Context, p *qop.Problem, path string, options Options) (Progress, error) {
	ctx, end := pace.Begin(ctx, options.MaxMemory)
	defer end()
	b, err := brancherFor(ctx, p, path, Options{Seed: options.Seed, Progress: options.Progress, Checkpoint: path})
	if err != nil {
		return Progress{}, err
	}
	if !b.standard.Infeasible {
		b.local = newLocalSearch(b.search)
	}
	at, err := b.engine.RunJob(ctx)
	return b.progressOf(at), err
}

// Merge proves the tree in a folder of jobs for p, with all that the jobs hold so
// far. It also returns a warning for each job that it leaves out.
func Merge(ctx context.Context, p *qop.Problem, folder string) (*Result, []string, error) {
	start := time.Now()
	b, err := brancherFor(ctx, p, branch.Top(folder), Options{})
	if err != nil {
		return nil, nil, err
	}
	target, warnings, err := b.engine.Merge(ctx, folder)
	if err == nil {
		err = b.conclude()
	}
	if err != nil {
		return nil, warnings, err
	}
	if target != nil {
		value := proof.Signed(p, *target)
		b.options.Target = &value
	}
	return b.finish(start), warnings, nil
}

// brancherFor gives p the fixings of a job, or of the top of a tree.
func brancherFor(ctx context.Context, p *qop.Problem, path string, options Options) (*brancher, error) {
	err := branch.ReadRoot(ctx, path, len(p.Statement().Variables), func(r io.Reader) error {
		b, err := relax.Replay(ctx, p, r)
		if err == nil {
			p, err = p.Fix(b.Fixings...)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return nil, err
	}
	return s.newBrancher(ctx)
}
