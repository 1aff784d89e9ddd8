package branch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/surebound/surebound/internal/file/atomicfile"
	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp"
)

// WorkSuffix turns the kind of a problem's certificates into that of its
// checkpoints and jobs. Such a file holds a plan, and then the body of a
// certificate with a tree. It claims nothing: what it holds is proved as it is read.
const WorkSuffix = "-work"

// A checkpoint is written at gaps of leastSaveGap, or of saveShare times as long as the last one took.
const leastSaveGap, saveShare = time.Second, 50

// ErrRejected reports a file whose proofs fail.
var ErrRejected = errors.New("it is rejected")

// plan says what a search is to do.
type plan struct {
	scope       tree.Part
	cuts, cheap bool
	target      *sdp.Number
	start       *Warm // may be nil
}

func (s *Search) plan(scope tree.Part) plan {
	return plan{scope: scope, cuts: s.options.Cuts, cheap: s.options.Cheap, target: s.options.Target}
}

// limitsMark, where a truth value would stand, says that the limits of the scope come first.
const limitsMark = 2

func (p plan) encode(e *certfile.Encoder) {
	certfile.WriteList(e, p.scope.Literals(), func(l tree.Literal) { e.Int(int(l)) })
	if limits := p.scope.Limits(); limits != nil {
		e.Need(2)
		e.Int(limitsMark)
		certfile.WriteList(e, limits, func(l tree.Limit) { e.Int(l.Variable); e.Float(l.Value); e.Bool(l.Above) })
	}
	e.Bool(p.cuts)
	e.Bool(p.cheap)
	if p.target != nil {
		e.Number(*p.target)
	} else {
		e.Number(sdp.Float(math.NaN()))
	}
	if e.Bool(p.start != nil); p.start != nil {
		p.start.encode(e)
	}
}

func decodePlan(d *certfile.Decoder, variables int) (p plan) {
	d.Limit(2 * variables)
	p.scope = p.scope.With(certfile.ReadList(d, func() tree.Literal { return tree.Literal(d.UpTo(2*variables - 1)) })...)
	next := d.UpTo(limitsMark)
	if next == limitsMark {
		for range d.UpTo(tree.MaxLimits) {
			l := tree.ReadLimit(d, variables)
			l.Above = d.Bool()
			p.scope = p.scope.Within(l)
		}
		next = d.UpTo(1)
	}
	p.cuts, p.cheap = next == 1, d.Bool()
	if target := d.Number(); target.Exact() {
		p.target = &target
	}
	if d.Bool() {
		p.start = decodeWarm(d, 2*variables+1<<14)
	}
	return p
}

func (s *Search) writeWork(path string, p plan, t *tree.Tree, whole bool) error {
	h := s.problem.Header()
	h.Kind += WorkSuffix
	return atomicfile.Write(path, func(w io.Writer) error {
		return certfile.Write(w, h, func(e *certfile.Encoder) {
			p.encode(e)
			t.Encode(e, func(w io.Writer) error { return s.problem.Write(w, whole) })
		})
	})
}

// read proves a checkpoint, a job or a certificate. place returns the node that
// its tree is to replace, or nil if there is no use for it.
func (s *Search) read(ctx context.Context, path string, place func(plan) (*tree.Node, error)) (open []*tree.Node, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	began := time.Now()
	open, err = s.decode(ctx, f, place)
	if s.status.Proving += time.Since(began); err != nil && ctx.Err() != nil {
		return nil, limit.Err(ctx)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if info, err := f.Stat(); err == nil {
		s.stored += info.Size()
	}
	return open, nil
}

func (s *Search) decode(ctx context.Context, r io.Reader, place func(plan) (*tree.Node, error)) ([]*tree.Node, error) {
	own := s.problem.Header()
	h, d, err := certfile.Open(r)
	switch suffix, ok := strings.CutPrefix(h.Kind, own.Kind); {
	case errors.Is(err, certfile.ErrNotCertificate), err == nil && (!ok || suffix != WorkSuffix && suffix != tree.Suffix):
		return nil, errors.New("it is not a checkpoint or a job of a search with cuts or branching, for this kind of problem")
	case err != nil:
		return nil, err
	case h.Problem != own.Problem || !maps.Equal(h.Reading, own.Reading):
		return nil, errors.New("it is for another instance")
	}
	var p plan
	if d.Obey(ctx); h.Kind == own.Kind+WorkSuffix {
		p = decodePlan(d, s.tree.Prover().Variables())
	}
	if err := d.Stream(func(r io.Reader) error { return s.problem.Import(ctx, r) }); err != nil {
		return nil, rejection(err)
	}
	n, err := place(p)
	if n == nil {
		return nil, err
	}
	g, err := s.tree.Try(ctx, n, d, s.cutoff())
	if err != nil {
		return nil, rejection(err)
	}
	return g.Open(), s.tree.Commit(g)
}

// rejection blames a file for an error, unless the machine is at fault.
func rejection(err error) error {
	if errors.Is(err, tree.ErrStorage) || errors.Is(err, limit.ErrMemory) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrRejected, err)
}

// Resume reads the checkpoint, and reports whether there is one. If ctx ends
// first, the search will leave the file as it is.
func (s *Search) Resume(ctx context.Context) (bool, error) {
	info, err := os.Stat(s.options.Checkpoint)
	if s.options.Checkpoint == "" || errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return false, nil
	}
	_, err = s.read(ctx, s.options.Checkpoint, func(p plan) (*tree.Node, error) {
		if s.start = p.start; p.scope != (tree.Part{}) {
			return nil, errors.New("it is a job, not a checkpoint")
		}
		return s.tree.Open()[0], nil
	})
	if s.unread = err != nil && ctx.Err() != nil; s.unread {
		return true, nil
	} else if err != nil && !errors.Is(err, limit.ErrMemory) {
		err = fmt.Errorf("%w; remove it or name another file", err)
	}
	return true, err
}

// saver is the state of the checkpoints.
type saver struct {
	mutex   sync.Mutex
	due     time.Time
	written bool
	err     error
}

func (s *Search) saveIsDue() bool {
	if s.options.Checkpoint == "" || !s.saver.mutex.TryLock() {
		return false
	}
	defer s.saver.mutex.Unlock()
	return time.Now().After(s.saver.due)
}

func (s *Search) saveIfDue() {
	if s.saveIsDue() {
		s.save()
	}
}

// save writes the checkpoint. If the first try fails the search ends, while little work is at stake.
func (s *Search) save() {
	if s.options.Checkpoint == "" || !s.saver.mutex.TryLock() {
		return
	}
	defer s.saver.mutex.Unlock()
	p, began := s.plan(s.tree.Scope()), time.Now()
	if p.scope == (tree.Part{}) {
		s.locked(func() { p.start = s.start })
	}
	s.saver.err = s.writeWork(s.options.Checkpoint, p, s.tree, true)
	s.saver.due = time.Now().Add(max(leastSaveGap, saveShare*time.Since(began)))
	if s.saver.written = s.saver.written || s.saver.err == nil; !s.saver.written {
		s.locked(func() { s.failure = s.saver.err })
	}
}
