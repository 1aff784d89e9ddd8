// Package lake builds exported Lean projects in tests.
package lake

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Builder returns a function that builds the project in a folder. It returns nil unless SUREBOUND_LEAN
// names the folder .lake of a build of the library, which then need not be built again.
func Builder(t *testing.T, folder string) func() (output string, err error) {
	built := os.Getenv("SUREBOUND_LEAN")
	if built == "" {
		return nil
	}
	return func() (string, error) {
		if _, err := os.Stat(filepath.Join(folder, ".lake")); err != nil {
			if err := os.CopyFS(filepath.Join(folder, ".lake"), os.DirFS(built)); err != nil {
				return "", err
			}
		}
		command := exec.CommandContext(t.Context(), "lake", "build")
		command.Dir = folder
		out, err := command.CombinedOutput()
		return string(out), err
	}
}
