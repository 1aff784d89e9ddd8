package audit

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
)

// reuse replays those certificates of earlier claims about the optimum that promise
// to decide an open one. So a corrected digit does not cost another solve.
func (b *bench) reuse(ctx context.Context, s subject) {
	tried := map[string]bool{}
	for _, earlier := range b.folder.neighbours(b.rows[0]) {
		promising := slices.ContainsFunc(b.open(), func(c claims.Claim) bool {
			return !c.AboutRelaxation() && !c.Infeasible && claims.Decide(c.Range, earlier.Range()) != claims.Undecided
		})
		if !promising || tried[earlier.Certificate] {
			continue
		}
		tried[earlier.Certificate] = true
		data, err := os.ReadFile(b.folder.certificatePath(earlier.Certificate))
		if err != nil {
			continue
		}
		b.report("replaying an earlier certificate")
		if evidence, err := s.replay(ctx, data, claims.Model{}, false); err == nil {
			b.offer(proof{evidence: evidence, method: "earlier certificate", write: func(w io.Writer) error {
				_, err := w.Write(data)
				return err
			}})
		}
	}
}

// neighbours returns the stored results about the optimum of a row's instance, from any table.
func (f *folder) neighbours(row *Row) (results []Result) {
	for _, entry := range f.listed {
		if !strings.HasPrefix(entry.Name(), label(row.Statement["file"])+"-") {
			continue
		}
		var r Result
		data, err := os.ReadFile(filepath.Join(f.path, rowFolder, entry.Name()))
		if err == nil && json.Unmarshal(data, &r) == nil && r.Ran() && r.wellFormed(r.decided()) &&
			r.Hash == row.Hash && r.Statement["claim"] != string(claims.Relaxation) && r.Statement[aboutKey] == "" {
			results = append(results, r)
		}
	}
	return results
}
