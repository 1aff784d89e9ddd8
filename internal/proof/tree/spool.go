package tree

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
)

// ErrStorage reports that steps could not be stored, through no fault of theirs.
var ErrStorage = errors.New("the tree's temporary file cannot be written")

// spoolMemory is the number of bytes from which a spool moves to a temporary file.
var spoolMemory = 1 << 25

// spool is a sequence of bytes that grows at its end.
type spool struct {
	mutex  sync.Mutex
	memory []byte   // its start
	file   *os.File // the rest
	size   int64
}

// append returns the offset of p.
func (s *spool) append(p []byte) (offset int64, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.file == nil && len(s.memory)+len(p) <= spoolMemory {
		s.memory = append(s.memory, p...)
	} else if err := s.spill(p); err != nil {
		return 0, fmt.Errorf("%w: %w", ErrStorage, err)
	}
	s.size += int64(len(p))
	return s.size - int64(len(p)), nil
}

func (s *spool) spill(p []byte) error {
	if s.file == nil {
		f, err := os.CreateTemp("", "surebound-tree-")
		if err != nil {
			return err
		}
		if s.file = f; os.Remove(f.Name()) != nil { // some systems cannot remove an open file
			runtime.AddCleanup(s, func(f *os.File) {
				f.Close()
				os.Remove(f.Name())
			}, f)
		}
	}
	_, err := s.file.WriteAt(p, s.size-int64(len(s.memory)))
	return err
}

// copy writes what one call of append was given.
func (s *spool) copy(w io.Writer, offset, length int64) (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if held := int64(len(s.memory)); offset+length <= held {
		_, err = w.Write(s.memory[offset : offset+length])
	} else {
		_, err = io.CopyN(w, io.NewSectionReader(s.file, offset-held, length), length)
	}
	return err
}
