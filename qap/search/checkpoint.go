package search

import (
	"bufio"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"time"

	"github.com/surebound/surebound/internal/file/atomicfile"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/record"
)

// A checkpoint is a gzip stream, for the sake of its checksum. It holds a line
// with checkpointMagic, a line that identifies the instance, the best
// permutation, the best estimate and the solver's state. Nothing in it is trusted.
const checkpointMagic = "surebound-checkpoint qap 1\n"

// A checkpoint is written at gaps of leastSaveGap, or of saveShare times as long as the last one took.
const leastSaveGap, saveShare = time.Second, 50

func identify(q *qap.Instance) string {
	return record.Hash(q) + " " + certfile.Hash(func(e *certfile.Encoder) {
		for k := range q.Size() * q.Size() {
			e.Bool(q.Allowed(k/q.Size(), k%q.Size()))
		}
	}) + "\n"
}

// readCheckpoint checks that the file at path, if there is one, is a checkpoint
// for q. It returns the permutation, and passes what follows to rest unless that is nil.
func readCheckpoint(path string, q *qap.Instance, rest func(io.Reader) error) ([]int, error) {
	f, err := os.Open(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() && info.Size() == 0 {
		return nil, nil // as mktemp leaves it
	}
	p, err := decodeCheckpoint(f, q, rest)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; remove it or name another file", path, err)
	}
	return p, nil
}

func decodeCheckpoint(file io.Reader, q *qap.Instance, rest func(io.Reader) error) ([]int, error) {
	unzipped, err := gzip.NewReader(file)
	if err != nil {
		return nil, errors.New("it is not a checkpoint")
	}
	r := bufio.NewReader(unzipped)
	if line, _ := r.ReadSlice('\n'); string(line) != checkpointMagic {
		return nil, errors.New("it is not a checkpoint of this version")
	}
	if line, _ := r.ReadSlice('\n'); string(line) != identify(q) {
		return nil, errors.New("the checkpoint is for another instance, or other restrictions")
	}
	stored, p := make([]int32, q.Size()), make([]int, q.Size())
	if err = binary.Read(r, binary.LittleEndian, stored); err == nil {
		for i, k := range stored {
			p[i] = int(k)
		}
		_, err = q.Cost(p)
	}
	if err == nil && rest != nil {
		if err = rest(r); err == nil {
			_, err = io.Copy(io.Discard, r) // as far as the checksum
		}
	}
	if err != nil {
		return nil, fmt.Errorf("the checkpoint is damaged: %w", err)
	}
	return p, nil
}

// load continues from the part of a checkpoint that follows the permutation.
func (a *ascent) load(r io.Reader) error {
	if err := binary.Read(r, binary.LittleEndian, &a.bound); err != nil {
		return err
	}
	if !(a.bound < math.Inf(1)) {
		return errors.New("its estimate is out of range")
	}
	err := a.Load(r)
	a.looked, a.result.Resumed = a.Status().Steps, a.Status().Steps
	return err
}

// saver writes an ascent's checkpoints.
type saver struct {
	ascent *ascent
	due    time.Time
	steps  int // in the file
	tried  bool
}

// resume loads the checkpoint, if there is one.
func (a *ascent) resume() (*saver, error) {
	_, err := readCheckpoint(a.options.Checkpoint, a.q, a.load)
	return &saver{ascent: a, due: time.Now().Add(leastSaveGap), steps: a.Status().Steps}, err
}

// saveIfDue returns an error only at the first try, while little work is at stake.
func (s *saver) saveIfDue() error {
	if first := !s.tried; time.Now().After(s.due) {
		if s.save(); first {
			return s.ascent.result.SaveError
		}
	}
	return nil
}

func (s *saver) save() {
	a, start := s.ascent, time.Now()
	if a.options.Checkpoint == "" || a.Status().Steps == s.steps {
		return
	}
	if a.result.SaveError = atomicfile.Write(a.options.Checkpoint, a.encodeCheckpoint); a.result.SaveError == nil {
		s.steps = a.Status().Steps
	}
	s.tried, s.due = true, time.Now().Add(max(leastSaveGap, saveShare*time.Since(start)))
}

func (a *ascent) encodeCheckpoint(w io.Writer) error {
	zipped, _ := gzip.NewWriterLevel(w, gzip.NoCompression) // the level is valid
	stored := make([]int32, a.n)
	for i, k := range a.tabu.best {
		stored[i] = int32(k)
	}
	_, err := io.WriteString(zipped, checkpointMagic+identify(a.q))
	return errors.Join(err, binary.Write(zipped, binary.LittleEndian, stored), binary.Write(zipped, binary.LittleEndian, a.bound),
		a.Save(zipped), zipped.Close())
}
