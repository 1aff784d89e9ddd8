package referee

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"
)

const (
	maxInt   = 1<<31 - 1
	maxBytes = 1 << 16 // of the header, a numerator or a denominator
)

// lastKind is the last kind of witness that each version of the format has.
var lastKind = map[string]Kind{"surebound-certificate 1\n": Assisted, "surebound-certificate 2\n": Factored}

// ErrUnsupported is wrapped by the error for a certificate that may be right, but needs
// a rule that this package lacks.
var ErrUnsupported = errors.New("check it with surebound replay --exact")

// decoder reads a certificate's body. After an error it returns zeros.
type decoder struct {
	ctx      context.Context
	in       *bufio.Reader
	lastKind Kind
	room     int // for items of lists
	err      error
}

// open returns the header, as a map from paths such as "claims/lmi/lower" to strings.
func open(ctx context.Context, r io.Reader) (map[string]string, *decoder, error) {
	unzipped, err := gzip.NewReader(r)
	if err != nil {
		return nil, nil, errors.New("it is not a surebound certificate")
	}
	in := bufio.NewReaderSize(unzipped, maxBytes)
	line, _ := in.ReadSlice('\n') // a line that is cut short matches no version
	last, known := lastKind[string(line)]
	if !known {
		return nil, nil, fmt.Errorf("it starts with %.40q, not as a certificate of version 1 or 2", line)
	}
	header := map[string]string{}
	if line, err = in.ReadSlice('\n'); err == nil && !json.Valid(line) {
		err = errors.New("it is not one value in JSON")
	}
	if err == nil {
		tokens := json.NewDecoder(bytes.NewReader(line))
		tokens.UseNumber()
		err = flatten(tokens, "", header, map[string]bool{})
	}
	if err != nil {
		return nil, nil, fmt.Errorf("its header is damaged: %w", err)
	}
	return header, &decoder{ctx: ctx, in: in, lastKind: last}, nil
}

// flatten reads a string, or an object of such values with distinct names, from valid JSON.
func flatten(tokens *json.Decoder, path string, header map[string]string, seen map[string]bool) error {
	token, err := tokens.Token()
	if s, ok := token.(string); ok {
		header[strings.TrimPrefix(path, "/")] = s
		return nil
	}
	if token != json.Delim('{') || !tokens.More() || strings.Count(path, "/") > 2 {
		return cmp.Or(err, fmt.Errorf("%.40q is no field of a certificate", path))
	}
	for tokens.More() {
		token, err := tokens.Token()
		name, _ := token.(string)
		if seen[path+"/"+name] || strings.Contains(name, "/") {
			err = fmt.Errorf("the field %.40q is repeated or unknown", name)
		}
		if seen[path+"/"+name] = true; err == nil {
			err = flatten(tokens, path+"/"+name, header, seen)
		}
		if err != nil {
			return err
		}
	}
	_, err = tokens.Token()
	return err
}

func (d *decoder) fail(err error) {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	d.err = cmp.Or(d.err, err)
}

// upTo reads an integer from 0 to most.
func (d *decoder) upTo(most int) int {
	if d.fail(d.ctx.Err()); d.err != nil {
		return 0
	}
	n, err := binary.ReadUvarint(d.in)
	if d.fail(err); n > uint64(most) {
		d.fail(fmt.Errorf("a field holds %d, and the most is %d", n, most))
	}
	if d.err != nil {
		return 0
	}
	return int(n)
}

func (d *decoder) index() int { return d.upTo(maxInt) }

func (d *decoder) bytes(n int) []byte {
	p := make([]byte, n)
	_, err := io.ReadFull(d.in, p)
	d.fail(err)
	return p
}

func (d *decoder) word() *big.Rat {
	x := fromWord(binary.LittleEndian.Uint64(d.bytes(8)))
	if x == nil {
		d.fail(errors.New("a number is not finite"))
	}
	return cmp.Or(x, zero)
}

// optional reads a number, or nil for an absent one.
func (d *decoder) optional() *big.Rat {
	switch tag := d.upTo(tagAbsent); tag {
	case tagBinary:
		return d.word()
	case tagPair:
		return add(d.word(), d.word())
	case tagAbsent:
		return nil
	case tagPositive, tagNegative:
		numerator := new(big.Int).SetBytes(d.bytes(d.upTo(maxBytes)))
		denominator := new(big.Int).SetBytes(d.bytes(d.upTo(maxBytes)))
		if tag == tagNegative {
			numerator.Neg(numerator)
		}
		if denominator.Sign() != 0 {
			return new(big.Rat).SetFrac(numerator, denominator)
		}
		d.fail(errors.New("a denominator is zero"))
	}
	return zero
}

func (d *decoder) number() *big.Rat {
	x := d.optional()
	if x == nil {
		d.fail(errors.New("a number is absent"))
	}
	return cmp.Or(x, zero)
}

func (d *decoder) numbers() []*big.Rat { return list(d, d.number) }

// list reads a length, and then that many items.
func list[T any](d *decoder, read func() T) (items []T) {
	n := d.index()
	if n > d.room {
		d.fail(errors.New("its lists are too long for this problem"))
	}
	for d.room -= n; n > 0 && d.err == nil; n-- {
		items = append(items, read())
	}
	return items
}

// body reads to the end of the stream, so that its checksum is tested.
func (d *decoder) body(p *Problem) (Assumptions, []Proof, error) {
	size := int64(len(p.Constraints))
	for _, b := range p.Blocks {
		size += int64(b.counted())
	}
	for _, e := range p.Constraints {
		size += int64(len(e.Left))
	}
	d.room = int(min(1<<21+32*size, int64(^uint(0)>>1)))
	assumed := Assumptions{list(d, d.optional), list(d, d.optional)}
	proofs := list(d, func() Proof { return Proof{list(d, d.step), list(d, d.witness)} })
	if _, err := d.in.ReadByte(); !errors.Is(err, io.EOF) {
		d.fail(cmp.Or(err, errors.New("data follows its end")))
	}
	return assumed, proofs, d.err
}

func (d *decoder) step() Step {
	s := Step{Side: Side(d.upTo(int(LMI)))}
	s.Dependencies = list(d, func() Dependency {
		return Dependency{d.index(), list(d, func() Term { return Term{d.index(), d.number()} })}
	})
	switch s.Faces = list(d, d.face); {
	case d.upTo(1) == 0:
	case s.Side == Standard:
		s.Exposer = &Exposer{U: d.numbers()}
	default:
		s.Exposer = &Exposer{X: list(d, func() Entry { return Entry{Cell{d.index(), d.index(), d.index()}, d.number()} })}
	}
	return s
}

func (d *decoder) face() Face {
	return Face{d.index(), list(d, d.index), list(d, func() BasisEntry { return BasisEntry{d.index(), d.index(), d.number()} })}
}

func (d *decoder) witness() Witness {
	w := Witness{Side: Side(d.upTo(int(LMI))), Kind: Kind(d.upTo(int(d.lastKind))), Bits: uint(d.upTo(maxBits)), Radius: d.number()}
	if w.Side == Standard {
		w.X = list(d, d.numbers)
	} else {
		w.Y, w.Shifts = d.numbers(), d.numbers()
	}
	if w.Kind == Factored {
		w.Factors = list(d, func() []*big.Rat { return list(d, d.word) })
	}
	if w.Kind == Exact {
		if w.Value, w.Faces = d.number(), list(d, d.face); d.upTo(1) == 1 {
			d.fail(fmt.Errorf("a point lies in a number field: %w", ErrUnsupported))
		}
	}
	return w
}
