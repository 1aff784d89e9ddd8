package surebound_test

import (
	"go/build"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/surebound/surebound"

// trusted reports whether a referee may have to read the package in a folder. The
// path decides: finders, front ends and the tools of tests say so in theirs.
func trusted(folder string) bool {
	if folder == "." || folder == "cmd/surebound" || folder == "lean" {
		return false
	}
	return !slices.ContainsFunc(strings.Split(folder, "/"), func(name string) bool {
		return slices.Contains([]string{"find", "search", "ipm", "admm", "facial", "app", "testkit"}, name) || strings.HasSuffix(name, "test")
	})
}

// layers lists folders from the bottom up. A package imports none from a later layer.
var layers = [][]string{
	{"internal/num", "internal/file", "interval", "sdp"},
	{"internal/proof", "internal/referee", "verify"},
	{"sdp/ipm", "sdp/admm", "facial", "internal/find"},
	{"."},
	{"qap", "qop", "internal/find/bridge", "internal/testkit"},
	{"internal/app", "lean"},
	{"cmd"},
}

// layer returns the place of the longest entry of layers that holds the folder, or −1.
func layer(folder string) int {
	place, longest := -1, 0
	for k, roots := range layers {
		for _, root := range roots {
			if (folder == root || strings.HasPrefix(folder, root+"/")) && len(root) > longest {
				place, longest = k, len(root)
			}
		}
	}
	return place
}

// importGraph maps the folder of each package to the folders of those of ours that it imports.
func importGraph(t *testing.T) map[string][]string {
	t.Helper()
	graph := map[string][]string{}
	err := filepath.WalkDir(".", func(folder string, d fs.DirEntry, err error) error {
		if err != nil || !d.IsDir() {
			return err
		}
		if name := d.Name(); name == "testdata" || name != "." && strings.HasPrefix(name, ".") {
			return filepath.SkipDir
		}
		pkg, err := build.ImportDir(folder, 0)
		if err != nil || len(pkg.GoFiles) == 0 {
			return nil
		}
		var own []string
		for _, path := range pkg.Imports {
			if rest, ok := strings.CutPrefix(path, module); ok {
				own = append(own, filepath.ToSlash(filepath.Clean("."+rest)))
			}
		}
		graph[filepath.ToSlash(folder)] = own
		return nil
	})
	if err != nil || len(graph["cmd/surebound"]) == 0 {
		t.Fatalf("the packages were not found: %v", err)
	}
	return graph
}

func TestTrustedCodeImportsNoFinder(t *testing.T) {
	for folder, imports := range importGraph(t) {
		for _, imported := range imports {
			if trusted(folder) && !trusted(imported) {
				t.Errorf("%s imports %s, which is not trusted", folder, imported)
			}
		}
	}
}

func TestImportsPointDown(t *testing.T) {
	for folder, imports := range importGraph(t) {
		if layer(folder) < 0 {
			t.Errorf("%s is in no layer", folder)
		}
		for _, imported := range imports {
			if layer(imported) > layer(folder) {
				t.Errorf("%s imports %s, which is in a higher layer", folder, imported)
			}
		}
	}
}
