// Package atomicfile writes a file completely or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write calls write with a buffered writer, and makes what it wrote the
// contents of path. If anything fails, path is left as it was.
//
// An existing file keeps its permissions, and a symbolic link keeps pointing to
// the file that is replaced. What cannot be replaced, such as a device, a pipe
// or /dev/stdout, is written to directly.
func Write(path string, write func(io.Writer) error) error {
	info, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return named(path, err)
	}
	target, descriptor, err := resolve(path)
	if err != nil {
		return named(path, err)
	}
	if info == nil {
		return replace(path, target, nil, write)
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := stream.Stat(); descriptor && err == nil && os.SameFile(info, open) {
			return buffered(stream, write)
		}
	}
	// Opening also refuses a directory, and a file that the user may not write.
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return named(path, err)
	}
	if descriptor || !info.Mode().IsRegular() {
		return errors.Join(buffered(f, write), f.Close())
	}
	f.Close()
	return replace(path, target, info, write)
}

// resolve follows symbolic links to a file that need not exist. It stops at a
// name for an open file descriptor.
func resolve(path string) (target string, descriptor bool, err error) {
	for range 255 {
		dir, base := filepath.Split(path)
		if dir, err = filepath.EvalSymlinks(dir + "."); err != nil {
			return "", false, err
		}
		path = filepath.Join(dir, base)
		if proc, _ := filepath.Match("/proc/*/fd", dir); proc || dir == "/dev/fd" {
			return path, true, nil
		}
		link, err := os.Readlink(path)
		if err != nil {
			return path, false, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = dir + string(filepath.Separator) + link // Join would cancel ".." against a link
		}
	}
	return "", false, errors.New("too many symbolic links")
}

// replace renames a new file over target, which old describes if it exists.
func replace(path, target string, old fs.FileInfo, write func(io.Writer) error) error {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	temp := filepath.Join(filepath.Dir(target), "."+rand.Text()+".tmp")
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return named(path, err)
	}
	defer os.Remove(temp)
	defer f.Close()
	if old != nil {
		_ = f.Chmod(mode) // undoes the umask; some file systems have no modes
	}
	if err := buffered(f, write); err != nil {
		if e := (*fs.PathError)(nil); errors.As(err, &e) && e.Path == temp {
			return named(path, err)
		}
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return named(path, err)
	}
	if err := os.Rename(temp, target); err != nil {
		return named(path, err)
	}
	return nil
}

func buffered(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

// named makes err speak of the path that the caller gave.
func named(path string, err error) error {
	if e := (*fs.PathError)(nil); errors.As(err, &e) {
		err = e.Err
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
