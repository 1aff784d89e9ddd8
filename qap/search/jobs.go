package search

import (
	"context"
	"io"
	"time"

	"github.com/surebound/surebound/internal/find/branch"
	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
)

// RunJob works on one of the jobs that [Solve] wrote for the matrices of q, until
// it is finished or ctx ends, and keeps its progress in the same file. It returns
// how far the job is. Of the options it uses MaxMemory, Seed and Progress.
func RunJob(ctx context.Context, q *qap.Instance, path string, options Options) (Progress, error) {
	ctx, end := pace.Begin(ctx, options.MaxMemory)
	defer end()
	q, err := restrictedAs(ctx, q, path)
	if err != nil {
		return Progress{}, err
	}
	s := newSearch(q, Options{Seed: options.Seed, Progress: options.Progress})
	if q.Feasible() {
		s.tabu = newTabu(newRounded(q), options.Seed)
	}
	at, err := s.newBrancher(path).engine.RunJob(ctx)
	return progressOf(at), err
}

// Merge proves the tree in a folder of jobs for the matrices of q, with all that
// the jobs hold so far. It also returns a warning for each job that it leaves out.
func Merge(ctx context.Context, q *qap.Instance, folder string) (*Result, []string, error) {
	start := time.Now()
	q, err := restrictedAs(ctx, q, branch.Top(folder))
	if err != nil {
		return nil, nil, err
	}
	s := newSearch(q, Options{})
	b := s.newBrancher("")
	target, warnings, err := b.engine.Merge(ctx, folder)
	if err == nil {
		err = b.conclude()
	}
	if err != nil {
		return nil, warnings, err
	}
	s.options.Target = target
	return s.finish(start), warnings, nil
}

// restrictedAs returns q with the restrictions of a job, or of the top of a tree.
func restrictedAs(ctx context.Context, q *qap.Instance, path string) (restricted *qap.Instance, err error) {
	if q.Size() > record.MaxTreeSize {
		return nil, errTreeSize
	}
	err = branch.ReadRoot(ctx, path, q.Size()*q.Size(), func(r io.Reader) (err error) {
		_, restricted, err = record.Read(ctx, r, q)
		return err
	})
	return restricted, err
}

func progressOf(at branch.Status) Progress {
	return Progress{Steps: at.Steps, Estimate: at.Estimate, Cost: at.Best, Nodes: at.Nodes, Open: at.Open}
}
