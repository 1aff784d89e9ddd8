package certfile

import (
	"errors"
	"math/bits"
)

// MaxWhole bounds the magnitudes in a packed list of integers.
const MaxWhole = 1 << wholeBits

const wholeBits = 52

var errPacked = errors.New("a packed list of integers is cut short, too long or out of range")

// Integers writes a list whose length the reader knows, in Rice's code: each
// number takes about as many bits as is typical of the list, and trailing zeros
// that all share take none.
func (e *Encoder) Integers(list []int64) {
	var all uint64
	for _, v := range list {
		if all |= uint64(v); v < -MaxWhole || v > MaxWhole {
			e.Fail(errPacked)
			return
		}
	}
	shift, mean := bits.TrailingZeros64(all|MaxWhole), 0.0
	fold := func(v int64) uint64 { return uint64(v>>shift<<1 ^ v>>63) }
	for _, v := range list {
		mean += float64(fold(v)) / float64(len(list))
	}
	low := min(max(bits.Len64(uint64(mean))-1, 0), wholeBits)
	var packed []byte
	var word uint64
	held := 0
	put := func(v uint64, count int) {
		for word, held = word|v<<held, held+count; held >= 8; word, held = word>>8, held-8 {
			packed = append(packed, byte(word))
		}
	}
	for _, v := range list {
		put(0, int(fold(v)>>low))
		put(fold(v)&(1<<low-1)<<1|1, low+1)
	}
	put(0, 7)
	e.Int(shift)
	e.Int(low)
	e.Bytes(packed)
}

// Integers reads count numbers that Encoder.Integers wrote. It returns nil after an error.
func (d *Decoder) Integers(count int) []int64 {
	shift, low := d.UpTo(wholeBits), d.UpTo(wholeBits)
	packed := d.Bytes(8 * count)
	if count > 8*len(packed) {
		d.Fail(errPacked)
	}
	if d.err != nil {
		return nil
	}
	list := make([]int64, count)
	var word uint64
	held := 0
	fill := func() {
		for ; held <= 56 && len(packed) > 0; held, packed = held+8, packed[1:] {
			word |= uint64(packed[0]) << held
		}
	}
	for i := range list {
		high := 0
		for fill(); word == 0 && len(packed) > 0; fill() {
			high, held = high+held, 0
		}
		zeros := bits.TrailingZeros64(word)
		high, word, held = high+zeros, word>>(zeros+1), held-zeros-1
		if held < 0 || uint64(high) > 2*MaxWhole>>low {
			d.Fail(errPacked)
			return nil
		}
		fill()
		folded := uint64(high)<<low | word&(1<<low-1)
		if word, held = word>>low, held-low; held < 0 || folded > 2*MaxWhole>>shift {
			d.Fail(errPacked)
			return nil
		}
		list[i] = (int64(folded>>1) ^ -int64(folded&1)) << shift
	}
	if word != 0 || held >= 8 || len(packed) > 0 {
		d.Fail(errPacked)
		return nil
	}
	return list
}
