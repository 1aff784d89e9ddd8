package search

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/internal/qaptest"
)

func TestResume(t *testing.T) {
	q, options := grid(3, 4), Options{Checkpoint: filepath.Join(t.TempDir(), "state")}
	whole, first := solve(t, q, Options{}), solveFor(t, q, options, 60)
	// Even with no further step, the saved bound is there.
	again := solve(t, q, Options{Checkpoint: options.Checkpoint, Target: &first.Optimum.Lower})
	if again.Steps != first.Steps || !again.Optimum.Reaches(first.Optimum.Lower) {
		t.Errorf("saved %v at step %d, and resumed to %v at step %d", first.Optimum, first.Steps, again.Optimum, again.Steps)
	}
	second := solve(t, q, options)
	if second.Resumed != first.Steps || second.Optimum.String() != whole.Optimum.String() || second.Steps > whole.Steps*5/4 {
		t.Errorf("resumed from %d to %v at step %d; in one run, %v at step %d", second.Resumed, second.Optimum, second.Steps, whole.Optimum, whole.Steps)
	}
}

func TestAFailedSaveKeepsTheBounds(t *testing.T) {
	r := solveFor(t, grid(3, 3), Options{Relaxation: qap.DNN, Checkpoint: filepath.Join(t.TempDir(), "absent", "state")}, 1)
	if r.SaveError == nil || r.Relaxation != qap.DNN {
		t.Errorf("%+v", r)
	}
}

func checkpoint(t testing.TB, q *qap.Instance) (path string, data []byte) {
	path = filepath.Join(t.TempDir(), "state")
	solveFor(t, q, Options{Relaxation: qap.DNN, Checkpoint: path}, 1)
	return path, qaptest.Must(os.ReadFile(path))
}

func TestBadCheckpointsAreRefusedAndKept(t *testing.T) {
	q := grid(3, 4)
	path, good := checkpoint(t, q)
	_, other := checkpoint(t, qaptest.Must(q.Restrict(qap.Restriction{Forbid: true})))
	flipped := bytes.Clone(good)
	flipped[len(good)/2] ^= 1
	for _, c := range []struct {
		data []byte
		want string
	}{{[]byte("notes"), "not a checkpoint"}, {other, "another instance"}, {good[:len(good)-5], "damaged"}, {flipped, "damaged"}} {
		if err := os.WriteFile(path, c.data, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Solve(t.Context(), q, Options{Checkpoint: path}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
		if !bytes.Equal(qaptest.Must(os.ReadFile(path)), c.data) {
			t.Errorf("%s: the file was changed", c.want)
		}
	}
}

// FuzzCheckpoint mutates the decompressed file, and goes on from whatever is accepted.
func FuzzCheckpoint(f *testing.F) {
	q := qaptest.Must(qap.Taillard(4))
	optimum := qaptest.Optimum(q)
	_, data := checkpoint(f, q)
	f.Add(qaptest.Unzip(data))
	f.Fuzz(func(t *testing.T, plain []byte) {
		s, rounded := newSearch(q, Options{}), newRounded(q)
		s.clock = newClock(t.Context())
		a := &ascent{search: s, model: qaptest.Must(newModel(rounded, q.Pairs(), findSymmetries(t.Context(), rounded, 16))), proved: math.Inf(-1)}
		if _, err := decodeCheckpoint(qaptest.Zip(plain), q, a.load); err != nil {
			return
		}
		for a.proveDual(t.Context()); a.Status().Steps < a.looked+8 && a.Step(t.Context()) == nil; {
			a.estimate()
		}
		if b := s.certificate.Bounds(); !qaptest.Encloses(b.Optimum, optimum) {
			t.Fatalf("%v misses %v", b, optimum)
		}
	})
}
