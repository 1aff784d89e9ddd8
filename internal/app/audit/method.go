package audit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/surebound/surebound/internal/app/claims"
)

// aboutKey is in the statement of a row's second claim, which so has files of its own.
const aboutKey = "about"

// ofMethod returns the row for [Row.Own].
func (r *Row) ofMethod() *Row {
	claim, ok := r.Claim.OfMethod()
	if !ok || r.Error != "" {
		return nil
	}
	own := *r
	own.Claim, own.Statement = claim, maps.Clone(r.Statement)
	own.Statement[aboutKey] = "method"
	own.name = rowName(own.Statement)
	return &own
}

// withOwn returns the rows, and then their second claims.
func withOwn(rows []*Row) []*Row {
	all := slices.Clip(rows)
	for _, row := range rows {
		if row.Own != nil {
			all = append(all, row.Own)
		}
	}
	return all
}

// Reproduction says whether the named method gives the row's number. It is empty if none is named.
func (r *Row) Reproduction() claims.Reproduction {
	if r.Own == nil || r.Error != "" {
		return ""
	}
	return r.Own.Claim.Reproduction(r.Own.Verdict, r.Own.Range())
}

// Reproductions is the number of rows with each outcome, among those that name a method.
type Reproductions struct {
	Yes      int `json:"yes"`
	Stronger int `json:"stronger"`
	Weaker   int `json:"weaker"`
	Unknown  int `json:"unknown"`
}

// CountReproductions sums up rows. It returns nil if none names a method.
func CountReproductions(rows []*Row) *Reproductions {
	counts := map[claims.Reproduction]int{}
	for _, row := range rows {
		counts[row.Reproduction()]++
	}
	if counts[""] == len(rows) {
		return nil
	}
	return &Reproductions{counts[claims.Reproduced], counts[claims.Stronger], counts[claims.Weaker], counts[claims.Unknown]}
}

// String returns the counts in words.
func (c *Reproductions) String() string {
	return fmt.Sprintf("the named method gives %d of the numbers, is stronger for %d and weaker for %d, and %d are unknown", c.Yes, c.Stronger, c.Weaker, c.Unknown)
}
