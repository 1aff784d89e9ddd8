package certfile

import (
	"bufio"
	"bytes"
	"io"
)

// Peek reads the header of a certificate, and returns a reader that yields the
// whole file again.
func Peek(r io.Reader) (Header, io.Reader, error) {
	var start bytes.Buffer
	h, _, err := Open(io.TeeReader(r, &start))
	return h, io.MultiReader(&start, r), err
}

// Encode returns what body encodes, with no container, in version 1.
func Encode(body func(*Encoder)) ([]byte, error) {
	var b bytes.Buffer
	e := &Encoder{w: bufio.NewWriter(&b), version: 1}
	body(e)
	_ = e.w.Flush() // a buffer accepts every write
	return b.Bytes(), e.err
}

// Decode returns a decoder for what Encode returned.
func Decode(p []byte) *Decoder {
	return &Decoder{r: bufio.NewReaderSize(bytes.NewReader(p), min(len(p), maxInteger)), version: 1}
}

// Fail records an error, unless there is one already.
func (e *Encoder) Fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// Write adds bytes that are encoded already.
func (e *Encoder) Write(p []byte) (int, error) { return e.w.Write(p) }

// Bytes writes the length of p, and then p.
func (e *Encoder) Bytes(p []byte) {
	e.Int(len(p))
	e.write(p)
}

// Bytes reads what Encoder.Bytes wrote, which may be up to most bytes long.
func (d *Decoder) Bytes(most int) (p []byte) {
	for left := d.UpTo(most); left > 0 && d.err == nil; left -= maxInteger {
		p = append(p, d.take(min(left, maxInteger))...)
	}
	return p
}

// Stream writes what write produces, as pieces of which only the last is empty.
func (e *Encoder) Stream(write func(io.Writer) error) {
	if !e.probing {
		e.Fail(write(pieceWriter{e}))
	}
	e.Int(0)
}

type pieceWriter struct{ *Encoder }

func (w pieceWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; rest = rest[min(len(rest), maxInteger):] {
		w.Bytes(rest[:min(len(rest), maxInteger)])
	}
	return len(p), nil
}

// Stream passes what Encoder.Stream wrote to read, and skips what read leaves.
func (d *Decoder) Stream(read func(io.Reader) error) error {
	r := &pieceReader{d: d}
	err := read(r)
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	if d.err != nil {
		return d.Err()
	}
	return err
}

type pieceReader struct {
	d     *Decoder
	piece []byte
	ended bool
}

func (r *pieceReader) Read(p []byte) (int, error) {
	if len(r.piece) == 0 && !r.ended {
		r.piece = r.d.Bytes(maxInteger)
		r.ended = len(r.piece) == 0
	}
	switch {
	case r.d.err != nil:
		return 0, r.d.err
	case r.ended:
		return 0, io.EOF
	}
	n := copy(p, r.piece)
	r.piece = r.piece[n:]
	return n, nil
}
