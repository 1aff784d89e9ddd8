package limit

import (
	"context"
	"io"
)

// Reader returns a reader like r that fails with [Err] once ctx has ended.
func Reader(ctx context.Context, r io.Reader) io.Reader { return reader{ctx, r} }

// Writer returns a writer like w that fails with [Err] once ctx has ended.
func Writer(ctx context.Context, w io.Writer) io.Writer { return writer{ctx, w} }

type reader struct {
	ctx context.Context
	io.Reader
}

func (r reader) Read(p []byte) (int, error) {
	if err := Err(r.ctx); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

type writer struct {
	ctx context.Context
	io.Writer
}

func (w writer) Write(p []byte) (int, error) {
	if err := Err(w.ctx); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
