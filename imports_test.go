package surebound_test

import (
	"go/build"
	"slices"
	"strings"
	"testing"
)

// trusted are the packages that a referee has to read: provers, readers, model
// builders and their arithmetic. Every other package is a finder or a front end.
var trusted = []string{
	"qop", "qop/exact", "qop/internal/echelon", "qop/internal/lift", "qop/internal/proof", "qop/relax",
	"interval", "sdp", "sdp/format", "sdp/format/internal/matfile", "verify", "verify/exact", "verify/witness",
	"internal/arith", "internal/basis", "internal/claims", "internal/certfile", "internal/dense", "internal/gram", "internal/kernel",
	"internal/pages", "internal/parallel", "internal/sparse", "internal/round", "internal/textio",
	"internal/leaf", "internal/leaf/exact", "internal/tree", "qap/internal/node", "qop/internal/node",
	"qap", "qap/exact", "qap/internal/lange", "qap/internal/lap", "qap/internal/record", "qap/relax",
}

func ownImports(t *testing.T, folder string) (own []string) {
	t.Helper()
	pkg, err := build.ImportDir(folder, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if rest, ok := strings.CutPrefix(path, "github.com/surebound/surebound"); ok {
			own = append(own, strings.TrimPrefix(rest, "/"))
		}
	}
	return own
}

func TestTrustedCodeImportsNoFinder(t *testing.T) {
	for _, folder := range trusted {
		for _, imported := range ownImports(t, folder) {
			if !slices.Contains(trusted, imported) {
				t.Errorf("%s imports %q, which is not trusted", folder, imported)
			}
		}
	}
}

func TestExactCheckerSharesOnlyData(t *testing.T) {
	if own := ownImports(t, "verify/exact"); !slices.Equal(own, []string{"sdp", "verify/witness"}) {
		t.Errorf("verify/exact imports %q", own)
	}
}
