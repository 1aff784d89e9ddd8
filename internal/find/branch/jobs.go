package branch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/file/atomicfile"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp"
)

// JobSuffix ends the name of a job. A folder of jobs has one for each open leaf of a tree.
const JobSuffix = ".job"

// Top returns the path of the certificate with that tree.
func Top(folder string) string { return filepath.Join(folder, "top.cert") }

// planPath returns the path of a file with the plan alone. It is there even if no job is.
func planPath(folder string) string { return filepath.Join(folder, "plan") }

// Check fails unless the options suit each other, and a search for this width of the root's relaxation.
func (o Options) Check(width float64) error {
	switch {
	case (o.Branch || o.Cuts) && width > 0:
		return errors.New("a width applies to the relaxation alone, without cuts and branching")
	case o.Sample < 0 || o.Sample > 0 && (!o.Branch || o.Jobs != ""):
		return errors.New("a sample needs a positive size and branching, and writes no jobs")
	case o.Jobs == "":
		return nil
	case !o.Branch:
		return errors.New("jobs need branching")
	}
	return checkFolder(o.Jobs)
}

// checkFolder fails unless jobs can be written to a folder without mixing with others.
func checkFolder(folder string) error {
	switch entries, err := os.ReadDir(folder); {
	case errors.Is(err, fs.ErrNotExist):
		return atomicfile.Check(filepath.Clean(folder))
	case err != nil:
		return err
	case len(entries) > 0:
		return fmt.Errorf("%s is not empty; jobs need a folder of their own", folder)
	}
	return atomicfile.Check(Top(folder))
}

// ErrJobs is wrapped by the error of [Search.WriteJobs].
var ErrJobs = errors.New("no job is written")

// WriteJobs writes a job for each open leaf, and then the certificate. It returns their
// number. If it fails it takes back what it wrote, so that the folder can be used again.
func (s *Search) WriteJobs(certificate func(io.Writer) error) (count int, err error) {
	folder := s.options.Jobs
	if folder == "" {
		return 0, nil
	}
	var made []string
	defer func() {
		if err != nil {
			for _, path := range slices.Backward(made) {
				os.Remove(path)
			}
			count, err = 0, fmt.Errorf("%w: %w", ErrJobs, err)
		}
	}()
	if err := os.Mkdir(folder, 0o777); err == nil {
		made = append(made, folder)
	} else if !errors.Is(err, fs.ErrExist) {
		return 0, err
	}
	write := func(path string, part tree.Part) error {
		made = append(made, path)
		return s.writeWork(path, s.plan(part), tree.New(s.tree.Prover(), part), false)
	}
	if !s.Settled() {
		for _, n := range s.open() {
			count++
			if err := write(filepath.Join(folder, fmt.Sprint(count, JobSuffix)), n.Part()); err != nil {
				return 0, err
			}
		}
	}
	if err := write(planPath(folder), tree.Part{}); err != nil {
		return 0, err
	}
	return count, atomicfile.Write(Top(folder), certificate)
}

// RunJob makes a new search that of the job in its checkpoint, and runs it. The
// end of ctx is no error once the job has been read.
func (s *Search) RunJob(ctx context.Context) (Status, error) {
	if h, err := ReadHeader(s.options.Checkpoint); err == nil && !strings.HasSuffix(h.Kind, WorkSuffix) {
		return Status{}, fmt.Errorf("%s is a certificate, not a job", s.options.Checkpoint)
	}
	_, err := s.read(ctx, s.options.Checkpoint, func(p plan) (*tree.Node, error) {
		s.options.Branch, s.options.Cuts, s.options.Cheap, s.options.Target = true, p.cuts, p.cheap, p.target
		s.tree, s.start = tree.New(s.tree.Prover(), p.scope), p.start
		return s.tree.Open()[0], nil
	})
	if err == nil && s.Status().Open > 0 {
		_, err = s.Run(ctx, true)
	}
	return s.Status(), cmp.Or(err, s.saver.err)
}

// Merge makes the tree of a new search that of a folder of jobs. Each job's tree
// is proved for the leaf that it replaces, so no job can make the bound false. It
// returns the plan's target, and a warning for each job that fits no leaf.
func (s *Search) Merge(ctx context.Context, folder string) (target *sdp.Number, warnings []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	_, err = s.read(ctx, planPath(folder), func(p plan) (*tree.Node, error) {
		s.options.Target = p.target
		return nil, nil
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, nil, err
	}
	open, err := s.read(ctx, Top(folder), func(p plan) (*tree.Node, error) {
		if p.scope != (tree.Part{}) {
			return nil, errors.New("it is a job")
		}
		return s.tree.Open()[0], nil
	})
	if err != nil {
		return nil, nil, err
	}
	s.merged = true
	leaves := map[tree.Part]*tree.Node{}
	for _, n := range open {
		leaves[n.Part()] = n
	}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), JobSuffix) || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		_, err := s.read(ctx, path, func(p plan) (*tree.Node, error) {
			n := leaves[p.scope]
			if delete(leaves, p.scope); n == nil {
				warnings = append(warnings, path+" is left out: it repeats another job, or is from another tree")
			}
			return n, nil
		})
		if err != nil {
			return nil, warnings, err
		}
	}
	return s.options.Target, warnings, nil
}

// ReadHeader returns that of a job, or of a certificate with a tree.
func ReadHeader(path string) (h certfile.Header, err error) {
	err = inspect(path, func(header certfile.Header, _ *certfile.Decoder) error {
		h = header
		return nil
	})
	return h, err
}

// ReadRoot passes the inner certificate of such a file to read.
func ReadRoot(ctx context.Context, path string, variables int, read func(io.Reader) error) error {
	return inspect(path, func(h certfile.Header, d *certfile.Decoder) error {
		if d.Obey(ctx); strings.HasSuffix(h.Kind, WorkSuffix) {
			decodePlan(d, variables)
		}
		return d.Stream(read)
	})
}

func inspect(path string, then func(certfile.Header, *certfile.Decoder) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	h, d, err := certfile.Open(f)
	switch {
	case errors.Is(err, certfile.ErrNotCertificate), err == nil && !strings.HasSuffix(h.Kind, WorkSuffix) && !strings.HasSuffix(h.Kind, tree.Suffix):
		err = errors.New("it is neither a job nor the top of a tree")
	case err == nil:
		err = then(h, d)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
