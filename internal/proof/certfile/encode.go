package certfile

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"

	"github.com/surebound/surebound/sdp"
)

// The tags of numbers.
const (
	tagZero = iota
	tagFloat
	tagPair
	tagPositive
	tagNegative
	tagAbsent
	tagInterval // in hashes only
)

// maxInteger bounds the length in bytes of a numerator or denominator.
const maxInteger = 1 << 16

// Encoder writes the values of a body. Errors are reported by Write.
type Encoder struct {
	w       *bufio.Writer
	hashing bool
	probing bool // only the version is wanted
	version int  // of the container
	err     error
}

// Hash returns the SHA-256 hash of what body encodes. Equal numbers hash alike,
// however they were made.
func Hash(body func(*Encoder)) string {
	hash := sha256.New()
	e := &Encoder{w: bufio.NewWriter(hash), hashing: true}
	body(e)
	_ = e.w.Flush() // a hash accepts every write
	return "sha256:" + hex.EncodeToString(hash.Sum(nil))
}

// Need says that what is being written first appeared in the given version of the format.
func (e *Encoder) Need(version int) {
	switch {
	case e.probing:
		e.version = max(e.version, version)
	case e.version < version && !e.hashing:
		e.Fail(fmt.Errorf("a nested part of a certificate needs version %d", version))
	}
}

// write leaves any error for Flush to report.
func (e *Encoder) write(p []byte) { _, _ = e.w.Write(p) }

// Int writes an integer from 0 to 2³¹ − 1.
func (e *Encoder) Int(n int) {
	if n < 0 || n > math.MaxInt32 {
		e.err = fmt.Errorf("a certificate cannot hold the integer %d", n)
	}
	e.write(binary.AppendUvarint(e.w.AvailableBuffer(), uint64(n)))
}

// Bool writes b as 0 or 1.
func (e *Encoder) Bool(b bool) {
	if b {
		e.Int(1)
	} else {
		e.Int(0)
	}
}

// Float writes the eight bytes of a finite x.
func (e *Encoder) Float(x float64) {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		e.err = fmt.Errorf("a certificate cannot hold the number %v", x)
	}
	e.write(binary.LittleEndian.AppendUint64(e.w.AvailableBuffer(), math.Float64bits(x)))
}

// Number writes an exact number, or the mark of one that is not finite.
func (e *Encoder) Number(x sdp.Number) {
	switch head, tail, err := x.Parts(); {
	case e.probing:
	case x.IsZero():
		e.Int(tagZero)
	case !x.Finite():
		e.Int(tagAbsent)
	case err == 0 && tail == 0:
		e.Int(tagFloat)
		e.Float(head)
	case err == 0 && !e.hashing:
		e.Int(tagPair)
		e.Float(head)
		e.Float(tail)
	case x.Exact():
		e.fraction(x.Rat())
	case e.hashing:
		e.Int(tagInterval)
		e.fraction(x.Rat())
		e.fraction(x.Radius())
	default:
		e.err = fmt.Errorf("a certificate cannot hold the interval %v", x)
	}
}

func (e *Encoder) fraction(r *big.Rat) {
	if r.Sign() < 0 {
		e.Int(tagNegative)
	} else {
		e.Int(tagPositive)
	}
	for _, n := range []*big.Int{r.Num(), r.Denom()} {
		digits := n.Bytes()
		if len(digits) > maxInteger {
			e.err = fmt.Errorf("a number of %d bytes is beyond the certificate's limit of %d", len(digits), maxInteger)
		}
		e.Int(len(digits))
		e.write(digits)
	}
}

// WriteList writes the length of items, and then each of them.
func WriteList[T any](e *Encoder, items []T, write func(T)) {
	e.Int(len(items))
	for _, item := range items {
		write(item)
	}
}
