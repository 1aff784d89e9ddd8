package textio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/surebound/surebound/internal/num/limit"
)

// MaxBytes is the largest length of a file, after decompression.
const MaxBytes = 1 << 30

// ParsingBytes is about the most memory that reading a problem takes for each byte of its file.
const ParsingBytes = 24

// Parse loads a file as [LoadContext] does, and returns what parse makes of it. If
// that fails on a file in a format that reader does not take, the error names the format.
//
// It returns as soon as ctx ends. parse should then give up soon too, as it does
// with a scanner from [Lines]; whatever it makes of the file so far is discarded.
func Parse[T any](ctx context.Context, r io.Reader, name string, reader Reader, parse func(data []byte) (*T, error)) (*T, error) {
	data, err := LoadContext(ctx, r, name, ParsingBytes)
	if err != nil {
		return nil, err
	}
	type outcome struct {
		result *T
		err    error
	}
	o, _ := limit.Await(ctx, func() outcome { // its error is that of ctx
		result, err := parse(data)
		return outcome{result, err}
	})
	if stop := limit.Err(ctx); stop != nil {
		return nil, &Error{Name: name, Err: stop}
	}
	if o.err == nil {
		return o.result, nil
	}
	if what := foreign(data, reader); what != "" {
		fault := new(Error)
		errors.As(o.err, &fault) // or else there is no line
		return nil, Errorf(name, fault.Line, "%s", what)
	}
	return nil, o.err
}

// Lines decodes data, and returns a scanner that finds no more lines once ctx has ended.
func Lines(ctx context.Context, data []byte, name string) (*Scanner, error) {
	text, err := Decode(data, name)
	if err != nil {
		return nil, err
	}
	return &Scanner{name: name, rest: text, ctx: ctx}, nil
}

// LoadContext returns the bytes of r, unpacked if they are compressed or are an archive
// of one file. It refuses more than MaxBytes, and more than fit ctx's budget if
// the caller will take cost bytes of memory for each.
func LoadContext(ctx context.Context, r io.Reader, name string, cost int64) ([]byte, error) {
	return LoadWithin(ctx, r, name, Allowed(ctx, cost))
}

// LoadWithin is like [LoadContext], for a caller with a limit of its own.
func LoadWithin(ctx context.Context, r io.Reader, name string, most Allowance) ([]byte, error) {
	data, err := load(ctx, r, most)
	if stop := limit.Err(ctx); stop != nil {
		err = stop
	}
	if err != nil {
		return nil, &Error{Name: name, Err: err}
	}
	return data, nil
}

// Allowance is the most bytes that may be loaded.
type Allowance struct {
	Bytes int64
	// Refusal is the error for more.
	Refusal error
}

// negligible is the length of a file that takes less memory than the program itself.
const negligible = 1 << 20

// Afford is [limit.Afford] for the parts of a problem, which can take far more than the
// length of a terse file suggests. A few always fit.
func Afford(ctx context.Context, work string, bytes float64) error {
	if bytes <= negligible {
		return nil
	}
	return limit.Afford(ctx, work, bytes)
}

// Allowed returns the allowance for bytes that will each take cost bytes of memory.
func Allowed(ctx context.Context, cost int64) Allowance {
	budget := limit.Memory(ctx)
	if most := max(budget/cost, negligible); budget > 0 && most < MaxBytes {
		return Allowance{most, fmt.Errorf("%w: reading more than %s of data takes more than the limit of %s; raise --max-memory, or use a larger machine",
			limit.ErrMemory, limit.Size(float64(most)), limit.Size(float64(budget)))}
	}
	return Allowance{MaxBytes, fmt.Errorf("the contents are longer than the limit of %d bytes", MaxBytes)}
}

func load(ctx context.Context, r io.Reader, most Allowance) ([]byte, error) {
	var data bytes.Buffer
	if f, ok := r.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > most.Bytes {
				return nil, most.Refusal
			}
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	if _, err := data.ReadFrom(io.LimitReader(limit.Reader(ctx, r), most.Bytes+1)); err != nil {
		return nil, withoutPath(err)
	}
	if int64(data.Len()) > most.Bytes {
		return nil, most.Refusal
	}
	return unpack(ctx, data.Bytes(), most)
}

// withoutPath drops the path from an error that will be printed after it.
func withoutPath(err error) error {
	if e := (*fs.PathError)(nil); errors.As(err, &e) {
		return e.Err
	}
	return err
}
