package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/file/atomicfile"
	"github.com/surebound/surebound/internal/num/limit"
)

// Options steer [Run].
type Options struct {
	// Data is the folder of the instances, and Out that of the record.
	Data, Out string
	Shard     Shard
	// RowTime is the longest time for the work on a row, or on rows that share their work.
	RowTime time.Duration
	// MaxMemory, if positive, is the number of bytes that a solve may be expected to take.
	MaxMemory int64
	// Precision is the number of bits at which the work on a conic problem starts, or 0.
	Precision uint
	// Branch lets cuts and branching decide claims about the optimum of a discrete problem.
	Branch bool
	// VerdictsOnly leaves out the solves that only tell whether a row's method gives its number.
	VerdictsOnly bool
	// Reports are written into Out at the end. They cover the rows of all shards.
	Reports []Report
	// Warn, if not nil, is told of bad input as soon as it is found.
	Warn func(string)
	// Progress, if not nil, is told what is being done, and the share of the work that is over.
	Progress func(done float64, stage string)
}

// Report is a file that is made from an audit.
type Report struct {
	Name  string
	Write func(io.Writer, *Audit) error
}

// run is the state of one call of [Run].
type run struct {
	*Audit
	options Options
	folder  *folder
	share   float64
	// loaded is the last instance that was read, for the rows with the key loadedKey.
	loaded    subject
	loadedKey instanceKey
	// outlines holds the evidence that says nothing, for each instance that has been read.
	outlines map[instanceKey]claims.Evidence
}

func newRun(folder string) *run {
	return &run{folder: newFolder(folder), outlines: map[instanceKey]claims.Evidence{}}
}

// instanceKey is equal for rows that are about the same problem.
type instanceKey struct {
	hash    string
	reading claims.Instance
}

func (r *Row) instanceKey() instanceKey {
	reading := r.Claim.Instance
	reading.File = ""
	return instanceKey{r.Hash, reading}
}

// Run decides the shard's rows that the folder does not yet settle, and returns all
// the shard's rows. When ctx ends it stores and returns what has been proved. A
// failure of one row is kept with that row; an error is about a folder.
func Run(ctx context.Context, table *claims.Table, options Options) (*Audit, error) {
	late, cancel := limit.Grace(ctx) // for what is already in the folder
	defer cancel()
	all, err := newAudit(late, table, options.Data)
	if err != nil {
		return nil, err
	}
	r := newRun(options.Out)
	r.Audit, r.options = &Audit{table, options.Shard.pick(all.Rows)}, options
	var reserved []string
	for _, report := range options.Reports {
		reserved = append(reserved, report.Name)
	}
	if err := r.folder.create(table, reserved); err != nil {
		return nil, err
	}
	for _, row := range withOwn(all.Rows) {
		if row.Error == "" {
			row.Reason = "no run has finished it yet"
		}
	}
	for _, row := range r.Rows {
		r.warn(row)
	}
	for _, row := range withOwn(r.Rows) {
		r.refresh(late, row)
	}
	// The verdicts have the first call on the time.
	stages := [][]*Row{r.Rows, withOwn(r.Rows)[len(r.Rows):]}
	if options.VerdictsOnly {
		stages = stages[:1]
	}
	for _, rows := range stages {
		for worked := true; worked; {
			if worked, err = r.pass(ctx, rows); err != nil {
				return nil, err
			}
		}
	}
	return r.Audit, r.publish(late, all)
}

func (r *run) warn(row *Row) {
	switch named := row.Claim.Instance; {
	case r.options.Warn == nil || row.Claim.Method:
	case row.Error != "":
		r.options.Warn(row.Error)
	case otherExtension(named.File, row.Instance):
		r.options.Warn(fmt.Sprintf("%s:%d: there is no %s, so %s is used", r.Table.Name, row.Input.Line, named.File, row.Instance))
	case otherKind(named.File, row.Instance, kinds[named.Kind].extensions):
		r.options.Warn(fmt.Sprintf("%s:%d: %s is read as %s, though its extension is that of another kind", r.Table.Name, row.Input.Line, row.Instance, named.Kind))
	}
}

// refresh takes an undecided row's result from the folder, where another process may have put it.
// It reports whether that changed the row.
func (r *run) refresh(ctx context.Context, row *Row) bool {
	if row.decided() || row.path == "" {
		return false
	}
	stored, ok := r.folder.current(row)
	if ok && stored.Ran() {
		stored, ok = r.rejudge(ctx, row, stored)
	}
	if !ok || reflect.DeepEqual(stored, row.Result) || row.settled && !stored.decided() {
		return false
	}
	row.Result, row.Reused = stored, true
	return true
}

// worthwhile is how much more time than before a row must be offered to be tried again.
const worthwhile = 1.25

func (r *run) deserves(row *Row, allowed time.Duration) bool {
	return row.path != "" && !row.decided() && !row.settled && (r.bringsBranching(row) || !row.Exhausted && allowed.Seconds() > worthwhile*row.Allowed)
}

// bringsBranching reports whether the run is the first to offer that to a row that can use it.
func (r *run) bringsBranching(row *Row) bool {
	return r.options.Branch && !row.Branched && row.Claim.Instance.Kind != "sdp" && !row.Claim.AboutRelaxation()
}

// pass works on each job that can get more time than it has had, and reports whether there was one.
//
// With k jobs waiting, each may use 1/√k of the time that is left. Most need far
// less, and none can starve the others. Those that ran out get the rest in later passes.
func (r *run) pass(ctx context.Context, rows []*Row) (worked bool, err error) {
	jobs := r.jobs(rows)
	for i, job := range jobs {
		left := timeLeft(ctx)
		if left <= 0 {
			return false, nil
		}
		allowed := min(r.options.RowTime, time.Duration(left.Seconds()/math.Sqrt(float64(len(jobs)-i))*0.999*float64(time.Second)))
		for _, row := range job {
			r.refresh(ctx, row)
		}
		if job = slices.DeleteFunc(job, func(row *Row) bool { return !r.deserves(row, allowed) }); len(job) == 0 {
			continue
		}
		for _, row := range job {
			if r.bringsBranching(row) {
				row.Branched, row.Exhausted = true, false
			}
		}
		r.share, worked = float64(i)/float64(len(jobs)), true
		if err := r.work(ctx, job, allowed); err != nil {
			return false, err
		}
	}
	return worked, nil
}

// jobs divides the open rows into those that share their work: for each instance, the
// claims about each relaxation and then those about the optimum. Small files come first.
func (r *run) jobs(rows []*Row) (jobs [][]*Row) {
	type key struct {
		instanceKey
		model claims.Model
	}
	at, sizes := map[key]int{}, map[*Row]int64{}
	for _, row := range rows {
		if !r.deserves(row, r.options.RowTime) {
			continue
		}
		k := key{row.instanceKey(), row.model()}
		if _, ok := at[k]; !ok {
			at[k], jobs = len(jobs), append(jobs, nil)
			if info, err := os.Stat(row.path); err == nil {
				sizes[row] = info.Size()
			}
		}
		jobs[at[k]] = append(jobs[at[k]], row)
	}
	last := func(row *Row) int {
		if row.Claim.AboutRelaxation() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(jobs, func(x, y []*Row) int {
		return cmp.Or(cmp.Compare(sizes[x[0]], sizes[y[0]]), cmp.Compare(x[0].Hash, y[0].Hash), cmp.Compare(last(x[0]), last(y[0])))
	})
	return jobs
}

// work does one job.
func (r *run) work(ctx context.Context, rows []*Row, allowed time.Duration) error {
	b := &bench{run: r, started: time.Now(), unstored: map[*Row][]byte{}}
	ctx, cancel := context.WithTimeout(ctx, allowed)
	defer cancel()
	s, err := r.load(ctx, rows[0])
	if limit.Stopped(err) || errors.Is(err, limit.ErrMemory) { // the input is not at fault
		b.rows = rows
		b.finish(ctx, ending{obstacle: err}, allowed)
		return b.err
	}
	for _, row := range rows {
		fault := err
		if err == nil {
			fault = checkSide(row.Claim, s)
		}
		if fault == nil {
			row.Claim = row.Claim.About(s.unproved())
			b.rows = append(b.rows, row)
			continue
		}
		r.fail(row, fault)
		r.warn(row)
		if err := r.folder.store(row); err != nil {
			return err
		}
	}
	if len(b.rows) == 0 {
		return nil
	}
	for _, row := range withOwn(r.Rows) {
		if row.path != "" && row.instanceKey() == r.loadedKey && !slices.Contains(rows, row) {
			row.Claim = row.Claim.About(s.unproved())
			b.bystanders = append(b.bystanders, row)
		}
	}
	b.report("starting")
	var end ending
	crash := surviving(func() {
		if b.reuse(ctx, s); len(b.open()) > 0 {
			end = s.work(ctx, b)
		}
	})
	end.obstacle = cmp.Or(crash, end.obstacle)
	b.finish(ctx, end, allowed)
	return b.err
}

func (r *run) load(ctx context.Context, row *Row) (s subject, err error) {
	if key := row.instanceKey(); r.loaded == nil || key != r.loadedKey {
		r.loaded = nil // so that two are not held at once
		if crash := surviving(func() { s, err = readSubject(ctx, row) }); crash != nil || err != nil {
			return nil, cmp.Or(crash, err)
		}
		if _, known := r.outlines[key]; !known && r.options.Warn != nil {
			for _, warning := range s.warnings() {
				r.options.Warn(warning)
			}
		}
		r.loaded, r.loadedKey, r.outlines[key] = s, key, s.unproved()
	}
	return r.loaded, nil
}

// surviving turns a panic into an error, so that a bug costs one row only.
func surviving(f func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("an internal error ended the work: %v", cause)
		}
	}()
	f()
	return nil
}

// publish writes the reports. It does so again if the folder has changed meanwhile,
// so that whichever process writes last leaves reports with every finished row.
func (r *run) publish(ctx context.Context, all *Audit) error {
	for first := true; len(r.options.Reports) > 0; first = false {
		changed := first
		for _, row := range withOwn(all.Rows) {
			changed = r.refresh(ctx, row) || changed
		}
		if !changed {
			break
		}
		for _, report := range r.options.Reports {
			if err := atomicfile.Write(filepath.Join(r.options.Out, report.Name), func(w io.Writer) error { return report.Write(w, all) }); err != nil {
				return err
			}
		}
	}
	return nil
}
