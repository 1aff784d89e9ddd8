package audit

import (
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/surebound/surebound/internal/app/claims"
)

// rejudge returns a stored result with the verdict that its range gives, and whether it
// could tell. The certificate decides if the range does not show the stored verdict, or was
// stored under earlier rules. What that changes is corrected in the folder.
func (r *run) rejudge(ctx context.Context, row *Row, stored Result) (Result, bool) {
	if row.Claim.DependsOnInstance() {
		if _, ok := r.outlines[row.instanceKey()]; !ok {
			if _, err := r.load(ctx, row); err != nil {
				return stored, false
			}
		}
		row.Claim = row.Claim.About(r.outlines[row.instanceKey()])
	}
	if stored.Rules >= currentRules && (!stored.decided() || row.Claim.Shows(stored.Verdict, stored.Range())) {
		return stored, true
	}
	s, err := r.load(ctx, row)
	if err != nil {
		return stored, false
	}
	evidence, err := r.folder.prove(ctx, s, stored.Certificate, row.model(), false)
	if err != nil {
		return stored, false
	}
	judged := &Row{Result: stored, name: row.name}
	if judged.setFinding(row.Claim.Judge(evidence)); judged.Verdict != stored.Verdict || stored.Rules < currentRules {
		// If the folder cannot be corrected, the next run judges the row again.
		if r.folder.store(judged) == nil && stored.decided() && !judged.decided() {
			_ = os.Remove(r.folder.rowPath(row, decidedSuffix))
		}
	}
	return judged.Result, true
}

// model returns the relaxation that the row's claim is about, if any.
func (r *Row) model() claims.Model {
	if r.Claim.AboutRelaxation() {
		return r.Claim.Model
	}
	return claims.Model{}
}

// prove replays one of the folder's certificates.
func (f *folder) prove(ctx context.Context, s subject, certificate string, model claims.Model, exact bool) (e claims.Evidence, err error) {
	data, err := os.ReadFile(f.certificatePath(certificate))
	if err != nil {
		return e, err
	}
	crash := surviving(func() { e, err = s.replay(ctx, data, model, exact) })
	if err = cmp.Or(crash, err); err != nil {
		return e, fmt.Errorf("%s: %w", certificate, err)
	}
	return e, nil
}
