package tree

import (
	"context"
	"fmt"
	"io"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/sdp"
)

// Suffix turns the kind of a problem's certificates into that of those with a tree.
const Suffix = "-tree"

// Encode writes the body of a certificate with a tree. It starts with a whole
// certificate without one, which root writes.
func (t *Tree) Encode(e *certfile.Encoder, root func(io.Writer) error) {
	e.Stream(root)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	e.Need(t.version)
	t.root.each(func(r run) { e.Fail(t.steps.copy(e, r.offset, r.length)) }, func(*piece) { e.Int(int(leafTag)) })
}

// Replay reads such a body, and returns l such that every solution costs at
// least l. It calls root to check the inner certificate, and to learn the problem.
func Replay(ctx context.Context, d *certfile.Decoder, root func(io.Reader) (Prover, error)) (sdp.Number, error) {
	var p Prover
	d.Obey(ctx)
	err := d.Stream(func(r io.Reader) (err error) {
		p, err = root(r)
		return err
	})
	if err != nil {
		return Infinity(-1), err
	}
	version := 1
	lower, err := walk(ctx, p, d, Part{}, Bound{Lower: Infinity(-1)}, func(s *step, _ Bound) { version = max(version, s.version()) })
	if err == nil && version > d.Version() {
		err = fmt.Errorf("its tree needs version %d of the format, and it states version %d", version, d.Version())
	}
	if err == nil {
		err = d.Close()
	}
	if err != nil {
		return Infinity(-1), err
	}
	return lower, nil
}
