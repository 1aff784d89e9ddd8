package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Check returns the error that [Write] would now give for a short file at path, and
// changes nothing. It does not open a device or a pipe, whose reader would notice.
func Check(path string) error {
	info, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return named(path, err)
	}
	target, descriptor, err := resolve(path)
	switch {
	case err != nil:
		return named(path, err)
	case descriptor || info != nil && !info.IsDir() && !info.Mode().IsRegular():
		return nil
	case info != nil:
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return named(path, err)
		}
		f.Close()
	}
	probe := filepath.Join(filepath.Dir(target), "."+rand.Text()+".tmp")
	defer os.Remove(probe)
	if err := os.WriteFile(probe, []byte{0}, 0o600); err != nil {
		return named(path, err)
	}
	return nil
}
