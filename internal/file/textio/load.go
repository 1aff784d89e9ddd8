// Package textio turns files, as people and their programs save them, into
// clean lines of text, and reports faults by file and line.
package textio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// MaxBytes is the largest length of a file, after decompression.
const MaxBytes = 1 << 30

// Error is a fault in a file.
type Error struct {
	Name string
	Line int // from 1, or 0 if the fault is in no one line
	Err  error
}

// Error returns "name:line: cause".
func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.Name, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.Name, e.Line, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an *Error whose cause is formatted as by fmt.Errorf.
func Errorf(name string, line int, format string, args ...any) error {
	return &Error{name, line, fmt.Errorf(format, args...)}
}

// Open reads all of r, decompresses and decodes it, and returns its lines.
func Open(r io.Reader, name string) (*Scanner, error) {
	data, err := Load(r, name)
	if err != nil {
		return nil, err
	}
	text, err := Decode(data, name)
	if err != nil {
		return nil, err
	}
	return NewScanner(name, text), nil
}

// Load returns the bytes of r, decompressed if they are in gzip format. More
// than MaxBytes are refused.
func Load(r io.Reader, name string) ([]byte, error) {
	data, err := load(r, MaxBytes)
	if err != nil {
		return nil, &Error{Name: name, Err: err}
	}
	return data, nil
}

var otherArchives = []struct{ magic, name string }{
	{"PK\x03\x04", "zip"}, {"\xfd7zXZ\x00", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"},
	{"BZh91AY&SY", "bzip2"}, {"7z\xbc\xaf\x27\x1c", "7z"}, {"\x1f\x9d", "compress (.Z)"},
}

func load(r io.Reader, limit int64) ([]byte, error) {
	tooLong := fmt.Errorf("the contents are longer than the limit of %d bytes", limit)
	var data bytes.Buffer
	if f, ok := r.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > limit {
				return nil, tooLong
			}
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, withoutPath(err)
	}
	for _, a := range otherArchives {
		if bytes.HasPrefix(head, []byte(a.magic)) {
			return nil, fmt.Errorf("this is a %s archive, and only gzip is read: unpack it first", a.name)
		}
	}
	if _, err = data.ReadFrom(io.LimitReader(buffered, limit+1)); err != nil {
		return nil, withoutPath(err)
	}
	contents, length := data.Bytes(), int64(data.Len())
	if length <= limit && bytes.HasPrefix(contents, []byte("\x1f\x8b")) {
		if contents, length, err = unzip(contents, limit); err != nil {
			return nil, fmt.Errorf("the gzip data is damaged or cut short: %w", err)
		}
	}
	if length > limit {
		return nil, tooLong
	}
	return contents, nil
}

// unzip returns the decompressed data and its length, or just a length above the
// limit. Long data is measured before it is stored, so that a refusal takes no memory.
func unzip(compressed []byte, limit int64) (data []byte, length int64, err error) {
	r, err := gzip.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, 0, err
	}
	short := limit / 16
	if data, err = io.ReadAll(io.LimitReader(r, short+1)); err != nil || int64(len(data)) <= short {
		return data, int64(len(data)), err
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(r, limit))
	if length = int64(len(data)) + rest; err != nil || length > limit {
		return nil, length, err
	}
	if err = r.Reset(bytes.NewReader(compressed)); err == nil {
		data = make([]byte, length)
		_, err = io.ReadFull(r, data)
	}
	return data, length, err
}

// withoutPath drops the path from an error that will be printed after it.
func withoutPath(err error) error {
	if e := (*fs.PathError)(nil); errors.As(err, &e) {
		return e.Err
	}
	return err
}
