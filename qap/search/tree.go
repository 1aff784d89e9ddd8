package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/node"
	"github.com/surebound/surebound/qap/internal/record"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp"
)

// brancher is an instance as a [branch.Problem].
type brancher struct {
	*search
	engine *branch.Search
	// mutex guards the certificate and the tabu search.
	mutex sync.Mutex
	best  atomic.Pointer[sdp.Number]
	// resumed says that a checkpoint stands in for the work on the root.
	resumed bool
}

func (s *search) newBrancher(checkpoint string) *brancher {
	b, o := &brancher{search: s}, s.options
	options := branch.Options{
		Branch: o.Branch, Cuts: o.Cuts, Cheap: o.Relaxation == qap.GilmoreLawler,
		Target: o.Target, Jobs: o.Jobs, Split: o.Split, Sample: o.Sample, Seed: o.Seed, Checkpoint: checkpoint,
	}
	if o.Progress != nil {
		options.Progress = func(at branch.Status) {
			at.Steps += s.result.Steps
			o.Progress(progressOf(at))
		}
	}
	b.engine = branch.New(b, options)
	b.noteBest()
	return b
}

func (b *brancher) Prover() tree.Prover             { return node.Prover{Instance: b.q} }
func (b *brancher) Order() int                      { return b.q.Size() * b.q.Size() }
func (b *brancher) Lower() sdp.Number               { return b.certificate.Bounds().Optimum.Lower }
func (b *brancher) Best() sdp.Number                { return *b.best.Load() }
func (b *brancher) RoundUp(x sdp.Number) sdp.Number { return b.q.RoundUp(x) }

func (b *brancher) noteBest() {
	upper := b.certificate.Bounds().Optimum.Upper
	b.best.Store(&upper)
}

// offer takes note of an allowed permutation, and runs the tabu search from it.
func (b *brancher) offer(ctx context.Context, p []int, steps int) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if steps == 0 {
		_ = b.certificate.AddPermutation(p) // it is allowed
	} else {
		b.improve(ctx, p, steps)
	}
	b.noteBest()
}

func (b *brancher) Header() certfile.Header {
	return certfile.Header{Kind: record.FileKind, Problem: record.Hash(b.q)}
}

func (b *brancher) Write(w io.Writer, whole bool) error {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if whole {
		return b.certificate.Write(w)
	}
	c := relax.NewCertificate(b.q)
	if p := b.certificate.Bounds().Permutation; p != nil {
		_ = c.AddPermutation(p) // it was accepted before
	}
	return c.Write(w)
}

func (b *brancher) Import(ctx context.Context, r io.Reader) error {
	err := b.certificate.Import(ctx, r)
	if p := b.certificate.Bounds().Permutation; p != nil && b.tabu != nil {
		b.tabu.offer(p)
	}
	b.noteBest()
	return err
}

// treeFits reports whether the solver can work on a node, where it has no symmetries to help it.
func (s *search) treeFits(ctx context.Context) Stop {
	order := len(s.q.Pairs())
	switch {
	case s.options.Relaxation == qap.GilmoreLawler:
	case !limit.Fits(ctx, branch.NodeMatrices*matrixBytes(order)):
		return TooLarge
	case !s.clock.fits(20 * footprint{1, 1, 1, 1}.stepWork(order)):
		return TimeLimit
	}
	return Finished
}

var errTreeSize = fmt.Errorf("cuts and branching are limited to size %d", record.MaxTreeSize)

// runWithTree is run for a search with cuts or branching.
func (s *search) runWithTree(ctx context.Context) error {
	if s.q.Size() > record.MaxTreeSize {
		return errTreeSize
	}
	checkpoint := s.options.Checkpoint
	s.options.Checkpoint = "" // it is the tree's, not the solver's
	b := s.newBrancher(checkpoint)
	s.brancher = b
	var err error
	if b.resumed, err = b.engine.Resume(ctx); err == nil && s.q.Feasible() {
		err = s.run(ctx)
	}
	if err != nil {
		return err
	}
	b.noteBest()
	if !b.engine.Settled() {
		s.result.Stop = cmp.Or(stopFor(ctx), s.treeFits(ctx))
	}
	cutShort, err := b.engine.Run(ctx, s.result.Stop == Finished)
	if err != nil {
		return err
	} else if cutShort {
		s.result.Stop = cmp.Or(stopFor(ctx), TimeLimit)
	}
	if err := b.conclude(); err != nil {
		return err
	}
	s.result.Jobs, err = b.engine.WriteJobs(s.certificate.Write)
	return err
}

// conclude adds the tree to the certificate, and the engine's figures to the result.
func (b *brancher) conclude() error {
	at, r := b.engine.Status(), &b.result
	r.Steps, r.Nodes, r.Open, r.Prove, r.SaveError = r.Steps+at.Steps, at.Nodes, at.Open, r.Prove+at.Proving, at.SaveError
	if r.Forecast = Forecast(at.Forecast); !b.engine.Needed() {
		return nil
	}
	return b.certificate.AddTree(b.engine.Tree())
}

// readyForTree reports whether the root's solver should leave the rest to the
// tree. It goes on longer where symmetries make its steps cheaper than those will be.
func (a *ascent) readyForTree(gap float64) bool {
	const doubtShare, stepsBeforeCuts = 0.15, 40
	return a.history.Within(doubtShare*a.size.cubes*gap) || a.options.Cuts && a.size.blocks == 1 && a.history.Last().Steps >= stepsBeforeCuts
}

func (s *search) treeFollows(ctx context.Context) bool {
	return s.brancher != nil && s.treeFits(ctx) == Finished
}

// handOver offers the root's solver to the tree.
func (a *ascent) handOver() {
	variables := make([]int, len(a.pairs))
	for row, u := range a.pairs {
		variables[row] = u.Facility*a.n + u.Location
	}
	a.brancher.engine.StartFrom(branch.NewWarm(a.Solver, variables))
}

func (b *brancher) Node(ctx context.Context, part tree.Part) branch.Node {
	s := node.New(b.q, part)
	if s == nil {
		return nil
	}
	n := &subproblem{Node: s, brancher: b}
	if s.Size() == 0 {
		b.offer(ctx, n.complete(nil), 0)
		return nil
	}
	n.build()
	return n
}

func (o *Options) checkTree() error {
	switch {
	case o.Cuts && o.Relaxation != "" && o.Relaxation != qap.DNN:
		return errors.New("triangle inequalities apply to the dnn relaxation only")
	case o.Branch && o.Relaxation != "" && o.Relaxation != qap.DNN && o.Relaxation != qap.GilmoreLawler:
		return errors.New("branching works with the relaxations dnn and glb only")
	}
	return branch.Options{Branch: o.Branch, Cuts: o.Cuts, Jobs: o.Jobs, Sample: o.Sample}.Check(o.Tolerance)
}
