package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/surebound/surebound/internal/app/claims"
	"github.com/surebound/surebound/sdp"
)

// ending says why a subject stopped working on claims that are still open.
type ending struct {
	// outOfTime says that more time would have let it try more.
	outOfTime bool
	// obstacle, if not nil, kept it from a method.
	obstacle error
}

var errNoRoom = errors.New("the relaxation that it needs does not fit the memory")

// bench holds the rows that a subject works on, and stores each as soon as it is decided.
type bench struct {
	*run
	// rows are those that the work is for. Its proofs may also decide the bystanders.
	rows, bystanders []*Row
	started          time.Time
	// unstored holds the best certificate of each undecided row, if it is a new one.
	unstored map[*Row][]byte
	// err is the first failure to write to the folder.
	err error
}

// open returns the claims that still need work.
func (b *bench) open() (open []claims.Claim) {
	for _, row := range b.rows {
		if !row.decided() && !row.Exhausted && b.err == nil {
			open = append(open, row.Claim)
		}
	}
	return open
}

// done reports whether there is no reason or no time for more work.
func (b *bench) done(ctx context.Context) bool { return len(b.open()) == 0 || timeLeft(ctx) <= 0 }

// decidedBy reports whether e would leave no claim open.
func (b *bench) decidedBy(e claims.Evidence) bool {
	return !slices.ContainsFunc(b.open(), func(c claims.Claim) bool { return c.Judge(e).Verdict == claims.Undecided })
}

// narrow encloses a relaxation's value to ever smaller relative widths, from half a claimed
// digit down to finest, while that can still decide a claim and enclose reports success.
func (b *bench) narrow(finest float64, enclose func(width float64) (claims.Range, bool)) {
	for width := min(1e-3, finestUnit(b.open())/2); ; width /= 100 {
		value, ok := enclose(max(width, finest))
		if !ok || width <= finest || !slices.ContainsFunc(b.open(), func(c claims.Claim) bool { return c.Range.Meets(value) }) {
			return
		}
	}
}

// offer gives a proof to each row that it decides, or brings closer to a verdict.
func (b *bench) offer(p proof) {
	var certificate bytes.Buffer
	for _, row := range slices.Concat(b.rows, b.bystanders) {
		if row.decided() || b.err != nil {
			continue
		}
		f := row.Claim.Judge(p.evidence)
		if row.Claim.Method && p.provisional && f.Verdict == claims.Refuted {
			f.Verdict = claims.Undecided
		}
		closer := slices.Contains(b.rows, row) && !row.Exhausted && (f.Final || b.improves(row, f))
		if f.Verdict == claims.Undecided && !closer {
			continue
		}
		if certificate.Len() == 0 {
			if b.err = p.write(&certificate); b.err != nil {
				return
			}
		}
		branched := row.Branched && f.Verdict == claims.Undecided
		row.forget()
		row.setFinding(f)
		row.Method, row.Notes, row.Reused, row.Branched = p.methodFor(row.Claim, f.Verdict), p.notes, false, branched
		if b.unstored[row] = certificate.Bytes(); row.decided() {
			b.store(row)
		}
	}
}

// improves reports whether a finding's ends are no farther from the claimed figure than the row's.
func (b *bench) improves(row *Row, f claims.Finding) bool {
	distance := func(r claims.Range) (infinite int, sum float64) {
		for _, end := range []sdp.Number{r.Lower, r.Upper} {
			if end.Finite() {
				sum += math.Abs(end.Sub(row.Claim.Figure.Value).Float64())
			} else {
				infinite++
			}
		}
		return infinite, sum
	}
	oldInfinite, oldSum := distance(row.Range())
	infinite, sum := distance(f.Range)
	return cmp.Or(cmp.Compare(infinite, oldInfinite), cmp.Compare(sum, oldSum)) <= 0
}

func (b *bench) store(row *Row) {
	if certificate, ok := b.unstored[row]; ok {
		row.Certificate, b.err = b.folder.addCertificate(row.Instance, certificate)
		delete(b.unstored, row)
	}
	if row.Seconds = math.Round(time.Since(b.started).Seconds()*1000) / 1000; b.err == nil {
		b.err = b.folder.store(row)
	}
}

// report shows what is being done.
func (b *bench) report(stage string) {
	if b.options.Progress != nil {
		b.options.Progress(b.share, b.rows[0].Claim.Instance.File+": "+stage)
	}
}

// finish stores the rows that are still open, with the reason.
func (b *bench) finish(ctx context.Context, end ending, allowed time.Duration) {
	for _, row := range b.rows {
		if row.decided() || b.err != nil {
			continue
		}
		row.Allowed, row.Reused, row.Error = 0, false, ""
		switch {
		case row.Exhausted:
			row.Reason = "the two sides' optimal values differ"
		case errors.Is(ctx.Err(), context.Canceled):
			row.Reason = "an interrupt ended the work"
		case end.outOfTime || timeLeft(ctx) <= 0:
			row.Allowed = allowed.Seconds()
			row.Reason = fmt.Sprintf("%.3g s was too little time: raise --row-time or --time-limit", allowed.Seconds())
		case end.obstacle != nil:
			row.Reason, row.settled = end.obstacle.Error(), true
		default:
			row.Reason, row.Exhausted = "every method was tried, and none decides the claim", true
		}
		b.store(row)
	}
}

// timeLeft is 0 once ctx has ended.
func timeLeft(ctx context.Context) time.Duration {
	deadline, limited := ctx.Deadline()
	switch {
	case ctx.Err() != nil:
		return 0
	case limited:
		return max(0, time.Until(deadline))
	}
	return math.MaxInt64
}
