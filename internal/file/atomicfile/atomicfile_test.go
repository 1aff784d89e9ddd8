//go:build unix

package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContents(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestFailureLeavesNoTrace(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f")
	must(t, Write(path, text("old")))
	failure := errors.New("failure")
	err := Write(path, func(w io.Writer) error { return errors.Join(text(strings.Repeat("x", 1<<17))(w), failure) })
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	wantContents(t, path, "old")
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("left %v", files)
	}
}

func TestKeepsLinkAndMode(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Symlink("f", "link"))
	must(t, Write("link", text("old"))) // through a dangling link
	must(t, os.Chmod("f", 0o662))
	must(t, Write("link", text("new")))
	wantContents(t, "f", "new")
	if info, err := os.Stat("f"); err != nil || info.Mode().Perm() != 0o662 {
		t.Errorf("got %v, %v", info, err)
	}
	if target, err := os.Readlink("link"); target != "f" {
		t.Errorf("the link is now %q, %v", target, err)
	}
}

func TestDescriptorIsWrittenInPlace(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "f"))
	must(t, err)
	defer f.Close()
	must(t, text("before ")(f))
	must(t, Write(fmt.Sprint("/dev/fd/", f.Fd()), text("after")))
	wantContents(t, f.Name(), "before after")
}

func TestErrorsNameThePath(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "f")} {
		var e *fs.PathError
		if err := Write(path, text("")); !errors.As(err, &e) || e.Path != path {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
