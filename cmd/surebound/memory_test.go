package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWorkBeyondTheMemoryIsRefused(t *testing.T) {
	folder := t.TempDir()
	problem, zipped, cert, out := filepath.Join(folder, "p.dat-s"), filepath.Join(folder, "p.dat-s.gz"), filepath.Join(folder, "p.cert"), filepath.Join(folder, "out.cbf")
	if err := os.WriteFile(problem, []byte(call(t, "", "generate", "maxcut", "60").stdout), 0o600); err != nil {
		t.Fatal(err)
	}
	ask(t, exitProved, "solve", problem, "--cert", cert)
	large := filepath.Join(folder, "large.dat-s")
	if err := os.WriteFile(large, []byte(call(t, "", "generate", "theta", "450").stdout), 0o600); err != nil {
		t.Fatal(err)
	}
	call(t, "", "convert", large, zipped)
	for _, c := range []struct {
		limit, want string
		args        []string
	}{
		{"9M", "reading", []string{"convert", large, out}},
		{"9M", "reading", []string{"convert", zipped, out}},
		{"9M", "reading", []string{"qap", large}},
		{"200K", "a proof", []string{"replay", problem, cert}},
		{"1M", "leave out --exact", []string{"replay", problem, cert, "--exact"}},
		{"400K", "the search for a face", []string{"reduce", problem, "-o", out}},
		{"1M", "a lower precision", []string{"solve", problem, "--precision", "200"}},
	} {
		if e := call(t, "", append(c.args, "--max-memory", c.limit)...); e.code != exitBadInput || !strings.Contains(e.stderr, c.want) {
			t.Errorf("%q: %+v", c.args, e)
		}
	}
	ask(t, exitProved, "replay", problem, cert, "--max-memory", "1M")
}
