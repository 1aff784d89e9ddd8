package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/internal/num/limit"
)

// ReplayOptions steer [Replay].
type ReplayOptions struct {
	// Data is the folder of the instances, and Folder that of the audit.
	Data, Folder string
	// Exact selects the second checker.
	Exact bool
	// Progress, if not nil, is told what is being done, and the share of the work that is over.
	Progress func(done float64, stage string)
}

// Replayed is the outcome of [Replay].
type Replayed struct {
	*Audit
	// Proved and Rejected count the stored results that were proved again, and that
	// failed. Unchecked counts those for which the instance or the time was lacking.
	// Proved leaves out the results of [Row.Own].
	Proved, Rejected, Unchecked int
	// Reversed and Withdrawn count those whose bounds were proved, but whose verdict came
	// from a faulty rule of an earlier program. Their rows have the opposite one, or none.
	Reversed, Withdrawn int
}

// Replay derives each row's verdict again from its claim, its instance and its
// certificate. It runs no finder and writes nothing. A stored result only says which
// certificate to use: it is rejected unless that implies its verdict and its bounds.
func Replay(ctx context.Context, options ReplayOptions) (*Replayed, error) {
	loader := newRun(options.Folder)
	table, err := loader.folder.table()
	if err != nil {
		return nil, err
	}
	a, err := newAudit(ctx, table, options.Data)
	if err != nil {
		return nil, err
	}
	r := &replayer{Replayed: Replayed{Audit: a}, loader: loader, exact: options.Exact, proved: map[replayKey]replayOutcome{}}
	// In this order each instance is read once.
	rows := slices.SortedStableFunc(slices.Values(withOwn(a.Rows)), func(x, y *Row) int {
		return cmp.Or(cmp.Compare(x.Hash, y.Hash), cmp.Compare(x.Claim.Instance.Index, y.Claim.Instance.Index))
	})
	for i, row := range rows {
		if options.Progress != nil {
			options.Progress(float64(i)/float64(len(rows)), "replaying "+row.Claim.Instance.File)
		}
		r.replayRow(ctx, row)
	}
	return &r.Replayed, nil
}

type replayer struct {
	Replayed
	loader *run
	exact  bool
	proved map[replayKey]replayOutcome
}

type replayKey struct {
	instanceKey
	certificate string
	model       claims.Model
}

type replayOutcome struct {
	evidence claims.Evidence
	err      error
}

func (r *replayer) replayRow(ctx context.Context, row *Row) {
	reject := func(err error) {
		row.forget()
		row.Rejected, row.Reason = true, "the stored result is rejected: "+err.Error()
		r.Rejected++
	}
	results, err := r.loader.folder.stored(row)
	if err != nil {
		reject(err)
		return
	}
	// A file that was saved anew has another hash, but may still be the certificate's problem.
	at := max(0, slices.IndexFunc(results, func(stored Result) bool { return stored.Hash == row.Hash }))
	if len(results) == 0 || !results[at].Ran() {
		if row.Error == "" {
			row.Reason = "the folder holds no certificate for it"
		}
		return
	}
	var s subject
	if row.path != "" && ctx.Err() == nil {
		if s, err = r.loader.load(ctx, row); err != nil && !limit.Stopped(err) {
			r.fail(row, err)
		}
	}
	start, stored := time.Now(), results[at]
	var outcome replayOutcome
	if s != nil {
		outcome = r.prove(ctx, s, row, stored.Certificate)
	}
	switch {
	case row.Error != "":
		r.Unchecked++
	case s == nil || outcome.err != nil && ctx.Err() != nil:
		row.Reason = "the time limit or an interrupt ended the replay"
		r.Unchecked++
	case outcome.err != nil:
		reject(outcome.err)
	default:
		row.Claim = row.Claim.About(outcome.evidence)
		f := row.Claim.Judge(outcome.evidence)
		switch err := implied(stored, f); {
		case err == nil && row.Claim.Method:
		case err == nil:
			r.Proved++
		case implied(stored, row.Claim.JudgeAsReleased(outcome.evidence)) != nil:
			reject(err)
			return
		case !stored.decided() || stored.Verdict == f.Verdict:
			r.Proved++
		case stored.Rules == 0 && f.Verdict == claims.Undecided && asBound(row.Claim).Judge(outcome.evidence).Verdict == stored.Verdict:
			f = asBound(row.Claim).Judge(outcome.evidence)
			f.Remark = "this is about the bound on the optimum; run the audit again to judge the named relaxation"
			r.Proved++
		default:
			f.Remark = strings.TrimSuffix(fmt.Sprintf("the folder says %s, by a rule that has since been corrected; %s", stored.Verdict, f.Remark), "; ")
			if f.Verdict == claims.Undecided {
				r.Withdrawn++
			} else {
				r.Reversed++
			}
		}
		row.setFinding(f)
		row.Certificate, row.Method, row.Seconds = stored.Certificate, "replay", time.Since(start).Round(time.Millisecond).Seconds()
		if r.exact {
			row.Method = "exact replay"
		}
	}
}

// asBound returns a gap as the first release understood it: a bound on the optimum, by whatever method.
func asBound(c claims.Claim) claims.Claim {
	if c.Form == claims.Gap {
		c.Model = claims.Model{}
	}
	return c
}

// prove replays a certificate, once for all the rows that share it.
func (r *replayer) prove(ctx context.Context, s subject, row *Row, certificate string) replayOutcome {
	key := replayKey{row.instanceKey(), certificate, row.model()}
	outcome, ok := r.proved[key]
	if !ok {
		outcome.evidence, outcome.err = r.loader.folder.prove(ctx, s, certificate, key.model, r.exact)
		r.proved[key] = outcome
	}
	return outcome
}

// implied returns nil only if a stored result says no more than a finding.
func implied(stored Result, f claims.Finding) error {
	lower, upper := f.Range.Decimal()
	switch {
	case stored.decided() && stored.Verdict != f.Verdict:
		return fmt.Errorf("it says %s, but by its certificate the claim is %s", stored.Verdict, f.Verdict)
	case !stored.Range().Contains(f.Range):
		return fmt.Errorf("its certificate proves only [%s, %s]", lower, upper)
	case !slices.Equal(stored.HoldsFor, f.HoldsFor):
		return errors.New("its certificate is about other sides")
	}
	return nil
}
