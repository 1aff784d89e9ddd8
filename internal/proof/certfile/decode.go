package certfile

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/sdp"
)

// Decoder reads the values of a body. After an error it returns zeros, and
// Close reports the error. It allocates only for data that it has read.
type Decoder struct {
	r             *bufio.Reader
	limit, listed int
	version       int
	ctx           context.Context // nil until Obey
	err           error
}

// Obey makes the decoder fail once ctx ends, and Err then wraps the context's error. It
// must be called before numbers are read: a few bytes of gzip can hold hours of them.
func (d *Decoder) Obey(ctx context.Context) { d.ctx = ctx }

// Version returns the version of the format that the certificate states.
func (d *Decoder) Version() int { return d.version }

// Limit bounds the total length of the lists that may follow. It must be called
// before any is read, with a figure derived from the problem.
func (d *Decoder) Limit(items int) { d.limit, d.listed = items, 0 }

// Fail records an error, unless there is one already.
func (d *Decoder) Fail(err error) {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if d.err == nil {
		d.err = err
	}
}

// Close returns an error unless the whole body was read, and was intact.
func (d *Decoder) Close() error {
	if _, err := d.r.ReadByte(); err == nil {
		d.Fail(errors.New("data follows its end"))
	} else if !errors.Is(err, io.EOF) {
		d.Fail(err)
	}
	return d.Err()
}

// Err returns the first error so far.
func (d *Decoder) Err() error {
	if d.err != nil && !limit.Stopped(d.err) {
		return fmt.Errorf("the certificate is damaged: %w", d.err)
	}
	return d.err
}

// Int reads an integer from 0 to 2³¹ − 1.
func (d *Decoder) Int() int { return d.UpTo(math.MaxInt32) }

// UpTo reads an integer from 0 to most.
func (d *Decoder) UpTo(most int) int {
	if d.ctx != nil && d.err == nil {
		d.err = limit.Err(d.ctx)
	}
	if d.err != nil {
		return 0
	}
	n, err := binary.ReadUvarint(d.r)
	if err == nil && n > uint64(most) {
		err = fmt.Errorf("a field holds %d, and the most is %d", n, most)
	}
	if err != nil {
		d.Fail(err)
		return 0
	}
	return int(n)
}

// Bool reads 0 or 1.
func (d *Decoder) Bool() bool { return d.UpTo(1) == 1 }

// take returns the next n ≤ maxInteger bytes, which last until the next read, or nil.
func (d *Decoder) take(n int) []byte {
	p, err := d.r.Peek(n)
	if err != nil || d.err != nil {
		d.Fail(err)
		return nil
	}
	_, _ = d.r.Discard(n) // they are buffered
	return p
}

// Float reads a finite binary64 number.
func (d *Decoder) Float() float64 {
	p := d.take(8)
	if p == nil {
		return 0
	}
	x := math.Float64frombits(binary.LittleEndian.Uint64(p))
	if math.IsNaN(x) || math.IsInf(x, 0) {
		d.Fail(errors.New("a number is not finite"))
		return 0
	}
	return x
}

// Number reads what Encoder.Number wrote.
func (d *Decoder) Number() sdp.Number {
	switch tag := d.UpTo(tagAbsent); tag {
	case tagFloat:
		return sdp.Float(d.Float())
	case tagPair:
		return sdp.FromParts(d.Float(), d.Float(), 0)
	case tagAbsent:
		return sdp.Float(math.NaN())
	case tagPositive, tagNegative:
		numerator := new(big.Int).SetBytes(d.take(d.UpTo(maxInteger)))
		denominator := new(big.Int).SetBytes(d.take(d.UpTo(maxInteger)))
		if denominator.Sign() == 0 {
			d.Fail(errors.New("a denominator is zero"))
			break
		}
		if tag == tagNegative {
			numerator.Neg(numerator)
		}
		return d.fraction(numerator, denominator)
	}
	return sdp.Number{}
}

// longFraction is the length in bits from which a reduction takes milliseconds.
const longFraction = 1 << 15

// fraction reduces a fraction. For the longest that takes most of a second and cannot be
// interrupted, so the decoder does not wait for it beyond the end of its context.
func (d *Decoder) fraction(numerator, denominator *big.Int) sdp.Number {
	reduce := func() sdp.Number { return sdp.Rational(new(big.Rat).SetFrac(numerator, denominator)) }
	if d.ctx == nil || denominator.BitLen() < longFraction {
		return reduce()
	}
	done := make(chan sdp.Number, 1)
	go func() { done <- reduce() }()
	select {
	case x := <-done:
		return x
	case <-d.ctx.Done():
		d.Fail(limit.Err(d.ctx))
		return sdp.Number{}
	}
}

// ReadList reads what WriteList wrote. An empty list is nil.
func ReadList[T any](d *Decoder, read func() T) (items []T) {
	n := d.Int()
	if d.listed += n; d.listed > d.limit {
		d.Fail(fmt.Errorf("its lists are longer than the limit of %d items for this problem", d.limit))
	}
	for ; n > 0 && d.err == nil; n-- {
		if len(items) == cap(items) { // doubling, up to the stated length
			items = append(make([]T, 0, len(items)+min(n, len(items)+16)), items...)
		}
		items = append(items, read())
	}
	return items
}
