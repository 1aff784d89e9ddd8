package audit

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/surebound/surebound/internal/app/claims"
)

// kind is a family of problems.
type kind struct {
	// extensions are those that its files usually have.
	extensions []string
	// complete rejects columns that do not apply, and gives the model its full name.
	complete func(*claims.Claim) error
	read     func(ctx context.Context, r io.Reader, path string, instance claims.Instance) (subject, error)
}

// subject is an instance that has been read.
type subject interface {
	// unproved returns the evidence that says nothing.
	unproved() claims.Evidence
	// warnings says what the reader tolerated.
	warnings() []string
	// work offers proofs to the bench until no claim is open or it has nothing left to try.
	work(ctx context.Context, b *bench) ending
	// replay proves a certificate, which was made for a claim about the given model.
	replay(ctx context.Context, certificate []byte, model claims.Model, exact bool) (claims.Evidence, error)
}

// proof is a certificate with what it claims.
type proof struct {
	evidence claims.Evidence
	// method names how the bounds were found. For a discrete problem pointMethod names
	// the feasible point, which gives one of them.
	method, pointMethod string
	notes               []string
	write               func(io.Writer) error
	// provisional says that the model has other variants, so this one cannot show that the method misses a number.
	provisional bool
}

// methodFor names the parts of the proof that a verdict needs.
func (p proof) methodFor(c claims.Claim, verdict claims.Verdict) string {
	if p.pointMethod == "" || verdict == claims.Undecided {
		return p.method
	}
	point, bound := p.evidence.Sides[0], p.evidence.Sides[0]
	if all := claims.Everything(); point.Maximises {
		point.Optimum.Upper, bound.Optimum.Lower = all.Upper, all.Lower
	} else {
		point.Optimum.Lower, bound.Optimum.Upper = all.Lower, all.Upper
	}
	switch {
	case c.Judge(claims.Evidence{Sides: []claims.Side{point}}).Verdict == verdict:
		return p.pointMethod
	case c.Judge(claims.Evidence{Sides: []claims.Side{bound}, Relaxations: p.evidence.Relaxations}).Verdict == verdict:
		return p.method
	}
	return p.method + " and " + p.pointMethod
}

var kinds = map[string]kind{
	"sdp": conicKind, "qap": assignmentKind,
	"bqp":      quadraticKind(".sparse", ".txt"),
	"maxcut":   quadraticKind(".mc", ".rudy", ".txt"),
	"stable":   quadraticKind(graphExtensions...),
	"clique":   quadraticKind(graphExtensions...),
	"knapsack": quadraticKind(".txt"),
	"lp":       quadraticKind(".lp"),
}

var graphExtensions = []string{".clq", ".col", ".gph", ".dimacs", ".txt"}

func kindOf(name string) (kind, error) {
	k, ok := kinds[name]
	if !ok {
		return k, fmt.Errorf("the kind %.40q is unknown; there are %s", name, strings.Join(slices.Sorted(maps.Keys(kinds)), ", "))
	}
	return k, nil
}

func knownExtension(ext string) bool {
	for _, k := range kinds {
		if slices.Contains(k.extensions, ext) {
			return true
		}
	}
	return false
}

// readSubject reads a row's instance. It fails unless those are the bytes whose hash
// the row has, since a result is stored under that hash and shared by it.
func readSubject(ctx context.Context, row *Row) (subject, error) {
	f, err := os.Open(row.path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	h := sha256.New()
	s, err := kinds[row.Claim.Instance.Kind].read(ctx, io.TeeReader(f, h), row.path, row.Claim.Instance)
	if err == nil {
		if _, err = io.Copy(h, f); err == nil && hex.EncodeToString(h.Sum(nil)) != row.Hash {
			return nil, fmt.Errorf("%s has changed since this run began", row.Instance)
		}
	}
	for _, column := range []string{"duplicates", "index"} {
		if err != nil && strings.Contains(err.Error(), "--"+column) {
			return nil, fmt.Errorf("%w; in a claims file that is the column %s", err, column)
		}
	}
	return s, err
}

// checkSide fails if the claim names a side that the instance does not have.
func checkSide(c claims.Claim, s subject) error {
	if len(c.Meant(s.unproved())) == 0 {
		return fmt.Errorf("%s has no %s side", c.Instance.File, c.Side)
	}
	return nil
}

// onlyColumns fails if the claim fills an optional column that is not among those given.
func onlyColumns(c *claims.Claim, allowed ...string) error {
	filled := map[string]bool{"side": c.Side != "", "index": c.Instance.Index > 1, "duplicates": c.Instance.Duplicates != ""}
	for _, column := range slices.Sorted(maps.Keys(filled)) {
		if filled[column] && !slices.Contains(allowed, column) {
			return fmt.Errorf("a claim of kind %s has no %s", c.Instance.Kind, column)
		}
	}
	return nil
}
